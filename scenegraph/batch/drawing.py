"""The frames that an expanded scene has, and the drawing of one."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from scenegraph.api.renderer import Renderer
from scenegraph.api.state import SceneState
from scenegraph.batch.spec import MAX_PICTURES, DrawOptions
from scenegraph.output.frame import Frame
from scenegraph.posing.cameras import camera_row, camera_rows
from scenegraph.posing.evaluator import Evaluator
from scenegraph.posing.framer import Viewpoint
from scenegraph.problems import SceneError

_TURNTABLE_SECONDS = 6


class CameraChoice(NamedTuple):
    """A camera: its `name` for files, and its `path` if it has to be picked."""

    name: str
    path: str | None = None


class Timeline(NamedTuple):
    frames: int = 1
    fps: float = 1
    duration: float = 0


def timeline_of(state: SceneState, options: DrawOptions) -> Timeline:
    if not options.sequence:
        return Timeline()
    settings = state.settings(options.settings)
    duration = state.graph.duration if settings.duration is None else settings.duration
    duration = duration or _TURNTABLE_SECONDS * options.turntable
    if duration * settings.fps > MAX_PICTURES:
        raise SceneError(f"{duration:g} s at {settings.fps:g} fps is more than the limit of {MAX_PICTURES:,} frames.")
    return Timeline(max(1, round(duration * settings.fps)), settings.fps, duration)


def cameras_of(state: SceneState, options: DrawOptions) -> tuple[CameraChoice, ...]:
    paths, settings = state.tree.paths, state.settings(options.settings)
    if not options.all_cameras:
        row = 0 if settings.view else camera_row(state.tree, settings)
        return (CameraChoice(options.settings.get("camera") or (paths.name(row) if row else settings.view or "auto")),)
    # A model's cameras are seldom the ones meant, beside the scene's own.
    rows = camera_rows(state.tree, imported=False).tolist() or camera_rows(state.tree).tolist()
    if not rows:
        raise SceneError("all cameras were asked for, but the scene has no camera.")
    uses = Counter(paths.name(row) for row in rows)
    return tuple(
        CameraChoice(paths.name(row) if uses[paths.name(row)] == 1 else paths[row][1:], paths[row]) for row in rows
    )


def prepare(state: SceneState, options: DrawOptions) -> SceneState:
    """Makes an automatic view frame all the time that a sequence shows, which may pass the scene's own duration."""
    if options.sequence:
        end = options.start + timeline_of(state, options).duration
        span = end if options.turntable else max(end, state.graph.duration)
        state.evaluator = Evaluator(state.tree, lambda: span)
    return state


def moment_of(
    state: SceneState, options: DrawOptions, camera: CameraChoice, index: int
) -> tuple[float, Mapping[str, Any], Viewpoint | None]:
    """The time, the settings and the viewpoint of one frame."""
    timeline = timeline_of(state, options)
    settings = {**options.settings, "camera": camera.path} if camera.path else options.settings
    turn = 360 * index / timeline.frames if options.turntable else None
    viewpoint = Viewpoint(turn=turn, turn_step=360 / timeline.frames, fixed_lights=options.fixed_lights)
    return (
        options.start + index / timeline.fps,
        settings,
        viewpoint if options.turntable or options.fixed_lights else None,
    )


def draw_frame(
    renderer: Renderer,
    state: SceneState,
    options: DrawOptions,
    camera: CameraChoice,
    index: int,
    outputs: Iterable[str],
    meanwhile: Callable[[], None] | None = None,
) -> Frame:
    time, settings, viewpoint = moment_of(state, options, camera, index)
    return renderer._render(state, time, outputs, settings, viewpoint, index, options.amodal, meanwhile)
