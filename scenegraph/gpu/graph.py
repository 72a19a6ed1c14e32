"""What a pass is, what passes hand to each other, and which of them a frame runs."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from scenegraph.gpu.frame import Frame

if TYPE_CHECKING:
    from scenegraph.gpu.tile import Tile

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Resource(Generic[T]):
    """Something that one pass writes and later ones read."""

    name: str


def _always(frame: Frame) -> bool:
    return True


def _no_margin(frame: Frame) -> int:
    return 0


@dataclass(frozen=True)
class Pass:
    """`run` may read and write only the resources that are declared here.

    It runs for each tile, or with `whole_picture` once before them all. `margin` is how many pixels it reads
    around each one that it writes, and every tile is drawn that much larger.
    """

    run: Callable[["Tile"], None]
    reads: tuple[Resource[Any], ...] = ()
    writes: tuple[Resource[Any], ...] = ()
    applies: Callable[[Frame], bool] = _always
    margin: Callable[[Frame], int] = _no_margin
    whole_picture: bool = False


def needed_passes(passes: Sequence[Pass], frame: Frame, results: Iterable[Resource[Any]]) -> list[Pass]:
    """Those that apply to the frame and lead to a result, in their order."""
    wanted, kept = set(results), []
    for each in reversed(passes):
        if wanted.intersection(each.writes) and each.applies(frame):
            wanted.update(each.reads)
            kept.append(each)
    return kept[::-1]
