import json
import pickle

import numpy as np
import PIL.Image
import pytest
import trimesh
from helpers import assert_near, flat, shoot
from trimesh.visual import TextureVisuals
from trimesh.visual.material import PBRMaterial, SimpleMaterial

import scenegraph as sg

TEAL = PIL.Image.new("RGBA", (2, 2), (0, 128, 128, 255))
CLEAR = PIL.Image.new("RGBA", (2, 2), (0, 128, 128, 0))
DULL = {"metallicFactor": 0, "roughnessFactor": 1}


@pytest.mark.parametrize(
    ("material", "twin"),
    [
        (None, 0.8),
        (SimpleMaterial(diffuse=[255, 51, 0, 255]), [1, 0.2, 0]),
        (SimpleMaterial(image=TEAL), "teal"),
        (PBRMaterial(baseColorFactor=[255, 55, 0, 99], **DULL), {"type": "pbr", "color": "#ff8000", "roughness": 1}),
        (PBRMaterial(baseColorTexture=CLEAR), {"type": "pbr", "color": "teal", "roughness": 1, "metallic": 1}),
        (PBRMaterial(baseColorTexture=CLEAR, alphaMode="MASK"), {"opacity": 0}),
    ],
)
def test_a_trimesh_brings_its_material(material, twin):
    box = trimesh.creation.box()
    box.visual = TextureVisuals(np.zeros((8, 2)), material)
    assert_near(shoot(flat({"mesh": box})), shoot(flat({"mesh": "box", "material": twin})), 1)


def test_vertex_colours_beside_a_material_are_linear():
    box = trimesh.creation.box()
    box.visual = TextureVisuals(material=PBRMaterial())
    box.visual.vertex_attributes["color"] = np.tile(np.uint8([255, 55, 0, 255]), (8, 1))
    assert_near(shoot(flat({"mesh": box, "material": {"type": "unlit"}}))[20, 20], [255, 128, 0], 1)


def test_a_name_may_be_one_of_the_languages_keys():
    box = trimesh.creation.box()
    box.visual = TextureVisuals(np.zeros((8, 2)), image=TEAL)
    scene = sg.Scene({"params": {"with_": 1}, "meshes": {"mesh": box, "model": box}, "nodes": [{"mesh": "model"}]})
    assert json.dumps(scene.params) == '{"with_": 1}'
    assert pickle.loads(pickle.dumps(scene.params)) == {"with_": 1}


def test_a_point_cloud_brings_its_colours():
    assert shoot(flat({"mesh": trimesh.PointCloud([[0, 0, 0]], [[0, 255, 0, 255]])}))[20, 20].tolist() == [0, 255, 0]
    assert shoot(flat({"mesh": trimesh.PointCloud([[0, 0, 0]])}))[20, 20].tolist() == [204] * 3


def test_what_would_be_taken_and_ignored_is_refused():
    scene = flat({"mesh": "box", "repeat": 2})
    for thing in (scene["eye"], scene.select("box")):
        with pytest.raises(AttributeError, match=r"\.set\(scale="):
            thing.scale = 2
    for thing in (scene, scene.camera()):
        with pytest.raises(AttributeError):
            thing.fov = 10
    with pytest.raises(TypeError):
        scene.params["reach"] = 1
    with pytest.warns(sg.SceneWarning, match="empty"):
        scene.select("bxo").set(scale=2)
    for settings, words in [
        ({"camera": scene.camera()}, "camera node"),
        ({"camera": "eye", "view": "top"}, "Keep one"),
    ]:
        with pytest.raises(sg.SceneError, match=words):
            sg.render(scene, **settings)


def test_the_wrong_kind_of_thing_gets_a_way_out():
    scene, box = flat({"mesh": "box", "repeat": 2}), trimesh.creation.box()
    for keys, words in [({"model": box}, "as 'mesh'"), ({"mesh": trimesh.Scene(box)}, "to_mesh")]:
        with pytest.raises(sg.SceneError, match=words):
            scene.add(**keys)
    with pytest.raises(sg.SceneError, match="numpy array"):
        scene.select("box").set(translate=[[0, 0, 0], [1, 0, 0]])
    with pytest.raises(sg.SceneError, match=r"load\(\)"):
        sg.loads("scene.yaml")
