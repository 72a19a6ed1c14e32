import numpy as np
import pytest
import trimesh
from helpers import SCENES, assert_near, card, flat, plain, shoot
from importers.building import glb_document
from rigs import bending_triangle, bent_corners

import scenegraph as sg

pytestmark = pytest.mark.filterwarnings("ignore::scenegraph.SceneWarning")
CHECKER = {"file": "checker", "scale": [0.3, 0.2], "rotate": 20, "offset": [0.1, 0.3], "wrap": "mirror"}
TRIANGLE = {"type": "indexed", "vertices": [[0, 0, 0], [1, 0, 0], [0, 1, 0]], "colors": ["red", "lime", "#00f8"]}
AWKWARD = [
    {"name": "leaning", "mesh": "cone", "transform": [{"shear": {"xy": "t"}}], "children": [{"mesh": "axes"}]},
    {"name": "growing", "mesh": {"type": "box", "size": [1, 2, 3]}, "scale": ["t", "t", "-t"], "rotate": [0, 30, 0]},
    {"name": "blinking", "mesh": "sphere", "visible": "t > 0.7", "translate": [0, 3, 0]},
    {"name": "wire", "mesh": "box", "material": {"wireframe": True}, "look_at": [1, "t", 2]},
    {"name": "dots", "mesh": TRIANGLE, "material": {"texture": "checker"}},
    {"name": "glow", "mesh": "torus", "material": {"type": "pbr", "emissive": "red", "emissive_intensity": 4}},
    {"light": {"type": "spot", "direction": [0, -1, 0]}, "camera": {"type": "orthographic"}},
]


def exported(scene, folder):
    scene.save(folder / "out.glb")
    return folder / "out.glb"


def played(path, **keys):
    return sg.Scene({"nodes": [{"model": {"file": str(path), "animation": 0}}]} | keys)


def moving(*nodes, **keys):
    return sg.Scene({"render": {"duration": 2, "fps": 10}, "nodes": list(nodes)} | keys)


@pytest.mark.parametrize("name", ["diskworld", "lenses", "robot", "awkward", "skinned", "empty"])
def test_the_validator_finds_no_error(name, tmp_path, validator_errors):
    made = {"awkward": AWKWARD, "skinned": [{"model": {"file": bending_triangle(tmp_path), "animation": 0}}]}
    file = SCENES / f"{name}.yaml"
    scene = sg.load(file) if file.exists() else moving(*made.get(name, []))
    assert validator_errors(exported(scene, tmp_path)) == []


@pytest.mark.parametrize("time", [0, 0.5, 1.5])
def test_shear_zero_scale_mirrors_and_visibility_survive(time, tmp_path):
    scene = moving(*AWKWARD)
    back = played(exported(scene, tmp_path))
    assert_near(back.bounds(time), scene.bounds(time), 1e-5)
    assert_near(back["axes"].world_matrix(time)[:2, :2], [[1, time], [0, 1]], 1e-5)
    assert_near(back["wire"].world_matrix(time)[:3, 2], -np.array([1, time, 2]) / (5 + time**2) ** 0.5, 1e-5)


def test_shear_does_not_jump_between_keys(tmp_path):
    back = played(exported(moving(AWKWARD[0] | {"transform": [{"shear": {"xy": "t - 1.03"}}]}), tmp_path))
    for time in np.arange(0.05, 2, 0.1):
        assert_near(back["axes"].world_matrix(time)[:3, :3], [[1, time - 1.03, 0], [0, 1, 0], [0, 0, 1]], 0.03)


def test_a_skin_and_its_morphs_move_as_before(tmp_path):
    scene = moving({"model": {"file": bending_triangle(tmp_path), "animation": 0}, "translate": [5, 0, 0]})
    assert_near(played(exported(scene, tmp_path)).to_trimesh(1).vertices - (5, 0, 0), bent_corners(1), 1e-5)


def test_z_up_is_turned_to_y_up_for_another_reader(tmp_path):
    scene = sg.Scene({"up": "z", "nodes": [{"mesh": {"type": "box", "size": [1, 2, 4]}, "translate": [0, 0, 2]}]})
    assert_near(trimesh.load_scene(exported(scene, tmp_path)).bounds, [[-0.5, 0, -1], [0.5, 4, 1]], 1e-6)


def test_map_coordinates_keep_their_millimetres(tmp_path):
    far = {"type": "indexed", "vertices": np.eye(3) / 1000 + 5e6, "faces": [[0, 1, 2]]}
    back = played(exported(moving({"mesh": far, "translate": ["4e6 + t / 1000", 0, 0]}), tmp_path))
    assert_near(back.bounds(1) - (9e6, 5e6, 5e6), [[0.001, 0, 0], [0.002, 0.001, 0.001]], 1e-6)


def test_copies_share_one_mesh(tmp_path):
    written = glb_document(exported(sg.Scene({"nodes": [{"mesh": "sphere", "repeat": 50}]}), tmp_path))
    assert (len(written["nodes"]), len(written["meshes"]), "animations" in written) == (50, 1, False)


def test_the_picture_comes_back_through_the_exported_camera_and_lights(tmp_path):
    scene = flat(
        card({"type": "pbr", "texture": CHECKER, "color": "gold"}),
        {"mesh": "cone", "translate": [-0.4, 0, 1], "material": {"type": "pbr", "color": "teal", "roughness": 0.8}},
        {"mesh": TRIANGLE | {"faces": [[0, 1, 2]]}, "translate": [0, 0, 2], "material": plain("white")},
        {"light": {"type": "directional", "direction": [1, -1, -2], "color": "wheat", "intensity": 0.6}},
        {"light": {"type": "point", "attenuation": {"constant": 0, "quadratic": 2}}, "translate": [1, 0, 2]},
    )
    back = sg.load(exported(scene, tmp_path))
    picture = shoot(back, camera="eye", size=(40, 40), background="black", antialias="none", look="plain", exposure=1)
    assert np.abs(picture - shoot(scene)).mean() < 0.5 and picture.std() > 20


def test_losses_are_named(tmp_path):
    scene = moving({"light": "ambient"}, {"mesh": "box", "material": {"color": "hsv(t, 1, 1)"}})
    with pytest.warns(sg.SceneWarning, match="GLB cannot hold: changes to materials over time; ambient light"):
        exported(scene, tmp_path)
    with pytest.warns(sg.SceneWarning, match="duration"):
        exported(sg.Scene({"nodes": [{"mesh": "box", "rotate": [0, "t", 0]}]}), tmp_path)
