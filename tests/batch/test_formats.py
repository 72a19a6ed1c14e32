import json
from pathlib import Path

import cv2
import numpy as np
import pytest
import trimesh
import yaml
from globox import AnnotationSet
from helpers import assert_near
from PIL import Image

import scenegraph as sg
from scenegraph.batch.formats import bop

PILE = """
render: {size: [64, 48], antialias: none}
nodes:
  - {name: eye, repeat: 2, camera: {fov: 40 + 5 * i}, translate: [3 * i, 2, 4], look_at: [0, 0, 0]}
  - {mesh: {type: plane, size: 30}, translate: [0, -3, 0]}
  - name: thing
    repeat: 4
    label: "${['pin', 'hammer'][i % 2]}"
    translate: "random([-2.4, -1, -1], [2.4, 1, 1])"
    rotate: "random([0, 0, 0], 360)"
    scale: "[1, 1, 1] if i % 2 else [-1, 2, 1.5]"
    children:
      - {mesh: {type: cone, segments: 7}, translate: [0, 0.6, 0], material: "hsv(random(0, 360), 1, 1)"}
      - {mesh: box, scale: 0.5, visible: i % 2}
"""
PILE_BATCH = "pile.yaml --seeds 0..1 --camera all"


@pytest.fixture(autouse=True)
def pile(render):
    Path("pile.yaml").write_text(PILE)


def read(path):
    return json.loads(Path(path).read_text())


def tree(folder):
    return {path.relative_to(folder): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def test_index_counts_the_pictures_unless_it_is_a_parameter(render):
    render("tiles.yaml --seeds 5,9 --camera all --duration 0.5 -o a/{index:02d}-{seed}.png")
    assert sorted(path.stem for path in Path("a").iterdir()) == [f"0{k}-{5 + 4 * (k > 3)}" for k in range(8)]
    Path("own.yaml").write_text("{params: {index: 7}, nodes: [{mesh: box, scale: index}]}")
    render("own.yaml --size 8x8 -o b/{index}.png")
    render("own.yaml --size 8x8 --sweep index=3,4 -o b/{index}.png")
    assert sorted(path.stem for path in Path("b").iterdir()) == ["3", "4", "7"]


def test_amodal_reaches_the_json_and_the_coco_file_even_on_resuming(render):
    render("pile.yaml --camera eye[0] -o a.png --coco c.json")
    render("pile.yaml --camera eye[0] -o a.png --coco c.json --amodal --resume")
    frame = sg.render(sg.load("pile.yaml"), camera="eye[0]", amodal=True)
    assert read("a.json")["objects"] == frame.objects
    shares = [each["visible_fraction"] for each in frame.annotations]
    assert [each["visible_fraction"] for each in read("c.json")["annotations"]] == shares


def test_nerf_rays_from_every_view_land_on_the_floor(render):
    render(f"{PILE_BATCH} -o set/images/{{index}}.png --outputs color,depth,label --nerf set/transforms.json")
    data = read("set/transforms.json")
    assert len(data["frames"]) == 4 and "fl_x" not in data  # a lens at the top would beat each frame's own
    for view in data["frames"]:
        depth, label = (np.load(Path("set", view["file_path"]).with_suffix(f".{n}.npy")) for n in ("depth", "label"))
        v, u = np.mgrid[: view["h"], : view["w"]] + 0.5
        eye = [(u - view["cx"]) / view["fl_x"] * depth, (view["cy"] - v) / view["fl_y"] * depth, -depth, 1 + 0 * u]
        heights = np.einsum("j,jyx->yx", view["transform_matrix"][1], eye)
        assert_near(heights[(label == 0) & (depth > 0)], -3, 0.01)


def lens_scene(keys):
    camera = {"type": "intrinsics", "fx": 40, "fy": 42, "cx": 30, "cy": 25, "size": [64, 48]} | keys
    nodes = [
        {"camera": camera, "translate": [0.3, 0, 2]},
        {"mesh": {"type": "box", "size": [50, 50, 1]}, "label": "wall"},
    ]
    Path("lens.json").write_text(json.dumps({"nodes": nodes}))


@pytest.mark.parametrize(
    "keys",
    [{"distortion": [-0.1, 0.02, 0.004, -0.003, 0.01]}, {"lens": "fisheye", "distortion": [0.03, -0.01, 0.002, 0.001]}],
)
def test_opencv_reprojects_a_distorted_view_from_the_nerf_file(render, keys):
    lens_scene(keys)
    render("lens.json --outputs color,position -o a.png --nerf transforms.json")
    data = read("transforms.json")
    world = np.load("a.position.npy").reshape(-1, 3)
    seen = trimesh.transform_points(world, np.linalg.inv(data["frames"][0]["transform_matrix"])) * [1, -1, -1]
    project, names = {
        "OPENCV": (cv2.projectPoints, "k1 k2 p1 p2 k3"),
        "OPENCV_FISHEYE": (cv2.fisheye.projectPoints, "k1 k2 k3 k4"),
    }[data["camera_model"]]
    matrix = np.array([[data["fl_x"], 0, data["cx"]], [0, data["fl_y"], data["cy"]], [0, 0, 1]])
    pixels, _ = project(seen[None], np.zeros(3), np.zeros(3), matrix, np.array([data[name] for name in names.split()]))
    assert_near(pixels.reshape(48, 64, 2), np.dstack(np.mgrid[:48, :64][::-1]) + 0.5, 0.6)
    assert "BOP holds only a camera's matrix" in render("lens.json --bop set", 1).output


def test_nerf_refuses_the_rational_model(render):
    lens_scene({"distortion": [0, 0, 0, 0, 0, 0.1, 0, 0]})
    assert "not the other three" in render("lens.json -o a.png --nerf transforms.json", 1).output


@pytest.mark.parametrize("look", ["plain", "auto", "studio"])
def test_nerf_views_agree_on_the_colour_of_a_face(render, look):
    Path("cube.yaml").write_text("{render: {ambient_occlusion: false}, nodes: [{mesh: box, material: {specular: 0}}]}")
    render(
        f"cube.yaml --look {look} --size 48x48 --antialias none --turntable --duration 1 --fps 12"
        " --outputs color,normal -o {index}.png --nerf transforms.json"
    )
    assert read("transforms.json")["w"] == 48
    fronts = []
    for index in (0, 11, 10):
        front = np.load(f"{index}.normal.npy")[..., 2] > 0.99
        fronts.append(np.median(np.asarray(Image.open(f"{index}.png"))[front], 0))
    assert np.ptp(fronts, axis=0).max() <= 1


def test_globox_reads_the_same_boxes_from_yolo_as_from_coco(render):
    render(f"{PILE_BATCH} --labels hammer=40,pin=7 --yolo set --coco set/coco.json")
    data = yaml.safe_load(Path("set/data.yaml").read_text())
    assert data["names"] == {0: "pin", 1: "hammer"} and Path("set", data["val"]).is_dir()
    yolo = AnnotationSet.from_yolo_v5(
        "set/labels/train", image_folder=Path("set", data["train"]), image_extension=".png"
    )
    assert len(yolo) == 4
    for theirs in AnnotationSet.from_coco("set/coco.json"):
        boxes = yolo[Path(theirs.image_id).name].boxes
        assert [data["names"][int(box.label)] for box in boxes] == [box.label for box in theirs.boxes] != []
        assert_near([box.ltrb for box in boxes], [box.ltrb for box in theirs.boxes], 1e-3)


def test_yolo_names_stay_text(render):
    names = ["yes", "1e3", "a: b\n- c", "../x", "Öse #1", "null"]
    Path("odd.json").write_text(json.dumps({"nodes": [{"mesh": "box", "label": name} for name in names]}))
    render("odd.json --size 8x8 --yolo set")
    assert yaml.safe_load(Path("set/data.yaml").read_bytes())["names"] == dict(enumerate(sorted(names)))


def silhouette(model, pose, camera):
    """By OpenCV's projection and a test of each pixel against each triangle, on a canvas of three pictures a side."""
    turn, matrix = cv2.Rodrigues(np.reshape(pose["cam_R_m2c"], (3, 3)))[0], np.reshape(camera["cam_K"], (3, 3))
    points = cv2.projectPoints(np.array(model.vertices), turn, np.array(pose["cam_t_m2c"]), matrix, None)[0][:, 0]
    v, u = np.mgrid[-48:96, -64:128]
    covered = np.zeros(u.shape, bool)
    for corners in points[model.faces]:
        edges = zip(corners, np.roll(corners, 1, 0), strict=True)
        sides = np.array([(b[0] - a[0]) * (v - a[1]) - (b[1] - a[1]) * (u - a[0]) for a, b in edges])
        covered |= (sides > 0).all(0) | (sides < 0).all(0)
    return covered


def test_bop_models_in_their_poses_give_the_masks(render, monkeypatch):
    monkeypatch.setattr(bop, "_PICTURES_PER_SCENE", 3)
    assert "warning" not in render(f"{PILE_BATCH} --bop set --outputs color,depth").output
    assert read("set/labels.json") == {"1": "hammer", "2": "pin"}
    models = {k: trimesh.load(f"set/models/obj_{k:06d}.ply", process=False) for k in (1, 2)}
    for number, model in models.items():
        info = read("set/models/models_info.json")[str(number)]
        assert_near(model.bounds, [[sign * info[f"size_{axis}"] / 2 for axis in "xyz"] for sign in (-1, 1)], 1e-3)
        assert_near(info["diameter"], np.linalg.norm(model.vertices[:, None] - model.vertices, axis=2).max(), 1e-2)
        assert model.volume > 0 and model.extents.argmax() == 2
    cropped = hidden = 0
    for folder, key in [(Path("set/train/000000"), key) for key in "012"] + [(Path("set/train/000001"), "0")]:
        camera, poses, infos = (read(folder / f"scene_{name}.json")[key] for name in ("camera", "gt", "gt_info"))
        depth = cv2.imread(folder / f"depth/00000{key}.png", cv2.IMREAD_UNCHANGED) * camera["depth_scale"]
        assert_near(depth, 1000 * np.load(folder / f"ground_truth/00000{key}.depth.npy"), 0.51)
        for k, (pose, info) in enumerate(zip(poses, infos, strict=True)):
            mask, visible = (cv2.imread(folder / f"{name}/00000{key}_00000{k}.png", 0) for name in bop.MASKS)
            whole = silhouette(models[pose["obj_id"]], pose, camera)
            assert np.linalg.det(np.reshape(pose["cam_R_m2c"], (3, 3))) == pytest.approx(1)
            assert (whole[48:96, 64:128] != (mask == 255)).sum() <= 2 and (visible <= mask).all()
            assert_near(info["px_count_all"], whole.sum(), 2)
            assert (info["px_count_visib"], info["px_count_valid"]) == (np.count_nonzero(visible), (mask > 0).sum())
            if visible.any():
                assert_near(info["bbox_obj"], np.subtract(cv2.boundingRect(np.uint8(whole)), (64, 48, 0, 0)), 1)
                assert tuple(info["bbox_visib"]) == cv2.boundingRect(visible)
            cropped, hidden = cropped + (whole.sum() > (mask > 0).sum() + 5), hidden + (visible < mask).any()
    assert cropped and hidden


SIZES = """
params: {count: 3}
render: {size: [32, 24]}
nodes:
  - {camera: {fov: 50}, translate: [0, 0, 5]}
  - {mesh: {type: plane, size: 5000}, translate: [0, -2, 0]}
  - {mesh: box, label: crate, repeat: count, scale: 1 + (i == 0), translate: [0, 0, -3 * i]}
"""


def test_bop_gives_each_size_a_model_lists_what_is_hidden_and_keeps_depth_fine(render):
    Path("sizes.yaml").write_text(SIZES)
    assert "each shape and size of crate" in render("sizes.yaml --bop set").output.replace("'", "")
    camera, poses, infos = (read(f"set/train/000000/scene_{name}.json")["0"] for name in ("camera", "gt", "gt_info"))
    assert [pose["obj_id"] for pose in poses] == [1, 2, 2] and camera["depth_scale"] == 1
    assert [info["size_x"] for info in read("set/models/models_info.json").values()] == [2000, 1000]
    assert [info["visib_fract"] for info in infos] == [1, 0, 0] and infos[1]["bbox_visib"] == [-1] * 4
    render("sizes.yaml --bop set --set count=1")
    assert [path.name for path in Path("set/train/000000/mask").iterdir()] == ["000000_000000.png"]


def test_bop_does_not_replace_a_model_that_the_scene_reads(render):
    Path("set/models").mkdir(parents=True)
    trimesh.creation.box().export("set/models/obj_000001.ply")
    Path("own.yaml").write_text("nodes: [{model: set/models/obj_000001.ply, label: box}]")
    assert "the scene reads this file" in render("own.yaml --bop set", 1).output


@pytest.mark.parametrize("option, lost", [("--yolo", "labels/*/*1.txt"), ("--bop", "*/*/mask/000001_000001.png")])
def test_a_broken_batch_is_resumed_to_the_same_files(render, option, lost):
    def command(folder):
        return f"{option} {folder} --nerf {folder}/transforms.json --coco {folder}/coco.json"

    render(f"{PILE_BATCH} {command('whole')}")
    render(f"pile.yaml --seeds 0 --camera all {command('broken')}")
    (lost,) = Path("broken").glob(lost)
    lost.rename(lost.with_name(".0123abcd-0123456789ab.part"))
    assert "kept 1 " in render(f"{PILE_BATCH} {command('broken')} --resume").output
    assert tree("broken") == tree("whole")
    assert "from an earlier run" in render(f"pile.yaml --seeds 0 --camera all {command('broken')} --resume").output


def test_workers_write_the_same_bop_set(render):
    render(f"{PILE_BATCH} --bop one")
    render(f"{PILE_BATCH} --bop two --workers 2")
    assert tree("one") == tree("two")


@pytest.mark.parametrize(
    "options, code, message",
    [
        ("--yolo a --bop b", 2, "Keep one"),
        ("--yolo a -o b.png", 2, "Leave out -o"),
        ("--bop tiles.yaml", 2, "is a file"),
        ("--nerf a -o a/b.png", 2, "names a file"),
        ("--nerf a.json -o b.gif", 2, "single pictures"),
        ("--yolo a --outputs depth", 2, "needs color"),
        ("--nerf b.json -o b.png", 1, "share this name"),
        ("--nerf a.json", 1, "orthographic"),
        ("--bop a", 1, "orthographic"),
    ],
)
def test_what_a_format_cannot_hold_is_refused(render, options, code, message):
    assert message in render(f"tiles.yaml {options}", code).output
    assert sorted(path.name for path in Path().iterdir()) == ["pile.yaml", "tiles.yaml"]


def test_a_variant_that_is_made_ready_ahead_fails_and_warns_in_its_own_name(render):
    Path("odd.yaml").write_text(
        "{params: {k: 1}, nodes: [{camera: {}, translate: [0, 0, 4]}, {mesh: box, translate: [1 / (k - t), 0, 0]}]}"
    )
    told = render("odd.yaml --size 8x8 --time 2 --sweep k=1,2,3,2.01 -o {k}.png", 1).stderr
    assert "1 failed:\n  2.png" in told and "warning" in told
    assert sorted(path.stem for path in Path().glob("*.png")) == ["1", "2.01", "3"]
    assert "2.01.png" in render("odd.yaml --size 8x8 --time 2 --sweep k=1,2.01 -o {k}.png --strict", 1).stderr
