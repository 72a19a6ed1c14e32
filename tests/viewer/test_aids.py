"""The steady view, the guides, the legends, the selection's values and what is copied, with no browser."""

import json
import shlex

import numpy as np
import pytest
from helpers import assert_near
from hypothesis import given, settings
from hypothesis import strategies as st

import scenegraph as sg
from scenegraph.adapter_choice import BEST_ADAPTER
from scenegraph.cli.options import parse_value, split_assignment
from scenegraph.geometry.transforms import euler_matrix, matrix_euler
from scenegraph.output.table import preview
from scenegraph.viewer.clipboard import camera_clippings, set_flags
from scenegraph.viewer.controller import ViewController
from scenegraph.viewer.selection import describe_selection
from scenegraph.viewer.shared_scene import SharedScene

# From above, with x from -2 to 2 across the picture and z from -2 to 2 down it.
ABOVE = "{camera: {type: orthographic, height: 4}, translate: [0, 10, 0], rotate: [-90, 0, 0]}"


def controller_of(scene):
    controller = ViewController(scene, BEST_ADAPTER, 0)
    controller.resize(120, 120)
    return controller


def guides_of(live, nodes, mode="color"):
    controller = controller_of(live(f"render: {{size: [100, 100]}}\nnodes: [{ABOVE}, {nodes}]"))
    controller.set_guides(grid=True, markers=True)
    controller.show(mode)
    guides = controller.draw().guides
    return json.loads(json.dumps(guides, allow_nan=False))


@pytest.mark.parametrize("view", ["", "view: front", "view: {azimuth: 10}"])
def test_a_slider_does_not_frame_anew_but_a_reset_does(live, view):
    text = f"params: {{n: 1}}\nrender: {{{view}}}\nnodes: [{{mesh: box, repeat: n, translate: [3 * i, 0, 0]}}]"
    controller = controller_of(live(text))
    before = controller.eye()
    controller.scene.set_params({"n": 5})
    assert_near(controller.eye().pose, before.pose)
    assert controller.eye().lens == before.lens and controller.moved
    controller.look_through({})
    assert_near(np.linalg.inv(controller.eye().pose), sg.loads(text, params={"n": 5}).camera().view_matrix)
    assert not controller.moved


def test_a_slider_still_turns_a_view_or_moves_a_camera_that_uses_it(live):
    controller = controller_of(live("params: {a: 0}\nrender: {view: {azimuth: a, elevation: 0}}\nnodes: [mesh: box]"))
    distance = controller.eye().pose[2, 3]
    controller.scene.set_params({"a": 90})
    assert_near(controller.eye().pose[:3, 3], [distance, 0, 0])
    controller = controller_of(live("params: {z: 5}\nnodes: [{camera: {}, translate: [0, 0, z]}, mesh: box]"))
    controller.eye()
    controller.scene.set_params({"z": 7})
    assert controller.eye().pose[2, 3] == 7


def test_the_view_stays_while_a_program_moves_nodes_and_takes_in_those_that_it_adds():
    scene = sg.Scene()
    controller = controller_of(SharedScene(scene._state, {}))

    def view():
        controller.scene.reload_if_changed()
        return np.linalg.inv(controller.eye().pose)

    view()
    box = scene.add(mesh="box", translate=(50, 0, 0))
    assert_near(first := view(), scene.camera().view_matrix)
    box.set(translate=(52, 0, 0))
    assert_near(view(), first)
    scene.add(mesh="box")
    assert_near(view(), scene.camera().view_matrix)


@pytest.mark.parametrize("floor", ["", ", {mesh: {type: plane, size: 9}}"])
def test_the_grid_is_hidden_by_what_is_above_it_and_not_by_a_floor(live, floor):
    grid = guides_of(live, "{mesh: box, translate: [1, 1, 0]}, {mesh: box, translate: [-1, -1, 0]}" + floor)["grid"]
    assert grid["step"] == 0.5
    ends = np.concatenate([path["ends"] for path in grid["paths"] if path["axis"] == "x"]).reshape(-1, 2, 2) * 4 - 2
    assert_near(ends[..., 1], 0 * ends[..., 1], 1e-3)
    drawn = [((ends[:, 0, 0] <= x) & (x <= ends[:, 1, 0])).any() for x in (-1, 0, 0.35, 0.65, 1.35, 1.65)]
    assert drawn == [True, True, True, False, False, True]


def test_cameras_and_lights_are_marked_where_they_are_or_at_the_edge(live):
    nodes = (
        "{name: side, camera: {}, translate: [1, 0, 1]}, {name: bulb, light: point, translate: [-8, 0, 4]}, "
        "{name: sun, light: {type: directional, direction: [1, 0, 0]}}, {light: ambient}, "
        "{light: point, visible: false}, {mesh: box}"
    )
    side, bulb, sun = guides_of(live, nodes)["markers"]
    assert (side["path"], side["at"], side["pinned"]) == ("/side", [0.75, 0.75], False)
    assert max(side["ends"][1::2]) == 0.75 > min(side["ends"][1::2]), "it looks along -Z"
    assert (bulb["kind"], bulb["at"], bulb["pinned"]) == ("point light", [0, 0.75], True)
    assert sun["at"][0] < sun["ends"][2] < 0.5 == sun["at"][1]


def test_a_legend_has_the_depths_and_the_labels_that_are_seen(live):
    nodes = "{mesh: box, label: near, translate: [1, 3, 0]}, {mesh: box, label: far}"
    near, far = guides_of(live, nodes, "depth")["legend"]["entries"]
    assert (near, far) == (["#fff5aa", pytest.approx(6.5)], ["#1e1e5a", pytest.approx(9.5)])
    assert [name for _, name in guides_of(live, nodes, "label")["legend"]["entries"]] == ["far", "near"]


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.tuples(*[st.sampled_from([-90, 0, 90, 180]) | st.floats(-180, 180)] * 3))
def test_angles_give_their_rotation_back(angles):
    assert_near(euler_matrix(matrix_euler(euler_matrix(angles))), euler_matrix(angles), 1e-7)


def test_a_selection_has_the_values_that_the_file_gave():
    scene = sg.loads(
        "nodes: [{mesh: box, rotate: [10, 20, 30], scale: [1, 2, 3], light: {type: spot, cutoff: 20, intensity: 3},"
        " material: {type: pbr, color: tomato, roughness: 0.25, clearcoat: 1, opacity: 0.5}}]"
    )
    facts = describe_selection(scene._state, 1, scene.camera(), 0)
    assert_near([facts["vectors"][name] for name in ("rotate", "scale")], [[10, 20, 30], [1, 2, 3]])
    assert facts["contents"] == [
        {"title": "light", "color": "#ffffff", "values": "intensity 3, cutoff 20"},
        {"title": "pbr", "color": "#ff6347", "values": "metallic 0, roughness 0.25, clearcoat 1, opacity 0.5"},
    ]


@pytest.mark.parametrize("value", ["it's $HOME", "12", "true", "[a", "", "#f00", "a: b", 1e-9, False, [1, "x y"]])
def test_copied_flags_give_the_same_values(value):
    default = {str: "plain", float: 1.0, bool: True, list: [0]}[type(value)]
    scene = sg.Scene({"params": {"a": default, "b": 1}}, params={"a": value, "b": 1})
    flag, assignment = shlex.split(set_flags(scene._state).text)
    name, text = split_assignment(assignment)
    assert (flag, name, parse_value(text)) == ("--set", "a", value)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.yaml", "render:\n  view: {azimuth: 10}  # kept\n  pixel_ratio: 2\nnodes:\n  - mesh: box\n"),
        ("a.yaml", "render: {camera: viewpoint}  # kept\nnodes: [{name: viewpoint, camera: {}, translate: [0, 0, 4]}]"),
        ("a.json", '{"render": {"view": "top"}, "nodes": [{"mesh": "box"}]}'),
        ("a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n"),
    ],
)
def test_a_copied_camera_beats_what_the_scene_chose(live, name, text, tmp_path):
    controller = controller_of(live(text, name=name))
    controller.turn(0.1, 0.1)
    copied = camera_clippings(controller.state, controller.eye(), controller.scene.file)[0].text
    camera = sg.loads(copied, tmp_path).camera()
    assert_near(np.linalg.inv(camera.view_matrix), controller.eye().pose, 1e-5)
    assert camera.size == controller.still().shape[1::-1]
    assert ("# kept" in copied, "\n  pixel_ratio" in copied) == ("# kept" in text, "\n  pixel_ratio" in text)


def test_a_programs_camera_is_copied_as_python():
    scene = sg.loads("render: {view: top, size: [20, 20]}\nnodes: [mesh: box]")
    controller = controller_of(SharedScene(scene._state, {}))
    controller.turn(0.1, -0.1)
    names = {"sg": sg, "scene": scene}
    exec(camera_clippings(scene._state, controller.eye(), None)[0].text, names)
    assert_near(np.linalg.inv(names["frame"].camera.view_matrix), controller.eye().pose, 1e-5)


def test_a_photograph_stays_lined_up_with_the_scene_in_a_viewport_of_another_shape():
    photograph = np.random.default_rng(0).integers(0, 255, (40, 40, 3), np.uint8)
    scene = sg.loads(f"nodes: [{ABOVE}, {{mesh: box, translate: [1, 0, 0]}}]")
    controller = controller_of(SharedScene(scene._state, {"background": photograph}))
    controller.resize(160, 40)
    controller.pacer.changed(moving=False)
    picture = controller.draw()
    assert picture.fill == (0.25, 1)
    assert np.array_equal(picture.pixels, sg.render(scene, background=photograph).color)
    assert [controller.node_at(x, 0.5) for x in (0.5 + 1 / 16, 0.75)] == [2, 0]


def test_lines_grow_with_the_frame_and_a_saved_picture_is_the_render():
    scene = sg.loads(f"render: {{size: [30, 30], pixel_ratio: 2, edges: true}}\nnodes: [{ABOVE}, mesh: box]")
    controller = controller_of(SharedScene(scene._state, {}))
    controller.pacer.changed(moving=False)
    assert np.array_equal(controller.draw().pixels, sg.render(scene, pixel_ratio=4).color)
    assert np.array_equal(controller.still(), sg.render(scene).color)


def test_a_saved_picture_of_a_traced_scene_is_traced():
    pytest.importorskip("mitsuba")
    scene = sg.loads(
        f"render: {{size: [30, 30], engine: path, samples: 4, denoise: false}}\nnodes: [{ABOVE}, mesh: sphere]"
    )
    saved = controller_of(SharedScene(scene._state, {})).still()
    assert np.array_equal(saved, sg.render(scene).color)
    assert not np.array_equal(saved, sg.render(scene, engine="raster").color)


def test_flow_has_the_motion_of_the_scenes_camera(live):
    text = "render: {size: [120, 120]}\nnodes: [{camera: {}, translate: [t, 0, 5]}, mesh: box]"
    controller = controller_of(live(text))
    controller.show("flow")
    flow = sg.render(sg.loads(text), outputs="flow").flow
    assert flow.any() and np.array_equal(controller.draw().pixels[..., :3], preview("flow", flow))
