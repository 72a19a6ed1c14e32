"""Sizes each item's mesh within its node. Sizes that follow time change in place, so the items stay as they are."""

import numpy as np

from scenegraph.arrays import Array
from scenegraph.graph.table import as_slice
from scenegraph.graph.tree import Tree

FRAME_COLUMNS = ("shape_frame.0", "shape_frame.1")  # for the first and the second part of a shape
SIZE_COLUMNS = ("shape_scale", *FRAME_COLUMNS)


class Sizing:
    """`scale` is (3, items); or (3, 4, items) matrices, once any shape is placed by one. `moving` items may change."""

    def __init__(self, tree: Tree, node: Array, part: Array) -> None:
        framed = tree.read("shape_framed", node) != 0
        frusta = tree.read("shape_camera#", node) != 0
        self.moving = np.flatnonzero(tree.driven(*SIZE_COLUMNS)[node] | frusta)
        self.scale = np.zeros((3, 4, len(node)) if framed.any() else (3, len(node)))
        members = [~framed, *(framed & ~frusta & (part == k) for k in range(len(FRAME_COLUMNS)))]
        self._readers = [
            (column, as_slice(at), as_slice(node[at]))
            for column, at in zip(SIZE_COLUMNS, map(np.flatnonzero, members), strict=True)
            if len(at)
        ]
        self._frusta = np.flatnonzero(frusta), node[frusta], part[frusta]
        self._versions: dict[str, int] = {}

    def update(self, tree: Tree, world: Array, time: float) -> bool:
        """Tells whether anything changed."""
        stale = [reader for reader in self._readers if self._versions.get(reader[0]) != tree.versions[reader[0]]]
        for column, items, rows in stale:
            self._versions[column], values = tree.versions[column], tree.column(column)[..., rows]
            if values.ndim == self.scale.ndim:
                self.scale[..., items] = values
            else:
                for axis in range(3):
                    self.scale[axis, axis, items] = values[axis]
        frusta, nodes, parts = self._frusta
        if len(frusta):
            from scenegraph.posing.frusta import frustum_frames

            frames = frustum_frames(tree, nodes, parts, world, time)
            if (frames != self.scale[..., frusta]).any():
                self.scale[..., frusta] = frames
                return True
        return bool(stale)
