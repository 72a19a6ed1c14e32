"""Notices when a file of the scene is saved."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from watchfiles import watch

from scenegraph.viewer.live_scene import LiveScene

_QUIET_MS = 40  # an editor's save is several writes
_RECHECK_MS = 300  # network drives send no events


@contextmanager
def watching(scene: LiveScene, notify: Callable[[], object]) -> Iterator[None]:
    """Calls `notify`, from another thread, while any file differs from what was loaded."""
    stop = threading.Event()
    thread = threading.Thread(target=_watch, args=(scene, notify, stop), name="watcher", daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


def _folders(scene: LiveScene) -> set[Path]:
    """Folders and not files, since editors save by renaming a new file over the old."""
    folders = set()
    for path in scene.files.signatures.copy():
        with suppress(OSError, RuntimeError, ValueError):
            folders |= {folder for folder in (path.parent, path.resolve().parent) if folder.is_dir()}
    return folders


def _events(folders: set[Path], stop: threading.Event) -> Iterator[object]:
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


def _watch(scene: LiveScene, notify: Callable[[], object], stop: threading.Event) -> None:
    while not stop.is_set():
        revision, folders = scene.revision, _folders(scene)
        for _ in _events(folders, stop):
            if scene.files.changed():
                notify()
            if scene.revision != revision:
                revision = scene.revision
                if _folders(scene) != folders:
                    break
