"""Sorts nodes into layers whose members cannot overlap in the picture, so that one drawing shows each of them whole."""

from itertools import product

import numpy as np

from scenegraph.arrays import Array, groups
from scenegraph.posing.view import View

_MOST_POINTS = 50_000  # over the copies of one mesh. With more, the corners of its box stand in for its vertices.
_CELLS = 128  # along each side of the picture
_SLACK = 2  # pixels


def picture_extents(view: View, items: Array) -> tuple[Array, Array]:
    """The least and the greatest (x, y) that each item may touch, as shares of the picture from its top left."""
    lens, snapshot, surfaces = view.lens, view.snapshot, view.snapshot.surfaces
    ends = np.empty((2, 2, len(items)))
    for members in groups(surfaces.mesh[items]):
        mesh, modelview = snapshot.meshes[surfaces.mesh[items[members[0]]]], view.eye.modelview[..., items[members]]
        points = mesh.used_positions
        if len(points) * len(members) > _MOST_POINTS:
            points = np.array(list(product(*(mesh.box - mesh.origin).T)))
        seen = modelview[:, :3].transpose(0, 2, 1) @ points.T + modelview[:, 3, :, None]
        distances = np.ones_like(seen[2]) if lens.orthographic else -seen[2]
        bounded = (distances > 1e-6 * np.abs(seen[:2]).max(0)).all(1) | lens.orthographic
        window = seen[:2] / np.where(bounded[:, None], distances, 1)
        ends[..., members] = np.where(bounded, window.min(2), -np.inf), np.where(bounded, window.max(2), np.inf)
    shares = (ends.transpose(0, 2, 1) - (lens.left, lens.top)) / (lens.right - lens.left, lens.bottom - lens.top)
    widths = np.array([max(each.line_width, each.point_size) for each in surfaces.materials])
    slack = (_SLACK + snapshot.pixel_ratio * widths[surfaces.material[items], None]) / view.camera.size
    return shares.min(0) - slack, shares.max(0) + slack


def disjoint_layers(view: View, nodes: Array) -> list[Array]:
    """The items of each layer. Each of the `nodes` that may show has all its items in one."""
    node_of = view.snapshot.surfaces.node
    items = np.flatnonzero(np.isin(node_of, nodes) & ((view.eye.farthest > -np.inf) | view.lens.distortion.bends))
    if len(items) == 0:
        return []
    low, high = ((_CELLS * side).clip(0, _CELLS - 1).astype(np.intp) for side in picture_extents(view, items))
    taken = np.zeros((_CELLS, _CELLS, 1), bool)
    layer_of = np.zeros(len(items), np.intp)
    for parts in groups(node_of[items]):
        (left, top), (right, bottom) = low[parts].min(0), high[parts].max(0) + 1
        busy = taken[top:bottom, left:right].any((0, 1))
        layer = layer_of[parts] = np.append(busy, False).argmin()
        if layer == taken.shape[2]:
            taken = np.concatenate([taken, np.zeros_like(taken)], 2)
        taken[top:bottom, left:right, layer] = True
    return [items[members] for members in groups(layer_of)]
