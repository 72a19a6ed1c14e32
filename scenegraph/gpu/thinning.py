"""Leaves out the points of a very large cloud that no sample of a picture can show.

Squares whose sides fall between the same samples cover the same samples, so only the nearest of them is drawn.
"""

from dataclasses import replace
from math import ceil
from typing import Any, NamedTuple

import numpy as np

from scenegraph.arrays import Array
from scenegraph.geometry.mesh import STREAMS, Mesh
from scenegraph.geometry.projection import Lens
from scenegraph.gpu.batches import Batch, Batches
from scenegraph.gpu.culling import Draw
from scenegraph.posing.view import View

_THINNED_FROM = 500_000  # points, on a software driver
_THINNED_ON_GPU_FROM = 20_000_000  # a GPU draws points faster than Python chooses them, until they fill its memory
_MOST_CELLS_A_POINT = 8  # with more, little would be left out, and the cells would outweigh the points
_KEPT_CHOICES = 3  # for colour, ground truth and occlusion
_CHUNK = 2**15
_SUBSAMPLE_BITS = 8  # a rasteriser rounds corners to this many


class SampleGrid(NamedTuple):
    """The `samples` across and down that a pass draws through `lens`, over an area of so many `pixels`."""

    lens: Lens
    pixels: tuple[int, int]
    samples: tuple[int, int]


class _Axis:
    """Numbers the ways in which a square that is `side` samples wide can cover a row of `samples`."""

    def __init__(self, samples: int, side: float) -> None:
        self.samples, self.side = samples, side
        self._span = samples + ceil(side) + 1
        # A side of whole samples passes one at both its ends at once.
        self._ends = (0.0,) if side % 1 == 0 else (0.0, 1 - side % 1)
        self.cells = self._span * len(self._ends)

    def row(self, clip: Array, w: Array) -> Array:
        """From rows of a matrix to clip space, the row that gives the place of a square's far end, times w."""
        return (clip + w) * self.samples / 2 + (self.side / 2 + 0.5) * w

    def reaches(self, place: Array) -> Array:
        return (place > 0.5) & (place < self._span - 0.5)

    def cell(self, place: Array) -> tuple[Array, Array]:
        """Also whether an end is so near a sample that the rasteriser's rounding decides."""
        steps: Any = 0
        doubtful: Any = False
        for end in self._ends:
            fixed = (place * 2**_SUBSAMPLE_BITS + (end * 2**_SUBSAMPLE_BITS + 1)).astype(np.int32)
            steps, doubtful = steps + (fixed >> _SUBSAMPLE_BITS), doubtful | (fixed & 2**_SUBSAMPLE_BITS - 2 == 0)
        return steps, doubtful


def thinned(scene: Batches, view: View, draws: list[Draw], grid: SampleGrid) -> list[Draw]:
    """The same draws for one depth-tested pass, but with smaller meshes in place of large clouds."""
    least = _THINNED_FROM if scene.device.software else _THINNED_ON_GPU_FROM
    return [_thinned(scene, view, draw, grid) if _can_thin(draw.batch, least) else draw for draw in draws]


def _can_thin(batch: Batch, least: int) -> bool:
    """Each point must hide all that is behind its square."""
    if batch.mesh.corners != 1 or len(batch.mesh.indices) < least:
        return False
    return not batch.blends and not batch.round_points and batch.material.alpha_cutoff is None


def _thinned(scene: Batches, view: View, draw: Draw, grid: SampleGrid) -> Draw:
    batch, side = draw.batch, draw.batch.material.point_size * view.snapshot.pixel_ratio
    axes = [_Axis(count, side * count / pixels) for count, pixels in zip(grid.samples, grid.pixels, strict=True)]
    if axes[0].cells * axes[1].cells > _MOST_CELLS_A_POINT * len(batch.mesh.indices):
        return draw
    items = scene.order[draw.first : draw.first + draw.instances]
    matrices = np.array([_to_samples(view.eye.modelview[..., item], grid.lens, axes) for item in items])
    # A pass keeps its choice for as long as the cloud and the camera stay still.
    key, state = (SampleGrid, grid.samples, draw.first), (matrices.tobytes(), side, *batch.mesh.versions.values())
    if batch.prepared.get(key, (None,))[0] != state:
        for stale in [k for k in batch.prepared if k[0] is SampleGrid][:-_KEPT_CHOICES]:
            del batch.prepared[stale]
        scene.recordings.clear()  # they would keep the buffers of earlier choices alive
        shown = np.zeros(len(batch.mesh.indices), bool)
        shown[0] = True  # a mesh cannot be empty
        for matrix in matrices:
            _mark_shown(shown, batch.mesh, matrix, *axes)
        batch.prepared[key] = state, replace(batch, mesh=_subset(batch.mesh, shown), prepared={})
    return draw._replace(batch=batch.prepared[key][1])


def _to_samples(modelview: Array, lens: Lens, axes: list[_Axis]) -> Array:
    """Rows for the two places, the w that divides them, and the distance beyond the near plane."""
    assert lens.near is not None
    clip = lens.matrix()
    rows = [axes[0].row(clip[0], clip[3]), axes[1].row(clip[1], clip[3]), clip[3], [0, 0, -1, -lens.near]]
    return (np.array(rows) @ np.vstack([modelview, [0.0, 0, 0, 1]])).astype(np.float32)


def _mark_shown(shown: Array, mesh: Mesh, matrix: Array, across: _Axis, down: _Axis) -> None:
    # A cell holds closeness above the point's number, so at equal depth the last wins, as it does when drawn.
    nearest = np.zeros(across.cells * down.cells, np.uint64)
    for start in range(0, len(shown), _CHUNK):
        points = mesh.positions.take(mesh.indices[start : start + _CHUNK, 0], axis=0)
        x, y, w, depth = matrix[:, :3] @ points.T + matrix[:, 3:]
        with np.errstate(all="ignore"):
            x, y = x / w, y / w
            (column, doubtful_x), (row, doubtful_y) = across.cell(x), down.cell(y)
        seen, doubtful = across.reaches(x) & down.reaches(y) & (depth >= 0), doubtful_x | doubtful_y
        shown[start : start + _CHUNK] |= seen & doubtful
        rivals = np.flatnonzero(seen & ~doubtful)
        keys = (~depth.view(np.uint32)[rivals]).astype(np.uint64) << 32 | (rivals + start).astype(np.uint64)
        np.maximum.at(nearest, row[rivals].astype(np.intp) * across.cells + column[rivals], keys)
    shown[nearest[nearest != 0].astype(np.uint32)] = True


def _subset(mesh: Mesh, shown: Array) -> Mesh:
    rows = mesh.indices[shown, 0]
    streams: dict[str, Any] = {
        name: values.take(rows, axis=0) for name in STREAMS if (values := getattr(mesh, name)) is not None
    }
    topology = replace(mesh.topology, indices=np.arange(len(rows), dtype=np.uint32)[:, None], sources=None)
    return replace(mesh, topology=topology, values=None, **streams)
