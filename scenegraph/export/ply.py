"""Binary PLY: one mesh with vertex colours. trimesh writes neither doubles nor edges beside faces."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from scenegraph.arrays import Array, unit
from scenegraph.assets.colors import linear_to_srgb, srgb_to_linear
from scenegraph.assets.material import Material
from scenegraph.export.flattening import Copies, flatten, needs_doubles
from scenegraph.export.job import ExportJob
from scenegraph.geometry.transforms import cross
from scenegraph.posing.color_mapping import with_vertex_colors


def encode_ply(job: ExportJob) -> dict[Path, bytes]:
    everything = list(map(_colored, flatten(job)))
    # Readers draw loose vertices only when there is nothing else.
    kept = [copies for copies in everything if copies.mesh.corners > 1] or everything
    job.note_loss("points beside faces or lines", len(kept) < len(everything))
    for copies in kept:
        job.note_loss("textures", copies.material.textures)
        job.note_lost_widths(copies.material)
        uncoloured = replace(copies.material, color=None, opacity=1.0)
        job.note_loss("materials other than their colour", copies.mesh.corners == 3 and uncoloured != Material())
    return {job.path: ply_bytes(kept)}


def ply_bytes(kept: list[Copies]) -> bytes:
    has_normals = any(copies.normals is not None for copies in kept)
    if has_normals:
        kept = [with_normals(copies) for copies in kept]
    points = np.concatenate([copies.vertices.reshape(-1, 3) for copies in kept])
    columns = {"x y z": ("double", points.astype("<f8")) if needs_doubles(points) else ("float", points.astype("<f4"))}
    if has_normals:
        columns["nx ny nz"] = "float", np.concatenate([np.asarray(c.normals, "<f4").reshape(-1, 3) for c in kept])
    columns["red green blue alpha"] = "uchar", np.concatenate([_colors(copies) for copies in kept])
    header = ["ply", "format binary_little_endian 1.0", f"element vertex {len(points)}"]
    header += [f"property {kind} {name}" for names, (kind, _) in columns.items() for name in names.split()]
    tables = [np.hstack([values.view(np.uint8) for _, values in columns.values()])]
    if len(faces := _elements(kept, 3)):
        header += [f"element face {len(faces)}", "property list uchar int vertex_indices"]
        tables.append(np.insert(faces.view(np.uint8), 0, 3, axis=1))
    if len(edges := _elements(kept, 2)):
        header += [f"element edge {len(edges)}", "property int vertex1", "property int vertex2"]
        tables.append(edges)
    return b"".join(["\n".join([*header, "end_header\n"]).encode(), *(t.tobytes() for t in tables)])


def _colored(copies: Copies) -> Copies:
    mesh, material = with_vertex_colors(copies.mesh, copies.material)
    return replace(copies, mesh=mesh, material=material)


def with_normals(copies: Copies) -> Copies:
    """Every vertex has a normal or none has, so flat triangles get vertices of their own."""
    if copies.normals is not None:
        return copies
    if copies.mesh.corners < 3:
        return replace(copies, normals=np.broadcast_to((0, 0, 1), copies.vertices.shape))
    mesh, count = copies.mesh, len(copies.nodes)
    corners = copies.vertices[:, mesh.indices]
    mirrored = (copies.indices != mesh.indices).any((1, 2))[:, None, None]
    normals = unit(cross(corners[:, :, 1] - corners[:, :, 0], corners[:, :, 2] - corners[:, :, 0]))
    indices = np.arange(mesh.indices.size).reshape(-1, 3)
    return replace(
        copies,
        mesh=mesh if mesh.colors is None else replace(mesh, colors=mesh.colors[mesh.indices.ravel()]),
        vertices=corners.reshape(count, -1, 3),
        normals=np.where(mirrored, -normals, normals).repeat(3, 1),
        indices=np.where(mirrored, indices[:, ::-1], indices),
    )


def _colors(copies: Copies) -> Array:
    material, own = copies.material, copies.mesh.colors
    own = np.ones((1, 4)) if own is None else own
    rgb = linear_to_srgb(srgb_to_linear(own[:, :3]) * srgb_to_linear(material.color or 1))
    alpha = material.opacity * np.where(material.ignore_alpha, 1, own[:, 3])
    colors = np.rint(np.column_stack([rgb, alpha]).clip(0, 1) * 255).astype(np.uint8)
    return np.broadcast_to(colors, (*copies.vertices.shape[:2], 4)).reshape(-1, 4)


def _elements(everything: list[Copies], corners: int) -> Array:
    found, first = [np.zeros((0, corners), int)], 0
    for copies in everything:
        if copies.mesh.corners == corners:
            found.append(copies.joined_indices(first))
        first += copies.vertices.size // 3
    return np.concatenate(found).astype("<i4", order="C")
