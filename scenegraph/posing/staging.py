"""Tells a scene's subject from the floor that it stands on, and lays an endless ground under both."""

from dataclasses import replace

import numpy as np

from scenegraph.arrays import Array
from scenegraph.assets.material import Material
from scenegraph.geometry.mesh import Mesh
from scenegraph.geometry.transforms import turn_up
from scenegraph.graph.contents import MaterialInstance
from scenegraph.posing.items import Items
from scenegraph.posing.placements import Boxes, mesh_boxes

_GROUND = MaterialInstance.of(Material("shadow", (0.0, 0.0, 0.0), double_sided=False))
_GROUND_REACH = 20  # times the scene's size: past the shadows of all but a setting sun
_SQUARE = np.array([[-1.0, 0, -1], [-1, 0, 1], [1, 0, 1], [1, 0, -1]])


def item_boxes(world: Array, items: Items, meshes: list[Mesh]) -> tuple[Array, Array]:
    """The low and the high corner of a box about each item, as (3, items)."""
    origins, middles, halves = mesh_boxes(meshes)[..., items.mesh]
    matrices = items.matrices(world, slice(None), origins)
    centre = np.einsum("ijn,jn->in", matrices[:, :3], middles) + matrices[:, 3]
    return Boxes(centre, matrices[:, :3] * halves).extents(np.eye(3))


def wide_floors(low: Array, high: Array, up: str) -> Array:
    """Which items are thin, lie under the others, and are much wider than those together."""
    axis, sizes = "xyz".index(up), high - low
    widths = np.delete(sizes, axis, 0).min(0)
    thin = (sizes[axis] < 0.06 * widths) & (widths > 0.5 * widths.max(initial=0))
    if thin.all():
        return ~thin
    least, most = low[:, ~thin].min(1), high[:, ~thin].max(1)
    return thin & (widths > 2 * np.delete(most - least, axis).max()) & (high[axis] < (least + most)[axis] / 2)


def ground_under(box: Array, up: str) -> tuple[Mesh, MaterialInstance]:
    """A `shadow` surface under the (2, 3) `box`."""
    axis, size = "xyz".index(up), float(np.linalg.norm(box[1] - box[0])) or 1.0
    centre = box.mean(0)
    centre[axis] = box[0, axis] - 2e-4 * size  # so that a floor of the scene's own shows
    square = Mesh.of(_GROUND_REACH * size * _SQUARE @ turn_up("y", up).T, np.array([[0, 1, 2], [0, 2, 3]]))
    return replace(square, origin=centre), _GROUND
