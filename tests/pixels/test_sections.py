import pickle

import numpy as np
import pytest
import trimesh
from helpers import XS, YS, assert_near, card, flat, plain, problems_of, shoot
from rigs import bending_triangle, bent_corners

import scenegraph as sg

FRONT = {"normal": [0, 0, 1]}


def scene_of(*nodes):
    return sg.Scene({"nodes": list(nodes)})


def volume(scene, time=0):
    return scene.to_trimesh(time).volume


@pytest.mark.parametrize("size", [0.001, 1, 10_000])
@pytest.mark.parametrize("mirror", [1, -1])
def test_the_plane_is_in_the_frame_of_the_node(size, mirror):
    part = {"mesh": {"type": "box", "size": [2, 4, 6]}, "translate": [1, 0, 0]}
    holder = {"section": {"normal": [1, 0, 0], "point": [0.5, 0, 0]}, "children": [part], "rotate": [0, 0, 90]}
    scene = scene_of(holder | {"scale": [mirror * size, size, size], "translate": [0, 0, 500 * size]})
    low, high = sorted([0, 0.5 * mirror])
    assert_near(scene.bounds() / size, [[-2, low, 497], [2, high, 503]], 1e-5)
    assert volume(scene) / size**3 == pytest.approx(12)


def test_nested_sections_all_apply_and_leave_others_alone():
    inner = {"mesh": "box", "section": {"normal": [1, 0, 0]}}
    scene = scene_of({"section": FRONT, "children": [inner]}, {"mesh": "box", "translate": [5, 0, 0]})
    assert volume(scene) == pytest.approx(1.25)


def test_copies_are_dropped_kept_or_cut_and_stay_instanced():
    row = {"mesh": "box", "repeat": 10, "translate": ["2 * (i % 2)", 0, "2 * (i // 2) - 4"]}
    scene = scene_of({"section": FRONT, "children": [row]})
    assert volume(scene) == pytest.approx(5)
    assert len(scene._state.evaluator.posed(0)[2]) == 3


def test_a_section_may_follow_time_and_the_copy():
    scene = scene_of({"mesh": "box", "repeat": 2, "section": FRONT | {"point": [0, 0, "t - 0.5 + i / 4"]}})
    assert [volume(scene, time) for time in (0, 0.5, 1, 0)] == pytest.approx([0.25, 1.25, 2, 0.25])


def test_nothing_is_cut_again_while_the_plane_travels_with_its_mesh():
    scene = scene_of({"mesh": "torus", "section": {"normal": [1, 2, 3]}, "rotate": ["9 * t", "40 * t", 0]})
    assert len({id(items) for items in [scene._state.evaluator.posed(time)[1] for time in (0, 0.3, 1.7)]}) == 1


@pytest.mark.parametrize(
    ("cap", "color"),
    [(True, [0, 0, 255]), ("red", [255, 0, 0]), ([0, "1 - t", 0], [0, 255, 0]), ("t < 1", [0, 0, 255])],
)
def test_a_cap_has_its_colour_its_depth_and_the_id_of_its_node(cap, color):
    ball = {"name": "ball", "mesh": "sphere", "scale": 2, "material": plain("blue"), "section": FRONT | {"cap": cap}}
    frame, inside = sg.render(flat(ball), outputs=("color", "depth", "normal", "id")), np.hypot(XS, YS) < 0.9
    assert (frame.color[inside][:, :3] == color).all() and frame.id[inside].all()
    assert_near(frame.depth[inside], 10, 1e-4)
    assert_near(frame.normal[inside] - [0, 0, 1], 0, 1e-3)


def test_with_no_cap_the_inside_shows():
    assert_near(
        sg.render(flat({"mesh": "box", "section": FRONT | {"cap": False}}), outputs="depth").depth.max(), 10.5, 1e-4
    )


def test_the_smaller_of_two_overlapping_solids_shows():
    parts = [{"mesh": "box", "scale": size, "material": plain(color)} for size, color in ((1, "red"), (6, "blue"))]
    separately = [part | {"section": FRONT} for part in parts]
    for keys in (
        {"section": FRONT, "children": parts},
        {"section": FRONT, "children": parts[::-1]},
        {"children": separately},
    ):
        picture = shoot(flat(keys | {"rotate": [20, 30, 0]}))
        assert (picture[np.hypot(XS, YS) < 0.35] == [255, 0, 0]).all()


def test_the_cap_of_a_textured_or_painted_mesh_has_its_mean_colour():
    textured = {"mesh": "box", "material": {"type": "unlit", "texture": np.full((2, 2, 3), [200, 90, 0], np.uint8)}}
    solid = trimesh.creation.box()
    solid.visual.vertex_colors = [200, 90, 0, 255]
    for node in (textured, {"mesh": solid, "material": {"type": "unlit"}}):
        assert_near(shoot(flat(node | {"section": FRONT}))[20, 20], [200, 90, 0], 1)
        assert_near(shoot(flat(node | {"section": FRONT | {"cap": "blue"}}))[20, 20], [0, 0, 255], 1)


def test_shadows_follow_the_cut():
    sun = {"light": {"type": "directional", "direction": [0, -1, -1], "shadows": True}}
    blocker = {"mesh": "box", "scale": [4, 4, 0.1], "translate": [0, 4, 4], "section": {"normal": [1, 0, 0]}}
    picture = shoot(flat(card("white"), blocker, sun))
    assert picture[XS < -0.2].max() == 0 and picture[XS > 0.2].min() > 150


def test_a_skin_is_cut_as_it_is_posed(tmp_path):
    scene = scene_of(
        {"model": {"file": bending_triangle(tmp_path), "animation": "bend"}, "section": FRONT | {"point": [0, 0, 0.5]}}
    )
    for time in (0, 0.25, 1.9, 1, 0.4):
        corners = bent_corners(time)
        whole = np.linalg.norm(np.cross(*corners[1:])) / 2
        assert scene.to_trimesh(time).area == pytest.approx(whole * (1 - (1 - 0.5 / max(time, 0.5)) ** 2), rel=1e-5)


@pytest.mark.filterwarnings("ignore:.*STL cannot hold")
def test_it_can_be_edited_saved_pickled_and_exported(tmp_path):
    scene = scene_of({"name": "part", "mesh": "box"})
    scene["part"].set(section=FRONT | {"cap": "red"})
    for name in ("a.yaml", "a.glb", "a.stl"):
        scene.save(tmp_path / name)
        assert volume(sg.load(tmp_path / name)) == pytest.approx(0.5)
    assert volume(pickle.loads(pickle.dumps(scene))) == pytest.approx(0.5)
    scene["part"].set(section=None)
    assert volume(scene) == pytest.approx(1)


def test_gltf_keeps_the_first_cut_of_a_moving_section_and_says_so(tmp_path):
    moving = {"mesh": "box", "section": FRONT | {"point": [0, 0, "0.4 * t"]}}
    with pytest.warns(sg.SceneWarning, match="section"):
        sg.Scene({"render": {"duration": 1}, "nodes": [moving]}).save(tmp_path / "a.glb")
    assert volume(sg.load(tmp_path / "a.glb")) == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("section", "words"),
    [("{}", "needs the key 'normal'"), ("{normal: [0, 0, 0]}", "normal"), ("{normal: [1, 0, 0], cap: rde}", "rde")],
)
def test_mistakes_are_told_at_their_line(section, words):
    (problem,) = problems_of(f"nodes:\n  - mesh: box\n    section: {section}")
    assert problem.line == 3 and words in problem.message
