"""The objects that a tree's columns hold, and the numbers that stand for kinds of things."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol, Self

from scenegraph.arrays import Array
from scenegraph.assets.material import Material
from scenegraph.assets.model import Part, Skin
from scenegraph.problems import Location

# The column `light`.
AMBIENT, DIRECTIONAL, POINT, SPOT, AREA = range(1, 6)
LIGHT_NUMBERS = {"ambient": AMBIENT, "directional": DIRECTIONAL, "point": POINT, "spot": SPOT, "area": AREA}
# The column `aim`, whose positive values are the rows of targets.
AIM_AT_POINT, AIM_UNRESOLVED = -1, -2


@dataclass(frozen=True, eq=False)
class MaterialInstance:
    """A node's material. The fields in `varying` differ between copies or with time, and stand in columns.

    Those in `adjusted` do too, but come from a model's `adjust`.
    """

    material: Material
    color: tuple[float, ...] | None
    opacity: float
    emissive: tuple[float, ...]
    emissive_intensity: float
    varying: frozenset[str] = frozenset()
    adjusted: frozenset[str] = frozenset()

    @classmethod
    def of(cls, material: Material) -> Self:
        plain = replace(material, color=None, opacity=1.0, emissive=(0.0, 0.0, 0.0), emissive_intensity=1.0)
        color = None if material.color is None else (*material.color, 1.0)
        return cls(plain, color, material.opacity, material.emissive, material.emissive_intensity)


@dataclass(frozen=True, eq=False)
class Rig:
    """The joints of a skin. `joint_keys` has a row for each copy of the model, chosen by the column `model_slot`."""

    skin: Skin
    joint_keys: Array


class Motion(Protocol):
    """How a mesh follows time."""

    def streams(self, time: float) -> dict[str, Array | None]:
        """Those that change, for `Mesh.update`."""

    def values(self, time: float) -> Array | None:
        """The numbers for a colour map, with no need to build the mesh."""


@dataclass(frozen=True, eq=False)
class Shape:
    """What a node draws. Its parts' own materials give way only to a material at `shape_level` or below."""

    parts: tuple[Part, ...]
    rig: Rig | None = None
    morph_column: str | None = None
    smoothing: Array | None = None  # once `set_vertices` has made it one node's own: which vertices share a normal
    motions: tuple[Motion, ...] = ()  # one for each part, whose mesh is then this scene's own

    @property
    def movable(self) -> bool:
        """Whether its mesh is updated in place."""
        return self.smoothing is not None or bool(self.motions)

    @cached_property
    def materials(self) -> list[MaterialInstance | None]:
        return [None if part.material is None else MaterialInstance.of(part.material) for part in self.parts]


@dataclass(frozen=True, eq=False)
class CameraKind:
    """`given` names the columns under `camera.` that hold this camera's values."""

    type: str
    given: frozenset[str]
    location: Location | None
    imported: bool = False
    aspect: float | None = None  # the shape of its picture, where no size is given
    fisheye: bool = False


@dataclass(frozen=True, eq=False)
class FrustumOf:
    """The camera of a `frustum` mesh. `size` is that of the picture, for a camera that has no size of its own."""

    reference: str
    size: tuple[int, int] | None
    location: Location | None


@dataclass(frozen=True, eq=False)
class Aim:
    """Where a `look_at` was written."""

    location: Location | None
