"""What a data-set format adds to a batch."""

import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

if TYPE_CHECKING:
    from scenegraph.api.renderer import Renderer
    from scenegraph.api.state import SceneState
    from scenegraph.batch.jobs import DrawJob
    from scenegraph.output.frame import Frame

Entries = dict[str, Any]


class Finished(NamedTuple):
    """A batch whose pictures are written. `pictures` reads each one's JSON, and `expand` gives its scene again."""

    labels: Mapping[str, int]
    pictures: Callable[[], Iterator[tuple["DrawJob", Entries]]]
    expand: Callable[["DrawJob"], "SceneState"]
    warn: Callable[[str], None]


class Addition(NamedTuple):
    """More files for one picture, by the names of their parts, and more `entries` for its JSON."""

    files: Mapping[str, bytes] = {}
    entries: Mapping[str, Any] = {}


@dataclass(frozen=True)
class Format(ABC):
    """`path` is what its option names. `outputs` are those that it needs drawn, though they are not written."""

    path: Path
    option: ClassVar[str]
    outputs: ClassVar[tuple[str, ...]] = ()
    needs_labels: ClassVar[bool] = True

    def capture(
        self, job: "DrawJob", frame: "Frame", state: "SceneState", renderer: "Renderer"
    ) -> Callable[[], Addition]:
        """Takes what it needs from the scene just drawn, and gives the rest of the work, which needs no GPU."""
        return Addition

    def index_files(self) -> list[Path]:
        """Those whose names are known beforehand."""
        return [self.path]

    def may_write(self, path: Path) -> bool:
        """Whether this could be the name of one of its other files."""
        return False

    @abstractmethod
    def write_index(self, batch: Finished) -> None: ...


class Layout(Format):
    """A format that is a folder, and names the pictures itself."""

    @abstractmethod
    def picture(self, number: int) -> Path: ...

    @abstractmethod
    def path_of(self, picture: Path, part: str) -> Path:
        """Where a file of that picture goes. A `part` that starts with a dot is none of the format's own."""

    def surplus(self, picture: Path, parts: Collection[str]) -> Iterator[Path]:
        """Files of an earlier picture of that name, which these `parts` do not replace."""
        return iter(())


def name_from(folder: Path, picture: Path) -> str:
    """How `picture` is reached from `folder`, with forward slashes."""
    try:
        name = Path(os.path.relpath(picture, folder))
        if (folder / name).resolve() != picture.resolve():  # ".." leads elsewhere from inside a link
            name = Path(os.path.relpath(picture.resolve(), folder.resolve()))
    except ValueError:  # on another drive
        name = picture.absolute()
    return name.as_posix()
