"""Which triangles meet at each edge of a mesh, and how sharply."""

from dataclasses import dataclass

import numpy as np

from scenegraph.arrays import Array
from scenegraph.geometry.mesh import Mesh
from scenegraph.geometry.normals import face_normals, weld

_BORDER = -2.0  # a cosine that is sharper than any crease


@dataclass(frozen=True, eq=False)
class Adjacency:
    """The edges that are not flat. For each: its two vertices in `ends`, and its two triangles in `faces`.

    `cosines` are of the angle by which the surface turns there. An edge is `opposed` if its triangles are wound
    alike. `planes` has a row (normal, offset) for each triangle. A `watertight` mesh is also wound outward.
    """

    ends: Array
    faces: Array
    cosines: Array
    opposed: Array
    planes: Array
    watertight: bool


def adjacency_of(mesh: Mesh) -> Adjacency:
    # Snapped, as the two sides of a seam often differ in their last bits.
    step = 2.0 ** np.ceil(np.log2(max(float(np.abs(mesh.positions).max()), 1e-30)) - 19)
    places = weld(np.round(mesh.positions / np.float32(step)))[mesh.indices]
    normals = face_normals(mesh.positions, mesh.indices)
    sound = normals.any(1) & (places != places[:, [1, 2, 0]]).all(1)
    triangles, places, normals = mesh.indices[sound], places[sound].astype(np.int64), normals[sound].astype(np.float32)
    starts, stops = places.ravel(), places[:, [1, 2, 0]].ravel()
    keys = np.minimum(starts, stops) * len(mesh.positions) + np.maximum(starts, stops)
    order = np.argsort(keys, kind="stable")
    firsts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    counts = np.diff(firsts, append=len(keys))
    one, other = order[firsts], order[firsts + (counts > 1)]
    opposed = starts[one] != starts[other]
    cosines = np.einsum("ij,ij->i", normals[one // 3], normals[other // 3]) * np.where(opposed, 1, -1)
    # Where more faces meet, as when they are doubled back to back, the one that turns most from the first counts.
    crowded = np.flatnonzero(counts > 2)
    cosines[crowded] = np.abs(cosines[crowded])
    for k in range(2, min(counts.max(initial=0), 6)):
        crowded = crowded[counts[crowded] > k]
        third = order[firsts[crowded] + k]
        turn = np.abs(np.einsum("ij,ij->i", normals[one[crowded] // 3], normals[third // 3]))
        sharper, third = crowded[turn < cosines[crowded]], third[turn < cosines[crowded]]
        cosines[sharper], other[sharper] = turn[turn < cosines[crowded]], third
        opposed[sharper] = starts[one[sharper]] != starts[third]
    cosines[counts == 1] = _BORDER
    offsets = -np.einsum("ij,ij->i", normals, mesh.positions[triangles[:, 0]])
    volume = (
        np.linalg.det(mesh.positions[triangles].astype(float)).sum() if (counts == 2).all() and opposed.all() else 0
    )
    kept = cosines < 1 - 1e-7
    one, other = one[kept], other[kept]
    ends = np.stack([triangles.ravel()[one], triangles[:, [1, 2, 0]].ravel()[one]])
    planes = np.column_stack([normals, offsets])
    return Adjacency(ends, np.stack([one, other]) // 3, cosines[kept], opposed[kept], planes, mesh.closed or volume > 0)
