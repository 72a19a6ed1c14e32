"""Fills the outline that a plane cuts from a solid, given as segments in no order."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from scenegraph.arrays import Array
from scenegraph.geometry.normals import weld
from scenegraph.geometry.solids import weld_near

_PROBES = 32  # points of a ring that must lie within another for the whole ring to count as inside


class Region(NamedTuple):
    """`triangles` run anticlockwise, and index `corners`. `corners` and `outer` index the points that were given."""

    corners: Array
    triangles: Array
    outer: Array  # the ends that make up its outer ring


class _Ring(NamedTuple):
    ends: Array
    area: float
    sense: int  # 1 if its segments run anticlockwise, -1 if clockwise, and 0 if they disagree


def filled(points: Array, gap: float) -> Iterator[Region]:
    """Points 2k and 2k + 1 of the (n, 2) `points` are a segment's start and end. It fills by the non-zero rule."""
    import mapbox_earcut

    rings = sorted(_rings(points, _segments(points, gap)), key=lambda ring: -ring.area)
    parents = _parents([points[ring.ends] for ring in rings])
    windings: list[int] = []
    holes = defaultdict(list)
    for ring, parent in zip(rings, parents, strict=True):
        around = windings[parent] if parent >= 0 else 0
        windings.append(around + ring.sense if ring.sense else int(not around))
        holes[parent].append(ring.ends)
    # Ear clipping skips points that are in line, which would leave T-junctions between a cap and its walls.
    shaken = points + np.random.default_rng(0).uniform(-1e-4, 1e-4, points.shape) * gap
    for k, ring in enumerate(rings):
        if windings[k]:
            corners, ends = np.concatenate([ring.ends, *holes[k]]), np.cumsum([*map(len, [ring.ends, *holes[k]])])
            ears = mapbox_earcut.triangulate_float64(shaken[corners], ends.astype(np.uint32)).reshape(-1, 3)
            yield Region(corners, ears if _area(shaken[corners[ears]]).sum() > 0 else ears[:, ::-1], ring.ends)


def _segments(points: Array, gap: float) -> list[list[int]]:
    """Pairs of points, welded so that every point has an even number of them."""

    def loose(pairs: Array) -> Array:
        return np.flatnonzero(np.bincount(pairs.ravel()) % 2)

    pairs = weld(points).reshape(-1, 2)
    if len(ends := loose(pairs)):
        joined = np.arange(len(points))
        joined[ends] = ends[weld_near(points[ends], gap)]
        pairs = joined[pairs]
    # Where two solids share a wall, its segments cancel.
    keys, which = np.unique(pairs.min(1) * len(points) + pairs.max(1), return_inverse=True)
    net = np.bincount(which, np.sign(pairs[:, 1] - pairs[:, 0])).astype(np.intp)
    pairs = np.column_stack(np.divmod(keys, len(points)))
    pairs = np.where(net[:, None] > 0, pairs, pairs[:, ::-1]).repeat(np.abs(net), 0)
    segments, ends = pairs.tolist(), loose(pairs)
    while len(ends):  # a crack that runs along the plane
        nearest = 1 + np.abs(points[ends[1:]] - points[ends[0]]).sum(1).argmin()
        segments.append(ends[[0, nearest]].tolist())
        ends = np.delete(ends, [0, nearest])
    return segments


def _rings(points: Array, segments: list[list[int]]) -> Iterator[_Ring]:
    """Walks the segments, forward where it can, and closes a ring whenever it meets its own path."""
    ahead: dict[int, list[int]] = defaultdict(list)
    behind: dict[int, list[int]] = defaultdict(list)
    for start, end in segments:
        ahead[start].append(end)
        behind[end].append(start)
    for here, _ in segments:
        path, senses = {here: 0}, []
        while ahead[here] or behind[here]:
            taken, other = (ahead, behind) if ahead[here] else (behind, ahead)
            there = taken[here].pop()
            other[there].remove(here)
            senses.append(1 if taken is ahead else -1)
            if there in path:
                first = path[there]
                ends = np.array([path.popitem()[0] for _ in range(len(path) - first)][::-1])
                corners, steps = points[ends], np.array(senses[first:])
                del senses[first:]
                if area := float(_area(corners)):
                    lengths = np.linalg.norm(np.roll(corners, -1, 0) - corners, axis=1)
                    agreement = steps @ lengths / lengths.sum()
                    yield _Ring(ends, abs(area), int(np.sign(area * agreement)) if abs(agreement) > 0.9 else 0)
            path[there], here = len(path), there


def _area(rings: Array) -> Array:
    """Signed, of polygons whose corners are the last axis but one."""
    x, y = np.moveaxis(rings - rings[..., :1, :], -1, 0)
    return (x[..., :-1] * y[..., 1:] - x[..., 1:] * y[..., :-1]).sum(-1) / 2


def _parents(rings: list[Array]) -> list[int]:
    """For each ring, from the largest down, the smallest that holds it, or -1."""
    boxes = np.array([[*ring.min(0), *-ring.max(0)] for ring in rings]).T
    parents = [-1] * len(rings)
    for k, ring in enumerate(rings[1:], 1):
        probes = ((ring[1:] + ring[:-1]) / 2)[:: len(ring) // _PROBES + 1]
        candidates = np.flatnonzero((boxes[:, :k] <= boxes[:, k, None]).all(0))[::-1].tolist()
        parents[k] = next((other for other in candidates if _holds(rings[other], probes)), -1)
    return parents


def _holds(ring: Array, points: Array) -> bool:
    a = ring - points[:, None]
    b = np.roll(a, -1, 1)
    rises = b[..., 1] > 0
    crosses = (rises != (a[..., 1] > 0)) & (rises == (a[..., 0] * b[..., 1] > a[..., 1] * b[..., 0]))
    return bool((crosses.sum(1) % 2).all())
