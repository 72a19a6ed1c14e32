"""Lenses, and the cameras made of them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from scenegraph.arrays import Array, unit
from scenegraph.geometry.distortion import Distortion
from scenegraph.geometry.transforms import rigid_inverse
from scenegraph.problems import SceneError

OPENCV_FROM_EYE = np.diag([1.0, -1, -1, 1])
NO_DISTORTION = Distortion()


@dataclass(frozen=True)
class Lens:
    """A window in eye space: at distance 1 for a perspective lens, at any distance for an orthographic one.

    With a `distortion` that bends, the window is where rays land once they are bent.
    """

    orthographic: bool
    left: float
    right: float
    bottom: float
    top: float
    near: float | None = None
    far: float | None = None
    distortion: Distortion = NO_DISTORTION

    @classmethod
    def centred(cls, orthographic: bool, half_height: float, size: tuple[int, int]) -> Self:
        half_width = half_height * size[0] / size[1]
        return cls(orthographic, -half_width, half_width, -half_height, half_height)

    def height_at(self, distance: Any) -> Any:
        """How much the picture shows from bottom to top, at one distance or at many."""
        return abs(self.top - self.bottom) * (1 if self.orthographic else distance)

    def window(self, left: float, right: float, top: float, bottom: float) -> Self:
        """A part of the picture, given as fractions from its top left."""
        width, height = self.right - self.left, self.top - self.bottom
        return replace(
            self,
            left=self.left + left * width,
            right=self.left + right * width,
            top=self.top - top * height,
            bottom=self.top - bottom * height,
        )

    def matrix(self, depth_at_near: float = 0) -> Array:
        """Clip from eye. Depth runs from `depth_at_near` (0 or 1) to the other."""
        assert self.near is not None and self.far is not None
        zero, one = (self.near, self.far) if depth_at_near == 0 else (self.far, self.near)
        width, height = self.right - self.left, self.top - self.bottom
        across, up = (self.right + self.left) / width, (self.top + self.bottom) / height
        if self.orthographic:
            depth = [0, 0, -1 / (one - zero), -zero / (one - zero)]
            return np.array([[2 / width, 0, 0, -across], [0, 2 / height, 0, -up], depth, [0, 0, 0, 1]])
        depth = [0, 0, -one / (one - zero), -zero * one / (one - zero)]
        return np.array([[2 / width, 0, across, 0], [0, 2 / height, up, 0], depth, [0, 0, -1, 0]])

    @property
    def depth_ratio(self) -> float:
        """Of a perspective lens's far plane to its near one, which says how much precision its depth needs."""
        assert self.near is not None and self.far is not None
        return self.far / self.near

    @cached_property
    def side_planes(self) -> Array:
        """Four rows of (normal, offset) in eye space, positive inside."""
        x, y = np.sign(self.right - self.left), np.sign(self.top - self.bottom)
        sides = np.array(
            [[x, 0, -x * self.left], [-x, 0, x * self.right], [0, y, -y * self.bottom], [0, -y, y * self.top]]
        )
        planes = np.zeros((4, 4))
        if self.orthographic:
            planes[:, [0, 1, 3]] = sides
        else:
            planes[:, :3] = unit(sides * (1, 1, -1))
        return planes

    def corners(self, distance: float) -> Array:
        """The window's four corners at a distance, in eye space."""
        spread = 1 if self.orthographic else distance
        return np.array(
            [[x * spread, y * spread, -distance] for x in (self.left, self.right) for y in (self.bottom, self.top)]
        )


class Camera:
    """Where a picture is taken from, and through what lens, at one moment.

    You get a camera from `Scene.camera` or `Frame.camera`. Its matrices are float64, and act on column vectors.

    Examples:
        >>> scene = sg.loads("nodes: [{mesh: box}, {camera: {fov: 90}, translate: [0, 0, 5]}]")
        >>> camera = scene.camera(size=(640, 480))
        >>> camera.intrinsics.round(1).tolist()
        [[240.0, 0.0, 319.5], [0.0, 240.0, 239.5], [0.0, 0.0, 1.0]]
        >>> (camera.view_matrix @ [0, 0, 0, 1]).tolist()
        [0.0, 0.0, -5.0, 1.0]
    """

    __slots__ = ("_lens", "_pose", "path", "size")

    def __init__(self, pose: Array, lens: Lens, size: tuple[int, int], path: str | None = None) -> None:
        self._pose = pose
        self._lens = lens
        self.size = size
        """Width and height in pixels."""
        self.path = path
        """The camera's node, or None for an automatic view."""

    @property
    def view_matrix(self) -> Array:
        """The 4×4 matrix from the world to eye space, in which the camera looks down −Z with +Y up."""
        return rigid_inverse(self._pose)

    @property
    def projection_matrix(self) -> Array:
        """The 4×4 matrix from eye space to clip space. Depth runs from 0 at the near plane to 1 at the far one."""
        return self._lens.matrix()

    @property
    def intrinsics(self) -> Array:
        """OpenCV's 3×3 camera matrix, in which the first pixel's centre is (0, 0).

        For an orthographic camera it maps (x, y, 1) of the camera's axes to pixels, with no division by depth.
        """
        lens = self._lens
        fx, fy = self.size[0] / (lens.right - lens.left), self.size[1] / (lens.top - lens.bottom)
        return np.array([[fx, 0, -lens.left * fx - 0.5], [0, fy, lens.top * fy - 0.5], [0, 0, 1]])

    @property
    def extrinsics(self) -> Array:
        """The 4×4 matrix from the world to OpenCV's camera axes: X right, Y down and Z forward."""
        return OPENCV_FROM_EYE @ self.view_matrix

    @property
    def distortion(self) -> Array:
        """OpenCV's distortion coefficients, as they were given. A camera without any has zeros."""
        return np.array(self._lens.distortion.coefficients)

    @property
    def lens(self) -> str:
        """The model that `distortion` belongs to: `"pinhole"`, or `"fisheye"` for that of `cv2.fisheye`."""
        return "fisheye" if self._lens.distortion.fisheye else "pinhole"

    def project(self, points: ArrayLike) -> Array:
        """Finds where world points land in the picture, following `distortion` and `lens`.

        Args:
            points: World points as (N, 3).

        Returns:
            OpenCV's pixels as (N, 2): the column and the row, with the first pixel's centre at (0, 0). A point gives
            NaN if it is behind a pinhole, or so far to the side that the lens's model has folded over.

        Raises:
            SceneError: `points` has the wrong shape.

        Examples:
            >>> camera = sg.loads("nodes: [{camera: {}, translate: [0, 0, 5]}]").camera(size=(64, 48))
            >>> camera.project([[0, 0, 0]]).round(1).tolist()
            [[31.5, 23.5]]
        """
        try:
            world = np.asarray(points, float)
        except (TypeError, ValueError):
            raise SceneError("'points' needs numbers of the shape (N, 3).") from None
        if world.shape[-1:] != (3,):
            raise SceneError(f"'points' needs numbers of the shape (N, 3), not {world.shape}.")
        seen = (world - self._pose[:3, 3]) @ self.extrinsics[:3, :3].T
        flat = seen[..., :2] if self._lens.orthographic else self._lens.distortion.project(seen)
        return flat * self.intrinsics.diagonal()[:2] + self.intrinsics[:2, 2]

    def __repr__(self) -> str:
        return f"<Camera {self.path or 'automatic'} at {self._pose[:3, 3].round(4).tolist()}>"
