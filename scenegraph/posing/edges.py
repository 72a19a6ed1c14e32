"""Finds the edges that a view shows: silhouettes, open borders and creases. A renderer hides those behind surfaces."""

from collections.abc import Iterator
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from scenegraph.arrays import Array, groups
from scenegraph.assets.material import EdgeStyle, Material
from scenegraph.geometry.adjacency import Adjacency, adjacency_of
from scenegraph.geometry.mesh import Mesh
from scenegraph.posing.snapshot import Snapshot
from scenegraph.posing.view import View

_PRODUCTS = 2**22  # edges times instances, in one step
_known: WeakKeyDictionary[Mesh, tuple[int, Adjacency]] = WeakKeyDictionary()


class Segments(NamedTuple):
    """`ends` is (2, segments, 3), in eye space."""

    ends: Array
    style: EdgeStyle
    of_glass: bool


def edge_style(snapshot: Snapshot, material: Material) -> EdgeStyle | None:
    """None if surfaces of this material have no edges."""
    if not (snapshot.edges.enabled or material.edges.enabled):
        return None
    style = material.edges.over(snapshot.edges)
    # The outline of a cut-out is not that of its triangles, and the ground has none.
    spared = material.wireframe or material.alpha_cutoff is not None or material.type == "shadow"
    return style if style.enabled and not material.on_top and (material.edges.enabled or not spared) else None


def _adjacency(mesh: Mesh) -> Adjacency:
    if _known.get(mesh, (None,))[0] != mesh.versions["positions"]:
        _known[mesh] = mesh.versions["positions"], adjacency_of(mesh)
    return _known[mesh][1]


def visible_edges(view: View) -> Iterator[Segments]:
    snapshot, surfaces = view.snapshot, view.snapshot.surfaces
    styles = [edge_style(snapshot, material) for material in surfaces.materials]
    alpha = snapshot.tints.color[:, 3]
    shown = np.flatnonzero(view.eye.in_view & (alpha > 0) & np.array([bool(s) for s in styles])[surfaces.material])
    see_into = (alpha < 1) | (view.eye.nearest <= view.lens.near)
    keys = (surfaces.mesh[shown] * len(styles) + surfaces.material[shown]) * 2 + see_into[shown]
    for members in (shown[index] for index in groups(keys)):
        mesh, number = snapshot.meshes[surfaces.mesh[members[0]]], surfaces.material[members[0]]
        material = surfaces.materials[number]
        if mesh.corners == 3 and (material.edges.enabled or not mesh.topology.marker) and (style := styles[number]):
            adjacency = _adjacency(mesh)
            opaque = not see_into[members[0]] and not material.transmission
            hides_backs = (adjacency.watertight and opaque) or not material.double_sided
            step = max(_PRODUCTS // max(len(adjacency.cosines), 1), 1)
            for start in range(0, len(members), step):
                ends = _select(view, mesh, adjacency, members[start : start + step], style, hides_backs)
                yield Segments(ends, style, bool(material.transmission))


def _select(view: View, mesh: Mesh, adjacency: Adjacency, items: Array, style: EdgeStyle, hides_backs: bool) -> Array:
    modelview, normal = view.eye.modelview[..., items], view.eye.normal[..., items]
    # The eye in each mesh's own space, times a positive number: the normal matrix is the inverse's transpose.
    if view.lens.orthographic:
        eyes = np.vstack([normal[2], np.zeros(len(items), np.float32)])
    else:
        scale = np.einsum("jn,jn->n", normal[0], modelview[0, :3])
        eyes = np.vstack([-np.einsum("ijn,in->jn", normal, modelview[:, 3]), scale])
    # A face that is seen edge on counts as turned away, whatever the rounding.
    facing = adjacency.planes @ eyes > 1e-6 * np.abs(eyes[:3]).sum(0)
    first, second = facing[adjacency.faces[0]], facing[adjacency.faces[1]]
    sharp = (adjacency.cosines < np.cos(np.radians(style.crease or 0) * 1.001))[:, None]
    silhouette = (first != second) == adjacency.opposed[:, None]
    edge, item = np.nonzero((sharp | silhouette) & (first | second) if hides_backs else sharp | silhouette)
    matrices = modelview[..., item]
    points = mesh.positions[adjacency.ends[:, edge]]
    return np.einsum("ijn,enj->eni", matrices[:, :3], points) + matrices[:, 3].T
