"""Who does the jobs. Every crew gives results in the order of the jobs, and works only a little ahead."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

from scenegraph.batch.inventory import Inventory
from scenegraph.batch.jobs import Findings, Print, Shot, Survey
from scenegraph.batch.studio import Studio, automatic_antialias, print_on_worker, survey_on_worker

J = TypeVar("J")


class Crew:
    """This process alone. `inventories` holds what each script is known to read, by its token."""

    def __init__(self) -> None:
        self.inventories: dict[str, Inventory] = {}
        self._studio = Studio()

    def _survey_here(self, job: Survey) -> Findings:
        findings = self._studio.survey(job)
        assert findings is not None
        return findings

    def _note(self, job: Survey, findings: Findings) -> tuple[Survey, Findings]:
        self.inventories.setdefault(job.script.token, Inventory()).absorb(findings.inventory)
        return job, findings

    def survey(self, jobs: Iterable[Survey]) -> Iterator[tuple[Survey, Findings]]:
        return (self._note(job, self._survey_here(job)) for job in jobs)

    def automatic_antialias(self, backend: str | None) -> str:
        return automatic_antialias(backend)

    def draw(self, shots: Iterable[Shot]) -> Iterator[tuple[Shot, Callable[[], Print]]]:
        """Each shot, with a function that finishes its print."""
        return ((shot, self._studio.draw(shot)) for shot in shots)

    def close(self) -> None:
        """Stops any work that is still going."""


class RemoteCrew(Crew, ABC):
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

    def survey(self, jobs: Iterable[Survey]) -> Iterator[tuple[Survey, Findings]]:
        for job, findings in self._results(survey_on_worker, jobs):
            yield self._note(job, findings or self._survey_here(job))

    def automatic_antialias(self, backend: str | None) -> str:
        return self._submit(automatic_antialias, backend)()

    def draw(self, shots: Iterable[Shot]) -> Iterator[tuple[Shot, Callable[[], Print]]]:
        for shot, result in self._results(print_on_worker, shots):
            yield shot, _giving(result)


def _giving(result: Print) -> Callable[[], Print]:
    return lambda: result
