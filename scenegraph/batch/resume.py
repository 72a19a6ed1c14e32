"""Tells finished files from missing and stale ones.

There is no manifest for a kill to damage. Each picture or movie carries a stamp of what it was made from; a picture
with a JSON file has its stamp there, with the checksum of each of its files.
"""

import json
import mmap
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any

from scenegraph.batch.jobs import Shot
from scenegraph.files import scratch_prefix


def description_of(shot: Shot) -> dict[str, Any] | None:
    """The JSON beside a picture, if it was made for this very shot."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        entries = json.loads(shot.path.with_suffix(".json").read_bytes())
        if entries["fingerprint"] == shot.stamp and ("annotations" in entries or not shot.product.annotated):
            return entries
    return None


def is_finished(shot: Shot) -> bool:
    paths = shot.product.paths(shot.path)
    with suppress(OSError, ValueError, KeyError, TypeError):
        if not all(path.is_file() for path in paths.values()):
            return False
        if not shot.product.described:
            with shot.path.open("rb") as stream, mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as data:
                return data.rfind(shot.stamp.encode()) >= 0
        if entries := description_of(shot):
            del paths[".json"]
            return all(entries["crc32"][ending] == zlib.crc32(path.read_bytes()) for ending, path in paths.items())
    return False


class Leftovers:
    """The scratch files of a killed run. Those of other names may belong to a run that is still going."""

    def __init__(self) -> None:
        self._folder: Path | None = None
        self._found: list[Path] = []

    def clear(self, shot: Shot) -> None:
        with suppress(OSError):
            if shot.path.parent != self._folder:
                self._folder, self._found = shot.path.parent, list(shot.path.parent.glob(".*.part"))
            for scratch in self._found:
                if scratch.name.startswith(tuple(map(scratch_prefix, shot.product.paths(shot.path).values()))):
                    scratch.unlink(missing_ok=True)
