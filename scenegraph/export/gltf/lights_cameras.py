"""Cameras and lights as glTF's. Each comes with its pose in its node's frame."""

import math
from dataclasses import replace

import numpy as np

from scenegraph.arrays import Array
from scenegraph.export.gltf.container import Json
from scenegraph.export.gltf.materials import linear_factor
from scenegraph.export.job import ExportJob
from scenegraph.geometry.transforms import UP_VECTORS, affine, facing, rigid_inverse
from scenegraph.graph.contents import LIGHT_NUMBERS
from scenegraph.graph.lenses import lens_of
from scenegraph.posing.cameras import default_size
from scenegraph.posing.matrices import square

_LIGHT_TYPES = {number: name for name, number in LIGHT_NUMBERS.items()}


def _distances(job: ExportJob, row: int, box: Array) -> tuple[float, float]:
    """From a node to the middle of the scene, and that scene's radius."""
    position = job.evaluator.matrices.pose(job.start)[:, 3, row]
    return float(np.linalg.norm(position - box.mean(0))), float(np.linalg.norm(box[1] - box[0]) / 2) or 1.0


def camera_of(job: ExportJob, row: int, box: Array) -> tuple[Json, Array]:
    tree, pose = job.tree, np.eye(4)
    lens = lens_of(tree, row, job.settings.size or default_size(tree["camera"][row].aspect))
    if "extrinsics" in tree["camera"][row].given:
        camera = job.evaluator.camera(replace(job.settings, camera=tree.paths[row], view=None), job.start)
        pose = np.linalg.pinv(square(job.evaluator.matrices.world[..., row])) @ rigid_inverse(camera.view_matrix)
    half_width, half_height = abs(lens.right - lens.left) / 2, abs(lens.top - lens.bottom) / 2
    middle = (lens.left + lens.right) / 2, (lens.bottom + lens.top) / 2
    job.note_loss("lens distortion", lens.distortion.bends)
    job.note_loss("mirrored lenses", lens.left > lens.right or lens.bottom > lens.top)
    # Planes that were left out are fitted loosely, as the camera and the scene may move.
    depth = sum(_distances(job, row, box))
    if lens.orthographic:
        near = lens.near or 0
        shift = min(near, 0)  # glTF's near plane cannot lie behind the camera
        far = max(near, 0) + 4 * depth if lens.far is None else lens.far
        window = {"xmag": half_width, "ymag": half_height, "znear": near - shift, "zfar": far - shift}
        return {"type": "orthographic", "orthographic": window}, pose @ affine(translation=(*middle, -shift))
    job.note_loss("off-centre lenses", max(map(abs, middle)) > 1e-6 * half_height)
    window = {
        "yfov": 2 * math.atan(half_height),
        "aspectRatio": half_width / half_height,
        "znear": lens.near or min(depth, lens.far or depth) / 1000,
    }
    return {"type": "perspective", "perspective": window | ({} if lens.far is None else {"zfar": lens.far})}, pose


def light_of(job: ExportJob, row: int, box: Array) -> tuple[Json, Array] | None:
    tree, at = job.tree, np.array([row])

    def value(name: str) -> float:
        return float(tree.read(f"light.{name}", at)[0])

    kind = _LIGHT_TYPES[tree["light"][row]]
    if kind == "ambient":
        job.note_loss("ambient light")
        return None
    job.note_loss("shadows", value("shadows"))
    color, excess = linear_factor(tree["light.color"][:3, row].tolist())
    entry: Json = {"type": kind, "color": color, "intensity": max(math.pi * excess * value("intensity"), 0)}
    job.note_loss("the size of a light", value("angle") or value("radius") or kind == "area")
    if kind == "area":  # from afar it is a spot that fades toward its own plane
        width, height = (
            np.linalg.norm(job.evaluator.matrices.pose(job.start)[:, :2, row], axis=0) * tree["light.size"][:, row]
        )
        entry |= {"type": "spot", "intensity": entry["intensity"] * width * height / math.pi}
        return entry | {"spot": {"innerConeAngle": 0.0, "outerConeAngle": math.pi / 2}}, np.eye(4)
    if kind != "directional":
        job.note_loss("falloff other than the inverse square", value("constant") or value("linear"))
        d = math.hypot(*_distances(job, row, box) * np.array([1, 0.5]))  # as bright as before, at a typical distance
        entry["intensity"] *= d * d / (value("constant") + value("linear") * d + value("quadratic") * d * d)
        entry |= {"range": value("range")} if value("range") else {}
    if kind == "spot":
        job.note_loss("a spot's 'exponent'", value("exponent"))
        job.note_loss("a 'cutoff' above 90", value("cutoff") > 90)
        outer = math.radians(min(max(value("cutoff"), 0.01), 90))
        inner = min(math.radians(value("inner_cutoff")), 0.995 * outer)
        entry["spot"] = {"innerConeAngle": inner, "outerConeAngle": outer}
    if kind == "point":
        return entry, np.eye(4)
    return entry, affine(facing(-tree["light.direction"][:, row], UP_VECTORS["y"], UP_VECTORS["z"]))
