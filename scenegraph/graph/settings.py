"""Render settings, compiled."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple, Self

from scenegraph import limits
from scenegraph.assets.environment import Environment
from scenegraph.assets.material import Material
from scenegraph.assets.photograph import Photograph
from scenegraph.expressions.terms import Term, value_at
from scenegraph.graph.looks import LOOKS
from scenegraph.graph.table import Field, fault_at
from scenegraph.problems import Location, error_at

if TYPE_CHECKING:
    from scenegraph.assets.fonts import Font


@dataclass(frozen=True)
class Overlay:
    """`kind` is text, colorbar or axes. Its numbers and text stand among the settings' terms, under `overlay.N.`."""

    kind: str
    at: tuple[float, float]
    font: "Font"
    material: Material | None


class Tracing(NamedTuple):
    """The settings of the path tracer."""

    samples: int = 64
    bounces: int = 8
    denoise: bool = True


@dataclass(eq=False)
class Settings:
    """The values that may change with time are `terms`. `view` is a named view, or `perspective`.

    What is not given comes from the `look`.
    """

    size: tuple[int, int] | None = None
    antialias: str = "auto"
    color_space: str = "srgb"
    tone_mapping: str | None = None
    look: str = "plain"
    engine: str | None = None
    engine_location: Location | None = None
    tracing: Tracing = field(default_factory=Tracing)
    has_samples: bool = False
    samples_location: Location | None = None
    pixel_ratio: float = 1.0
    pixel_ratio_location: Location | None = None
    auto_exposure: bool = False
    environment: Environment | None = None
    photograph: Photograph | None = None
    photograph_location: Location | None = None
    camera: str | None = None
    camera_location: Location | None = None
    view: str | None = None
    duration: float | None = None
    fps: float = 30.0
    labels: dict[str, int] | None = None
    labels_location: Location | None = None
    overlays: tuple[Overlay, ...] = ()
    terms: dict[str, tuple[Term, Field]] = field(default_factory=dict)

    def copy(self) -> Self:
        return replace(self, terms=dict(self.terms))

    def photograph_size(self) -> tuple[int, int] | None:
        """The size of a picture that is given no other."""
        if self.photograph is not None and max(self.photograph.size) > limits.PICTURE_SIDE:
            limit = f"{limits.PICTURE_SIDE:,} pixels a side"
            raise error_at(
                self.photograph_location, f"the background is past a picture's limit of {limit}. Give a 'size'."
            )
        return None if self.photograph is None else self.photograph.size

    def at(self, name: str, time: float) -> Any:
        if name not in self.terms:
            return LOOKS[self.look][name]
        term, origin = self.terms[name]
        if term.moving and (message := fault_at(term, origin, time)):
            raise error_at(origin.location, message)
        return value_at(term, time)[:1].tolist()[0]
