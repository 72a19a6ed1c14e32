"""Vertices that are not finite, which scanners write where they have no reading. They cost only what uses them."""

import numpy as np

from scenegraph.arrays import Array
from scenegraph.importers.model_file import ModelFile

_LARGEST = 1e30  # some writers mark a hole with the largest float


def finite_elements(file: ModelFile, vertices: Array, corners: Array, sizes: Array | int) -> Array | None:
    """Which points, segments or polygons have only finite vertices, with a warning of the rest.

    None if every vertex is finite. `corners` holds the vertex indices of the elements end to end.
    """
    if len(corners) == 0 or all_finite(vertices):
        return None
    counts = np.full(len(corners) // sizes, sizes) if isinstance(sizes, int) else sizes
    finite = np.ones(len(counts), bool)
    usable: Array = np.logical_and.reduce(np.abs(vertices) < _LARGEST, 1)
    finite[np.repeat(np.arange(len(counts)), counts)[~usable[corners]]] = False
    if lost := np.count_nonzero(~finite):
        noun = "points" if (counts == 1).all() else "lines" if (counts == 2).all() else "faces"
        message = f"{lost:,} of {len(counts):,} {noun} are left out, because their coordinates are not finite."
        file.warn(message, f"{noun} that are not finite")
    return finite


def finite_points(vertices: Array) -> Array | None:
    """Which vertices are finite. None if all are."""
    return None if all_finite(vertices) else np.logical_and.reduce([np.abs(axis) < _LARGEST for axis in vertices.T])


def all_finite(vertices: Array) -> bool:
    return vertices.size == 0 or -_LARGEST < float(vertices.min()) <= float(vertices.max()) < _LARGEST


def zeroed(vertices: Array) -> Array:
    """With 0 for each coordinate that is not finite."""
    return np.where(np.abs(vertices) < _LARGEST, vertices, 0)
