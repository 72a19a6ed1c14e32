"""Notices when a file is saved, and tells of a scene's changes from another thread."""

import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from watchfiles import watch

_QUIET_MS = 40  # an editor's save is several writes
_RECHECK_MS = 300  # network drives send no events


@contextmanager
def watching(changes: Callable[[threading.Event], Iterator[None]], notify: Callable[[], object]) -> Iterator[None]:
    """Calls `notify`, from another thread, for each of the `changes`."""
    stop = threading.Event()

    def follow() -> None:
        for _ in changes(stop):
            notify()

    thread = threading.Thread(target=follow, name="scenegraph watcher", daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


def folders_of(files: Iterable[Path]) -> set[Path]:
    """Folders are watched and not files, since editors save by renaming a new file over the old."""
    folders = set()
    for path in files:
        with suppress(OSError, RuntimeError, ValueError):
            folders |= {folder for folder in (path.parent, path.resolve().parent) if folder.is_dir()}
    return folders


def folder_events(folders: set[Path], stop: threading.Event) -> Iterator[object]:
    """Goes on whenever a file in these folders may have changed."""
    with suppress(OSError, RuntimeError):  # a folder has gone, or the system has no watches left
        yield from watch(
            *folders,
            watch_filter=None,
            recursive=False,
            step=_QUIET_MS,
            debounce=4 * _QUIET_MS,
            rust_timeout=_RECHECK_MS,
            yield_on_timeout=True,
            stop_event=stop,
        )
    while not stop.wait(_RECHECK_MS / 1000):
        yield None
