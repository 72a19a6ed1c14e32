"""A surface's colour, alpha, emission and maps, as Mitsuba's textures.

Mitsuba cannot multiply one texture by another, so factors are multiplied into the texels.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from scenegraph.arrays import Array, unit
from scenegraph.assets.colors import srgb_to_linear
from scenegraph.assets.material import PARAMETERS, Material, Texture
from scenegraph.assets.mipmaps import resized
from scenegraph.tracing.plugins import Kept, Plugin, bitmap, load, rgb, transform

Curve = Callable[[Array], Array]
_LEVELS = np.arange(256) / 255
_CUT_TEXELS = 512
_LARGEST_HALF = 65000.0


def working_color(color: ArrayLike, decode: bool) -> Array:
    return srgb_to_linear(color) if decode else np.asarray(color, float)


def uv_set_of(material: Material) -> int:
    """A mesh of Mitsuba's has one set of texture coordinates."""
    return next((each.uv_set for slot, each in material.textures.items() if slot != "occlusion_texture"), 0)


def with_emissive_uvs(material: Material) -> Material:
    """For the pass in which it glows. It loses the maps on the other set, but for a texture that cuts it out."""
    glow, base = material.emissive_texture, material.texture
    if glow is None or (base is not None and base.image.translucent and not material.ignore_alpha):
        return material
    others: dict[str, Any] = {slot: None for slot, each in material.textures.items() if each.uv_set != glow.uv_set}
    return replace(material, **others)


def is_bumped(material: Material) -> bool:
    return bool(material.normal_texture or material.clearcoat_normal_texture)


def mesh_uv_matrix(material: Material) -> Array:
    """What is done to the mesh's own coordinates: the normal map's transform, so that its tangents turn with it."""
    texture = material.normal_texture or material.clearcoat_normal_texture
    return texture.uv_matrix if texture and all(texture.scale) else np.eye(3)


@dataclass(frozen=True)
class Paint:
    """`color` and `emissive` are linear. With `vertex_color` or `vertex_alpha`, the mesh holds that in their place."""

    kept: Kept
    material: Material
    decode: bool
    color: tuple[float, ...]
    alpha: float
    emissive: tuple[float, ...]
    sky_lit: bool  # whether most of the light comes from all around
    vertex_color: bool = False
    vertex_alpha: bool = False

    def lose(self, what: str) -> None:
        self.kept.losses.add(what)

    def map_in(self, slot: str) -> Texture | None:
        texture: Texture | None = getattr(self.material, slot)
        if texture is not None and texture.uv_set != uv_set_of(self.material):
            self.lose(f"'{slot}' on a second set of texture coordinates")
            return None
        return texture

    def base_color(self, curve: Curve = np.asarray) -> Any:
        """Put through a `curve`. Vertex colours can only be scaled, so for them it is taken to be straight."""
        if self.vertex_color:
            return {"type": "mesh_attribute", "name": "vertex_color", "scale": 2 * float(curve(np.array(0.5)))}
        return self._colored(self.material.texture, np.array(self.color), curve)

    def emission(self) -> Any:
        """Multiplied by alpha, since Mitsuba masks only what a surface reflects."""
        if self.material.type == "unlit":
            if self.vertex_color:
                return self.base_color()
            texture, color = self.material.texture, self.color
        else:
            texture, color = self.map_in("emissive_texture"), self.emissive
        if not self._textured_alpha:
            return self._colored(texture, np.multiply(color, self._cut(self.alpha)))
        base = self.material.texture
        assert base is not None

        def texels() -> Array:
            alpha = self._alpha_texels(base)
            if texture is None:
                return alpha * color
            rows, columns = (
                np.arange(size) * own // size
                for size, own in zip(alpha.shape[:2], texture.image.pixels.shape, strict=False)
            )
            return alpha * color * working_color(_LEVELS, self.decode)[texture.image.pixels[rows][:, columns, :3]]

        return self._texture(base, (texture, color, self.alpha, self.material.alpha_cutoff, self.decode), texels)

    def opacity(self) -> Any:
        """None if the surface is opaque."""
        if self._textured_alpha and (base := self.material.texture):
            return self._texture(base, (self.alpha, self.material.alpha_cutoff), lambda: self._alpha_texels(base))
        if self.vertex_alpha:
            return {"type": "mesh_attribute", "name": "vertex_alpha"}
        return None if (alpha := float(self._cut(self.alpha))) >= 1 else alpha

    def number(self, name: str, slot: str, curve: Curve = np.asarray) -> Any:
        """A parameter times its channel of the map in `slot`, put through a `curve`."""
        value, texture = np.array(getattr(self.material, name), float), getattr(self.material, slot)
        if texture is None or value == 0:
            return float(curve(value))
        channel = "rgba".index(PARAMETERS[slot].multiplies[name])
        if self.map_in(slot) is None:
            return float(curve(value * texture.image.pixels[..., channel].mean() / 255))
        return self._channel(texture, channel, curve(_LEVELS * value))

    def normal_map(self, name: str, flipped: bool) -> Any:
        """None without one. Mitsuba takes no heed of mirrored coordinates, for which green has to be `flipped`."""
        if (texture := self.map_in(f"{name}_texture")) is None:
            return None
        scale = getattr(self.material, f"{name}_scale")

        def texels() -> Array:
            tilts = (2 * _LEVELS - 1).astype(np.float32)[texture.image.pixels[..., :3]]
            tilts *= np.array([scale, -scale if flipped else scale, 1], np.float32)
            tilts[..., 2] = tilts[..., 2].clip(0.01)
            return unit(tilts) / 2 + 0.5

        return self._texture(texture, ("normal", scale, flipped), texels)

    @property
    def _textured_alpha(self) -> bool:
        texture = self.material.texture
        return not self.material.ignore_alpha and texture is not None and texture.image.translucent

    def _alpha_texels(self, texture: Texture) -> Array:
        """The rasteriser cuts after it filters. So a small image is enlarged first, to keep the cut sharp."""
        alpha = texture.image.pixels[..., 3] * np.float32(self.alpha / 255)
        if self.material.alpha_cutoff is not None and texture.filter == "linear":
            times = max(_CUT_TEXELS // max(alpha.shape), 1)
            alpha = resized(alpha, times * alpha.shape[1], times * alpha.shape[0])
        return self._cut(alpha)[..., None]

    def _cut(self, alpha: ArrayLike) -> Array:
        return cut_alpha(np.asarray(alpha), self.material)

    def _colored(self, texture: Texture | None, color: Array, curve: Curve = np.asarray) -> Any:
        if texture is None:
            return rgb(curve(color))
        table = curve(working_color(_LEVELS, self.decode)[:, None] * color).clip(max=_LARGEST_HALF).astype("f2")
        return self._texture(texture, table.tobytes(), lambda: table[texture.image.pixels[..., :3], np.arange(3)])

    def _channel(self, texture: Texture, channel: int, table: Array) -> Any:
        return self._texture(
            texture, (channel, table.tobytes()), lambda: table.astype("f2")[texture.image.pixels[..., channel, None]]
        )

    def _texture(self, texture: Texture, key: Any, texels: Callable[[], Array]) -> Any:
        to_uv = texture.uv_matrix @ np.linalg.inv(mesh_uv_matrix(self.material))
        return self.kept.get((texture, to_uv.tobytes(), key), lambda: load(_bitmap_texture(texture, texels(), to_uv)))


def cut_alpha(alpha: Array, material: Material) -> Array:
    return alpha if material.alpha_cutoff is None else (alpha >= material.alpha_cutoff).astype(float)


def _bitmap_texture(texture: Texture, texels: Array, to_uv: Array) -> Plugin:
    """Mitsuba wraps both ways alike. Where they differ the image repeats, after it is extended along the other way."""
    mode, to_uv = texture.wrap[0], to_uv.copy()
    if texture.wrap[0] != texture.wrap[1]:
        mode = "repeat"
        for axis, wrap in enumerate(texture.wrap):
            if wrap != "repeat":
                widths = [(0, 0)] * 3
                widths[1 - axis] = (texels.shape[1 - axis],) * 2 if wrap == "clamp" else (0, texels.shape[1 - axis])
                texels = np.pad(texels, widths, "edge" if wrap == "clamp" else "symmetric")
                to_uv[axis] = (to_uv[axis] + (0, 0, 1)) / 3 if wrap == "clamp" else to_uv[axis] / 2
    placed = np.eye(4)[:3]
    placed[:2, [0, 1, 3]] = to_uv[:2]
    if min(texels.shape[:2]) < 2:  # Mitsuba would blur it up to this size
        texels = texels.repeat(2, 0).repeat(2, 1)
    return {
        "type": "bitmap",
        "bitmap": bitmap(texels.clip(max=_LARGEST_HALF).astype(np.float16, copy=False)),
        "raw": True,
        "wrap_mode": mode,
        "filter_type": "nearest" if texture.filter.startswith("nearest") else "bilinear",
        "to_uv": transform(placed),
    }
