"""Worker processes on this machine.

Each has a pipe of its own. Those of a `ProcessPoolExecutor` share one, so a worker that is killed while it sends a
result hangs the rest; and Windows allows it only 61.
"""

import multiprocessing
import os
import secrets
import shutil
import signal
import sys
import tempfile
import threading
import traceback
from collections.abc import Callable
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import suppress
from multiprocessing import resource_tracker
from multiprocessing.process import BaseProcess
from pathlib import Path
from queue import LifoQueue
from typing import Any

from scenegraph import activity
from scenegraph.batch.executor import J, RemoteExecutor
from scenegraph.importers import conversions
from scenegraph.problems import SceneError

_TRIES = 3
_SPAWN = multiprocessing.get_context("spawn")  # a graphics driver hangs in a forked process


def _serve(pipe: Any, shared_folder: Path, shows_activity: bool) -> None:
    conversions.shared_folder, activity.shown = shared_folder, shows_activity
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    threading.Thread(target=_follow_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            pipe.send(_outcome(*pipe.recv()))


def _outcome(function: Callable[[J], Any], job: J) -> tuple[Any, Exception | None]:
    try:
        return function(job), None
    except Exception as error:
        error.add_note(f"In a worker process:\n{traceback.format_exc()}")
        return None, error


def _follow_parent() -> None:
    """A busy worker would otherwise outlive a parent that was killed."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _block_interrupts() -> None:
    """A process inherits this from the thread that starts it, and so cannot be interrupted while it imports."""
    if sys.platform != "win32":
        resource_tracker.ensure_running()  # starting it later would lift the block
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])


class _WorkerProcess:
    """One worker process, which is started when it is first needed and again if it dies."""

    def __init__(self, shared_folder: Path) -> None:
        self._shared_folder = shared_folder
        self._lock = threading.Lock()
        self._process: BaseProcess | None = None
        self._pipe: Any = None
        self._killed = False

    def call(self, function: Callable[[J], Any], job: J) -> Any:
        for _ in range(_TRIES):
            self._start()
            try:
                self._pipe.send((function, job))
                result, error = self._pipe.recv()
            except (EOFError, OSError):
                self.clear()
                continue
            if error is not None:
                raise error
            return result
        raise SceneError("worker processes keep dying, perhaps for lack of memory. Try fewer, with --resume.")

    def _start(self) -> None:
        with self._lock:
            if self._killed:
                raise CancelledError
            if self._process is None:
                try:
                    self._pipe, theirs = _SPAWN.Pipe()
                    with theirs:  # the pipe breaks with the child only if no other process holds that end
                        process = _SPAWN.Process(
                            target=_serve, args=(theirs, self._shared_folder, activity.shown), daemon=True
                        )
                        process.start()
                except OSError as error:
                    raise SceneError(f"cannot start a worker process: {error.strerror}. Try fewer.") from None
                self._process = process

    def kill(self) -> None:
        """For good. This may be called while another thread is in `call`."""
        with self._lock:
            self._killed = True
            if self._process is not None:
                self._process.kill()

    def clear(self) -> None:
        with self._lock:
            if self._process is not None:
                self._process.kill()
                self._process.join()
                self._pipe.close()
                self._process = None


class PoolExecutor(RemoteExecutor):
    """A thread waits on each busy process."""

    def __init__(self, workers: int) -> None:
        super().__init__()
        self._shared_folder = Path(tempfile.gettempdir(), f"scenegraph-{secrets.token_hex(16)}")
        self._children = [_WorkerProcess(self._shared_folder) for _ in range(workers)]
        self._idle: LifoQueue[_WorkerProcess] = LifoQueue()  # the last one used is already running
        for child in self._children:
            self._idle.put(child)
        self._threads = ThreadPoolExecutor(workers, "scenegraph-pool", _block_interrupts)

    def _jobs_ahead(self) -> int:
        return 3 * len(self._children)

    def _call(self, function: Callable[[J], Any], job: J) -> Any:
        child = self._idle.get()
        try:
            return child.call(function, job)
        finally:
            self._idle.put(child)

    def _submit(self, function: Callable[[J], Any], job: J) -> Callable[[], Any]:
        return self._threads.submit(self._call, function, job).result

    def close(self) -> None:
        for child in self._children:  # they write no outputs, so nothing is lost
            child.kill()
        self._threads.shutdown(cancel_futures=True)
        for child in self._children:
            child.clear()
        shutil.rmtree(self._shared_folder, ignore_errors=True)
