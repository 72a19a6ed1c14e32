"""Depth, normals, ids and labels against computed rays, on each back end that the machine has."""

import numpy as np
import pytest
from helpers import XS, YS, assert_near, card, flat, plain
from importers.building import Gltf

import scenegraph as sg

TRUTH = ("depth", "normal", "id", "label")


@pytest.fixture(scope="module", params=["vulkan", "opengl"])
def truth(request):
    try:
        renderer = sg.Renderer(backend=request.param)
    except sg.DeviceError:
        pytest.skip(f"no {request.param} adapter")
    with renderer:
        yield lambda scene, **settings: renderer.render(scene, outputs=TRUTH, **settings)


@pytest.mark.parametrize("scale", [1, 2])
def test_an_intrinsics_camera_sees_a_plane_where_opencv_says(truth, scale):
    c, s = np.cos(0.4), np.sin(0.4)
    extrinsics = np.array([[1, 0, 0, 0.3], [0, -c, s, -0.2], [0, -s, -c, 4]])
    lens = {
        "type": "intrinsics",
        "fx": 70,
        "fy": 55,
        "cx": 17.25,
        "cy": 20.5,
        "size": [48, 36],
        "extrinsics": extrinsics,
    }
    frame = truth(flat(card("red", 1.5), eye={"camera": lens}), size=(48 * scale, 36 * scale))
    v, u = (np.mgrid[: 36 * scale, : 48 * scale] + 0.5) / scale - 0.5
    rays = np.stack([(u - 17.25) / 70, (v - 20.5) / 55, np.ones_like(u)], -1) @ extrinsics[:, :3]
    eye = -extrinsics[:, 3] @ extrinsics[:, :3]
    depth = -eye[2] / rays[..., 2]
    beyond = np.abs(eye + depth[..., None] * rays).max(-1) - 0.75
    sure = np.abs(beyond) > 1e-3
    assert (beyond < 0).sum() > 300
    assert_near(frame.depth[sure], (depth * (beyond < 0))[sure], 2e-4)
    assert_near(frame.normal, (frame.id > 0)[..., None] * [0, 0, 1], 1e-4)
    assert_near(frame.camera.extrinsics[:3], extrinsics)


@pytest.mark.parametrize("antialias", ["none", "msaa", "ssaa"])
def test_glass_is_a_hit_and_the_invisible_is_not(truth, antialias):
    glass = card(plain("red", opacity=0.2), 1, 2, name="glass", label="window")
    frame = truth(flat(card("blue", label="brick"), glass, card(plain("red", opacity=0), z=3)), antialias=antialias)
    inside = np.maximum(abs(XS), abs(YS)) < 0.5
    assert_near(frame.depth, np.where(inside, 8, 10), 1e-5)
    assert (frame.label == 1 + inside).all() and frame.labels == {1: "brick", 2: "window"}
    assert {frame.paths[node] for node in frame.id[inside]} == {"/glass"}


def test_a_back_face_and_a_mirrored_one_have_normals_toward_the_eye(truth):
    for keys in ({"rotate": [-90, 0, 0]}, {"scale": [-1, 1, 1]}, {"scale": [1, -1, 1]}):
        assert_near(truth(flat(card("red", **keys))).normal[20, 20], [0, 0, 1], 1e-5)


def assert_turned_square(frame):
    """A square of side 1.2 about the origin, turned 60° about Y from facing +Z."""
    inside = (abs(XS) < 0.3) & (abs(YS) < 0.6)
    assert ((frame.id > 0) == inside).all() and (frame.label == inside).all()
    assert_near(frame.depth, (10 + 3**0.5 * XS) * inside, 1e-3)
    assert_near(frame.normal, inside[..., None] * [3**0.5 / 2, 0, 0.5], 1e-3)


def test_a_skinned_model_is_measured_as_posed(truth, tmp_path):
    gltf = Gltf(0.6 * np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, -1, 0], [1, 1, 0], [-1, 1, 0]]))
    gltf.primitive["attributes"] |= {
        "NORMAL": gltf.accessor([[0, 0, 1]] * 6),
        "JOINTS_0": gltf.accessor([[0, 0, 0, 0]] * 6, "u1"),
        "WEIGHTS_0": gltf.accessor([[1, 0, 0, 0]] * 6),
    }
    turn = {"input": gltf.accessor([0, 2]), "output": gltf.accessor([[0, 0, 0, 1], [0, 3**0.5 / 2, 0, 0.5]])}
    gltf.json |= {
        "nodes": [{"mesh": 0, "skin": 0}, {"name": "bone"}],
        "scenes": [{"nodes": [0, 1]}],
        "skins": [{"joints": [1]}],
        "animations": [{"samplers": [turn], "channels": [{"sampler": 0, "target": {"node": 1, "path": "rotation"}}]}],
    }
    (tmp_path / "m.glb").write_bytes(gltf.glb())
    scene = flat({"model": {"file": "m.glb", "animation": 0}, "label": "flag"}, base_dir=tmp_path)
    assert np.count_nonzero(truth(scene).id) == 24 * 24
    assert_turned_square(truth(scene, time=1))


def test_a_robot_is_measured_as_its_joints_stand(truth, tmp_path):
    (tmp_path / "door.urdf").write_text(
        '<robot name="r"><link name="post"/><link name="door"><visual><geometry><box size="1.2 1.2 0.00001"/>'
        '</geometry></visual></link><joint name="hinge" type="continuous"><parent link="post"/><child link="door"/>'
        '<axis xyz="0 1 0"/></joint></robot>'
    )
    door = {"model": {"file": "door.urdf", "up": "y", "joints": {"hinge": "30 * t"}}, "label": "door"}
    assert_turned_square(truth(flat(door, base_dir=tmp_path), time=2))
