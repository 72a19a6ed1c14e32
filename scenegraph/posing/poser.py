"""Poses a tree at a time: its world matrices, and the meshes that it then draws."""

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

from scenegraph.arrays import Array
from scenegraph.geometry.mesh import Mesh
from scenegraph.graph.tree import Tree
from scenegraph.posing.items import Items, items_of
from scenegraph.posing.matrices import WorldMatrices
from scenegraph.posing.motion import NextPose

if TYPE_CHECKING:
    from scenegraph.posing.color_mapping import ColorMapper
    from scenegraph.posing.sections import Sections


class Poser:
    """Colour maps hold still for the file's own `duration`, or for that of the last sequence, `asked`, if longer."""

    def __init__(self, tree: Tree, duration: Callable[[], float]) -> None:
        self.tree, self.duration, self.asked = tree, duration, 0.0
        self.matrices = WorldMatrices(tree)

    def next_pose(self, time: float) -> NextPose:
        return NextPose.of(self.tree, self.matrices.pose(time), time)

    def posed(self, time: float, later: NextPose | None = None) -> tuple[Array, Items, list[Mesh]]:
        world = self.matrices.pose(time)
        items = items_of(self.tree)
        items.pose(self.tree, world, time)
        if later is not None:
            later.set_shifts(self.tree, items)
        if items.has_values:
            items = self._colors.mapped(items, self.span)
        if self.tree.has("section"):
            items = self._sections.cut(items)
        return world, items, items.meshes

    @property
    def span(self) -> float:
        return max(self.duration(), self.asked) if self.tree.moves else 0

    @cached_property
    def _colors(self) -> "ColorMapper":
        from scenegraph.posing.color_mapping import ColorMapper

        return ColorMapper(self.tree)

    @cached_property
    def _sections(self) -> "Sections":
        from scenegraph.posing.sections import Sections

        return Sections(self.tree, self.matrices)
