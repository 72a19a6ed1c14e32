"""Does a batch's jobs, in whichever process it stands."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from scenegraph.api.renderer import shared_renderer
from scenegraph.api.state import SceneState
from scenegraph.batch.encoding import encode
from scenegraph.batch.inventory import Inventory, NotingFiles, ShippedFiles
from scenegraph.batch.jobs import Facts, Findings, Print, Script, Shot, Survey
from scenegraph.batch.names import Typed
from scenegraph.batch.order import Filming, Take
from scenegraph.batch.shooting import angles_of, labels_of, params_of, prepare, shoot, timeline_of
from scenegraph.files import Files
from scenegraph.problems import Problem, SceneError, collecting_problems, suggest


class Studio:
    """Keeps the last scene that it read and the last take that it expanded. `shipped` stands in for the disk."""

    def __init__(self) -> None:
        self.shipped: dict[str, Inventory] = {}
        self._lock = threading.RLock()  # a cluster's worker may run jobs on several threads
        self._script: Script | None = None
        self._files = Files()
        self._latest: tuple[str, SceneState] | None = None

    def forget(self, token: str) -> None:
        self.shipped.pop(token, None)
        with self._lock:
            if self._script is not None and self._script.token == token:
                self._script, self._files, self._latest = None, Files(), None

    def _open(self, script: Script) -> None:
        if script != self._script:
            shipped = self.shipped.get(script.token)
            self._script, self._latest = script, None
            self._files = NotingFiles(script.root) if shipped is None else ShippedFiles(shipped)

    def _expand(self, script: Script, take: Take, filming: Filming) -> SceneState:
        name = repr(take)
        if self._latest is None:
            self._latest = (
                name,
                prepare(SceneState.from_file(script.path, self._files, take.values, take.seed), filming),
            )
        elif self._latest[0] != name:
            self._latest = name, prepare(self._latest[1].variant(take.values, take.seed), filming)
        return self._latest[1]

    @contextmanager
    def _collecting(self, strict: bool) -> Iterator[list[Problem]]:
        """Turns a block's warnings and its error into a list."""
        with collecting_problems(strict) as problems:
            yield problems
        if strict and problems:  # an asset warns only as it is read, and the next take must fail on it too
            self._latest = None

    def survey(self, job: Survey) -> Findings | None:
        """None if a take needs a file that was not shipped."""
        findings = Findings()
        with self._lock:
            self._open(job.script)
            for take in job.takes:
                with self._collecting(job.script.strict) as problems:
                    state = self._expand(job.script, take, job.filming)
                    facts = _facts(state, take, job)
                    findings.labels.update(labels_of(state))
                findings.takes.append((None if Print(problems).failed else facts, problems))
                if isinstance(self._files, ShippedFiles) and self._files.lacking:
                    self._script = None
                    return None
            if isinstance(self._files, NotingFiles):
                findings.inventory.absorb(self._files.inventory)
        return findings

    def draw(self, shot: Shot) -> Callable[[], Print]:
        """Gives the rest of the work, which needs no GPU and may be done on another thread."""
        outputs = {*shot.product.outputs, *["id"] * shot.product.described}
        with self._lock, self._collecting(shot.script.strict) as problems:
            self._open(shot.script)
            state = self._expand(shot.script, shot.take, shot.filming)
            renderer = shared_renderer(shot.backend)
            sample = shoot(renderer, state, shot.filming, shot.angle, shot.index, outputs, shot.labels)
        return partial(Print, problems) if Print(problems).failed else partial(encode, shot, sample, problems)


def _facts(state: SceneState, take: Take, job: Survey) -> Facts:
    filming, params = job.filming, params_of(state)
    settings, angles = state.settings(filming.settings), angles_of(state, filming)
    for name in sorted(job.named - params.keys()):
        hint = suggest(name, ["scene", "frame", "seed", "camera", *params])
        raise SceneError(f"the output's name holds {{{name}}}, which is no parameter of the scene.{hint}")
    if job.first and not (filming.sequence or filming.all_cameras):  # finds a fault before an adapter is needed
        state.stage.snapshot(settings, filming.start)
    defaults = tuple((name, _as_written(params[name])) for name in sorted(job.named - take.params.keys()))
    seed = state.graph.seed if take.seed is None else None
    return Facts(timeline_of(state, filming), angles, settings.antialias, seed, defaults)


def _as_written(value: object) -> Typed:
    text = str(value).lower() if isinstance(value, bool) else str(value)
    return Typed(text, value if isinstance(value, int | float) else text)


# What a worker process runs. These are functions of the module so that they can be sent by name.
WORKER_STUDIO = Studio()


def survey_on_worker(job: Survey) -> Findings | None:
    return WORKER_STUDIO.survey(job)


def print_on_worker(shot: Shot) -> Print:
    return WORKER_STUDIO.draw(shot)()


def automatic_antialias(backend: str | None) -> str:
    return shared_renderer(backend)._painter.automatic_antialias
