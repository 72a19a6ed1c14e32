"""Splits a large mesh into compact patches, so that those which face away or lie outside can be skipped whole."""

from dataclasses import dataclass

import numpy as np

from scenegraph.arrays import Array

TRIANGLES_EACH = 256
_MARGIN = np.radians(2)  # for triangles that rounding to the pixel grid turns over


@dataclass(frozen=True)
class Clusters:
    """With clusters as the last axis: a sphere about each, the mean of its normals, and the sine of their spread."""

    centre: Array
    radius: Array
    axis: Array
    spread: Array

    def visible(self, eye: Array, planes: Array) -> Array:
        """`eye` is homogeneous, and `planes` are rows that are positive inside; both in the mesh's own space."""
        away = self.centre * eye[3] - eye[:3, None]
        distance = np.sqrt(np.einsum("in,in->n", away, away))
        turned = np.einsum("in,in->n", away, self.axis) > self.spread * distance + 2 * self.radius * eye[3]
        reach = np.einsum("pi,in->pn", planes[:, :3], self.centre) + planes[:, 3:]
        return ~turned & (reach > -np.linalg.norm(planes[:, :3], axis=1)[:, None] * self.radius).all(0)


def _morton_codes(points: Array) -> Array:
    """Places along a curve that fills the points' box, so that neighbours in order are neighbours in space."""
    bits = np.arange(1024, dtype=np.uint32)
    spread = sum(((bits >> k) & 1) << (3 * k) for k in range(10))
    low = points.min(1, keepdims=True)
    cells = ((points - low) * (1023 / max((points.max(1, keepdims=True) - low).max(), 1e-30))).astype(np.intp)
    return spread[cells[0]] | spread[cells[1]] << 1 | spread[cells[2]] << 2  # type: ignore[index]


def cluster(positions: Array, triangles: Array) -> tuple[Array, Array, Clusters]:
    """Gives the vertices in their new order, the triangles in theirs, and each run of `TRIANGLES_EACH` as a cluster."""
    points = np.ascontiguousarray(positions.T)
    triangles = triangles.take(np.argsort(_morton_codes(points.take(triangles[:, 0], 1)), kind="stable"), 0)
    a, b, c = (points.take(triangles[:, k], 1) for k in range(3))
    starts = np.arange(0, len(triangles), TRIANGLES_EACH)
    low = np.minimum.reduceat(np.minimum(np.minimum(a, b), c), starts, axis=1)
    high = np.maximum.reduceat(np.maximum(np.maximum(a, b), c), starts, axis=1)
    size = max(float((high - low).max()), 1e-30)
    u, v = (b - a) / size, (c - a) / size
    normals = np.array([u[i] * v[j] - u[j] * v[i] for i, j in ((1, 2), (2, 0), (0, 1))])
    lengths = np.sqrt(np.einsum("in,in->n", normals, normals))
    normals /= np.maximum(lengths, 1e-30)
    axis = np.add.reduceat(normals, starts, axis=1)
    axis /= np.maximum(np.linalg.norm(axis, axis=0), 1e-30)
    agreement = np.einsum("in,in->n", normals, axis.repeat(TRIANGLES_EACH, 1)[:, : len(triangles)])
    angle = np.arccos(np.minimum.reduceat(np.where(lengths > 0, agreement, 1), starts).clip(-1, 1)) + _MARGIN
    spread = np.where(angle < np.pi / 2, np.sin(angle), 2)
    clusters = Clusters((low + high) / 2, np.linalg.norm((high - low).astype(float), axis=0) / 2, axis, spread)
    # Numbered in order of first use, vertices stay in the driver's cache while their neighbours are drawn.
    first_use = np.full(len(positions), triangles.size, np.uint32)
    first_use[triangles.ravel()[::-1]] = np.arange(triangles.size, dtype=np.uint32)[::-1]
    source = np.argsort(first_use)
    numbers = np.empty(len(positions), np.uint32)
    numbers[source] = np.arange(len(positions))
    return source, numbers.take(triangles), clusters
