"""What can go wrong, where it stands in a file, and how it reads."""

import inspect
import re
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

_SHOWN_CHARACTERS = 110
_MESSAGE_CHARACTERS = 700
_EXPLAINED = 200
_NUMBER = re.compile(r"(?<=[ \[])-?\d[\d.e+-]*")
_listeners: "dict[threading.Thread, Callable[[Problem], None]]" = {}


@dataclass(frozen=True, eq=False)
class Source:
    """A text that was read, under the name that messages give it."""

    name: str
    lines: tuple[str, ...] = field(default=(), repr=False)
    text: str = field(default="", repr=False)  # of a scene, which `save` keeps the layout of


class Location(NamedTuple):
    """A place in a source. Lines and columns count from 1."""

    source: Source
    line: int | None = None
    column: int | None = None
    width: int = 1

    def __str__(self) -> str:
        return ":".join(str(part) for part in (self.source.name, self.line, self.column) if part is not None)


@dataclass(frozen=True)
class Problem:
    """One fault or warning. `str(problem)` is the message as the command line prints it, with the source line.

    Attributes:
        message: What is wrong, and often how to mend it.
        file: The file's name, or None for input from Python.
        line: The line, counted from 1, or None.
        column: The column, counted from 1, or None.
        severity: `"error"` or `"warning"`.

    Examples:
        >>> print(sg.SceneError("the scene is empty.").problems[0])
        error: the scene is empty.
    """

    message: str
    file: str | None = None
    line: int | None = None
    column: int | None = None
    severity: str = "error"
    _location: Location | None = field(default=None, repr=False, compare=False)
    _unconditional: bool = field(default=False, repr=False, compare=False)

    def __str__(self) -> str:
        place = "".join(f"{part}:" for part in (self.file, self.line, self.column) if part is not None)
        excerpt = "" if self._location is None else _excerpt(self._location)
        return _printable(f"{place} {self.severity}: {self.message}".lstrip()) + excerpt


def problem_at(location: Location | None, fault: "str | Fault", severity: str = "error") -> Problem:
    message, unconditional = str(fault), isinstance(fault, UnconditionalFault)
    if len(message) > _MESSAGE_CHARACTERS:
        message = message[: _MESSAGE_CHARACTERS - 200] + " ... " + message[-195:]
    if location is None:
        return Problem(message, severity=severity, _unconditional=unconditional)
    return Problem(message, location.source.name, location.line, location.column, severity, location, unconditional)


def has_error(problems: Iterable[Problem]) -> bool:
    return any(problem.severity == "error" for problem in problems)


def _printable(text: str) -> str:
    """Keeps a file's control characters from steering the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else " " if c.isspace() else "?" for c in text)


def _excerpt(location: Location) -> str:
    if location.line is None or not 0 < location.line <= len(location.source.lines):
        return ""
    text = location.source.lines[location.line - 1].rstrip()
    start = (location.column or 1) - 1
    if start > _SHOWN_CHARACTERS - 30 and len(text) > _SHOWN_CHARACTERS:
        text, start = "..." + text[start - 40 :], 43
    if len(text) > _SHOWN_CHARACTERS:
        text = text[:_SHOWN_CHARACTERS] + "..."
    carets = "^" * max(1, min(location.width, len(text) - start))
    gutter = f"{location.line:5}"
    return f"\n{gutter} | {_printable(text)}\n{' ' * len(gutter)} | {' ' * start}{carets}"


class SceneError(Exception):
    """A scene, an asset, an argument or an output file is at fault.

    Attributes:
        problems: Every fault once, as a `Problem`, in file order.

    Examples:
        >>> try:
        ...     sg.loads("nodes: [{mesh: cube}]")
        ... except sg.SceneError as error:
        ...     print(error.problems[0].line, error.problems[0].message)
        1 unknown mesh 'cube'. Did you mean 'box'?
    """

    def __init__(self, problems: Iterable[Problem] | str) -> None:
        self.problems = [Problem(problems)] if isinstance(problems, str) else list(problems)
        super().__init__("\n".join(map(str, self.problems)))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.problems,)


class SceneWarning(UserWarning):
    """A scene can be drawn, but perhaps not as its author meant. It goes through Python's `warnings` module.

    Attributes:
        problem: The `Problem`, with its file and line.

    Examples:
        >>> import warnings
        >>> with warnings.catch_warnings(record=True, action="always") as caught:
        ...     scene = sg.loads("nodes: [{mesh: box, rotate: [0, pi / 2, 0]}]")
        >>> caught[0].message.problem.line
        1
    """

    def __init__(self, problem: Problem | str) -> None:
        self.problem = Problem(problem, severity="warning") if isinstance(problem, str) else problem
        super().__init__(self.problem)


class DeviceError(RuntimeError):
    """The graphics adapter is at fault, and not the scene.

    It is raised when no adapter is found or matches your choice, when the scene needs more than the adapter allows,
    when the driver fails in a frame, and in a process that was forked after drawing began.

    Examples:
        >>> sg.Renderer(adapter="no such card")
        Traceback (most recent call last):
        scenegraph.problems.DeviceError: no ... adapter matches 'no such card'...
    """


class Fault(Exception):
    """A fault found by code that does not know which line of a scene led to it. The caller adds the place."""


class UnconditionalFault(Fault):
    """One that no value of a parameter could mend, so it counts even in a definition that nothing uses."""


class FatalFault(Fault):
    """One that is an error even in a part that a model could be drawn without, such as a texture."""


class ValueFault(Fault):
    """Its text goes on from the name of the key that holds the value, as in: needs three numbers."""


class AlreadyReported(ValueError):
    """Gives up on something whose fault is in the report already. As a `ValueError`, it passes through pydantic."""


def error_at(location: Location | None, fault: str | Fault) -> SceneError:
    return SceneError([problem_at(location, fault)])


def warn(location: Location | None, message: str) -> None:
    """Python shows it with the caller's line that led here, rather than with one of ours."""
    problem = problem_at(location, message, "warning")
    if listener := _listeners.get(threading.current_thread()) or _listeners.get(threading.main_thread()):
        listener(problem)
        return
    level, frame = 1, inspect.currentframe()
    while frame is not None and frame.f_globals.get("__name__", "").partition(".")[0] in ("scenegraph", "contextlib"):
        level, frame = level + 1, frame.f_back
    warnings.warn(SceneWarning(problem), stacklevel=level)


@contextmanager
def noting_warnings(note: Callable[[Problem], None]) -> Iterator[None]:
    """Hands each distinct warning of this thread to `note`, once. The main thread also gets those that no other takes.

    `warnings.catch_warnings` would change the filters of the whole program, from the viewer's thread too.
    """
    seen: set[Problem] = set()

    def listen(problem: Problem) -> None:
        if problem not in seen:
            seen.add(problem)
            note(problem)

    thread = threading.current_thread()
    outer, _listeners[thread] = _listeners.get(thread), listen
    try:
        yield
    finally:
        if outer is None:
            del _listeners[thread]
        else:
            _listeners[thread] = outer


@contextmanager
def collecting_problems(strict: bool, file: str | None = None) -> Iterator[list[Problem]]:
    """Turns a block's warnings, and then its `SceneError`, into a list. If `strict`, the warnings count as errors.

    Those that have no place are put down to `file`.
    """
    problems: list[Problem] = []
    with noting_warnings(lambda problem: problems.append(replace(problem, severity="error") if strict else problem)):
        try:
            yield problems
        except SceneError as error:
            problems += error.problems
    problems[:] = [replace(problem, file=problem.file or file) for problem in problems]


class Report:
    """Collects faults so that all are told at once, and each only once however many copies share it."""

    def __init__(self) -> None:
        self._found: dict[tuple[object, ...], tuple[Problem, str]] = {}

    def __len__(self) -> int:
        return len(self._found)

    def add(self, location: Location | None, fault: str | Fault, note: str = "") -> None:
        self._keep(problem_at(location, fault), note)

    def absorb(self, error: SceneError, note: str = "") -> None:
        for problem in error.problems:
            self._keep(problem, note)

    def absorb_unconditional(self, other: "Report") -> None:
        for problem, note in other._found.values():
            if problem._unconditional:
                self._keep(problem, note)

    def _keep(self, problem: Problem, note: str) -> None:
        # Copies fail with different numbers in the same words.
        self._found.setdefault(
            (problem.file, problem.line, problem.column, _NUMBER.sub("", problem.message)), (problem, note)
        )

    def raise_if_any(self, explain: Callable[[Location], str] | None = None) -> None:
        """`explain` gives a note for a place that has none yet."""
        if not self._found:
            return
        problems: list[Problem] = []
        for problem, note in self._found.values():
            if not note and explain and problem._location and problem.line and len(problems) < _EXPLAINED:
                note = explain(problem._location)
            problems.append(replace(problem, message=problem.message + note))
        self._found = {}
        files = list(dict.fromkeys(problem.file for problem in problems))
        raise SceneError(sorted(problems, key=lambda p: (files.index(p.file), p.line or 0, p.column or 0)))


def where(written: object) -> Location | None:
    """Where a text, list or mapping stands in its file. Numbers and Python input have no place."""
    return getattr(written, "location", None)
