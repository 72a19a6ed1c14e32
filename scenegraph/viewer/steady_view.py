"""Keeps an automatic view still while sliders or a program change the scene, which `render` would frame anew."""

from dataclasses import dataclass

import numpy as np

from scenegraph.api.state import SceneState
from scenegraph.arrays import Array
from scenegraph.graph.settings import Settings
from scenegraph.graph.tree import Tree
from scenegraph.posing.cameras import camera_row
from scenegraph.posing.framing import NAMED_VIEWS, orbit_rotation
from scenegraph.viewer.live_scene import ViewedScene
from scenegraph.viewer.navigation import OrbitCamera

_SLACK = 0.15  # of the framed box's diagonal


@dataclass
class _Framing:
    eye: OrbitCamera
    bounds: Array
    choice: object  # what was asked for; another choice is framed anew
    revision: int
    tree: Tree
    structure: int


class SteadyView:
    def __init__(self, scene: ViewedScene) -> None:
        self._scene = scene
        self._framing: _Framing | None = None
        self.outdated = False  # whether the last eye differs from the one that `render` would use

    def forget(self) -> None:
        self._framing, self.outdated = None, False

    def bounds(self, state: SceneState, time: float) -> Array:
        """About where the scene is, at no cost in each frame."""
        return state.evaluator.bounds(time) if self._framing is None else self._framing.bounds

    def eye(self, state: SceneState, settings: Settings, time: float) -> OrbitCamera:
        framing, choice = self._framing, (self._scene.loads, settings.view, settings.size, settings.look)
        if framing is None or framing.choice != choice or _outgrown(framing, state, time):
            bounds, tree = state.evaluator.bounds(time), state.tree
            eye = OrbitCamera(*state.evaluator.unfitted_camera(settings, time)).set_free(bounds)
            framing = _Framing(eye, bounds, choice, self._scene.revision, tree, tree.versions["structure"])
        self._framing = framing
        automatic = settings.view or not camera_row(state.tree, settings)
        self.outdated = bool(automatic) and framing.revision != self._scene.revision
        if not self.outdated:
            return OrbitCamera(*state.evaluator.unfitted_camera(settings, time))
        if settings.view in NAMED_VIEWS:
            return framing.eye
        azimuth, elevation = settings.at("azimuth", time), settings.at("elevation", time)
        return framing.eye.turned_to(orbit_rotation(azimuth, elevation, state.tree.up))


def _outgrown(framing: _Framing, state: SceneState, time: float) -> bool:
    """Whether a program has added or removed nodes, and the view no longer suits. New parameters make a new tree."""
    tree, structure = state.tree, state.tree.versions["structure"]
    restructured = tree is framing.tree and structure != framing.structure
    framing.tree, framing.structure = tree, structure
    if not restructured:
        return False
    (low, high), (old_low, old_high) = state.evaluator.bounds(time), framing.bounds
    slack = _SLACK * np.linalg.norm(old_high - old_low)
    return bool(max((old_low - low).max(), (high - old_high).max()) > slack or np.linalg.norm(high - low) < slack)
