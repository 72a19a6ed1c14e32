"""What a scene took from the disk: to tell whether it has changed, and to stand in for the disk on a worker."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from scenegraph.files import Files
from scenegraph.problems import Fault


@dataclass
class Inputs:
    """Every answer that the disk gave. `contents` is filled only for shipping."""

    exists: dict[Path, bool] = field(default_factory=dict)
    listings: dict[Path, list[str]] = field(default_factory=dict)
    digests: dict[Path, str] = field(default_factory=dict)
    contents: dict[Path, bytes] = field(default_factory=dict)
    computed: dict[str, bytes] = field(default_factory=dict)

    def merge(self, other: "Inputs") -> None:
        self.exists |= other.exists
        self.listings |= other.listings
        self.digests |= other.digests
        self.contents |= other.contents
        self.computed |= other.computed

    @property
    def digest(self) -> str:
        """Leaves folders out, so that a project can be moved."""
        named = sorted((path.name, digest) for path, digest in self.digests.items())
        named += sorted(("", hashlib.sha256(answer).hexdigest()) for answer in self.computed.values() if answer)
        return hashlib.sha256(ascii(named).encode()).hexdigest()


class RecordingFiles(Files):
    """Reads the disk, and records its answers."""

    def __init__(self, root: Path | None) -> None:
        super().__init__(root)
        self.inputs = Inputs()

    def is_file(self, path: Path) -> bool:
        found = self.inputs.exists[path] = super().is_file(path)
        return found

    def computed(self, key: str, compute: Callable[[], bytes]) -> bytes:
        if key not in self.inputs.computed:
            self.inputs.computed[key] = compute()
        return self.inputs.computed[key]

    def _names_in(self, folder: Path) -> list[str]:
        names = self.inputs.listings[folder] = super()._names_in(folder)
        return names

    def _bytes(self, path: Path, limit: int | None) -> bytes:
        data = super()._bytes(path, limit)
        self.inputs.digests[path] = hashlib.sha256(data).hexdigest()
        return data


class ShippedFiles(Files):
    """Answers from shipped inputs, and never from this machine's disk. `missed` tells that an answer was not there."""

    def __init__(self, shipped: Inputs) -> None:
        super().__init__()
        self._shipped = shipped
        self.missed = False

    def is_file(self, path: Path) -> bool:
        self.missed |= path not in self._shipped.exists
        return self._shipped.exists.get(path, False)

    def computed(self, key: str, compute: Callable[[], bytes]) -> bytes:
        if key not in self._shipped.computed:
            self.missed = True
            raise Fault("what it is read into was not sent to the cluster.")
        return self._shipped.computed[key]

    def _names_in(self, folder: Path) -> list[str]:
        self.missed |= folder not in self._shipped.listings
        return self._shipped.listings.get(folder, [])

    def _bytes(self, path: Path, limit: int | None) -> bytes:
        if path not in self._shipped.contents:
            self.missed = True
            raise Fault(f"'{path}' was not sent to the cluster.")
        return self._shipped.contents[path]
