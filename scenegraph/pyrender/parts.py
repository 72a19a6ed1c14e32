"""Lists what a picture shows, in the order of drawing."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from scenegraph.arrays import Array
from scenegraph.assets.material import Material
from scenegraph.geometry.mesh import Mesh
from scenegraph.gpu.passes.pyrender import Style
from scenegraph.pyrender.constants import RenderFlags
from scenegraph.pyrender.node import Node
from scenegraph.pyrender.primitive import Primitive
from scenegraph.pyrender.resources import drawable, material_keys, mesh_of
from scenegraph.pyrender.strokes import NORMALS_COLOR, normal_lines, wireframe

_BLACK = np.zeros(3)
_UNSHADED = RenderFlags.DEPTH_ONLY | RenderFlags.SEG
_NORMALS = RenderFlags.VERTEX_NORMALS | RenderFlags.FACE_NORMALS


class Request(NamedTuple):
    """What a call of `render` asks for. `token` stands for its renderer."""

    size: tuple[int, int]
    flags: int
    point_size: float
    seg_node_map: Mapping[Node, Any] | None
    token: object
    most_lights: int

    @property
    def lit(self) -> bool:
        return not self.flags & (_UNSHADED | RenderFlags.FLAT)


class Placed(NamedTuple):
    """A node that shows. It is `turned` if the winding of its front faces is reversed."""

    node: Node
    pose: Array
    turned: bool
    lights: tuple[int, ...]


@dataclass(eq=False)
class Part:
    """One mesh at some `poses`. Colours are linear."""

    mesh: Mesh
    material: Material
    color: Array
    emissive: Array = field(default_factory=lambda: _BLACK)
    style: Style = field(default_factory=Style)
    poses: Array = field(default_factory=lambda: np.eye(4)[None])
    turned: bool = False
    translucent: bool = False


@lru_cache(maxsize=64)
def _plain_material(**keys: Any) -> Material:
    return Material(**{"type": "unlit", "ignore_alpha": True, "line_width": 1.0, **keys})


def _material(**keys: Any) -> Material:
    """One with maps is not cached, as that would keep their images."""
    maps = {slot: keys.pop(slot) for slot in list(keys) if slot.endswith("texture")}
    return replace(_plain_material(**keys), **maps) if maps else _plain_material(**keys)


def _label_color(value: Any) -> Array:
    color = np.asarray(value, float).ravel()
    if len(color) not in (1, 3):
        raise ValueError(f"a colour in seg_node_map is one number or three, not {value!r:.60}.")
    return np.append(np.broadcast_to(color / 255, 3), 1)


def _as_wireframe(primitive: Primitive, flags: int) -> bool:
    if flags & (_UNSHADED | RenderFlags.ALL_WIREFRAME | RenderFlags.ALL_SOLID):
        return not flags & _UNSHADED and bool(flags & RenderFlags.ALL_WIREFRAME)
    return primitive.material.wireframe != bool(flags & RenderFlags.FLIP_WIREFRAME)


def _surface(primitive: Primitive, request: Request) -> Part:
    """All that does not depend on the node."""
    mesh, flags = mesh_of(primitive, request.token), request.flags
    if flags & _UNSHADED:
        material = _material(double_sided=False, point_size=request.point_size)
        return Part(mesh, material, np.ones(4), style=Style(painted=False))
    own = drawable(primitive.material)
    keys = material_keys(primitive, request.lit, request.token)
    both = own.doubleSided or bool(flags & RenderFlags.SKIP_CULL_FACES)
    material = _material(**keys, double_sided=both, point_size=request.point_size)
    has_alpha = own.baseColorFactor[3] < 1 or mesh.translucent
    has_alpha = bool(has_alpha or (material.texture is not None and material.texture.image.translucent))
    # pyrender multiplies by the emissive factor twice.
    emissive = own.emissiveFactor**2 if request.lit else _BLACK
    style = Style(blends=has_alpha and own.alphaMode == "BLEND")
    return Part(mesh, material, own.baseColorFactor, emissive, style, translucent=style.blends)


def _parts(placed: Placed, request: Request, clip_from_world: Array, surfaces: dict[Primitive, Part]) -> Iterator[Part]:
    flags = request.flags
    for primitive in placed.node.mesh.primitives if placed.node.mesh else ():
        surface = surfaces.get(primitive) or surfaces.setdefault(primitive, _surface(primitive, request))
        mesh, material, color = surface.mesh, surface.material, surface.color
        if flags & RenderFlags.SEG and request.seg_node_map is not None:
            color = _label_color(request.seg_node_map[placed.node])
        poses = placed.pose[None] if primitive.poses is None else placed.pose @ primitive.poses
        style = Style(placed.lights, *surface.style[1:])
        part = Part(mesh, material, color, surface.emissive, style, poses, placed.turned, surface.translucent)
        if mesh.corners == 3 and _as_wireframe(primitive, flags):
            for pose in poses:
                lines = wireframe(mesh, None if material.double_sided else clip_from_world @ pose, placed.turned)
                yield replace(part, mesh=lines, poses=pose[None])
        else:
            yield part
        if flags & _NORMALS and not flags & _UNSHADED:
            wanted = bool(flags & RenderFlags.VERTEX_NORMALS), bool(flags & RenderFlags.FACE_NORMALS)
            yield Part(normal_lines(mesh, *wanted), _material(), NORMALS_COLOR, poses=poses)


def parts_in_order(nodes: list[Placed], request: Request, clip_from_world: Array) -> list[list[Part]]:
    """Groups whose parts can be drawn together. Solid nodes come first and then translucent ones, each as given."""
    surfaces: dict[Primitive, Part] = {}
    solid: dict[object, list[Part]] = {}
    translucent: list[list[Part]] = []
    for placed in nodes:
        parts = _parts(placed, request, clip_from_world, surfaces)
        shown = [part for part in parts if len(part.poses) and len(part.mesh.indices)]
        if any(part.translucent for part in shown):
            translucent += [[part] for part in shown]
        else:
            for part in shown:
                solid.setdefault((part.mesh, id(part.material), part.style), []).append(part)
    return [*solid.values(), *translucent]
