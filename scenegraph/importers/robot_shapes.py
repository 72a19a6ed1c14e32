"""The primitives that robots are made of, and how a collision shape looks."""

from functools import lru_cache

from scenegraph.assets.material import Material
from scenegraph.geometry import shapes
from scenegraph.geometry.mesh import Mesh
from scenegraph.geometry.transforms import turn_up

COLLISION_MATERIAL = Material(color=(1.0, 0.45, 0.1), opacity=0.35)
_SEGMENTS = 48


@lru_cache(maxsize=64)
def unit_shape(kind: str, straight_part: float = 0) -> Mesh:
    """Of radius 1 about Z. Only a capsule cannot be scaled to its length, and takes that in radii."""
    if kind == "box":
        upright = shapes.box()
    elif kind == "capsule":
        upright = shapes.capsule(straight_part, _SEGMENTS)
    else:
        upright = shapes.sphere(_SEGMENTS) if kind == "sphere" else shapes.cylinder(_SEGMENTS)
    return shapes.turned(upright, turn_up("y", "z"))
