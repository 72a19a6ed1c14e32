"""Turns a camera's matrix and pose, whatever they are, into the lens and the rigid pose of a view."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from scenegraph.arrays import Array
from scenegraph.geometry.projection import Lens
from scenegraph.geometry.transforms import affine, facing

_LEAST_NEAR = 1e-3


@dataclass(frozen=True)
class MatrixLens(Lens):
    """It projects by `clip_from_eye`, whose depth runs from −1 to 1. The other fields only roughly describe that."""

    clip_from_eye: Array = field(default_factory=lambda: np.eye(4), compare=False)

    def window(self, left: float, right: float, top: float, bottom: float) -> Self:
        width, height = right - left, bottom - top
        crop = np.diag([1 / width, 1 / height, 1, 1])
        crop[:2, 3] = (1 - left - right) / width, (top + bottom - 1) / height
        return replace(super().window(left, right, top, bottom), clip_from_eye=crop @ self.clip_from_eye)

    def matrix(self, depth_at_near: float = 0) -> Array:
        x, y, z, w = self.clip_from_eye
        return np.array([x, y, (w - z if depth_at_near else w + z) / 2, w])

    @property
    def depth_ratio(self) -> float:
        """Shaders never write their own depth: the matrix is all that is known, and 24 bits are what pyrender has."""
        return 1

    @cached_property
    def side_planes(self) -> Array:
        x, y, _, w = self.clip_from_eye
        planes = np.array([w + x, w - x, w + y, w - y])
        return planes / np.linalg.norm(planes[:, :3], axis=1, keepdims=True)


class Optics(NamedTuple):
    """The depth that a program gets is `depth_scale` times the distance along the view axis, plus `depth_offset`."""

    pose: Array
    lens: MatrixLens
    depth_scale: float
    depth_offset: float


def optics_of(projection: Any, pose: Array) -> Optics:
    """The lens draws upside down, as OpenGL does. Its samples then fall on the same places in a pixel as pyrender's."""
    matrix = np.array(projection, float)
    if matrix.shape != (4, 4) or not np.isfinite(matrix).all() or not matrix[:3, :3].any(1).all():
        raise ValueError(f"get_projection_matrix must give a finite 4×4 matrix that projects, not {matrix.tolist()}.")
    if not np.isfinite(pose).all() or np.linalg.det(pose) == 0:
        raise ValueError(f"the camera's pose must be finite and have an inverse, not {pose.tolist()}.")
    orthographic, view = not matrix[3, :3].any(), np.linalg.inv(pose)
    if not orthographic and not matrix[2, [0, 1, 3]].any():  # a znear of 0, which would leave no depth to test
        matrix[2] = matrix[3] - (0, 0, 0, 2 * _LEAST_NEAR)
    # Any scale or mirror in the pose goes into the lens, so that lighting is worked out at the world's scale.
    ahead = np.array([0, 0, -1, 0]) if orthographic else matrix[3] / np.linalg.norm(matrix[3, :3])
    rigid = affine(facing(-(ahead @ view)[:3], pose[:3, 1], pose[:3, 0]), pose[:3, 3])
    stretch = affine(view[:3, :3] @ rigid[:3, :3])
    clip_from_eye = np.diag([1, -1, 1, 1]) @ matrix @ stretch
    x, y, z, w = clip_from_eye
    across, up = (1 / np.linalg.norm(row[:2]) for row in (x, y))
    crossings = [float(plane[3] / plane[2]) for plane in (w + z, w - z) if plane[2]]
    near = min((each for each in crossings if orthographic or each > 0), default=_LEAST_NEAR)
    # The window's sides have the signs that tell whether the picture is mirrored, which is always, by the lens.
    lens = MatrixLens(orthographic, -across, across, up, -up, near, clip_from_eye=clip_from_eye)
    scale = float(-(ahead @ stretch)[2])
    # A weak-perspective camera sees behind itself. Programs take a positive depth for a hit, so it starts at the plane.
    return Optics(rigid, lens, scale, float(ahead[3]) + scale * max(-near, 0))
