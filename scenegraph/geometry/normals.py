"""Vertex normals for meshes that come without, and the edges that a wireframe shows."""

import numpy as np

from scenegraph.arrays import Array, distinct_rows, unit
from scenegraph.geometry.transforms import cross

_COPLANAR = np.cos(np.radians(0.05))


def face_normals(vertices: Array, triangles: Array) -> Array:
    a, b, c = (vertices[triangles[:, k]].astype(float) for k in range(3))
    return unit(cross(b - a, c - a))


def weld(vertices: Array) -> Array:
    """For each vertex, a number that it shares with those at exactly the same place."""
    return distinct_rows(vertices)[1]


def crease_normals(vertices: Array, triangles: Array, crease: float = 30) -> tuple[Array, Array, Array]:
    """Smooths across edges flatter than `crease` degrees, splitting vertices along the sharper ones.

    Gives the old vertex behind each new one, the new triangles, and a normal for each new vertex.
    """
    triangles = np.asarray(triangles, np.intp)
    faces = face_normals(vertices, triangles)
    places = weld(vertices)[triangles]
    first, second, _ = _neighbouring_edges(places)
    smooth = np.einsum("ij,ij->i", faces[first // 3], faces[second // 3]) > np.cos(np.radians(min(crease, 180))) + 1e-9
    first, second = first[smooth], second[smooth]
    opposed = places.ravel()[first] != places.ravel()[second]
    fans = _components(
        triangles.size,
        np.r_[first, _next_corner(first)],
        np.r_[np.where(opposed, _next_corner(second), second), np.where(opposed, second, _next_corner(second))],
    )
    # Weighting by angle makes the result independent of how a polygon was split into triangles.
    angles = _corner_angles(vertices, triangles)
    sums = [np.bincount(fans, (angles * faces[:, k, None]).ravel(), triangles.size) for k in range(3)]
    _, kept, new = np.unique(triangles.ravel() * triangles.size + fans, return_index=True, return_inverse=True)
    return triangles.ravel()[kept], new.reshape(-1, 3), unit(np.column_stack([total[fans[kept]] for total in sums]))


def feature_edges(vertices: Array, triangles: Array) -> Array:
    """Each edge once, as (n, 2) vertex indices, without those between coplanar faces."""
    faces = face_normals(vertices, triangles)
    triangles, faces = triangles[faces.any(1)], faces[faces.any(1)]
    first, second, edge = _neighbouring_edges(weld(vertices)[triangles])
    bent = np.einsum("ij,ij->i", faces[first // 3], faces[second // 3]) < _COPLANAR
    hidden = np.zeros(triangles.size, bool)
    hidden[edge[first]] = True
    hidden[edge[first[bent]]] = False
    numbers, starts = np.unique(edge, return_index=True)
    starts = starts[~hidden[numbers]]
    return np.column_stack([triangles.ravel()[starts], triangles.ravel()[_next_corner(starts)]])


def _next_corner(corners: Array) -> Array:
    return corners + np.where(corners % 3 == 2, -2, 1)


def _neighbouring_edges(places: Array) -> tuple[Array, Array, Array]:
    """Pairs of corners that start the same edge in two triangles, and a number for each corner's edge."""
    starts, ends = places.ravel(), places[:, [1, 2, 0]].ravel()
    keys = np.minimum(starts, ends) * (places.max(initial=0) + 1) + np.maximum(starts, ends)
    order = np.argsort(keys)
    same = keys[order[1:]] == keys[order[:-1]]
    edge = np.zeros(len(keys), np.intp)
    edge[order[1:]] = np.cumsum(~same)
    return order[:-1][same], order[1:][same], edge


def _corner_angles(vertices: Array, triangles: Array) -> Array:
    sides = [unit(vertices[triangles[:, (k + 1) % 3]] - vertices[triangles[:, k]].astype(float)) for k in range(3)]
    cosines = np.column_stack([-np.einsum("ij,ij->i", sides[k], sides[k - 1]) for k in range(3)])
    return np.arccos(np.clip(cosines, -1, 1))


def _components(count: int, first: Array, second: Array) -> Array:
    """The lowest member of each element's group, where `first[k]` and `second[k]` share a group."""
    lowest = np.arange(count)
    while len(first):
        np.minimum.at(lowest, np.maximum(first, second), np.minimum(first, second))
        while not np.array_equal(jumped := lowest[lowest], lowest):
            lowest = jumped
        first, second = lowest[first], lowest[second]
        apart = first != second
        first, second = first[apart], second[apart]
    return lowest
