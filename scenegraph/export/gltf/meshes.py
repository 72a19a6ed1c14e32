"""Meshes as glTF's, with their morph targets and skin weights."""

from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from scenegraph.arrays import Array, unit
from scenegraph.assets.colors import srgb_to_linear
from scenegraph.assets.material import Material
from scenegraph.assets.model import Deformation
from scenegraph.export.gltf.container import INDICES, VERTICES, GlbBuilder, Json
from scenegraph.export.gltf.materials import Materials
from scenegraph.export.surfaces import portable
from scenegraph.geometry.mesh import Mesh

_MODES = {1: 0, 2: 1, 3: 4}  # by the corners of an element


class Primitive(NamedTuple):
    """`targets` counts the morph targets that its node has weights for."""

    mesh: Mesh
    material: Material
    deformation: Deformation | None
    skinned: bool
    targets: int
    part: int


class Meshes:
    """Writes each mesh once, however many nodes and materials it is used with."""

    def __init__(self, container: GlbBuilder) -> None:
        self._container = container
        self._materials = Materials(container)
        self.index, self._shared_geometry = cache(self._mesh), cache(self._geometry)

    def _mesh(self, primitives: tuple[Primitive, ...]) -> int | None:
        entries = []
        for mesh, material, deformation, skinned, targets, _ in primitives:
            uv_sets = max((texture.uv_set + 1 for texture in material.textures.values()), default=0)
            if geometry := self._shared_geometry(mesh, material.wireframe, uv_sets, deformation, skinned, targets):
                drawn = material if geometry["mode"] == _MODES[3] else replace(material, type="unlit")
                if (
                    drawn.clearcoat_normal_texture
                    and not drawn.normal_texture
                    and "TANGENT" not in geometry["attributes"]
                ):
                    # glTF works tangents out only for a material's own normal map, so it gets one that tilts nothing.
                    drawn = replace(drawn, normal_texture=drawn.clearcoat_normal_texture, normal_scale=0.0)
                entries.append(geometry | {"material": self._materials.index(drawn, mesh.translucent)})
        return self._container.add("meshes", {"primitives": entries}) if entries else None

    def _geometry(
        self, given: Mesh, wireframe: bool, uv_sets: int, deformation: Deformation | None, skinned: bool, targets: int
    ) -> Json:
        mesh, sources = portable(given, wireframe)
        if len(mesh.indices) == 0:
            return {}
        attributes = self._accessors(_attributes(mesh, uv_sets))
        index_type = "<u2" if len(sources) < 2**16 else "<u4"
        entry: Json = {
            "attributes": attributes,
            "indices": self._container.accessor(mesh.indices.ravel(), INDICES, index_type),
            "mode": _MODES[mesh.corners],
        }
        if skinned and deformation and deformation.joints is not None and deformation.weights is not None:
            attributes |= self._accessors(_influences(deformation.joints[sources], deformation.weights[sources]))
        if targets:
            entry["targets"] = [self._accessors(_target(mesh, sources, deformation, k)) for k in range(targets)]
        return entry

    def _accessors(self, arrays: dict[str, Array]) -> dict[str, int]:
        return {
            name: self._container.accessor(values, VERTICES, "<u2" if "JOINTS" in name else "<f4", name == "POSITION")
            for name, values in arrays.items()
        }


def _attributes(mesh: Mesh, uv_sets: int) -> dict[str, Array]:
    arrays = {"POSITION": mesh.positions}
    if mesh.normals is not None:
        arrays["NORMAL"] = unit(mesh.normals)
    if mesh.tangents is not None and _has_tangents(mesh):
        arrays["TANGENT"] = np.column_stack([unit(mesh.tangents[:, :3]), np.where(mesh.tangents[:, 3] < 0, -1, 1)])
    if mesh.colors is not None:
        arrays["COLOR_0"] = np.column_stack([srgb_to_linear(mesh.colors[:, :3]), mesh.colors[:, 3]]).clip(0, 1)
    if mesh.uvs is not None or uv_sets:
        arrays["TEXCOORD_0"] = np.zeros((len(mesh.positions), 2)) if mesh.uvs is None else mesh.uvs
        if mesh.second_uvs is not None or uv_sets > 1:
            arrays["TEXCOORD_1"] = arrays["TEXCOORD_0"] if mesh.second_uvs is None else mesh.second_uvs
    return arrays


def _has_tangents(mesh: Mesh) -> bool:
    return mesh.tangents is not None and bool(mesh.tangents[:, :3].any(1).all())


def _influences(joints: Array, weights: Array) -> dict[str, Array]:
    padding = (0, 0), (0, -joints.shape[1] % 4)
    joints, weights = np.pad(np.where(weights > 0, joints, 0), padding), np.pad(weights, padding)
    return {
        f"{name}_{start // 4}": values[:, start : start + 4]
        for name, values in (("JOINTS", joints), ("WEIGHTS", weights))
        for start in range(0, joints.shape[1], 4)
    }


def _target(mesh: Mesh, sources: Array, deformation: Deformation | None, number: int) -> dict[str, Array]:
    """Every primitive of a mesh must have every target, if only one that moves nothing."""
    arrays = {"POSITION": np.zeros((len(sources), 3))}
    if deformation is not None:
        normals = None if mesh.normals is None else deformation.morph_normals
        tangents = deformation.morph_tangents if _has_tangents(mesh) else None
        for name, offsets in (("POSITION", deformation.morph_positions), ("NORMAL", normals), ("TANGENT", tangents)):
            if offsets is not None and number < len(offsets):
                arrays[name] = offsets[number][sources]
    return arrays
