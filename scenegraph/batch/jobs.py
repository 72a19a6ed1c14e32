"""The two kinds of work that a batch hands out, and what comes back."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from scenegraph.adapter_choice import AdapterChoice
from scenegraph.api.open_options import OpenOptions
from scenegraph.arrays import Array
from scenegraph.batch.drawing import CameraChoice, Timeline
from scenegraph.batch.inputs import Inputs
from scenegraph.batch.labels import Label
from scenegraph.batch.names import Argument
from scenegraph.batch.spec import DrawOptions, OutputSpec, Variant
from scenegraph.problems import Problem

Pieces = tuple[Any, ...]  # a file's bytes, as buffers that follow each other, so that a large array is never copied


class SceneFile(NamedTuple):
    """A scene file as one batch reads it. `token` tells it from the same file in another batch."""

    token: str
    path: Path
    root: Path | None
    opening: OpenOptions
    strict: bool


@dataclass(frozen=True)
class CheckJob:
    """Expand these variants, and tell what they hold. `named` are the parameters that output names need."""

    scene: SceneFile
    options: DrawOptions
    variants: tuple[Variant, ...]
    named: frozenset[str]
    first: bool


class VariantInfo(NamedTuple):
    """What planning needs of a variant. Most variants have equal ones. `seed` is the file's own, if it is used."""

    timeline: Timeline
    cameras: tuple[CameraChoice, ...]
    antialias: str
    seed: int | None
    defaults: tuple[tuple[str, Argument], ...]


@dataclass
class CheckResult:
    """For each variant its info, or None if it is at fault, and its problems."""

    variants: list[tuple[VariantInfo | None, list[Problem]]] = field(default_factory=list)
    labels: set[Label] = field(default_factory=set)
    inputs: Inputs = field(default_factory=Inputs)


@dataclass(frozen=True)
class DrawJob:
    """Draw one frame of the file `path`, whose `fingerprint` stands for all that it is made from.

    `index` counts the frames of a sequence, and `number` the pictures or movies of the batch.
    """

    scene: SceneFile
    options: DrawOptions
    variant: Variant
    camera: CameraChoice
    index: int
    timeline: Timeline
    output: OutputSpec
    adapter: AdapterChoice
    path: Path
    fingerprint: str
    number: int


@dataclass
class DrawResult:
    """A job's files by the names of their parts, or its `pixels` if it goes into a movie."""

    problems: list[Problem]
    files: dict[str, Pieces] = field(default_factory=dict)
    pixels: Array | None = None
