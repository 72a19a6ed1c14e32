"""Makes a lens from a camera node's columns."""

from math import radians, tan

import numpy as np

from scenegraph.arrays import Array
from scenegraph.geometry.distortion import Distortion
from scenegraph.geometry.projection import Lens
from scenegraph.graph.contents import CameraKind
from scenegraph.graph.tree import Tree

_DISTORTIONS = {"distortion4", "distortion5", "distortion8"}
_FOLDS = (
    "this lens folds over inside the picture, so no ray reaches the corners. Check 'distortion' and the focal "
    "length, calibrate with points nearer the corners, or crop the picture with 'size', 'cx' and 'cy'."
)


def camera_fault(tree: Tree, kind: CameraKind, rows: Array) -> str | None:
    """What is wrong between the keys of some cameras, if anything."""

    def values(name: str) -> Array:
        return tree.read(f"camera.{name}", rows)

    if {"near", "far"} <= kind.given and (crossed := values("near") >= values("far")).any():
        return f"'near' ({values('near')[crossed][0]:g}) must be less than 'far' ({values('far')[crossed][0]:g})."
    for low, high in (("left", "right"), ("bottom", "top")):
        if low in kind.given and (values(low) == values(high)).any():
            return f"'{low}' and '{high}' must differ."
    if "K" in kind.given:
        entries = values("K").reshape(-1, 9)
        if np.abs(entries[:, [1, 3, 6, 7, 8]] - [0, 0, 0, 0, 1]).max() > 1e-6 or entries[:, [0, 4]].min() <= 0:
            return "'K' must be [[fx, 0, cx], [0, fy, cy], [0, 0, 1]], with no skew, and with fx and fy above 0."
    if "extrinsics" in kind.given:
        turns = values("extrinsics")[:, :3, :3]
        if np.abs(turns @ turns.swapaxes(1, 2) - np.eye(3)).max() > 0.02 or np.linalg.det(turns).min() < 0:
            return "'extrinsics' must be a rotation and a translation, with no scale or mirror."
    if kind.fisheye or kind.given & _DISTORTIONS:
        from scenegraph.geometry.lens_faces import folds_over

        if any(folds_over(lens_of(tree, row, (1, 1))) for row in rows.tolist()):
            return _FOLDS
    return None


def lens_of(tree: Tree, row: int, size: tuple[int, int]) -> Lens:
    kind: CameraKind = tree["camera"][row]
    given = {name: tree[f"camera.{name}"][..., row].tolist() for name in kind.given}
    if "K" in given:
        (given["fx"], _, given["cx"]), (_, given["fy"], given["cy"]), _ = given["K"]
    if kind.type == "intrinsics":
        (width, height), fx, fy, cx, cy = given["size"], given["fx"], given["fy"], given["cx"] + 0.5, given["cy"] + 0.5
        sides = [-cx / fx, (width - cx) / fx, (cy - height) / fy, cy / fy]
    elif "left" in given:
        distance = given["near"] if kind.type == "frustum" else 1
        sides = [given[side] / distance for side in ("left", "right", "bottom", "top")]
    else:
        if kind.type == "orthographic":
            top = given["height"] / 2
        elif "focal_length" in given:
            top = given["sensor_height"] / (2 * given["focal_length"])
        else:
            top = tan(radians(given["fov"]) / 2)
        right = top * size[0] / size[1]
        sides = [-right, right, -top, top]
    left, right, bottom, top = sides
    coefficients = next((given[name] for name in kind.given & _DISTORTIONS), [0.0] * (4 if kind.fisheye else 5))
    distortion = Distortion(tuple(coefficients), kind.fisheye)
    return Lens(kind.type == "orthographic", left, right, bottom, top, given.get("near"), given.get("far"), distortion)
