"""How far what is visible reaches in given directions, exactly. Bounds and framing both come from this."""

from collections.abc import Iterator

import numpy as np

from scenegraph.arrays import Array, groups
from scenegraph.geometry.mesh import Mesh
from scenegraph.geometry.transforms import transform_points
from scenegraph.posing.items import Items
from scenegraph.posing.matrices import CHUNK, square
from scenegraph.posing.placements import mesh_boxes

AXES = np.vstack([-np.eye(3), np.eye(3)])
_PRODUCTS = 2**20  # in one step


def reach(world: Array, items: Items, meshes: list[Mesh], directions: Array, skipped: Array | None = None) -> Array:
    """For each direction, its greatest dot product with any vertex of the items not `skipped`, or else −inf."""
    best = np.full(len(directions), -np.inf)
    origins, middles, halves = mesh_boxes(meshes)
    for start in range(0, len(items), CHUNK):
        at = slice(start, start + CHUNK)
        mesh_of = items.mesh[at]
        matrices = items.matrices(world, at, origins[:, mesh_of])
        along = np.einsum("di,ijn->djn", directions, matrices)
        middle = np.einsum("djn,jn->dn", along[:, :3], middles[:, mesh_of]) + along[:, 3]
        spread = np.einsum("djn,jn->dn", np.abs(along[:, :3]), halves[:, mesh_of])
        drawn = matrices[:, :3].any((0, 1)) & (True if skipped is None else ~skipped[at])
        # Vertices are looked at only for the items whose boxes could hold the answer.
        floor = np.maximum(best, (middle - spread).max(1, where=drawn, initial=-np.inf))
        candidates = np.flatnonzero((middle + spread >= floor[:, None]).any(0) & drawn)
        for members in (candidates[index] for index in groups(mesh_of[candidates])):
            vectors = along[:, :3, members].transpose(0, 2, 1).reshape(-1, 3)
            furthest = _support(meshes[mesh_of[members[0]]].used_positions, vectors).reshape(len(directions), -1)
            best = np.maximum(best, (furthest + along[:, 3, members]).max(1))
    return best


def without_strays(meshes: list[Mesh]) -> tuple[list[Mesh], int]:
    """Stand-ins to frame, and the count of the vertices that they leave out."""
    bulks = [(mesh, None if mesh.dynamic else mesh.bulk) for mesh in meshes]
    kept = [mesh if bulk is None else Mesh.of(mesh.used_positions[bulk] + mesh.origin) for mesh, bulk in bulks]
    return kept, sum(int(np.count_nonzero(~bulk)) for _, bulk in bulks if bulk is not None)


def _support(points: Array, vectors: Array) -> Array:
    best = np.full(len(vectors), -np.inf)
    step = max(_PRODUCTS // len(vectors), 16)
    for start in range(0, len(points), step):
        part = points[start : start + step].astype(float)
        products = (vectors @ part.T).max(1) if len(part) > len(vectors) else (part @ vectors.T).max(0)
        best = np.maximum(best, products)
    return best


def box_from(reaches: Array) -> Array:
    """The (2, 3) box from the reach along `AXES`; zeros if nothing is visible."""
    return np.array([-reaches[:3], reaches[3:6]]) + 0.0 if np.isfinite(reaches[0]) else np.zeros((2, 3))


def posed_triangles(world: Array, items: Items, meshes: list[Mesh]) -> Iterator[tuple[Array, Mesh, Array, Array]]:
    """For each triangle mesh: its items, the mesh, and each item's world vertices and outward-wound triangles."""
    for members in groups(items.mesh):
        mesh = meshes[items.mesh[members[0]]]
        if mesh.corners == 3:
            matrices = square(items.matrices(world, members, mesh.origin[:, None].repeat(len(members), 1)))
            drawn = matrices[:, :3, :3].any((1, 2))
            mirrored = np.linalg.det(matrices[drawn]) < 0
            triangles = np.where(mirrored[:, None, None], mesh.indices[:, ::-1], mesh.indices)
            yield members[drawn], mesh, transform_points(matrices[drawn], mesh.positions), triangles
