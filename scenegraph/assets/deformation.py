"""Deforms a model's mesh by its morph targets and its skin."""

from typing import Any

import numpy as np

from scenegraph.arrays import Array, unit
from scenegraph.assets.model import Part
from scenegraph.geometry.transforms import cofactors


def deform(part: Part, morph_weights: Array | None, joint_matrices: Array | None) -> dict[str, Any]:
    """The streams that change. `joint_matrices` carry the mesh's own space to where each joint has moved it."""
    mesh, deformation = part.mesh, part.deformation
    if deformation is None:
        return {}
    positions, normals, tangents = mesh.vertices, mesh.normals, mesh.tangents
    if morph_weights is not None:
        if deformation.morph_positions is not None:
            positions = positions + _blend(morph_weights, deformation.morph_positions)
        if deformation.morph_normals is not None and normals is not None:
            normals = normals + _blend(morph_weights, deformation.morph_normals)
        if deformation.morph_tangents is not None and tangents is not None:
            morphed = unit(tangents[:, :3] + _blend(morph_weights, deformation.morph_tangents))
            tangents = np.column_stack([morphed, tangents[:, 3]]).astype(np.float32)
    if joint_matrices is not None and deformation.joints is not None and deformation.weights is not None:
        blended = np.einsum("vk,vkij->vij", deformation.weights, joint_matrices[:, :3][deformation.joints])
        linear = blended[..., :3]
        positions = np.einsum("vij,vj->vi", linear, positions) + blended[..., 3]
        if normals is not None:
            normals = np.einsum("vij,vj->vi", cofactors(linear), normals)
        if tangents is not None:
            turned = unit(np.einsum("vij,vj->vi", linear, tangents[:, :3]))
            tangents = np.column_stack([turned, tangents[:, 3]]).astype(np.float32)
    return {
        "positions": (positions - mesh.origin).astype(np.float32),
        "normals": None if normals is None else unit(normals).astype(np.float32),
        "tangents": tangents,
    }


def _blend(weights: Array, targets: Array) -> Array:
    active = np.flatnonzero(weights[: len(targets)])
    return np.einsum("t,tvi->vi", weights[active], targets[active])
