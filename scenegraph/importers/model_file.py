"""A model file while it is read: its bytes, the files that it names, and what could not be kept."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeAlias

from scenegraph.assets.images import Image, decode_image
from scenegraph.files import Files, MissingFile, OutsideRoot, display_name
from scenegraph.importers.uris import is_file_uri, local_path, unescaped
from scenegraph.problems import Fault

Packages: TypeAlias = Mapping[str, Path] | Sequence[Path]

_DRIVE = re.compile(r"\A[A-Za-z]:")


def normalized_path(path: Path) -> Path:
    """One spelling for the paths of a file, found without asking the disk."""
    return Path(os.path.normpath(path.absolute()))


class ModelFile:
    def __init__(self, path: Path, files: Files, packages: Packages = ()) -> None:
        self.path = path
        self.name = display_name(path)
        self.files = files
        self.packages = packages
        self.data = files.read(path)
        self.warnings: dict[str, None] = {}  # an ordered set
        self._found: dict[tuple[str, Path], Path] = {}
        self._images: dict[Path, Image] = {}

    def warn(self, message: str) -> None:
        self.warnings[f"in '{self.name}', {message}"] = None

    @contextmanager
    def optional(self, what: str) -> Iterator[None]:
        """Turns a fault into a warning, for something that the model can be drawn without."""
        try:
            yield
        except OutsideRoot:
            raise
        except Fault as fault:
            self.warn(f"{what} is left out: {fault}")

    def find(self, name: str, folder: Path | None = None) -> Path:
        """The file that `name` means. Exporters write paths of their own machine, so its end is tried nearby too."""
        return self.find_uri(name, folder) if is_file_uri(name) else self._search(name, folder or self.path.parent)

    def find_uri(self, uri: str, folder: Path | None = None) -> Path:
        """As `find`, for a name with percent escapes or file: before it. Some exporters forget to escape."""
        name, folder = local_path(uri), folder or self.path.parent
        if "%" in name and (literal := self.probe([(name, folder)])):
            return literal
        return self._search(local_path(unescaped(name)), folder)

    def probe(self, places: Iterable[tuple[str, Path]]) -> Path | None:
        """The first name that is a file in its folder. These are guesses, so one outside the root is passed over."""
        for name, folder in places:
            with suppress(MissingFile, OutsideRoot):
                return self.files.find(name, folder)
        return None

    def image(self, path: Path) -> Image:
        key = normalized_path(path)
        if key not in self._images:
            self._images[key] = decode_image(self.files.read(path), display_name(key))
        return self._images[key]

    def _search(self, name: str, folder: Path) -> Path:
        if (name, folder) not in self._found:
            self._found[name, folder] = self._as_named_or_nearby(name, folder)
        return self._found[name, folder]

    def _as_named_or_nearby(self, name: str, folder: Path) -> Path:
        try:
            return self.files.find(name, folder)
        except MissingFile:
            *above, last = re.split(r"[/\\]", _DRIVE.sub("", name))
            endings = ["/".join([*above[-1:], last]).lstrip("/"), last, f"textures/{last}"]
            folders = dict.fromkeys([folder, self.path.parent])
            if "://" not in name and (found := self.probe((end, place) for end in endings for place in folders)):
                return found
            raise
