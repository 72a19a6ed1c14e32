"""The keys of a model that change what is read from its file."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ReadOptions:
    """Each is the model key of its name. `args` holds pairs of a name and a text."""

    mesh_up: str | None = None
    variant: str | None = None
    args: tuple[tuple[str, str], ...] = ()
    keyframe: str | None = None
    tolerance: float | None = None
    collisions: bool = False


DEFAULT_OPTIONS = ReadOptions()
