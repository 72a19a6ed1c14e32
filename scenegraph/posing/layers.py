"""Sorts nodes into layers whose members cannot overlap in the picture, so that one drawing shows each of them whole."""

from itertools import product

import numpy as np

from scenegraph.arrays import Array, groups
from scenegraph.posing.view import View

_CORNERS = np.array(list(product((-1.0, 1.0), repeat=3)))
_CELLS = 128  # along each side of the picture
_SLACK = 2  # pixels


def picture_extents(view: View, items: Array) -> tuple[Array, Array]:
    """The least and the greatest (x, y) that each item may touch, as shares of the picture from its top left."""
    eye, lens, snapshot = view.eye, view.lens, view.snapshot
    reach = eye.modelview[:, :3, items] * snapshot.placements.halves[:, items]
    corners = eye.centre.T[items, None] + np.einsum("ijn,cj->nci", reach, _CORNERS)
    distances = np.ones_like(corners[..., 2:]) if lens.orthographic else -corners[..., 2:]
    window = corners[..., :2] / np.maximum(distances, 1e-30)
    shares = (window - (lens.left, lens.top)) / (lens.right - lens.left, lens.bottom - lens.top)
    surfaces = snapshot.surfaces
    widths = np.array([max(each.line_width, each.point_size) for each in surfaces.materials])
    slack = (_SLACK + snapshot.pixel_ratio * widths[surfaces.material[items], None]) / view.camera.size
    unbounded = (distances <= 0).any(1) & (distances > 0).any(1)
    return np.where(unbounded, -np.inf, shares.min(1) - slack), np.where(unbounded, np.inf, shares.max(1) + slack)


def disjoint_layers(view: View, nodes: Array) -> list[Array]:
    """The items of each layer. All that are in view of the given `nodes` stand in one."""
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
