"""Turns a scene into a snapshot and a view, and has the process's one rasterizer draw them."""

from dataclasses import dataclass
from itertools import compress
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from scenegraph.adapter_choice import BEST_ADAPTER
from scenegraph.arrays import Array
from scenegraph.geometry.mesh import Mesh
from scenegraph.geometry.projection import Camera
from scenegraph.gpu.device import Device, open_device
from scenegraph.gpu.passes.pyrender import DEPTH, PASSES, PyrenderSnapshot
from scenegraph.gpu.rasterizer import Rasterizer
from scenegraph.output.table import OUTPUTS
from scenegraph.posing.placements import Placements
from scenegraph.posing.projector import Projector
from scenegraph.posing.snapshot import Lights, Surfaces, Tints
from scenegraph.posing.view import View
from scenegraph.problems import SceneError, warn
from scenegraph.pyrender.constants import RenderFlags
from scenegraph.pyrender.lens import optics_of
from scenegraph.pyrender.lighting import lights_of, reaching
from scenegraph.pyrender.node import Node
from scenegraph.pyrender.parts import Part, Placed, Request, parts_in_order
from scenegraph.pyrender.scene import Scene

__all__ = ["Request", "draw"]
_ALL_FLAGS = 2 * RenderFlags.SEG - 1
_LEAST_ALPHA = 1e-6  # the renderer skips what has none, and pyrender's still hides what is drawn after it


@dataclass(eq=False)
class _Kept:
    """From a scene's last picture. While its parts are the same, so are the renderer's batches."""

    key: object = None
    surfaces: Surfaces | None = None


_rasterizers: dict[Device, Rasterizer] = {}
_kept: WeakKeyDictionary[Scene, _Kept] = WeakKeyDictionary()


def _turned(scene: Scene) -> set[Node | None]:
    """The nodes whose faces are turned, by their own pose or by those above."""
    turned: set[Node | None] = set()
    for node, parent in scene._parents.items():
        if node._turns_faces != (parent in turned):
            turned.add(node)
    return turned


def _shown_nodes(scene: Scene, request: Request, poses: dict[Node, Array]) -> list[Node]:
    nodes = [node for node in poses if node in scene.mesh_nodes and node.mesh is not None and node.mesh.is_visible]
    if not request.flags & RenderFlags.SEG:
        return nodes
    if request.seg_node_map is None:
        raise ValueError("RenderFlags.SEG needs a seg_node_map, which gives the colour of each node to draw.")
    return [node for node in nodes if node in request.seg_node_map]


def _surfaces(groups: list[list[Part]], kept: _Kept) -> tuple[list[Mesh], Surfaces]:
    """Each group has a mesh and a material of its own number, which keeps the batches in order."""
    meshes, materials = [group[0].mesh for group in groups], [group[0].material for group in groups]
    counts = [sum(len(part.poses) for part in group) for group in groups]
    if kept.surfaces is None or kept.key != (meshes, materials, counts):
        numbers = np.repeat(np.arange(len(groups)), counts)
        kept.key = meshes, materials, counts
        kept.surfaces = Surfaces(np.arange(len(numbers)), numbers, numbers, materials, np.ones(len(numbers), bool))
    return meshes, kept.surfaces


def _view(scene: Scene, request: Request, kept: _Kept) -> View:
    poses, turned, camera_node, flags = scene._world_poses(), _turned(scene), scene.main_camera_node, request.flags
    if camera_node is None or camera_node.camera is None:
        raise ValueError("the scene has no camera to draw from. Add one: scene.add(PerspectiveCamera(yfov=1.0)).")
    projection = camera_node.camera.get_projection_matrix(width=request.size[0], height=request.size[1])
    nodes = _shown_nodes(scene, request, poses)
    # A fit that diverges gives such poses. pyrender draws the rest, and a long run must not end on one picture.
    finite: Any = np.isfinite([poses[node] for node in (camera_node, *nodes)]).all((1, 2))
    if not finite.all():
        warn(None, f"{'a mesh' if finite[0] else 'the scene'} is left out of the picture: a pose is not finite.")
        nodes = list(compress(nodes, finite[1:] & finite[0]))
    optics = optics_of(projection, poses[camera_node] if finite[0] else np.eye(4))
    lights = lights_of(scene, poses, flags) if request.lit and finite[0] else Lights.dark(0)
    origins = np.array([poses[node][:3, 3] for node in nodes]).reshape(-1, 3)
    placed = [
        Placed(node, poses[node], (node in turned) != (camera_node in turned), near)
        for node, near in zip(nodes, reaching(lights, origins, request.most_lights), strict=True)
    ]
    far_first = np.argsort(-np.linalg.norm(origins - optics.pose[:3, 3], axis=1), kind="stable")
    clip_from_world = optics.lens.clip_from_eye @ np.linalg.inv(optics.pose)
    groups = parts_in_order([placed[k] for k in far_first], request, clip_from_world)
    meshes, surfaces = _surfaces(groups, kept)
    parts = [part for group in groups for part in group]

    def for_each_item(values: list[Array] | list[bool], *shape: int) -> Array:
        return np.repeat(np.reshape(values, (-1, *shape)), [len(part.poses) for part in parts], 0)

    colors, emissive = for_each_item([p.color for p in parts], 4), for_each_item([p.emissive for p in parts], 3)
    colors[:, 3] = np.maximum(colors[:, 3], _LEAST_ALPHA)
    world = np.concatenate([np.zeros((0, 4, 4)), *(part.poses for part in parts)])[:, :3].transpose(1, 2, 0)
    placements = Placements(world, surfaces.node, None, meshes, surfaces.mesh, surfaces.node[:0])
    try:
        eye, lens = Projector(placements).project(optics.pose, optics.lens)
    except SceneError:
        raise ValueError("a node's pose is not finite, or takes its mesh farther than 1e30.") from None
    eye.mirrored = for_each_item([part.turned for part in parts]).astype(bool)
    segmented = flags & RenderFlags.SEG
    snapshot = PyrenderSnapshot(
        meshes,
        surfaces,
        Tints(colors, emissive, np.ones(len(colors))),
        placements,
        lights,
        environment=None,
        background=(0.0, 0.0, 0.0, 1.0) if segmented else tuple(np.clip(scene.bg_color, 0, 1).tolist()),
        exposure=1.0,
        tone_mapping="none",
        color_space="linear",
        antialias="none" if segmented else "msaa",
        styles=[group[0].style for group in groups],
        ambient=scene.ambient_light,
        depth_mapping=(optics.depth_scale, optics.depth_offset),
    )
    return View(snapshot, Camera(optics.pose, lens, request.size), eye)


def draw(scene: Scene, request: Request) -> tuple[Array, Array] | Array:
    """What `OffscreenRenderer.render` returns."""
    if not isinstance(scene, Scene):
        raise TypeError(f"render needs a scenegraph.pyrender.Scene, not {type(scene)}.")
    if unknown := request.flags & ~_ALL_FLAGS:
        raise ValueError(f"the flags include {unknown}, which is none of RenderFlags.")
    if min(request.size) < 1 or not request.point_size > 0:
        raise ValueError(f"the viewport {request.size} and the point size {request.point_size} must be more than 0.")
    device = open_device(BEST_ADAPTER)
    with device.using():  # which also guards what this package keeps
        rasterizer = _rasterizers.get(device) or _rasterizers.setdefault(device, Rasterizer(device, PASSES))
        kept = _kept.setdefault(scene, _Kept())
        outputs = [DEPTH] if request.flags & RenderFlags.DEPTH_ONLY else [OUTPUTS["color"], DEPTH]
        arrays = rasterizer.render(kept, _view(scene, request, kept), outputs)
    depth = np.ascontiguousarray(arrays["depth"][::-1])
    if "color" not in arrays:
        return depth
    if request.flags & RenderFlags.RGBA:
        return np.ascontiguousarray(arrays["color"][::-1]), depth
    return np.stack([arrays["color"][::-1, :, channel] for channel in range(3)], 2), depth
