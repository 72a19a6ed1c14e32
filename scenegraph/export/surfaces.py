"""Meshes and materials as other programs expect them: every value settled, and none of this renderer's shortcuts."""

from dataclasses import replace
from typing import Any

import numpy as np

from scenegraph.arrays import Array, distinct_rows, unit
from scenegraph.assets.material import Material
from scenegraph.geometry.mesh import STREAMS, Mesh
from scenegraph.geometry.normals import face_normals, feature_edges
from scenegraph.graph.tree import Tree
from scenegraph.posing.items import Items
from scenegraph.posing.surfaces import surfaces_of, tints_of


def settled_materials(tree: Tree, items: Items) -> tuple[list[Material], Array]:
    """The distinct materials with their tints put back in, and which one each item has."""
    surfaces, tints = surfaces_of(tree, items), tints_of(tree, items)
    tint_rows = np.column_stack([tints.color.clip(0, 1), tints.emissive, tints.emissive_intensity]).astype(float)
    firsts, which = distinct_rows(np.column_stack([surfaces.material, tint_rows]))
    materials = [
        surfaces.materials[number].updated(
            {"color": row[:3], "opacity": row[3], "emissive": row[4:7], "emissive_intensity": row[7]}
        )
        for number, row in zip(surfaces.material[firsts], tint_rows[firsts].round(7).tolist(), strict=True)
    ]
    return materials, which


def portable(mesh: Mesh, wireframe: bool) -> tuple[Mesh, Array]:
    """The mesh as it is drawn, with unit normals or none; and which of the given vertices each one was."""
    sources = np.arange(len(mesh.positions))
    if wireframe and mesh.corners == 3:
        mesh = mesh.with_topology(indices=feature_edges(mesh.positions, mesh.indices).astype(np.uint32))
    if mesh.corners < 3 or mesh.normals is None:
        return replace(mesh, normals=None, tangents=None), sources
    missing = np.count_nonzero(mesh.normals, axis=1) == 0
    if not missing.any():
        return mesh, sources
    # As at a cone's tip. Each such corner gets a vertex of its own, which leans as its neighbours do.
    triangle, corner = np.nonzero(missing[mesh.indices])
    around = mesh.indices[triangle]
    leaning = unit(mesh.normals[around].sum(1))
    leaning = np.where(leaning.any(1, keepdims=True), leaning, unit(face_normals(mesh.positions, around)))
    normals = np.vstack([mesh.normals, leaning]).astype(np.float32)
    normals[~normals.any(1), 1] = 1
    indices = mesh.indices.copy()
    indices[triangle, corner] = len(sources) + np.arange(len(triangle))
    sources = np.r_[sources, mesh.indices[triangle, corner]]
    copied: dict[str, Any] = {name: values[sources] for name in STREAMS if (values := getattr(mesh, name)) is not None}
    return replace(replace(mesh, **copied), normals=normals).with_topology(indices=indices), sources
