"""What a batch is asked to make. It is plain data, and travels to the workers."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, product
from math import prod
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from scenegraph.adapter_choice import BEST_ADAPTER, AdapterChoice
from scenegraph.api.open_options import NO_OPTIONS, OpenOptions
from scenegraph.batch.formats.base import Format, Layout
from scenegraph.batch.names import Argument, NameTemplate

MAX_PICTURES = 10_000_000
T = TypeVar("T")


@dataclass(frozen=True)
class DrawOptions:
    """How each scene is drawn. `settings` are `render` keys; a `sequence` runs from `start`."""

    settings: Mapping[str, Any] = field(default_factory=dict)
    start: float = 0
    sequence: bool = False
    turntable: bool = False
    all_cameras: bool = False
    amodal: bool = False
    fixed_lights: bool = False


@dataclass(frozen=True)
class OutputSpec:
    """The files that each frame becomes. A `movie` holds all the frames of a sequence."""

    ending: str
    outputs: tuple[str, ...] = ("color",)
    movie: bool = False
    preview: bool = False
    annotated: bool = False
    formats: tuple[Format, ...] = ()

    @property
    def ground_truth(self) -> tuple[str, ...]:
        return tuple(name for name in self.outputs if name != "color")

    @property
    def has_sidecar(self) -> bool:
        """Whether each picture has a JSON file."""
        return bool(self.ground_truth or self.formats) or self.annotated

    @property
    def drawn(self) -> set[str]:
        """`outputs`, and those that the JSON file and the formats are made from."""
        return set(self.outputs).union(["id"] * self.has_sidecar, *(each.outputs for each in self.formats))

    @property
    def layout(self) -> Layout | None:
        return next((each for each in self.formats if isinstance(each, Layout)), None)

    def path_of(self, picture: Path, part: str) -> Path:
        """A `part` is the end of a file's name, or else it is a layout's own."""
        if part == self.ending:
            return picture
        return picture.with_suffix(part) if self.layout is None else self.layout.path_of(picture, part)

    def paths(self, picture: Path) -> dict[str, Path]:
        """The files that every picture has, by the ends of their names. The JSON comes last."""
        endings = [f".{name}.{kind}" for name in self.ground_truth for kind in ("npy", "png")[: 1 + self.preview]]
        endings = [self.ending] * ("color" in self.outputs) + endings + [".json"] * self.has_sidecar
        return {ending: self.path_of(picture, ending) for ending in endings}


class Variant(NamedTuple):
    """One set of parameter values with one seed, which is one expansion of a scene."""

    params: Mapping[str, Argument]
    seed: int | None

    @property
    def values(self) -> dict[str, Any]:
        return {name: typed.value for name, typed in self.params.items()}


def combinations(sweep: Mapping[str, Iterable[T]]) -> Iterator[dict[str, T]]:
    return (dict(zip(sweep, values, strict=True)) for values in product(*sweep.values()))


@dataclass(frozen=True)
class BatchSpec:
    """`params` holds the values to try for each name: one for `--set`, several for `--sweep`."""

    files: Sequence[Path]
    name: NameTemplate
    options: DrawOptions
    output: OutputSpec
    params: Mapping[str, Sequence[Argument]] = field(default_factory=dict)
    seeds: Sequence[range] = ()
    root: Path | None = None
    opening: OpenOptions = NO_OPTIONS
    adapter: AdapterChoice = BEST_ADAPTER
    strict: bool = False
    resume: bool = False

    @property
    def variant_count(self) -> int:
        """For each file."""
        return prod(map(len, self.params.values())) * max(1, sum(span.stop - span.start for span in self.seeds))

    def variants(self) -> Iterator[Variant]:
        for params in combinations(self.params):
            for seed in chain(*self.seeds) if self.seeds else [None]:
                yield Variant(params, seed)
