"""Lists what is visible: an item for each mesh of each node, deformed as its skin and morph targets say."""

from dataclasses import dataclass, field, replace

import numpy as np

from scenegraph.arrays import Array
from scenegraph.assets.deformation import deform
from scenegraph.assets.model import Part
from scenegraph.geometry.mesh import Mesh
from scenegraph.graph.contents import MaterialInstance, Shape
from scenegraph.graph.table import Rows
from scenegraph.graph.tree import Tree
from scenegraph.posing.matrices import square
from scenegraph.posing.placements import folded, gather
from scenegraph.problems import SceneError

_COLUMNS = ("shape", "shape_scale", "material", "adjust", "visible")


@dataclass(frozen=True, eq=False)
class Deformed:
    """An item that a skin, morph targets or `set_vertices` move. It has its own mesh, with the topology of `part`."""

    item: int
    shape: Shape
    part: Part


@dataclass(eq=False)
class Items:
    """`owner` is the node whose `material` an item takes. `scale` (3, items) sizes a shape, but not its children."""

    node: Array
    mesh: Array
    meshes: list[Mesh]
    scale: Array | None
    owner: Array
    material: Array
    materials: list[MaterialInstance]
    deformed: list[Deformed]
    adjuster: Array  # the node whose `adjust` an item takes, or 0
    revision: int = 0  # counts up when the vertices of a deformed item move
    _poses: dict[int, object] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.node)

    def matrices(self, world: Array, at: Rows, origins: Array) -> Array:
        """World from `positions` for some items, given the (3, items) `origins` of their meshes."""
        return folded(gather(world, self.node[at]), None if self.scale is None else gather(self.scale, at), origins)

    def posed_meshes(self, tree: Tree, world: Array) -> list[Mesh]:
        """`meshes`, with the vertices of those that deform brought up to date."""
        for deformed in self.deformed:
            row, column = self.node[deformed.item], deformed.shape.morph_column
            weights = None if column is None else tree[column][:, row]
            joints = joint_matrices(tree, world, row, deformed.shape)
            state = (
                [array.tobytes() for array in (weights, joints) if array is not None],
                deformed.part.mesh.versions["positions"],
            )
            if self._poses.get(deformed.item) != state:
                if not deformed.shape.movable:
                    self.meshes[self.mesh[deformed.item]].update(**deform(deformed.part, weights, joints))
                self._poses[deformed.item] = state
                self.revision += 1
        return self.meshes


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
    return tree.cached(_list_items, _COLUMNS)


def _list_items(tree: Tree) -> Items:
    rows = tree.rows_with("shape")
    rows = rows[shown_rows(tree)[rows]]
    owners = tree.inherited(tree["material#"] != 0)[rows]
    instances, instance_of = tree.things("material", owners)
    keeps_own = tree["level"][owners] < tree.read("shape_level", rows)
    meshes: list[Mesh] = []
    numbers: dict[Mesh, int] = {}
    deformed: list[Deformed] = []
    none = np.zeros(0, np.intp)
    places, mesh_of, instance_numbers, count = [none], [none], [none], 0
    for shape, index in tree.grouped("shape", rows):
        for part, own_instance in zip(shape.parts, shape.materials, strict=True):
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
            instance_numbers.append(instance_of[index])
            if own_instance is not None:
                instance_numbers[-1] = np.where(keeps_own[index], len(instances), instance_of[index])
                instances.append(own_instance)
            places.append(index)
            count += len(index)
    index = np.concatenate(places)
    scale = tree["shape_scale"][:, rows[index]] if tree.has("shape_scale") else None
    material, adjusters = np.concatenate(instance_numbers), np.zeros(len(index), np.intp)
    if tree.has("adjust"):
        holders = tree.inherited(tree["adjust#"] != 0)[rows]
        adjusters = np.where(keeps_own & (tree["level"][holders] == tree.read("shape_level", rows)), holders, 0)[index]
        _adjust(tree, adjusters, material, instances)
    return Items(
        rows[index], np.concatenate(mesh_of), meshes, scale, owners[index], material, instances, deformed, adjusters
    )


def _adjust(tree: Tree, adjusters: Array, material: Array, instances: list[MaterialInstance]) -> None:
    """Gives each item that has an adjuster a new material, at the end of `instances`."""
    chosen = np.flatnonzero(adjusters)
    for adjustment, index in tree.grouped("adjust", adjusters[chosen]):
        bases, which = np.unique(material[chosen[index]], return_inverse=True)
        material[chosen[index]] = len(instances) + which
        instances += [adjustment.over(instances[base]) for base in bases]
