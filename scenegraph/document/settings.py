"""The `render` section."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Annotated, Any, ClassVar

from scenegraph.document.backgrounds import Background
from scenegraph.document.cameras import Size
from scenegraph.document.fields import (
    AnyText,
    Boolean,
    FileName,
    Length,
    LengthOrZero,
    Name,
    Nested,
    NotNegative,
    Number,
    Of,
    Rule,
    Schema,
    Value,
    Words,
    words_schema,
)
from scenegraph.document.spec import Spec, ValidationContext, key
from scenegraph.document.switches import Edges, Occlusion
from scenegraph.document.text import OverlaySpec
from scenegraph.expressions.compiler import is_extension
from scenegraph.expressions.kinds import BOOLEAN, Kind, whole_number
from scenegraph.graph.looks import LOOKS
from scenegraph.problems import Fault, ValueFault

VIEWS = ("front", "back", "left", "right", "top", "bottom", "isometric", "dimetric", "trimetric")
ANTIALIASING = ("none", "msaa", "ssaa", "adaptive", "high", "auto")
ENGINES = ("raster", "path")
TONE_MAPPINGS = ("none", "neutral", "aces")
COLOR_SPACES = ("srgb", "raw")
_OFF = (("off", "none"), ("False", "none"), ("no", "none"))


class EnvironmentSpec(Spec):
    """Image-based light. The image's middle lies toward −Z (+Y under `up: z`), with +X to its right."""

    noun = "environment"
    synonyms: ClassVar = {"path": "file", "hdr": "file", "strength": "intensity", "rotation": "rotate"}
    file: FileName = key("`studio`, or an equirectangular Radiance `.hdr` or ordinary image.", ...)
    intensity: NotNegative = key("Multiplies the image.", 1)
    rotate: Number = key("Turns it about up, in degrees.", 0)
    background: Boolean = key("Whether it shows behind the scene.", False)

    @classmethod
    def longhand(cls, written: Any) -> Any:
        return {"file": written} if isinstance(written, str) else written


class ViewSpec(Spec):
    """A perspective view that frames the scene."""

    noun = "view"
    azimuth: Number = key("Degrees about up, from the front toward the right.", 35)
    elevation: Number = key("Degrees above the horizon.", 30)


@dataclass(frozen=True, eq=False)
class ViewRule(Nested):
    def read(self, written: Any, validation: ValidationContext) -> Any:
        if isinstance(written, dict):
            return super().read(written, validation)
        return Words(VIEWS, (("iso", "isometric"), ("side", "right"))).read(written, validation)


class LabelsRule(Rule):
    """Gives each name's number."""

    def read(self, written: Any, validation: ValidationContext) -> dict[str, int]:
        if not isinstance(written, list | dict):
            raise ValueFault("needs a list of class names, or a mapping from each name to its number.")
        if isinstance(written, dict):  # a class may be called x-ray
            written = {
                name: number for name, number in written.items() if type(number) is int or not is_extension(name)
            }
        names = [str(AnyText().read(name, validation)) for name in written]
        numbers = list(written.values() if isinstance(written, dict) else range(1, len(names) + 1))
        if not all(type(number) is int and 0 < number < 2**32 for number in numbers):
            raise ValueFault("needs a whole number from 1 up for each name; 0 stands for no label.")
        for values in (names, numbers):
            for value, count in Counter[Any](values).most_common(1):
                if count > 1:
                    raise Fault(f"'{value}' stands {count} times. Give each class one name and one number.")
        return dict(zip(names, numbers, strict=True))

    def schema(self, handler: Any) -> Schema:
        numbered = {"type": "object", "additionalProperties": {"type": "integer", "minimum": 1}}
        return {"anyOf": [{"type": "array", "items": AnyText().schema(handler)}, numbered]}


class RenderSpec(Spec):
    """Picture settings. The command line and the arguments of `render` beat them."""

    noun = "'render'"
    synonyms: ClassVar = {
        "resolution": "size", "width": "size", "height": "size", "bg": "background", "clear_color": "background",
        "aa": "antialias", "msaa": "antialias", "hdri": "environment", "skybox": "environment",
        "spp": "samples", "renderer": "engine", "max_depth": "bounces",
        "frame_rate": "fps", "length": "duration", "ao": "ambient_occlusion",
        "ssao": "ambient_occlusion", "occlusion": "ambient_occlusion", "outline": "edges",
        "style": "look", "preset": "look", "floor": "ground", "classes": "labels", "categories": "labels",
    }  # fmt: skip
    key_advice: ClassVar = {
        **dict.fromkeys(("title", "caption", "text"), "For words on the picture, write 'overlay: [{text: WORDS}]'."),
        "transparent": "Write 'background: transparent'.",
        "shadows": "Put 'shadows: true' on a light.",
        **dict.fromkeys(("t", "time"), "The moment is given with each picture: --time, or time= in Python."),
    }  # fmt: skip

    look: Annotated[str, Words(tuple(LOOKS))] | None = key(
        "A preset of defaults and lights: `plain`, `auto`, `studio` or `technical`. A model opened alone has `auto`.",
        shown="plain",
    )
    size: Size | None = key(
        "Width and height. An `intrinsics` camera, or else a `background` image, supplies the default.",
        shown=[800, 600],
    )
    pixel_ratio: Length | None = key("Multiplies `size`, and all that is measured in pixels.", shown=1)
    background: Background = key("A colour, `transparent`, an image file, or `{file, fit}`.", shown="white")
    antialias: Annotated[str, Words(ANTIALIASING, (*_OFF, ("True", "auto")))] | None = key(
        "`none`; `msaa` (4 samples); `ssaa` (2 × 2 supersampling); `adaptive` (2 × 2 samples, lit together where they "
        "show one surface); `high` (16 samples, for print); or `auto`: `msaa` on a GPU, and `adaptive` in software.",
        shown="auto",
    )
    color_space: Annotated[str, Words(COLOR_SPACES, (("linear", "raw"),))] | None = key(
        "`srgb` lights and blends in linear light. `raw` converts nothing, as in OpenGL textbooks.", shown="srgb"
    )
    tone_mapping: Annotated[str, Words(TONE_MAPPINGS, (*_OFF, ("filmic", "aces")))] | None = key(
        "`none`, `neutral` (Khronos PBR Neutral) or `aces`. It acts on lit surfaces only.", shown="none"
    )
    exposure: NotNegative | None = key(
        "Multiplies the light of lit surfaces, before tone mapping. `auto` suits it to the lights at time 0.", shown=1
    )
    ambient_occlusion: Occlusion | None = key("`true`, `false` or `{radius, strength}`.", shown=False)
    edges: Edges | None = key("`true`, `false` or `{color, width, crease}`. A material's own beats it.", shown=False)
    ground: Boolean | None = key("Lays an endless `shadow` surface under the scene's lowest point.", shown=False)
    environment: Annotated[EnvironmentSpec, Nested(EnvironmentSpec)] | None = key(
        "Image-based light: `studio`, a file, or a mapping."
    )
    engine: Annotated[str, Words(ENGINES)] | None = key(
        "`raster` is fast. `path` is photoreal: it traces light with Mitsuba 3, from the `trace` extra.", shown="raster"
    )
    samples: Annotated[Value, Of(whole_number(1, 65536))] | None = key(
        "The paths that `engine: path` traces for each pixel. More give less noise.", shown=64
    )
    bounces: Annotated[Value, Of(whole_number(1, 1024))] | None = key(
        "How many surfaces a path may meet under `engine: path`. 1 is direct light only.", shown=8
    )
    denoise: Annotated[Value, Of(replace(BOOLEAN, static=True))] | None = key(
        "Whether `engine: path` takes the noise out, with Open Image Denoise.", shown=True
    )
    camera: Name | None = key("A reference to a camera node. The default is the first one.")
    view: Annotated[Any, ViewRule(ViewSpec, (words_schema(VIEWS),))] = key(
        f"Replaces the camera with one that frames the scene: {', '.join(f'`{v}`' for v in VIEWS)} "
        "(all orthographic), or `{azimuth, elevation}`."
    )
    overlay: list[Annotated[OverlaySpec, Nested(OverlaySpec)]] | None = key(
        "Things fixed to the picture: text, colour bars and corner axes."
    )
    duration: LengthOrZero | None = key("Seconds. The default is the end of the last key or clip.")
    fps: Length | None = key("A sequence has `round(duration · fps)` frames; frame k shows time `k / fps`.", shown=30)
    seed: Annotated[Value, Of(Kind("a whole number", low=-(2**53), high=2**53, whole=True, static=True))] | None = key(
        "For the random functions.", shown=0
    )
    labels: Annotated[dict[str, int], LabelsRule()] | None = key(
        "Fixes the class numbers: every name in order from 1, or `{name: number}`. The default is sorted order."
    )

    @classmethod
    def describe(cls, written: Any) -> str:
        return "the render settings"
