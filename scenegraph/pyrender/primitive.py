"""Vertices with one material."""

from typing import Any

import numpy as np

from scenegraph.arrays import Array
from scenegraph.pyrender.attributes import Bounded, Checked, instance_of, within
from scenegraph.pyrender.constants import GLTF, BufFlags
from scenegraph.pyrender.material import Material, MetallicRoughnessMaterial
from scenegraph.pyrender.utils import format_color_array

_OPTIONAL_STREAMS = {
    "normals": BufFlags.NORMAL,
    "tangents": BufFlags.TANGENT,
    "texcoord_0": BufFlags.TEXCOORD_0,
    "texcoord_1": BufFlags.TEXCOORD_1,
    "color_0": BufFlags.COLOR_0,
    "joints_0": BufFlags.JOINTS_0,
    "weights_0": BufFlags.WEIGHTS_0,
}
GEOMETRY = ("positions", "indices", "mode", "normals", "tangents", "texcoord_0", "color_0")


def _floats(value: Any) -> Array:
    return np.ascontiguousarray(value, np.float32)


def _indices(value: Any) -> Array:
    """pyrender keeps floats, which lose indices past 2**24."""
    indices = np.ascontiguousarray(value)
    return indices if indices.dtype.kind in "iu" else _floats(indices)


def _poses(value: Any) -> Array:
    poses = _floats(value)
    if poses.ndim not in (2, 3) or poses.shape[-2:] != (4, 4):
        raise ValueError(f"must have the shape (n, 4, 4), not {poses.shape}.")
    return poses.reshape(-1, 4, 4)


def _material(value: Any) -> Material:
    return MetallicRoughnessMaterial() if value is None else instance_of(Material)(value)


class _PerVertex(Checked[Array | None]):
    """A row for each vertex. Texture coordinates may have more columns than are kept."""

    def __init__(self, columns: int) -> None:
        super().__init__(_floats, optional=True)
        self._columns = columns

    def __set__(self, instance: Any, value: Any) -> None:
        if value is not None:
            value, shape = _floats(value), (len(instance.positions), self._columns)
            value = value[:, :2] if self._columns == 2 == value.ndim else value
            if value.shape != shape:
                raise ValueError(f"Primitive.{self._name}: must have the shape {shape}, not {value.shape}.")
        super().__set__(instance, value)


class Primitive(Bounded):
    """`mode` is one of `GLTF`'s, and triangles by default. It is drawn once for each of `poses`, if there are any.

    Texture coordinate (0, 0) is an image's bottom left. `color_0` is linear, and multiplies the lit colour.
    Skinning and morph targets are kept and, as in pyrender, move nothing.
    """

    positions = Checked(_floats)
    normals = _PerVertex(3)
    tangents = _PerVertex(4)
    texcoord_0 = _PerVertex(2)
    texcoord_1 = _PerVertex(2)
    indices = Checked[Array | None](_indices, optional=True)
    material = Checked(_material)
    mode = Checked(lambda value: int(within(GLTF.POINTS, GLTF.TRIANGLE_FAN)(int(value))))
    poses = Checked[Array | None](_poses, optional=True)
    _revision = 0

    def __init__(
        self,
        positions: Any,
        normals: Any = None,
        tangents: Any = None,
        texcoord_0: Any = None,
        texcoord_1: Any = None,
        color_0: Any = None,
        joints_0: Any = None,
        weights_0: Any = None,
        indices: Any = None,
        material: Material | None = None,
        mode: int | None = None,
        targets: Any = None,
        poses: Any = None,
    ) -> None:
        self.positions, self.normals, self.tangents = positions, normals, tangents
        self.texcoord_0, self.texcoord_1, self.color_0 = texcoord_0, texcoord_1, color_0
        self.joints_0, self.weights_0, self.targets = joints_0, weights_0, targets
        self.indices, self.material, self.poses = indices, material, poses
        self.mode = GLTF.TRIANGLES if mode is None else mode

    def __setattr__(self, name: str, value: Any) -> None:
        super().__setattr__(name, value)
        if name in GEOMETRY:
            self._revision += 1

    @property
    def color_0(self) -> Array | None:
        """RGBA for each vertex."""
        return self._color_0

    @color_0.setter
    def color_0(self, value: Any) -> None:
        self._color_0 = None if value is None else format_color_array(value, (len(self.positions), 4))

    @property
    def bounds(self) -> Array:
        """As in pyrender, `poses` move the box and do not turn it."""
        if not self.positions.size:
            return np.zeros((2, 3), np.float32)
        box = np.array([self.positions.min(0), self.positions.max(0)])
        if self.poses is None or not len(self.poses):
            return box
        return box + np.array([self.poses[:, :3, 3].min(0), self.poses[:, :3, 3].max(0)])

    @property
    def buf_flags(self) -> int:
        """The `BufFlags` of what its vertices have."""
        return sum(flag for name, flag in _OPTIONAL_STREAMS.items() if getattr(self, name) is not None)

    @property
    def is_transparent(self) -> bool:
        """Whether its material or any of its vertices is."""
        return self.material.is_transparent or (self.color_0 is not None and bool((self.color_0[:, 3] != 1).any()))

    def delete(self) -> None:
        """The next picture reads its arrays again. The GPU's copy goes by itself, when the primitive does."""
        self._revision += 1

    # Programs call these to make pyrender notice an array that they changed in place.
    _unbind = _remove_from_context = _add_to_context = delete
