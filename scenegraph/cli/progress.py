"""Shows a batch as it goes: a bar on a terminal, its problems, and what it wrote."""

import sys
import threading
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import click

from scenegraph.batch.reporter import Reporter
from scenegraph.cli.messages import echo_stderr
from scenegraph.problems import Problem

_MAX_LISTED, _MAX_FAILURES = 20, 200


class Progress(Reporter):
    def __init__(self, quiet: bool) -> None:
        super().__init__()
        self._quiet = quiet
        self._bar: Any = None
        self._lock = threading.Lock()  # the thread that writes files counts too
        self._listed: list[Path] = []
        self._last: Path | None = None

    def show(self, problem: Problem) -> None:
        if problem.severity == "error" or not self._quiet:
            with nullcontext() if self._bar is None else self._bar.external_write_mode(sys.stderr):
                echo_stderr(problem)

    def begin(self, activity: str, unit: str, total: int) -> None:
        self._end_bar()
        if total > 1 and not self._quiet and sys.stderr.isatty():
            from tqdm import tqdm

            self._bar = tqdm(desc=activity, total=total, unit=unit, leave=False, dynamic_ncols=True, smoothing=0.05)

    def advance(self, steps: int, skipped: bool = False) -> None:
        with self._lock:
            if self._bar is not None and skipped:  # counting these as done would flatter the time left
                self._bar.total -= steps
                self._bar.update(0)
            elif self._bar is not None:
                if self._bar.n == 0:  # the first step waits for shaders to compile, and would skew the time left
                    self._bar.unpause()
                self._bar.update(steps)

    def wrote(self, paths: list[Path]) -> None:
        super().wrote(paths)
        self._last = paths[0]
        if self.written <= _MAX_LISTED:
            self._listed += paths

    def _end_bar(self) -> None:
        if self._bar is not None:
            self._bar.close()
            self._bar = None

    def close(self) -> None:
        """Prints the summary."""
        self._end_bar()
        if not self._quiet:
            many = [f"{self.written:,} outputs, from {path} to {self._last}" for path in self._listed[:1]]
            for line in many if self.written > _MAX_LISTED else self._listed:
                click.echo(f"wrote {line}")
            if self.kept:
                click.echo(f"kept {self.kept:,} already up to date")
        if self.failed and self.failed + self.written + self.kept > 1:
            echo_stderr(f"{self.failed:,} failed:")
            for subject in self.failures[:_MAX_FAILURES]:
                echo_stderr(f"  {subject}")
            if self.failed > _MAX_FAILURES:
                echo_stderr(f"  and {self.failed - _MAX_FAILURES:,} more")
