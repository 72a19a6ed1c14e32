"""Lays textures on geoms as MuJoCo does: by a shape's own UVs, projected along Z, or as a cube map."""

import math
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
_TINY = 1e-6
_COLOR_ROLES = [1, 8]  # rgb and rgba
# For each face of a cube map, in OpenGL's order: its axis, and those of its image's right and down.
_X, _Y, _Z = np.eye(3)
_FACES = np.array([(_X, -_Z, -_Y), (-_X, _Z, -_Y), (_Y, _X, _Z), (-_Y, _X, -_Z), (_Z, _X, -_Y), (-_Z, -_X, -_Y)])


class Textures:
    def __init__(self, file: ModelFile, compiled: SimpleNamespace) -> None:
        self._file, self._compiled = file, compiled
        self._images, self._with_uvs, self._cube_faces = cache(self._read_images), cache(_with_uvs), cache(_cube_faces)

    def parts(self, geom: int, mesh: Mesh, material: Material, primitive: str) -> tuple[Part, ...]:
        """`primitive` is the kind of `unit_shape` that the mesh is, if it is one."""
        compiled = self._compiled
        index = compiled.geom_matid[geom]
        if (texture := self._color_texture(index)) < 0:
            return (Part(mesh, material),)
        images, size = self._images(texture), compiled.geom_size[geom]
        if primitive and size[2] == 0:  # a round shape states its radius only once
            size = size[[0, 0, int(size[1] > 0)]]
        stretch = size if compiled.mat_texuniform[index] else np.ones(3)
        if compiled.tex_type[texture] != _FLAT:
            return tuple(
                Part(face, replace(material, texture=Texture(images[k % len(images)], ("clamp", "clamp"))))
                for k, face in self._cube_faces(mesh, primitive, tuple(stretch)).items()
            )
        across, down = (compiled.mat_texrepeat[index] * stretch[:2]).tolist()
        laid = Texture(images[0], scale=(across, down))
        if not primitive and mesh.uvs is None:
            half_x, half_y = np.maximum(size[:2], _TINY).tolist()
            laid = replace(laid, scale=(across / 2 / half_x, -down / 2 / half_y), offset=(-0.5, -0.5))
        return (Part(self._with_uvs(mesh, primitive), replace(material, texture=laid)),)

    def by_own_uvs(self, index: int, material: Material) -> Material:
        """With the texture of MuJoCo's material `index`, if it has one."""
        if (texture := self._color_texture(index)) < 0:
            return material
        across, down = self._compiled.mat_texrepeat[index].tolist()
        return replace(material, texture=Texture(self._images(texture)[0], scale=(across, down)))

    def _color_texture(self, index: int) -> int:
        return -1 if index < 0 else int(self._compiled.mat_texid[index, _COLOR_ROLES].max())

    def _read_images(self, texture: int) -> list[Image]:
        """One, or the six faces of a cube map."""
        compiled = self._compiled
        shape = compiled.tex_height[texture], compiled.tex_width[texture], compiled.tex_nchannel[texture]
        pixels = compiled.tex_data[compiled.tex_adr[texture] :][: np.prod(shape)].reshape(shape)
        count = 6 if compiled.tex_type[texture] != _FLAT and shape[0] == 6 * shape[1] else 1
        name = str(compiled.texture_names[texture]) or "texture"
        return [self._file.charged(image_from_array(face, name)) for face in np.split(pixels, count)]


def _unit_corners(mesh: Mesh, primitive: str) -> tuple[Array, Array]:
    """Each triangle's corners on the shape that MuJoCo scales, which spans −1 to 1; and whether it is on a round end.

    A capsule is three such shapes: a cylinder, and two halves of a sphere.
    """
    corners = mesh.vertices[mesh.indices]
    ends = np.full((len(corners), 1, 1), primitive == "sphere")
    if primitive != "capsule":
        return corners / (mesh.box[1] if primitive else 1), ends
    half_length, middles = mesh.box[1, 2] - 1, corners.mean(1, keepdims=True)[..., 2:]
    ends = np.abs(middles) > half_length
    on_sphere = corners - np.sign(middles) * (0, 0, half_length)
    return np.where(ends, on_sphere, corners / (1, 1, max(half_length, _TINY))), ends


def _with_uvs(mesh: Mesh, primitive: str) -> Mesh:
    """A mesh from a file keeps its own, or else has its X and Y."""
    if not primitive:
        return mesh if mesh.uvs is not None else replace(mesh, uvs=mesh.vertices[:, :2].astype(np.float32))
    assert mesh.normals is not None
    (corners, ends), normals = _unit_corners(mesh, primitive), mesh.normals[mesh.indices]
    x, y, z = np.moveaxis(corners, -1, 0)
    facing = np.abs(normals.mean(1, keepdims=True))
    if primitive == "box":
        u, v = (1 + np.where(facing[..., 0] > 0.5, y, x)) / 2, (1 - np.where(facing[..., 2] > 0.5, y, z)) / 2
    else:
        around = x + 1j * y
        middle = around.mean(1, keepdims=True)  # a corner's angle is taken near its triangle's, so the seam is clean
        u = (np.angle(middle) % math.tau + np.angle(np.where(np.abs(around) > _TINY, around / middle, 1))) / math.tau
        polar = np.arccos(z.clip(-1, 1)) / np.pi
        polar = polar if primitive == "sphere" else 2 * polar - (z.mean(1, keepdims=True) < 0)
        v = np.where(ends[..., 0], polar, (1 - z) / 2)
        if primitive == "cylinder":
            u, v = (np.where(facing[..., 2] > 0.5, (1 + flat) / 2, side) for flat, side in ((x, u), (y, v)))
    vertices, uvs = mesh.vertices[mesh.indices.ravel()], np.column_stack([u.ravel(), v.ravel()])
    triangles = np.arange(len(vertices)).reshape(-1, 3)
    return Mesh.of(vertices, triangles, normals=normals.reshape(-1, 3), uvs=uvs, closed=True)


def _cube_faces(mesh: Mesh, primitive: str, stretch: tuple[float, ...]) -> dict[int, Mesh]:
    """The share of the mesh that each face of a cube map covers, with UVs into that face."""
    assert mesh.normals is not None
    directions = _unit_corners(mesh, primitive)[0] * stretch
    corners = np.dstack([directions, mesh.vertices[mesh.indices], mesh.normals[mesh.indices]])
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
