"""Worker processes on this machine."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from typing import Any

from scenegraph.batch.executor import J, RemoteExecutor
from scenegraph.problems import SceneError

_TRIES = 3


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    threading.Thread(target=_follow_parent, daemon=True).start()


def _follow_parent() -> None:
    """A worker would otherwise outlive a parent that was killed."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


@contextmanager
def _holding_interrupts() -> Iterator[None]:
    """A process started in this block cannot be interrupted while it imports."""
    mask = getattr(signal, "pthread_sigmask", None)
    before = mask and mask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        if mask:
            mask(signal.SIG_SETMASK, before)


class PoolExecutor(RemoteExecutor):
    """Processes are spawned, because a graphics driver hangs in a forked one."""

    def __init__(self, workers: int) -> None:
        super().__init__()
        self._workers = workers
        self._pool = self._new_pool()

    def _new_pool(self) -> ProcessPoolExecutor:
        return ProcessPoolExecutor(self._workers, multiprocessing.get_context("spawn"), _start_worker)

    def _jobs_ahead(self) -> int:
        return 3 * self._workers

    def _start(self, function: Callable[[J], Any], job: J) -> Future[Any]:
        with _holding_interrupts():
            with suppress(BrokenProcessPool):
                return self._pool.submit(function, job)
            self._pool.shutdown()
            self._pool = self._new_pool()
            return self._pool.submit(function, job)

    def _submit(self, function: Callable[[J], Any], job: J) -> Callable[[], Any]:
        first = self._start(function, job)

        def result() -> Any:
            for attempt in range(_TRIES):
                with suppress(BrokenProcessPool):
                    return (self._start(function, job) if attempt else first).result()
            raise SceneError("worker processes keep dying, perhaps for lack of memory. Try fewer, with --resume.")

        return result

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)
