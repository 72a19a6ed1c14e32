import numpy as np
import pytest
from importers.building import Gltf, bounds, close, only_part, tree

from scenegraph.assets.model import ModelCamera
from scenegraph.problems import Fault


def test_parents_come_first_and_meshes_are_shared(tmp_path):
    gltf = Gltf()
    gltf.json["nodes"] = [
        {"name": "leaf", "mesh": 0, "translation": [1, 0, 0]},
        {"name": "unused", "mesh": 0},
        {"name": "top", "mesh": 0, "children": [0], "rotation": [0, 0, 3, 3], "scale": [2, 2, 2]},
    ]
    gltf.json["scenes"] = [{"nodes": [2]}]
    model = gltf.load(tmp_path)
    assert tree(model) == [("top", -1), ("leaf", 0)] and model.nodes[0].parts[0] is model.nodes[1].parts[0]
    close(bounds(model), [[-2, 0, 0], [0, 4, 0]])


@pytest.mark.parametrize("linear", [[[1, 2, 0], [0, 1, 0], [0, 0, -3]], [[0, 0, 0], [0, 0, 1], [0, 1, 0]]])
def test_a_matrix_is_kept_exactly(tmp_path, linear):
    gltf, matrix = Gltf(), np.eye(4)
    matrix[:3] = np.column_stack([linear, [4, 5, 6]])
    gltf.json["nodes"][0]["matrix"] = matrix.T.ravel().tolist()
    (node,) = gltf.load(tmp_path).nodes
    close(np.column_stack([node.rotation * node.scale, node.translation]), matrix[:3])


@pytest.mark.parametrize(
    ("nodes", "message"),
    [
        ([{"children": [1]}, {"children": [0]}], "cycle"),
        ([{"children": [k + 1]} for k in range(200)], "200 levels"),
        ([{"children": [k + 1] * 2} for k in range(40)], "limit of 54,100 nodes"),
    ],
)
def test_impossible_trees_are_refused(tmp_path, nodes, message):
    gltf = Gltf()
    gltf.json["nodes"] = [*nodes, {"mesh": 0}]
    with pytest.raises(Fault, match=message):
        gltf.load(tmp_path)


def test_cameras_and_lights(tmp_path):
    gltf = Gltf()
    gltf.json["cameras"] = [
        {"type": "perspective", "perspective": {"yfov": np.pi / 2, "znear": 0.5}},
        {"type": "orthographic", "orthographic": {"xmag": 1, "ymag": 2, "znear": 1, "zfar": 9}},
    ]
    spot = {"type": "spot", "intensity": 2 * np.pi, "range": 7, "spot": {"innerConeAngle": np.pi / 6}}
    gltf.json["extensions"] = {"KHR_lights_punctual": {"lights": [spot]}}
    gltf.json["nodes"] += [{"camera": 0}, {"camera": 1}, {"extensions": {"KHR_lights_punctual": {"light": 0}}}]
    del gltf.json["scenes"]
    _, first, second, lamp = gltf.load(tmp_path).nodes
    assert first.camera == ModelCamera(fov=90, near=0.5)
    assert second.camera == ModelCamera(height=4, near=1, far=9, aspect=0.5)
    close([lamp.light.intensity, lamp.light.range, lamp.light.cutoff, lamp.light.inner_cutoff], [2, 7, 45, 30])


def test_instances(tmp_path):
    gltf = Gltf()
    attributes = {"TRANSLATION": gltf.accessor([[0, 0, 0], [5, 0, 0]]), "SCALE": gltf.accessor([[1, 1, 1], [2, 3, 1]])}
    gltf.json["nodes"][0]["extensions"] = {"EXT_mesh_gpu_instancing": {"attributes": attributes}}
    close(bounds(gltf.load(tmp_path)), [[0, 0, 0], [7, 3, 0]])


def test_a_skin_whose_joints_the_scene_does_not_list(tmp_path):
    gltf, bind = Gltf(), np.eye(4)
    bind[0, 3] = -2
    gltf.primitive["attributes"] |= {
        "JOINTS_0": gltf.accessor([[0, 1, 99, 99]] * 3, "u1"),
        "WEIGHTS_0": gltf.accessor([[1, 3, 0, 0]] * 3),
    }
    gltf.json["nodes"] = [{"mesh": 0, "skin": 0}, {"name": "knee"}, {"name": "hip", "children": [1]}]
    gltf.json["skins"] = [{"joints": [1, 2], "inverseBindMatrices": gltf.accessor([bind.T, np.eye(4)])}]
    model = gltf.load(tmp_path)
    skin, deformation = model.nodes[0].skin, only_part(model).deformation
    assert [model.nodes[joint].name for joint in skin.joints] == ["knee", "hip"]
    close(skin.inverse_binds[0], bind)
    close(deformation.weights, [0.25, 0.75, 0, 0])
    gltf.json["skins"][0]["joints"] = [1]
    with pytest.raises(Fault, match="joint that its skin does not have"):
        gltf.load(tmp_path)


def animated(folder, path, times, values, interpolation="LINEAR"):
    gltf = Gltf()
    gltf.primitive["targets"] = [{"POSITION": 0}, {"POSITION": 0}]
    gltf.json["meshes"][0]["weights"] = [0.5, 0]
    sampler = {"input": gltf.accessor(times), "output": gltf.accessor(values), "interpolation": interpolation}
    channel = {"sampler": 0, "target": {"node": 0, "path": path}}
    gltf.json["animations"] = [{"name": "go", "samplers": [sampler], "channels": [channel]}]
    return gltf.load(folder)


def test_cubic_keys_of_morph_weights(tmp_path):
    model = animated(tmp_path, "weights", [0, 2], range(12), "CUBICSPLINE")
    (channel,) = model.clips[0].channels
    assert (model.clips[0].name, model.clips[0].duration, channel.target) == ("go", 2, "morph_weights")
    close(model.nodes[0].morph_weights, [0.5, 0])
    close(channel.values, [[2, 3], [8, 9]])
    close(channel.tangents, [[[0, 1], [4, 5]], [[6, 7], [10, 11]]])


def test_rotations_are_normalised_and_times_increase(tmp_path):
    (channel,) = animated(tmp_path, "rotation", [0, 1, 1], [[0, 0, 0, 2]] * 3, "STEP").clips[0].channels
    close(channel.values, [0, 0, 0, 1])
    assert channel.interpolation == "step" and (np.diff(channel.times) > 0).all()


def test_a_broken_channel_is_a_warning(tmp_path):
    model = animated(tmp_path, "scale", [0, 1], [[1, 1, 1]])
    assert model.clips[0].channels == () and "animation channel 'go: " in model.warnings[0]
