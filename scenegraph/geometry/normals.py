"""Vertex normals for meshes that come without, and the edges that a wireframe shows."""

import math
from collections.abc import Sequence

import numpy as np

from scenegraph.arrays import Array, distinct_rows, unit

_COPLANAR = np.cos(np.radians(0.05))
_GOLDEN_RATIO = np.uint64(0x9E3779B97F4A7C15)
_BATCH = 8192  # triangles whose intermediate arrays fit in the processor's cache


def face_normals(vertices: Array, triangles: Array) -> Array:
    return _faces_and_angles(vertices, triangles)[0].T


def weld(vertices: Array) -> Array:
    """For each vertex, a number that it shares with those at exactly the same place."""
    # Sorting one hash is several times faster than sorting by three coordinates. Adding 0 turns -0 into 0.
    columns = [(column.astype(float) + 0.0).view(np.uint64) for column in vertices.T]
    hashes = np.zeros(len(vertices), np.uint64)
    for bits in columns:
        hashes = (hashes ^ bits ^ (bits >> np.uint64(32))) * _GOLDEN_RATIO
        hashes ^= hashes >> np.uint64(29)
    order = np.argsort(hashes)
    moved = np.zeros(len(vertices), bool)
    for ordered in (bits[order] for bits in columns):
        moved[1:] |= ordered[1:] != ordered[:-1]
    places = np.empty(len(vertices), np.intp)
    places[order] = np.cumsum(moved)
    return places


def crease_normals(vertices: Array, triangles: Array, crease: float = 30) -> tuple[Array, Array, Array]:
    """Smooths across edges flatter than `crease` degrees, splitting vertices along the sharper ones.

    Gives the old vertex behind each new one, the new triangles, and a normal for each new vertex.
    """
    corners = np.asarray(triangles, np.intp).ravel()
    normals, which = corner_normals(vertices, corners.reshape(-1, 3), crease)
    kept, new = split_vertices(corners, [which])
    return corners[kept], new.reshape(-1, 3), normals[which[kept]]


def corner_normals(vertices: Array, triangles: Array, crease: float = 30) -> tuple[Array, Array]:
    """The normals of `crease_normals` as a table, and the row of it for each corner."""
    # Just short of the angle, so that rounding cannot smooth some edges of a regular prism and not others.
    limit = np.radians(min(crease, 180)) * 0.999
    faces, angles = _faces_and_angles(vertices, triangles)
    places = weld(vertices)[triangles]
    which = places.ravel().copy()
    normals = _averages(faces, angles, which)
    # Where all faces lie within half the angle of their average, no edge can be sharp. That is most of a scan.
    has_area = np.repeat(faces.any(0), 3).reshape(-1, 3)
    rough = np.zeros(normals.shape[1], bool)
    for batch in _batches(len(triangles)):
        around = places[batch].T.copy()
        agreement = sum(normals[k].take(around) * faces[k, batch] for k in range(3))
        rough[around[(agreement < np.cos(limit / 2)) & has_area[batch].T]] = True
    unsettled = rough.take(places) & has_area
    near = np.flatnonzero(unsettled[:, 0] | unsettled[:, 1] | unsettled[:, 2])
    if len(near):
        faces = faces.take(near, axis=1)
        fans = _fans(places.take(near, axis=0), faces, np.cos(limit))
        chosen = unsettled.take(near, axis=0)
        which[unsettled.ravel()] = normals.shape[1] + fans[chosen.ravel()]
        normals = np.hstack([normals, _averages(faces, angles.take(near, axis=0), fans)])
    return normals.T.copy(), which


def group_normals(vertices: Array, triangles: Array, smoothing: Array) -> tuple[Array, Array]:
    """As `corner_normals`, smoothing between triangles that share a vertex and a group. Group 0 is flat."""
    groups = np.where(smoothing == 0, -1 - np.arange(len(triangles)), smoothing)
    _, which = split_vertices(triangles.ravel(), [np.repeat(groups, 3)])
    return _averages(*_faces_and_angles(vertices, triangles), which).T.copy(), which


def split_vertices(corners: Array, attributes: Sequence[Array]) -> tuple[Array, Array]:
    """Makes one vertex of the corners that agree in their vertex index and in every attribute's index.

    Gives a corner to stand for each new vertex, in the order of the old ones, and the new vertex of each corner.
    """
    every = np.arange(len(corners))
    by_vertex = np.empty(corners.max(initial=0) + 1, np.intp)
    by_vertex[corners] = every
    standing = by_vertex[corners]
    # Only corners that differ from the one chosen for their vertex need sorting.
    differs = np.zeros(len(corners), bool)
    for indices in attributes:
        differs |= indices != indices[standing]
    others = np.flatnonzero(differs)
    first, which = _distinct([column[others] for column in (corners, *attributes)])
    standing[others] = others[first][which]
    kept = np.flatnonzero(standing == every)
    kept = kept[_sorted(corners[kept])[1]]
    every[kept] = np.arange(len(kept))
    return kept, every[standing]


def _distinct(columns: Sequence[Array]) -> tuple[Array, Array]:
    """As `distinct_rows`, with the columns packed into one number if they fit, which sorts much faster."""
    shifted = [column.astype(np.int64) - int(column.min(initial=0)) for column in columns]
    spans = [int(column.max(initial=0)) + 1 for column in shifted]
    if math.prod(spans) >= 2**62:
        return distinct_rows(np.column_stack(columns))
    ordered, order = _sorted(np.ravel_multi_index(shifted, spans))
    starts = np.diff(ordered, prepend=-1) != 0
    which = np.empty(len(order), np.intp)
    which[order] = np.cumsum(starts) - 1
    return order[starts], which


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
    ordered, order = _sorted(keys)
    same = ordered[1:] == ordered[:-1]
    edge = np.zeros(len(keys), np.intp)
    edge[order[1:]] = np.cumsum(~same)
    return order[:-1][same], order[1:][same], edge


def _batches(count: int) -> list[slice]:
    return [slice(start, start + _BATCH) for start in range(0, count, _BATCH)]


def _sorted(keys: Array) -> tuple[Array, Array]:
    """Keys that are not negative, in order, and where each came from. Equal ones keep their order."""
    bits = len(keys).bit_length()
    if int(keys.max(initial=0)).bit_length() + bits > 63:
        order = np.argsort(keys, kind="stable")
        return keys[order], order
    # With its position in the low bits of each key, a plain sort serves, which is several times faster.
    packed = np.sort(keys.astype(np.int64, copy=False) << bits | np.arange(len(keys)))
    return packed >> bits, packed & (1 << bits) - 1


def _faces_and_angles(vertices: Array, triangles: Array) -> tuple[Array, Array]:
    """Unit normals as (3, triangles), zero for a triangle with no area, and corner angles as (triangles, 3)."""
    faces, angles = np.empty((3, len(triangles))), np.empty((len(triangles), 3))
    for batch in _batches(len(triangles)):
        points = np.ascontiguousarray(vertices.take(triangles[batch], axis=0).transpose(1, 2, 0), float)
        sides = points[[1, 2, 0]] - points
        (ax, ay, az), (bx, by, bz) = sides[:2]
        normal = np.array([ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx])
        area = np.sqrt(np.einsum("it,it->t", normal, normal))
        faces[:, batch] = normal / np.where(area > 0, area, 1)
        for k in range(3):
            angles[batch, k] = np.arctan2(area, -np.einsum("it,it->t", sides[k], sides[k - 1]))
    return faces, angles


def _averages(faces: Array, angles: Array, which: Array) -> Array:
    """(3, n) unit normals. Weighting by angle makes them independent of how a polygon was split into triangles."""
    sums = np.zeros((3, which.max(initial=-1) + 1))
    for batch in _batches(len(angles)):
        for total, axis in zip(sums, faces, strict=True):
            np.add.at(total, which.reshape(-1, 3)[batch].ravel(), angles[batch].ravel() * axis[batch].repeat(3))
    return unit(sums.T).T


def _fans(places: Array, faces: Array, least_cosine: float) -> Array:
    """A number for each corner, shared by those around one place that only smooth edges separate."""
    first, second, _ = _neighbouring_edges(places)
    one, other = first // 3, second // 3
    smooth = sum(axis.take(one) * axis.take(other) for axis in faces) > least_cosine
    first, second = first[smooth], second[smooth]
    opposed = places.ravel()[first] != places.ravel()[second]
    after = _next_corner(second)
    lowest = _components(
        places.size,
        np.r_[first, _next_corner(first)],
        np.r_[np.where(opposed, after, second), np.where(opposed, second, after)],
    )
    return (np.cumsum(lowest == np.arange(places.size)) - 1)[lowest]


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
