"""One moment of a scene in world space, for the formats that have no transforms."""

from dataclasses import dataclass

import numpy as np

from scenegraph.arrays import Array, groups, unit
from scenegraph.assets.material import Material
from scenegraph.export.job import ExportJob
from scenegraph.export.surfaces import portable, settled_materials
from scenegraph.geometry.mesh import Mesh
from scenegraph.geometry.transforms import cofactors, transform_points
from scenegraph.posing.framer import Posed
from scenegraph.posing.matrices import square
from scenegraph.problems import Fault

_FAR = 100  # sizes from the origin, past which float32 keeps under five digits of a shape


@dataclass(frozen=True)
class Copies:
    """The nodes that share a mesh and a material. Each array has a row for each of them."""

    mesh: Mesh
    material: Material
    nodes: Array
    vertices: Array
    normals: Array | None
    indices: Array

    def joined_indices(self, first: int = 0) -> Array:
        """Into all the copies' vertices, laid end to end and numbered from `first`."""
        starts = first + self.vertices.shape[1] * np.arange(len(self.nodes))
        return (self.indices + starts[:, None, None]).reshape(-1, self.mesh.corners)


def flatten(job: ExportJob) -> list[Copies]:
    tree, posed = job.tree, job.evaluator.posed(job.start)
    job.note_loss("animation (time 0 is written)", tree.moves and job.time is None)
    job.note_loss("cameras", len(tree.rows_with("camera")))
    job.note_loss("lights", len(tree.rows_with("light")) or job.settings.environment)
    if not (found := copies_of(posed, settled_materials(tree, posed[1]), np.arange(len(posed[1])), np.eye(4))):
        raise Fault("there is nothing to export: no visible node has a 'mesh' or a 'model'.")
    return found


def copies_of(
    posed: Posed, settled: tuple[list[Material], Array], chosen: Array, frame_from_world: Array
) -> list[Copies]:
    """Of the `chosen` items, in another frame. `settled` comes from `settled_materials`."""
    (world, items, meshes), (materials, material_of) = posed, settled
    found = []
    for members in (chosen[group] for group in groups((items.mesh * len(materials) + material_of)[chosen])):
        material = materials[material_of[members[0]]]
        mesh, _ = portable(meshes[items.mesh[members[0]]], material.wireframe)
        matrices = frame_from_world @ square(
            items.matrices(world, members, mesh.origin[:, None].repeat(len(members), 1))
        )
        drawn = matrices[:, :3, :3].any((1, 2))
        if not drawn.any() or len(mesh.indices) == 0:
            continue
        linear = matrices[drawn, :3, :3]
        mirrored = (np.linalg.det(linear) < 0)[:, None, None]
        normals = None
        if mesh.normals is not None:
            normals = unit(mesh.normals @ (np.where(mirrored, -1, 1) * cofactors(linear)).swapaxes(1, 2))
        indices = np.where(mirrored, mesh.indices[:, ::-1], mesh.indices)
        vertices = transform_points(matrices[drawn], mesh.positions)
        found.append(Copies(mesh, material, items.node[members[drawn]], vertices, normals, indices))
    return found


def needs_doubles(points: Array) -> bool:
    """Whether (n, 3) points lie so far out, as at map coordinates, that float32 would spoil their shape."""
    return bool(np.abs(points).max() > _FAR * max(np.ptp(column) for column in points.T))


def text_rows(pattern: str, table: Array) -> str:
    """`pattern` filled with each row in turn."""
    return (pattern * len(table)) % tuple(table.ravel().tolist())
