"""Keeps the results of slow conversions, so that a viewer that reloads and a batch's workers do each only once."""

import hashlib
import threading
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from scenegraph.files import Files

_KEPT_BYTES = 2**28
_WAIT_SECONDS = 24 * 3600
_latest: dict[str, bytes] = {}
_lock = threading.Lock()

shared_folder: Path | None = None  # a pool's workers all have the same one, which is made on first use


def converted(files: Files, convert: Callable[[], bytes], *inputs: bytes) -> bytes:
    """`inputs` are all that the result depends on."""
    key = hashlib.sha256(b"".join(hashlib.sha256(each).digest() for each in inputs)).hexdigest()
    return files.computed(key, lambda: _remembered(key, convert))


def _remembered(key: str, convert: Callable[[], bytes]) -> bytes:
    with _lock:
        result = _latest.pop(key, None)
    if result is None:
        result = convert() if shared_folder is None else _shared(shared_folder / key, convert)
    with _lock:
        _latest[key] = result
        while len(_latest) > 1 and sum(map(len, _latest.values())) > _KEPT_BYTES:
            del _latest[next(iter(_latest))]
    return result


def _shared(path: Path, convert: Callable[[], bytes]) -> bytes:
    """SQLite serves only as a lock: one that works on every system, and ends with a process that is killed."""
    import sqlite3

    path.parent.mkdir(0o700, exist_ok=True)
    with closing(sqlite3.connect(path.with_suffix(".lock"), _WAIT_SECONDS)) as lock:
        lock.execute("BEGIN EXCLUSIVE")
        if not path.exists():
            path.with_suffix(".part").write_bytes(convert())
            path.with_suffix(".part").replace(path)
        return path.read_bytes()
