"""The camera control, reloading and pacing, in this process."""

import numpy as np
import PIL.Image
import pytest
from helpers import assert_near

import scenegraph as sg
from scenegraph.adapter_choice import BEST_ADAPTER
from scenegraph.geometry.projection import Lens
from scenegraph.geometry.transforms import affine
from scenegraph.viewer import pacing
from scenegraph.viewer.clipboard import camera_clippings
from scenegraph.viewer.controller import MODES, ViewController
from scenegraph.viewer.controls import parameter_controls
from scenegraph.viewer.navigation import OrbitCamera

QUARTER_TURN = 90 / 240
EYE = OrbitCamera(affine(translation=(0, 0, 5)), Lens.centred(False, 0.5, (100, 100)), (100, 100), 5)


def edit(scene, text):
    scene.path.write_text(text)
    scene.reload_if_changed()


def test_an_orbit_stops_at_the_pole_and_a_trackball_goes_over_it():
    for turned in (EYE.orbited(QUARTER_TURN, 0, "y"), EYE.tumbled(QUARTER_TURN, 0)):
        assert_near(turned.pose[:3, 3], [-5, 0, 0])
    assert_near(EYE.orbited(0, 2 * QUARTER_TURN, "y").pose[:3, 3], [0, 5, 0], 0.001)
    assert_near(EYE.tumbled(0, 2 * QUARTER_TURN).pose[:3, 1::2], [[0, 0], [-1, 0], [0, -5]])


def test_a_pan_keeps_the_pivot_plane_under_the_pointer():
    assert_near(EYE.panned(0.2, 0, (300, 100)).pivot, [-1, 0, 0])
    assert_near(EYE.panned(0, 0.1, (100, 200)).pivot, [0, 1, 0])


@pytest.mark.parametrize(
    "camera",
    [
        "{fov: 70, near: 0.5, far: 40}",
        "{type: orthographic, left: -1, right: 3, bottom: -1, top: 2, near: 1, far: 40}",
        "{type: intrinsics, fx: 500, fy: 520, cx: 300, cy: 310, size: [640, 600], near: 1, far: 40}",
        "{type: intrinsics, fx: 300, fy: 300, cx: 399.5, cy: 299.5, size: [800, 600], near: 1, far: 40,"
        " lens: fisheye, distortion: [0.1, 0, 0, 0]}",
    ],
)
def test_a_copied_camera_is_the_same_camera(live, camera):
    text = f"nodes:\n- {{camera: {camera}, translate: [500000.125, 2, 3], rotate: [10, 20, 30]}}\n- mesh: box\n"
    scene = live(text)
    (clipping,) = camera_clippings(scene.state, ViewController(scene, BEST_ADAPTER, 0).eye(), scene.file)
    copy = sg.loads(f"nodes:\n{clipping.text}").camera()
    assert copy.size == sg.loads(text).camera().size
    original = sg.loads(text).camera()
    assert_near(np.linalg.inv(copy.view_matrix), np.linalg.inv(original.view_matrix), 1e-5)
    assert_near(copy.projection_matrix, original.projection_matrix, 1e-5)
    assert (copy.lens, np.array_equal(copy.distortion, original.distortion)) == (original.lens, True)


def test_a_chosen_value_lasts_until_the_file_overrules_it(live):
    scene = live("params: {a: 1, b: 1, c: 1, d: 1}", {"a": 5})
    scene.set_params({"b": 6, "c": 7, "d": 8})
    edit(scene, "params: {a: 1, b: 2, c: {default: 1, max: 3}}")
    assert scene.state.graph.params == {"a": 5, "b": 2, "c": 1}


def test_the_selection_follows_its_node_and_a_lost_camera_gives_way(live):
    scene = live("nodes: [{name: top, camera: {}}, {name: a, mesh: box}]", camera="top")
    controller = ViewController(scene, BEST_ADAPTER, 0)
    controller.select(2)
    edit(scene, "nodes: [{name: b}, {name: c}, {name: a, mesh: box}]")
    controller.sync_with_scene()
    assert scene.state.tree.paths[controller.selected] == "/a"
    assert controller.draw() is not None


def test_a_fault_at_one_time_clears_at_another(live):
    controller = ViewController(live("nodes: [{mesh: box, translate: [1 / (t - 1), 0, 0]}]"), BEST_ADAPTER, 1)
    assert controller.draw() is None and controller.problems
    controller.seek(0)
    assert controller.draw() is not None and not controller.problems


def test_strict_refuses_a_scene_with_a_warning(live):
    blind = "nodes: [{camera: {}}, {mesh: box, translate: [0, 0, 9]}]"
    assert [problem.severity for problem in live(blind).problems] == ["warning"]
    assert live(blind, strict=True).state is None


@pytest.mark.parametrize("wrong", [{"params": {"nope": 1}}, {"camera": "nope"}, {"background": "nope"}])
def test_a_wrong_command_line_is_refused_at_once(live, wrong):
    with pytest.raises(sg.SceneError, match="nope"):
        live("nodes: [{mesh: box}]", **wrong)


def test_sliders_step_by_one_only_for_whole_numbers(live):
    scene = live("params: {count: 10, share: {default: 0, min: 0, max: 1}, gap: 0.5}")
    ranges = [(control["min"], control["max"], control["step"]) for control in parameter_controls(scene.state)]
    assert ranges == [(0, 30, 1), (0, 1, 0.01), (0, 1.5, 0.01)]


def test_slow_frames_shrink_and_then_one_sharp_frame_is_the_last(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(pacing, "monotonic", lambda: now[0])
    pacer = pacing.FramePacer()

    def frame():
        quality = pacer.begin()
        now[0] += 0.12 * quality.scale**2
        pacer.finish(quality)
        return quality

    for _ in range(20):
        pacer.changed(moving=True)
        quality = frame()
    assert quality.scale == 0.5
    assert pacer.wait() > 0
    assert frame() == pacing.SHARP
    assert pacer.wait() is None


@pytest.mark.parametrize("mode", MODES)
def test_framing_a_node_centres_it_and_every_mode_outlines_it(live, mode):
    controller = ViewController(
        live("nodes: [{mesh: box, translate: [9, 1, 0]}, {mesh: box, translate: [-9, 0, 0]}]"), BEST_ADAPTER, 0
    )
    controller.resize(120, 90)
    controller.select(1)
    controller.focus()
    controller.show(mode)
    assert_near(controller.eye().pivot, [9, 1, 0])
    assert controller.node_at(0.5, 0.5) == 1
    assert (controller.draw().pixels == (0, 190, 255, 255)).all(-1).sum() > 50


def test_a_changed_table_is_loaded_again_and_its_caption_is_drawn(live, tmp_path):
    (tmp_path / "log.csv").write_text("x\n1\n")
    scene = live("data: {run: log.csv}\nnodes: [{mesh: box, text: {string: Box, background: '[1, 0, run.x[0]]'}}]")
    (tmp_path / "log.csv").write_text("x\n0.0\n")
    scene.reload_if_changed()
    assert (ViewController(scene, BEST_ADAPTER, 0).draw().pixels == (255, 0, 0, 255)).all(-1).sum() > 50


def test_a_changed_photograph_is_loaded_again(live, tmp_path):
    PIL.Image.new("RGB", (8, 6), "lime").save(tmp_path / "photo.png")
    scene = live("render: {background: photo.png}\nnodes: [{mesh: sphere}]")
    PIL.Image.new("RGB", (12, 9), "blue").save(tmp_path / "photo.png")
    scene.reload_if_changed()
    picture = ViewController(scene, BEST_ADAPTER, 0).draw()
    assert picture.render_size == (12, 9) and picture.pixels[0, 0].tolist() == [0, 0, 255, 255]
