"""Splits polygons, concave ones too, into triangles."""

import numpy as np

from scenegraph.arrays import Array, counting, groups
from scenegraph.geometry.transforms import cross


def triangulate(vertices: Array, corners: Array, sizes: Array) -> tuple[Array, Array]:
    """Triangles as (n, 3) positions in `corners`, and the polygon that each came from.

    `corners` holds the vertex indices of all polygons end to end, and `sizes` how many each has.
    Polygons with fewer than three corners give nothing. Winding is kept.
    """
    sizes = np.asarray(sizes, np.intp)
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
        for k in np.flatnonzero((np.einsum("pti,pi->pt", fans, normals) < 0).any(1)):
            ears = _clip_ears(rings[k], normals[k])[: size - 2]
            slot = slots[members[k]]
            triangles[slot : slot + len(ears)] = ears + starts[members[k]]
            keep[slot + len(ears) : slot + size - 2] = False
    return (triangles, polygon) if keep.all() else (triangles[keep], polygon[keep])


def _clip_ears(ring: Array, normal: Array) -> Array:
    import mapbox_earcut

    flat = np.ascontiguousarray(np.delete(ring, np.abs(normal).argmax(), axis=1))
    ears = mapbox_earcut.triangulate_float64(flat, np.array([len(ring)], np.uint32)).reshape(-1, 3).astype(np.intp)
    a, b, c = np.moveaxis(ring[ears], 1, 0)
    return np.where((cross(b - a, c - a) @ normal < 0)[:, None], ears[:, ::-1], ears)
