"""Lays MuJoCo's textures on geoms. Most geoms have no UVs: MuJoCo projects a flat texture along Z, or a cube map."""

from dataclasses import replace
from functools import cache
from itertools import combinations, product
from types import SimpleNamespace

import numpy as np

from scenegraph.arrays import Array
from scenegraph.assets.images import Image, image_from_array
from scenegraph.assets.material import Material, Texture
from scenegraph.assets.model import Part
from scenegraph.geometry.mesh import Mesh
from scenegraph.importers.model_file import ModelFile

_FLAT = 0
_COLOR_ROLES = [1, 8]  # rgb and rgba
# For each face of a cube map, in OpenGL's order: its axis, and those of its image's right and down.
_X, _Y, _Z = np.eye(3)
_FACES = np.array([(_X, -_Z, -_Y), (-_X, _Z, -_Y), (_Y, _X, _Z), (-_Y, _X, -_Z), (_Z, _X, -_Y), (-_Z, -_X, -_Y)])


class Textures:
    def __init__(self, file: ModelFile, compiled: SimpleNamespace) -> None:
        self._file, self._compiled = file, compiled
        self._images, self._projected, self._cube_faces = (
            cache(self._read_images),
            cache(_projected),
            cache(_cube_faces),
        )

    def parts(self, geom: int, mesh: Mesh, material: Material, extent: Array | None) -> tuple[Part, ...]:
        """`extent` has the half sides of a primitive's mesh, which MuJoCo's texture coordinates count as 1."""
        compiled = self._compiled
        index = compiled.geom_matid[geom]
        if index < 0 or (texture := compiled.mat_texid[index, _COLOR_ROLES].max()) < 0:
            return (Part(mesh, material),)
        images, repeat, size = self._images(texture), compiled.mat_texrepeat[index], compiled.geom_size[geom]
        uniform = compiled.mat_texuniform[index]
        if extent is not None:  # a round shape states its radius only once
            size = np.where(size > 0, size, size[0]) if size[2] > 0 else size[[0, 0, int(size[1] > 0)]]
        if compiled.tex_type[texture] != _FLAT:
            stretch = (size if uniform else np.ones(3)) / (1 if extent is None else extent)
            return tuple(
                Part(face, replace(material, texture=Texture(images[k % len(images)], ("clamp", "clamp"))))
                for k, face in self._cube_faces(mesh, tuple(stretch)).items()
            )
        if extent is None and mesh.uvs is not None:
            return (Part(mesh, replace(material, texture=Texture(images[0]))),)
        scale = repeat * (size[:2] if uniform else 1) / (size if extent is None else extent)[:2]
        return (Part(self._projected(mesh, tuple(scale)), replace(material, texture=Texture(images[0]))),)

    def _read_images(self, texture: int) -> list[Image]:
        """One, or the six faces of a cube map."""
        compiled = self._compiled
        shape = compiled.tex_height[texture], compiled.tex_width[texture], compiled.tex_nchannel[texture]
        pixels = compiled.tex_data[compiled.tex_adr[texture] :][: np.prod(shape)].reshape(shape)
        count = 6 if compiled.tex_type[texture] != _FLAT and shape[0] == 6 * shape[1] else 1
        name = str(compiled.texture_names[texture]) or "texture"
        return [self._file.charged(image_from_array(face, name)) for face in np.split(pixels, count)]


def _projected(mesh: Mesh, scale: tuple[float, float]) -> Mesh:
    uvs = mesh.vertices[:, :2] * scale * (0.5, -0.5) - 0.5
    return replace(mesh, uvs=np.nan_to_num(uvs, posinf=0, neginf=0).astype(np.float32))


def _cube_faces(mesh: Mesh, stretch: tuple[float, ...]) -> dict[int, Mesh]:
    """The share of the mesh that each face of a cube map covers, with UVs into that face."""
    assert mesh.normals is not None
    corners = np.hstack([mesh.vertices * stretch, mesh.vertices, mesh.normals])[mesh.indices]
    for (first, second), sign in product(combinations(range(3), 2), (1, -1)):
        corners = _split(corners, corners[..., first] + sign * corners[..., second])
    nearest = (corners[..., :3].sum(1) @ _FACES[:, 0].T).argmax(1)
    meshes = {}
    for face in np.unique(nearest).tolist():
        directions, vertices, normals = np.split(corners[nearest == face].reshape(-1, 9), 3, axis=1)
        seen = directions @ _FACES[face].T
        uvs = seen[:, 1:] / seen[:, :1] / 2 + 0.5
        meshes[face] = Mesh.of(vertices, np.arange(len(vertices)).reshape(-1, 3), normals=normals, uvs=uvs)
    return meshes


def _split(corners: Array, heights: Array) -> Array:
    """Triangles, (n, 3, attributes), with each that a plane crosses made into three. `heights` are above that plane."""
    slack = 1e-6 * np.abs(heights).max()
    crossed = (heights.min(1) < -slack) & (heights.max(1) > slack)
    above = heights[crossed] > 0
    alone = (above != (above.sum(1, keepdims=True) > 1)).argmax(1)
    order = (alone[:, None] + np.arange(3)) % 3
    a, b, c = np.take_along_axis(corners[crossed], order[..., None], 1).swapaxes(0, 1)
    at_a, at_b, at_c = np.take_along_axis(heights[crossed], order, 1).T[..., None]
    ab, ac = a + (b - a) * at_a / (at_a - at_b), a + (c - a) * at_a / (at_a - at_c)
    return np.concatenate([corners[~crossed], *(np.stack(each, 1) for each in ((a, ab, ac), (ab, b, c), (ab, c, ac)))])
