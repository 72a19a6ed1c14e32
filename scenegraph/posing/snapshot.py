"""All that a renderer needs to draw a scene at one time. It is plain data, and the only thing that one reads.

An *item* is one mesh of one visible node. Parts of a snapshot that have not changed are the same objects
as in the last one, so a renderer can key its caches on their identity.
"""

from dataclasses import dataclass

from scenegraph.arrays import Array
from scenegraph.assets.environment import Environment
from scenegraph.assets.material import Material
from scenegraph.geometry.mesh import Mesh
from scenegraph.geometry.projection import Camera, Lens


@dataclass(frozen=True, eq=False)
class Surfaces:
    """For each item: its node, and which mesh and material it has. A material's tint is in `Tints`."""

    node: Array
    mesh: Array
    material: Array
    materials: list[Material]
    casts_shadow: Array


@dataclass(frozen=True, eq=False)
class Tints:
    """For each item: sRGB `color` with its final alpha, sRGB `emissive`, and what that is multiplied by."""

    color: Array
    emissive: Array
    emissive_intensity: Array


@dataclass(eq=False)
class EyeSpace:
    """Each item as the camera sees it. Items are the last axis, and arrays are float32.

    `modelview` (3, 4) takes a mesh's `positions` to eye space; `normal` (3, 3) is its inverse transpose, times
    some positive number. `centre` is the middle of the mesh's box, and `halves` its half sides, before
    `modelview`. `nearest` and `farthest` bound the distance of what is `in_view`.
    When only the items in `moving` change, this object is kept and its `revision` counts up.
    """

    modelview: Array
    normal: Array
    mirrored: Array
    centre: Array
    halves: Array
    in_view: Array
    nearest: Array
    farthest: Array
    moving: Array
    revision: int = 0


@dataclass(frozen=True, eq=False)
class Lights:
    """In eye space, with a row for each light. Colours are sRGB; angles are degrees; a `range` of 0 is endless."""

    kind: Array  # as in `graph.contents`, in rising order
    color: Array
    intensity: Array
    position: Array
    direction: Array
    attenuation: Array
    range: Array
    cutoff: Array
    inner_cutoff: Array
    exponent: Array
    shadows: Array


@dataclass(frozen=True)
class Sky:
    """Image-based light. `map_from_eye` turns a direction into the image's frame, where +Y is up.

    The default rig's sky is `pbr_only`: those materials take it in place of the rig's ambient light.
    """

    environment: Environment
    intensity: float
    map_from_eye: Array
    background: bool = False
    pbr_only: bool = False


@dataclass(frozen=True, eq=False)
class Snapshot:
    """Valid until its scene is posed again. `lens` has its near and far planes settled."""

    meshes: list[Mesh]
    surfaces: Surfaces
    tints: Tints
    eye: EyeSpace
    camera: Camera
    lens: Lens
    lights: Lights
    sky: Sky | None
    background: tuple[float, ...]
    exposure: float
    tone_mapping: str
    color_space: str
    antialias: str
