"""Materials as Mitsuba's scattering functions."""

import enum
from functools import cache
from typing import Any

import numpy as np

from scenegraph.arrays import Array
from scenegraph.assets.material import Material
from scenegraph.assets.prefilter import reflectance_table
from scenegraph.tracing.paint import Paint, working_color
from scenegraph.tracing.plugins import Plugin, rgb

_HIGHLIGHT_SHARE = 0.1  # of the rays that leave a Phong surface
_COAT_SHARE, _COAT_REFLECTANCE = 0.25, 0.04  # of the rays, and of the light
_SMOOTHEST = 0.03  # as in shaders/brdf.wgsl
_POLISHED = 0.05  # glass that is less rough than this is smooth
_CLEAR_SHEET = 0.15  # and so is a sheet, which only then lets direct light through
_CATCHER_ALBEDO = 0.01  # so low that one shadow surface does not light another
_table = cache(reflectance_table)
_BLACK: Plugin = {"type": "diffuse", "reflectance": 0.0}
_UNREAD_MAPS = (
    "sheen_color_texture", "sheen_roughness_texture",
    "specular_intensity_texture", "specular_color_texture",
)  # fmt: skip


class Finish(enum.Enum):
    """How much of its material a surface keeps, in one of the passes that make up a picture."""

    WHOLE = enum.auto()
    GLOSS = enum.auto()  # what it mirrors and what it lets through, but no diffuse light
    CLEAR = enum.auto()  # only what it lets through

    def of(self, material: Material) -> "Finish":
        """One name for the finishes that come to the same for this material, so that they share their meshes."""
        if material.type == "unlit" or (self is Finish.GLOSS and material.type != "pbr"):
            return Finish.CLEAR
        return self


def bsdf_of(paint: Paint, finish: Finish, solid: bool, flipped: bool) -> Plugin:
    """Glass that is not `solid` is a sheet. `flipped` is for triangles whose texture coordinates are mirrored."""
    material = paint.material
    if material.type == "shadow":
        return _two_sided({"type": "diffuse", "reflectance": _CATCHER_ALBEDO})

    def bumped(bsdf: Plugin, slot: str = "normal") -> Plugin:
        normals = paint.normal_map(slot, flipped)
        mapped = {"type": "normalmap", "normalmap": normals, "use_shadowing_function": False, "bsdf": bsdf}
        return bsdf if normals is None else mapped

    if finish is Finish.CLEAR:
        bsdf = _BLACK
    elif material.type == "phong":
        bsdf = _two_sided(_phong(paint))
    elif material.clearcoat:
        base = _principled(paint, finish, (1 - _COAT_REFLECTANCE * material.clearcoat) / (1 - _COAT_SHARE))
        bsdf = _two_sided(_blend(bumped(base), bumped(_coat(paint), "clearcoat_normal"), _COAT_SHARE))
    else:
        bsdf = _two_sided(bumped(_principled(paint, finish)))
    if material.is_glass:
        glass, share = _glass(paint, solid, finish), _transmitted_share(paint)
        glass = glass if glass["type"] == "thindielectric" else bumped(glass)
        bsdf = glass if share == 1 else _blend(bsdf, glass, share)
    opacity = paint.opacity()
    return bsdf if opacity is None else {"type": "mask", "opacity": opacity, "bsdf": bsdf}


def medium_of(paint: Paint, units: float) -> Plugin | None:
    """What fills solid glass. `units` are Mitsuba's in one of the world's."""
    material = paint.material
    if material.attenuation_distance is None or min(material.attenuation_color) == 1:
        return None
    remaining = working_color(material.attenuation_color, paint.decode).clip(1e-6, 1 - 1e-6)
    extinction = -np.log(remaining) / (material.attenuation_distance * units)
    return {"type": "homogeneous", "albedo": 0.0, "sigma_t": rgb(extinction), "sample_emitters": False}


def _two_sided(bsdf: Plugin) -> Plugin:
    return {"type": "twosided", "bsdf": bsdf}


def _blend(first: Plugin, second: Plugin, share: Any) -> Plugin:
    return {"type": "blendbsdf", "weight": share, "first": first, "second": second}


def _phong(paint: Paint) -> Plugin:
    """The highlight is a Beckmann lobe as wide and as bright as Phong's, after Walter and others (2007)."""
    material = paint.material
    if not any(material.specular):
        return {"type": "diffuse", "reflectance": paint.base_color()}
    alpha_squared = 1 / (2 * material.shininess + 1)
    reflectance = (4 * alpha_squared * working_color(material.specular, paint.decode)).clip(max=1)
    highlight = {
        "type": "roughconductor",
        "distribution": "beckmann",
        "sample_visible": False,
        "alpha": alpha_squared**0.5,
        "specular_reflectance": rgb(reflectance / _HIGHLIGHT_SHARE),
    }
    body = {"type": "diffuse", "reflectance": paint.base_color(lambda color: color / (1 - _HIGHLIGHT_SHARE))}
    return _blend(body, highlight, _HIGHLIGHT_SHARE)


def _coat(paint: Paint) -> Plugin:
    """A conductor that absorbs nothing reflects as lacquer does. Disney's own coat is too faint and too hazy."""
    return {
        "type": "roughconductor",
        "distribution": "ggx",
        "eta": 1.5,
        "k": 0.0,
        "alpha": paint.number("clearcoat_roughness", "clearcoat_roughness_texture", _alpha),
        "specular_reflectance": paint.number("clearcoat", "clearcoat_texture", lambda share: share / _COAT_SHARE),
    }


def _alpha(roughness: Array) -> Array:
    return np.maximum(roughness, _SMOOTHEST) ** 2


def _principled(paint: Paint, finish: Finish, gain: float = 1.0) -> Plugin:
    material = paint.material
    for slot in material.textures.keys() & _UNREAD_MAPS:
        paint.lose(f"'{slot}'")
    if np.ptp(material.specular_color) > 0.05:
        paint.lose("the hue of 'specular_color'")
    tint = working_color(material.specular_color, paint.decode).mean()
    head_on = min(((material.ior - 1) / (material.ior + 1)) ** 2 * tint, 0.99) * material.specular_intensity
    metallic = paint.number("metallic", "metallic_roughness_texture")
    # glTF takes what the surface reflects from the light that enters it, and Disney's model does not.
    entering = 1 - head_on * (1 - metallic if isinstance(metallic, float) else 0.5)
    factor = gain * (entering if finish is Finish.WHOLE else _mean(material, "metallic"))
    # Mitsuba loses the light that a rough metal's facets pass to each other. The rasteriser keeps that of the sky.
    lost = (1 - _albedos(_mean(material, "roughness"))[:2].sum()) * _mean(material, "metallic") * paint.sky_lit
    bsdf = {
        "type": "principled",
        "base_color": paint.base_color(lambda color: factor * color / (1 - lost * color.clip(max=1))),
        "metallic": metallic,
        "roughness": paint.number("roughness", "metallic_roughness_texture"),
        "specular": float(np.clip(gain * head_on, 1e-4, 0.99)) / 0.08,
    }
    return _with_sheen(bsdf, paint) if any(material.sheen_color) and finish is Finish.WHOLE else bsdf


def _with_sheen(bsdf: Plugin, paint: Paint) -> Plugin:
    """Mitsuba has no lobe like cloth's. A matte one of the same colour reflects about as much."""
    paint.lose("the slant of sheen, which is spread evenly")
    color, albedo = working_color(paint.material.sheen_color, paint.decode), _albedos(paint.material.sheen_roughness)[2]
    return _blend(bsdf, {"type": "diffuse", "reflectance": rgb(color / color.max())}, float(albedo * color.max()))


def _albedos(roughness: float) -> Array:
    """The two parts of what a metal reflects, and what sheen does, mostly as they are seen head on."""
    table = _table()
    row = table[min(int(roughness * len(table)), len(table) - 1)]
    return np.average(row, 0, (np.arange(len(row)) + 0.5) ** 3)


def _mean(material: Material, name: str) -> float:
    """Of `roughness` or `metallic`, over the map."""
    texture, channel = material.metallic_roughness_texture, 1 + (name == "metallic")
    share = 1.0 if texture is None else float(texture.image.pixels[::8, ::8, channel].mean()) / 255
    return getattr(material, name) * share


def _transmitted_share(paint: Paint) -> Any:
    share = paint.number("transmission", "transmission_texture")
    return share * (1 - _mean(paint.material, "metallic")) if isinstance(share, float) else share


def _glass(paint: Paint, solid: bool, finish: Finish) -> Plugin:
    material = paint.material
    ior, roughness = max(material.ior, 1.001), paint.number("roughness", "metallic_roughness_texture")
    if not solid and material.roughness >= _CLEAR_SHEET:
        # This model takes the root of its colour.
        color = paint.base_color(np.square)
        return {"type": "principledthin", "base_color": color, "roughness": roughness, "eta": ior, "spec_trans": 1.0}
    bsdf = {
        "type": "dielectric" if solid else "thindielectric",
        "int_ior": ior,
        "ext_ior": 1.0,
        "specular_reflectance": 0.0 if finish is Finish.CLEAR else material.specular_intensity,
        "specular_transmittance": paint.base_color(np.sqrt if solid else np.asarray),  # a solid is entered and left
    }
    if solid and material.roughness >= _POLISHED:
        alpha = paint.number("roughness", "metallic_roughness_texture", _alpha)
        bsdf |= {"type": "roughdielectric", "distribution": "ggx", "alpha": alpha}
    return bsdf
