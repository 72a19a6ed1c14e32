import numpy as np
import pytest
import trimesh
from helpers import FLAT_CAMERA, assert_near, card, command, flat, shoot
from importers.building import Gltf, only_part, picture, write

import scenegraph as sg
from scenegraph.files import Files
from scenegraph.importers import read_model

pytestmark = pytest.mark.filterwarnings("ignore::scenegraph.SceneWarning")
FORMATS = ("stl", "obj", "ply")


def saved(nodes, path):
    sg.Scene({"nodes": nodes}).save(path)
    return path


@pytest.mark.parametrize("suffix", FORMATS)
def test_another_reader_finds_mirrored_solids_the_right_way_out(suffix, tmp_path):
    box = {"mesh": {"type": "box", "size": [1, 2, 3]}, "repeat": 2, "translate": ["5 * i", 0, 0]}
    path = saved([box | {"scale": ["1 - 2 * i", 1, 1]}, {"mesh": "sphere", "visible": False}], tmp_path / f"a.{suffix}")
    mesh = trimesh.load_mesh(path)
    assert_near(mesh.volume, 12, 1e-5)
    assert_near(mesh.bounds, [[-0.5, -1, -1.5], [5.5, 1, 1.5]], 1e-6)


@pytest.mark.parametrize("suffix", FORMATS)
def test_map_coordinates_keep_their_shape(suffix, tmp_path):
    path = saved([{"mesh": {"type": "box", "size": 0.01}, "translate": [5e6, 0, 0]}], tmp_path / f"a.{suffix}")
    assert_near(np.ptp(sg.load(path).bounds(), axis=0), [0.01] * 3, 1e-7)


@pytest.mark.parametrize("suffix", ["obj", "ply"])
def test_the_picture_comes_back(suffix, tmp_path):
    texture = {"texture": {"file": "checker", "scale": [2, 1], "rotate": 30}} if suffix == "obj" else {}
    scene = flat(
        card({"color": "gold"} | texture),
        {"mesh": "sphere", "material": "teal", "translate": [0.4, 0, 1], "scale": [-1, 1.5, 1]},
        {"mesh": {"type": "grid", "size": 1.5, "divisions": 1}, "rotate": [90, 0, 0], "translate": [0, 0, 3]},
    )
    scene.save(tmp_path / f"my scene.{suffix}")
    back = flat({"model": f"my scene.{suffix}"}, base_dir=tmp_path)
    assert np.abs(shoot(back) - shoot(scene)).mean() < 1


def test_losses_are_named_and_nothing_to_write_is_an_error(tmp_path):
    with pytest.warns(sg.SceneWarning, match="STL cannot hold: cameras; lines, wireframes and points; colours"):
        saved([FLAT_CAMERA, {"mesh": "box", "material": "red"}, {"mesh": "axes"}], tmp_path / "a.stl")
    with pytest.raises(sg.SceneError, match="only triangles"):
        saved([{"mesh": "axes"}], tmp_path / "b.stl")
    assert not (tmp_path / "b.stl").exists()


def test_the_command_takes_a_moment_and_strict_writes_nothing(tmp_path):
    (tmp_path / "a.yaml").write_text("nodes: [{mesh: box, translate: [t, 0, 0]}]")
    refused = command("export", "a.yaml", "-o", "a.stl", "--strict", cwd=tmp_path)
    assert refused.returncode == 1 and "animation" in refused.stderr and not (tmp_path / "a.stl").exists()
    assert command("export", "a.yaml", "-o", "a.stl", "--strict", "--time", 3, cwd=tmp_path).returncode == 0
    assert_near(trimesh.load_mesh(tmp_path / "a.stl").centroid, [3, 0, 0], 1e-6)
    assert command("export", "a.yaml", "-o", "a.stl", "--fps", 3, cwd=tmp_path).returncode == 2


def test_obj_keeps_an_opaque_material_opaque_and_the_strength_of_its_normal_map(tmp_path):
    gltf = Gltf()
    texture = gltf.texture(picture([[[128, 128, 255, 0]]]))
    gltf.material(pbrMetallicRoughness={"baseColorTexture": texture}, normalTexture=texture | {"scale": 0.25})
    path = saved([{"model": str(write(tmp_path / "m.glb", gltf.glb()))}], tmp_path / "a.obj")
    material = only_part(read_model(path, Files())).material
    assert (material.texture.image.pixels.tolist(), material.normal_scale) == ([[[128, 128, 255, 255]]], 0.25)


def test_obj_takes_a_file_name_that_is_not_unicode(tmp_path):
    try:
        path = write(tmp_path / "caf\udce9.obj", "")
    except (OSError, UnicodeError):
        pytest.skip("this file system refuses such a name")
    assert read_model(saved([{"mesh": "box"}], path), Files()).warnings == []
