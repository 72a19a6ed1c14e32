"""Materials and textures."""

from typing import TYPE_CHECKING, Annotated, Any, ClassVar

import numpy as np
from pydantic import create_model

from scenegraph.assets.images import Image, image_from_array
from scenegraph.assets.material import PARAMETERS, TYPES, Parameter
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
    Of,
    Pair,
    Positive,
    Schema,
    Value,
    Words,
)
from scenegraph.document.spec import Spec, ValidationContext, key
from scenegraph.document.switches import Edges
from scenegraph.expressions.compiler import is_keyframes
from scenegraph.expressions.kinds import Kind

WRAPS = ("repeat", "clamp", "mirror")
POINT_SHAPES = ("square", "round")
FILTERS = ("linear", "nearest")
_TYPE_WORDS = (("basic", "unlit"), ("flat", "unlit"), ("standard", "pbr"), ("principled", "pbr"), ("lambert", "phong"))


class ImageRule(AnyText):
    def read(self, written: Any, validation: ValidationContext) -> Any:
        if isinstance(written, np.ndarray):
            return image_from_array(written, "array")
        return written if isinstance(written, Image) else super().read(written, validation)


class TextureSpec(Spec):
    """An image and how it is laid on, as in glTF's `KHR_texture_transform`. You may write just the file's name."""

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


_FIELD_OF_KIND: dict[str, Any] = {
    "fraction": Fraction, "positive": Positive, "not_negative": NotNegative, "number": Number, "boolean": Boolean,
    "color": Color, "map": TextureChoice, "color_map": TextureChoice, "edges": Edges,
    "from_one": Annotated[Value, Of(Kind("a number from 1 up", low=1))],
    "dash": Annotated[Value, Of(Kind("two numbers of pixels, [on, off]", (2,), 0, 1e6, spread=True))],
    "range": Annotated[Value, Of(Kind("two numbers, [low, high]", (2,), static=True))],
    "point_shape": Annotated[str, Words(POINT_SHAPES, (("circle", "round"), ("disk", "round")))], "colormap": Name,
}  # fmt: skip


def _field(parameter: Parameter) -> tuple[Any, Any]:
    owners = "" if parameter.types == TYPES else " and ".join(f"`{word}`" for word in parameter.types) + ": "
    default = parameter.default if parameter.shown is None and not parameter.parts else parameter.shown
    shown = int(default) if isinstance(default, float) and default.is_integer() else default
    return _FIELD_OF_KIND[parameter.kind] | None, key(owners + parameter.description, shown=shown)


class MaterialBase(Spec):
    """What a material has besides its parameters."""

    noun = "material"
    synonyms: ClassVar = {
        "colour": "color", "diffuse": "color", "albedo": "color", "base_color": "color", "alpha": "opacity",
        "transparency": "opacity", "metalness": "metallic", "emission": "emissive", "map": "texture",
        "normal_map": "normal_texture", "two_sided": "double_sided", "inherit": "extends", "base": "extends",
        "refraction": "ior", "sheen": "sheen_color", "outline": "edges", "coat": "clearcoat",
        "cmap": "colormap", "colourmap": "colormap", "clim": "range", "dashed": "dash", "overlay": "on_top",
    }  # fmt: skip
    key_advice: ClassVar = {"ambient": "Ambient light uses 'color'; add a light of type ambient."}

    type: Annotated[str, Words(TYPES, _TYPE_WORDS)] | None = key(
        "`phong`, `pbr`, `unlit`, or `shadow`, which shows only the shadows that fall on it.", shown="phong"
    )
    extends: Name | None = key("A named material to start from.")

    @classmethod
    def longhand(cls, written: Any) -> Any:
        return written if isinstance(written, dict) and not is_keyframes(written) else {"color": written}


if TYPE_CHECKING:
    MaterialSpec = MaterialBase
else:
    MaterialSpec = create_model(
        "MaterialSpec",
        __base__=MaterialBase,
        __doc__="How a surface looks. A map or vertex colours multiply the matching factor, whose default is then 1.",
        __module__=__name__,
        **{name: _field(parameter) for name, parameter in PARAMETERS.items() if parameter.description},
    )


class MaterialRule(Nested):
    """Text is a name from `materials` or else a colour, so it waits until those are known."""

    def read(self, written: Any, validation: ValidationContext) -> Any:
        return written if isinstance(written, str) else super().read(written, validation)


_COLOR_FORMS: tuple[Schema, ...] = ({"type": ["string", "number", "array"]}, KEYFRAMES_SCHEMA)
MaterialChoice = Annotated[Any, MaterialRule(MaterialSpec, _COLOR_FORMS)]
