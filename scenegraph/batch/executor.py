"""Where the jobs run. Every executor gives results in the order of the jobs, and works only a little ahead."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, pairwise
from typing import Any, TypeVar

from scenegraph.adapter_choice import AdapterChoice
from scenegraph.api.state import SceneState
from scenegraph.batch.inputs import Inputs
from scenegraph.batch.jobs import CheckJob, CheckResult, DrawJob, DrawResult
from scenegraph.batch.worker import Worker, automatic_antialias, check_on_worker, draw_on_worker

J = TypeVar("J")


class Executor:
    """This process alone. `inputs` holds what each scene is known to read, by its token."""

    def __init__(self) -> None:
        self.inputs: dict[str, Inputs] = {}
        self._worker = Worker()

    def _check_here(self, job: CheckJob) -> CheckResult:
        found = self._worker.check(job)
        assert found is not None
        return found

    def _note(self, job: CheckJob, found: CheckResult) -> tuple[CheckJob, CheckResult]:
        self.inputs.setdefault(job.scene.token, Inputs()).merge(found.inputs)
        return job, found

    def check(self, jobs: Iterable[CheckJob]) -> Iterator[tuple[CheckJob, CheckResult]]:
        return (self._note(job, self._check_here(job)) for job in jobs)

    def expand(self, job: DrawJob) -> SceneState:
        """Always in this process."""
        return self._worker.expand(job)

    def automatic_antialias(self, adapter: AdapterChoice) -> str:
        return automatic_antialias(adapter)

    def draw(self, jobs: Iterable[DrawJob]) -> Iterator[tuple[DrawJob, Callable[[], DrawResult]]]:
        """Each job, with a function that gives its result."""
        for job, following in pairwise(chain(jobs, [None])):
            assert job is not None
            yield job, self._worker.draw(job, following)

    def close(self) -> None:
        """Stops any work that is still going."""


class RemoteExecutor(Executor, ABC):
    """Other processes."""

    @abstractmethod
    def _submit(self, function: Callable[[J], Any], job: J) -> Callable[[], Any]:
        """Starts a job, and gives a function that waits for its result."""

    @abstractmethod
    def _jobs_ahead(self) -> int:
        """How many jobs may be out at once, which bounds the memory that results take."""

    def _results(self, function: Callable[[J], Any], jobs: Iterable[J]) -> Iterator[tuple[J, Any]]:
        pending: deque[tuple[J, Callable[[], Any]]] = deque()
        for job in jobs:
            pending.append((job, self._submit(function, job)))
            while len(pending) >= self._jobs_ahead():
                yield pending[0][0], pending.popleft()[1]()
        while pending:
            yield pending[0][0], pending.popleft()[1]()

    def check(self, jobs: Iterable[CheckJob]) -> Iterator[tuple[CheckJob, CheckResult]]:
        for job, found in self._results(check_on_worker, jobs):
            yield self._note(job, found or self._check_here(job))

    def automatic_antialias(self, adapter: AdapterChoice) -> str:
        return self._submit(automatic_antialias, adapter)()

    def draw(self, jobs: Iterable[DrawJob]) -> Iterator[tuple[DrawJob, Callable[[], DrawResult]]]:
        for job, result in self._results(draw_on_worker, jobs):
            yield job, _giving(result)


def _giving(result: DrawResult) -> Callable[[], DrawResult]:
    return lambda: result
