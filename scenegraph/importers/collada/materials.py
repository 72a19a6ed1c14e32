"""The common profile of COLLADA's effects."""

from dataclasses import replace
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from scenegraph.arrays import Array
from scenegraph.assets.images import Image, decode_image
from scenegraph.assets.material import Material, Texture
from scenegraph.importers.collada.library import Library
from scenegraph.importers.colors import BLACK, WHITE, Color, as_color
from scenegraph.importers.model_file import ModelFile
from scenegraph.importers.texture_maps import normal_map, with_opacity_map, with_uv_transform
from scenegraph.importers.xml_tree import fault_at, line_of, text_numbers
from scenegraph.problems import Fault

_SHADERS = ("phong", "blinn", "lambert", "constant")
_LUMINANCE = (0.212671, 0.715160, 0.072169)  # as in the specification's "Determining Transparency"
_WRAPS = {"MIRROR": "mirror", "CLAMP": "clamp", "BORDER": "clamp"}


class Shading(NamedTuple):
    """A material, and the name by which its colour map asks for a UV set."""

    material: Material | None = None
    texcoord: str | None = None


class Materials:
    """Reads each effect once, and only if it is used."""

    def __init__(self, file: ModelFile, library: Library) -> None:
        self._file, self._library = file, library
        self._shadings: dict[Element, Shading] = {}

    def get(self, material: Element) -> Shading:
        use = material.find("instance_effect")
        if use is None:
            return Shading()
        effect = self._library.follow(use, "url", "effect")
        settings = {entry.get("ref", ""): entry for entry in use.iterfind("setparam")}
        key = use if settings else effect
        if key not in self._shadings:
            shaders = (entry for entry in effect.iterfind("profile_COMMON/technique/*") if entry.tag in _SHADERS)
            if (shader := next(shaders, None)) is None:
                raise fault_at(effect, "its effect has none of the common profile's shaders.")
            use = shader.find("*/texture") if shader.find("diffuse/texture") is None else shader.find("diffuse/texture")
            built = _Effect(self._file, self._library, effect, shader, settings).material()
            self._shadings[key] = Shading(built, None if use is None else use.get("texcoord"))
        return self._shadings[key]


class _Effect:
    def __init__(
        self, file: ModelFile, library: Library, effect: Element, shader: Element, settings: dict[str, Element]
    ) -> None:
        self._file, self._library, self._effect, self._shader = file, library, effect, shader
        self._parameters = {entry.get("sid", ""): entry for entry in effect.iter("newparam")} | settings

    def material(self) -> Material:
        unlit = self._shader.tag == "constant"
        base = "emission" if unlit else "diffuse"
        texture = self._texture(self._shader.find(f"{base}/texture"))
        transparent = self._shader.find("transparent")
        if transparent is not None and (opacity_map := self._texture(transparent.find("texture"))):
            # Exporters write RGB_ZERO for an image with an ordinary alpha too.
            inverted = transparent.get("opaque") == ("A_ZERO" if opacity_map.image.translucent else "RGB_ZERO")
            if opacity_map.image.translucent or not texture or opacity_map.image is not texture.image:
                texture = with_opacity_map(self._file, texture, opacity_map, inverted, _LUMINANCE)
        surface = Material("unlit", self._color(base), self._opacity(), texture=texture)
        if unlit:
            return surface
        if (specular := self._shader.find("specular/texture")) is not None:
            self._file.warn(
                "specular maps are not supported, so the model is drawn without them.", line=line_of(specular)
            )
        emissive_map = self._texture(self._shader.find("emission/texture"))
        bump = self._texture(self._effect.find(".//bump/texture"))
        shininess = float(next(iter(self._numbers("shininess")), Material.shininess))
        if 0 < shininess <= 1:  # a share of the most that OpenGL allows
            shininess *= 128
        return replace(
            surface,
            type="phong",
            specular=(self._color("specular") if shininess > 0 else None) or BLACK,
            shininess=min(max(shininess, 1), 1e4),
            emissive=WHITE if emissive_map else self._color("emission") or BLACK,
            emissive_texture=emissive_map,
            normal_texture=normal_map(self._file, bump),
        )

    def _numbers(self, slot: str) -> Array:
        holder = self._shader.find(slot)
        if holder is not None and (reference := holder.find("param")) is not None:
            holder = self._parameters.get(reference.get("ref", ""))
        entries = () if holder is None else holder
        values = text_numbers(next((entry for entry in entries if entry.tag.startswith(("color", "float"))), None))
        return np.nan_to_num(values, posinf=0, neginf=0)

    def _color(self, slot: str) -> Color | None:
        values = self._numbers(slot)
        return as_color(values) if len(values) >= 3 else None

    def _opacity(self) -> float:
        transparent = self._shader.find("transparent")
        if transparent is None and len(self._numbers("transparency")) == 0:
            return 1.0
        mode = "A_ONE" if transparent is None else transparent.get("opaque", "A_ONE")
        color, amount = self._numbers("transparent"), next(iter(self._numbers("transparency")), 1)
        if len(color) < 3:  # a map, which has gone into the texture's alpha
            return float(np.clip(amount, 0, 1)) or 1.0 if mode.endswith("ONE") else 1.0
        share = amount * (color[:3] @ _LUMINANCE if mode.startswith("RGB") else np.r_[color, 1][3])
        # Exporters disagree on which end is opaque, but none means a surface to be invisible.
        return round(float(np.clip(share if mode.endswith("ONE") else 1 - share, 0, 1)), 9) or 1.0

    def _texture(self, use: Element | None) -> Texture | None:
        if use is None:
            return None
        # A sampler leads to a surface and that to an image, but exporters skip either step.
        name = use.get("texture", "")
        sampler = self._parameters.get(name, Element("newparam"))
        name = (sampler.findtext("*/source") or name).strip()
        name = self._parameters.get(name, sampler).findtext("surface/init_from") or name
        direct = sampler.find("*/instance_image")
        image = self._library.get(name if direct is None else direct.get("url", ""), "image")
        with self._file.optional("texture", (image is not None and _uri(image)) or name, line_of(use)):
            if image is None:
                raise Fault(f"there is no <image> '{name}' in this file.")
            across, down = (_WRAPS.get((sampler.findtext(f"*/wrap_{axis}") or "").strip(), "repeat") for axis in "st")
            sampling = "nearest" if (sampler.findtext("*/magfilter") or "").strip() == "NEAREST" else "linear"
            wide, high, left, bottom = (
                float(next(iter(np.nan_to_num(text_numbers(use.find(f"extra/technique/{key}")))), default))
                for key, default in (("repeatU", 1), ("repeatV", 1), ("offsetU", 0), ("offsetV", 0))
            )
            texture = Texture(self._image(image), (across, down), sampling)
            return with_uv_transform(texture, (left, bottom), (wide, high))
        return None

    def _image(self, image: Element) -> Image:
        if digits := image.findtext("data") or image.findtext("init_from/hex"):
            try:
                data = bytes.fromhex("".join(digits.split()))
            except ValueError:
                raise fault_at(image, "the data of <image> is not hexadecimal.") from None
            return decode_image(data, image.get("id", "image"), self._file.texels)
        return self._file.image(self._file.find_uri(_uri(image)))


def _uri(image: Element) -> str:
    return (image.findtext("init_from/ref") or image.findtext("init_from") or "").strip()
