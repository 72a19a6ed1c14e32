"""Lights. Each stands at its node's origin, and one that has a direction shines down the node's −Z."""

from abc import ABC, abstractmethod
from math import pi
from typing import Any

from scenegraph.pyrender.attributes import Checked, Named, positive, within
from scenegraph.pyrender.camera import Camera, OrthographicCamera, PerspectiveCamera
from scenegraph.pyrender.constants import SHADOW_TEX_SZ
from scenegraph.pyrender.texture import GL_FLOAT, Texture
from scenegraph.pyrender.utils import format_color_vector

__all__ = ["DirectionalLight", "Light", "PointLight", "SpotLight"]
NO_POINT_SHADOWS = (
    "as in pyrender, a PointLight casts no shadows. In place of SHADOWS_POINT or SHADOWS_ALL, pass "
    "RenderFlags.SHADOWS_DIRECTIONAL | RenderFlags.SHADOWS_SPOT."
)


class Light(Named, ABC):
    """The base of all lights. `color` is linear, and white by default; `intensity` multiplies it.

    The shadow texture and camera only answer programs that ask for them: the renderer fits its own shadow maps.
    """

    color = Checked(lambda value: format_color_vector(value, 3))
    intensity = Checked(float)

    def __init__(self, color: Any = None, intensity: float | None = None, name: str | None = None) -> None:
        self.name, self.color = name, 1.0 if color is None else color
        self.intensity = 1.0 if intensity is None else intensity
        self.shadow_texture: Texture | None = None

    def _generate_shadow_texture(self, size: int | None = None) -> None:
        side = size or SHADOW_TEX_SZ
        self.shadow_texture = Texture(width=side, height=side, source_channels="D", data_format=GL_FLOAT)

    @abstractmethod
    def _get_shadow_camera(self, scene_scale: float) -> Camera: ...


class DirectionalLight(Light):
    """A light as far away as the sun."""

    def _get_shadow_camera(self, scene_scale: float) -> Camera:
        return OrthographicCamera(scene_scale, scene_scale, scene_scale / 100, 10 * scene_scale)


class PointLight(Light):
    """A light that falls off with the square of the distance. As in pyrender, `range` does not shorten its reach."""

    range = Checked[float | None](positive, optional=True)

    def __init__(
        self, color: Any = None, intensity: float | None = None, range: float | None = None, name: str | None = None
    ) -> None:
        super().__init__(color, intensity, name)
        self.range = range

    def _generate_shadow_texture(self, size: int | None = None) -> None:
        raise NotImplementedError(NO_POINT_SHADOWS)

    def _get_shadow_camera(self, scene_scale: float) -> Camera:
        raise NotImplementedError(NO_POINT_SHADOWS)


class SpotLight(Light):
    """A point light within a cone. It fades from `innerConeAngle` to `outerConeAngle`, in radians from its axis."""

    range = Checked[float | None](positive, optional=True)
    outerConeAngle = Checked(within(0, pi / 2 + 1e-9))

    def __init__(
        self,
        color: Any = None,
        intensity: float | None = None,
        range: float | None = None,
        innerConeAngle: float = 0.0,
        outerConeAngle: float = pi / 4,
        name: str | None = None,
    ) -> None:
        super().__init__(color, intensity, name)
        self.range, self.outerConeAngle = range, outerConeAngle
        self.innerConeAngle = innerConeAngle

    @property
    def innerConeAngle(self) -> float:
        return self._innerConeAngle

    @innerConeAngle.setter
    def innerConeAngle(self, value: float) -> None:
        if value < 0 or value > self.outerConeAngle:
            raise ValueError(f"SpotLight.innerConeAngle: must be from 0 to outerConeAngle, not {value}.")
        self._innerConeAngle = float(value)

    def _get_shadow_camera(self, scene_scale: float) -> Camera:
        return PerspectiveCamera(min(2 * self.outerConeAngle + pi / 16, pi), scene_scale / 100, 10 * scene_scale, 1)
