"""A model file while it is read: its bytes, the files that it names, and what could not be kept."""

import os
import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import TypeAlias

from scenegraph import limits
from scenegraph.assets.images import Image, decode_image
from scenegraph.assets.texel_budget import TexelBudget
from scenegraph.files import Files, MissingFile, OutsideRoot, display_name
from scenegraph.importers.encodings import legacy_spellings
from scenegraph.importers.options import DEFAULT_OPTIONS, ReadOptions
from scenegraph.importers.text import at_line
from scenegraph.importers.uris import is_file_uri, local_path, unescaped
from scenegraph.importers.warning_log import WarningLog
from scenegraph.problems import FatalFault, Fault

Packages: TypeAlias = Mapping[str, Path] | Sequence[Path]

_DRIVE = re.compile(r"\A[A-Za-z]:")


def normalized_path(path: Path) -> Path:
    """One spelling for the paths of a file, found without asking the disk."""
    return Path(os.path.normpath(path.absolute()))


class ModelFile:
    """`in_robot` marks a mesh that a URDF names."""

    def __init__(
        self,
        path: Path,
        files: Files,
        packages: Packages = (),
        options: ReadOptions = DEFAULT_OPTIONS,
        texels: TexelBudget | None = None,
        in_robot: bool = False,
    ) -> None:
        self.path = path
        self.name = display_name(path)
        self.files = files
        # Folders to search, which are for no one package, have keys that start with #.
        self.packages = packages if isinstance(packages, Mapping) else {f"#{k}": p for k, p in enumerate(packages)}
        self.installed_packages: dict[str, Path | None] = {}
        self.options = options
        self.texels = texels or TexelBudget()
        self.in_robot = in_robot
        self.numbered = True  # false for a template's expansion, whose lines match no file
        self.warnings = WarningLog()
        self._elements = 0
        self._found: dict[tuple[str, Path], Path] = {}
        self._images: dict[Path, Image] = {}
        self._derived: dict[Hashable, Image] = {}

    @cached_property
    def data(self) -> bytes:
        return self.files.read(self.path)

    def warn(
        self, message: str, kind: str = "", subject: str = "", line: int | None = None, source: Path | None = None
    ) -> None:
        """Faults of one `kind` share a warning, which lists their subjects. `source` is the file, if not this one."""
        name = self.name if source is None else display_name(source)
        self.warnings.add(name, at_line(line, message), kind or message, subject)

    @contextmanager
    def optional(self, kind: str, subject: str, line: int | None = None, source: Path | None = None) -> Iterator[None]:
        """Turns a fault into a warning, for something that the model can be drawn without, such as a "texture"."""
        try:
            yield
        except (OutsideRoot, FatalFault):
            raise
        except Fault as fault:
            self.warn(f"the {kind} '{subject}' is left out: {fault}", kind, subject, line, source)

    def reserve(self, elements: int) -> None:
        """Counts elements or morphed vertices before they are made, where few bytes can describe many."""
        self._elements += elements
        if self._elements > limits.TRIANGLES:
            raise FatalFault(f"it expands to more than the limit of {limits.TRIANGLES:,} triangles or vertices.")

    def find(self, name: str, folder: Path | None = None) -> Path:
        """The file that `name` means. Exporters write paths of their own machine, so its end is tried nearby too."""
        return self.find_uri(name, folder) if is_file_uri(name) else self._search(name, folder or self.path.parent)

    def find_uri(self, uri: str, folder: Path | None = None) -> Path:
        """As `find`, for a name with percent escapes or file: before it. Some exporters forget to escape."""
        name, folder = local_path(uri), folder or self.path.parent
        if "%" in name and (literal := self.probe([(name, folder)])):
            return literal
        try:
            return self._search(local_path(unescaped(name)), folder)
        except MissingFile:  # half of a Shift-JIS letter can look like a backslash
            if found := self.probe((local_path(each), folder) for each in legacy_spellings(unescaped(uri))):
                return found
            raise

    def probe(self, places: Iterable[tuple[str, Path]]) -> Path | None:
        """The first name that is a file in its folder. These are guesses, so one outside the root is passed over."""
        for name, folder in places:
            with suppress(MissingFile, OutsideRoot):
                return self.files.find(name, folder)
        return None

    def image(self, path: Path) -> Image:
        key = normalized_path(path)
        if key not in self._images:
            self._images[key] = decode_image(self.files.read(path), display_name(key), self.texels)
        return self._images[key]

    def derived(self, make: Callable[..., Image], *sources: Hashable) -> Image:
        """An image that is made from others. Materials that need the same one share it."""
        if (make, sources) not in self._derived:
            self._derived[make, sources] = self.charged(make(*sources))
        return self._derived[make, sources]

    def charged(self, image: Image) -> Image:
        """Counts an image that no file holds toward the scene's limit."""
        if image not in self.texels:
            height, width, _ = image.pixels.shape
            self.texels.check(image.name, width, height, 0)
            self.texels.charge(image, width * height, 0)
        return image

    def _search(self, name: str, folder: Path) -> Path:
        if (name, folder) not in self._found:
            self._found[name, folder] = self._as_named_or_nearby(name, folder)
        return self._found[name, folder]

    def _as_named_or_nearby(self, name: str, folder: Path) -> Path:
        try:
            return self.files.find(name, folder)
        except MissingFile:
            folders = dict.fromkeys([folder, self.path.parent])
            for spelling in () if "://" in name else (name, *legacy_spellings(name)):
                *above, last = re.split(r"[/\\]", _DRIVE.sub("", spelling))
                endings = ["/".join([*above[-1:], last]).lstrip("/"), last, f"textures/{last}"]
                nearby = ((end, place) for end in endings for place in folders)
                if found := self.probe([(spelling, folder), *nearby]):
                    return found
            raise
