"""Composes world matrices a level at a time, redoing only the nodes that can move.

Matrices are held as (3, 4, nodes): the last row is always (0, 0, 0, 1), and each entry is contiguous.
"""

from dataclasses import dataclass

import numpy as np

from scenegraph import limits
from scenegraph.arrays import Array, groups
from scenegraph.geometry.transforms import UP_VECTORS, affine, cofactors, facing, turn_up
from scenegraph.graph.table import Rows, as_slice, rows_first, rows_last
from scenegraph.graph.tree import Tree
from scenegraph.problems import Report

CHUNK = 6000  # nodes in one step, so that its arrays stay in the processor's cache
_PLAN_COLUMNS = ("tracks", "aim", "edited", "framed")
_VALUE_COLUMNS = ("translate", "rotation", "scale", "aim_point", "up", "frame")


def compose(outer: Array, inner: Array) -> Array:
    product = np.einsum("ijn,jkn->ikn", outer[:, :3], inner)
    product[:, 3] += outer[:, 3]
    return product


def square(matrices: Array) -> Array:
    """From (3, 4, ...) to (..., 4, 4)."""
    matrices = np.moveaxis(matrices, (0, 1), (-2, -1))
    return affine(matrices[..., :3], matrices[..., 3])


@dataclass(frozen=True)
class _Step:
    """Nodes whose parents and targets are posed already. `aimed` and `framed` are places within `rows`."""

    rows: Array
    at: Rows
    parents: Array
    aimed: Array
    framed: Array


class WorldMatrices:
    """`plan` counts up when `moving` is worked out anew, and `revision` whenever a matrix may have changed."""

    def __init__(self, tree: Tree) -> None:
        self.tree = tree
        self.world = np.zeros((3, 4, 0))
        self.moving = np.zeros(0, bool)
        self.plan = self.revision = 0
        self._steps: list[_Step] = []
        self._planned: object = None
        self._posed: object = None

    def pose(self, time: float) -> Array:
        tree, versions = self.tree, self.tree.versions
        tree.animate(time)
        planned = (versions["structure"], *[versions[name] for name in _PLAN_COLUMNS])
        posed = [versions[name] for name in _VALUE_COLUMNS]
        if planned != self._planned:
            self._planned = None
            self._run(self._plan(), time)
            self._planned = planned
        elif posed != self._posed:
            self._posed = None
            self._run(self._steps, time)
        self._posed = posed
        return self.world

    def local(self, row: int, time: float) -> Array:
        matrix = self.locals(np.array([row]), time)[0]
        return affine(matrix[:, :3], matrix[:, 3])

    def locals(self, rows: Array, time: float) -> Array:
        """As (rows, 3, 4)."""
        step = self._step(rows)
        return rows_first(self._local(step, self.pose(time)[..., step.parents], time))

    def _run(self, steps: list[_Step], time: float) -> None:
        self.revision += 1
        with np.errstate(all="ignore"):
            for step in steps:
                parents = self.world.take(step.parents, 2)
                self.world[..., step.at] = compose(parents, self._local(step, parents, time))

    def _plan(self) -> list[_Step]:
        """Gives the steps for every node, and keeps those for the nodes that move."""
        tree = self.tree
        self.plan += 1
        self.world = np.zeros((3, 4, tree.count))
        self.world[:, :3, 0] = np.eye(3)
        own = tree.driven(*_VALUE_COLUMNS)[: tree.count] | (tree.read("edited", slice(tree.count)) != 0)
        order, self.moving = self._dependencies(own)
        self._steps = [step for rows in order for step in self._chunks(rows[self.moving[rows]])]
        return [step for rows in order for step in self._chunks(rows)]

    def _dependencies(self, moving: Array) -> tuple[list[Array], Array]:
        """Groups of rows in an order that they can be posed in, and whether each row follows anything that moves."""
        tree, parents = self.tree, self.tree["parent"]
        aims = tree.read("aim", slice(tree.count))
        seekers = np.flatnonzero(aims > 0)
        targets = aims[seekers]
        depth = np.zeros(tree.count, np.int32)
        for _ in range(min(len(seekers), limits.NODE_LEVELS) + 2):
            for rows in tree.levels:
                depth[rows] = np.maximum(depth[rows], depth[parents[rows]] + 1)
                moving[rows] |= moving[parents[rows]]
            # A target's position needs only its parent's matrix, so two nodes may look at each other.
            late = depth[seekers] <= depth[parents[targets]]
            if not late.any() and moving[seekers[moving[targets]]].all():
                return groups(depth)[1:] if len(seekers) else tree.levels, moving
            depth[seekers] = np.maximum(depth[seekers], depth[parents[targets]] + 1)
            moving[seekers] |= moving[targets]
        self._refuse(seekers[late], "'look_at' goes in a circle: its target moves when this node turns.")
        raise AssertionError("moving spreads no slower than depth")

    def _chunks(self, rows: Array) -> list[_Step]:
        return [self._step(rows[start : start + CHUNK]) for start in range(0, len(rows), CHUNK)]

    def _step(self, rows: Array) -> _Step:
        at, read = as_slice(rows), self.tree.read
        return _Step(
            rows, at, self.tree["parent"][rows], np.flatnonzero(read("aim", at)), np.flatnonzero(read("framed", at))
        )

    def _local(self, step: _Step, parents: Array, time: float) -> Array:
        local = self._unaimed(step)
        if len(step.aimed):
            sizes = self.tree.read("scale", step.rows[step.aimed])
            if len(step.framed):
                sizes = np.sign(sizes) * np.linalg.norm(local[:, :3, step.aimed], axis=0).T
            turns = self._aim(
                step.rows[step.aimed], rows_first(parents[..., step.aimed]), local[:, 3, step.aimed].T, time
            )
            local[:, :3, step.aimed] = rows_last(turns * sizes[:, None])
        return local

    def _unaimed(self, step: _Step) -> Array:
        tree = self.tree
        local = np.empty((3, 4, len(step.rows)))
        local[:, :3] = tree["rotation"][..., step.at] if tree.has("rotation") else np.eye(3)[..., None]
        if tree.has("scale"):
            local[:, :3] *= tree["scale"][:, step.at]
        local[:, 3] = tree["translate"][:, step.at] if tree.has("translate") else 0
        if len(step.framed):
            local[..., step.framed] = compose(tree["frame"][:3, :, step.rows[step.framed]], local[..., step.framed])
        return local

    def _aim(self, rows: Array, parents: Array, offsets: Array, time: float) -> Array:
        """Rotations in the parents' frames, so that −Z meets the target even under an uneven scale."""
        tree = self.tree
        aims, targets = tree["aim"][rows], np.zeros((len(rows), 3))
        if (aims < 0).any():
            targets[aims < 0] = tree.read("aim_point", rows[aims < 0])
        if (aims > 0).any():
            step = self._step(aims[aims > 0])
            targets[aims > 0] = compose(self.world[..., step.parents], self._unaimed(step))[:, 3].T
        linear = parents[..., :3]
        positions = np.einsum("nij,nj->ni", linear, offsets) + parents[..., 3]
        back = positions - targets
        coincident = np.abs(back).max(1) <= 1e-14 * np.abs(positions).max(1)
        self._refuse(rows[coincident], f"at time {time:g}, the target of 'look_at' is at the node's own position.")
        ups = np.broadcast_to(UP_VECTORS[tree.up], back.shape)
        if tree.has("up"):
            given = tree.read("up", rows)
            ups = np.where(given.any(1, keepdims=True), given, ups)
        # Looking straight down, the picture's top is the far side; looking straight up, the near side.
        spare = turn_up("y", tree.up)[:, 2] * np.where((back * ups).sum(1, keepdims=True) > 0, -1, 1)
        adjugates = cofactors(linear)
        signs = np.sign((adjugates[:, 0] * linear[:, 0]).sum(1))[:, None]
        if not signs.all():
            adjugates, signs = np.where(signs[..., None], adjugates, np.eye(3)), np.where(signs, signs, 1)
        back, ups, spare = np.einsum("nji,vnj->vni", adjugates, np.array([back, ups, spare])) * signs
        return facing(back, ups, spare)

    def _refuse(self, rows: Array, message: str) -> None:
        if len(rows):
            report = Report()
            for aim in self.tree.things("aim_source", rows)[0]:
                report.add(aim.location, message)
            report.raise_if_any()
