"""The workers of a Dask cluster, which share no disk with this machine."""

import logging
import os
import secrets
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

from distributed import Client, KilledWorker, WorkerPlugin

from scenegraph import __version__
from scenegraph.batch.executor import J, RemoteExecutor
from scenegraph.batch.inputs import Inputs
from scenegraph.batch.jobs import CheckJob, CheckResult, DrawJob, DrawResult
from scenegraph.batch.worker import PROCESS_WORKER
from scenegraph.files import Files
from scenegraph.problems import Fault, SceneError

_CONNECT_SECONDS = 10
_RECOUNT_SECONDS = 2
_TRIES = 3


def _unique_name() -> str:
    return f"scenegraph-{secrets.token_hex(8)}"


def _check_machine(machine: str, version: str, system: str) -> None:
    if version != __version__:
        raise SceneError(f"{machine} needs scenegraph {__version__}, but it has {version}.")
    if system != os.name:  # a path of one kind cannot be unpickled on the other
        raise SceneError(f"{machine} and this machine must both run Windows, or neither. On Windows, use WSL.")


class _InputsPlugin(WorkerPlugin):
    """The scheduler hands a plugin to each worker once, and to any that joins later or is restarted."""

    def __init__(self, token: str, inputs: Inputs) -> None:
        self.token, self.inputs = token, inputs

    def setup(self, worker: Any) -> None:
        PROCESS_WORKER.shipped.setdefault(self.token, Inputs()).merge(self.inputs)

    def teardown(self, worker: Any) -> None:
        PROCESS_WORKER.forget(self.token)


class ClusterExecutor(RemoteExecutor):
    """Dask itself redoes the jobs of a worker that dies."""

    def __init__(self, address: str, notify: Callable[[str], None]) -> None:
        super().__init__()
        self._address = address
        self._plugins: dict[str, list[str]] = {}
        self._sent: dict[str, Inputs] = {}
        self._threads, self._counted = 0, -float("inf")
        for logger in ("distributed", "distributed.client"):  # they log, with tracebacks, what they also raise
            logging.getLogger(logger).setLevel(logging.CRITICAL)
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise SceneError(f"cannot reach a Dask scheduler at '{address}': {error}") from None
        try:
            self._check_machines(notify)
        except BaseException:
            self.close()
            raise

    def _check_machines(self, notify: Callable[[str], None]) -> None:
        """The scheduler unpickles each job too, so it has the same needs as a worker."""

        def installed() -> tuple[str, str]:  # a local function travels by value, and runs where the package is missing
            system = __import__("os").name
            try:
                return str(__import__("scenegraph").__version__), system
            except ImportError:
                return "none", system

        with self._translating_errors():
            _check_machine("the scheduler", *self._client.run_on_scheduler(installed))
            if not self._client.nthreads():
                notify(f"waiting for a worker to join {self._address}")
                self._client.wait_for_workers(1)
            for worker, found in self._client.run(installed, on_error="ignore").items():
                _check_machine(f"the worker {worker}", *found)

    @contextmanager
    def _translating_errors(self) -> Iterator[None]:
        advice = "Run the command again with --resume."
        try:
            yield
        except KilledWorker:
            raise SceneError(f"one frame killed several workers, perhaps for lack of memory. {advice}") from None
        except Exception as error:
            if isinstance(error, OSError | CancelledError) or self._client.status != "running":
                raise SceneError(f"lost the scheduler at '{self._address}'. {advice}") from None
            raise

    def _jobs_ahead(self) -> int:
        if time.monotonic() - self._counted > _RECOUNT_SECONDS:  # workers come and go
            with self._translating_errors():
                self._threads, self._counted = sum(self._client.nthreads().values()), time.monotonic()
        return 4 * max(1, self._threads)

    def _ship(self, token: str) -> None:
        """Sends whatever the scene has been found to read since the last time."""
        known, sent = self.inputs[token], self._sent.setdefault(token, Inputs())
        if known == sent:
            return
        try:
            contents = {path: Files().read(path) for path in known.digests.keys() - sent.digests.keys()}
        except Fault as fault:
            raise SceneError(str(fault)) from None
        computed = {key: answer for key, answer in known.computed.items() if key not in sent.computed}
        news = replace(known, contents=contents, computed=computed)
        # If a worker dies just now, Dask raises without waiting for the others to have theirs.
        for _ in range(_TRIES):
            name = _unique_name()
            self._plugins.setdefault(token, []).append(name)
            with suppress(OSError):
                self._client.register_plugin(_InputsPlugin(token, news), name)
                break
        sent.merge(known)

    def _unregister_inputs(self, token: str) -> None:
        for name in self._plugins.pop(token, ()):
            with suppress(OSError, ValueError, KeyError):
                self._client.unregister_worker_plugin(name)

    def _submit(self, function: Callable[[J], Any], job: J) -> Callable[[], Any]:
        if isinstance(job, CheckJob) and job.first:  # only this machine can find out what a scene reads
            _, found = self._note(job, self._check_here(job))
            return lambda: found
        with self._translating_errors():
            if isinstance(job, CheckJob | DrawJob):
                self._ship(job.scene.token)
            future = self._client.submit(_call, _OpaqueTask(function, job), key=_unique_name())

        def result() -> Any:
            with self._translating_errors():
                return future.result()

        return result

    def draw(self, jobs: Iterable[DrawJob]) -> Iterator[tuple[DrawJob, Callable[[], DrawResult]]]:
        token = ""
        for job, finish in super().draw(jobs):
            if job.scene.token != token:
                with self._translating_errors():
                    self._unregister_inputs(token)
                token = job.scene.token
            yield job, finish

    def close(self) -> None:
        if self._client.status == "running":
            for token in list(self._plugins):
                self._unregister_inputs(token)
        with suppress(OSError):
            self._client.close(timeout=_CONNECT_SECONDS)


class _OpaqueTask:
    """Keeps Dask from searching a job's tuples and dataclasses for tasks of its own."""

    def __init__(self, function: Callable[[Any], CheckResult | DrawResult | str | None], job: Any) -> None:
        self.function, self.job, self.version = function, job, __version__


def _call(task: _OpaqueTask) -> Any:
    if task.version != __version__:
        raise SceneError(f"a worker that joined late needs scenegraph {task.version}, but it has {__version__}.")
    return task.function(task.job)
