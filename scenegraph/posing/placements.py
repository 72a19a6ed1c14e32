"""Where each item stands in the world, and the box that holds its mesh."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from scenegraph.arrays import Array
from scenegraph.geometry.mesh import Mesh
from scenegraph.graph.table import Rows, as_slice


def gather(array: Array, at: Rows) -> Array:
    return array[..., at] if isinstance(at, slice) else array.take(at, -1)


def mesh_boxes(meshes: Sequence[Mesh]) -> Array:
    """Each mesh's origin, and the middle and half size of its box from there: (3, 3, meshes)."""
    rows = [(mesh.origin, mesh.box.mean(0) - mesh.origin, (mesh.box[1] - mesh.box[0]) / 2) for mesh in meshes]
    return np.array(rows).reshape(-1, 3, 3).transpose(1, 2, 0)


def folded(matrices: Array, scale: Array | None, origins: Array | None) -> Array:
    """Nodes' (3, 4, n) world matrices, made to act on the `positions` of meshes with these scales and origins."""
    if scale is None and origins is None:
        return matrices
    result = np.empty(matrices.shape)
    if scale is not None and scale.ndim == 3:
        np.einsum("ijn,jkn->ikn", matrices[:, :3], scale, out=result)
        result[:, 3] += matrices[:, 3]
    else:
        np.multiply(matrices[:, :3], 1 if scale is None else scale, out=result[:, :3])
        result[:, 3] = matrices[:, 3]
    if origins is not None:
        result[:, 3] += np.einsum("ijn,jn->in", result[:, :3], origins)
    return result


class Boxes(NamedTuple):
    """An oriented box for each item: (3, items) centres, and (3, 3, items) columns that reach to its faces."""

    centre: Array
    reach: Array

    def extents(self, directions: Array, chosen: Rows = slice(None)) -> tuple[Array, Array]:
        """The least and the greatest dot product of each box with each direction, as (directions, items)."""
        middles = directions @ gather(self.centre, chosen)
        spread = np.abs(np.einsum("di,ijn->djn", directions, gather(self.reach, chosen))).sum(1)
        return middles - spread, middles + spread


class Placements:
    """Items are the last axis. `world` holds the float64 (3, 4) matrices of the nodes, and `node` says whose each is.

    `middles` and `halves` give each mesh's box among its `positions`. When only the items in `moving` change,
    this object is kept and its `revision` counts up.
    """

    def __init__(
        self, world: Array, node: Array, scale: Array | None, meshes: list[Mesh], mesh: Array, moving: Array
    ) -> None:
        self.world, self.node, self.moving, self.revision = world, node, moving, 0
        self._scale, boxes = scale, mesh_boxes(meshes)
        self._origins = boxes[0][:, mesh] if boxes[0].any() else None
        self.middles, self.halves = (part.astype(np.float32).take(mesh, 1) for part in boxes[1:])
        self._boxes: tuple[int, Array, Boxes] | None = None

    def __len__(self) -> int:
        return len(self.node)

    def reshape(self, items: list[int], meshes: list[Mesh]) -> None:
        """For items whose vertices have moved."""
        if items:
            _, self.middles[:, items], self.halves[:, items] = mesh_boxes(meshes)

    def matrices(self, at: Rows, nodes: Rows, world: Array | None = None, scale: Array | None = None) -> Array:
        """World from `positions`, for some items whose `nodes` are given too. `world` and `scale` stand in for ours."""
        scale = self._scale if scale is None else scale
        scale, origins = (None if part is None else gather(part, at) for part in (scale, self._origins))
        return folded(gather(self.world if world is None else world, nodes), scale, origins)

    def in_world(self) -> tuple[Array, Boxes]:
        """Every item's matrix and box."""
        if self._boxes is None or self._boxes[0] != self.revision:
            matrices = self.matrices(slice(None), as_slice(self.node))
            centre = np.einsum("ijn,jn->in", matrices[:, :3], self.middles) + matrices[:, 3]
            self._boxes = self.revision, matrices, Boxes(centre, matrices[:, :3] * self.halves)
        return self._boxes[1:]
