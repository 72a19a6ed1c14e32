"""Materials and textures as glTF's."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import Any

from scenegraph.assets.colors import srgb_to_linear
from scenegraph.assets.images import Image, encode_png
from scenegraph.assets.material import PARAMETERS, Material, Parameter, Texture
from scenegraph.export.gltf.container import GlbBuilder, Json

_WRAPS = {"repeat": 10497, "clamp": 33071, "mirror": 33648}
_FILTERS = {"linear": {"magFilter": 9729, "minFilter": 9987}, "nearest": {"magFilter": 9728, "minFilter": 9984}}
_FILTERS["nearest nearest none"] = {"magFilter": 9728, "minFilter": 9728}  # of a colour map


def linear_factor(color: Sequence[float]) -> tuple[list[float], float]:
    """An sRGB colour as glTF's linear one, which stops at 1; and what to multiply that by."""
    linear = srgb_to_linear(color)
    excess = max(round(float(linear.max()), 6), 1.0)
    return (linear / excess).clip(0, 1).round(7).tolist(), excess


def _roughness(material: Material) -> float:
    """For Phong, the roughness whose highlight is as wide. Its lobe about R is a quarter the power of one about H."""
    if material.type == "unlit" or not any(material.specular):
        return 1.0
    return (2 / (4 * material.shininess + 2)) ** 0.25


class Materials:
    """Writes each material, texture and image once."""

    def __init__(self, container: GlbBuilder) -> None:
        self._container = container
        self.index = cache(self._material)
        self._texture_index, self._image_index = cache(self._texture), cache(self._image)

    def _material(self, material: Material, translucent_vertices: bool) -> int:
        if material.type == "shadow":  # glTF has nothing like it, and a black floor would be worse than none
            material = replace(material, opacity=0.0, alpha_cutoff=None)
        color = linear_factor(material.color or (1, 1, 1))[0]
        entry: Json = {
            "pbrMetallicRoughness": {"baseColorFactor": [*color, material.opacity]},
            "doubleSided": material.double_sided,
        }
        own_alpha = translucent_vertices or (material.texture and material.texture.image.translucent)
        if material.alpha_cutoff is not None:
            entry |= {"alphaMode": "MASK", "alphaCutoff": material.alpha_cutoff}
        elif material.opacity < 1 or (own_alpha and not material.ignore_alpha):
            entry["alphaMode"] = "BLEND"
        if material.type in ("unlit", "shadow"):
            material = Material("unlit", texture=material.texture)
            self._container.extend(entry, "KHR_materials_unlit", {})
        if any(material.emissive):
            entry["emissiveFactor"], excess = linear_factor(material.emissive)
            if (strength := excess * material.emissive_intensity) != 1:
                self._container.extend(entry, "KHR_materials_emissive_strength", {"emissiveStrength": strength})
        if material.type != "pbr":
            material = replace(material, metallic=0.0, roughness=_roughness(material))
        for name, parameter in PARAMETERS.items():
            if parameter.gltf:
                self._write(entry, parameter, getattr(material, name))
        return self._container.add("materials", entry)

    def _write(self, entry: Json, parameter: Parameter, value: Any) -> None:
        """Leaves out what is glTF's default, and a map's number if there is no map."""
        if value == (parameter.default if parameter.gltf_default is None else parameter.gltf_default):
            return
        *path, key = parameter.gltf.split(".")
        for step in path:
            entry = self._container.extend(entry, step, {}) if step.startswith("KHR_") else entry.get(step, {})
        entry[key] = (
            self._use(value)
            if parameter.is_map
            else srgb_to_linear(value).round(7).tolist()
            if parameter.kind == "color"
            else value
        )

    def _use(self, texture: Texture) -> Json:
        use = {"index": self._texture_index(texture.image, texture.wrap, texture.filter), "texCoord": texture.uv_set}
        if texture.transformed:
            transform = {"offset": texture.offset, "rotation": math.radians(texture.rotate), "scale": texture.scale}
            self._container.extend(use, "KHR_texture_transform", transform)
        return use

    def _texture(self, image: Image, wrap: tuple[str, str], sampling: str) -> int:
        sampler = self._container.add(
            "samplers", {"wrapS": _WRAPS[wrap[0]], "wrapT": _WRAPS[wrap[1]]} | _FILTERS[sampling]
        )
        return self._container.add("textures", {"source": self._image_index(image), "sampler": sampler})

    def _image(self, image: Image) -> int:
        view = self._container.view(encode_png(image))
        return self._container.add("images", {"bufferView": view, "mimeType": "image/png"})
