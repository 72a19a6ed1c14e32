"""`frames`: a batch for a Python loop, with no files."""

from collections.abc import Iterable, Iterator, Mapping, Sized
from dataclasses import replace
from itertools import product
from typing import Any, Unpack

import numpy as np

from scenegraph.api.arguments import checked_flag, checked_time, wrong_argument
from scenegraph.api.keywords import RenderKeys
from scenegraph.api.nodes import state_of
from scenegraph.api.renderer import Renderer, shared_renderer
from scenegraph.api.scene import Scene
from scenegraph.batch.drawing import cameras_of, draw_frame, prepare, timeline_of
from scenegraph.batch.labels import labels_of, numbered
from scenegraph.batch.spec import DrawOptions, combinations
from scenegraph.output.frame import Frame
from scenegraph.output.table import checked_outputs
from scenegraph.problems import SceneError


def frames(
    scene: Scene,
    *,
    seeds: Iterable[int] | None = None,
    sweep: Mapping[str, Iterable[Any]] | None = None,
    time: float | None = None,
    turntable: bool = False,
    outputs: Iterable[str] = ("color",),
    amodal: bool = False,
    renderer: Renderer | None = None,
    **settings: Unpack[RenderKeys],
) -> Iterator[Frame]:
    """Draws many frames, each one when it is asked for, and writes no files.

    There is a frame for each seed, each mix of the `sweep` values, each camera and each moment, nested in that order.
    The scene itself is not changed.

    Class numbers hold for the whole batch, so asking for `id` or `label` first expands every variant to find the
    labels. The setting `labels` saves that work, and keeps the numbers the same from one batch to the next.

    Args:
        scene: The scene to draw.
        seeds: The seeds, such as `range(100)`. They may be endless, unless the labels have to be searched for.
        sweep: A list of values for each of some parameters.
        time: The one moment to draw. Without it, a scene gives every frame of its duration.
        turntable: Whether the camera orbits the scene once. A still scene takes 6 seconds.
        outputs: The arrays to make, such as `"color"`, `"depth"` and `"id"`. `Frame` lists them all.
        amodal: Whether the frame's `objects` and `annotations` tell their `visible_fraction`. It brings `id` along.
        renderer: A renderer to use in place of the shared one.
        **settings: Keys of a scene's `render` section, such as `size`, `duration` and `fps`. `camera="all"` goes
            through every camera.

    Returns:
        An iterator over the frames.

    Raises:
        SceneError: An argument is refused. A fault in one variant may be raised only when its frame is asked for.
        DeviceError: There is no usable adapter, or the adapter cannot draw this scene.

    Examples:
        >>> scene = sg.loads("nodes: [{mesh: box, rotate: [0, 90 * t, 0]}]")
        >>> [frame.time for frame in sg.frames(scene, duration=1, fps=4, size=(64, 48))]
        [0.0, 0.25, 0.5, 0.75]
    """
    base, outputs = state_of(scene), checked_outputs(outputs)
    if not isinstance(sweep, Mapping | None):
        raise wrong_argument("'sweep'", "a dict with a list of values for each parameter", sweep)
    if not isinstance(renderer, Renderer | None):
        raise wrong_argument("'renderer'", "a Renderer", renderer)
    turntable, amodal = checked_flag(turntable, "turntable"), checked_flag(amodal, "amodal")
    if time is not None and (turntable or settings.keys() & {"duration", *["fps"] * ("flow" not in outputs)}):
        raise SceneError("'time' picks one moment, so it cannot go with 'turntable', 'duration' or 'fps'.")
    if seeds is not None and (not np.iterable(seeds) or "seed" in settings):
        raise SceneError("give either 'seed', a number, or 'seeds', such as range(100).")
    for name, values in (sweep or {}).items():
        if isinstance(values, str) or not np.iterable(values):
            raise SceneError(f"'{name}' needs a list of values, not {values!r}.")
    mixes, own_seed = list(combinations(sweep or {})), settings.pop("seed", None)
    all_cameras = str(settings.get("camera")) == "all" and bool(settings.pop("camera"))
    options = DrawOptions(
        dict(settings), checked_time(0 if time is None else time), time is None, turntable, all_cameras, amodal
    )
    has_numbers = base.settings(settings).labels is not None

    def variants() -> Iterator[tuple[dict[str, Any], int | None]]:
        return ((mix, seed) for seed in ([own_seed] if seeds is None else seeds) for mix in mixes)

    if not has_numbers and (amodal or {"id", "label"} & set(outputs)):
        if not isinstance(seeds, Sized | None):
            raise SceneError("seeds with no length cannot be searched for labels. Name them: labels=['cat', 'dog'].")
        found = numbered(label for variant in variants() for label in labels_of(base.variant(*variant), options))
        options = replace(options, settings={**settings, "labels": found})

    def draw(mix: dict[str, Any], seed: int | None) -> Iterator[Frame]:
        revision, state = base.revision, prepare(base.variant(mix, seed), options)
        for camera, index in product(cameras_of(state, options), range(timeline_of(state, options).frames)):
            if base.revision != revision:  # the caller's loop has edited the scene
                revision, state = base.revision, prepare(base.variant(mix, seed), options)
            yield draw_frame(renderer or shared_renderer(), state, options, camera, index, outputs)

    return (frame for variant in variants() for frame in draw(*variant))
