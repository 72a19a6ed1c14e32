"""A scene at one time, in world space. It is plain data and knows no camera; `view.py` adds one.

An *item* is one mesh of one visible node. Parts of a snapshot that have not changed are the same objects
as in the last one, so a renderer can key its caches on their identity.
"""

from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from scenegraph.arrays import Array
from scenegraph.assets.environment import Environment
from scenegraph.assets.material import EdgeStyle, Material
from scenegraph.assets.photograph import Photograph
from scenegraph.geometry.mesh import Mesh
from scenegraph.posing.placements import Placements

if TYPE_CHECKING:
    from scenegraph.posing.annotations.captions import Captions
    from scenegraph.posing.annotations.overlays import PosedOverlay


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


@dataclass(frozen=True, eq=False)
class Lights:
    """A row for each light. Colours are sRGB; angles are degrees; a `range` of 0 is endless.

    Lights that are `on_camera` are given in the eye space of whichever camera looks, and not in world space.
    """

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
    angle: Array  # across a directional light's source
    radius: Array
    sides: Array  # (lights, 2, 3): from the middle of an area light to two of its sides
    on_camera: bool = False

    @property
    def sized(self) -> Array:
        """Which lights are no mere point or direction."""
        return (self.angle + self.radius > 0) | self.sides.any((1, 2))

    @classmethod
    def dark(cls, count: int) -> Self:
        """All zeros, for `replace` to fill in."""
        shapes = {"sides": (2, 3), **dict.fromkeys(("color", "position", "direction", "attenuation"), (3,))}
        columns: dict[str, Any] = {
            each.name: np.zeros((count, *shapes.get(each.name, ()))) for each in fields(cls)[:-1]
        }
        return cls(**columns)


@dataclass(frozen=True)
class EnvironmentLight:
    """Image-based light. `map_from_world` turns a direction into the image's frame, where +Y is up.

    The default rig's is `pbr_only`: those materials take it in place of the rig's ambient light. It is also
    `on_camera`, as for `Lights`.
    """

    image: Environment
    intensity: float
    map_from_world: Array
    background: bool = False
    pbr_only: bool = False
    on_camera: bool = False


@dataclass(frozen=True)
class Occlusion:
    """A `radius` that is `automatic` shrinks where it would fill the view. `points` are shaded by their depth too."""

    radius: float
    automatic: bool
    strength: float
    points: bool


@dataclass(frozen=True, eq=False)
class Snapshot:
    """Valid until its scene is posed again.

    With a `level` direction, what is `on_camera` turns with the camera about that, and does not tilt.
    `rim` is how much darker a surface gets as it turns from the eye.
    """

    meshes: list[Mesh]
    surfaces: Surfaces
    tints: Tints
    placements: Placements
    lights: Lights
    environment: EnvironmentLight | None
    background: tuple[float, ...]
    exposure: float
    tone_mapping: str
    color_space: str
    antialias: str
    pixel_ratio: float = 1.0
    occlusion: Occlusion | None = None
    edges: EdgeStyle = EdgeStyle(False, (0.0, 0.0, 0.0, 1.0), 1.5, 30.0)
    level: Array | None = None
    rim: float = 0.0
    photograph: Photograph | None = None  # in place of `background`, which then colours only its bars
    captions: "Captions | None" = None
    overlays: tuple["PosedOverlay", ...] = ()

    @property
    def has_text(self) -> bool:
        """Captions and overlays are no renderer's business: `output/text_layer.py` lays them on its picture."""
        return self.captions is not None or bool(self.overlays)
