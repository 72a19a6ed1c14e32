"""Poses what annotates a scene, and is no part of its bounds: captions, overlays and trails.

Each is imported only by a scene that has it.
"""

from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from scenegraph.arrays import Array
from scenegraph.geometry.mesh import Mesh
from scenegraph.graph.contents import MaterialInstance
from scenegraph.graph.settings import Settings
from scenegraph.posing.poser import Poser
from scenegraph.problems import SceneError

if TYPE_CHECKING:
    from scenegraph.posing.annotations.caption_room import Room
    from scenegraph.posing.annotations.captions import Captions
    from scenegraph.posing.annotations.overlays import PosedOverlay
    from scenegraph.posing.annotations.trails import Trails

Bands = tuple[int, int, int, int]


class Annotator:
    """Methods that take times may leave the scene posed at any."""

    def __init__(self, poser: Poser) -> None:
        self._poser, self._tree = poser, poser.tree
        self._trails: Trails | None = None

    def forget(self) -> None:
        self._trails = None

    def captions(self, world: Array) -> "Captions | None":
        if not (self._tree.has("text") or self._tree.has("shape_labelled")):
            return None
        from scenegraph.posing.annotations.captions import captions_of

        return captions_of(self._tree, world)

    def overlays(self, settings: Settings, time: float) -> tuple["PosedOverlay", ...]:
        if not settings.overlays:
            return ()
        from scenegraph.posing.annotations.overlays import overlays_of

        self._poser.asked = settings.duration or 0
        return overlays_of(self._tree, settings, time, self._poser.span)

    def trails(self, time: float) -> list[tuple[Mesh, MaterialInstance]]:
        return [(each.mesh, each.material) for each in self._tracer().traced(time)] if self._tree.has("trail") else []

    def _tracer(self) -> "Trails":
        from scenegraph.posing.annotations.trails import Trails

        self._trails = self._trails or Trails(self._poser.matrices)
        return self._trails

    def bands(self, settings: Settings, size: tuple[int, int], ratio: float) -> Bands:
        """The pixels that overlays take at the left, top, right and bottom."""
        if not (overlays := self.overlays(settings, 0)):
            return 0, 0, 0, 0
        from scenegraph.posing.annotations.overlay_layout import lay_out, reserved

        return reserved(lay_out(overlays, size, ratio), size)

    def room(self, bands: Bands, ratio: float, times: list[float]) -> "Room | None":
        """What an automatic view must hold besides the meshes, if anything."""
        tree, captions = self._tree, []
        for time in times if tree.has("text") or tree.has("shape_labelled") else ():
            with suppress(SceneError):  # a value that fails at another time is reported when that time is drawn
                captions.append(self.captions(self._poser.matrices.pose(time)))
        passed = self._tracer().passed(max(times)) if tree.has("trail") else np.zeros((0, 3))
        if not (any(bands) or any(captions) or len(passed)):
            return None
        from scenegraph.posing.annotations.caption_room import Room

        return Room(bands, [each for each in captions if each], ratio, passed)
