"""Poses a tree at a time: its world matrices, and the meshes that it then draws."""

from functools import cached_property
from typing import TYPE_CHECKING

from scenegraph.arrays import Array
from scenegraph.geometry.mesh import Mesh
from scenegraph.graph.tree import Tree
from scenegraph.posing.items import Items, items_of
from scenegraph.posing.matrices import WorldMatrices
from scenegraph.posing.motion import NextPose

if TYPE_CHECKING:
    from scenegraph.posing.sections import Sections


class Poser:
    def __init__(self, tree: Tree) -> None:
        self.tree = tree
        self.matrices = WorldMatrices(tree)

    def next_pose(self, time: float) -> NextPose:
        return NextPose.of(self.tree, self.matrices.pose(time))

    def posed(self, time: float, later: NextPose | None = None) -> tuple[Array, Items, list[Mesh]]:
        world = self.matrices.pose(time)
        items = items_of(self.tree)
        items.posed_meshes(self.tree, world)
        if later is not None:
            later.set_shifts(self.tree, items)
        if self.tree.has("section"):
            items = self._sections.cut(items)
        return world, items, items.meshes

    @cached_property
    def _sections(self) -> "Sections":
        from scenegraph.posing.sections import Sections

        return Sections(self.tree, self.matrices)
