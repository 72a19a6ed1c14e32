"""How a scene will have moved by its next frame, which is what flow shows."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from scenegraph.arrays import Array
from scenegraph.assets.deformation import deform
from scenegraph.graph.tree import Tree
from scenegraph.posing.items import Items, joint_matrices


@dataclass(frozen=True, eq=False)
class NextPose:
    """Copies of the nodes' (3, 4) world matrices and of the columns of morph weights."""

    world: Array
    morphs: dict[str, Array]
    time: float

    @classmethod
    def of(cls, tree: Tree, world: Array, time: float) -> Self:
        return cls(world.copy(), {name: tree[name].copy() for name in tree.names_under("morph.")}, time)

    def set_shifts(self, tree: Tree, items: Items) -> None:
        """Tells each mesh that deforms, which must be posed, how far its vertices will go."""
        ends = {mesh: motion.streams(self.time).get("positions") for mesh, motion in items.motions.items()}
        for each in items.deformed:
            if each.part.deformation is None:
                continue
            row, column, mesh = items.node[each.item], each.shape.morph_column, items.meshes[items.mesh[each.item]]
            weights = None if column is None else self.morphs[column][:, row]
            ends[mesh] = deform(each.part, weights, joint_matrices(tree, self.world, row, each.shape))["positions"]
        for mesh, later in ends.items():
            if later is None:
                continue
            shifts = later - mesh.positions
            if mesh.shifts is None or not np.array_equal(shifts, mesh.shifts):
                mesh.update(shifts=shifts)
                items.revision += 1
