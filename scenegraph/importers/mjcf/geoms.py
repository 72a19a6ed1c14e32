"""The geoms and skins of a compiled MuJoCo model, as its own viewer draws them."""

from functools import cache
from types import SimpleNamespace

import numpy as np

from scenegraph.arrays import Array
from scenegraph.assets.material import Material
from scenegraph.assets.model import ModelNode, Part
from scenegraph.geometry.mesh import Mesh
from scenegraph.geometry.transforms import quaternion_matrix
from scenegraph.importers.colors import as_color
from scenegraph.importers.corners import Attribute, Corners, element_meshes, polygon_meshes
from scenegraph.importers.mjcf.skins import skin_node
from scenegraph.importers.mjcf.textures import Textures
from scenegraph.importers.model_file import ModelFile
from scenegraph.importers.robot_shapes import COLLISION_MATERIAL, unit_shape

_PLANE, _HEIGHT_FIELD, _SPHERE, _CAPSULE, _ELLIPSOID, _CYLINDER, _BOX, _MESH = range(8)  # any other has a mesh
_DEFAULT_RGBA = (0.5, 0.5, 0.5, 1)
_SHININESS = 128  # OpenGL's greatest exponent, which MuJoCo's 1 stands for
_HIGHLIGHT = 0.5  # MuJoCo's lights have less specular than diffuse colour


class Geoms:
    """Geoms of one shape share a mesh."""

    def __init__(self, file: ModelFile, compiled: SimpleNamespace) -> None:
        self._file, self._compiled, self._textures = file, compiled, Textures(file, compiled)
        self._mesh, self._hull, self._terrain = map(cache, (self._read_mesh, self._read_hull, self._read_terrain))

    def visual(self, geom: int, name: str) -> ModelNode | None:
        material = self._material(self._compiled.geom_matid[geom], self._compiled.geom_rgba[geom])
        if material.opacity == 0 or (shape := self._shape(geom)) is None:
            return None
        mesh, scale, primitive = shape
        return self._node(geom, name, scale, self._textures.parts(geom, mesh, material, primitive))

    def skin(self, skin: int, name: str) -> ModelNode | None:
        compiled, index = self._compiled, self._compiled.skin_matid[skin]
        material = self._material(index, compiled.skin_rgba[skin])
        if material.opacity == 0:
            return None
        if compiled.skin_texcoordadr[skin] >= 0:
            material = self._textures.by_own_uvs(index, material)
        return skin_node(compiled, skin, name, material)

    def collision(self, geom: int) -> ModelNode | None:
        if (shape := self._shape(geom)) is None:
            return None
        mesh, scale, _ = shape
        if self._compiled.geom_type[geom] == _MESH:  # MuJoCo collides a mesh's convex hull
            mesh = self._hull(self._compiled.geom_dataid[geom]) or mesh
        return self._node(geom, "collision", scale, (Part(mesh, COLLISION_MATERIAL),))

    def _node(self, geom: int, name: str, scale: Array, parts: tuple[Part, ...]) -> ModelNode:
        compiled = self._compiled
        rotation = quaternion_matrix(np.roll(compiled.geom_quat[geom], -1))
        return ModelNode(name, int(compiled.geom_bodyid[geom]), compiled.geom_pos[geom], rotation, scale, parts)

    def _material(self, index: int, rgba: Array) -> Material:
        compiled = self._compiled
        emission, specular, shininess = 0.0, 0.5, 0.5
        if index >= 0:
            rgba = compiled.mat_rgba[index] if tuple(rgba) == _DEFAULT_RGBA else rgba
            emission, specular = compiled.mat_emission[index], compiled.mat_specular[index]
            shininess = compiled.mat_shininess[index]
        return Material(
            color=as_color(rgba),
            opacity=float(rgba[3].clip(0, 1)),
            emissive=as_color(rgba * emission),
            specular=as_color([specular * _HIGHLIGHT] * 3),
            shininess=max(float(shininess) * _SHININESS, 1),
        )

    def _shape(self, geom: int) -> tuple[Mesh, Array, str] | None:
        """A mesh, its scale, and its kind if it is a `unit_shape`. A plane is endless, so it has none."""
        kind, size = self._compiled.geom_type[geom], self._compiled.geom_size[geom]
        radius, half_length, _ = size
        if kind == _PLANE:
            return None
        if kind in (_SPHERE, _ELLIPSOID):
            return unit_shape("sphere"), size if kind == _ELLIPSOID else np.full(3, radius), "sphere"
        if kind == _CAPSULE:
            return unit_shape("capsule", float(2 * half_length / radius)), np.full(3, radius), "capsule"
        if kind == _CYLINDER:
            return unit_shape("cylinder"), np.array([radius, radius, 2 * half_length]), "cylinder"
        if kind == _BOX:
            return unit_shape("box"), 2 * size, "box"
        asset = (self._terrain if kind == _HEIGHT_FIELD else self._mesh)(self._compiled.geom_dataid[geom])
        return None if asset is None else (asset, np.ones(3), "")

    def _vertices(self, index: int) -> Array:
        return self._compiled.mesh_vert[self._compiled.mesh_vertadr[index] :][: self._compiled.mesh_vertnum[index]]

    def _read_mesh(self, index: int) -> Mesh | None:
        compiled = self._compiled
        faces = slice(compiled.mesh_faceadr[index], compiled.mesh_faceadr[index] + compiled.mesh_facenum[index])
        vertices, triangles = self._vertices(index), compiled.mesh_face[faces].astype(np.intp)
        attributes = {}
        if (start := compiled.mesh_texcoordadr[index]) >= 0:
            attributes["uvs"] = _attribute(compiled.mesh_texcoord[start:], compiled.mesh_facetexcoord[faces])
        # Where MuJoCo has made up a normal for each vertex, it smears hard edges, so they are found anew.
        if not np.array_equal(rows := compiled.mesh_facenormal[faces], triangles):
            attributes["normals"] = _attribute(compiled.mesh_normal[compiled.mesh_normaladr[index] :], rows)
        corners = Corners(vertices, triangles.ravel(), attributes)
        return polygon_meshes(self._file, corners, np.full(len(triangles), 3)).get(0)

    def _read_hull(self, index: int) -> Mesh | None:
        if (start := self._compiled.mesh_graphadr[index]) < 0:
            return None
        graph = self._compiled.mesh_graph[start:]
        vertices, faces = graph[:2]
        corners = graph[2 + 3 * vertices + 3 * faces :][: 3 * faces].astype(np.intp)
        return element_meshes(self._file, Corners(self._vertices(index), corners), 3).get(0)

    def _read_terrain(self, index: int) -> Mesh | None:
        """The surface, on a base with four walls."""
        compiled = self._compiled
        rows, columns = compiled.hfield_nrow[index], compiled.hfield_ncol[index]
        half_x, half_y, height, depth = compiled.hfield_size[index]
        x, y = np.meshgrid(np.linspace(-half_x, half_x, columns), np.linspace(-half_y, half_y, rows))
        z = compiled.hfield_data[compiled.hfield_adr[index] :][: x.size] * height
        top, grid = np.column_stack([x.ravel(), y.ravel(), z]), np.arange(x.size).reshape(x.shape)
        rim = np.r_[grid[0, :-1], grid[:-1, -1], grid[-1, :0:-1], grid[:0:-1, 0]]
        foot = x.size + np.arange(len(rim))
        vertices = np.vstack([top, top[rim] * (1, 1, 0) - (0, 0, depth)])
        quads = [
            np.stack([grid[:-1, :-1], grid[:-1, 1:], grid[1:, 1:], grid[1:, :-1]], -1).reshape(-1, 4),
            np.column_stack([rim, foot, np.roll(foot, -1), np.roll(rim, -1)]),
            foot[np.cumsum([0, columns - 1, rows - 1, columns - 1]) % len(rim)][None, ::-1],
        ]
        triangles = np.vstack(quads)[:, [0, 1, 2, 0, 2, 3]].ravel()
        return polygon_meshes(self._file, Corners(vertices, triangles), np.full(len(triangles) // 3, 3)).get(0)


def _attribute(table: Array, rows: Array) -> Attribute:
    return Attribute(table[: rows.max(initial=0) + 1], rows.ravel().astype(np.intp))
