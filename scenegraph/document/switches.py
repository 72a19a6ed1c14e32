"""Features that are turned on by `true`, or by a mapping of their details."""

from typing import Annotated, Any, ClassVar

from scenegraph.document.fields import Boolean, Color, Nested, NotNegative, Of, Positive, Schema, Value
from scenegraph.document.spec import Spec, key
from scenegraph.expressions.compiler import is_keyframes
from scenegraph.expressions.kinds import Kind

_SHORTHANDS: tuple[Schema, ...] = ({"type": ["boolean", "string"]},)


class SwitchSpec(Spec):
    enabled: Boolean = key("`true` or `false` alone stands for this key.", True)

    @classmethod
    def longhand(cls, written: Any) -> Any:
        return written if isinstance(written, dict) and not is_keyframes(written) else {"enabled": written}

    @property
    def given(self) -> list[str]:
        return sorted(self.model_fields_set - {"faulty"} | {"enabled"})


class OcclusionSpec(SwitchSpec):
    """Dims ambient and environment light by the share of the sky that nearby surfaces block."""

    noun = "ambient occlusion"
    synonyms: ClassVar = {"distance": "radius", "intensity": "strength", "amount": "strength"}
    radius: Positive | None = key("How near a surface must be to block. The default suits the size of what is in view.")
    strength: NotNegative | None = key("Multiplies the share that is blocked.", shown=1)


class EdgesSpec(SwitchSpec):
    """Lines along silhouettes, open borders and creases, with the hidden ones removed."""

    noun = "edges"
    synonyms: ClassVar = {"colour": "color", "line_width": "width", "thickness": "width", "angle": "crease"}
    color: Color | None = key("The lines' colour.", shown="black")
    width: Positive | None = key("In pixels.", shown=1.5)
    crease: Annotated[Value, Of(Kind("an angle from 0 to 180 degrees", low=0, high=180))] | None = key(
        "An edge is drawn where its faces turn by more than this many degrees.", shown=30
    )


Occlusion = Annotated[OcclusionSpec, Nested(OcclusionSpec, _SHORTHANDS)]
Edges = Annotated[EdgesSpec, Nested(EdgesSpec, _SHORTHANDS)]
