"""What a viewer shows: a scene that may change, such as a file that is loaded again whenever it is saved."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any

from scenegraph.api.open_options import NO_OPTIONS, OpenOptions
from scenegraph.api.opening import open_file
from scenegraph.api.renderer import Renderer
from scenegraph.api.state import SceneState
from scenegraph.document.written import plain
from scenegraph.files import Files
from scenegraph.problems import DeviceError, Problem, Report, SceneError, collecting_problems, has_error
from scenegraph.viewer.watching import folder_events, folders_of

_CAMERA_KEYS = ("camera", "view")


def _file_signature(path: Path) -> tuple[int, ...] | None:
    with suppress(OSError, ValueError):
        status = path.stat()
        return status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino
    return None


class WatchedFiles(Files):
    """Notes the state of each file before it is read, so that a save during loading is not missed."""

    def __init__(self, root: Path | None) -> None:
        super().__init__(root)
        self.signatures: dict[Path, tuple[int, ...] | None] = {}

    def is_file(self, path: Path) -> bool:
        if path not in self.signatures:
            self.signatures[path] = _file_signature(path)
        return super().is_file(path)

    def changed(self) -> bool:
        return any(_file_signature(path) != signature for path, signature in self.signatures.copy().items())


@contextmanager
def surviving_problems(strict: bool) -> Iterator[list[Problem]]:
    """Also lists what would end another command, since an edit can mend it: a mesh too large for the adapter, say."""
    with collecting_problems(strict) as problems:
        try:
            yield problems
        except DeviceError as error:
            raise SceneError(str(error)) from None
        except MemoryError:
            raise SceneError("there is not enough memory for this scene.") from None
    problems.sort(key=lambda problem: problem.severity != "error")


class ViewedScene(ABC):
    """`revision` counts every attempt to change `state`. `loads` counts only the readings of a file."""

    def __init__(self, name: str, settings: Mapping[str, Any], strict: bool) -> None:
        self.name, self.strict = name, strict
        self.settings = {key: value for key, value in settings.items() if key not in _CAMERA_KEYS}
        self.first_camera = {key: value for key, value in settings.items() if key in _CAMERA_KEYS}
        self.file: Path | None = None  # that the scene is read from, if it is not a program's
        self.state: SceneState | None = None
        self.revision = self.loads = 0
        self._param_problems: list[Problem] = []
        self._file_problems: list[Problem] = []

    @property
    def problems(self) -> list[Problem]:
        return list(dict.fromkeys(self._param_problems + self._file_problems))

    @abstractmethod
    def changes(self, stop: threading.Event) -> Iterator[None]:
        """Runs on a thread of its own until `stop`, and yields while `reload_if_changed` has work to do."""

    @abstractmethod
    def reload_if_changed(self) -> None: ...

    @abstractmethod
    def set_params(self, values: Mapping[str, Any]) -> None:
        """A value of None gives a parameter its default back."""

    def held(self, renderer: Renderer) -> AbstractContextManager[None]:
        """Within this, nobody else changes the scene."""
        return nullcontext()

    def give_way(self, seconds: float) -> None:  # noqa: B027
        """Called after the scene was `held` for so long."""


class LiveScene(ViewedScene):
    """A file. `state` is None until it has loaded once, and the last good scene outlives a mistake."""

    def __init__(
        self,
        path: Path,
        root: Path | None,
        params: Mapping[str, Any],
        seed: int | None,
        settings: Mapping[str, Any],
        strict: bool,
        report: Callable[[list[Problem]], None],
        opening: OpenOptions = NO_OPTIONS,
    ) -> None:
        super().__init__(path.name, settings, strict)
        self.file = self.path = path
        self._opening = opening
        self._root, self._params, self._seed, self._report = root, dict(params), seed, report
        self._load()
        # Editing the file cannot mend a wrong command line.
        if self.state is None and (
            not (self.files.permits(path) and path.is_file())
            or any(p.file is None for p in self.problems if has_error([p]))
        ):
            raise SceneError(self.problems)
        if self.state is not None:
            self.state.evaluator.unfitted_camera(self.state.settings(settings), 0)
        report(self.problems)

    def changes(self, stop: threading.Event) -> Iterator[None]:
        while not stop.is_set():
            revision, folders = self.revision, folders_of(self.files.signatures.copy())
            for _ in folder_events(folders, stop):
                if self.files.changed():
                    yield None
                if self.revision != revision:
                    revision = self.revision
                    if folders_of(self.files.signatures.copy()) != folders:
                        break

    def reload_if_changed(self) -> None:
        if self.files.changed():
            self._load()
            self._report(self.problems)

    def set_params(self, values: Mapping[str, Any]) -> None:
        if self.state is None:
            return
        self.revision += 1
        params = {name: value for name, value in (self._params | dict(values)).items() if value is not None}
        with surviving_problems(self.strict) as self._param_problems:
            state = SceneState(self.state.document, self.state.library, params, self._seed, Report(), self.state.edits)
        if not has_error(self._param_problems):
            self.state, self._params = state, params

    def _load(self) -> None:
        self.revision += 1
        self.loads += 1
        self._param_problems = []
        self.files = WatchedFiles(self._root)
        with surviving_problems(self.strict) as self._file_problems:
            state, params = self._read()
            state.evaluator.view(state.settings(self.settings), 0)
        if not has_error(self._file_problems):
            self.state, self._params = state, params

    def _open(self, params: Mapping[str, Any]) -> SceneState:
        return open_file(self.path, self.files, params, self._seed, self._opening)

    def _read(self) -> tuple[SceneState, dict[str, Any]]:
        """A chosen value is kept, unless its parameter is gone, refuses it, or has been given a new default."""
        if self.state is None or not self._params:
            return self._open(self._params), self._params
        before = _defaults(self.state)

        def survivors(state: SceneState) -> dict[str, Any]:
            now = _defaults(state)
            return {name: value for name, value in self._params.items() if now.get(name) == before[name]}

        with suppress(SceneError):
            state = self._open(self._params)
            if survivors(state) == self._params:
                return state, self._params
        state, kept = self._open({}), {}
        for name, value in survivors(state).items():
            with suppress(SceneError):
                state.set_params({name: value})
                kept[name] = value
        return state, kept


def _defaults(state: SceneState) -> dict[str, Any]:
    return {str(name): plain(param.default) for name, param in state.document.params.items()}
