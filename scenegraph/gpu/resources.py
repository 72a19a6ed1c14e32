"""What the passes hand to each other."""

from typing import Any, NamedTuple

from scenegraph.arrays import Array
from scenegraph.gpu.bindings import Binding
from scenegraph.gpu.flags import Flag
from scenegraph.gpu.graph import Resource
from scenegraph.gpu.targets import Target


class LightShadows(NamedTuple):
    """One light's maps: their first row, whether they make a cube, and the distances at which cascades end."""

    first: int
    cube: bool
    cascade_ends: list[float]


class ShadowMaps(NamedTuple):
    """`lights` goes by a light's place in the snapshot."""

    atlas: Target
    rows: Array
    lights: dict[int, LightShadows]


class Lighting(NamedTuple):
    """What any shader that lights a surface takes."""

    flags: Flag
    generated: tuple[str, ...]
    bindings: tuple[Binding, ...]


SHADOW_MAPS = Resource[ShadowMaps]("shadow maps")
OCCLUSION = Resource[Target]("share of the sky that is open")
TRANSMISSION = Resource[Target]("picture of what is behind glass")
SEGMENTS = Resource[list[tuple[Any, int, bool]]]("buffers of edges, their counts, and whether they are of glass")
EDGES = Resource[Target]("edges, premultiplied")
ON_TOP = Resource[Target]("surfaces that are drawn over everything, premultiplied")
LIGHTING = Resource[Lighting]("lighting")
DEPTH = Resource[Target]("depth of the opaque surfaces")
GBUFFER = Resource[dict[str, Target]]("G-buffer")
SCENE = Resource[Target]("opaque surfaces, lit and premultiplied")
LAYERS = Resource[Target]("translucent surfaces, blended and premultiplied")
PICTURE = Resource[Target]("finished picture")
GROUND_TRUTH = Resource[dict[str, Target]]("ground truth")
