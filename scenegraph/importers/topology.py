"""Strips, fans and polylines as plain triangles and segments.

Each function takes the lengths of runs of corners that lie end to end, and gives positions among those corners.
"""

import numpy as np

from scenegraph.arrays import Array, counting


def _steps(sizes: Array, width: int) -> tuple[Array, Array]:
    """For each element of `width` corners, where its run starts and which of the run's elements it is."""
    counts = np.maximum(sizes - width + 1, 0)
    return np.repeat(np.cumsum(sizes) - sizes, counts), counting(counts)


def polyline_segments(sizes: Array) -> Array:
    start, step = _steps(sizes, 2)
    return np.column_stack([start + step, start + step + 1])


def fan_triangles(sizes: Array) -> Array:
    start, step = _steps(sizes, 3)
    return np.column_stack([start, start + step + 1, start + step + 2])


def strip_triangles(sizes: Array) -> Array:
    """Every other triangle is reversed, so that all face the same way."""
    start, step = _steps(sizes, 3)
    first, odd = start + step, step % 2
    return np.column_stack([first, first + 1 + odd, first + 2 - odd])
