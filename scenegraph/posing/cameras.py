"""Picks a scene's camera node, and works out what it looks through."""

from dataclasses import dataclass

import numpy as np

from scenegraph.arrays import Array
from scenegraph.geometry.projection import OPENCV_FROM_EYE, Lens
from scenegraph.geometry.transforms import UP_VECTORS, affine, facing, nearest_rotation
from scenegraph.graph.lenses import camera_fault, lens_of
from scenegraph.graph.references import explain, find_all
from scenegraph.graph.settings import Settings
from scenegraph.graph.tree import Tree
from scenegraph.hints import listing
from scenegraph.posing.framing import NAMED_VIEWS
from scenegraph.problems import SceneError, error_at

DEFAULT_SIZE = (800, 600)


@dataclass(frozen=True)
class Shot:
    """`lens` has only the clip planes that the scene gives. `row` is the camera's node, or 0."""

    pose: Array
    lens: Lens
    size: tuple[int, int]
    row: int = 0


def camera_rows(tree: Tree, imported: bool = True) -> Array:
    """In file order."""
    return tree.cached(_list_cameras, ("camera",))[imported]


def _list_cameras(tree: Tree) -> tuple[Array, Array]:
    """The scene's own, and all."""
    rows = tree.in_file_order(tree.rows_with("camera"))
    kinds, which = tree.things("camera", rows)
    return rows[np.array([not kind.imported for kind in kinds], bool)[which]], rows


def camera_row(tree: Tree, settings: Settings) -> int:
    """The camera node that the settings pick, or 0 if the scene has none."""
    if settings.camera is None:
        return int(next(iter(camera_rows(tree, imported=False)), 0))
    matches = find_all(tree, settings.camera)
    cameras = matches[tree.read("camera#", matches) != 0]
    if len(cameras) == 1:
        return int(cameras[0])
    if len(cameras):
        raise error_at(settings.camera_location, explain(tree, settings.camera, cameras))
    known = listing(tree.paths[row] for row in camera_rows(tree)[:100])
    fault = (
        f"the node '{settings.camera}' has no camera." if len(matches) else f"no camera matches '{settings.camera}'."
    )
    hint = f"The cameras are: {known}." if known else "The scene has no camera."
    if settings.camera.lower() in NAMED_VIEWS:
        hint += f" For the view from that side, use 'view: {settings.camera.lower()}'."
    raise error_at(settings.camera_location, f"{fault} {hint}")


def shot_through(tree: Tree, row: int, matrix: Array, size: tuple[int, int] | None, time: float) -> Shot:
    kind = tree["camera"][row]
    if message := camera_fault(tree, kind, np.array([row])):
        raise error_at(kind.location, f"at time {time:g}, {message}")
    if size is None and "size" in kind.given:
        width, height = tree["camera.size"][:, row]
        size = int(width), int(height)
    pose = _without_scale(matrix, tree.read("scale", slice(row, row + 1))[0], UP_VECTORS[tree.up])
    if "extrinsics" in kind.given:
        extrinsics = tree["camera.extrinsics"][..., row]
        turn = nearest_rotation(extrinsics[:3, :3]).T
        pose = pose @ affine(turn, -turn @ extrinsics[:3, 3]) @ OPENCV_FROM_EYE
    size = size or default_size(kind.aspect)
    return Shot(pose, lens_of(tree, row, size), size, row)


def default_size(aspect: float | None) -> tuple[int, int]:
    """The largest picture of that shape within the default size."""
    width, height = DEFAULT_SIZE
    if aspect is None:
        return width, height
    return max(min(width, round(height * aspect)), 1), max(min(height, round(width / aspect)), 1)


def _without_scale(matrix: Array, own_scale: Array, world_up: Array) -> Array:
    """Keeps where the node's Z points, and its Y as nearly as that allows. A mirror does not turn it upside down."""
    if not np.isfinite(matrix).all():
        raise SceneError("the camera is too far away: its transforms multiply to an endless number.")
    axes = matrix[:, :3] * np.where(own_scale < 0, -1, 1)
    back = axes[:, 2] if axes[:, 2].any() else nearest_rotation(axes)[:, 2]
    upside_down = axes[:, 1] @ world_up < 0 and np.linalg.det(axes) < 0
    return affine(facing(back, -axes[:, 1] if upside_down else axes[:, 1], UP_VECTORS["y"]), matrix[:, 3])
