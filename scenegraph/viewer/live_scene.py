"""A scene file that is loaded again when it changes. The last good scene outlives a mistake."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from scenegraph.api.open_options import NO_OPTIONS, OpenOptions
from scenegraph.api.opening import open_file
from scenegraph.api.state import SceneState
from scenegraph.document.written import plain
from scenegraph.files import Files
from scenegraph.problems import DeviceError, Problem, Report, SceneError, collecting_problems, has_error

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


class LiveScene:
    """`state` is None until the file has loaded once. `revision` counts every attempt to change it."""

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
        self.path, self.strict, self._opening = path, strict, opening
        self.settings = {key: value for key, value in settings.items() if key not in _CAMERA_KEYS}
        self.first_camera = {key: value for key, value in settings.items() if key in _CAMERA_KEYS}
        self.state: SceneState | None = None
        self.revision = 0
        self._param_problems: list[Problem] = []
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

    @property
    def problems(self) -> list[Problem]:
        return list(dict.fromkeys(self._param_problems + self._file_problems))

    def reload_if_changed(self) -> None:
        if self.files.changed():
            self._load()
            self._report(self.problems)

    def set_params(self, values: Mapping[str, Any]) -> None:
        """A value of None gives a parameter its default back."""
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
