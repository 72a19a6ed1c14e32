"""What is shown of the selected node: its outline, its axes, its place in the file and its matrices."""

from typing import Any

import numpy as np
from PIL import Image, ImageFilter

from scenegraph.api.inspection import holdings
from scenegraph.api.nodes import node_at
from scenegraph.api.state import SceneState
from scenegraph.arrays import Array, unit
from scenegraph.geometry.projection import Camera
from scenegraph.graph.tree import Tree
from scenegraph.posing.bounds import AXES, box_from, reach
from scenegraph.posing.evaluator import Evaluator

_OUTLINE_COLOR = (0, 190, 255, 255)
_OUTLINE_SHARE = 1 / 450  # of the picture's height
_AXIS_SHARE = 0.13


def _members(tree: Tree, row: int) -> Array:
    """For each row, whether it is this node or below it."""
    return tree.inherited(np.arange(tree.count) == row) == row


def subtree_bounds(evaluator: Evaluator, row: int, time: float) -> Array:
    """The box of what a node and its descendants show, or else its own position."""
    world, items, meshes = evaluator.posed(time)
    inside = _members(evaluator.tree, row)[items.node]
    if not inside.any():
        return np.tile(world[:, 3, row], (2, 1))
    return box_from(reach(world, items.taken(np.flatnonzero(inside)), meshes, AXES))


def outlined(pixels: Array, ids: Array, tree: Tree, row: int) -> Array:
    mask = Image.fromarray(_members(tree, row)[ids]).convert("L")
    if (box := mask.getbbox()) is None:
        return pixels
    radius = max(mask.height * _OUTLINE_SHARE, 0.8)
    margin = int(3 * radius) + 1
    left, top = max(box[0] - margin, 0), max(box[1] - margin, 0)
    mask = mask.crop((left, top, min(box[2] + margin, mask.width), min(box[3] + margin, mask.height)))
    # A band of the blurred mask, so that the line has none of the ids' stair steps.
    band = [round(255 * min(max(min((level - 10) / 35, (190 - level) / 70), 0), 1)) for level in range(256)]
    picture = Image.fromarray(pixels).copy()
    picture.paste(_OUTLINE_COLOR, (left, top), mask.filter(ImageFilter.GaussianBlur(radius)).point(band))
    return np.asarray(picture)


def describe_selection(state: SceneState, row: int, camera: Camera, time: float) -> dict[str, Any]:
    node = node_at(state, row)
    modelview = node.modelview_matrix(time, camera)
    matrices = {
        "local": node.local_matrix(time),
        "world": node.world_matrix(time),
        "modelview": modelview,
        "normal": node.normal_matrix(time, camera),
    }
    return {
        "path": node.path,
        "place": _place(state.tree, row),
        "holds": holdings(state.tree, row),
        "matrices": {name: np.nan_to_num(matrix).tolist() for name, matrix in matrices.items()},
        "axes": _axes(modelview, camera.projection_matrix),
    }


def _place(tree: Tree, row: int) -> str:
    """A model's part has no line of its own, and takes that of the node which holds the model."""
    while row:
        origin = tree.read("origin", slice(row, row + 1))[0]
        if origin and (place := origin.spec.place()):
            return str(place._replace(column=None))
        row = tree["parent"][row]
    return ""


def _axes(modelview: Array, projection: Array) -> list[list[float]] | None:
    """The origin and the tips of X, Y and Z, as shares of the picture from its top left. None if behind the eye."""
    origin = modelview[:, 3]
    length = 2 * _AXIS_SHARE * (projection[3] @ origin) / abs(projection[1, 1])
    tips = origin + length * unit(modelview[:, :3].T)
    clip = np.vstack([origin, tips]) @ projection.T
    if not (np.isfinite(clip).all() and (clip[:, 3] > 0).all()):
        return None
    return (clip[:, :2] / clip[:, 3:] * (0.5, -0.5) + 0.5).tolist()
