"""Placing, moving and changing a model once it is in a scene."""

import numpy as np
import pytest
import trimesh
from helpers import SCENES, assert_near, card, flat, plain, shoot, to_bytes
from importers.building import SQUARE, Gltf, link, only_part, robot, write
from rigs import bending_triangle, bent_corners, gripper

import scenegraph as sg
from scenegraph.assets.deformation import deform
from scenegraph.export.surfaces import settled_materials
from scenegraph.files import Files
from scenegraph.gpu import recorder
from scenegraph.importers import read_model
from scenegraph.posing.items import items_of

pytestmark = pytest.mark.filterwarnings("error::scenegraph.SceneWarning")


def placed(file, up="z", node=None, **keys):
    return sg.Scene({"up": up, "nodes": [{"name": "m", "model": {"file": file, **keys}} | (node or {})]})


def position(scene, reference, time=0):
    return scene[reference].world_matrix(time)[:3, 3]


def wall(**material):
    """A glTF square from -3 to 3 that faces +Z."""
    model = Gltf((np.array(SQUARE)[[0, 1, 2, 0, 2, 3]] - (0.5, 0.5, 0)) * 6)
    if material:
        model.material(**material)
    return model


def saved(model, folder):
    return str(write(folder / "wall.glb", model.glb()))


def middle(scene, **settings):
    return shoot(scene, **settings)[20, 20]


def test_fit_centres_and_scales_after_the_up_axis_is_turned(tmp_path):
    file = saved(Gltf([[1, 1, 1], [3, 1, 1], [1, 5, 2]]), tmp_path)
    assert_near(placed(file).bounds(), [[1, -2, 1], [3, -1, 5]])
    assert_near(placed(file, fit=2).bounds(), [[-0.5, -0.25, -1], [0.5, 0.25, 1]])
    unturned = sg.Scene({"up": "z", "nodes": [{"model": {"file": file, "up": "z"}}]})
    assert_near(unturned.bounds(), [[1, 1, 1], [3, 5, 2]])


@pytest.mark.parametrize(
    ("animation", "time", "moment"),
    [(None, 1, 0), ("bend", 1, 1), (0, 2.5, 0.5), ({"clip": 0, "time": "3 * t"}, 0.5, 1.5)],
)
def test_a_clip_drives_skin_and_morphs(animation, time, moment, tmp_path):
    scene = placed(bending_triangle(tmp_path), "y", **({} if animation is None else {"animation": animation}))
    assert_near(scene.to_trimesh(time).vertices, bent_corners(moment), 1e-6)


def test_copies_of_a_skin_each_keep_their_own_time(tmp_path):
    scene = placed(bending_triangle(tmp_path), "y", {"repeat": 2}, animation={"clip": 0, "time": "i"})
    assert_near(scene.to_trimesh().vertices, np.vstack([bent_corners(0), bent_corners(1)]), 1e-6)


def test_turning_a_bone_bends_the_skin_in_the_picture(tmp_path):
    scene = flat({"model": bending_triangle(tmp_path), "material": plain("white")})
    assert shoot(scene)[15, 24, 0] == 255
    scene["bone"].set(rotate=[0, 0, 180])
    assert shoot(scene)[15, [15, 24], 0].tolist() == [255, 0]


def test_an_unknown_clip_or_joint_lists_what_there_is(tmp_path):
    with pytest.raises(sg.SceneError, match="0 'bend'"):
        placed(bending_triangle(tmp_path), animation="walk")
    with pytest.raises(sg.SceneError, match="Did you mean 'turn'"):
        placed(gripper(tmp_path), joints={"trun": 1})
    with pytest.raises(sg.SceneError, match="mimics 'open'"):
        placed(gripper(tmp_path), joints={"follow": 1})


def test_joints_move_and_mimics_follow(tmp_path):
    scene = placed(gripper(tmp_path), joints={"turn": "90 * t", "open": 0.5})
    assert_near(position(scene, "m/left", 1), [-0.5, 2, 0])
    assert_near(position(scene, "m/right", 1), [0.5, 2, 0])
    scene["m"].set(model={"file": gripper(tmp_path), "joints": {"open": 0.25}})
    assert_near(position(scene, "right", 1), [2, -0.25, 0])


def test_a_joint_past_its_limit_warns_when_it_gets_there(tmp_path):
    scene = placed(gripper(tmp_path), joints={"open": "t"})
    with pytest.warns(sg.SceneWarning, match="'open' is at 3, outside its limits, -1 to 1"):
        assert_near(position(scene, "left", 3), [2, 3, 0])


def test_parts_take_overrides_and_edits_that_survive_saving(tmp_path):
    overrides = {"m/left": None, "m/right": {"add": [{"name": "tool", "translate": [1, 0, 0]}]}}
    scene = sg.Scene({"up": "z", "nodes": [{"name": "m", "model": gripper(tmp_path)}], "overrides": overrides})
    scene["m/arm"].set(translate=[0, 0, 4])
    scene.save(tmp_path / "edited.yaml")
    for each in (scene, sg.load(tmp_path / "edited.yaml")):
        assert "left" not in each
        assert_near(position(each, "tool"), [3, 0, 4])


def test_a_material_on_the_node_replaces_and_an_inherited_one_only_fills_in(tmp_path):
    red = wall(pbrMetallicRoughness={"baseColorFactor": [1, 0, 0, 1]}, extensions={"KHR_materials_unlit": {}})
    file, blue = saved(red, tmp_path), {"material": plain("blue")}
    assert middle(flat({"model": file} | blue)).tolist() == [0, 0, 255]
    scene = flat({"children": [{"name": "m", "model": file}]} | blue)
    assert middle(scene).tolist() == [255, 0, 0]
    scene["m/mesh"].set(material=plain("lime"))
    assert middle(scene).tolist() == [0, 255, 0]
    assert middle(flat({"children": [{"model": saved(wall(), tmp_path)}]} | blue)).tolist() == [0, 0, 255]


def test_a_file_used_a_hundred_times_is_read_and_uploaded_once(tmp_path, monkeypatch):
    file, calls = saved(wall(), tmp_path), []

    def counted(owner, name):
        original = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *given: calls.append(name) or original(*given))

    counted(Files, "_bytes")
    counted(recorder, "upload_topology")
    shoot(flat({"model": file, "repeat": 50}, *[{"model": "./wall.glb"}] * 50, base_dir=tmp_path))
    assert calls == ["_bytes", "upload_topology"]


def test_a_files_camera_is_used_only_when_named(tmp_path):
    model = wall()
    model.json["cameras"] = [{"type": "perspective", "perspective": {"yfov": np.pi / 2, "znear": 0.1}}]
    model.json["nodes"].append({"name": "lens", "camera": 0, "translation": [0, 0, 7]})
    model.json["scenes"] = [{"nodes": [0, 1]}]
    scene = sg.load(saved(model, tmp_path))
    assert_near(scene.camera("lens").view_matrix[:3, 3], [0, 0, -7])
    assert_near(scene.camera("lens").projection_matrix[1, 1], 1, 1e-6)
    assert scene.camera().view_matrix[0, 0] < 0.9


def test_a_point_light_has_the_brightness_that_gltf_defines(tmp_path):
    model = wall()
    model.json["extensions"] = {"KHR_lights_punctual": {"lights": [{"type": "point", "intensity": 6}]}}
    model.json["nodes"] = [{"translation": [0, 0, 2], "extensions": {"KHR_lights_punctual": {"light": 0}}}, {"mesh": 0}]
    model.json["scenes"] = [{"nodes": [0, 1]}]
    scene = flat({"model": saved(model, tmp_path), "material": {"color": "white", "specular": 0}})
    assert_near(middle(scene), [to_bytes(6 / 2**2 / np.pi)] * 3, 1.5)


def test_glass_shows_what_is_behind_it(tmp_path):
    clear = {"metallicFactor": 0, "roughnessFactor": 0}
    glass = wall(pbrMetallicRoughness=clear, extensions={"KHR_materials_transmission": {"transmissionFactor": 1}})
    red, green, _ = middle(flat({"model": saved(glass, tmp_path)}, card(plain("red"), z=-1)))
    assert red > 220 and green < 110


def test_the_example_robot_takes_the_block_without_a_jump():
    scene = sg.load(SCENES / "robot.yaml")
    for time in (1.7, 4.3):
        assert_near(position(scene, "load", time), position(scene, "block"), 1e-3)


def test_a_hidden_gltf_node_hides_its_children_until_it_is_shown(tmp_path):
    gltf = Gltf()
    hidden = {"name": "lid", "children": [2], "extensions": {"KHR_node_visibility": {"visible": False}}}
    gltf.json["nodes"] += [hidden, {"mesh": 0, "translation": [4, 0, 0]}]
    gltf.json |= {"scenes": [{"nodes": [0, 1]}], "extensionsRequired": ["KHR_node_visibility"]}
    scene = placed(saved(gltf, tmp_path), "y", fit=1)
    assert_near(scene.bounds()[1], [0.5, 0.5, 0])
    scene["m/lid"].set(visible=True)
    assert_near(scene.bounds()[1], [4.5, 0.5, 0])


@pytest.mark.parametrize(
    ("lens", "shape"),
    [
        ({"type": "perspective", "perspective": {"yfov": 1, "aspectRatio": 2}}, (400, 800)),
        ({"type": "perspective", "perspective": {"yfov": 1}}, (600, 800)),
        ({"type": "orthographic", "orthographic": {"xmag": 1, "ymag": 2}}, (600, 300)),
    ],
)
def test_a_gltf_camera_gives_its_picture_its_shape(tmp_path, lens, shape):
    gltf = Gltf()
    gltf.json["nodes"].append({"name": "eye", "camera": 0, "translation": [0, 0, 3]})
    gltf.json |= {"cameras": [lens], "scenes": [{"nodes": [0, 1]}]}
    scene = placed(saved(gltf, tmp_path), "y")
    assert sg.render(scene, camera="m/eye", outputs=("id",)).id.shape == shape
    assert sg.render(scene, camera="m/eye", outputs=("id",), size=(8, 8)).id.shape == (8, 8)


@pytest.mark.parametrize("on_parent", [False, True])
@pytest.mark.parametrize("transform", [{"translation": [5, 0, 0]}, {"scale": [0, 0, 0]}, {"scale": [-1, 2, 1]}])
def test_a_skinned_meshs_own_transform_is_ignored(tmp_path, transform, on_parent):
    gltf = wall(emissiveFactor=[0, 1, 0])
    gltf.primitive["attributes"]["JOINTS_0"] = gltf.accessor([[0] * 4] * 6, "u1")
    gltf.primitive["attributes"]["WEIGHTS_0"] = gltf.accessor([[1, 0, 0, 0]] * 6)
    gltf.json["nodes"] = [{"children": [1]}, {"mesh": 0, "skin": 0}, {"translation": [1, 0, 0]}]
    gltf.json["nodes"][not on_parent] |= transform
    gltf.json |= {"skins": [{"joints": [2]}], "scenes": [{"nodes": [0, 2]}]}
    scene = placed(saved(gltf, tmp_path), "y")
    assert_near(scene.bounds(), [[-2, -3, 0], [4, 3, 0]], 1e-6)
    assert sg.render(scene, view="front", size=(16, 16), outputs=("id",)).id[8, 8] > 0


def test_tangents_are_morphed_and_exported(tmp_path):
    gltf = Gltf()
    attributes = {"NORMAL": [0, 0, 1], "TANGENT": [1, 0, 0, -1], "TEXCOORD_0": [0, 0]}
    gltf.primitive["attributes"] |= {name: gltf.accessor([row] * 3) for name, row in attributes.items()}
    gltf.primitive["targets"] = [{"TANGENT": gltf.accessor([[-1, 1, 0]] * 3)}]
    placed(saved(gltf, tmp_path), "y").save(tmp_path / "out.glb")
    for name in ("wall.glb", "out.glb"):
        part = only_part(read_model(tmp_path / name, Files()))
        assert_near(deform(part, np.array([0.5]), None)["tangents"], [[0.5**0.5, 0.5**0.5, 0, -1]] * 3, 1e-6)


def test_mesh_up_turns_a_robots_gltf_meshes_and_is_only_for_robots(tmp_path):
    mesh = saved(Gltf(), tmp_path)
    file = str(write(tmp_path / "r.urdf", robot(link("a", '<mesh filename="wall.glb"/>'))))
    scene = placed(file, mesh_up="y")
    assert_near(scene.bounds()[1], [1, 0, 1])
    scene["m"].set(model={"file": file, "mesh_up": "z"})
    assert_near(scene.bounds()[1], [1, 1, 0])
    with pytest.raises(sg.SceneError, match="meshes of a URDF"):
        placed(mesh, mesh_up="z")


def test_a_trimesh_loses_only_its_points_that_are_not_finite():
    vertices = [[np.nan, 0, 0], [0, 0, 0], [1, 0, 0], [0, 2, 0]]
    cloud = trimesh.PointCloud(vertices, [[255, 0, 0, 255]] * 4)
    for mesh in (cloud, trimesh.Trimesh(vertices, [[0, 1, 2], [1, 2, 3]], process=False)):
        with pytest.warns(sg.SceneWarning, match="1 of a trimesh's 4 vertices"):
            assert_near(sg.Scene({"nodes": [{"mesh": mesh}]}).bounds(), [[0, 0, 0], [1, 2, 0]])


def settled(scene, time=0):
    """The material of each item, as it is drawn."""
    evaluator = scene._state.evaluator
    evaluator.tree.animate(time)
    materials, which = settled_materials(evaluator.tree, items_of(evaluator.tree))
    return [materials[k] for k in which]


def test_adjust_makes_a_ghost_that_keeps_its_colour(tmp_path):
    red = {"pbrMetallicRoughness": {"baseColorFactor": [1, 0, 0, 1]}, "extensions": {"KHR_materials_unlit": {}}}
    for mode in ("OPAQUE", "MASK"):
        scene = placed(saved(wall(**red, alphaMode=mode), tmp_path), "y", adjust={"opacity": 0.25})
        picture = sg.render(scene, view="front", size=(16, 16), background="black").color
        assert_near(picture[8, 8, :3].astype(int), [137, 0, 0], 2)


def test_adjust_may_vary_with_the_copy_and_the_time_over_an_inherited_material(tmp_path):
    model = {"file": saved(wall(), tmp_path), "adjust": {"opacity": "t / 4", "shininess": "10 + i"}}
    parent = {"repeat": 2, "material": {"color": ["i", 0, 1]}, "children": [{"model": model}]}
    found = settled(sg.Scene({"nodes": [parent]}), time=1)
    assert sorted((m.color, m.opacity, m.shininess) for m in found) == [((0, 0, 1), 0.25, 10), ((1, 0, 1), 0.25, 11)]


def test_adjust_is_edited_saved_and_gives_way_to_a_material(tmp_path):
    file = saved(wall(emissiveFactor=[0, 1, 0]), tmp_path)
    scene = placed(file, node={"children": [{"mesh": "box"}]}, adjust={"roughness": "0.25 + t"})
    scene.save(tmp_path / "a.yaml")
    for each in (scene, sg.load(tmp_path / "a.yaml")):
        assert {(m.roughness, m.emissive) for m in settled(each)} == {(0.5, (0, 0, 0)), (0.25, (0, 1, 0))}
    scene["m"].set(model=file)
    assert {m.roughness for m in settled(scene)} == {0.5, 1}
    scene["m"].set(model={"file": file, "adjust": {"type": "unlit"}})
    assert {m.type for m in settled(scene)} == {"phong", "unlit"}
    scene["m/mesh"].set(material="red")
    assert {m.type for m in settled(scene)} == {"phong"}


@pytest.mark.parametrize(
    ("keys", "message"), [({"shininess": 5}, "needs type phong"), ({"extends": "a"}, "no 'extends'")]
)
def test_adjust_refuses_a_key_that_would_do_nothing(tmp_path, keys, message):
    with pytest.raises(sg.SceneError, match=message):
        placed(saved(wall(doubleSided=True), tmp_path), adjust=keys)
