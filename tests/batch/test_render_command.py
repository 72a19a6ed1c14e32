import json
import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from helpers import assert_near, python
from PIL import Image, ImageSequence
from pycocotools import mask
from pycocotools.coco import COCO

from scenegraph.cli.progress import Progress


def corner(path):
    return np.asarray(Image.open(path).convert("RGB"))[0, 0]


def test_one_picture_is_named_for_its_scene(render):
    assert render("tiles.yaml --time 1 --set blue=1").output == "wrote tiles.png\n"
    assert_near(corner("tiles.png"), [255, 127.5, 255], 1)
    assert render("tiles.yaml -o pictures/ -q").output == "" and Path("pictures/tiles.png").is_file()


def test_every_mix_of_values_seeds_cameras_and_frames(render, contents):
    render(
        "tiles.yaml --sweep blue=0.20,1 --seeds 3..4 --camera all --fps 2 -o o/{blue}-{seed}-{camera}-{frame:02d}.jpg"
    )
    mixes = [(b, s, c, f) for b in ("0.20", "1") for s in (3, 4) for c in ("front", "back") for f in (0, 1)]
    assert set(contents("o")) == {f"{b}-{s}-{c}-0{f}.jpg" for b, s, c, f in mixes}
    assert_near(corner("o/0.20-4-back-01.jpg"), [127.5, 127.5, 51], 3)


def test_names_take_set_values_as_typed_and_defaults(render):
    render("tiles.yaml --set blue=0.50 -o {scene}-{blue}-{word}-{seed}-{camera}.png")
    assert Path("tiles-0.50-plain-0-front.png").is_file()


def test_a_sequence_starts_at_the_given_time(render):
    render("tiles.yaml --time 0.5 --duration 0.5 -o {frame}.png")
    assert_near([corner(f"{k}.png")[0] for k in (0, 1)], [127.5, 191.25], 1)


def test_values_cannot_leave_the_folder(render):
    render("tiles.yaml --sweep word=..,../x,/etc/y,a\\b -o deep/{word}/p.png")
    assert {path.parent.name for path in Path("deep").glob("*/p.png")} == {"__", ".._x", "_etc_y", "a_b"}


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        ("--seeds 0..1", 1, "Put {seed} in"),
        ("--camera all", 1, "Put {camera} in"),
        ("--sweep word=a/b,a_b -o {word}.png", 1, "share this name"),
        ("--sweep word=a,a.id -o {word}.png --outputs color,id --preview", 1, "a.id.png"),
        ("--coco tiles.json", 1, "share this name"),
        ("--coco tiles.yaml", 1, "reads this file"),
        ("-o {blu}.png", 1, "Did you mean 'blue'"),
        ("-o {word:04d}.png", 1, "does not suit"),
        ("--set green=1", 1, "unknown parameter"),
        ("--camera side", 1, "no camera matches"),
        ("-o a.gif --duration 1e9", 1, "limit"),
        ("-o tiles.yaml/a.png", 1, "cannot write"),
        pytest.param(f"-o {'a' * 300}.png", 1, "cannot write", id="long name"),
        ("-o a.bmp", 2, "must end in"),
        ("-o {seed.png", 2, "no partner"),
        ("-o {seed.real}.png", 2, "cannot read a field"),
        ("--turntable", 2, "needs a sequence"),
        ("--fps 5 -o a.webp", 2, "needs a sequence"),
        ("--duration 0 -o a.gif", 2, "more than 0"),
        ("-o {frame}.mp4", 2, "cannot hold"),
        ("-o a.gif --outputs depth", 2, "single pictures"),
        ("--outputs dept", 2, "Did you mean 'depth'"),
        ("--preview", 2, "Add some"),
        ("--outputs id --coco c.json", 2, "needs color"),
        ("--seed 1 --seeds 1..2", 2, "contradict"),
        ("--seeds 5..1", 2, "0..99"),
        ("--seeds 0..99999999999", 2, "limit"),
        ("--set blue=0 --sweep blue=0,1", 2, "both"),
        ("--workers 2 --scheduler tcp://127.0.0.1:1", 2, "contradict"),
    ],
)
def test_refusals_come_before_any_file(render, contents, arguments, code, words):
    assert words in render(f"tiles.yaml {arguments}", code).stderr
    assert list(contents(".")) == ["tiles.yaml"]


def test_one_bad_input_does_not_stop_the_rest(render, contents):
    Path("bad.yaml").write_text("nodes: [{mesh: bax}]")
    told = render("bad.yaml absent.yaml tiles.yaml --seeds 0..1 -o o/{scene}{seed}.png", 1).stderr
    assert set(contents("o")) == {"tiles0.png", "tiles1.png"}
    assert told.count("bad.yaml:1:") == 1 and "4 failed:\n  bad.yaml (seed 0)\n" in told


@pytest.mark.parametrize("name", ["old.gif", "old.mp4"])
def test_a_fault_halfway_leaves_the_old_movie(render, contents, name):
    Path("s.yaml").write_text(
        "nodes: [{mesh: box, translate: [1 / (t - 0.5), 0, 0]}, {camera: {}, translate: [0, 0, 9]}]"
    )
    Path("o").mkdir()
    Path("o", name).write_bytes(b"old")
    assert "0.5" in render(f"s.yaml --duration 2 --fps 4 --size 16x16 -o o/{name}", 1).stderr
    assert contents("o") == {name: b"old"}


def test_strict_fails_every_take_that_a_warning_touches(render, contents):
    Path("m.obj").write_text("mtllib gone.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nusemtl a\nf 1 2 3\n")
    Path("o").mkdir()
    Path("o/0.png").write_bytes(b"old")
    assert "2 failed" in render("m.obj --strict --seeds 0..1 --size 8x8 -o o/{seed}.png", 1).stderr
    assert contents("o") == {"0.png": b"old"}
    assert render("m.obj --seeds 0..1 --size 8x8 -o o/{seed}.png").stderr.count("warning:") == 1


def test_no_alpha_is_white_with_one_notice(render):
    assert render("tiles.yaml --background transparent --strict -o {frame}.jpg").stderr.count("no alpha") == 1
    assert corner("3.jpg").min() > 250


def test_a_turntable_keeps_a_moving_subject_in_view(render):
    Path("s.yaml").write_text("nodes: [{mesh: box, translate: [t, 0, 0], material: {type: unlit, color: black}}]")
    render("s.yaml --turntable --fps 2 --size 64x48 -o s.webp")
    shown = np.array([np.asarray(frame.convert("L")) < 250 for frame in ImageSequence.Iterator(Image.open("s.webp"))])
    assert len(shown) == 12 and shown.any((1, 2)).all()
    assert not shown[:, [0, -1]].any() and not shown[..., [0, -1]].any()


def test_labels_are_numbered_over_the_batch_and_coco_agrees(render):
    render("tiles.yaml --seeds 0..11 --outputs color,id,label -o d/pictures/{seed}.png --coco d/coco.json")
    coco, numbers = COCO("d/coco.json"), {"ant": 1, "bee": 2, "cat": 3, "doe": 4}
    assert {entry["name"]: number for number, entry in coco.cats.items()} == numbers
    assert (len(coco.imgs), len(coco.anns)) == (12, 24)
    for image in coco.imgs.values():
        path = Path("d", image["file_name"])
        said = json.loads(path.with_suffix(".json").read_text())
        ids, labels = (np.load(path.with_suffix(f".{name}.npy")) for name in ("id", "label"))
        assert said["labels"] == numbers and said["params"] == {"blue": 0, "word": "plain"}
        for seen, annotation, x in zip(said["objects"], coco.imgToAnns[image["id"]], (-2, 2), strict=True):
            own = ids == seen["id"]
            assert (mask.decode(annotation["segmentation"]) == own).all() and seen["world"][0][3] == x
            assert set(labels[own]) == {numbers[seen["label"]]} == {annotation["category_id"]}
            assert annotation["bbox"] == seen["bbox"] and annotation["bbox"][2:] == [4, 4] and annotation["area"] == 16


def test_the_parts_of_a_labelled_group_are_one_instance(render):
    Path("s.yaml").write_text("nodes: [{label: pair, children: [{mesh: box, repeat: 2, translate: [2 * i, 0, 0]}]}]")
    assert "wrote c.json" in render("s.yaml --size 40x30 --view front --coco c.json").output
    parts, (whole,) = json.loads(Path("s.json").read_text())["objects"], COCO("c.json").anns.values()
    assert len(parts) == 2 and whole["area"] == parts[0]["pixels"] + parts[1]["pixels"]


def test_a_scene_fault_needs_no_adapter_and_a_sound_scene_does(render):
    Path("bad.yaml").write_text("nodes: [{mesh: bax}]")
    absent = "d3d12" if sys.platform != "win32" else "metal"
    render(f"bad.yaml --backend {absent}", 1)
    assert "adapter" in render(f"tiles.yaml --backend {absent}", 3).stderr


def test_a_terminal_gets_a_bar_with_the_time_left(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    for quiet in (True, False):
        with closing(Progress(quiet)) as progress:
            progress.begin("rendering", "frame", 9)
        assert ("0/9 [00:00<" in capsys.readouterr().err) != quiet


def test_help_imports_nothing_heavy():
    code = "import sys, scenegraph.cli.main; assert not {'numpy', 'wgpu', 'av', 'tqdm', 'pydantic'} & set(sys.modules)"
    python(code).check_returncode()
