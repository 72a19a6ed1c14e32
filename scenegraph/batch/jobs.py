"""The two kinds of work that a batch hands out, and what comes back."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from scenegraph.arrays import Array
from scenegraph.batch.inventory import Inventory
from scenegraph.batch.names import Typed
from scenegraph.batch.order import Filming, Product, Take
from scenegraph.batch.shooting import Angle, Timeline
from scenegraph.problems import Problem


class Script(NamedTuple):
    """A scene file as one batch reads it. `token` tells it from the same file in another batch."""

    token: str
    path: Path
    root: Path | None
    strict: bool


@dataclass(frozen=True)
class Survey:
    """Expand these takes, and tell what they hold. `named` are the parameters that output names need."""

    script: Script
    filming: Filming
    takes: tuple[Take, ...]
    named: frozenset[str]
    first: bool


class Facts(NamedTuple):
    """What planning needs of a take. Most takes have equal ones. `seed` is the file's own, if it is used."""

    timeline: Timeline
    angles: tuple[Angle, ...]
    antialias: str
    seed: int | None
    defaults: tuple[tuple[str, Typed], ...]


@dataclass
class Findings:
    """For each take its facts, or None if it is at fault, and its problems."""

    takes: list[tuple[Facts | None, list[Problem]]] = field(default_factory=list)
    labels: set[str] = field(default_factory=set)
    inventory: Inventory = field(default_factory=Inventory)


@dataclass(frozen=True)
class Shot:
    """Draw one frame of the file `path`, whose `stamp` stands for all that it is made from."""

    script: Script
    filming: Filming
    take: Take
    angle: Angle
    index: int
    timeline: Timeline
    product: Product
    labels: Mapping[str, int]
    backend: str | None
    path: Path
    stamp: str


@dataclass
class Print:
    """A shot's files by the ends of their names, or its `pixels` if it goes into a movie."""

    problems: list[Problem]
    files: dict[str, bytes] = field(default_factory=dict)
    pixels: Array | None = None

    @property
    def failed(self) -> bool:
        return any(problem.severity == "error" for problem in self.problems)
