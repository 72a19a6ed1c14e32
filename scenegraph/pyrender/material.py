"""Materials, with glTF's names. Their factors are linear."""

from typing import Any, ClassVar

from scenegraph.pyrender.attributes import Checked, Named, instance_of, within
from scenegraph.pyrender.constants import TexFlags
from scenegraph.pyrender.texture import Texture
from scenegraph.pyrender.utils import format_color_vector

__all__ = ["Material", "MetallicRoughnessMaterial", "SpecularGlossinessMaterial"]


def _texture(channels: str) -> Checked[Texture | None]:
    def convert(value: Any) -> Texture:
        return value if isinstance(value, Texture) else Texture(source=value, source_channels=channels)

    return Checked(convert, optional=True)


def _alpha_mode(value: Any) -> str:
    if value not in {"OPAQUE", "MASK", "BLEND"}:
        raise ValueError(f"must be OPAQUE, MASK or BLEND, not {value!r}.")
    return value


class Material(Named):
    """What all materials have. A texture may be given as a `Texture`, a Pillow image or an array.

    Only the `alphaMode` BLEND lets what is behind show through. Back faces show only if it is `doubleSided`.
    """

    normalTexture = _texture("RGB")
    occlusionTexture = _texture("R")
    emissiveTexture = _texture("RGB")
    emissiveFactor = Checked(lambda value: format_color_vector(value, 3), default=0.0)
    alphaMode = Checked(_alpha_mode)
    alphaCutoff = Checked(within(0, 1))
    doubleSided = Checked(instance_of(bool))
    smooth = Checked(instance_of(bool))
    wireframe = Checked(instance_of(bool))
    _TEXTURES: ClassVar = {
        "normalTexture": TexFlags.NORMAL,
        "occlusionTexture": TexFlags.OCCLUSION,
        "emissiveTexture": TexFlags.EMISSIVE,
        "baseColorTexture": TexFlags.BASE_COLOR,
        "metallicRoughnessTexture": TexFlags.METALLIC_ROUGHNESS,
        "diffuseTexture": TexFlags.DIFFUSE,
        "specularGlossinessTexture": TexFlags.SPECULAR_GLOSSINESS,
    }

    def __init__(
        self,
        name: str | None = None,
        normalTexture: Any = None,
        occlusionTexture: Any = None,
        emissiveTexture: Any = None,
        emissiveFactor: Any = None,
        alphaMode: str | None = None,
        alphaCutoff: float | None = None,
        doubleSided: bool = False,
        smooth: bool = True,
        wireframe: bool = False,
    ) -> None:
        self.name, self.normalTexture, self.occlusionTexture = name, normalTexture, occlusionTexture
        self.emissiveTexture, self.emissiveFactor = emissiveTexture, emissiveFactor
        self.alphaMode = "OPAQUE" if alphaMode is None else alphaMode
        self.alphaCutoff = 0.5 if alphaCutoff is None else alphaCutoff
        self.doubleSided, self.smooth, self.wireframe = doubleSided, smooth, wireframe

    @property
    def textures(self) -> set[Texture]:
        """Every texture that it has."""
        return {texture for name in self._TEXTURES if (texture := getattr(self, name, None)) is not None}

    @property
    def tex_flags(self) -> int:
        """The `TexFlags` of the textures that it has."""
        return sum(flag for name, flag in self._TEXTURES.items() if getattr(self, name, None) is not None)

    @property
    def is_transparent(self) -> bool:
        """Whether its alpha counts anywhere, given the `alphaMode`."""
        return False

    def _has_alpha(self, alpha: float, texture: Texture | None) -> bool:
        if self.alphaMode == "OPAQUE":
            return False
        cutoff = self.alphaCutoff if self.alphaMode == "MASK" else 1
        return bool(alpha < cutoff) or (texture is not None and texture.is_transparent(cutoff))


class MetallicRoughnessMaterial(Material):
    """glTF's own material. By default it is a white, fully rough metal."""

    baseColorFactor = Checked(lambda value: format_color_vector(value, 4), default=1.0)
    baseColorTexture = _texture("RGBA")
    metallicFactor = Checked(within(0, 1), default=1.0)
    roughnessFactor = Checked(within(0, 1), default=1.0)
    metallicRoughnessTexture = _texture("GB")

    def __init__(
        self,
        name: str | None = None,
        normalTexture: Any = None,
        occlusionTexture: Any = None,
        emissiveTexture: Any = None,
        emissiveFactor: Any = None,
        alphaMode: str | None = None,
        alphaCutoff: float | None = None,
        doubleSided: bool = False,
        smooth: bool = True,
        wireframe: bool = False,
        baseColorFactor: Any = None,
        baseColorTexture: Any = None,
        metallicFactor: float | None = 1.0,
        roughnessFactor: float | None = 1.0,
        metallicRoughnessTexture: Any = None,
    ) -> None:
        maps = normalTexture, occlusionTexture, emissiveTexture
        super().__init__(name, *maps, emissiveFactor, alphaMode, alphaCutoff, doubleSided, smooth, wireframe)
        self.baseColorFactor, self.baseColorTexture = baseColorFactor, baseColorTexture
        self.metallicFactor, self.roughnessFactor = metallicFactor, roughnessFactor
        self.metallicRoughnessTexture = metallicRoughnessTexture

    @property
    def is_transparent(self) -> bool:
        return self._has_alpha(self.baseColorFactor[3], self.baseColorTexture)


class SpecularGlossinessMaterial(Material):
    """It can be made, but as in pyrender it cannot be drawn."""

    diffuseFactor = Checked(lambda value: format_color_vector(value, 4))
    diffuseTexture = _texture("RGBA")
    specularFactor = Checked(lambda value: format_color_vector(value, 3))
    glossinessFactor = Checked(within(0, 1))
    specularGlossinessTexture = _texture("RGBA")

    def __init__(
        self,
        *common: Any,
        diffuseFactor: Any = None,
        diffuseTexture: Any = None,
        specularFactor: Any = None,
        glossinessFactor: float = 1.0,
        specularGlossinessTexture: Any = None,
        **named: Any,
    ) -> None:
        super().__init__(*common, **named)
        self.diffuseFactor = 1.0 if diffuseFactor is None else diffuseFactor
        self.specularFactor = 1.0 if specularFactor is None else specularFactor
        self.diffuseTexture, self.specularGlossinessTexture = diffuseTexture, specularGlossinessTexture
        self.glossinessFactor = glossinessFactor

    @property
    def is_transparent(self) -> bool:
        return self._has_alpha(self.diffuseFactor[3], self.diffuseTexture)
