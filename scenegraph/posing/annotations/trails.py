"""The paths that nodes have taken. They are sampled at fixed times, so that any frame can be drawn first."""

from contextlib import suppress
from dataclasses import dataclass
from math import ceil, floor, log2

import numpy as np

from scenegraph.arrays import Array, distinct_rows, groups
from scenegraph.assets.material import Material
from scenegraph.geometry.mesh import Mesh
from scenegraph.graph.contents import MaterialInstance
from scenegraph.graph.tree import Tree
from scenegraph.posing.items import shown_rows
from scenegraph.posing.matrices import WorldMatrices
from scenegraph.problems import SceneError

_RATE = 128  # samples a second, halved as often as it takes for a trail to fit its points
_MOST_POINTS, _FEWEST_POINTS = 2048, 16
_ALL_POINTS = 500_000  # of a scene's trails
_POSED_NODES = 20_000_000  # in working out one whole trail
_FRAMED_POINTS = 128
_COLUMNS = ("trail", "trail.duration", "trail.width", "trail.color", "visible")


@dataclass(eq=False)
class TrailGroup:
    """The trails of one duration and width, as one mesh in world space. A `duration` of 0 reaches to time 0."""

    rows: Array
    duration: float
    mesh: Mesh
    material: MaterialInstance

    @property
    def points(self) -> int:
        """Of each trail. Those that it does not need yet lie at its head."""
        return len(self.mesh.positions) // len(self.rows)


def _times(start: float, end: float, most: int) -> list[float]:
    """The first and the last are exact. Those between stay the same from frame to frame."""
    if end <= start:
        return [end]
    step = 2 ** max(ceil(log2((end - start) * _RATE / (most - 3))), 0) / _RATE
    return [start, *(k * step for k in range(floor(start / step) + 1, ceil(end / step))), end]


def _most_points(tree: Tree, trails: int) -> int:
    return max(min(_MOST_POINTS, _ALL_POINTS // max(trails, 1), _POSED_NODES // tree.count), _FEWEST_POINTS)


def _list_groups(tree: Tree) -> list[TrailGroup]:
    rows = tree.rows_with("trail")
    most, rows = _most_points(tree, len(rows)), rows[shown_rows(tree)[rows]]
    styles = np.column_stack([tree.read("trail.duration", rows), tree.read("trail.width", rows)])
    found = []
    for index in groups(distinct_rows(styles)[1]) if len(rows) else ():
        duration, width = styles[index[0]].tolist()
        count = min(most, ceil(min(duration, 1e6) * _RATE) + 4) if duration else most
        first = (count * np.arange(len(index))[:, None] + np.arange(count - 1)).ravel()
        colors = tree.read("trail.color", rows[index]).repeat(count, 0)
        mesh = Mesh.of(np.zeros((len(colors), 3)), np.column_stack([first, first + 1]), colors=colors)
        material = MaterialInstance.of(Material("unlit", line_width=width, ground_truth=False))
        found.append(TrailGroup(rows[index], duration, mesh.with_topology(stroked=True), material))
    return found


class Trails:
    """Keeps where the nodes were at earlier times, so it serves only until the scene is edited.

    Its methods may leave the scene posed at any time.
    """

    def __init__(self, matrices: WorldMatrices) -> None:
        self._tree, self._matrices, self._rows = matrices.tree, matrices, matrices.tree.rows_with("trail")
        self._samples: dict[float, Array] = {}
        self._drawn: dict[TrailGroup, float] = {}

    def _at(self, time: float) -> Array:
        if time not in self._samples:
            self._samples[time] = self._matrices.pose(time)[:, 3, self._rows].T
        return self._samples[time]

    def passed(self, span: float) -> Array:
        """Points that the trails pass in the first `span` seconds, for an automatic view to frame."""
        self._matrices.pose(0)
        shown = shown_rows(self._tree)[self._rows] | self._tree.driven("visible").any()
        points = [self._at(0)[shown]]
        for time in _times(0, span, min(_most_points(self._tree, len(self._rows)), _FRAMED_POINTS)):
            with suppress(SceneError):  # a value that fails at another time is reported when that time is drawn
                points.append(self._at(time)[shown])
        return np.vstack(points)

    def traced(self, time: float) -> list[TrailGroup]:
        """Those that are visible, with their meshes brought to a time."""
        self._matrices.pose(time)
        trails = self._tree.cached(_list_groups, _COLUMNS)
        stale = {
            trail: _times(max(time - trail.duration, 0) if trail.duration else 0, time, trail.points)
            for trail in trails
            if self._drawn.get(trail) != time
        }
        wanted = {moment for times in stale.values() for moment in times}
        if stale and (len(self._samples) - len(wanted)) * max(len(self._rows), 50) > 2 * _ALL_POINTS:
            self._samples = {moment: self._samples[moment] for moment in wanted & self._samples.keys()}
        for trail, times in stale.items():
            path = np.array(list(map(self._at, times)))[:, np.searchsorted(self._rows, trail.rows)]
            if not trail.mesh.dynamic:
                trail.mesh.origin = self._at(0)[np.searchsorted(self._rows, trail.rows[0])]
            padded = np.arange(trail.points).clip(max=len(times) - 1)
            positions = (path - trail.mesh.origin).astype(np.float32).swapaxes(0, 1).take(padded, 1)
            trail.mesh.update(positions=positions.reshape(-1, 3))
        self._drawn = dict.fromkeys(trails, time)
        return trails
