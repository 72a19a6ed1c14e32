"""All that lies around the light: cameras, what the rasteriser lays on, films, and the command line."""

import os
import signal
import subprocess
import sys
import warnings

import numpy as np
import PIL.Image
import pytest
from helpers import SIDE, assert_near, card, flat, heed_ctrl_c, plain, problems_of, shoot
from hypothesis import given
from hypothesis import strategies as st
from rigs import bending_triangle

import scenegraph as sg
from scenegraph.cli.main import commands

mi = pytest.importorskip("mitsuba")
QUICK = {"engine": "path", "samples": 9, "denoise": False}
SUN = {"light": {"type": "directional", "intensity": 0.5}}
BOX = {"mesh": "box", "rotate": [20, 30, 0], "translate": [0.3, 0.2, 0]}
CALIBRATED = {"type": "intrinsics", "fx": 50, "fy": 35, "cx": 12, "cy": 25, "size": [SIDE, SIDE]}


@pytest.fixture
def made(monkeypatch):
    """The type of each object that Mitsuba is asked to make."""
    kinds, load_dict = [], mi.load_dict

    def noting(plugin, **options):
        kinds.append(plugin["type"])
        return load_dict(plugin, **options)

    monkeypatch.setattr(mi, "load_dict", noting)
    return kinds


@pytest.mark.parametrize(
    "camera",
    [
        {"fov": 40},
        {"type": "orthographic", "left": 2, "right": -1, "bottom": -1, "top": 1.5},
        {"type": "orthographic", "near": 2.6},
        CALIBRATED,
        CALIBRATED | {"distortion": [-0.2, 0.05, 0, 0, 0]},
    ],
)
def test_alpha_lines_up_with_the_rasterisers_and_ground_truth_is_the_same(camera):
    scene = flat(BOX, SUN, eye={"camera": camera, "translate": [0, 0, 3]}, background="transparent", antialias="high")
    ours, theirs = (sg.render(scene, outputs=("color", "id", "depth"), **keys) for keys in (QUICK, {}))
    assert np.abs(ours.color[..., 3].astype(int) - theirs.color[..., 3]).mean() < 2 < theirs.color[..., 3].mean()
    assert np.array_equal(ours.id, theirs.id) and np.array_equal(ours.depth, theirs.depth)


def test_nearly_square_pixels_line_up_and_share_no_noise():
    camera = {"type": "intrinsics", "fx": 100, "fy": 100.6, "cx": 3, "cy": 20, "size": [8, 400]}
    nodes = [{"camera": camera}, card({"color": 0.5, "specular": 0}, 6, z=-1), {"light": "ambient"}]
    scene = sg.Scene({"render": QUICK | {"background": "transparent"}, "nodes": nodes})
    assert sg.render(scene, samples=64).color[..., 3].sum(0).mean() / 255 == pytest.approx(20.5 + 3 * 100.6, abs=0.1)
    noise = sg.render(scene, samples=3).color[:320, :, 0].astype(float)
    assert abs(np.corrcoef(noise[1:].ravel(), noise[:-1].ravel())[0, 1]) < 0.06


def test_a_tiny_scene_at_map_coordinates_is_lit_like_any_other():
    nodes = [
        {"camera": {}, "translate": [0, 0, 3]},
        BOX,
        card("white", z=-1),
        {"light": {"type": "directional", "direction": [1, 1, -1]}},
    ]
    near, far = (
        shoot(sg.Scene({"nodes": [{"children": nodes, **place}]}), size=[SIDE, SIDE], **QUICK)
        for place in ({}, {"translate": [5e5, 0, 4e6], "scale": 1e-3})
    )
    assert np.abs(near - far).mean() < 1


def test_lines_text_and_what_is_on_top_are_laid_on_and_a_photograph_stays_as_it_is(tmp_path):
    photograph = np.random.default_rng(0).integers(0, 255, (SIDE, SIDE, 3), np.uint8)
    PIL.Image.fromarray(photograph).save(tmp_path / "photo.png")
    matte = {"color": "white", "specular": 0}
    nodes = [
        card(matte, 1),
        *(card(plain("red", wireframe=True), side, z) for side, z in ((0.8, 1), (0.6, -1))),
        card(matte | {"color": "lime", "on_top": True}, 0.3, z=-2),
    ]
    scene = flat(*nodes, SUN, base_dir=tmp_path, background="photo.png", overlay=[{"text": "A"}])
    assert_near(shoot(scene, **QUICK), shoot(scene), 1)


def test_a_seed_repeats_its_noise_and_another_does_not():
    scene = flat(BOX, card("white", z=-1), {"light": "ambient"}, **QUICK)
    assert np.array_equal(shoot(scene, seed=1), shoot(scene, seed=1))
    assert not np.array_equal(shoot(scene, seed=1), shoot(scene, seed=2))


def test_a_film_makes_only_what_changes(made):
    moving = {"mesh": "box", "scale": 0.3, "translate": ["min(t, 1)", 0, 1], "material": {"specular": 0}}
    scene = flat(card({"type": "pbr", "texture": "checker"}), moving, SUN, **QUICK)
    first, counts = shoot(scene), []
    for time in (1, 2):
        made.clear()
        assert not np.array_equal(shoot(scene, time=time), first)
        counts.append([kind for kind in made if kind not in ("path", "orthographic")])
    assert counts == [["twosided", "scene"], []]


def test_a_skin_is_traced_where_it_is_now(tmp_path):
    scene = flat(
        {"model": {"file": bending_triangle(tmp_path), "animation": "bend"}}, SUN, background="transparent", **QUICK
    )
    frames = [sg.render(scene, time, ("color", "id")) for time in (0, 1)]
    assert not np.array_equal(frames[0].id, frames[1].id)
    assert all(((frame.color[..., 3] > 127) != (frame.id > 0)).mean() < 0.02 for frame in frames)


def test_many_copies_share_a_mesh_even_behind_a_lamp(made):
    balls = {
        "mesh": {"type": "sphere", "radius": 0.04},
        "repeat": 400,
        "translate": ["i % 20 / 10 - 1", "i // 20 / 10 - 1", 0],
    }
    scene = flat(balls, SUN, {"light": {"type": "area", "size": 0.2}, "translate": [0, 0, 1]})
    assert abs(shoot(scene, **QUICK, bounces=1).mean() - shoot(scene, antialias="high").mean()) < 5
    covered = flat(balls, card("white", z=-1), SUN, {"light": {"type": "ambient", "intensity": 0.01}})
    assert made.count("shapegroup") == 1 and made.count("instance") > 350
    assert abs(shoot(covered, **QUICK, bounces=1).mean() - shoot(covered, antialias="high").mean()) < 3
    assert made[-2] == "path"


def test_what_cannot_carry_over_is_named_in_one_warning_for_each_picture():
    scene = flat(card({"type": "pbr", "specular_color": "red", "sheen_color": "blue"}), SUN, **QUICK)
    for _ in range(2):
        with pytest.warns(sg.SceneWarning, match="specular_color.*sheen") as said:
            shoot(scene)
        assert len(said) == 1


def test_settings_are_checked():
    assert "whole number from 1" in problems_of("{render: {engine: path, samples: 0}, nodes: []}")[0].message
    with pytest.warns(sg.SceneWarning, match="only under 'engine: path'"):
        shoot(flat(BOX, samples=4))
    with warnings.catch_warnings(action="error"):
        shoot(flat(BOX, **QUICK), engine="raster")


def test_without_the_extra_the_error_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "mitsuba", None)
    with sg.Renderer() as renderer, pytest.raises(sg.SceneError, match=r"2:.*pip install \"\.\[trace\]\""):
        renderer.render(sg.loads("nodes: [{mesh: box}]\nrender: {engine: path}"))


def test_a_variant_that_aborts_is_tried_once_and_passed_over(monkeypatch, tmp_path):
    from scenegraph.tracing import variants

    trials = []
    monkeypatch.setattr(variants, "cache_folder", lambda: tmp_path)
    monkeypatch.setattr(
        subprocess,
        "run",
        lambda words, **_: trials.append(words[-1]) or subprocess.CompletedProcess(words, -signal.SIGABRT),
    )
    for _ in range(2):
        variants.works.cache_clear()
        assert variants.variant_for(1e12) == "scalar_rgb"
    assert trials == ["cuda_ad_rgb", "llvm_ad_rgb"]
    monkeypatch.setenv("SCENEGRAPH_MITSUBA_VARIANT", "llvm_ad_rgb")
    with pytest.raises(sg.DeviceError, match="does not work"):
        variants.variant_for(1)
    variants.works.cache_clear()


@given(st.integers(1, 65536))
def test_a_stratified_count_is_one_that_mitsuba_takes_as_it_is(samples):
    from scenegraph.tracing.film import stratified_count

    count = stratified_count(samples)
    with mi.scoped_set_variant("scalar_rgb"):
        assert mi.load_dict({"type": "multijitter", "sample_count": count}).sample_count() == count
    assert 0.75 * samples <= count <= samples


def test_a_resumed_batch_traces_what_was_rasterised(tmp_path, capsys):
    (tmp_path / "s.yaml").write_text("nodes: [{mesh: box}]")
    words = [
        "render",
        str(tmp_path / "s.yaml"),
        "-o",
        str(tmp_path / "{seed}.png"),
        "--seeds",
        "0..1",
        "--size",
        "16x16",
    ]
    tracing = ["--engine", "path", "--samples", "4", "--resume"]
    for more, said in (([], "wrote"), (tracing, "wrote"), (tracing, "kept 2")):
        assert not commands.main(words + more, "scenegraph", standalone_mode=False)
        assert capsys.readouterr().out.startswith(said)


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a signal")
def test_ctrl_c_stops_a_picture_that_would_take_hours():
    program = """if True:
        import mitsuba, scenegraph as sg
        scene, load_dict = sg.loads("nodes: [{mesh: box}]"), mitsuba.load_dict
        mitsuba.load_dict = lambda plugin, **keys: ("film" in plugin and print(flush=True)) or load_dict(plugin, **keys)
        sg.render(scene, engine="path", samples=16384, size=[400, 400], denoise=False)
    """
    environment = os.environ | {"SCENEGRAPH_MITSUBA_VARIANT": "scalar_rgb"}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", program], env=environment, preexec_fn=heed_ctrl_c, **pipes) as process:
        try:
            process.stdout.readline()
            process.send_signal(signal.SIGINT)
            assert "KeyboardInterrupt" in process.communicate(timeout=60)[1]
        finally:
            process.kill()
