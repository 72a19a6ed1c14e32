import numpy as np
import pytest
from helpers import assert_near

import scenegraph as sg


def to_ndc(camera, points):
    clip = np.column_stack([points, np.ones(len(points))]) @ (camera.projection_matrix @ camera.view_matrix).T
    return clip[:, :3] / clip[:, 3:]


@pytest.mark.parametrize(
    ("lens", "corner"),
    [
        ({"fov": 60}, [4 / 3**0.5, 2 / 3**0.5]),
        ({"focal_length": 36, "sensor_height": 18}, [1, 0.5]),
        ({"type": "Orthographic", "height": 10}, [10, 5]),
        ({"type": "frustum", "left": 1, "right": 3, "bottom": -4, "top": -1}, [3, -1]),
        ({"type": "intrinsics", "fx": 10, "fy": 20, "cx": 9.5, "cy": 4.5, "size": [40, 20]}, [6, 0.5]),
    ],
)
def test_the_near_top_right_corner(lens, corner):
    camera = sg.Scene({"nodes": [{"camera": {"near": 2, "far": 5, **lens}}]}).camera(size=(80, 40))
    assert_near(to_ndc(camera, [[*corner, -2]]), [[1, 1, 0]])
    assert_near(to_ndc(camera, [[0, 0, -5]])[0, 2], 1)


@pytest.mark.parametrize(
    ("up", "view", "right", "top"),
    [
        ("y", "front", [1, 0, 0], [0, 1, 0]), ("y", "back", [-1, 0, 0], [0, 1, 0]),
        ("y", "right", [0, 0, -1], [0, 1, 0]),
        ("y", "left", [0, 0, 1], [0, 1, 0]), ("y", "top", [1, 0, 0], [0, 0, -1]), ("y", "bottom", [1, 0, 0], [0, 0, 1]),
        ("z", "front", [1, 0, 0], [0, 0, 1]), ("z", "top", [1, 0, 0], [0, 1, 0]), ("z", "right", [0, 1, 0], [0, 0, 1]),
    ],
)  # fmt: skip
def test_the_six_sides(up, view, right, top):
    camera = sg.Scene({"up": up, "render": {"view": view}, "nodes": [{"mesh": "box"}]}).camera()
    assert_near(camera.view_matrix[:2, :3], [right, top])


@pytest.mark.parametrize(("view", "ratios"), [("isometric", [1, 1, 1]), ("dimetric", [1, 1, 0.5])])
def test_foreshortening(view, ratios):
    lengths = np.linalg.norm(sg.Scene({"render": {"view": view}}).camera().view_matrix[:2, :3], axis=0)
    assert_near(lengths / lengths[0], ratios)


@pytest.mark.parametrize("size", [(100, 400), (400, 100)])
@pytest.mark.parametrize("view", [None, "isometric", {"azimuth": 200, "elevation": -60}])
def test_an_automatic_view_holds_still_and_shows_all_of_an_animation(view, size):
    node = {"mesh": "torus", "translate": ["5e6 + 3 * sin(t)", "t", 0], "rotate": ["40 * t", 0, 0]}
    scene = sg.Scene({"render": {"duration": 6, "view": view} if view else {"duration": 6}, "nodes": [node]})
    seen = []
    for time in np.linspace(0, 6, 13):
        camera = scene.camera(time=time, size=size)
        assert_near(camera.view_matrix, scene.camera(size=size).view_matrix, 0)
        seen.append(to_ndc(camera, scene.to_trimesh(time).vertices))
    seen = np.concatenate(seen)
    assert 0.8 < np.abs(seen[:, :2]).max() < 0.95
    assert 0 < seen[:, 2].min() < seen[:, 2].max() < 1


def test_a_camera_ignores_scale_and_is_chosen_by_reference():
    scene = sg.loads("""
      nodes:
        - {name: first, camera: {}}
        - {scale: [2, 5, 3], children: [{name: second, camera: {}, translate: [1, 1, 1]}]}
    """)
    assert scene.camera().path == "/first"
    assert_near(scene.camera("second").view_matrix[:3], np.column_stack([np.eye(3), [-2, -5, -3]]))
    with pytest.raises(sg.SceneError, match="/first, /node/second"):
        scene.camera("third")
