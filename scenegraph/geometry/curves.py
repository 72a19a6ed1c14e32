"""Lines, tubes and surfaces through given points.

Their topology depends only on the count of points and on which are missing, so the points may move.
"""

from functools import lru_cache

import numpy as np

from scenegraph.arrays import Array, unit
from scenegraph.geometry.mesh import Mesh, Topology
from scenegraph.geometry.shapes import circle
from scenegraph.geometry.transforms import cross

_LONGEST_MITRE = 2.0  # in radii


def _known(points: Array) -> tuple[Array, Array]:
    """Which points are there, and the points with each missing one moved to one that is."""
    known = np.isfinite(points.sum(-1))
    if known.all():
        return known, points
    return known, np.where(known[..., None], points, points[known][0] if known.any() else 0)


def line(points: Array, closed: bool, values: Array | None) -> Mesh:
    """A point that is NaN leaves a gap."""
    known, points = _known(points)
    first = np.arange(len(points) - (not closed))
    pairs = np.column_stack([first, (first + 1) % len(points)])
    return Mesh.of(points, pairs[known[pairs].all(1)], values=values).with_topology(stroked=True)


@lru_cache(maxsize=8)
def _grid(rows: int, columns: int) -> tuple[Topology, Array]:
    """The triangles face along the cross product of the way that a row runs and the way that a column runs."""
    corner = (np.arange(rows - 1)[:, None] * columns + np.arange(columns - 1)).astype(np.uint32)
    triangles = corner[..., None, None] + np.array([[0, 1, columns + 1], [0, columns + 1, columns]], np.uint32)
    uvs = np.stack(np.meshgrid(np.linspace(0, 1, columns), np.linspace(1, 0, rows)), -1)
    return Topology(triangles.reshape(-1, 3)), uvs.reshape(-1, 2).astype(np.float32)


def surface(points: Array, values: Array | None) -> Mesh:
    """From a (rows, columns, 3) grid. A point that is NaN leaves a hole."""
    topology, uvs = _grid(*points.shape[:2])
    known, filled = _known(points)
    if not known.all():
        topology = Topology(topology.indices[known.ravel()[topology.indices].all(1)])
    mesh = Mesh.of(filled, np.zeros((0, 3), int), values=values)
    planes = np.ascontiguousarray(mesh.positions.T).reshape(3, *known.shape)
    return Mesh(topology, mesh.positions, mesh.origin, _grid_normals(planes, known), uvs=uvs, values=mesh.values)


def _slopes(planes: Array, known: Array, axis: int) -> Array:
    if known.all():
        return np.gradient(planes, axis=axis, edge_order=min(planes.shape[axis] - 1, 2))
    steps = np.nan_to_num(np.diff(np.where(known, planes, np.nan), axis=axis, prepend=np.nan, append=np.nan))
    return np.delete(steps, 0, axis) + np.delete(steps, -1, axis)


def _grid_normals(planes: Array, known: Array) -> Array:
    """`planes` is (3, rows, columns), which is several times faster than a row for each point."""
    along, across = _slopes(planes, known, 2), _slopes(planes, known, 1)
    for slopes in (along, across):
        slopes /= max(slopes.max(), -slopes.min(), 1e-30)
    normals = np.array([along[k - 2] * across[k - 1] - along[k - 1] * across[k - 2] for k in range(3)], np.float32)
    lengths = np.sqrt(np.einsum("irc,irc->rc", normals, normals))
    for edge, inner in ((0, 1), (-1, -2)):  # an edge that shrinks to a pole leans as its neighbours do
        for turned, sizes in ((normals, lengths), (normals.swapaxes(1, 2), lengths.T)):
            pole = sizes[edge] < 1e-3 * sizes[inner]
            turned[:, edge, pole], sizes[edge, pole] = turned[:, inner, pole], sizes[inner, pole]
    normals /= np.maximum(lengths, 1e-30)
    return np.stack(list(normals), -1).reshape(-1, 3)


def height_field(heights: Array, size: Array) -> Array:
    """The grid for `surface`. Its first row lies toward −Z, as an image's top does on a plane."""
    x, z = np.meshgrid(np.linspace(-0.5, 0.5, heights.shape[1]), np.linspace(-0.5, 0.5, len(heights)))
    return np.stack([x * size[0], heights, z * size[1]], -1)


def _directions(steps: Array) -> Array:
    """A step of no length goes the way of the one before it."""
    lengths = np.linalg.norm(steps, axis=1)
    real = lengths > 1e-9 * lengths.max()
    if not real.any():
        return np.tile([0.0, 1, 0], (len(steps), 1))
    return unit(steps[np.maximum.accumulate(np.where(real, np.arange(len(steps)), real.argmax()))])


def _untwisted(tangents: Array, closed: bool) -> Array:
    """A normal at each point, carried from the last by the least rotation. A closed curve shares out what is left."""
    seeds = unit(cross(tangents, np.eye(3)[np.abs(tangents).argmin(1)]))
    sums = tangents[:-1] + tangents[1:]
    shares = (seeds[:-1] * tangents[1:]).sum(1) / np.maximum((sums * sums).sum(1) / 2, 1e-12)
    carried, sides = seeds[:-1] - shares[:, None] * sums, cross(tangents, seeds)
    angles = np.r_[0, np.arctan2((carried * sides[1:]).sum(1), (carried * seeds[1:]).sum(1)).cumsum()]
    if closed:
        angles -= ((angles[-1] + np.pi) % (2 * np.pi) - np.pi) * np.linspace(0, 1, len(angles))
    return seeds * np.cos(angles)[:, None] + sides * np.sin(angles)[:, None]


def tube(points: Array, closed: bool, values: Array | None, radius: float, sides: int) -> Mesh:
    """Corners are mitred, so that the tube keeps its width. Points that are NaN part it into several tubes."""
    known, _ = _known(points)
    if not known.all():
        order = np.roll(np.arange(len(points)), -known.argmin() * closed)
        runs = [run[known[run]] for run in np.split(order, np.flatnonzero(~known[order]))]
        pieces = [
            tube(points[run], False, None if values is None else values[run], radius, sides)
            for run in runs
            if len(run) > 1
        ]
        return Mesh.joined(pieces) if pieces else Mesh.of(np.zeros((1, 3)), np.zeros((0, 3), int))
    source = np.arange(len(points) + closed) % len(points)
    points = points[source]
    steps = _directions(np.diff(points, axis=0))
    before, after = np.vstack([steps[-1 if closed else 0], steps]), np.vstack([steps, steps[0 if closed else -1]])
    half_cosines = np.linalg.norm(before + after, axis=1, keepdims=True) / 2
    tangents, bends = np.where(half_cosines > 1e-6, unit(before + after), before), unit(after - before)
    first, (sines, cosines) = _untwisted(tangents, closed), circle(sides)
    normals = first[:, None] * cosines[:, None] + cross(tangents, first)[:, None] * sines[:, None]
    stretch = (1 / np.maximum(half_cosines, 1 / _LONGEST_MITRE) - 1) * (half_cosines > 1e-6) * bends
    rings = points[:, None] + radius * (normals + (normals @ bends[..., None]) * stretch[:, None])
    if closed:
        rings[-1], normals[-1] = rings[0], normals[0]
    topology, uvs = _grid(len(points), sides + 1)
    per_ring = None if values is None else values[source].repeat(sides + 1)
    pieces = [Mesh.of(rings, topology.indices, normals=normals.reshape(-1, 3), uvs=uvs, values=per_ring)]
    fan = np.column_stack([np.zeros(sides - 2, int), np.arange(1, sides - 1), np.arange(2, sides)])
    for end, way in () if closed else ((0, -1), (-1, 1)):
        cap = Mesh.of(
            rings[end, :-1],
            fan[:, ::way],
            normals=np.tile(way * tangents[end], (sides, 1)),
            uvs=np.column_stack([cosines, sines])[:-1] / 2 + 0.5,
            values=None if values is None else np.full(sides, values[end]),
        )
        pieces.append(cap)
    return Mesh.joined(pieces)
