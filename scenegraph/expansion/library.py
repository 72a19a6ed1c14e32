"""Reads each of a scene's images, environments and models once."""

from collections import deque
from collections.abc import Callable, Hashable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar
from weakref import WeakValueDictionary

from scenegraph.assets.environment import Environment, decode_environment, studio
from scenegraph.assets.images import Image, checker, decode_image
from scenegraph.assets.model import Model
from scenegraph.assets.texel_budget import TexelBudget
from scenegraph.document.backgrounds import IMAGE_ENDING
from scenegraph.files import Files, display_name
from scenegraph.importers import read_model
from scenegraph.importers.formats import model_format
from scenegraph.importers.options import ReadOptions
from scenegraph.problems import Fault

if TYPE_CHECKING:
    from scenegraph.assets.fonts import Font

T = TypeVar("T")


class Library:
    """Keeps what a graph still uses, and the latest few besides, for the next seed or parameter value.

    `packages` serve every robot of the scene, and beat those that the scene gives.
    """

    def __init__(self, files: Files, packages: Mapping[str, Path] | None = None) -> None:
        self.files = files
        self._packages = packages or {}
        self._formats: dict[Path, str | None] = {}
        self._albums: dict[tuple[str, Path], list[Path]] = {}
        self._known: WeakValueDictionary[Hashable, Any] = WeakValueDictionary()
        self._latest: deque[Any] = deque(maxlen=32)
        self._texels = TexelBudget(self._latest.clear)

    def _once(self, key: Hashable, read: Callable[[], T]) -> T:
        found = self._known.get(key)
        if found is None:
            found = self._known[key] = read()
            self._latest.append(found)
        return found

    def image(self, name: str, folder: Path) -> Image:
        if name.lower() == "checker":
            return checker()
        path = self.files.find(name, folder)
        return self._once(
            ("image", path), lambda: decode_image(self.files.read(path), display_name(path), self._texels, upright=True)
        )

    def album(self, name: str, folder: Path) -> list[Path]:
        """The images in the folder, or of the pattern, that `name` is. Nothing if it is neither."""
        if (name, folder) not in self._albums:
            if self.files.is_file(folder / name) or "://" in name or "\0" in name or not name.strip():
                return []
            found = self.files.matches(name if "*" in name else f"{name}/*", folder)
            self._albums[name, folder] = [path for path in found if IMAGE_ENDING.search(path.name)]
        if not self._albums[name, folder] and ("*" in name or name.endswith(("/", "\\"))):
            raise Fault(f"found no images at '{display_name(folder / name)}'.")
        return self._albums[name, folder]

    def environment(self, name: str, folder: Path) -> Environment:
        if name.lower() == "studio":
            return studio()
        path = self.files.find(name, folder)
        return self._once(
            ("environment", path), lambda: decode_environment(self.files.read(path), display_name(path), self._texels)
        )

    def data(self, name: str, folder: Path) -> Any:
        from scenegraph.importers.data import read_data

        path = self.files.find(name, folder)
        return self._once(("data", path), lambda: read_data(path, self.files)).content

    def font(self, name: str, folder: Path) -> "Font":
        from scenegraph.assets.fonts import Font

        path = self.files.find(name, folder)
        return self._once(("font", path), lambda: Font(self.files.read(path), display_name(path)))

    def model_format(self, path: Path) -> str | None:
        if path not in self._formats:
            self._formats[path] = model_format(path, self.files)
        return self._formats[path]

    def model(self, path: Path, packages: Mapping[str, Path], options: ReadOptions) -> Model:
        """Folders that were listed, rather than named, have keys that start with #."""
        folders = {**packages, **self._packages}
        return self._once(
            ("model", path, options, *folders.items()),
            lambda: read_model(path, self.files, folders, options, self._texels),
        )
