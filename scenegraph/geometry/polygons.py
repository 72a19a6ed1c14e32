"""Splits polygons, concave ones too, into triangles."""

import numpy as np
from numpy.typing import ArrayLike

from scenegraph.arrays import Array, counting, groups
from scenegraph.geometry.transforms import cross
from scenegraph.problems import Fault


def triangulate(vertices: Array, corners: Array, sizes: Array) -> tuple[Array, Array]:
    """Triangles as (n, 3) positions in `corners`, and the polygon that each came from.

    `corners` holds the vertex indices of all polygons end to end, and `sizes` how many each has.
    Polygons with fewer than three corners give nothing. Winding is kept.
    """
    sizes = np.asarray(sizes, np.intp)
    if (sizes == 3).all():
        return np.arange(3 * len(sizes)).reshape(-1, 3), np.arange(len(sizes))
    starts = np.cumsum(sizes) - sizes
    counts = np.maximum(sizes - 2, 0)
    polygon = np.repeat(np.arange(len(sizes)), counts)
    first, step = starts[polygon], counting(counts)
    triangles = np.column_stack([first, first + step + 1, first + step + 2])
    slots = np.cumsum(counts) - counts
    keep = np.ones(len(triangles), bool)
    large = np.flatnonzero(sizes > 3)
    for members in (large[group] for group in groups(sizes[large])):
        size = sizes[members[0]]
        rings = vertices[corners[starts[members, None] + np.arange(size)]].astype(float)
        rings -= rings[:, :1].copy()
        fans = cross(rings[:, 1:-1], rings[:, 2:])
        normals = fans.sum(1)
        # A fan covers its polygon exactly when none of its triangles is flipped.
        concave = np.flatnonzero((np.einsum("pti,pi->pt", fans, normals) < 0).any(1))
        if size == 4:  # the other diagonal serves
            quads = members[concave]
            triangles[slots[quads, None] + [0, 1]] = starts[quads, None, None] + [[0, 1, 3], [1, 2, 3]]
            continue
        for k in concave:
            ears = _clip_ears(rings[k], normals[k], [size])[: size - 2]
            slot = slots[members[k]]
            triangles[slot : slot + len(ears)] = ears + starts[members[k]]
            keep[slot + len(ears) : slot + size - 2] = False
    return (triangles, polygon) if keep.all() else (triangles[keep], polygon[keep])


def triangulate_with_holes(points: Array, sizes: ArrayLike) -> Array:
    """Triangles as (n, 3) positions in `points`, which holds an outline and then its holes, of these sizes."""
    ends = np.cumsum(sizes)
    points = points.astype(float) - points[0]
    return _clip_ears(points, cross(points[: ends[0] - 1], points[1 : ends[0]]).sum(0), ends)


def _clip_ears(ring: Array, normal: Array, ends: ArrayLike) -> Array:
    import mapbox_earcut

    if not np.isfinite(ring).all():
        raise Fault("a vertex is not a finite number.")
    flat = np.ascontiguousarray(np.delete(ring, np.abs(normal).argmax(), axis=1))
    ears = mapbox_earcut.triangulate_float64(flat, np.array(ends, np.uint32)).reshape(-1, 3).astype(np.intp)
    a, b, c = np.moveaxis(ring[ears], 1, 0)
    return np.where((cross(b - a, c - a) @ normal < 0)[:, None], ears[:, ::-1], ears)
