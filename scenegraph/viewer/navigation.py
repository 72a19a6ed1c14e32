"""A camera that the user moves. Drags are measured in heights of the viewport, rightward and downward."""

from dataclasses import dataclass, replace
from math import atan2, degrees, hypot
from typing import Self

import numpy as np

from scenegraph.arrays import Array
from scenegraph.geometry.projection import Camera, Lens
from scenegraph.geometry.transforms import (
    UP_VECTORS,
    affine,
    axis_angle_quaternion,
    facing,
    quaternion_matrix,
)

Size = tuple[int, int]
_DEGREES_PER_HEIGHT = 240
_STEEPEST = 89.99  # at the pole itself an orbit has no left or right
_SPANS = (1e-12, 1e15)


def coverage(picture: Size, viewport: Size) -> tuple[float, float]:
    """The shares of the viewport's width and height that the picture takes, when it just fits."""
    ratio = picture[0] * viewport[1] / (picture[1] * viewport[0])
    return min(ratio, 1), min(1 / ratio, 1)


def picture_shares(camera: Camera, points: Array) -> tuple[Array, Array]:
    """Where world points are, as shares of the picture from its top left (NaN behind the eye), and how deep."""
    depths = (camera._pose[:3, 3] - points) @ camera._pose[:3, 2]
    return (camera.project(points) + 0.5) / camera.size, depths


def _turn(axis: Array, angle: float) -> Array:
    return quaternion_matrix(axis_angle_quaternion(axis, np.array(angle)))


@dataclass(frozen=True)
class OrbitCamera:
    """`lens` is for a picture of `size`. The eye turns about the point `distance` ahead of it."""

    pose: Array
    lens: Lens
    size: Size
    distance: float = 1.0

    @property
    def pivot(self) -> Array:
        return self.pose[:3, 3] - self.distance * self.pose[:3, 2]

    @property
    def span(self) -> float:
        """How much the picture shows from bottom to top, at the pivot."""
        return self.lens.height_at(self.distance)

    def filling(self, viewport: Size) -> Self:
        """Widened to another shape, so that all that it showed is still in view."""
        x, y = (0.5 / share for share in coverage(self.size, viewport))
        if x == y:
            return replace(self, size=viewport)
        return replace(self, lens=self.lens.window(0.5 - x, 0.5 + x, 0.5 - y, 0.5 + y), size=viewport)

    def set_free(self, bounds: Array) -> Self:
        """With its pivot as deep as the middle of the scene, and clip planes that follow the scene."""
        depth = float((self.pose[:3, 3] - bounds.mean(0)) @ self.pose[:3, 2])
        least = 0.05 * float(np.linalg.norm(bounds[1] - bounds[0]))
        return replace(self, lens=replace(self.lens, near=None, far=None), distance=depth if depth > 0 else least or 1)

    def _placed(self, rotation: Array, pivot: Array, distance: float) -> Self:
        return replace(self, pose=affine(rotation, pivot + distance * rotation[:, 2]), distance=distance)

    def turned_to(self, rotation: Array) -> Self:
        return self._placed(rotation, self.pivot, self.distance)

    def orbited(self, dx: float, dy: float, up_axis: str) -> Self:
        up = UP_VECTORS[up_axis]
        level = facing(self.pose[:3, 2], up, self.pose[:3, 1])
        elevation = degrees(atan2(level[:, 2] @ up, level[:, 1] @ up))
        rise = float(np.clip(elevation + dy * _DEGREES_PER_HEIGHT, -_STEEPEST, _STEEPEST)) - elevation
        rotation = _turn(up, -dx * _DEGREES_PER_HEIGHT) @ _turn(level[:, 0], -rise) @ level
        return self.turned_to(rotation)

    def tumbled(self, dx: float, dy: float) -> Self:
        """As a trackball: about the axis across the drag, with no regard for up."""
        if not (length := hypot(dx, dy)):
            return self
        turn = _turn(np.array([dy, dx, 0]) / length, -length * _DEGREES_PER_HEIGHT)
        return self.turned_to(self.pose[:3, :3] @ turn)

    def panned(self, dx: float, dy: float, viewport: Size) -> Self:
        shift = self.pose[:3, :2] @ (-dx, dy) * self.filling(viewport).span
        return self._placed(self.pose[:3, :3], self.pivot + shift, self.distance)

    def zoomed(self, factor: float) -> Self:
        """A factor above 1 makes things larger."""
        if not _SPANS[0] < self.span / factor < _SPANS[1]:
            return self
        if not self.lens.orthographic:
            return self._placed(self.pose[:3, :3], self.pivot, self.distance / factor)
        low, high = 0.5 - 0.5 / factor, 0.5 + 0.5 / factor
        return replace(self, lens=self.lens.window(low, high, low, high))

    def focused(self, bounds: Array) -> Self:
        """Turning about the middle of a box, which then about fills the picture."""
        eye = self._placed(self.pose[:3, :3], bounds.mean(0), self.distance)
        diameter = float(np.linalg.norm(bounds[1] - bounds[0]))
        return eye.zoomed(eye.span / (1.3 * diameter)) if diameter else eye
