"""pygfx. It anti-aliases by drawing at twice the size."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pygfx as gfx
from rendercanvas.offscreen import RenderCanvas

from benchmarks import workloads as w


def _nodes(scene: Any, workload: w.Workload, geometry: Any, material: Any) -> Callable[[float], None]:
    hubs, leaves = [], []
    for position in workload.hub_positions():
        hubs.append(gfx.Group())
        hubs[-1].local.position = position
        scene.add(hubs[-1])
        for offset in workload.leaf_positions():
            leaves.append(gfx.Mesh(geometry, material))
            leaves[-1].local.position = offset
            hubs[-1].add(leaves[-1])

    def pose(time: float) -> None:
        for nodes, rate in ((hubs, w.HUB_SPIN), (leaves, w.LEAF_SPIN)):
            turn = np.array([0, math.sin(rate * time / 2), 0, math.cos(rate * time / 2)])
            for node in nodes:
                node.local.rotation = turn

    return pose


def _instances(scene: Any, workload: w.Workload, geometry: Any, material: Any) -> Callable[[float], None]:
    mesh = gfx.InstancedMesh(geometry, material, workload.hubs * workload.leaves)
    scene.add(mesh)

    def pose(time: float) -> None:
        mesh.instance_buffer.data["matrix"] = workload.world_matrices(time).swapaxes(1, 2)
        mesh.instance_buffer.update_full()

    return pose


def _light_the_yard(scene: Any, sun: Any) -> None:
    sun.intensity, sun.cast_shadow = math.pi * w.SUN, True
    sun.local.position = -30 * np.array(w.LIGHT_DIRECTION)
    sun.shadow.camera.width = sun.shadow.camera.height = 32
    sun.shadow.camera.depth_range = 1, 100
    scene.add(gfx.AmbientLight(intensity=math.pi * w.AMBIENT))
    for position in w.LAMP_POSITIONS:
        lamp = gfx.PointLight(intensity=math.pi * w.LAMP, distance=1000, decay=2)
        lamp.local.position = position
        scene.add(lamp)
    stone = gfx.MeshStandardMaterial(color=[w.FLOOR_COLOR] * 3, roughness=w.FLOOR_ROUGHNESS, metalness=0)
    positions, normals, triangles = w.floor_geometry()
    scene.add(gfx.Mesh(gfx.Geometry(positions=positions, normals=normals, indices=triangles), stone))
    for mesh in scene.iter(lambda node: isinstance(node, gfx.Mesh)):
        mesh.receive_shadow, mesh.cast_shadow = True, mesh.material is not stone


def build(name: str, variant: str) -> w.Frame:
    workload, scene, canvas = w.WORKLOADS[name], gfx.Scene(), RenderCanvas(size=w.SIZE, pixel_ratio=1)
    renderer = gfx.WgpuRenderer(canvas, pixel_ratio=1, ppaa="none")
    # Its field of view spans the mean of the width and the height.
    fov = 2 * math.atan(math.tan(math.radians(w.FOV) / 2) * (w.WIDTH + w.HEIGHT) / (2 * w.HEIGHT))
    camera = gfx.PerspectiveCamera(math.degrees(fov), w.WIDTH / w.HEIGHT, depth_range=(w.NEAR, w.FAR))
    camera.local.matrix = w.CAMERA_POSE
    sun = gfx.DirectionalLight(intensity=math.pi)
    sun.local.position = -np.array(w.LIGHT_DIRECTION)
    scene.add(sun)
    positions, normals, triangles = workload.geometry()
    geometry = gfx.Geometry(positions=positions, normals=normals, indices=triangles)
    material = gfx.MeshPhongMaterial(color=w.COLOR, shininess=4 * w.SHININESS, side="front")
    if workload.lit:
        material = gfx.MeshStandardMaterial(color=w.COLOR, roughness=w.ROUGHNESS, metalness=0, side="front")
    pose = (_nodes if variant == "nodes" else _instances)(scene, workload, geometry, material)
    if workload.lit:
        _light_the_yard(scene, sun)
    canvas.request_draw(lambda: renderer.render(scene, camera))

    def frame(time: float, smooth: bool) -> w.Array:
        pose(time)
        renderer.pixel_ratio = 2 if smooth else 1
        return np.asarray(canvas.draw())

    return frame
