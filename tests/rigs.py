"""Small moving models, whose poses are easy to work out."""

import numpy as np
from importers.building import Gltf, joint, link, robot, write

_QUARTER_TURN = [0, 0, 0.5**0.5, 0.5**0.5]


def bending_triangle(folder):
    """Over two seconds, a bone turns the corner (1, 0, 0) a quarter about Z, and a morph lifts (0, 1, 0) by 2 in Z."""
    model = Gltf()
    root, accessor = model.json, model.accessor
    primitive = root["meshes"][0]["primitives"][0]
    primitive["attributes"]["JOINTS_0"] = accessor([[0] * 4, [1, 0, 0, 0], [0] * 4], "u1")
    primitive["attributes"]["WEIGHTS_0"] = accessor([[1, 0, 0, 0]] * 3)
    primitive["targets"] = [{"POSITION": accessor([[0, 0, 0], [0, 0, 0], [0, 0, 2]])}]
    root["nodes"] = [{"name": "skin", "mesh": 0, "skin": 0}, {"name": "hip", "children": [2]}, {"name": "bone"}]
    root["scenes"], root["skins"] = [{"nodes": [0, 1]}], [{"joints": [1, 2]}]
    times = accessor([[0], [2]])
    outputs = accessor([[0, 0, 0, 1], _QUARTER_TURN]), accessor([[0], [1]])
    targets = {"node": 2, "path": "rotation"}, {"node": 0, "path": "weights"}
    root["animations"] = [
        {
            "name": "bend",
            "samplers": [{"input": times, "output": output} for output in outputs],
            "channels": [{"sampler": k, "target": target} for k, target in enumerate(targets)],
        }
    ]
    return str(write(folder / "bending.glb", model.glb()))


def bent_corners(time):
    angle = np.pi / 4 * time
    return np.array([[0, 0, 0], [np.cos(angle), np.sin(angle), 0], [0, 1, time]])


def gripper(folder):
    """`arm` turns about Z, 2 along it `left` slides along Y, and `right` mirrors `left`."""
    along_y = '<origin xyz="2 0 0"/><axis xyz="0 1 0"/><limit lower="-1" upper="1"/>'
    text = robot(
        *map(link, ("base", "arm", "left", "right")),
        joint("turn", "revolute", "base", "arm", '<axis xyz="0 0 1"/><limit lower="0" upper="2"/>'),
        joint("open", "prismatic", "arm", "left", along_y),
        joint("follow", "prismatic", "arm", "right", along_y + '<mimic joint="open" multiplier="-1"/>'),
    )
    return str(write(folder / "gripper.urdf", text))
