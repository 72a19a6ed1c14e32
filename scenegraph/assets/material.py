"""A material with every value settled."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal, Self

from scenegraph.assets.images import Image

TEXTURE_SLOTS = ("texture", "emissive_texture", "normal_texture", "metallic_roughness_texture", "occlusion_texture")
COLOR_SLOTS = ("texture", "emissive_texture")


@dataclass(frozen=True)
class Texture:
    """An image and how it is laid on. Offset, rotation (degrees) and scale act as in KHR_texture_transform."""

    image: Image
    wrap: tuple[str, str] = ("repeat", "repeat")  # each repeat, clamp or mirror
    filter: str = "linear"  # or nearest
    uv_set: int = 0
    offset: tuple[float, float] = (0.0, 0.0)
    rotate: float = 0.0
    scale: tuple[float, float] = (1.0, 1.0)


@dataclass(frozen=True)
class Material:
    """The keys of the scene language, with colours in sRGB, and a few more that only model files set.

    A `color` of None is white under a texture or vertex colours, and 0.8 grey otherwise.
    """

    type: Literal["phong", "pbr", "unlit"] = "phong"
    color: tuple[float, float, float] | None = None
    opacity: float = 1.0
    alpha_cutoff: float | None = None
    double_sided: bool = True
    wireframe: bool = False
    line_width: float = 1.5
    point_size: float = 4.0
    specular: tuple[float, float, float] = (0.3, 0.3, 0.3)
    shininess: float = 32.0
    emissive: tuple[float, float, float] = (0.0, 0.0, 0.0)
    emissive_intensity: float = 1.0
    metallic: float = 0.0
    roughness: float = 0.5
    texture: Texture | None = None
    emissive_texture: Texture | None = None
    normal_texture: Texture | None = None
    metallic_roughness_texture: Texture | None = None
    occlusion_texture: Texture | None = None

    ignore_alpha: bool = False  # glTF's OPAQUE: the alpha of the texture and vertex colours means nothing
    normal_scale: float = 1.0
    occlusion_strength: float = 1.0
    transmission: float = 0.0  # glass: this share of the diffuse light passes through, and reflections stay

    @property
    def textures(self) -> dict[str, Texture]:
        """By slot."""
        return {slot: texture for slot in TEXTURE_SLOTS if (texture := getattr(self, slot)) is not None}

    def updated(self, values: Mapping[str, Any]) -> Self:
        """With new numbers, given as floats and lists. `texture.scale` and the like reach into a texture."""
        changes: dict[str, Any] = {}
        for key, value in values.items():
            value = tuple(value[:3]) if isinstance(value, list | tuple) else value
            slot, _, part = key.partition(".")
            if part:
                changes[slot] = replace(changes.get(slot, getattr(self, slot)), **{part: value})
            else:
                changes[key] = bool(value) if key in ("double_sided", "wireframe") else value
        return replace(self, **changes)
