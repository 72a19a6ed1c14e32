"""Triangles as Mitsuba's meshes, with their materials."""

from dataclasses import dataclass
from typing import Any, Self

import mitsuba as mi
import numpy as np

from scenegraph.arrays import Array, unit
from scenegraph.assets.material import Material
from scenegraph.geometry.mesh import Mesh
from scenegraph.tracing.paint import cut_alpha, mesh_uv_matrix, uv_set_of, working_color
from scenegraph.tracing.plugins import Plugin, load

_RAY_OFFSET = 3e-4  # of a point's distance from the origin: safely more than Mitsuba steps off a surface


@dataclass(frozen=True)
class Triangles:
    """`colors` are linear, with the alpha that is left after a cut-out's cut."""

    indices: Array
    positions: Array
    normals: Array | None
    uvs: Array | None
    colors: Array | None

    @classmethod
    def of(cls, mesh: Mesh, material: Material, tints: Array | None, decode: bool, matrices: Array | None) -> Self:
        """A copy for each of the (copies, 3, 4) `matrices`. `tints` (copies, 4) go into the vertex colours."""
        count, copies = len(mesh.positions), 1 if matrices is None else len(matrices)
        indices, positions, normals, uvs, colors = mesh.indices, mesh.positions, mesh.normals, None, None
        if material.textures:
            uvs = mesh.second_uvs if uv_set_of(material) and mesh.second_uvs is not None else mesh.uvs
            matrix = mesh_uv_matrix(material)
            uvs = np.tile(
                (np.zeros((count, 2)) if uvs is None else uvs) @ matrix[:2, :2].T + matrix[:2, 2], (copies, 1)
            )
        if tints is not None:
            own = np.ones((count, 4), np.float32)
            if mesh.colors is not None:
                own[:, :3] = working_color(mesh.colors[:, :3], decode)
                own[:, 3] = 1 if material.ignore_alpha else mesh.colors[:, 3]
            colors = (own * tints[:, None].astype(np.float32)).reshape(-1, 4)
            colors[:, 3] = cut_alpha(colors[:, 3], material)
        if matrices is not None:
            axes = matrices[:, :, :3].swapaxes(1, 2)
            mirrored = (np.linalg.det(axes) < 0)[:, None, None]
            positions = (positions @ axes + matrices[:, None, :, 3]).reshape(-1, 3)
            indices = np.where(mirrored, indices[:, ::-1], indices) + count * np.arange(copies)[:, None, None]
            if normals is not None:
                cofactors = np.cross(np.roll(axes, -1, 1), np.roll(axes, -2, 1))
                normals = unit(normals @ np.where(mirrored, -cofactors, cofactors)).reshape(-1, 3)
        return cls(indices.reshape(-1, 3), positions, normals, uvs, colors)

    def only(self, chosen: Array) -> Self:
        """With just the vertices that those triangles use."""
        used, indices = np.unique(self.indices[chosen], return_inverse=True)
        normals, uvs, colors = (None if each is None else each[used] for each in (self.normals, self.uvs, self.colors))
        return type(self)(indices.reshape(-1, 3), self.positions[used], normals, uvs, colors)

    @property
    def face_normals(self) -> Array:
        first, second, third = self.positions[self.indices.T]
        return unit(np.cross(second - first, third - first))

    @property
    def mirrored_uvs(self) -> Array:
        """For each triangle, whether an image on its front reads backward."""
        assert self.uvs is not None
        first, second, third = self.uvs[self.indices.T]
        return (second - first)[:, 0] * (third - first)[:, 1] > (second - first)[:, 1] * (third - first)[:, 0]

    def facing(self, eye: Array) -> Self:
        """`eye` is a point (x, y, z, 1), or the direction toward it (x, y, z, 0)."""
        toward = eye[:3] - eye[3] * self.positions[self.indices[:, 0]]
        return self.only((self.face_normals * toward).sum(1) > 0)

    def back_side(self) -> "Triangles":
        """A copy that faces the other way, a hair behind."""
        order = self.indices[:, ::-1].ravel()
        normals = -(self.face_normals.repeat(3, 0) if self.normals is None else self.normals[order])
        positions = self.positions[order]
        positions = positions + normals * _RAY_OFFSET * (1 + np.abs(positions).max(1, keepdims=True))
        uvs, colors = (None if stream is None else stream[order] for stream in (self.uvs, self.colors))
        return Triangles(np.arange(len(order)).reshape(-1, 3), positions, normals, uvs, colors)


def mitsuba_mesh(triangles: Triangles, parts: dict[str, Plugin | None]) -> Any:
    """`parts` are its BSDF, its emitter and the medium inside it."""
    properties = mi.Properties()
    for name, plugin in parts.items():
        if plugin is not None:
            properties[name] = load(plugin)
    normals, uvs, colors = triangles.normals, triangles.uvs, triangles.colors
    counts = len(triangles.positions), len(triangles.indices)
    mesh = mi.Mesh("mesh", *counts, properties, normals is not None, uvs is not None)
    if colors is not None:
        mesh.add_attribute("vertex_color", 3, colors[:, :3].ravel().tolist())
        if colors[:, 3].min() < 1:
            mesh.add_attribute("vertex_alpha", 1, colors[:, 3].tolist())
    buffers = mi.traverse(mesh)

    def fill(name: str, values: Array, dtype: type = np.float32) -> None:
        buffers[name] = type(buffers[name])(np.ascontiguousarray(values, dtype).ravel())

    fill("vertex_positions", triangles.positions)
    fill("faces", triangles.indices, np.uint32)
    if uvs is not None:
        fill("vertex_texcoords", uvs)
    buffers.update()
    if normals is not None:  # only now, since new positions make Mitsuba work out normals of its own
        own = np.asarray(buffers["vertex_normals"]).reshape(-1, 3)
        fill("vertex_normals", np.where(normals.any(1, keepdims=True), normals, own))
        buffers.update()
    return mesh
