"""Traces views of scenes, and keeps each scene's meshes and textures from one picture to the next."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from weakref import WeakKeyDictionary

import mitsuba as mi
import numpy as np

from scenegraph.graph.settings import Tracing
from scenegraph.posing.view import Traced, View
from scenegraph.problems import warn
from scenegraph.tracing.items import SortedItems, Space
from scenegraph.tracing.picture import Picture
from scenegraph.tracing.plugins import Kept
from scenegraph.tracing.probes import Probes, Rasterize
from scenegraph.tracing.variants import variant_for

_lock = threading.Lock()  # Mitsuba has one variant and one log for the whole process


@dataclass
class _Scene:
    variant: str
    kept: Kept = field(default_factory=Kept)
    space: Space | None = None


class Tracer:
    def __init__(self) -> None:
        self._scenes: WeakKeyDictionary[object, _Scene] = WeakKeyDictionary()

    def trace(self, owner: object, view: View, tracing: Tracing, seed: int, rasterize: Rasterize) -> View:
        """The view with its surfaces `traced`, for the rasteriser to finish. What is kept goes when `owner` does."""
        items, (width, height) = SortedItems(view), view.camera.size
        if not (items.traced | items.catchers).any():
            return _finishing(view, Traced(*np.zeros((2, height, width, 4), np.float32)))
        variant = variant_for(width * height * tracing.samples)
        if owner not in self._scenes or self._scenes[owner].variant != variant:
            self._scenes[owner] = _Scene(variant)
        scene = self._scenes[owner]
        scene.space = items.space(scene.space)
        with _using(variant):
            traced = Picture(scene.kept, items, scene.space, Probes(items, rasterize, tracing), tracing, seed).trace()
            losses = sorted(scene.kept.losses)
            scene.kept.next_picture()
        if losses:
            warn(None, f"the path tracer cannot carry over: {'; '.join(losses)}.")
        return _finishing(view, traced)


@contextmanager
def _using(variant: str) -> Iterator[None]:
    """Leaves Mitsuba as it was, for a program that uses it too."""
    with _lock:
        before = mi.variant()
        mi.set_variant(variant)
        level = mi.log_level()
        mi.set_log_level(mi.LogLevel.Error)
        try:
            yield
        finally:
            mi.set_log_level(level)
            mi.set_variant(before or variant)


def _finishing(view: View, traced: Traced) -> View:
    """The rasteriser lights only what is on top, and so needs no shadow maps. Only points still take its occlusion."""
    snapshot, environment = view.snapshot, view.snapshot.environment
    lit_on_top = any(material.on_top for material in snapshot.surfaces.materials)
    snapshot = replace(
        snapshot,
        lights=replace(snapshot.lights, shadows=np.zeros_like(snapshot.lights.shadows)),
        environment=environment if environment and (environment.background or lit_on_top) else None,
        occlusion=snapshot.occlusion if any(mesh.corners == 1 for mesh in snapshot.meshes) else None,
    )
    return replace(view, snapshot=snapshot, traced=traced)
