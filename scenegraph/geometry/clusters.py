"""Splits a large mesh into runs of triangles, so that those which face away or lie outside can be skipped whole."""

from dataclasses import dataclass

import numpy as np

from scenegraph.arrays import Array

TRIANGLES_EACH = 64
_MARGIN = np.radians(2)  # for triangles that rounding to the pixel grid turns over


@dataclass(frozen=True)
class Clusters:
    """With clusters as the last axis: a sphere about each, the mean of its normals, and the sine of their spread."""

    centre: Array
    radius: Array
    axis: Array
    spread: Array

    def visible(self, eye: Array, planes: Array, side: int) -> Array:
        """`eye` is homogeneous, and `planes` are rows that are positive inside; both in the mesh's own space.

        `side` is 1 to look for front faces, and −1 for back faces.
        """
        away = self.centre * eye[3] - eye[:3, None]
        distance = np.sqrt(np.einsum("in,in->n", away, away))
        turned = side * np.einsum("in,in->n", away, self.axis) > self.spread * distance + 2 * self.radius * eye[3]
        reach = np.einsum("pi,in->pn", planes[:, :3], self.centre) + planes[:, 3:]
        return ~turned & (reach > -np.linalg.norm(planes[:, :3], axis=1)[:, None] * self.radius).all(0)


def cluster(positions: Array, triangles: Array) -> Clusters:
    """Each run of `TRIANGLES_EACH` is a cluster. Their order stays, as it settles which of two level faces shows."""
    points = np.ascontiguousarray(positions.T)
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
    return Clusters((low + high) / 2, np.linalg.norm((high - low).astype(float), axis=0) / 2, axis, spread)
