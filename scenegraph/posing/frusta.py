"""Fits each `frustum` mesh to its camera."""

from dataclasses import dataclass

import numpy as np

from scenegraph.arrays import Array
from scenegraph.geometry.transforms import UP_VECTORS, affine, facing
from scenegraph.graph.references import find_nearest
from scenegraph.graph.tree import Tree
from scenegraph.posing.cameras import shot_through
from scenegraph.posing.matrices import square
from scenegraph.problems import Fault, error_at


@dataclass(frozen=True)
class _Frusta:
    """`eye` is each camera's pose in its node's frame, and `window` its left, right, bottom and top."""

    rows: Array
    cameras: Array
    eye: Array
    window: Array
    orthographic: Array


def frusta_of(tree: Tree, time: float) -> _Frusta:
    lenses = tuple(tree.versions[name] for name in tree.names_under("camera.") if not name.endswith("#"))
    return tree.cached(_list_frusta, ("shape_camera", "camera"), lenses, time if _lenses_move(tree) else 0)


def _lenses_move(tree: Tree) -> bool:
    return bool(tree.driven(*tree.names_under("camera.")).any())


def _list_frusta(tree: Tree, _: object, time: float) -> _Frusta:
    rows = tree.rows_with("shape_camera")
    cameras, shots = np.zeros(len(rows), np.intp), {}
    for frustum, index in tree.grouped("shape_camera", rows):
        try:
            cameras[index] = find_nearest(tree, frustum.reference, rows[index])
            if not tree.read("camera#", cameras[index]).all():
                raise Fault(f"the node '{frustum.reference}' has no camera.")
        except Fault as fault:
            raise error_at(frustum.location, f"in 'camera': {fault}") from None
        for k in index.tolist():
            own_signs = np.eye(3, 4) * np.where(tree.read("scale", cameras[[k]]).T < 0, -1, 1)
            size = None if "size" in tree["camera"][cameras[k]].given else frustum.size
            shots[k] = shot_through(tree, int(cameras[k]), own_signs, size, time)
    lenses = [shots[k].lens for k in range(len(rows))]
    return _Frusta(
        rows,
        cameras,
        np.array([shots[k].pose for k in range(len(rows))]).reshape(-1, 4, 4),
        np.array([(lens.left, lens.right, lens.bottom, lens.top) for lens in lenses]).reshape(-1, 4),
        np.array([lens.orthographic for lens in lenses], bool),
    )


def frustum_frames(tree: Tree, nodes: Array, parts: Array, world: Array, time: float) -> Array:
    """(3, 4, items). A frustum's parts are a pyramid and a box, and the one that does not suit gets zeros."""
    frusta = frusta_of(tree, time)
    depth, (left, right, bottom, top) = tree.read("shape_depth", frusta.rows), frusta.window.T
    spread, unit_to_eye = np.where(frusta.orthographic, 1, depth), np.tile(np.eye(4), (len(depth), 1, 1))
    unit_to_eye[:, [0, 1, 2], [0, 1, 2]] = np.array([spread * (right - left) / 2, spread * (top - bottom) / 2, depth]).T
    middle = np.column_stack([left + right, bottom + top]) / 2
    unit_to_eye[:, :2, 2] = -middle * (depth * ~frusta.orthographic)[:, None]
    unit_to_eye[:, :2, 3] = middle * frusta.orthographic[:, None]
    placed, own = square(world[..., frusta.cameras]), square(world[..., frusta.rows])
    axes = placed[:, :3, :3] * np.where(tree.read("scale", frusta.cameras) < 0, -1, 1)[:, None]
    poses = affine(facing(axes[..., 2], axes[..., 1], UP_VECTORS["y"]), placed[:, :3, 3] - own[:, :3, 3])
    frames = np.linalg.pinv(own[:, :3, :3]) @ (poses @ frusta.eye @ unit_to_eye)[:, :3]
    which = np.searchsorted(frusta.rows, nodes)
    return frames[which].transpose(1, 2, 0) * (parts == frusta.orthographic[which])
