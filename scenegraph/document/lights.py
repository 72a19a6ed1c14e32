"""Lights."""

from typing import Annotated, Any, ClassVar

from scenegraph.document.fields import (
    KEYFRAMES_SCHEMA,
    Boolean,
    Color,
    Direction,
    Nested,
    NotNegative,
    Of,
    Positive,
    TaggedSpec,
    TaggedUnion,
    Value,
)
from scenegraph.document.spec import Spec, key
from scenegraph.expressions.compiler import is_keyframes
from scenegraph.expressions.kinds import Kind

HalfAngle = Annotated[Value, Of(Kind("an angle from 0 to 180 degrees", low=0, high=180))]
SourceAngle = Annotated[Value, Of(Kind("an angle from 0 to 90 degrees", low=0, high=90))]
Sides = Annotated[Value, Of(Kind("one or two lengths above 0", (2,), low=0, exclusive=True, spread=True))]
_DIRECTION = "The way the light travels, in the node's frame."
_SHADOWS = "Whether objects block this light."


class Attenuation(Spec):
    """`falloff = 1 / (constant + linear·d + quadratic·d²)`, with d in world units. One number is `linear`."""

    noun = "attenuation"
    constant: NotNegative = key("The constant term.", 1)
    linear: NotNegative = key("Multiplies the distance.", 0)
    quadratic: NotNegative = key("Multiplies the distance squared.", 0)

    @classmethod
    def longhand(cls, written: Any) -> Any:
        return written if isinstance(written, dict) and not is_keyframes(written) else {"linear": written}


class LightSpec(TaggedSpec):
    synonyms: ClassVar = {
        "colour": "color", "diffuse": "color", "power": "intensity", "energy": "intensity", "strength": "intensity",
        "brightness": "intensity", "angle": "cutoff", "decay": "attenuation", "falloff": "attenuation",
        "cast_shadow": "shadows", "distance": "range",
    }  # fmt: skip
    key_advice: ClassVar = {
        "position": "A light moves with its node: put 'translate' beside 'light'.",
        "translate": "A light moves with its node: put 'translate' beside 'light'.",
        "target": "Aim the node: put 'look_at' beside 'light'.", "look_at": "Put 'look_at' beside 'light'.",
    }  # fmt: skip

    color: Color = key("The light's colour.", 1, shown="white")
    intensity: NotNegative = key("Multiplies the colour.", 1)

    @classmethod
    def union(cls) -> TaggedUnion:
        return LIGHTS


class AmbientLight(LightSpec):
    """Even light from all around."""

    noun = "ambient light"


class DirectionalLight(LightSpec):
    """Parallel rays, as from the sun."""

    noun = "directional light"
    direction: Direction = key(_DIRECTION, [0, 0, -1])
    angle: SourceAngle = key("The source's angular diameter, which softens its shadows. The sun's is 0.5.", 0)
    shadows: Boolean = key(_SHADOWS, False)


class PointLight(LightSpec):
    """Light from the node's position."""

    noun = "point light"
    attenuation: Annotated[Attenuation, Nested(Attenuation, ({"type": ["number", "string"]}, KEYFRAMES_SCHEMA))] = key(
        "A number k gives `falloff = 1 / (1 + k·d)`; or `{constant, linear, quadratic}`.", 0
    )
    radius: NotNegative = key("The bulb's radius, which softens its shadows.", 0)
    range: Positive | None = key("Adds glTF's fade to nothing at this distance.")
    shadows: Boolean = key(_SHADOWS, False)


class SpotLight(PointLight):
    """A cone of light from the node's position."""

    noun = "spot light"
    direction: Direction = key(_DIRECTION, [0, 0, -1])
    cutoff: HalfAngle = key("Half the angle of the cone.", 30)
    inner_cutoff: HalfAngle | None = key("Adds glTF's soft edge, from this angle out to `cutoff`.")
    exponent: NotNegative = key("Inside the cone, the light is multiplied by `cos(angle)^exponent`.", 0)


class AreaLight(LightSpec):
    """A rectangle in the node's XY plane that shines along −Z. The camera does not see it, but glossy surfaces do."""

    noun = "area light"
    size: Sides = key("Its width and height. A white matte surface right against it reads `intensity`.", 1)
    shadows: Boolean = key(_SHADOWS, False)


LIGHTS = TaggedUnion(
    "light",
    {
        "ambient": AmbientLight,
        "directional": DirectionalLight,
        "point": PointLight,
        "spot": SpotLight,
        "area": AreaLight,
    },
    {
        "sun": "directional",
        "distant": "directional",
        "omni": "point",
        "bulb": "point",
        "hemisphere": "ambient",
        "rect": "area",
    },
)
