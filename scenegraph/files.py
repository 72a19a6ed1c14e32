"""Every read and write of a user's file: finding it, confining it to a root, decoding it, replacing it whole."""

import codecs
import os
import sys
import time
import unicodedata
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from fnmatch import fnmatchcase
from pathlib import Path

from scenegraph.hints import backslash_hint, closest
from scenegraph.problems import Fault, Location, Source, error_at

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_RENAME_PAUSES = (0.01, 0.05, 0.1, 0.3, 0.5, 1.0) if sys.platform == "win32" else ()


class MissingFile(Fault):
    """A named file is not there."""


class OutsideRoot(Fault):
    """A named file lies outside the root. This is always an error, even for a file that is optional."""


def decode_text(data: bytes) -> tuple[str, bool]:
    """Text by its byte-order mark, else UTF-8, else Windows-1252; and whether it was that last guess."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            with suppress(UnicodeDecodeError):
                return _without_marks(data.decode(encoding)), False
            return _without_marks(data.decode(encoding, "replace")), True
    if len(data) >= 4 and len(data) % 2 == 0 and (data[0] == 0) != (data[1] == 0) and data[:4].count(0) == 2:
        return data.decode("utf-16-be" if data[0] == 0 else "utf-16-le", "replace"), False
    try:
        return data.decode("utf-8"), False
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace"), True


def _without_marks(text: str) -> str:
    """An editor that took the byte-order mark for text has written it again after its own."""
    return text.lstrip("\ufeff").removeprefix(codecs.BOM_UTF8.decode("cp1252"))


def folded_name(name: str | Path) -> str:
    """Equal for any two names that some disk takes for one."""
    return unicodedata.normalize("NFC", str(name)).casefold()


def display_name(path: Path) -> str:
    """A path as messages show it: relative to the current folder when it lies below it."""
    with suppress(ValueError, OSError):
        return str(path.relative_to(Path.cwd()))
    return str(path)


class Files:
    """The one door to the disk for a scene and all that it names.

    `touched` holds every path that was read or looked for, so that a watcher knows what to watch.
    Only `is_file`, `computed`, `_names_in` and `_bytes` reach the disk.
    """

    def __init__(self, root: str | os.PathLike[str] | None = None) -> None:
        self.root = None if root is None else Path(root).resolve()
        self.touched: set[Path] = set()

    def find(self, name: str, folder: Path) -> Path:
        """The file that `name` means in `folder`, forgiving backslashes, letter case and composed accents."""
        if name.startswith("package://"):
            raise MissingFile(f"'{name}' has a meaning only inside a URDF file. Give the file's path.")
        if "://" in name:
            raise MissingFile(f"'{name}' is an address, and nothing is fetched from a network. Download it first.")
        if "\0" in name or not name.strip():
            raise MissingFile(f"{name!r} is not a file name.{backslash_hint(name)}")
        path = folder / name.replace("\\", "/")
        if path.drive.startswith(("//", "\\\\")) and path.drive != folder.drive:  # Windows would go to that host
            raise MissingFile(f"'{name}' is on another machine, and nothing is fetched from a network. Copy it first.")
        self._confine(path)
        self.touched.add(path)
        if self.is_file(path):
            return path
        respelled = self._respell(path)
        if self.permits(respelled) and self.is_file(respelled):
            return respelled
        if hint := backslash_hint(name):
            raise MissingFile(f"cannot find the file {str(name)!r}.{hint}")
        near = closest(path.name, self._names_in(path.parent)) if self.permits(path.parent) else None
        hint = f" Did you mean '{near}'?" if near and near != path.name else ""
        raise MissingFile(f"cannot find the file '{display_name(path)}'.{hint}")

    def matches(self, pattern: str, folder: Path) -> list[Path]:
        """What `pattern` fits, in order. A `*` is any text within one name, but finds nothing that is hidden."""
        path = folder / pattern.replace("\\", "/")
        if path.drive != folder.drive and path.drive.startswith(("//", "\\\\")):
            return []
        first = next((k for k, part in enumerate(path.parts) if "*" in part), len(path.parts))
        self._confine(start := Path(*path.parts[:first]))
        found = [start if self._names_in(start) else self._respell(start)]
        for part in path.parts[first:]:
            wanted = folded_name(part).replace("[", "[[]")
            found = [
                parent / name
                for parent in filter(self.permits, found)
                for name in self._names_in(parent)
                if not name.startswith(".") and fnmatchcase(folded_name(name), wanted)
            ]
        return found

    def read(self, path: Path, limit: int | None = None) -> bytes:
        self._confine(path)
        self.touched.add(path)
        if not self.is_file(path):
            raise MissingFile(f"cannot find the file '{display_name(path)}'.")
        try:
            return self._bytes(path, limit)
        except OSError as error:
            raise Fault(f"cannot read '{display_name(path)}': {error.strerror}.") from None

    def computed(self, key: str, compute: Callable[[], bytes]) -> bytes:
        """An answer that takes more of this machine than a file: its environment, or another project's reader.

        A cluster's workers are sent the answer, by its `key`.
        """
        return compute()

    def permits(self, path: Path) -> bool:
        try:
            return self.root is None or path.resolve().is_relative_to(self.root)
        except (OSError, RuntimeError, ValueError):
            return False

    def is_file(self, path: Path) -> bool:
        try:
            return path.is_file()
        except (OSError, ValueError):
            return False

    def _names_in(self, folder: Path) -> list[str]:
        try:
            return sorted(entry.name for entry in folder.iterdir())
        except (OSError, ValueError):
            return []

    def _bytes(self, path: Path, limit: int | None) -> bytes:
        if limit is not None and path.stat().st_size > limit:
            raise Fault(f"'{display_name(path)}' is larger than the limit of {limit // 2**20} MB.")
        return path.read_bytes()

    def _confine(self, path: Path) -> None:
        if not self.permits(path):
            raise OutsideRoot(f"'{display_name(path)}' lies outside the root folder '{self.root}'.")

    def _respell(self, path: Path) -> Path:
        found = Path(path.anchor)
        for part in path.parts[bool(path.anchor) :]:
            names = self._names_in(found)
            if part not in names:
                part = next((name for name in names if folded_name(name) == folded_name(part)), part)
            found /= part
        return found


def scratch_prefix(target: Path) -> str:
    """How the scratch files for a target begin, so that those which a killed run left can be found."""
    return f".{zlib.crc32(os.fsencode(target.name)):08x}-"


def _rename(source: Path, target: Path) -> None:
    """Windows refuses while a virus scanner, an indexer or a viewer has either file open, which is seldom for long."""
    for seconds in _RENAME_PAUSES:
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(seconds)
    source.replace(target)


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Gives a scratch path that takes the place of `path` only once it is whole. Folders are created."""
    target = Path(path)
    scratch = target.parent / f"{scratch_prefix(target)}{os.urandom(6).hex()}.part"
    try:
        if target.is_symlink():
            target = target.resolve()
            scratch = target.parent / scratch.name
        if target.exists() and not target.is_file():
            raise OSError(0, "it is not a regular file")
        target.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        _rename(scratch, target)
    except OSError as error:
        raise error_at(Location(Source(str(path))), f"cannot write the file: {error.strerror or error}.") from None
    finally:
        with suppress(OSError):
            scratch.unlink()
