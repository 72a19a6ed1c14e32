"""Finds which triangles of some meshes enclose a volume."""

from collections.abc import Sequence

import numpy as np

from scenegraph.arrays import Array
from scenegraph.geometry.mesh import Mesh
from scenegraph.geometry.normals import components, weld

OPEN = -1
GAP = 1e-5  # as a share of a mesh's size: vertices that are closer than this were meant to be one


def solids_of(meshes: Sequence[Mesh]) -> list[Array]:
    """For each element of each mesh, the number of the solid that it bounds, or `OPEN`.

    The closed shells of mesh k are solid k. Those that close only across meshes, as when a part has faces of several
    materials, are solid `len(meshes)`.
    """
    solids = [np.full(len(mesh.indices), k if mesh.closed else OPEN, np.int32) for k, mesh in enumerate(meshes)]
    unknown = [k for k, mesh in enumerate(meshes) if mesh.corners == 3 and not mesh.closed]
    for k in unknown:
        solids[k][_in_closed_shell(meshes[k].positions, meshes[k].indices)] = k
    rest = {k: left for k in unknown if len(left := np.flatnonzero(solids[k] == OPEN))}
    if len(rest) > 1:
        starts = np.cumsum([0, *(len(meshes[k].positions) for k in rest)])
        triangles = [meshes[k].indices[left] + start for (k, left), start in zip(rest.items(), starts, strict=False)]
        vertices = np.concatenate([meshes[k].vertices for k in rest]) - meshes[0].origin
        closed = np.split(_in_closed_shell(vertices, np.concatenate(triangles)), np.cumsum([*map(len, triangles)]))
        for (k, left), chosen in zip(rest.items(), closed, strict=False):
            solids[k][left[chosen]] = len(meshes)
    return solids


def weld_near(points: Array, gap: float) -> Array:
    """For each point, the first of those that lie within about `gap` of it."""
    # Of four staggered grids, one has no wall between two points that are a quarter of a cell apart.
    cells = [weld(np.floor(points.astype(float) / (4 * gap) + k / 4)) for k in range(4)]
    return components(len(points), np.tile(np.arange(len(points)), 4), np.concatenate(cells))


def _in_closed_shell(vertices: Array, triangles: Array) -> Array:
    places = weld(vertices)[triangles]
    starts, ends = _border(places, len(vertices))
    if len(starts):
        gap = GAP * max(float(np.ptp(column)) for column in vertices.T)
        loose, joined = np.unique(np.r_[starts, ends]), np.arange(len(vertices))
        joined[loose] = loose[weld_near(vertices[loose], gap)]
        if (joined[loose] != loose).any():
            places = joined[places]
            starts, ends = _border(places, len(vertices))
        starts = starts[_is_opening(vertices, starts, ends, gap)]
    if len(starts) == 0:
        return np.ones(len(triangles), bool)
    shell = components(len(vertices), places[:, :2].ravel(), places[:, 1:].ravel())
    return ~np.isin(shell, shell[starts])[places[:, 0]]


def _border(places: Array, count: int) -> tuple[Array, Array]:
    """The two ends of each edge that an odd number of triangles share."""
    starts, ends = places.ravel(), places[:, [1, 2, 0]].ravel()
    keys = (np.minimum(starts, ends) * count + np.maximum(starts, ends)) * 2 + (starts > ends)
    keys = np.sort(keys[starts != ends])
    firsts = np.flatnonzero(np.diff(keys >> 1, prepend=-1))
    odd = keys[firsts[np.diff(firsts, append=len(keys)) % 2 == 1]]
    low, high = np.divmod(odd >> 1, count)
    swap = (odd & 1) * (high - low)
    return low + swap, high - swap


def _is_opening(vertices: Array, starts: Array, ends: Array, gap: float) -> Array:
    """For each border edge, whether its loop has an area. The crack at a T-junction has none."""
    loop = components(len(vertices), starts, ends)[starts]
    a, b = (vertices[end].astype(float) - vertices[loop] for end in (starts, ends))
    area = np.linalg.norm([np.bincount(loop, column) for column in np.cross(a, b).T], axis=0)
    return (area > gap * np.bincount(loop, np.linalg.norm(b - a, axis=1)))[loop]
