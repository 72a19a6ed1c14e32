"""Tells finished files from missing and stale ones.

There is no manifest for a kill to damage. Each picture or movie carries a fingerprint of what it was made from; a
picture with a JSON file has its fingerprint there, with the checksum of each of its files.
"""

import json
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

from scenegraph.batch.jobs import DrawJob
from scenegraph.files import scratch_prefix
from scenegraph.output.deflate import crc32
from scenegraph.output.integrity import is_whole


def read_sidecar(job: DrawJob) -> dict[str, Any] | None:
    """The JSON beside a picture, if it was made for this very job."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        entries = json.loads(job.output.path_of(job.path, ".json").read_bytes())
        if entries["fingerprint"] == job.fingerprint and ("annotations" in entries or not job.output.annotated):
            return entries
    return None


def is_finished(job: DrawJob) -> bool:
    paths = job.output.paths(job.path)
    with suppress(OSError, ValueError, KeyError, TypeError):
        if not all(path.is_file() for path in paths.values()):
            return False
        if not job.output.has_sidecar:
            return is_whole(job.path, job.fingerprint)
        if entries := read_sidecar(job):
            del paths[".json"]
            paths |= {part: job.output.path_of(job.path, part) for part in entries["crc32"] if not part.startswith(".")}
            return all(entries["crc32"][ending] == crc32(path.read_bytes()) for ending, path in paths.items())
    return False


class ScratchCleaner:
    """The scratch files of a killed run. Those of other names may belong to a run that is still going."""

    def __init__(self) -> None:
        self._in_folder = lru_cache(1024)(lambda folder: list(folder.glob(".*.part")))

    def clear(self, targets: Iterable[Path]) -> None:
        with suppress(OSError):
            for target in targets:
                for scratch in self._in_folder(target.parent):
                    if scratch.name.startswith(scratch_prefix(target)):
                        scratch.unlink(missing_ok=True)


def clear_scratch_below(folder: Path) -> None:
    """For a folder that is one batch's alone, whose files cannot all be named beforehand."""
    with suppress(OSError):
        for scratch in folder.rglob(".????????-????????????.part"):
            scratch.unlink(missing_ok=True)


def stale_sidecars(job: DrawJob) -> list[str]:
    """The endings of what another run wrote beside this picture, and this one will leave as it is."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        entries = json.loads(job.output.path_of(job.path, ".json").read_bytes())
        if entries["fingerprint"] != job.fingerprint:
            endings = {".json", *(part for part in entries["crc32"] if part.startswith("."))}
            left = endings - job.output.paths(job.path).keys()
            return sorted(ending for ending in left if job.output.path_of(job.path, ending).is_file())
    return []
