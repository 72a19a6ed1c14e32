from itertools import permutations

import numpy as np
import pytest
from helpers import card, flat, plain, shoot

import scenegraph as sg


def line(start, end, **keys):
    return {"mesh": {"type": "indexed", "vertices": [start, end], "lines": [[0, 1]]}, "material": plain(1, **keys)}


@pytest.mark.parametrize("antialias", ["msaa", "ssaa"])
@pytest.mark.parametrize("slope", [0, 0.4])
def test_a_line_is_as_wide_as_asked(slope, antialias):
    scene = flat(line([-9, -9 * slope, 0], [9, 9 * slope, 0], line_width=5), color_space="raw", antialias=antialias)
    assert shoot(scene)[..., 0].sum(0).mean() / 255 == pytest.approx(5 * np.hypot(1, slope), rel=0.02)


def test_a_line_that_passes_behind_the_eye():
    lit = shoot(flat(line([0, -1, 5], [0, -1, -1000], line_width=2), eye={"camera": {}}))[..., 0] > 0
    assert lit[21:, 19:21].all()
    assert lit.sum() <= 44


def test_a_line_shows_on_a_surface_but_not_through_one():
    stroke = line([-9, 0, 0], [9, 0, 0], line_width=2)
    assert shoot(flat(stroke, card(plain("red"))))[20, 20].tolist() == [255] * 3
    assert shoot(flat(stroke, card(plain("red"), z=0.01)))[20, 20].tolist() == [255, 0, 0]


def test_a_point_outside_the_picture_may_reach_into_it():
    point = {"mesh": {"type": "indexed", "vertices": [[1.1, 0, 0]]}, "material": plain(1, point_size=12)}
    assert (shoot(flat(point, card(plain(0), z=-1)))[..., 0] > 0).sum() == 4 * 12


def test_a_wireframe_has_no_edges_between_coplanar_faces():
    lit = shoot(flat({"mesh": "box", "material": {"wireframe": True, "color": 1, "line_width": 2}}))[..., 0] == 255
    assert lit[20].nonzero()[0].tolist() == [9, 10, 29, 30]
    assert not lit[12:28, 12:28].any()


def test_axes_keep_their_colours_under_a_material():
    picture = shoot(flat({"material": "black", "children": [{"mesh": "axes", "translate": [0.025, 0.025, 0]}]}))
    assert [picture[19, 30].tolist(), picture[10, 20].tolist()] == [[255, 0, 0], [0, 255, 0]]


def test_a_camera_that_sees_nothing_says_where_it_is():
    with pytest.warns(sg.SceneWarning, match=r"<text>:2:\d+: warning: the camera '/camera' sees nothing"):
        sg.render(sg.loads("nodes:\n- camera: {}\n- {mesh: box, translate: [0, 0, 9]}"), size=(4, 4))


@pytest.mark.parametrize("up", ["y", "z"])
@pytest.mark.parametrize("view", [{"azimuth": 35, "elevation": 12}, {"azimuth": 200, "elevation": -40}, "isometric"])
def test_a_floor_hides_none_of_a_grid_nor_a_grid_any_of_the_axes(view, up):
    def counts(*nodes):
        scene = sg.Scene(
            {"up": up, "nodes": [*nodes, {"mesh": {"type": "plane", "size": 4}, "material": plain(0, opacity=0)}]}
        )
        pixels = shoot(scene, view=view, size=(200, 150), background="black", antialias="none")
        return np.array([(pixels == color).all(2).sum() for color in ([255, 0, 0], [255, 255, 255])])

    axes, grid = {"mesh": "axes"}, {"mesh": {"type": "grid", "size": 3, "divisions": 4}, "material": plain(1)}
    floor = {"mesh": {"type": "plane", "size": 4}, "material": plain(0)}
    red = counts(axes)[0]
    assert red > 20
    assert counts(floor, grid)[1] == pytest.approx(counts(grid)[1], rel=0.01)
    for nodes in permutations([axes, grid, floor]):
        assert counts(*nodes)[0] == pytest.approx(red, abs=1)


def test_a_grid_that_passes_under_the_eye_is_whole_on_its_floor():
    eye = {"camera": {}, "translate": [0.4, 0.3, 2], "look_at": [0, 0, 0]}
    grid = {"mesh": {"type": "grid", "size": 100, "divisions": 100}, "material": plain(1)}
    floor = {"mesh": {"type": "plane", "size": 100}, "material": plain(0)}
    alone, on_floor = (shoot(flat(*nodes, eye=eye), size=(200, 150)) for nodes in ([grid], [grid, floor]))
    assert on_floor.sum() == pytest.approx(alone.sum(), rel=0.01)


@pytest.mark.parametrize("height", [0.01, 0.03, 0.1])
def test_axes_stay_inside_a_solid_when_their_floor_is_seen_edge_on(height):
    eye = {"camera": {}, "translate": [0.3, height, 4], "look_at": [0, 0, 0]}
    frame = sg.render(flat({"mesh": "axes"}, {"mesh": "box"}, eye=eye), size=(500, 300), outputs=("color", "depth"))
    red = (frame.color[..., :3] == [255, 0, 0]).all(2)
    assert not red[:, :290].any()
    assert red[:, 305:335].sum(0).min() >= 1
    assert np.abs(frame.depth[red] - 3.96).max() < 0.2
