"""glTF materials, textures and samplers."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from scenegraph.arrays import Array
from scenegraph.assets.colors import linear_to_srgb
from scenegraph.assets.images import Image, decode_image
from scenegraph.assets.material import PARAMETERS, Material, Parameter, Texture
from scenegraph.importers.colors import BLACK, encoded_color
from scenegraph.importers.gltf.document import (
    IMAGE_EXTENSIONS,
    Document,
    Json,
    embedded,
    extension,
    number,
    vector,
    whole,
)
from scenegraph.importers.gltf.specular_glossiness import to_metallic_roughness
from scenegraph.importers.texture_maps import check_same_mapping

_WRAPS = {33071: "clamp", 33648: "mirror"}
_NEAREST = 9728
_RANGES = {"fraction": (0, 1), "from_one": (1, math.inf), "number": (-math.inf, math.inf)}
_ENDLESS_IOR = 1000.0  # glTF's 0 stands for infinity, which leaves all of the reflection to the specular colour


class Materials:
    """Reads each material and image once, and only if a mesh uses it."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._materials: dict[int, tuple[Material, tuple[int, int]]] = {}
        self._images: dict[int, Image | None] = {}

    def get(self, index: Any) -> tuple[Material, tuple[int, int]]:
        """A material, and the two of the file's UV sets that its textures know as 0 and 1."""
        entry = self._document.entry("materials", index)
        if index not in self._materials:
            self._materials[index] = self._with_two_uv_sets(self._material(entry))
        return self._materials[index]

    def _material(self, entry: Json) -> Material:
        mode, extensions = entry.get("alphaMode", "OPAQUE"), entry.get("extensions") or {}
        unlit = "KHR_materials_unlit" in extensions
        names = ["texture"] if unlit else [name for name, parameter in PARAMETERS.items() if parameter.gltf]
        values = {name: self._value(entry, PARAMETERS[name]) for name in names}
        color = np.clip(vector(entry.get("pbrMetallicRoughness") or {}, "baseColorFactor", 1, 1, 1, 1), 0, 1)
        if "KHR_materials_pbrSpecularGlossiness" in extensions:
            color, converted = self._converted(extension(entry, "KHR_materials_pbrSpecularGlossiness"))
            values |= {name: converted[name] for name in converted.keys() & names}
        return Material(
            "unlit" if unlit else "pbr",
            encoded_color(color),
            float(color[3]) if mode in ("BLEND", "MASK") else 1.0,
            ignore_alpha=mode not in ("BLEND", "MASK"),
            alpha_cutoff=number(entry, "alphaCutoff", 0.5) if mode == "MASK" else None,
            double_sided=bool(entry.get("doubleSided")),
            **values | ({} if unlit else self._emission(entry, values["emissive_texture"])),
        )

    def _value(self, entry: Json, parameter: Parameter) -> Any:
        *path, key = parameter.gltf.split(".")
        for step in path:
            entry = extension(entry, step) if step.startswith("KHR_") else entry.get(step) or {}
        if parameter.is_map:
            return self._texture(entry.get(key))
        if key not in entry:
            return parameter.default if parameter.gltf_default is None else parameter.gltf_default
        if parameter.kind == "color":
            linear = vector(entry, key, 0, 0, 0).clip(0, None if key == "specularColorFactor" else 1)
            return tuple(linear_to_srgb(linear).round(12).tolist())
        value = number(entry, key, 0)
        if key == "ior" and value == 0:
            return _ENDLESS_IOR
        if parameter.kind == "positive" and value <= 0:
            return parameter.default
        low, high = _RANGES.get(parameter.kind, (0, math.inf))
        return min(max(value, low), high)

    def _emission(self, entry: Json, glow: Texture | None) -> dict[str, Any]:
        emissive = vector(entry, "emissiveFactor", 0, 0, 0)
        brightest = max(float(emissive.max()), 1)  # files older than the extension put the strength here
        strength = number(extension(entry, "KHR_materials_emissive_strength"), "emissiveStrength", 1)
        return {
            # Without its map, the factor would make the whole surface glow.
            "emissive": BLACK if entry.get("emissiveTexture") and not glow else encoded_color(emissive / brightest),
            "emissive_intensity": max(strength, 0) * brightest,
        }

    def _converted(self, older: Json) -> tuple[Array, dict[str, Any]]:
        """The linear colour and the parameters of a specular-glossiness material."""
        color = np.clip(vector(older, "diffuseFactor", 1, 1, 1, 1), 0, 1)
        gloss = np.r_[vector(older, "specularFactor", 1, 1, 1), number(older, "glossinessFactor", 1)]
        maps = self._texture(older.get("diffuseTexture")), self._texture(older.get("specularGlossinessTexture"))
        check_same_mapping(self._document.file, *maps)
        color[:3], *values = to_metallic_roughness(self._document.file, color[:3], gloss.clip(0, 1), *maps)
        return color, dict(zip(("metallic", "roughness", "texture", "metallic_roughness_texture"), values, strict=True))

    def _with_two_uv_sets(self, material: Material) -> tuple[Material, tuple[int, int]]:
        textures = material.textures
        wanted = list(dict.fromkeys(texture.uv_set for texture in textures.values()))
        if max(wanted, default=0) < 2:
            return material, (0, 1)
        kept = wanted[0], wanted[1] if len(wanted) > 1 else 0
        changes: dict[str, Any] = {}
        for slot, texture in textures.items():
            changes[slot] = replace(texture, uv_set=kept.index(texture.uv_set)) if texture.uv_set in kept else None
            if changes[slot] is None:
                self._document.file.warn(
                    f"'{texture.image.name}' is left out: a material can use only two UV sets.",
                    "third UV set",
                    texture.image.name,
                )
        return replace(material, **changes), kept

    def _texture(self, use: Json | None) -> Texture | None:
        if not use:
            return None
        entry = self._document.entry("textures", use.get("index"))
        choices = [*(extension(entry, name) for name in IMAGE_EXTENSIONS), entry]
        sources = [choice["source"] for choice in choices if "source" in choice]
        if not sources:
            name = f"texture {use['index']}"
            self._document.file.warn(
                f"{name} is left out: it has no image of a kind that can be read.", "no image", name
            )
        if (image := next(filter(None, map(self._image, sources)), None)) is None:
            return None
        sampler = self._document.entry("samplers", entry["sampler"]) if "sampler" in entry else {}
        transform = extension(use, "KHR_texture_transform")
        left, top = vector(transform, "offset", 0, 0).tolist()
        across, down = vector(transform, "scale", 1, 1).tolist()
        return Texture(
            image,
            wrap=(_WRAPS.get(sampler.get("wrapS", 0), "repeat"), _WRAPS.get(sampler.get("wrapT", 0), "repeat")),
            filter="nearest" if sampler.get("magFilter") == _NEAREST else "linear",
            uv_set=whole(transform, "texCoord", whole(use, "texCoord", 0)),
            offset=(left, top),
            rotate=math.degrees(number(transform, "rotation", 0)),
            scale=(across, down),
        )

    def _image(self, index: Any) -> Image | None:
        entry, file = self._document.entry("images", index), self._document.file
        if index not in self._images:
            self._images[index] = None
            name, uri = str(entry.get("name") or f"image {index}"), entry.get("uri", "data:")
            with file.optional("texture", name if uri.startswith("data:") else uri):
                data = (
                    embedded(entry["uri"])
                    if "uri" in entry
                    else bytes(self._document.view(entry.get("bufferView", -1)))
                )
                if data is None:
                    self._images[index] = file.image(file.find_uri(entry["uri"]))
                else:
                    self._images[index] = decode_image(data, name, file.texels)
        return self._images[index]
