"""`frames`: a batch for a Python loop, with no files."""

from collections.abc import Iterable, Iterator, Mapping, Sized
from dataclasses import replace
from itertools import product
from typing import Any, Unpack

import numpy as np

from scenegraph.api.arguments import checked_time, wrong_argument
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
    renderer: Renderer | None = None,
    **settings: Unpack[RenderKeys],
) -> Iterator[Frame]:
    """Draws a frame for each seed, each mix of the `sweep` values, each camera and each moment, as they are asked for.

    A scene gives all the frames of its `duration`, or only the one at `time`. `camera="all"` goes through every
    camera; the other `settings` are keys of the `render` section. The scene itself is not changed.

    Labels are numbered over the whole batch, which takes expanding every variant first. The setting `labels` saves
    that, keeps the numbers alike between batches, and lets `seeds` be endless.
    """
    base, outputs = state_of(scene), checked_outputs(outputs)
    if not isinstance(sweep, Mapping | None):
        raise wrong_argument("'sweep'", "a dict with a list of values for each parameter", sweep)
    if not isinstance(renderer, Renderer | None):
        raise wrong_argument("'renderer'", "a Renderer", renderer)
    if not isinstance(turntable, int | np.bool_ | None):
        raise wrong_argument("'turntable'", "True or False", turntable)
    if time is not None and (turntable or settings.keys() & {"duration", "fps"}):
        raise SceneError("'time' picks one moment, so it cannot go with 'turntable', 'duration' or 'fps'.")
    if seeds is not None and (not np.iterable(seeds) or "seed" in settings):
        raise SceneError("give either 'seed', a number, or 'seeds', such as range(100).")
    for name, values in (sweep or {}).items():
        if isinstance(values, str) or not np.iterable(values):
            raise SceneError(f"'{name}' needs a list of values, not {values!r}.")
    mixes, own_seed = list(combinations(sweep or {})), settings.pop("seed", None)
    all_cameras = str(settings.get("camera")) == "all" and bool(settings.pop("camera"))
    options = DrawOptions(
        dict(settings), checked_time(0 if time is None else time), time is None, bool(turntable), all_cameras
    )
    has_numbers = base.settings(settings).labels is not None

    def variants() -> Iterator[tuple[dict[str, Any], int | None]]:
        return ((mix, seed) for seed in ([own_seed] if seeds is None else seeds) for mix in mixes)

    if not has_numbers and {"id", "label"} & set(outputs):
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
