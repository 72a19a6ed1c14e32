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
_POLISHED = 0.05  # glass that is less rough than this is smooth
_CLEAR_SHEET = 0.15  # and so is a sheet, which only then lets direct light through
_CATCHER_ALBEDO = 0.01  # so low that one shadow surface does not light another
_BLACK: Plugin = {"type": "diffuse", "reflectance": 0.0}
_UNREAD_MAPS = (
    "clearcoat_roughness_texture", "clearcoat_normal_texture", "sheen_color_texture", "sheen_roughness_texture",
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
    normals = paint.normal_map(flipped) if material.type == "pbr" else None

    def bumped(bsdf: Plugin) -> Plugin:
        mapped = {"type": "normalmap", "normalmap": normals, "use_shadowing_function": False, "bsdf": bsdf}
        return bsdf if normals is None else mapped

    if finish is Finish.CLEAR:
        bsdf = _BLACK
    else:
        bsdf = _two_sided(bumped(_principled(paint, finish)) if material.type == "pbr" else _phong(paint))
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
    body = {"type": "diffuse", "reflectance": paint.base_color(1 / (1 - _HIGHLIGHT_SHARE))}
    return _blend(body, highlight, _HIGHLIGHT_SHARE)


def _principled(paint: Paint, finish: Finish) -> Plugin:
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
    bsdf = {
        "type": "principled",
        "base_color": paint.base_color(entering if finish is Finish.WHOLE else _mean_metalness(material)),
        "metallic": metallic,
        "roughness": paint.number("roughness", "metallic_roughness_texture"),
        "specular": max(float(head_on) / 0.08, 1e-3),
    }
    if material.clearcoat:
        bsdf["clearcoat"] = paint.number("clearcoat", "clearcoat_texture")
        bsdf["clearcoat_gloss"] = min((0.1 - 0.9 * material.clearcoat_roughness**2) / 0.099, 1.0)
    return _with_sheen(bsdf, paint) if any(material.sheen_color) and finish is Finish.WHOLE else bsdf


def _with_sheen(bsdf: Plugin, paint: Paint) -> Plugin:
    """Mitsuba has no lobe like cloth's. A matte one of the same colour reflects as much light in all."""
    paint.lose("the slant of sheen, which is spread evenly")
    color, table = working_color(paint.material.sheen_color, paint.decode), _sheen_albedos()
    albedo = table[min(int(paint.material.sheen_roughness * len(table)), len(table) - 1)]
    return _blend(bsdf, {"type": "diffuse", "reflectance": rgb(color / color.max())}, float(albedo * color.max()))


@cache
def _sheen_albedos() -> Array:
    """For each roughness."""
    table = reflectance_table()[..., 2]
    return np.average(table, 1, np.arange(table.shape[1]) + 0.5)


def _mean_metalness(material: Material) -> float:
    texture = material.metallic_roughness_texture
    return material.metallic * (1.0 if texture is None else float(texture.image.pixels[::8, ::8, 2].mean()) / 255)


def _transmitted_share(paint: Paint) -> Any:
    share = paint.number("transmission", "transmission_texture")
    return share * (1 - _mean_metalness(paint.material)) if isinstance(share, float) else share


def _glass(paint: Paint, solid: bool, finish: Finish) -> Plugin:
    material = paint.material
    ior, roughness = max(material.ior, 1.001), paint.number("roughness", "metallic_roughness_texture")
    if not solid and material.roughness >= _CLEAR_SHEET:
        # This model takes the root of its colour.
        color = paint.base_color(power=2)
        return {"type": "principledthin", "base_color": color, "roughness": roughness, "eta": ior, "spec_trans": 1.0}
    bsdf = {
        "type": "dielectric" if solid else "thindielectric",
        "int_ior": ior,
        "ext_ior": 1.0,
        "specular_reflectance": 0.0 if finish is Finish.CLEAR else material.specular_intensity,
        "specular_transmittance": paint.base_color(power=0.5 if solid else 1),  # a solid is entered and left
    }
    if solid and material.roughness >= _POLISHED:
        alpha = paint.number("roughness", "metallic_roughness_texture", power=2)
        bsdf |= {"type": "roughdielectric", "distribution": "ggx", "alpha": alpha}
    return bsdf
