import copy
import pickle

import numpy as np
import pytest
import trimesh
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from trimesh.transformations import euler_matrix, translation_matrix

import scenegraph.pyrender as pr


@pytest.mark.parametrize(
    ("written", "meant"),
    [([255, 0, 51], [1, 0, 0.2, 1]), ([1, 1, 1.0], [1] * 4), (0.5, [0.5] * 4), ([0.5] * 6, [0.5] * 4), (None, [1] * 4)],
)
def test_integers_count_to_255_and_floats_to_1(written, meant):
    assert pr.Scene(bg_color=written).bg_color == pytest.approx(meant)


@pytest.mark.parametrize(
    ("make", "error", "named"),
    [
        (lambda: pr.PerspectiveCamera(0), ValueError, "yfov"),
        (lambda: pr.PerspectiveCamera(1, znear=2, zfar=2), ValueError, "zfar"),
        (lambda: pr.IntrinsicsCamera(1, 1, 0, 0, zfar=None), TypeError, "zfar"),
        (lambda: pr.OrthographicCamera(1, 1, znear=0), ValueError, "znear"),
        (lambda: pr.SpotLight(innerConeAngle=1), ValueError, "innerConeAngle"),
        (lambda: pr.PointLight(color="red"), ValueError, "color"),
        (lambda: pr.MetallicRoughnessMaterial(metallicFactor=2), ValueError, "metallicFactor"),
        (lambda: pr.MetallicRoughnessMaterial(doubleSided=1), TypeError, "doubleSided"),
        (lambda: pr.MetallicRoughnessMaterial(baseColorTexture="a.png"), TypeError, "baseColorTexture"),
        (lambda: pr.Primitive(np.eye(3), normals=np.eye(2)), ValueError, "normals"),
        (lambda: pr.Primitive(np.eye(3), poses=np.eye(3)), ValueError, "poses"),
        (lambda: pr.Node(matrix=2 * np.eye(4)), ValueError, "last row"),
        (lambda: pr.Node(rotation=[1, 1, 0, 0]), ValueError, "rotation"),
        (lambda: pr.Node(mesh=pr.PointLight()), TypeError, "mesh"),
        (lambda: pr.Mesh.from_trimesh(trimesh.Scene()), TypeError, "Scene"),
        (lambda: pr.Scene().add(trimesh.creation.box()), TypeError, "Trimesh"),
        (lambda: pr.Scene().add(pr.PointLight(), parent_name="arm"), ValueError, "arm"),
        (lambda: pr.Scene().get_pose(pr.Node()), ValueError, "not in this scene"),
        (lambda: pr.shader_program.ShaderProgramCache("shaders"), NotImplementedError, "GLSL"),
        (lambda: setattr(pr.OffscreenRenderer(1, 1)._renderer, "_program_cache", 0), NotImplementedError, "GLSL"),
        (lambda: pr.Viewer(pr.Scene(), record=True), NotImplementedError, "record"),
    ],
)
def test_a_wrong_value_is_named(make, error, named):
    with pytest.raises(error, match=named):
        make()


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.tuples(*[st.floats(-3, 3)] * 3), st.tuples(*[st.floats(0.1, 5)] * 3), st.sampled_from([1, -1]))
def test_a_matrix_splits_into_parts_that_make_it_again(angles, scale, sign):
    matrix = translation_matrix(angles) @ euler_matrix(*angles) @ np.diag([*scale, 1]) @ np.diag([1, 1, sign, 1])
    node = pr.Node(matrix=matrix)
    again = pr.Node(translation=node.translation, rotation=node.rotation, scale=node.scale)
    assert np.allclose(node.matrix, matrix) and np.allclose(again.matrix, matrix) and node.rotation[3] >= 0


def test_a_reused_pose_array_is_followed_until_it_is_read():
    scene, pose = pr.Scene(), np.eye(4)
    early, late = scene.add(pr.PointLight(), pose=pose), scene.add(pr.PointLight(), pose=pose)
    scene.get_pose(early)
    pose[0, 3] = 1
    assert [scene.get_pose(node)[0, 3] for node in (early, late)] == [0, 1]
    scene.set_pose(early, pose)
    pose[0, 3] = 2
    assert [scene.get_pose(node)[0, 3] for node in (early, late)] == [2, 1]


def test_a_branch_is_added_found_copied_and_removed_whole():
    scene, box = pr.Scene(), pr.Mesh.from_trimesh(trimesh.creation.box())
    arm = scene.add(box, "arm", translation_matrix([1, 0, 0]))
    hand = scene.add(box, "hand", translation_matrix([0, 2, 0]).tolist(), parent_name="arm")
    first, second = scene.add(pr.PerspectiveCamera(1, name="eye"), parent_node=hand), scene.add(pr.PerspectiveCamera(1))
    assert scene.get_nodes(obj=box) == {arm, hand} and scene.get_nodes(obj_name="eye") == {scene.main_camera_node}
    for each in (scene, copy.deepcopy(scene), pickle.loads(pickle.dumps(scene))):
        assert each.bounds.tolist() == [[0.5, -0.5, -0.5], [1.5, 2.5, 0.5]] and len(each.meshes) == 1
    scene.remove_node(hand)
    assert (scene.nodes, arm.children, hand.children) == ({arm, second}, [], [first])
    assert scene.main_camera_node is second
    with pytest.raises(ValueError, match="only once"):
        scene.add_node(pr.Node(children=[hand, arm]))
    assert scene.nodes == {arm, second}


def test_a_loop_of_children_is_refused():
    a, b = pr.Node(), pr.Node()
    a.children, b.children = [b], [a]
    with pytest.raises(ValueError, match="loop"):
        pr.Scene([a, b])


def test_smooth_normals_are_trimeshs_or_those_given():
    mesh = trimesh.creation.cone(1, 2, sections=7)
    fresh = trimesh.Trimesh(mesh.vertices, mesh.faces)
    assert np.allclose(pr.Mesh.from_trimesh(fresh).primitives[0].normals, mesh.vertex_normals, atol=1e-5)
    fresh.vertex_normals = -mesh.vertex_normals
    assert np.allclose(pr.Mesh.from_trimesh(fresh).primitives[0].normals, -mesh.vertex_normals)


def test_a_trimesh_brings_its_material_unless_one_is_given():
    box = trimesh.creation.box()
    box.visual.face_colors = [255, 0, 0]
    with pytest.raises(ValueError, match="smooth=False"):
        pr.Mesh.from_trimesh(box)
    assert pr.Mesh.from_trimesh(box, smooth=False).primitives[0].color_0.tolist() == [[1, 0, 0, 1]] * 36
    skin = pr.MetallicRoughnessMaterial(wireframe=True)
    (plain,) = pr.Mesh.from_trimesh(box, skin).primitives
    assert plain.color_0 is None and skin.wireframe and not plain.material.wireframe
    material = trimesh.visual.material.SimpleMaterial(Image.new("P", (2, 2)), Ns=30)
    box.visual = trimesh.visual.TextureVisuals(box.vertices[:, :2], material)
    made = pr.Mesh.from_trimesh(box).primitives[0].material
    assert (made.roughnessFactor, made.metallicFactor, made.baseColorTexture.source.shape) == (0.5, 1, (2, 2, 4))
