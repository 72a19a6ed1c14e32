"""Vertex normals for meshes that come without, and the edges that a wireframe shows."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from scenegraph.arrays import Array, distinct_rows

_COPLANAR = np.cos(np.radians(0.05))
_FOLDED = np.cos(np.radians(150))  # faces that meet at this angle or more are the two sides of a sheet
_BACK_TO_BACK = -0.9999
_MOST_FACES_AT_EDGE = 8
_GOLDEN_RATIO = np.uint64(0x9E3779B97F4A7C15)
_BATCH = 8192  # triangles whose intermediate arrays fit in the processor's cache


def face_normals(vertices: Array, triangles: Array) -> Array:
    return _faces_and_angles(vertices, triangles, np.float64)[0].T


def vertex_normals(vertices: Array, triangles: Array) -> Array:
    """With no crease, and no welding of vertices that stand in one place."""
    return _averages(*_faces_and_angles(vertices, triangles), triangles, len(vertices))


def weld(vertices: Array) -> Array:
    """For each vertex, a number below their count that it shares with those at exactly the same place."""
    # Sorting one hash is several times faster than sorting by three coordinates. Adding 0 turns -0 into 0.
    hashes = np.zeros(len(vertices), np.uint64)
    for batch in _batches(len(vertices)):
        for bits in (np.ascontiguousarray(vertices[batch].T, float) + 0.0).view(np.uint64):
            mixed = (hashes[batch] ^ bits ^ (bits >> np.uint64(32))) * _GOLDEN_RATIO
            hashes[batch] = mixed ^ mixed >> np.uint64(29)
    places = np.arange(len(vertices))
    # Vertices whose hashes differ in the high bits are apart, which leaves few to compare.
    coarse, order = _sorted((hashes >> np.uint64(len(vertices).bit_length() + 1)).view(np.int64))
    same = coarse[1:] == coarse[:-1]
    if not same.any():
        return places
    order = order[np.r_[same, False] | np.r_[False, same]]
    order = order[np.argsort(hashes[order], kind="stable")]
    moved = np.r_[True, np.zeros(len(order) - 1, bool)]
    for ordered in vertices.take(order, axis=0).T:
        moved[1:] |= ordered[1:] != ordered[:-1]
    places[order] = order[moved][np.cumsum(moved) - 1]
    return places


def crease_normals(vertices: Array, triangles: Array, crease: float = 30) -> tuple[Array, Array, Array]:
    """Smooths across edges flatter than `crease` degrees, splitting vertices along the sharper ones.

    Gives the old vertex behind each new one, the new triangles, and a normal for each new vertex.
    """
    corners = np.asarray(triangles, np.intp).ravel()
    normals, which = corner_normals(vertices, corners.reshape(-1, 3), crease)
    which = corners if which is None else which
    kept, new = split_vertices(corners, [which])
    return corners[kept], new.reshape(-1, 3), normals[which[kept]]


def corner_normals(vertices: Array, triangles: Array, crease: float = 30) -> tuple[Array, Array | None]:
    """The normals of `crease_normals` as a table, and the row of it for each corner, or None for that of its vertex."""
    # Just short of the angle, so that rounding cannot smooth some edges of a regular prism and not others.
    limit = np.radians(min(crease, 180)) * 0.999
    places = weld(vertices)
    welded = (places != np.arange(len(places))).any()
    # Where all faces lie within half the angle of their average, no edge can be sharp. That is most of a scan.
    around = places.take(triangles) if welded else triangles
    normals, which = _smoothed(vertices, triangles, around, len(places), np.cos(limit / 2), np.cos(limit))
    return normals.take(places, axis=0) if welded and which is None else normals, which


def group_normals(vertices: Array, triangles: Array, smoothing: Array) -> tuple[Array, Array]:
    """As `corner_normals`, smoothing between triangles that share a vertex and a group. Group 0 is flat."""
    groups = np.where(smoothing == 0, -1 - np.arange(len(triangles)), smoothing)
    kept, places = split_vertices(triangles.ravel(), [np.repeat(groups, 3)])
    normals, which = _smoothed(vertices, triangles, places.reshape(-1, 3), len(kept), 0.01, _FOLDED)
    return normals, places if which is None else which


def smoothing_groups(vertices: Array, normals: Array | None) -> Array:
    """For each vertex, a number that it shares with those that have its place and its normal."""
    if normals is None:
        return np.arange(len(vertices))
    return distinct_rows(np.column_stack([weld(vertices), weld(normals)]))[1]


def smoothed_normals(vertices: Array, triangles: Array, groups: Array) -> Array:
    """A normal for each vertex, shared by those with the same number in `groups`."""
    sums = _sums(*_faces_and_angles(vertices, triangles, angle_of=_quick_angle), triangles, len(groups))
    shared = np.zeros_like(sums)
    for total, axis in zip(shared, sums, strict=True):
        np.add.at(total, groups, axis)
    return _unit_rows(shared.take(groups, axis=1))


def _quick_angle(sine: Array, cosine: Array) -> Array:
    """`np.arctan2` for a sine that is not negative, to a fiftieth of a degree and in a third of the time."""
    tangent = cosine / (np.sqrt(sine * sine + cosine * cosine) + sine + 1e-30)  # of half of what 90 degrees lack
    square = tangent * tangent
    return math.pi / 2 - tangent * (math.pi / 2 + (1 - square) * (0.42762 - square * (0.21456 - square * 0.07728)))


def _smoothed(
    vertices: Array, triangles: Array, places: Array, count: int, least_agreement: float, least_cosine: float
) -> tuple[Array, Array | None]:
    """A normal for each of `count` places, which the corners of `places` share, and then one for each smoothing fan.

    A place where some face agrees too little with the average is split into fans, at the edges sharper than
    `least_cosine`. The second result is each corner's row, or None if no place was split.
    """
    faces, angles = _faces_and_angles(vertices, triangles)
    normals = _averages(faces, angles, places, count)
    rough = np.zeros(count, bool)
    has_area: Array = np.logical_or.reduce(faces != 0)
    for batch in _batches(len(triangles)):
        around = places[batch].T
        products = normals.take(around, axis=0)
        agreement = sum(products[..., k] * faces[k, batch] for k in range(3))
        if (apart := (agreement < least_agreement) & has_area[batch]).any():
            rough[around[apart]] = True
    if not rough.any():
        return normals, None
    unsettled = rough.take(places)
    near = np.flatnonzero((unsettled[:, 0] | unsettled[:, 1] | unsettled[:, 2]) & has_area)
    faces, which = faces.take(near, axis=1), places.astype(np.intp)
    fans = _fans(which.take(near, axis=0), faces, least_cosine).reshape(-1, 3)
    which[near] = np.where(unsettled.take(near, axis=0), count + fans, which.take(near, axis=0))
    return np.vstack([normals, _averages(faces, angles.take(near, axis=1), fans, fans.max() + 1)]), which.ravel()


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


def _neighbouring_edges(places: Array, reach: int = 1) -> tuple[Array, Array, Array]:
    """Pairs of corners that start the same edge in two triangles, and a number for each corner's edge.

    Where more than two triangles share an edge, each is paired with the next `reach` of them.
    """
    starts, ends = places.ravel(), places[:, [1, 2, 0]].ravel()
    keys = np.minimum(starts, ends) * (places.max(initial=0) + 1) + np.maximum(starts, ends)
    ordered, order = _sorted(keys)
    same = ordered[1:] == ordered[:-1]
    edge = np.zeros(len(keys), np.intp)
    edge[order[1:]] = np.cumsum(~same)
    paired = np.flatnonzero(same)
    firsts, seconds = [order[paired]], [order[paired + 1]]
    for step in range(2, reach + 1):
        paired = paired[paired + step < len(keys)]
        paired = paired[same[paired + step - 1]]
        firsts.append(order[paired])
        seconds.append(order[paired + step])
    return np.concatenate(firsts), np.concatenate(seconds), edge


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


def _faces_and_angles(
    vertices: Array, triangles: Array, kind: type = np.float32, angle_of: Callable[[Array, Array], Array] = np.arctan2
) -> tuple[Array, Array]:
    """Unit normals, zero for a triangle with no area, and corner angles. Both are (3, triangles)."""
    faces: Array = np.empty((3, len(triangles)), kind)
    angles = np.empty_like(faces)
    if vertices.dtype != kind:
        vertices = vertices.astype(float, copy=False)
    columns = np.ascontiguousarray(vertices.T)
    for batch in _batches(len(triangles)):
        points = columns.take(triangles[batch].T.astype(np.intp, order="C"), axis=1)
        sides = np.empty_like(points)
        for k in range(3):
            np.subtract(points[:, k - 2], points[:, k], out=sides[:, k])
        # An exact scaling, which keeps the fourth powers of any lengths within a float32.
        exponent = 28 - math.frexp(max(sides.max(), -sides.min()))[1]
        sides *= 2.0 ** min(exponent, 120)
        (ax, bx, _), (ay, by, _), (az, bz, _) = sides = sides.astype(kind, copy=False)
        normal = np.array([ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx])
        area = np.sqrt(np.einsum("it,it->t", normal, normal))
        np.divide(normal, np.where(area > 0, area, 1), out=faces[:, batch])
        for k in range(3):
            angles[k, batch] = angle_of(area, -np.einsum("it,it->t", sides[:, k], sides[:, k - 1]))
    return faces, angles


def _averages(faces: Array, angles: Array, places: Array, count: int) -> Array:
    """(count, 3) unit normals."""
    return _unit_rows(_sums(faces, angles, places, count))


def _sums(faces: Array, angles: Array, places: Array, count: int) -> Array:
    """(3, count). Weighting by angle makes them independent of how a polygon was split into triangles."""
    sums = np.zeros((3, count), faces.dtype)
    for batch in _batches(len(places)):
        around = places[batch].T.astype(np.intp, order="C").ravel()
        for total, axis in zip(sums, faces, strict=True):
            np.add.at(total, around, (angles[:, batch] * axis[batch]).ravel())
    return sums


def _unit_rows(columns: Array) -> Array:
    lengths = np.sqrt(np.einsum("iv,iv->v", columns, columns))
    return np.stack(list(columns / np.where(lengths > 0, lengths, 1)), 1)


def _fans(places: Array, faces: Array, least_cosine: float) -> Array:
    """A number for each corner, shared by those around one place that only smooth edges separate."""
    first, second, edge = _neighbouring_edges(places, _MOST_FACES_AT_EDGE - 1)
    one, other = first // 3, second // 3
    cosines = sum(axis.take(one) * axis.take(other) for axis in faces)
    opposed = places.ravel()[first] != places.ravel()[second]
    smooth = cosines > least_cosine
    if least_cosine < 0:  # where faces are doubled back to back, a front must not join the back of its neighbour
        smooth &= (cosines > max(least_cosine, _FOLDED) * opposed) | (np.bincount(edge)[edge[first]] == 2)
        smooth &= cosines > _BACK_TO_BACK
    first, second, opposed = first[smooth], second[smooth], opposed[smooth]
    after = _next_corner(second)
    lowest = components(
        places.size,
        np.r_[first, _next_corner(first)],
        np.r_[np.where(opposed, after, second), np.where(opposed, second, after)],
    )
    return (np.cumsum(lowest == np.arange(places.size)) - 1)[lowest]


def components(count: int, first: Array, second: Array) -> Array:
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
