"""The lines that flags ask for: wireframes, and normals."""

from dataclasses import replace

import numpy as np

from scenegraph.arrays import Array, unit
from scenegraph.geometry.mesh import Mesh, Topology
from scenegraph.geometry.normals import face_normals
from scenegraph.pyrender.resources import transient_mesh

NORMALS_COLOR = np.array([0.1, 0.1, 1, 1])
_NORMAL_LENGTH = 0.05  # of the mesh's diagonal


def wireframe(mesh: Mesh, clip_from_model: Array | None, turned: bool) -> Mesh:
    """Every edge of the triangles that face the camera; with no matrix, of all. The lens draws upside down."""
    triangles = mesh.indices
    if clip_from_model is not None:
        projected = mesh.vertices @ clip_from_model[[0, 1, 3], :3].T + clip_from_model[[0, 1, 3], 3]
        a, b, c = projected[triangles.T]
        windings = np.einsum("ti,ti->t", a, np.cross(b - a, c - a))
        triangles = triangles[windings > 0 if turned else windings < 0]
    starts, ends = triangles.ravel().astype(np.int64), triangles[:, [1, 2, 0]].ravel()
    edges = np.unique(np.minimum(starts, ends) << 32 | np.maximum(starts, ends))
    return replace(mesh, topology=Topology(np.column_stack([edges >> 32, edges & 0xFFFFFFFF]).astype(np.uint32)))


def normal_lines(mesh: Mesh, of_vertices: bool, of_faces: bool) -> Mesh:
    """A short line out of each vertex that has a normal, or out of the middle of each triangle, or both."""
    starts, directions = [np.zeros((0, 3))], [np.zeros((0, 3))]
    if of_vertices and mesh.normals is not None:
        starts.append(mesh.vertices)
        directions.append(mesh.normals)
    if of_faces and mesh.corners == 3:
        starts.append(mesh.vertices[mesh.indices].mean(1))
        directions.append(face_normals(mesh.vertices, mesh.indices))
    start, length = np.vstack(starts), _NORMAL_LENGTH * np.linalg.norm(mesh.box[1] - mesh.box[0])
    ends = np.stack([start, start + length * unit(np.vstack(directions))], 1).reshape(-1, 3)
    return transient_mesh(ends, np.arange(len(ends)).reshape(-1, 2))
