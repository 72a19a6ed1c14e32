"""The keywords of `render`, `frames`, `add` and `set`, for editors and type checkers.

The pydantic models do the validating, and a test holds these to them. Nearly every key also takes an expression as
text, or keyframes as a mapping, and None stands for a key that is left out.
"""

import os
from collections.abc import Mapping, Sequence
from typing import Any, Protocol, TypedDict


class SupportsArray(Protocol):
    def __array__(self) -> Any: ...


class Picture(Protocol):
    """A Pillow image."""

    def getbands(self) -> tuple[str, ...]: ...


class NodeHandle(Protocol):
    @property
    def path(self) -> str: ...


Keys = Mapping[str, Any]
Number = float | str | Keys | SupportsArray
Vector = Sequence[Any] | Keys | SupportsArray
Color = float | Vector
File = str | os.PathLike[str]
Repeat = int | str | Keys | SupportsArray


class RenderKeys(TypedDict, total=False):
    """The keys of a scene's `render` section."""

    size: Sequence[Any] | SupportsArray | None
    background: Color | File | Picture | None
    antialias: str | None
    look: str | None
    engine: str | None
    samples: int | str | None
    bounces: int | str | None
    denoise: bool | str | None
    pixel_ratio: Number | None
    ambient_occlusion: bool | str | Keys | None
    edges: bool | str | Keys | None
    ground: bool | Number | None
    color_space: str | None
    tone_mapping: str | None
    exposure: Number | None
    environment: File | Keys | None
    camera: str | NodeHandle | None
    view: str | Keys | None
    overlay: Sequence[Keys | str] | None
    duration: Number | None
    fps: Number | None
    seed: int | None
    labels: Sequence[str] | Mapping[str, int] | None


class NodeKeys(TypedDict, total=False):
    """The keys of a node, but for `repeat`, which decides what `add` gives. `with` is spelled `with_`."""

    name: str | int | SupportsArray | None
    translate: Vector | None
    rotate: Vector | None
    scale: Number | Vector | None
    look_at: Vector | NodeHandle | None
    up: Vector | None
    transform: Sequence[Keys] | None
    matrix: Vector | None
    mesh: str | Keys | Any  # or a Trimesh
    model: File | Keys | SupportsArray | None
    camera: str | Keys | None
    light: str | Keys | None
    text: str | float | Keys | SupportsArray | None
    trail: bool | Keys | None
    material: Color | None
    label: str | int | SupportsArray | None
    visible: bool | Number | None
    cast_shadow: bool | Number | None
    section: Keys | None
    use: str | SupportsArray | None
    with_: Keys | None
    children: Sequence[Keys] | None


class OverrideKeys(NodeKeys, total=False):
    """The keys that change a node."""

    repeat: Repeat | None
    add: Keys | Sequence[Keys] | None
