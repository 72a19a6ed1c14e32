"""pyrender. It always takes 4 samples, and has only a metallic-roughness material."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pyrender

from benchmarks import workloads as w


def _nodes(scene: Any, workload: w.Workload, make_mesh: Callable[..., Any]) -> Callable[[float], None]:
    mesh, hubs, leaves = make_mesh(), [], []
    for position in workload.hub_positions():
        hubs.append(pyrender.Node(translation=position))
        scene.add_node(hubs[-1])
        for offset in workload.leaf_positions():
            leaves.append(pyrender.Node(mesh=mesh, translation=offset))
            scene.add_node(leaves[-1], parent_node=hubs[-1])

    def pose(time: float) -> None:
        for nodes, rate in ((hubs, w.HUB_SPIN), (leaves, w.LEAF_SPIN)):
            turn = np.array([0, math.sin(rate * time / 2), 0, math.cos(rate * time / 2)])
            for node in nodes:
                node.rotation = turn

    return pose


def _instances(scene: Any, workload: w.Workload, make_mesh: Callable[..., Any]) -> Callable[[float], None]:
    node = scene.add(make_mesh())

    def pose(time: float) -> None:
        node.mesh = make_mesh(workload.world_matrices(time))  # it uploads a mesh's poses only once

    return pose


def _light_the_yard(scene: Any) -> None:
    np.infty = np.inf  # type: ignore[attr-defined]  # its shadows use this name, which NumPy 2 dropped
    scene.ambient_light = np.full(3, w.AMBIENT)
    for position in w.LAMP_POSITIONS:
        scene.add(pyrender.PointLight(intensity=math.pi * w.LAMP), pose=w.looking_along((0, 0, -1), position))
    stone = pyrender.MetallicRoughnessMaterial(
        baseColorFactor=[*[w.FLOOR_COLOR**2.2] * 3, 1.0], metallicFactor=0.0, roughnessFactor=w.FLOOR_ROUGHNESS
    )
    positions, normals, triangles = w.floor_geometry()
    scene.add(pyrender.Mesh([pyrender.Primitive(positions, normals, indices=triangles, material=stone)]))


def build(name: str, variant: str) -> w.Frame:
    workload, scene = w.WORKLOADS[name], pyrender.Scene(bg_color=(0.0, 0.0, 0.0, 1.0))
    scene.add(pyrender.PerspectiveCamera(math.radians(w.FOV), w.NEAR, w.FAR), pose=w.CAMERA_POSE)
    sun = pyrender.DirectionalLight(intensity=math.pi * (w.SUN if workload.lit else 1))
    scene.add(sun, pose=w.looking_along(w.LIGHT_DIRECTION))
    if workload.lit:
        _light_the_yard(scene)
    positions, normals, triangles = workload.geometry()
    clay = pyrender.MetallicRoughnessMaterial(
        baseColorFactor=[*(c**2.2 for c in w.COLOR), 1.0], metallicFactor=0.0, roughnessFactor=w.ROUGHNESS
    )

    def make_mesh(poses: w.Array | None = None) -> Any:
        return pyrender.Mesh([pyrender.Primitive(positions, normals, indices=triangles, material=clay, poses=poses)])

    pose = (_nodes if variant == "nodes" else _instances)(scene, workload, make_mesh)
    renderer = pyrender.OffscreenRenderer(*w.SIZE)

    def frame(time: float, smooth: bool) -> w.Array:
        pose(time)
        return renderer.render(scene, pyrender.RenderFlags.SHADOWS_DIRECTIONAL * workload.lit)[0]

    return frame
