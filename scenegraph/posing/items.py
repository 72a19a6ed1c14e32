"""Lists what is visible: an item for each mesh of each node, deformed as its skin and morph targets say."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from scenegraph.arrays import Array
from scenegraph.assets.deformation import deform
from scenegraph.assets.model import Part
from scenegraph.geometry.mesh import Mesh
from scenegraph.graph.contents import MaterialInstance, Motion, Shape
from scenegraph.graph.table import Rows
from scenegraph.graph.tree import Tree
from scenegraph.posing.matrices import square
from scenegraph.posing.placements import folded, gather
from scenegraph.posing.sizing import Sizing
from scenegraph.problems import SceneError

_COLUMNS = ("shape", "material", "adjust", "visible")
_PER_ITEM = ("node", "mesh", "owner", "material", "adjuster", "part")


@dataclass(frozen=True, eq=False)
class Deformed:
    """An item that a skin, morph targets, time or `set_vertices` move. Its mesh has the topology of `part`."""

    item: int
    shape: Shape
    part: Part


@dataclass(eq=False)
class Items:
    """`owner` is the node whose `material` an item takes.

    `scale` sizes a shape, but not its children: see `Sizing`. Its last axis is the items.
    """

    node: Array
    mesh: Array
    meshes: list[Mesh]
    scale: Array | None
    owner: Array
    material: Array
    materials: list[MaterialInstance]
    deformed: list[Deformed]
    adjuster: Array  # the node whose `adjust` an item takes, or 0
    part: Array  # which of its shape's parts an item is
    sizing: Sizing | None = None  # only of the items as they are first listed
    resized: Array = field(default_factory=lambda: np.zeros(0, np.intp))  # the items whose `scale` may change
    motions: dict[Mesh, Motion] = field(default_factory=dict)
    revision: int = 0  # counts up when the vertices of a deformed item move, or a `scale` changes
    _time: float | None = None
    _poses: dict[int, object] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.node)

    def matrices(self, world: Array, at: Rows, origins: Array) -> Array:
        """World from `positions` for some items, given the (3, items) `origins` of their meshes."""
        return folded(gather(world, self.node[at]), None if self.scale is None else gather(self.scale, at), origins)

    @cached_property
    def has_values(self) -> bool:
        return any(mesh.values is not None for mesh in self.meshes)

    def taken(self, source: Array) -> Self:
        """Some of the items, in a new order, with the same lists of meshes and materials. None counts as deformed."""
        arrays: dict[str, Any] = {name: getattr(self, name)[source] for name in _PER_ITEM}
        scale = None if self.scale is None else self.scale[..., source]
        resized = np.flatnonzero(np.isin(source, self.resized))
        return replace(self, **arrays, scale=scale, deformed=[], sizing=None, resized=resized)

    def extended(self, extras: Sequence[tuple[Mesh, MaterialInstance]]) -> Self:
        """With more items, on the root."""
        count, (meshes, materials) = len(extras), zip(*extras, strict=True)
        arrays: dict[str, Any] = {name: np.pad(getattr(self, name), (0, count)) for name in _PER_ITEM}
        arrays["mesh"][len(self) :] = len(self.meshes) + np.arange(count)
        arrays["material"][len(self) :] = len(self.materials) + np.arange(count)
        if self.scale is not None:
            unscaled = np.ones(3) if self.scale.ndim == 2 else np.eye(3, 4)
            arrays["scale"] = np.concatenate([self.scale, unscaled[..., None].repeat(count, -1)], -1)
        moving = [(len(self) + k, Part(mesh)) for k, mesh in enumerate(meshes) if mesh.dynamic]
        return replace(
            self,
            **arrays,
            meshes=[*self.meshes, *meshes],
            materials=[*self.materials, *materials],
            deformed=self.deformed + [Deformed(item, Shape((part,)), part) for item, part in moving],
            sizing=None,
        )

    def pose(self, tree: Tree, world: Array, time: float) -> None:
        """Brings `scale`, and the vertices of the meshes that deform, up to date."""
        if self.sizing is not None and self.sizing.update(tree, world, time):
            self.revision += 1
        if self.motions and time != self._time:
            self._time = None
            for mesh, motion in self.motions.items():
                mesh.update(**motion.streams(time))
            self._time, self.revision = time, self.revision + 1
        for deformed in self.deformed:
            if deformed.part.deformation is None and deformed.shape.motions:
                continue
            row, column = self.node[deformed.item], deformed.shape.morph_column
            weights = None if column is None else tree[column][:, row]
            joints = joint_matrices(tree, world, row, deformed.shape)
            state = (
                [array.tobytes() for array in (weights, joints) if array is not None],
                deformed.part.mesh.versions["positions"],
            )
            if self._poses.get(deformed.item) != state:
                if deformed.part.deformation is not None:
                    self.meshes[self.mesh[deformed.item]].update(**deform(deformed.part, weights, joints))
                self._poses[deformed.item] = state
                self.revision += 1


def joint_matrices(tree: Tree, world: Array, row: int, shape: Shape) -> Array | None:
    if shape.rig is None:
        return None
    joints = tree.rows_of(shape.rig.joint_keys[tree["model_slot"][row]])
    if (joints < 0).any():
        raise SceneError(f"a joint of the skin of '{tree.paths[row]}' was removed. Remove the skinned part as well.")
    own, matrices = square(world[..., row]), square(world[..., joints])
    matrices[:, :3, 3] -= own[:3, 3]
    own[:3, 3] = 0
    return np.linalg.pinv(own) @ matrices @ shape.rig.skin.inverse_binds


def shown_rows(tree: Tree) -> Array:
    """For each row, whether it and all its ancestors are visible."""
    return tree.cached(_find_shown, ("visible",))


def _find_shown(tree: Tree) -> Array:
    return tree.inherited(tree["visible"] == 0) == 0 if tree.has("visible") else np.ones(tree.count, bool)


def items_of(tree: Tree) -> Items:
    return tree.cached(_list_shown, _COLUMNS)


def _list_shown(tree: Tree) -> Items:
    rows = tree.rows_with("shape")
    return list_items(tree, rows[shown_rows(tree)[rows]])


def list_items(tree: Tree, rows: Array) -> Items:
    """Of some rows that have a shape. They are yet to be posed."""
    owners = tree.inherited(tree["material#"] != 0)[rows]
    instances, instance_of = tree.things("material", owners)
    keeps_own = tree["level"][owners] < tree.read("shape_level", rows)
    meshes: list[Mesh] = []
    numbers: dict[Mesh, int] = {}
    deformed: list[Deformed] = []
    none = np.zeros(0, np.intp)
    motions: dict[Mesh, Motion] = {}
    places, parts, mesh_of, instance_numbers, count = [none], [0], [none], [none], 0
    for shape, index in tree.grouped("shape", rows):
        for number, (part, own_instance) in enumerate(zip(shape.parts, shape.materials, strict=True)):
            if len(part.mesh.indices) == 0:
                continue
            if part.deformation is not None:
                deformed += [Deformed(count + k, shape, part) for k in range(len(index))]
                mesh_of.append(len(meshes) + np.arange(len(index)))
                meshes += [replace(part.mesh) for _ in index]
            else:
                if shape.movable:
                    deformed += [Deformed(count + k, shape, part) for k in range(len(index))]
                if numbers.setdefault(part.mesh, len(meshes)) == len(meshes):
                    meshes.append(part.mesh)
                mesh_of.append(np.full(len(index), numbers[part.mesh]))
            if shape.motions:
                own = [part.mesh] if part.deformation is None else meshes[-len(index) :]
                motions |= dict.fromkeys(own, shape.motions[number])
            parts.append(number)
            instance_numbers.append(instance_of[index])
            if own_instance is not None:
                instance_numbers[-1] = np.where(keeps_own[index], len(instances), instance_of[index])
                instances.append(own_instance)
            places.append(index)
            count += len(index)
    index = np.concatenate(places)
    material, adjusters = np.concatenate(instance_numbers), np.zeros(len(index), np.intp)
    if tree.has("adjust"):
        holders = tree.inherited(tree["adjust#"] != 0)[rows]
        adjusters = np.where(keeps_own & (tree["level"][holders] == tree.read("shape_level", rows)), holders, 0)[index]
        _adjust(tree, adjusters, material, instances)
    node, part_of = rows[index], np.repeat(parts, list(map(len, places)))
    items = Items(
        node, np.concatenate(mesh_of), meshes, None, owners[index], material, instances, deformed, adjusters, part_of
    )
    items.motions = motions
    if tree.has("shape_scale") or tree.has("shape_framed"):
        items.sizing = Sizing(tree, node, part_of)
        items.scale, items.resized = items.sizing.scale, items.sizing.moving
    return items


def _adjust(tree: Tree, adjusters: Array, material: Array, instances: list[MaterialInstance]) -> None:
    """Gives each item that has an adjuster a new material, at the end of `instances`."""
    chosen = np.flatnonzero(adjusters)
    for adjustment, index in tree.grouped("adjust", adjusters[chosen]):
        bases, which = np.unique(material[chosen[index]], return_inverse=True)
        material[chosen[index]] = len(instances) + which
        instances += [adjustment.over(instances[base]) for base in bases]
