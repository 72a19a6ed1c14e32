"""What every importer gives: a tree of nodes in the file's own coordinates."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from scenegraph.arrays import Array
from scenegraph.assets.material import Material
from scenegraph.geometry.mesh import Mesh


@dataclass(frozen=True, eq=False)
class Deformation:
    """Per-vertex data that bends a mesh: morph targets act first, then the skin."""

    joints: Array | None = None  # (vertices, influences) indices into the node's `Skin.joints`
    weights: Array | None = None  # (vertices, influences), each row summing to 1
    morph_positions: Array | None = None  # (targets, vertices, 3) offsets
    morph_normals: Array | None = None
    morph_tangents: Array | None = None


@dataclass(frozen=True, eq=False)
class Part:
    """One mesh in one material. With no material, the scene's inherited or default one serves.

    `properties` are a point cloud's named columns, such as "intensity": a float for each vertex, unpacked when used.
    """

    mesh: Mesh
    material: Material | None = None
    deformation: Deformation | None = None
    properties: Mapping[str, Array] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Skin:
    joints: Array  # indices into `Model.nodes`
    inverse_binds: Array  # (joints, 4, 4)


@dataclass(frozen=True)
class ModelCamera:
    """Perspective with a vertical `fov` in degrees, or orthographic with a `height`. `aspect` is width over height."""

    fov: float | None = None
    height: float | None = None
    near: float | None = None
    far: float | None = None
    aspect: float | None = None


@dataclass(frozen=True)
class ModelLight:
    """Shines along the node's −Z, with inverse-square falloff. Colour, intensity and angles are the language's."""

    type: Literal["directional", "point", "spot"]
    color: tuple[float, float, float] = (1.0, 1.0, 1.0)
    intensity: float = 1.0
    range: float | None = None
    cutoff: float = 45.0
    inner_cutoff: float = 0.0


@dataclass(frozen=True, eq=False)
class Joint:
    """Moves its node after the node's own transform, about or along a unit axis. Values are degrees or lengths.

    The axis passes through `anchor`, in the node's frame. The node's own transform is its pose at the value `rest`.
    A mimic joint's value is `multiplier` times that of the joint it `follows`, plus `offset`, in those units.
    """

    name: str
    sliding: bool
    axis: Array
    limits: tuple[float, float] | None = None
    follows: str | None = None
    multiplier: float = 1.0
    offset: float = 0.0
    anchor: Array = field(default_factory=lambda: np.zeros(3))
    rest: float = 0.0


@dataclass(eq=False)
class ModelNode:
    """The local matrix is T · `rotation` · S, where `rotation` is 3×3 and may hold a shear.

    Names need not be unique. With `instances`, (n, 4, 4), the parts are drawn once under each of those matrices.
    """

    name: str
    parent: int = -1
    translation: Array = field(default_factory=lambda: np.zeros(3))
    rotation: Array = field(default_factory=lambda: np.eye(3))
    scale: Array = field(default_factory=lambda: np.ones(3))
    parts: tuple[Part, ...] = ()
    instances: Array | None = None
    camera: ModelCamera | None = None
    light: ModelLight | None = None
    skin: Skin | None = None
    morph_weights: Array | None = None
    joints: tuple[Joint, ...] = ()  # each moves the axes of those after it
    visible: bool = True


@dataclass(frozen=True, eq=False)
class Channel:
    """Keys for one property of one node. `values` is (keys, width); rotations are xyzw.

    A cubic channel has `tangents`, (keys, 2, width): the slope per second into and out of each key.
    """

    node: int
    target: Literal["translation", "rotation", "scale", "morph_weights"]
    interpolation: Literal["step", "linear", "cubic"]
    times: Array
    values: Array
    tangents: Array | None = None


@dataclass(frozen=True, eq=False)
class Clip:
    name: str
    channels: tuple[Channel, ...]

    @property
    def duration(self) -> float:
        return max((float(channel.times[-1]) for channel in self.channels), default=0.0)


@dataclass(eq=False)
class Model:
    """Parents come before their children. `up` is the file's up axis, or None for a format that has none."""

    nodes: list[ModelNode]
    up: str | None = None
    clips: list[Clip] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def free_joints(self) -> list[Joint]:
        """Those that take a value of their own."""
        return [joint for node in self.nodes for joint in node.joints if joint.follows is None]
