"""Captions, trails and overlays."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar

from scenegraph import limits
from scenegraph.document.fields import (
    AnyText,
    Boolean,
    Color,
    FileName,
    Length,
    Name,
    Nested,
    Of,
    Value,
    Words,
)
from scenegraph.document.spec import Spec, ValidationContext, key
from scenegraph.document.written import Entries, Text, text_at
from scenegraph.expressions.kinds import COLOR, TRUTH_WORDS, Kind
from scenegraph.problems import ValueFault

# Each word's point of a box, as shares of its width and height from the top left.
ANCHORS = {
    "center": (0.5, 0.5), "left": (0.0, 0.5), "right": (1.0, 0.5), "top": (0.5, 0.0), "bottom": (0.5, 1.0),
    "top-left": (0.0, 0.0), "top-right": (1.0, 0.0), "bottom-left": (0.0, 1.0), "bottom-right": (1.0, 1.0),
}  # fmt: skip
_SIZE = Kind(f"a size from 0 to {limits.CAPTION_SIZE:,} pixels", low=0, high=limits.CAPTION_SIZE)
_SCALARS = ({"type": ["string", "number", "boolean"]},)


@dataclass(frozen=True, eq=False)
class StringRule(AnyText):
    """Text to show. A number stays as it was typed, so that 1.50 and 007 keep their zeros."""

    def read(self, written: Any, validation: ValidationContext) -> Text:
        if isinstance(written, list | dict):
            raise ValueFault("needs text. If it starts with a bracket, put it in quotes.")
        place = validation.place_of(written)
        if isinstance(written, int | float) and place and place.line and place.column and place.source.lines:
            typed = place.source.lines[place.line - 1][place.column - 1 :][: place.width]
            with suppress(ValueError):
                if typed.lower() == str(written).lower() or float(typed) == written:
                    return text_at(typed, place)
        return text_at("", place) if isinstance(written, str) and not written else super().read(written, validation)


String = Annotated[Text, StringRule()]
Anchor = Annotated[str, Words(tuple(ANCHORS), (("centre", "center"), ("middle", "center")))]
Offset = Annotated[Value, Of(Kind("two numbers of pixels, [right, down]", (2,), -1e6, 1e6))]
FONT = "A TTF or OTF file. The default is Source Sans Pro."


class Styled(Spec):
    """What captions and overlays share."""

    synonyms: ClassVar = {"font_size": "size", "colour": "color", "family": "font", "fill": "background"}
    size: Annotated[Value, Of(_SIZE)] = key("The font's em, in pixels.", 16)
    color: Color | None = key("The text's colour. An overlay's default is white on a dark background.", shown="black")
    background: Color | None = key("The colour of a box behind the text. Without one, the text has a thin halo.")
    offset: Offset = key("Pixels to the right and down.", [0, 0])
    font: FileName | None = key(FONT)


class Caption(Styled):
    """Text that faces the picture at a node's origin. You may write just the text."""

    noun = "caption"
    synonyms: ClassVar = Styled.synonyms | {"text": "string", "label": "string", "align": "anchor"}
    synonyms |= dict.fromkeys(("line", "arrow", "pointer", "callout"), "leader")
    string: String = key("The text. Its `${...}` may depend on `t`.", ...)
    anchor: Anchor = key("The point of its box that lies at the node: `center`, `left`, `top-right`...", "center")
    on_top: Boolean = key("False lets nearer objects hide it.", True)
    leader: Boolean = key("Draws a line to the node from a caption that `offset` has moved away.", False)

    @classmethod
    def longhand(cls, written: Any) -> Any:
        return written if isinstance(written, dict) else {"string": written}


class CaptionRule(Nested):
    def read(self, written: Any, validation: ValidationContext) -> Any:
        return super().read(
            written if isinstance(written, dict) else StringRule().read(written, validation), validation
        )


CaptionChoice = Annotated[Caption, CaptionRule(Caption, _SCALARS)]


class Trail(Spec):
    """The path that a node's origin has taken. Write `true` for the defaults."""

    noun = "trail"
    synonyms: ClassVar = {"length": "duration", "colour": "color", "line_width": "width"}
    duration: Length | None = key("How many seconds back it reaches. The default is to time 0.")
    color: Annotated[Value, Of(COLOR.fixed)] = key("The line's colour.", "#d9480f")
    width: Length = key("In pixels.", 2)

    @classmethod
    def not_a_mapping(cls, written: Any) -> str:
        return "needs true, false, or a mapping such as {duration: 2, color: red, width: 2}."


class TrailRule(Nested):
    def read(self, written: Any, validation: ValidationContext) -> Any:
        if isinstance(written, str):
            written = TRUTH_WORDS.get(written.lower(), written)
        if written is False:
            return None
        return super().read(Entries((), validation.place_of(written)) if written is True else written, validation)


TrailChoice = Annotated[Any, TrailRule(Trail, ({"type": "boolean"},))]


class OverlaySpec(Styled):
    """Something fixed to the picture. It has one of `text`, `colorbar` and `axes`."""

    noun = "overlay"
    synonyms: ClassVar = Styled.synonyms | {
        "anchor": "at", "position": "at", "string": "text", "colourbar": "colorbar", "label": "title", "triad": "axes",
    }  # fmt: skip
    exclusive_keys = (("text", "colorbar"), ("text", "axes"), ("colorbar", "axes"))
    text: String | None = key("Text, whose `${...}` may depend on `t`.")
    colorbar: Name | None = key("The name of a material that has a `colormap`.")
    title: String | None = key("The heading of a colour bar.")
    axes: Boolean | None = key("A triad that turns with the view.")
    at: Anchor | None = key(
        "Where in the picture. The default is `top-left` for text, `right` for a colour bar and `bottom-left` for axes."
    )

    @classmethod
    def longhand(cls, written: Any) -> Any:
        return {"text": written} if isinstance(written, str) else written

    def check(self, fault: Callable[[str, str], None]) -> None:
        if self.text is None and self.colorbar is None and self.axes is None:
            fault("", "an overlay needs one of 'text', 'colorbar' and 'axes'.")
        elif self.title is not None and self.colorbar is None:
            fault("title", "'title' belongs to a colour bar. For the picture's title, write {text: ..., at: top}.")
