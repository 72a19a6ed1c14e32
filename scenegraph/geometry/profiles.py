"""Solids made from flat outlines: turned about Y, or pushed along it.

With `moving`, the topology depends only on the count of points, so the outline may change with time.
"""

from collections.abc import Sequence

import numpy as np

from scenegraph.arrays import Array, unit
from scenegraph.geometry.mesh import Mesh
from scenegraph.geometry.polygons import triangulate_with_holes
from scenegraph.geometry.shapes import revolved
from scenegraph.problems import Fault

_CREASE = 30.0


def area_of(ring: Array) -> float:
    """Positive if it runs counter-clockwise."""
    x, y = (ring - ring[0]).T
    return float(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


def _without_repeats(points: Array, closed: bool) -> Array:
    differs = (points != np.roll(points, 1, 0)).any(1)
    differs[0] |= not closed
    return points[differs]


def _edge_normals(points: Array, crease: float, closed: bool) -> Array:
    """(edges, 2, 2): the normal on the right of each edge, at its two ends. Gentle corners are smoothed."""
    own = unit(np.diff(points, axis=0)[:, ::-1] * (1, -1))
    ends = []
    for shift, loose in ((1, 0), (-1, -1)):
        other = np.roll(own, shift, 0)
        if not closed:
            other[loose] = own[loose]
        smooth = (own * other).sum(1, keepdims=True) > np.cos(np.radians(crease + 1e-6))
        ends.append(np.where(smooth, unit(own + other), own))
    return np.stack(ends, 1)


def lathe(profile: Array, segments: int, crease: float, moving: bool) -> Mesh:
    """The profile may be listed either way round. The surface faces outward."""
    if profile[:, 0].min() < -1e-9 * np.abs(profile).max():
        raise Fault("a radius in 'profile' is below 0.")
    profile = profile if moving else _without_repeats(profile, False)
    if len(profile) < 2:
        raise Fault("'profile' needs at least two different points.")
    profile = np.column_stack([np.where(profile[:, 0] > 1e-9 * np.abs(profile).max(), profile[:, 0], 0), profile[:, 1]])
    is_ring = bool((profile[0] == profile[-1]).all())
    if area_of(np.vstack([profile, profile[[-1, 0]] * (0, 1)])) > 0:
        profile = profile[::-1]
    normals = -_edge_normals(profile, crease, is_ring)
    for end in (0, -1):  # a dome is smooth across its pole, and a tip takes the normal of its foot
        if profile[end, 0] == 0:
            flat = abs(normals[end, end, 0]) < np.sin(np.radians(crease / 2))
            normals[end, end] = (0, np.sign(normals[end, end, 1]) * flat)
    along = np.r_[0, np.linalg.norm(np.diff(profile, axis=0), axis=1).cumsum()]
    twice = np.arange(len(profile)).repeat(2)[1:-1]
    rings = np.maximum(profile[twice], (1e-30 * moving, -np.inf))
    mesh = revolved(rings, normals.reshape(-1, 2), along[twice] / (along[-1] or 1), segments)
    of_an_edge = mesh.indices.min(1) // (segments + 1) % 2 == 0
    closed = not moving and (is_ring or not profile[[0, -1], 0].any())
    return mesh.with_topology(indices=mesh.indices[of_an_edge], closed=closed)


def contains(ring: Array, points: Array) -> Array:
    """Whether each point is inside a polygon."""
    (x0, y0), (x1, y1), (x, y) = ring.T, np.roll(ring, -1, 0).T, points.T[..., None]
    with np.errstate(all="ignore"):
        return (((y0 > y) != (y1 > y)) & (x < x0 + (y - y0) * (x1 - x0) / (y1 - y0))).sum(1) % 2 == 1


def extrude(outline: Array, holes: Sequence[Array], height: float, moving: bool = False) -> Mesh:
    """An outline's x is X, and its y is −Z. With no height, only the top is made."""
    rings = [ring if moving else _without_repeats(ring, True) for ring in (outline, *holes)]
    if min(map(len, rings)) < 3:
        raise Fault("an outline or a hole needs at least three different points.")
    rings = [ring if (area_of(ring) > 0) == (k == 0) else ring[::-1] for k, ring in enumerate(rings)]
    flat = np.vstack(rings)
    low, size = flat.min(0), np.ptp(flat, axis=0).clip(1e-30)
    corners = triangulate_with_holes(_lifted(flat, 0), [len(ring) for ring in rings])
    if moving:
        corners = np.vstack([corners, np.zeros((len(flat) + 2 * len(holes) - 2 - len(corners), 3), int)])
    pieces = []
    for side in (1, -1) if height or moving else (1,):
        points = flat[corners[:, ::side].ravel()]
        uvs = (points - low) / size * (1, -1) + (0, 1)
        triangles, normals = np.arange(len(points)).reshape(-1, 3), np.tile([0, side, 0], (len(points), 1))
        pieces.append(Mesh.of(_lifted(points, side * height / 2), triangles, normals=normals, uvs=uvs))
    pieces += [_wall(ring, height) for ring in rings if height or moving]
    return Mesh.joined(pieces).with_topology(closed=bool(height) and not moving)


def check_outline(outline: Array, holes: Sequence[Array]) -> None:
    """The triangles of an outline that crosses itself, or of holes that stray, do not add up to its area."""
    rings = [_without_repeats(ring, True) for ring in (outline, *holes)]
    if min(map(len, rings)) < 3:
        return
    flat = np.vstack(rings)
    a, b, c = flat[triangulate_with_holes(_lifted(flat, 0), [len(ring) for ring in rings])].swapaxes(0, 1)
    covered = np.abs((b - a)[:, 0] * (c - a)[:, 1] - (b - a)[:, 1] * (c - a)[:, 0]).sum() / 2
    area = abs(area_of(rings[0])) - sum(abs(area_of(ring)) for ring in rings[1:])
    if area <= 0 or abs(covered - area) > 1e-4 * area:
        raise Fault("the outline must enclose an area and not cross itself, and its holes must lie apart inside it.")


def _lifted(points: Array, height: float | Array) -> Array:
    return np.stack(np.broadcast_arrays(points[..., 0], height, -points[..., 1]), -1)


def _wall(ring: Array, height: float) -> Mesh:
    loop = np.vstack([ring, ring[0]])
    ends: Array = np.arange(len(ring))[:, None] + [0, 1, 1, 0]
    along = np.r_[0, np.linalg.norm(np.diff(loop, axis=0), axis=1).cumsum()]
    uvs = np.stack(np.broadcast_arrays(along[ends] / (along[-1] or 1), [1, 1, 0, 0]), -1)
    return Mesh.of(
        _lifted(loop[ends], np.array([-0.5, -0.5, 0.5, 0.5]) * height),
        (4 * np.arange(len(ring))[:, None, None] + [[0, 1, 2], [0, 2, 3]]).reshape(-1, 3),
        normals=_lifted(_edge_normals(loop, _CREASE, True)[:, [0, 1, 1, 0]], 0).reshape(-1, 3),
        uvs=uvs.reshape(-1, 2),
    )
