"""Materials and textures."""

from typing import Annotated, Any, ClassVar

import numpy as np

from scenegraph.assets.images import Image, image_from_array
from scenegraph.document.fields import (
    KEYFRAMES_SCHEMA,
    AnyText,
    Boolean,
    Color,
    Fraction,
    Name,
    Nested,
    NotNegative,
    Number,
    Pair,
    Positive,
    Schema,
    Words,
)
from scenegraph.document.spec import Spec, ValidationContext, key
from scenegraph.expressions.compiler import is_keyframes

KEYS_OF_TYPE = {
    "phong": ("specular", "shininess", "emissive"),
    "pbr": (
        "metallic", "roughness", "emissive", "emissive_intensity",
        "normal_texture", "metallic_roughness_texture", "occlusion_texture", "emissive_texture",
    ),
    "unlit": (),
}  # fmt: skip
WRAPS = ("repeat", "clamp", "mirror")
FILTERS = ("linear", "nearest")
_TYPE_WORDS = (("basic", "unlit"), ("flat", "unlit"), ("standard", "pbr"), ("principled", "pbr"), ("lambert", "phong"))


class ImageRule(AnyText):
    def read(self, written: Any, validation: ValidationContext) -> Any:
        if isinstance(written, np.ndarray):
            return image_from_array(written, "array")
        return written if isinstance(written, Image) else super().read(written, validation)


class TextureSpec(Spec):
    """An image and how it is laid on, as in glTF's `KHR_texture_transform`. A file's name alone will do."""

    noun = "texture"
    synonyms: ClassVar = {"path": "file", "image": "file", "src": "file", "repeat": "scale", "tiling": "scale"}

    file: Annotated[Any, ImageRule(names_file=True)] = key("An image file, or `checker`.", ...)
    scale: Pair | None = key("Multiplies the texture coordinates, so 4 repeats the image four times.", shown=1)
    offset: Pair | None = key("Added to the texture coordinates.", shown=0)
    rotate: Number | None = key("Turns the texture coordinates, in degrees.", shown=0)
    wrap: Annotated[str, Words(WRAPS)] = key("Beyond the edge: `repeat`, `clamp` or `mirror`.", "repeat")
    filter: Annotated[str, Words(FILTERS)] = key("`linear`, or `nearest` for sharp texels.", "linear")

    @classmethod
    def longhand(cls, written: Any) -> Any:
        return {"file": written} if isinstance(written, str | Image | np.ndarray) else written


TextureChoice = Annotated[TextureSpec, Nested(TextureSpec)]


class MaterialSpec(Spec):
    """How a surface looks. A map or vertex colours multiply the matching factor, whose default is then 1."""

    noun = "material"
    synonyms: ClassVar = {
        "colour": "color", "diffuse": "color", "albedo": "color", "base_color": "color", "alpha": "opacity",
        "transparency": "opacity", "metalness": "metallic", "emission": "emissive", "map": "texture",
        "normal_map": "normal_texture", "two_sided": "double_sided", "inherit": "extends", "base": "extends",
    }  # fmt: skip
    key_advice: ClassVar = {"ambient": "Ambient light uses 'color'; add a light of type ambient."}

    type: Annotated[str, Words(tuple(KEYS_OF_TYPE), _TYPE_WORDS)] | None = key(
        "`phong`, `pbr` or `unlit`.", shown="phong"
    )
    extends: Name | None = key("A named material to start from.")
    color: Color | None = key("The surface's colour.", shown=0.8)
    opacity: Fraction | None = key("Multiplies the alpha of the colour and the texture.", shown=1)
    texture: TextureChoice | None = key("An sRGB image that multiplies the colour.")
    alpha_cutoff: Fraction | None = key("Cuts away what has less alpha than this, in place of blending.")
    double_sided: Boolean | None = key("False leaves out back faces.", shown=True)
    wireframe: Boolean | None = key("Draws edges only, without those between coplanar faces.", shown=False)
    line_width: Positive | None = key("In pixels.", shown=1.5)
    point_size: Positive | None = key("In pixels.", shown=4)
    emissive: Color | None = key("`phong` and `pbr`: the colour that the surface gives off.", shown="black")
    specular: Color | None = key("`phong`: the colour of highlights.", shown=0.3)
    shininess: NotNegative | None = key("`phong`: higher makes highlights smaller.", shown=32)
    metallic: Fraction | None = key("`pbr`: 1 for a metal.", shown=0)
    roughness: Fraction | None = key("`pbr`: 0 for a mirror finish.", shown=0.5)
    emissive_intensity: NotNegative | None = key("`pbr`: multiplies `emissive`.", shown=1)
    normal_texture: TextureChoice | None = key("`pbr`: a normal map whose green points to the image's top.")
    metallic_roughness_texture: TextureChoice | None = key("`pbr`: roughness in green and metalness in blue.")
    occlusion_texture: TextureChoice | None = key("`pbr`: red dims ambient and environment light.")
    emissive_texture: TextureChoice | None = key("`pbr`: an sRGB image that multiplies `emissive`.")

    @classmethod
    def longhand(cls, written: Any) -> Any:
        return written if isinstance(written, dict) and not is_keyframes(written) else {"color": written}


class MaterialRule(Nested):
    """Text is a name from `materials` or else a colour, so it waits until those are known."""

    def read(self, written: Any, validation: ValidationContext) -> Any:
        return written if isinstance(written, str) else super().read(written, validation)


_COLOR_FORMS: tuple[Schema, ...] = ({"type": ["string", "number", "array"]}, KEYFRAMES_SCHEMA)
MaterialChoice = Annotated[Any, MaterialRule(MaterialSpec, _COLOR_FORMS)]
