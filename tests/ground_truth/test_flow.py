"""Position, albedo and flow, against worked answers, and by carrying one frame onto the next."""

import numpy as np
import pytest
from helpers import XS, YS, assert_near, card, command, flat, plain
from importers.building import joint, robot, write
from rigs import bending_triangle, bent_corners

import scenegraph as sg

OUTPUTS = ("id", "position", "flow")
EYE = {"name": "eye", "camera": "perspective", "translate": ["0.5 + t", 0.8, "4 - t"], "look_at": [0.3, "0.3 * t", 0]}


def arrivals(scene, time=0.5, fps=10, **settings):
    """For pixels that land well inside one node in the next frame: id and position at both ends, and both frames."""
    now, then = (sg.render(scene, t, OUTPUTS, size=(160, 120), fps=fps, **settings) for t in (time, time + 1 / fps))
    rows, columns = np.nonzero(now.id)
    x, y = (np.column_stack([columns, rows]) + now.flow[rows, columns]).astype(float).T
    left, top = np.floor([x, y]).astype(int)
    around = [((top + j).clip(0, 119), (left + i).clip(0, 159)) for j in (0, 1) for i in (0, 1)]
    weights = [(1 - abs(y - row)) * (1 - abs(x - column)) for row, column in around]
    ids = np.array([then.id[at] for at in around])
    inside = (ids == ids[0]).all(0) & (left >= 0) & (left < 159) & (top >= 0) & (top < 119)
    reached = sum(weight[:, None] * then.position[at] for weight, at in zip(weights, around, strict=True))
    assert inside.mean() > 0.6 and np.abs(now.flow).max() > 1
    return now.id[rows, columns][inside], ids[0, inside], now.position[rows, columns][inside], reached[inside], now


def test_position_agrees_with_depth_and_is_zero_where_nothing_is():
    frame = sg.render(flat(card("red", 1, z=0.25), {"mesh": "sphere", "scale": 0.3}), outputs=("position", "depth"))
    hit = frame.depth > 0
    assert_near(frame.position[hit], np.dstack([XS, YS, 10 - frame.depth])[hit], 1e-3)
    assert hit.any() and not frame.position[~hit].any()


@pytest.mark.parametrize("settings", [{}, {"color_space": "raw"}, {"antialias": "high", "tone_mapping": "aces"}])
def test_albedo_is_the_texture_times_the_colour_whatever_the_light(settings):
    texels = np.array([[[255, 255, 255], [200, 0, 90]]], np.uint8)
    material = {"color": "#ff33ff", "texture": {"file": texels, "filter": "nearest"}, "emissive": "green"}
    scene = flat(card(material, 1), {"light": {"type": "directional", "intensity": 0.3}})
    albedo = sg.render(scene, outputs=("color", "albedo"), **settings).albedo
    assert albedo.dtype == np.uint8 and albedo[20, [2, 15, 25]].tolist() == [[0, 0, 0], [255, 51, 255], [200, 0, 90]]


def test_all_outputs_at_once_equal_each_alone():
    scene = flat({"mesh": "torus", "rotate": ["40 + 90 * t", 0, 0], "label": "ring"}, eye=EYE)
    names = ("color", "depth", "normal", "id", "label", "position", "albedo", "flow")
    together = sg.render(scene, outputs=names)
    for name in names:
        assert_near(getattr(together, name), getattr(sg.render(scene, outputs=(name,)), name), 1e-5)


def test_nothing_flows_in_a_still_scene_even_at_map_coordinates():
    far = {
        "translate": [4e6, 0, 5e6],
        "children": [{"mesh": "torus"}, EYE | {"translate": [0, 2, 3], "look_at": "torus"}],
    }
    far["children"][0]["name"] = "torus"
    frame = sg.render(sg.Scene({"nodes": [far]}), outputs=OUTPUTS, size=(40, 30))
    assert frame.id.any() and not frame.flow.any()


@pytest.mark.parametrize("section", [None, {"normal": [1, 0, 0], "point": [0.6, 0, 0]}])
def test_flow_carries_a_skinned_and_morphed_model(tmp_path, section):
    model = {"model": {"file": bending_triangle(tmp_path), "animation": "bend"}, "material": "red"} | (
        {"section": section} if section else {}
    )
    before, after, start, end, _ = arrivals(flat(model, eye=EYE))
    shares = np.linalg.lstsq(bent_corners(0.5)[1:].T, start.T, rcond=None)[0].T
    assert (before == after).mean() > 0.9
    assert_near(end[before == after], (shares @ bent_corners(0.6)[1:])[before == after], 1e-3)


def test_flow_carries_the_links_of_a_robot(tmp_path):
    visual = '<visual><origin xyz="0.5 0 0"/><geometry><box size="0.9 0.4 0.2"/></geometry></visual>'
    axis = '<origin xyz="1 0 0"/><axis xyz="0 0 1"/><limit lower="-3" upper="3"/>'
    text = robot(
        *(f'<link name="{name}">{visual}</link>' for name in "abc"),
        joint("elbow", "revolute", "a", "b", axis),
        joint("wrist", "revolute", "b", "c", axis),
    )
    arm = {"file": str(write(tmp_path / "arm.urdf", text)), "joints": {"elbow": "60 * t", "wrist": "100 * t"}}
    scene = flat({"model": arm, "translate": [-1, 0, 0], "rotate": [90, 0, 0]}, eye=EYE)
    before, after, start, end, frame = arrivals(scene)
    assert len(set(before)) == 3 and (before == after).mean() > 0.99  # a link may come to hide another
    for number in set(before):
        node, own = scene[frame.paths[number]], before == number
        step = node.world_matrix(0.6) @ np.linalg.inv(node.world_matrix(0.5))
        errors = np.linalg.norm(start[own] @ step[:3, :3].T + step[:3, 3] - end[own], axis=1)
        assert np.median(errors) < 1e-4 and np.quantile(errors, 0.98) < 0.03  # the rest straddle a box's edge


def test_flow_follows_a_zoom_and_a_node_that_is_about_to_vanish():
    eye = {"camera": {"type": "orthographic", "height": "2 - t"}, "translate": [0, 0, 5]}
    flow = sg.render(flat(card("red", visible="t < 0.5"), eye=eye, fps=1), outputs=("flow",)).flow
    assert_near(flow, 20 * np.dstack([XS, -YS]), 0.01)


def test_flow_follows_a_turntable():
    scene = sg.Scene({"nodes": [{"mesh": "torus"}]})
    first, second, *_ = sg.frames(scene, outputs=OUTPUTS, turntable=True, duration=1, fps=5, size=(40, 30))
    points = first.position[first.id > 0]
    assert_near(first.flow[first.id > 0], second.camera.project(points) - first.camera.project(points), 1e-3)


def test_lines_and_points_flow_with_their_node():
    ends = [[-0.5, 0, 6], [0.5, -0.3, -3]]  # the line passes behind the eye
    meshes = [{"type": "indexed", "vertices": ends} | keys for keys in ({"lines": [[0, 1]]}, {})]
    nodes = [{"mesh": mesh, "rotate": [0, 0, "100 * t"], "material": plain("red", line_width=3)} for mesh in meshes]
    frame = sg.render(flat(*nodes, eye={"camera": "perspective", "translate": [0, 0, 4]}, fps=1), outputs=OUTPUTS)
    points, (c, s) = frame.position[frame.id > 0], (np.cos(np.radians(100)), np.sin(np.radians(100)))
    expected = frame.camera.project(points @ [[c, s, 0], [-s, c, 0], [0, 0, 1]]) - frame.camera.project(points)
    assert len(set(frame.id.ravel())) == 3
    assert_near(frame.flow[frame.id > 0], expected, 0.02)


def test_flow_that_cannot_be_known():
    eye = {"camera": "perspective", "translate": [0, 0, "1 - 60 * t"]}
    assert np.isnan(sg.render(flat(card("red"), eye=eye), outputs=("flow",)).flow).all()
    corners = np.array([[-9, -9, 0], [9, -9, 0], [0, 9, 0]])
    mesh = {"type": "indexed", "vertices": corners, "faces": [[0, 1, 2]]}
    scene = flat({"name": "sheet", "mesh": mesh, "translate": ["3 * t", 0, 0]})
    scene["sheet"].set_vertices(2 * corners)
    assert_near(sg.render(scene, outputs=("flow",)).flow - [2, 0], 0, 1e-3)


def test_files_previews_and_resuming_at_another_rate(tmp_path):
    (tmp_path / "a.yaml").write_text("nodes: [{mesh: box, rotate: [0, 9 * t, 0]}]")
    options = "-o", "a.png", "--size", "32x24", "--outputs", "position,albedo,flow", "--preview", "--resume"
    flows = []
    for fps in (10, 20):
        done = command("render", "a.yaml", *options, "--fps", fps, cwd=tmp_path)
        assert done.returncode == 0, done.stderr
        flows.append(np.load(tmp_path / "a.flow.npy"))
    assert flows[0].shape == (24, 32, 2) and np.abs(flows[0]).max() > 0.1
    assert_near(flows[0], 2 * flows[1], 0.01)
    assert all((tmp_path / f"a.{name}.png").exists() for name in ("position", "albedo", "flow"))
