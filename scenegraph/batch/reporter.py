"""The count of what a batch has done, and the hooks by which a command shows it."""

from collections.abc import Iterable
from pathlib import Path

from scenegraph.problems import Problem, has_error

_MAX_REMEMBERED = 1000


class Reporter:
    """Silent by itself. `failures` names the first inputs that failed."""

    def __init__(self) -> None:
        self.written = self.kept = self.failed = 0
        self.failures: list[str] = []
        self._reported: dict[str, set[Problem]] = {"error": set(), "warning": set()}

    def note(self, problems: Iterable[Problem], subject: str = "") -> None:
        """Shows each problem once. An error among them counts `subject` as failed."""
        problems = list(problems)
        for problem in problems:
            shown = self._reported[problem.severity]
            if problem not in shown and len(shown) < _MAX_REMEMBERED:
                shown.add(problem)
                self.show(problem)
        if has_error(problems):
            self.failed += 1
            self.failures += [subject][: _MAX_REMEMBERED - len(self.failures)]

    def show(self, problem: Problem) -> None:
        """A problem that has not been shown before."""

    def begin(self, activity: str, unit: str, total: int) -> None:
        """A stage of `total` steps begins."""

    def advance(self, steps: int, skipped: bool = False) -> None:
        """Steps were done, or `skipped` as they needed no work."""

    def wrote(self, paths: list[Path]) -> None:
        """A picture with the files beside it, a movie or a data set's index is in place."""
        self.written += 1
