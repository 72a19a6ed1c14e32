"""A material with every value settled, and the one declaration of each of its parameters."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal, Self

import numpy as np

from scenegraph.arrays import Array
from scenegraph.assets.colormaps import ColorScale
from scenegraph.assets.images import Image

TYPES = ("phong", "pbr", "unlit", "shadow")
TEXTURE_TRANSFORM = ("scale", "offset", "rotate")
_LIT, _PHONG, _PBR = ("phong", "pbr"), ("phong",), ("pbr",)

Rgb = tuple[float, float, float]
Kind = Literal[
    "fraction", "positive", "not_negative", "from_one", "number", "boolean", "color", "map", "color_map", "edges",
    "dash", "range", "point_shape", "colormap",
]  # fmt: skip


@dataclass(frozen=True)
class Parameter:
    """This gives a parameter's key in the language, its entry in the manual, its uniform, and its place in glTF.

    One with no `description` is no key: only model files set it. `types` are the material types that take the key.
    `storage` says how a shader gets it: in the material's uniform; with each instance, so that objects which differ
    only in it share a draw; or by a choice of shader.
    `gltf` is a path in a glTF material, and `gltf_default` what glTF means by leaving it out, if that is not `default`.
    A map `multiplies` other parameters, each by some of its channels.
    """

    kind: Kind
    default: Any
    description: str = ""
    types: tuple[str, ...] = TYPES
    storage: Literal["uniform", "instance", "shader"] = "uniform"
    shown: Any = None  # the default as the manual gives it, if that is not `default`
    gltf: str = ""
    gltf_default: Any = None
    multiplies: Mapping[str, str] = field(default_factory=dict)

    @property
    def is_map(self) -> bool:
        return self.kind in ("map", "color_map")

    @property
    def parts(self) -> tuple[str, ...]:
        """The numbers within it that a scene may give."""
        return TEXTURE_TRANSFORM if self.is_map else tuple(vars(self.default)) if self.kind == "edges" else ()


def parameter(kind: Kind, default: Any, *details: Any, **named: Any) -> Any:
    return field(default=default, metadata={Parameter: Parameter(kind, default, *details, **named)})


@dataclass(frozen=True)
class Texture:
    """An image and how it is laid on. Offset, rotation (degrees) and scale act as in KHR_texture_transform."""

    image: Image
    wrap: tuple[str, str] = ("repeat", "repeat")  # each repeat, clamp or mirror
    filter: str = "linear"  # or nearest; or OpenGL's three, to magnify, shrink and mix levels: "linear nearest none"
    uv_set: int = 0
    offset: tuple[float, float] = (0.0, 0.0)
    rotate: float = 0.0
    scale: tuple[float, float] = (1.0, 1.0)

    @property
    def transformed(self) -> bool:
        return (self.offset, self.rotate, self.scale) != ((0, 0), 0, (1, 1))

    @property
    def uv_matrix(self) -> Array:
        """3×3, for the column (u, v, 1)."""
        sine, cosine = np.sin(np.radians(self.rotate)), np.cos(np.radians(self.rotate))
        (across, down), (left, top) = self.scale, self.offset
        return np.array([[cosine * across, sine * down, left], [-sine * across, cosine * down, top], [0, 0, 1]])


@dataclass(frozen=True)
class EdgeStyle:
    """None leaves a value to the render settings. `color` is sRGB, `width` pixels and `crease` degrees."""

    enabled: bool | None = None
    color: tuple[float, ...] | None = None
    width: float | None = None
    crease: float | None = None

    def over(self, base: Self) -> Self:
        return replace(base, **{name: value for name, value in vars(self).items() if value is not None})


_TRANSMISSION, _VOLUME, _CLEARCOAT, _SHEEN, _SPECULAR = (
    f"KHR_materials_{name}." for name in ("transmission", "volume", "clearcoat", "sheen", "specular")
)


# fmt: off
@dataclass(frozen=True)
class Material:
    """Colours are sRGB. A `color` of None is white under a texture or vertex colours, and 0.8 grey otherwise."""

    type: Literal["phong", "pbr", "unlit", "shadow"] = "phong"
    color: Rgb | None = parameter("color", None, "The surface's colour.", storage="instance", shown=0.8)
    opacity: float = parameter(
        "fraction", 1.0, "Multiplies the alpha of the colour and the texture.", storage="instance")
    texture: Texture | None = parameter(
        "color_map", None, "An sRGB image that multiplies the colour.", gltf="pbrMetallicRoughness.baseColorTexture")
    alpha_cutoff: float | None = parameter(
        "fraction", None, "Cuts away what has less alpha than this, in place of blending.")
    ignore_alpha: bool = parameter("boolean", False, storage="shader")  # glTF's OPAQUE: a map's alpha means nothing
    double_sided: bool = parameter("boolean", True, "False leaves out back faces.", storage="shader")
    wireframe: bool = parameter(
        "boolean", False, "Draws edges only, without those between coplanar faces.", storage="shader")
    line_width: float = parameter("positive", 1.5, "In pixels.")
    point_size: float = parameter("positive", 4.0, "In pixels.")
    dash: tuple[float, float] = parameter(
        "dash", (0.0, 0.0), "`[on, off]`: the lengths of a line's dashes and gaps, in pixels.", storage="shader",
        shown="solid")
    point_shape: str = parameter("point_shape", "square", "`square` or `round`.", storage="shader")
    on_top: bool = parameter(
        "boolean", False, "Drawn over everything. It casts no shadow, and is no part of ground truth.",
        storage="shader")
    ground_truth: bool = parameter("boolean", True, storage="shader")  # a trail is no part of it
    colormap: ColorScale | None = parameter(
        "colormap", None, "Turns a mesh's `values` into its colour. It takes matplotlib's names, with `_r` to reverse.",
        storage="shader")
    range: tuple[float, float] | None = parameter(
        "range", None, "The values at the two ends of `colormap`. The default is the least and the greatest.",
        storage="shader")
    edges: EdgeStyle = parameter(
        "edges", EdgeStyle(), "`true`, `false` or `{color, width, crease}`, in place of the render setting.",
        storage="shader")
    emissive: Rgb = parameter(
        "color", (0.0, 0.0, 0.0), "the colour that the surface gives off.", _LIT, "instance", shown="black")

    specular: Rgb = parameter("color", (0.3, 0.3, 0.3), "the colour of highlights.", _PHONG, shown=0.3)
    shininess: float = parameter("not_negative", 32.0, "higher makes highlights smaller.", _PHONG)

    metallic: float = parameter(
        "fraction", 0.0, "1 for a metal.", _PBR, gltf="pbrMetallicRoughness.metallicFactor", gltf_default=1.0)
    roughness: float = parameter(
        "fraction", 0.5, "0 for a mirror finish.", _PBR, gltf="pbrMetallicRoughness.roughnessFactor", gltf_default=1.0)
    emissive_intensity: float = parameter("not_negative", 1.0, "multiplies `emissive`.", _PBR, "instance")
    normal_texture: Texture | None = parameter(
        "map", None, "a normal map whose green points to the image's top.", _PBR, gltf="normalTexture")
    normal_scale: float = parameter("number", 1.0, gltf="normalTexture.scale")
    metallic_roughness_texture: Texture | None = parameter(
        "map", None, "roughness in green and metalness in blue.", _PBR,
        gltf="pbrMetallicRoughness.metallicRoughnessTexture", multiplies={"roughness": "g", "metallic": "b"})
    occlusion_texture: Texture | None = parameter(
        "map", None, "red dims ambient and environment light.", _PBR, gltf="occlusionTexture")
    occlusion_strength: float = parameter("fraction", 1.0, gltf="occlusionTexture.strength")
    emissive_texture: Texture | None = parameter(
        "color_map", None, "an sRGB image that multiplies `emissive`.", _PBR,
        gltf="emissiveTexture", multiplies={"emissive": "rgb"})

    ior: float = parameter(
        "from_one", 1.5, "the index of refraction, which also sets how much a non-metal reflects.", _PBR,
        gltf="KHR_materials_ior.ior")
    transmission: float = parameter(
        "fraction", 0.0, "1 for glass. What lies behind is tinted by `color`, and blurred by `roughness`.", _PBR,
        gltf=_TRANSMISSION + "transmissionFactor")
    transmission_texture: Texture | None = parameter(
        "map", None, "red multiplies `transmission`.", _PBR,
        gltf=_TRANSMISSION + "transmissionTexture", multiplies={"transmission": "r"})
    thickness: float = parameter(
        "not_negative", 0.0, "how far light goes through the glass, in the node's units. 0 is a sheet that bends none.",
        _PBR, gltf=_VOLUME + "thicknessFactor")
    thickness_texture: Texture | None = parameter(
        "map", None, "green multiplies `thickness`.", _PBR,
        gltf=_VOLUME + "thicknessTexture", multiplies={"thickness": "g"})
    attenuation_color: Rgb = parameter(
        "color", (1.0, 1.0, 1.0), "what white light becomes after `attenuation_distance` in the glass.", _PBR,
        shown="white", gltf=_VOLUME + "attenuationColor")
    attenuation_distance: float | None = parameter(
        "positive", None, "in world units. By default the glass absorbs nothing.", _PBR,
        gltf=_VOLUME + "attenuationDistance")

    clearcoat: float = parameter("fraction", 0.0, "1 for a coat of lacquer.", _PBR, gltf=_CLEARCOAT + "clearcoatFactor")
    clearcoat_texture: Texture | None = parameter(
        "map", None, "red multiplies `clearcoat`.", _PBR,
        gltf=_CLEARCOAT + "clearcoatTexture", multiplies={"clearcoat": "r"})
    clearcoat_roughness: float = parameter(
        "fraction", 0.0, "the roughness of the coat.", _PBR, gltf=_CLEARCOAT + "clearcoatRoughnessFactor")
    clearcoat_roughness_texture: Texture | None = parameter(
        "map", None, "green multiplies `clearcoat_roughness`.", _PBR,
        gltf=_CLEARCOAT + "clearcoatRoughnessTexture", multiplies={"clearcoat_roughness": "g"})
    clearcoat_normal_texture: Texture | None = parameter(
        "map", None, "a normal map for the coat, which `normal_texture` does not tilt.", _PBR,
        gltf=_CLEARCOAT + "clearcoatNormalTexture")
    clearcoat_normal_scale: float = parameter("number", 1.0, gltf=_CLEARCOAT + "clearcoatNormalTexture.scale")

    sheen_color: Rgb = parameter(
        "color", (0.0, 0.0, 0.0), "the glow of cloth at a slant.", _PBR,
        shown="black", gltf=_SHEEN + "sheenColorFactor")
    sheen_color_texture: Texture | None = parameter(
        "color_map", None, "an sRGB image that multiplies `sheen_color`.", _PBR,
        gltf=_SHEEN + "sheenColorTexture", multiplies={"sheen_color": "rgb"})
    sheen_roughness: float = parameter(
        "fraction", 0.0, "higher spreads the sheen.", _PBR, gltf=_SHEEN + "sheenRoughnessFactor")
    sheen_roughness_texture: Texture | None = parameter(
        "map", None, "alpha multiplies `sheen_roughness`.", _PBR,
        gltf=_SHEEN + "sheenRoughnessTexture", multiplies={"sheen_roughness": "a"})

    specular_intensity: float = parameter(
        "fraction", 1.0, "multiplies what a non-metal reflects.", _PBR, gltf=_SPECULAR + "specularFactor")
    specular_intensity_texture: Texture | None = parameter(
        "map", None, "alpha multiplies `specular_intensity`.", _PBR,
        gltf=_SPECULAR + "specularTexture", multiplies={"specular_intensity": "a"})
    specular_color: Rgb = parameter(
        "color", (1.0, 1.0, 1.0), "tints what a non-metal reflects head on.", _PBR,
        shown="white", gltf=_SPECULAR + "specularColorFactor")
    specular_color_texture: Texture | None = parameter(
        "color_map", None, "an sRGB image that multiplies `specular_color`.", _PBR,
        gltf=_SPECULAR + "specularColorTexture", multiplies={"specular_color": "rgb"})
    # fmt: on

    @property
    def is_clear(self) -> bool:
        """Whether most light passes. A clear sheet casts no shadow, and a clear solid casts half of one."""
        return self.is_glass and self.transmission > 0.5

    @property
    def is_glass(self) -> bool:
        return self.type == "pbr" and self.transmission > 0

    @property
    def is_dashed(self) -> bool:
        return self.dash[1] > 0

    @property
    def textures(self) -> dict[str, Texture]:
        """By slot."""
        return {slot: texture for slot in TEXTURE_SLOTS if (texture := getattr(self, slot)) is not None}

    def updated(self, values: Mapping[str, Any]) -> Self:
        """With new numbers, given as floats and lists. `texture.scale` and the like reach into a texture."""
        changes: dict[str, Any] = {}
        for key, value in values.items():
            value = tuple(value[: 4 if key == "edges.color" else 3]) if isinstance(value, list | tuple) else value
            slot, _, part = key.partition(".")
            if part:
                changes[slot] = replace(changes.get(slot, getattr(self, slot)), **{part: value})
            else:
                changes[key] = bool(value) if PARAMETERS[key].kind == "boolean" else value
        return replace(self, **changes)


PARAMETERS: dict[str, Parameter] = {entry.name: entry.metadata[Parameter] for entry in fields(Material)[1:]}
TEXTURE_SLOTS = tuple(name for name, entry in PARAMETERS.items() if entry.is_map)
WORD_FIELDS = ("point_shape", "colormap")
TINT_FIELDS = tuple(name for name, entry in PARAMETERS.items() if entry.storage == "instance")


# glTF's names for the maps that need no extension. trimesh and pyrender use the same names.
CORE_GLTF_MAPS = {
    slot: path.rpartition(".")[2]
    for slot in TEXTURE_SLOTS
    if (path := PARAMETERS[slot].gltf) and not path.startswith("KHR_")
}
