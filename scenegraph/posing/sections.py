"""Applies `section` to a scene's items. The cut is real geometry, so all that reads the items follows it."""

from collections.abc import Hashable, Iterator
from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from scenegraph.arrays import Array, groups, unit
from scenegraph.geometry.mesh import Mesh, Topology
from scenegraph.geometry.slicing import Piece, plane_axes, sliced
from scenegraph.geometry.solids import GAP, solids_of
from scenegraph.graph.contents import MaterialInstance
from scenegraph.graph.tree import Tree
from scenegraph.posing.caps import cap_material, coplanar, lifts
from scenegraph.posing.items import Items
from scenegraph.posing.matrices import WorldMatrices
from scenegraph.posing.placements import Boxes, folded, mesh_boxes

_COLUMNS = ("section", "section.normal", "section.point", "section.capped", "section.painted", "section.color")
_DIGITS = 9  # of a plane that count, so that a plane which travels with its mesh is seen to be the same


class _Covered(NamedTuple):
    """A row for each node that draws, and each section over it: one of the node's items, and the row with the key."""

    item: Array
    holder: Array


class _Made(NamedTuple):
    """A piece of an item. Only a cap has a material of its own."""

    item: int
    mesh: Mesh
    material: MaterialInstance | None = None


class Sections:
    """Keeps its last result, and the pieces that the result is made of.

    The items of a node are cut together, since one solid may have a mesh for each of its materials.
    """

    def __init__(self, tree: Tree, matrices: WorldMatrices) -> None:
        self._tree, self._matrices = tree, matrices
        self._stamp: object = None
        self._result: tuple[object, Items] | None = None
        self._pieces: dict[Hashable, list[Piece]] = {}
        self._cap_materials: dict[Hashable, MaterialInstance] = {}
        self._solids: WeakKeyDictionary[Topology, tuple[list[Topology], list[Array]]] = WeakKeyDictionary()

    def cut(self, items: Items) -> Items:
        """`items` must be posed. The result is the same object for as long as it lists the same things."""
        stamp = items, items.revision, self._matrices.revision, [self._tree.versions[name] for name in _COLUMNS]
        if self._result is None or stamp != self._stamp:
            gone, crossings, planes = self._classify(items)
            made = list(self._slice(items, crossings, planes, gone))
            listed = items, gone.tobytes(), made, len(items.resized) and items.revision
            if self._result is None or self._result[0] != listed:
                self._result = listed, _with_pieces(items, gone, made)
            self._stamp = stamp
        return self._result[1]

    def _classify(self, items: Items) -> tuple[Array, _Covered, Array]:
        """By boxes: the items that are cut away, and the planes that may cross others, in their meshes' space."""
        tree, world = self._tree, self._matrices.world
        item, holder = tree.cached(_covered, ("section",), items)
        if len(item) == 0:
            return np.zeros(len(items), bool), _Covered(item, holder), np.zeros((0, 4))
        node, bodies = items.node[item], _bodies(tree, items)
        middles, halves = _body_boxes(items, bodies, bodies[item])
        placed = folded(world[..., node], None if items.scale is None else items.scale[..., item], None)
        holders, which = np.unique(holder, return_inverse=True)
        holder_from_world = np.linalg.pinv(world[:, :3, holders].transpose(2, 0, 1))[which]
        given = unit(tree.read("section.normal", holder))
        normals = unit(np.einsum("ni,nij->nj", given, holder_from_world))
        points = np.einsum("ijn,jn->in", world[:, :3, holder], tree["section.point"][:, holder]) + world[:, 3, holder]
        planes = np.einsum("ni,ijn->jn", normals, placed)
        planes[3] = (normals.T * (placed[:, 3] - points)).sum(0)
        middle, spread = (planes[:3] * middles).sum(0) + planes[3], (np.abs(planes[:3]) * halves).sum(0)
        slack = GAP * np.linalg.norm(planes[:3], axis=0) * halves.max(0)
        removed = np.zeros(bodies.max() + 1, bool)
        removed[bodies[item[middle - spread > slack]]] = True
        crossed = np.flatnonzero((middle + spread > slack) & ~removed[bodies[item]])

        capped = crossed[halves[:, crossed].all(0) & (tree.read("section.capped", holder[crossed]) != 0)]
        boxes = Boxes(np.einsum("ijn,jn->in", placed[:, :3], middles) + placed[:, 3], placed[:, :3] * halves)
        gap = GAP * np.abs(boxes.reach[..., capped]).max(initial=0)
        for at in (capped[index] for index in coplanar(normals[capped], points[:, capped].T, gap)):
            # Axes that turn with the node give the same answer in each frame, so its pieces can be kept.
            across = unit(world[:, :3, holder[at[0]]] @ plane_axes(given[at[0]])[0])
            planes[3, at] -= lifts(*boxes.extents(np.array([across, np.cross(normals[at[0]], across)]), at))
        planes = planes[:, crossed] / np.linalg.norm(planes[:3, crossed], axis=0)
        return removed[bodies], _Covered(item[crossed], holder[crossed]), planes.T

    def _slice(self, items: Items, crossings: _Covered, planes: Array, gone: Array) -> Iterator[_Made]:
        """Marks the items that the pieces replace as `gone`."""
        tree, bodies = self._tree, _bodies(self._tree, items)
        old_pieces, old_materials = self._pieces, self._cap_materials
        self._pieces, self._cap_materials = {}, {}
        members = np.flatnonzero(np.isin(bodies, bodies[crossings.item]))
        for index, at in zip(groups(bodies[members]), groups(bodies[crossings.item]), strict=True):
            sources, holders = members[index].tolist(), crossings.holder[at]
            meshes = [items.meshes[k] for k in items.mesh[sources]]
            painted = tree["section.painted"][holders] != 0
            caps = np.where(tree["section.capped"][holders] != 0, np.where(painted, "plain", "own"), "none").tolist()
            key = (*meshes, *(tuple(mesh.versions.values()) for mesh in meshes), *caps, _key(planes[at], meshes[0]))
            if (pieces := self._pieces.get(key, old_pieces.get(key))) is None:
                pieces = sliced(meshes, self._solids_of(meshes), planes[at], caps)
            self._pieces[key], gone[sources] = pieces, True
            for mesh, source, _, cap_of in pieces:
                item = sources[source]
                if mesh is meshes[source]:
                    gone[item] = False
                elif cap_of is None:
                    yield _Made(item, mesh)
                else:
                    color = tuple(tree["section.color"][:, holders[cap_of]].tolist()) if painted[cap_of] else None
                    paint = items.materials[items.material[item]], meshes[source], color
                    if paint not in self._cap_materials:
                        self._cap_materials[paint] = old_materials.get(paint) or cap_material(*paint)
                    yield _Made(item, mesh, self._cap_materials[paint])

    def _solids_of(self, meshes: list[Mesh]) -> list[Array]:
        first, *others = (mesh.topology for mesh in meshes)
        if first not in self._solids or self._solids[first][0] != others:
            self._solids[first] = others, solids_of(meshes)
        return self._solids[first][1]


def _bodies(tree: Tree, items: Items) -> Array:
    """A number that the items of a node share, unless each has a matrix of its own, as an arrow's shaft and head do."""
    return items.node + tree.count * items.part * (tree.read("shape_framed", items.node) != 0)


def _covered(tree: Tree, items: Items) -> _Covered:
    """Each node's nearest section comes first."""
    nearest = tree.inherited(tree["section"] != 0)
    item = np.unique(_bodies(tree, items), return_index=True)[1]
    holder, found = nearest[items.node[item]], []
    while len(item := item[holder != 0]):
        found.append((item, holder := holder[holder != 0]))
        holder = nearest[tree["parent"][holder]]
    return _Covered(*map(np.concatenate, zip(*found, (item, item), strict=True)))


def _body_boxes(items: Items, bodies: Array, wanted: Array) -> tuple[Array, Array]:
    """The middle and the half size of the box about all the meshes of each wanted body, as (3, wanted)."""
    origins, middles, halves = mesh_boxes(items.meshes)
    corners = np.full((6, bodies.max() + 1), -np.inf)
    for reached, of_mesh in zip(corners, [*(halves - origins - middles), *(halves + origins + middles)], strict=True):
        np.maximum.at(reached, bodies, of_mesh[items.mesh])
    low, high = -corners[:3, wanted], corners[3:, wanted]
    return (low + high) / 2, (high - low) / 2


def _key(planes: Array, mesh: Mesh) -> bytes:
    offsets = (planes[:, 3] + planes[:, :3] @ mesh.origin) / (float((mesh.box[1] - mesh.box[0]).max()) or 1)
    return (np.column_stack([planes[:, :3], offsets]).round(_DIGITS) + 0.0).tobytes()


def _with_pieces(items: Items, gone: Array, made: list[_Made]) -> Items:
    if not gone.any():
        return items
    kept = np.flatnonzero(~gone)
    source = np.r_[kept, np.array([each.item for each in made], np.intp)]
    used, mesh = np.unique(items.mesh[kept], return_inverse=True)
    meshes = {items.meshes[k]: number for number, k in enumerate(used.tolist())}
    mesh = np.r_[mesh, np.array([meshes.setdefault(each.mesh, len(meshes)) for each in made], np.intp)]
    materials = {instance: number for number, instance in enumerate(dict.fromkeys(items.materials))}
    material = np.array([materials[instance] for instance in items.materials], np.intp)[items.material[source]]
    for k, each in enumerate(made, len(kept)):
        if each.material is not None:
            material[k] = materials.setdefault(each.material, len(materials))
    places = np.cumsum(~gone) - 1
    deformed = [replace(each, item=int(places[each.item])) for each in items.deformed if not gone[each.item]]
    return replace(
        items.taken(source),
        mesh=mesh,
        meshes=list(meshes),
        material=material,
        materials=list(materials),
        deformed=deformed,
    )
