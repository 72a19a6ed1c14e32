"""Distorted and fisheye cameras, against OpenCV itself."""

import json

import cv2
import numpy as np
import pytest
from helpers import assert_near, card, command, flat, plain, problems_of
from hypothesis import given, settings
from hypothesis import strategies as st

import scenegraph as sg
from scenegraph.geometry.distortion import Distortion
from scenegraph.geometry.lens_faces import faces_of
from scenegraph.gpu import tile, warping

SIZE = (128, 96)
PIXELS = np.dstack(np.mgrid[:96, :128][::-1]).reshape(-1, 2)
LENSES = {
    "barrel": (100, {"distortion": [-0.25, 0.08, 0.002, -0.003, 0]}),
    "pincushion": (100, {"distortion": [0.3, 0.1, -0.01, 0.02]}),
    "rational": (100, {"distortion": [0.6, -0.05, 0.001, 0.002, 0.001, 0.95, 0.08, -0.01]}),
    "fisheye": (100, {"lens": "fisheye", "distortion": [0.03, -0.01, 0.002, 0]}),
    "wide fisheye": (55, {"lens": "fisheye", "distortion": [0.01, 0.002, 0, 0]}),
}
ROOM = {
    "mesh": {"type": "box", "size": [6, 5, 7]},
    "rotate": [10, 20, 0],
    "material": plain("white", texture="checker"),
}


def eye(focal, keys, **node):
    matrix = [[focal, 0, 62], [0, 1.04 * focal, 49], [0, 0, 1]]
    return {"camera": {"type": "intrinsics", "K": matrix, "size": SIZE} | keys, "translate": [0.2, 0, 2]} | node


def by_opencv(camera, points):
    project = cv2.fisheye.projectPoints if camera.lens == "fisheye" else cv2.projectPoints
    turn, shift = cv2.Rodrigues(camera.extrinsics[:3, :3])[0], camera.extrinsics[:3, 3].copy()
    return project(points.reshape(-1, 1, 3).astype(float), turn, shift, camera.intrinsics, camera.distortion)[0][:, 0]


@pytest.mark.parametrize("name", LENSES)
def test_each_pixel_sees_what_opencv_projects_to_it(name):
    scene = flat(ROOM, eye=eye(*LENSES[name], rotate=[5, "10 + 20 * t", 0]), size=SIZE, fps=10)
    frame = sg.render(scene, outputs=("position", "depth", "flow"))
    points = frame.position.reshape(-1, 3)
    landed = by_opencv(frame.camera, points)
    assert np.linalg.norm(landed - PIXELS, axis=1).max() < 0.6
    assert_near(frame.camera.project(points), landed, 1e-6)
    assert_near(frame.depth.ravel(), points @ frame.camera.extrinsics[2, :3] + frame.camera.extrinsics[2, 3], 1e-5)
    assert_near(frame.flow.reshape(-1, 2), by_opencv(scene.camera(time=0.1), points) - landed, 0.01)


@pytest.mark.parametrize(("name", "antialias"), [("barrel", "msaa"), ("wide fisheye", "ssaa")])
def test_colour_lands_where_opencv_says_to_the_corners(name, antialias):
    camera = flat(eye=eye(*LENSES[name])).camera(size=SIZE)
    wanted = np.array([[x, y] for x in (7.3, 64, 120.6) for y in (7.2, 48, 88.5)])
    rays = camera._lens.distortion.rays((wanted - [62, 49]) / camera.intrinsics.diagonal()[:2])
    centres = rays * [1, -1, -1] + [0.2, 0, 2]
    dots = [{"mesh": {"type": "sphere", "radius": 0.03}, "translate": at, "material": plain("white")} for at in centres]
    picture = sg.render(flat(*dots, eye=eye(*LENSES[name]), size=SIZE, antialias=antialias, color_space="raw")).color
    for centre in by_opencv(camera, centres):
        weights = picture[..., 0].ravel() * (np.abs(PIXELS - centre).max(1) < 7)
        assert_near(np.average(PIXELS, 0, weights), centre, 0.25)


def test_a_fisheye_sees_behind_itself_and_its_faces_share_their_light():
    ball = {"mesh": {"type": "sphere", "radius": 3}, "translate": [0.2, 0, 2]}
    scene = flat(ball, eye=eye(30, {"lens": "fisheye"}), size=SIZE, antialias="auto")
    frame = sg.render(scene, outputs=("color", "position", "depth"))
    angles = np.linalg.norm((PIXELS - [62, 49]) / [30, 31.2], axis=1)
    assert angles.max() > 2.5
    assert_near(frame.depth.ravel() / 3, np.cos(angles), 0.03)
    assert np.abs(frame.camera.project(frame.position).reshape(-1, 2) - PIXELS).max() < 0.6
    assert max(np.abs(np.diff(frame.color.astype(int), axis=axis)).max() for axis in (0, 1)) < 12


@pytest.mark.parametrize("name", ["barrel", "wide fisheye"])
def test_ground_truth_is_never_blended_and_matches_plain_colour(name):
    cards = card(plain("red"), 1.5), card(plain("blue"), 1, 1, translate=[0.6, 0.4, 1])
    scene = flat(*cards, eye=eye(*LENSES[name]), size=SIZE)
    frame, smooth = (sg.render(scene, outputs=("color", "id", "depth"), antialias=way) for way in ("none", "auto"))
    assert set(frame.depth.round(4).ravel()) == {0, 1, 2}
    assert np.array_equal(frame.color[..., 0] == 255, frame.depth > 1.5) and np.array_equal(frame.id, smooth.id)


def test_a_clear_background_leaves_no_dark_fringe():
    scene = flat(card(plain("yellow"), 1), eye=eye(*LENSES["barrel"]), size=SIZE, antialias="auto")
    picture = sg.render(scene, background="transparent").color
    assert len(np.unique(picture[..., 3])) > 10 and picture[picture[..., 3] > 0, :2].min() >= 254


@pytest.mark.parametrize("name", ["barrel", "wide fisheye"])
def test_tiles_and_a_texture_give_the_same_picture(name, monkeypatch):
    scene = flat(ROOM, eye=eye(*LENSES[name]), size=SIZE, antialias="ssaa")
    whole = sg.render(scene, outputs=("color", "depth"))
    monkeypatch.setattr(tile, "_LARGEST_TARGET", 128)
    monkeypatch.setattr(warping, "_LARGEST_PART", 50)
    with sg.Renderer() as renderer:
        tiled = renderer.render(scene, outputs=("color", "depth"))
        usage = "RENDER_ATTACHMENT|COPY_SRC"
        texture = renderer.device.create_texture(size=(*SIZE, 1), format="rgba8unorm", usage=usage)
        renderer.draw(scene, texture)
        data = renderer.device.queue.read_texture({"texture": texture}, {"bytes_per_row": 512}, (*SIZE, 1))
    assert (
        np.abs(tiled.color.astype(int) - whole.color).mean() < 0.2 and np.abs(tiled.depth - whole.depth).mean() < 1e-3
    )
    assert_near(np.frombuffer(data, np.uint8), tiled.color.ravel(), 1)


@given(st.booleans(), st.lists(st.floats(-0.3, 0.3), min_size=4, max_size=4), st.floats(-1, 1), st.floats(-1, 1))
@settings(max_examples=60, derandomize=True, deadline=None)
def test_a_ray_lands_on_the_place_that_it_was_found_for(fisheye, coefficients, x, y):
    distortion = Distortion(tuple(coefficients), fisheye)
    ray = distortion.rays(np.array([[x, y]]))
    assert np.isfinite(ray).all() or np.hypot(x, y) > 0.2
    if np.isfinite(ray).all():
        assert_near(distortion.project(ray), [[x, y]], 1e-7)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("distortion: [-0.6, 0, 0, 0]", "folds over"),
        ("distortion: [0, 0, 0.4, 0]", "folds over"),
        ("distortion: [0, 0, 0, 0, 0, 3, 0, 0]", "folds over"),
        ("lens: fisheye, distortion: [-0.5, 0, 0, 0]", "folds over"),
        ("distortion: [0.1, 0, 0]", "4, 5 or 8"),
        ("lens: fisheye, distortion: [0.1, 0, 0, 0, 0]", "4 numbers"),
        ("lens: equidistant", "fisheye"),
    ],
)
def test_a_wrong_lens_is_an_error_at_its_line(keys, words):
    camera = f"{{type: intrinsics, fx: 100, fy: 100, cx: 64, cy: 48, size: [128, 96], {keys}}}"
    (problem,) = problems_of(f"nodes:\n  - mesh: box\n  - camera: {camera}")
    assert words in problem.message and problem.line == 3


def test_a_lens_that_comes_to_fold_says_when():
    scene = flat(ROOM, eye=eye(100, {"distortion": ["-t", 0, 0, 0]}), size=SIZE)
    assert sg.render(scene, 0.1).camera.distortion.tolist() == [-0.1, 0, 0, 0]
    with pytest.raises(sg.SceneError, match=r"at time 1, .*folds over"):
        sg.render(scene, 1)


def test_opencvs_own_arrays_survive_saving_and_reach_the_json(tmp_path):
    coefficients = np.array([[0.03], [-0.01], [0], [0]])
    flat(ROOM, eye=eye(100, {"lens": "fisheye", "distortion": coefficients}), size=SIZE).save(tmp_path / "a.yaml")
    done = command("render", "a.yaml", "-o", "a.png", "--outputs", "color,depth", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    entries = json.loads((tmp_path / "a.json").read_text())
    assert (entries["lens"], entries["distortion"]) == ("fisheye", [0.03, -0.01, 0, 0])


def test_visible_fractions_hold_beside_and_behind_a_fisheye():
    places = {"front": [1.2, 0, 1], "hidden": [2.2, 0.5, 0], "behind": [-1, 0, 2.5]}
    balls = {
        name: {"name": name, "mesh": {"type": "sphere", "radius": 0.4}, "translate": at} for name, at in places.items()
    }
    lens = eye(30, {"lens": "fisheye"})
    frame = sg.render(flat(*balls.values(), eye=lens, size=SIZE), outputs=("id",), amodal=True)
    assert len(frame.objects) == 3 and min(each["visible_fraction"] for each in frame.objects) < 0.9
    for each in frame.objects:
        alone = sg.render(flat(balls[each["path"][1:]], eye=lens, size=SIZE), outputs=("id",)).id
        assert_near(each["visible_fraction"], each["pixels"] / np.count_nonzero(alone), 1e-3)


def test_the_widest_fisheye_is_drawn_with_under_twice_its_pixels():
    camera = {"type": "intrinsics", "fx": 230, "fy": 230, "cx": 399.5, "cy": 299.5, "size": [800, 600]}
    lens = sg.Scene({"nodes": [{"camera": camera | {"lens": "fisheye"}}]}).camera()._lens
    assert sum(np.prod(face.texels(False)) for face in faces_of(lens, (800, 600), 8192)) < 2 * 800 * 600
