"""Materials and textures as glTF's."""

import math
from collections.abc import Sequence
from functools import cache

from scenegraph.assets.colors import srgb_to_linear
from scenegraph.assets.images import Image, encode_png
from scenegraph.assets.material import Material, Texture
from scenegraph.export.gltf.container import GlbBuilder, Json

_WRAPS = {"repeat": 10497, "clamp": 33071, "mirror": 33648}
_FILTERS = {"linear": {"magFilter": 9729, "minFilter": 9987}, "nearest": {"magFilter": 9728, "minFilter": 9984}}


def linear_factor(color: Sequence[float]) -> tuple[list[float], float]:
    """An sRGB colour as glTF's linear one, which stops at 1; and what to multiply that by."""
    linear = srgb_to_linear(color)
    excess = max(round(float(linear.max()), 6), 1.0)
    return (linear / excess).clip(0, 1).round(7).tolist(), excess


def _roughness(material: Material) -> float:
    """For Phong, the roughness whose highlight is as wide. Its lobe about R is a quarter the power of one about H."""
    if material.type == "pbr":
        return material.roughness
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
        extend, color = self._container.extend, linear_factor(material.color or (1, 1, 1))[0]
        surface: Json = {
            "baseColorFactor": [*color, material.opacity],
            "metallicFactor": material.metallic if material.type == "pbr" else 0,
            "roughnessFactor": _roughness(material),
        }
        entry: Json = {"pbrMetallicRoughness": surface, "doubleSided": material.double_sided}
        own_alpha = translucent_vertices or (material.texture and material.texture.image.translucent)
        if material.alpha_cutoff is not None:
            entry |= {"alphaMode": "MASK", "alphaCutoff": material.alpha_cutoff}
        elif material.opacity < 1 or (own_alpha and not material.ignore_alpha):
            entry["alphaMode"] = "BLEND"
        self._set_texture(surface, "baseColorTexture", material.texture)
        if material.type == "unlit":
            extend(entry, "KHR_materials_unlit", {})
            return self._container.add("materials", entry)
        self._set_texture(surface, "metallicRoughnessTexture", material.metallic_roughness_texture)
        self._set_texture(entry, "normalTexture", material.normal_texture, scale=material.normal_scale)
        self._set_texture(entry, "occlusionTexture", material.occlusion_texture, strength=material.occlusion_strength)
        if any(material.emissive):
            self._set_texture(entry, "emissiveTexture", material.emissive_texture)
            entry["emissiveFactor"], excess = linear_factor(material.emissive)
            if (strength := excess * material.emissive_intensity) != 1:
                extend(entry, "KHR_materials_emissive_strength", {"emissiveStrength": strength})
        if material.transmission:
            extend(entry, "KHR_materials_transmission", {"transmissionFactor": material.transmission})
        return self._container.add("materials", entry)

    def _set_texture(self, owner: Json, key: str, texture: Texture | None, **more: float) -> None:
        if texture is None:
            return
        index = self._texture_index(texture.image, texture.wrap, texture.filter)
        owner[key] = {"index": index, "texCoord": texture.uv_set} | more
        if (texture.offset, texture.rotate, texture.scale) != ((0, 0), 0, (1, 1)):
            transform = {"offset": texture.offset, "rotation": math.radians(texture.rotate), "scale": texture.scale}
            self._container.extend(owner[key], "KHR_texture_transform", transform)

    def _texture(self, image: Image, wrap: tuple[str, str], sampling: str) -> int:
        sampler = self._container.add(
            "samplers", {"wrapS": _WRAPS[wrap[0]], "wrapT": _WRAPS[wrap[1]]} | _FILTERS[sampling]
        )
        return self._container.add("textures", {"source": self._image_index(image), "sampler": sampler})

    def _image(self, image: Image) -> int:
        view = self._container.view(encode_png(image))
        return self._container.add("images", {"bufferView": view, "mimeType": "image/png"})
