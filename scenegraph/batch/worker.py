"""Does a batch's jobs, in whichever process holds it."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from scenegraph.adapter_choice import AdapterChoice
from scenegraph.api.opening import open_file
from scenegraph.api.renderer import shared_renderer
from scenegraph.api.state import SceneState
from scenegraph.batch.drawing import cameras_of, draw_frame, moment_of, prepare, timeline_of
from scenegraph.batch.encoding import encode
from scenegraph.batch.inputs import Inputs, RecordingFiles, ShippedFiles
from scenegraph.batch.jobs import CheckJob, CheckResult, DrawJob, DrawResult, SceneFile, VariantInfo
from scenegraph.batch.labels import labels_of
from scenegraph.batch.names import INDEX, OWN_FIELDS, Argument
from scenegraph.batch.spec import DrawOptions, Variant
from scenegraph.document.written import plain
from scenegraph.files import Files, display_name
from scenegraph.hints import suggest
from scenegraph.problems import Problem, SceneError, collecting_problems, has_error


class Worker:
    """Keeps the last scene that it read and the last variant that it expanded. `shipped` stands in for the disk."""

    def __init__(self) -> None:
        self.shipped: dict[str, Inputs] = {}
        self._lock = threading.RLock()  # a cluster's worker may run jobs on several threads
        self._scene: SceneFile | None = None
        self._files = Files()
        self._latest: tuple[str, SceneState] | None = None
        self._ahead: tuple[DrawJob, SceneState, list[Problem]] | None = None

    def forget(self, token: str) -> None:
        self.shipped.pop(token, None)
        with self._lock:
            if self._scene is not None and self._scene.token == token:
                self._scene, self._files, self._latest = None, Files(), None

    def _open(self, scene: SceneFile) -> None:
        if scene != self._scene:
            shipped = self.shipped.get(scene.token)
            self._scene, self._latest = scene, None
            self._files = RecordingFiles(scene.root) if shipped is None else ShippedFiles(shipped)

    def _expand(self, scene: SceneFile, variant: Variant, options: DrawOptions) -> SceneState:
        name = repr(variant)
        if self._latest is None:
            state = open_file(scene.path, self._files, variant.values, variant.seed, scene.opening)
            self._latest = name, prepare(state, options)
        elif self._latest[0] != name:
            self._latest = name, prepare(self._latest[1].variant(variant.values, variant.seed), options)
        return self._latest[1]

    @contextmanager
    def _collecting(self, scene: SceneFile) -> Iterator[list[Problem]]:
        """Turns a block's warnings and its error into a list."""
        with collecting_problems(scene.strict, display_name(scene.path)) as problems:
            yield problems
        if scene.strict and problems:  # an asset warns only as it is read, and the next variant must fail on it too
            self._latest = None

    def check(self, job: CheckJob) -> CheckResult | None:
        """None if a variant needs a file that was not shipped."""
        found = CheckResult()
        with self._lock:
            self._open(job.scene)
            for variant in job.variants:
                with self._collecting(job.scene) as problems:
                    state = self._expand(job.scene, variant, job.options)
                    info = _variant_info(state, variant, job)
                    found.labels.update(labels_of(state, job.options))
                found.variants.append((None if has_error(problems) else info, problems))
                if isinstance(self._files, ShippedFiles) and self._files.missed:
                    self._scene = None
                    return None
            if isinstance(self._files, RecordingFiles):
                found.inputs.merge(self._files.inputs)
        return found

    def expand(self, job: DrawJob) -> SceneState:
        """The scene of a job that has been drawn, whose warnings have therefore been shown."""
        with self._lock, collecting_problems(False, display_name(job.scene.path)) as problems:
            self._open(job.scene)
            return self._expand(job.scene, job.variant, job.options)
        raise SceneError(problems)

    def _prepare_ahead(self, state: SceneState, job: DrawJob) -> None:
        """Expands and poses another variant of `state`. An error is left for the job itself to meet."""
        with collecting_problems(job.scene.strict, display_name(job.scene.path)) as problems:
            state = prepare(state.variant(job.variant.values, job.variant.seed), job.options)
            time, settings, viewpoint = moment_of(state, job.options, job.camera, job.index)
            state.evaluator.view(state.settings(settings), time, viewpoint)
        self._ahead = None if has_error(problems) else (job, state, problems)

    def draw(self, job: DrawJob, following: DrawJob | None = None) -> Callable[[], DrawResult]:
        """Gives the rest of the work, which needs no GPU and may be done on another thread.

        The variant of the `following` job is made ready while the device draws this one.
        """
        with self._lock, self._collecting(job.scene) as problems:
            self._open(job.scene)
            ahead, self._ahead = self._ahead, None
            if ahead is not None and ahead[0] is job:
                self._latest = repr(job.variant), ahead[1]
                problems += ahead[2]
            state, meanwhile = self._expand(job.scene, job.variant, job.options), None
            if following is not None and following.scene == job.scene and following.variant != job.variant:
                meanwhile = partial(self._prepare_ahead, state, following)
            renderer = shared_renderer(job.adapter)
            frame = draw_frame(renderer, state, job.options, job.camera, job.index, job.output.drawn, meanwhile)
            additions = [each.capture(job, frame, state, renderer) for each in job.output.formats]
        return (
            partial(DrawResult, problems) if has_error(problems) else partial(encode, job, frame, additions, problems)
        )


def _variant_info(state: SceneState, variant: Variant, job: CheckJob) -> VariantInfo:
    options, params = job.options, plain(state.graph.params)
    settings, cameras = state.settings(options.settings), cameras_of(state, options)
    for name in sorted(job.named - params.keys() - {INDEX}):
        hint = suggest(name, [*OWN_FIELDS, INDEX, *params])
        raise SceneError(f"the output's name holds {{{name}}}, which is no parameter of the scene.{hint}")
    if job.first and not (options.sequence or options.all_cameras):  # finds a fault before an adapter is needed
        state.evaluator.view(settings, options.start)
    named = (job.named & params.keys()) - variant.params.keys()
    defaults = tuple((name, _as_written(params[name])) for name in sorted(named))
    seed = state.graph.seed if variant.seed is None else None
    return VariantInfo(timeline_of(state, options), cameras, settings.antialias, seed, defaults)


def _as_written(value: object) -> Argument:
    text = str(value).lower() if isinstance(value, bool) else str(value)
    return Argument(text, value if isinstance(value, int | float) else text)


# What a worker process runs. These are functions of the module so that they can be sent by name.
PROCESS_WORKER = Worker()


def check_on_worker(job: CheckJob) -> CheckResult | None:
    return PROCESS_WORKER.check(job)


def draw_on_worker(job: DrawJob) -> DrawResult:
    return PROCESS_WORKER.draw(job)()


def automatic_antialias(adapter: AdapterChoice) -> str:
    return shared_renderer(adapter)._rasterizer.automatic_antialias
