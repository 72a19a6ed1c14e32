"""Cameras. Each looks down its node's −Z with +Y up, and gives an OpenGL projection matrix."""

from abc import ABC, abstractmethod
from math import inf, tan
from typing import Any

import numpy as np

from scenegraph.arrays import Array
from scenegraph.pyrender.attributes import Checked, Named, positive, within
from scenegraph.pyrender.constants import DEFAULT_Z_FAR, DEFAULT_Z_NEAR

__all__ = ["Camera", "IntrinsicsCamera", "OrthographicCamera", "PerspectiveCamera"]


class _FarPlane(Checked[Any]):
    def __init__(self, optional: bool = False) -> None:
        super().__init__(float, optional=optional)

    def __set__(self, instance: Any, value: Any) -> None:
        if value is not None and float(value) <= instance.znear:
            raise ValueError(f"{type(instance).__name__}.zfar: must be more than znear, {instance.znear}, not {value}.")
        super().__set__(instance, value)


class Camera(Named, ABC):
    """The base of all cameras. A subclass may return any matrix from `get_projection_matrix`."""

    znear = Checked(lambda value: within(0, inf)(float(value)))
    zfar = _FarPlane()

    def __init__(
        self, znear: float = DEFAULT_Z_NEAR, zfar: float | None = DEFAULT_Z_FAR, name: str | None = None
    ) -> None:
        self.name, self.znear, self.zfar = name, znear, zfar

    @abstractmethod
    def get_projection_matrix(self, width: Any = None, height: Any = None) -> Array:
        """Clip from eye, 4×4, for a picture of this size in pixels."""


def _perspective(camera: Camera, zoom: tuple[float, float], shift: tuple[float, float] = (0, 0)) -> Array:
    near, far = camera.znear, camera.zfar
    depth = (-1, -2 * near) if far is None else ((far + near) / (near - far), 2 * far * near / (near - far))
    return np.array([[zoom[0], 0, shift[0], 0], [0, zoom[1], shift[1], 0], [0, 0, *depth], [0, 0, -1, 0]], float)


class PerspectiveCamera(Camera):
    """`yfov` is the vertical field of view in radians. With no `zfar` there is no far plane.

    With no `aspectRatio`, which is width over height, the picture's own is used.
    """

    yfov = Checked(positive)
    zfar = _FarPlane(optional=True)
    aspectRatio = Checked[float | None](positive, optional=True)

    def __init__(
        self,
        yfov: float,
        znear: float = DEFAULT_Z_NEAR,
        zfar: float | None = None,
        aspectRatio: float | None = None,
        name: str | None = None,
    ) -> None:
        super().__init__(znear, zfar, name)
        self.yfov, self.aspectRatio = yfov, aspectRatio

    def get_projection_matrix(self, width: Any = None, height: Any = None) -> Array:
        if self.aspectRatio is None and (width is None or height is None):
            raise ValueError("a camera with no aspectRatio needs the picture's width and height.")
        zoom = 1 / tan(self.yfov / 2)
        return _perspective(self, (zoom / (self.aspectRatio or float(width) / float(height)), zoom))


class OrthographicCamera(Camera):
    """`ymag` is half the height of the view. `xmag` is half its width, unless the picture's size is given."""

    xmag = Checked(positive)
    ymag = Checked(positive)
    znear = Checked(positive)

    def __init__(
        self,
        xmag: float,
        ymag: float,
        znear: float = DEFAULT_Z_NEAR,
        zfar: float = DEFAULT_Z_FAR,
        name: str | None = None,
    ) -> None:
        super().__init__(znear, zfar, name)
        self.xmag, self.ymag = xmag, ymag

    def get_projection_matrix(self, width: Any = None, height: Any = None) -> Array:
        half_width = self.xmag if width is None or height is None else self.ymag * width / height
        matrix = np.diag([1 / half_width, 1 / self.ymag, 2 / (self.znear - self.zfar), 1])
        matrix[2, 3] = (self.zfar + self.znear) / (self.znear - self.zfar)
        return matrix


class IntrinsicsCamera(Camera):
    """Focal lengths and the principal point in pixels, where the first pixel's centre is (0.5, 0.5)."""

    fx = Checked(float)
    fy = Checked(float)
    cx = Checked(float)
    cy = Checked(float)

    def __init__(
        self,
        fx: float,
        fy: float,
        cx: float,
        cy: float,
        znear: float = DEFAULT_Z_NEAR,
        zfar: float = DEFAULT_Z_FAR,
        name: str | None = None,
    ) -> None:
        super().__init__(znear, zfar, name)
        self.fx, self.fy, self.cx, self.cy = fx, fy, cx, cy

    def get_projection_matrix(self, width: Any, height: Any) -> Array:  # type: ignore[override]
        across, down = 2 / float(width), 2 / float(height)
        return _perspective(self, (self.fx * across, self.fy * down), (1 - self.cx * across, self.cy * down - 1))
