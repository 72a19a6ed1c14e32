"""What BOP holds of one picture: its depth, and the masks and the pose of each instance."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import ceil, log10
from typing import NamedTuple

import numpy as np

from scenegraph.api.renderer import Renderer
from scenegraph.api.state import SceneState
from scenegraph.arrays import Array
from scenegraph.batch.drawing import moment_of
from scenegraph.batch.formats.base import Addition, Entries
from scenegraph.batch.formats.bop_models import MILLIMETRES, Bodies
from scenegraph.batch.jobs import DrawJob
from scenegraph.geometry.projection import Camera
from scenegraph.output.frame import Frame
from scenegraph.output.png import encode_grey_png
from scenegraph.output.regions import Region, joined_regions
from scenegraph.posing.layers import picture_extents
from scenegraph.posing.projector import Projector
from scenegraph.posing.view import View
from scenegraph.problems import SceneError

MASKS = ("mask", "mask_visib")
_DEEPEST = 2**16 - 1
_MARGIN_STEPS = 4  # a margin is some quarters of the picture, so that few sizes of target are needed


class _Uncropped(NamedTuple):
    """An instance's silhouette, with what lies beyond the picture's edges."""

    pixels: int
    box: list[int]


def capture_picture(job: DrawJob, frame: Frame, state: SceneState, renderer: Renderer) -> Callable[[], Addition]:
    camera, label_map = frame.camera, frame._subject.label_map
    if camera._lens.orthographic:
        raise SceneError("--bop needs a perspective camera, and this view is orthographic.")
    if camera.lens == "fisheye" or camera.distortion.any():
        raise SceneError("BOP holds only a camera's matrix, so --bop cannot go with 'distortion' or a fisheye lens.")
    time, settings, viewpoint = moment_of(state, job.options, job.camera, job.index)
    view, owner_of = state.evaluator.view(state.settings(settings), time, viewpoint), label_map.label_owner
    silhouettes = joined_regions(renderer._silhouettes(state, view, np.flatnonzero(owner_of)), owner_of)
    uncropped = _uncropped(renderer, state, view, owner_of, list(silhouettes))
    bodies, instances = Bodies(state, time, owner_of), {}
    for owner in silhouettes:
        instances[owner] = {
            "path": label_map.paths[owner],
            "id": owner,
            "label": label_map.labels[int(label_map.label_of[owner])],
            "shape": bodies.digest(owner),
            "pose": (camera.extrinsics @ bodies.world_from_body(owner))[:3].tolist(),
        }
    return partial(_encode, frame, instances, silhouettes, uncropped)


def _uncropped(
    renderer: Renderer, state: SceneState, view: View, owner_of: Array, owners: list[int]
) -> dict[int, _Uncropped]:
    """Of the instances that may cross an edge. As in BOP's toolkit, the picture grows by at most its size each way."""
    owner_of_item = owner_of[view.snapshot.surfaces.node]
    items = np.flatnonzero(np.isin(owner_of_item, owners))
    if len(items) == 0:
        return {}
    low, high = picture_extents(view, items)
    beyond = np.hstack([-low, high - 1]).clip(0, 1)
    if not beyond.any():
        return {}
    width, height = view.camera.size
    shares = np.ceil(beyond.max(0) * _MARGIN_STEPS) / _MARGIN_STEPS
    left, top, right, bottom = np.ceil(shares * (width, height, width, height)).astype(int).tolist()
    window = view.lens.window(-left / width, 1 + right / width, -top / height, 1 + bottom / height)
    eye, lens = Projector(view.snapshot.placements).project(view.pose, replace(window, near=None, far=None))
    wider = replace(view, camera=Camera(view.pose, lens, (left + width + right, top + height + bottom)), eye=eye)
    nodes = np.flatnonzero(np.isin(owner_of, owner_of_item[items[beyond.any(1)]]))
    return {
        owner: _Uncropped(region.pixels, np.subtract(region.box, (left, top, 0, 0)).tolist())
        for owner, region in joined_regions(renderer._silhouettes(state, wider, nodes), owner_of).items()
    }


def _encode(
    frame: Frame, instances: dict[int, Entries], silhouettes: dict[int, Region], uncropped: dict[int, _Uncropped]
) -> Addition:
    (width, height), owner_of = frame.camera.size, frame._subject.label_map.label_owner
    seen = joined_regions(frame._regions, owner_of)
    depth, scale = _depth_steps(frame)
    files, measured = {"depth": encode_grey_png(depth)}, depth > 0
    for number, (owner, silhouette) in enumerate(silhouettes.items()):
        visible, mask = seen.get(owner), silhouette.mask(width)
        pixels = 0 if visible is None else visible.pixels
        files[f"mask/{number:06d}"] = files[f"mask_visib/{number:06d}"] = encode_grey_png(mask)
        if pixels != silhouette.pixels:
            shown = np.zeros((height, width), np.uint8) if visible is None else visible.mask(width)
            files[f"mask_visib/{number:06d}"] = encode_grey_png(shown)
        left, top, across, down = silhouette.box
        whole = max(_Uncropped(silhouette.pixels, silhouette.box), uncropped.get(owner, _Uncropped(0, [])))
        if 0 < left < left + across < width and 0 < top < top + down < height and whole.box == silhouette.box:
            whole = whole._replace(pixels=silhouette.pixels)  # a wider picture may round a few pixels otherwise
        within = np.s_[top : top + down, left : left + across]
        instances[owner]["info"] = {
            "bbox_obj": [-1] * 4 if visible is None else whole.box,
            "bbox_visib": [-1] * 4 if visible is None else visible.box,
            "px_count_all": whole.pixels,
            "px_count_valid": int(np.count_nonzero(mask[within] & measured[within])),
            "px_count_visib": pixels,
            "visib_fract": min(pixels / whole.pixels, 1.0),
        }
    return Addition(files, {"bop": {"depth_scale": scale, "instances": list(instances.values())}})


def _depth_steps(frame: Frame) -> tuple[Array, float]:
    """uint16, and the millimetres of one step.

    A step is coarser than 1 mm only if an instance needs that. What is then out of range is 0, as with a sensor.
    """

    def step_for(farthest: float) -> float:
        return 10.0 ** ceil(log10(max(MILLIMETRES * farthest / _DEEPEST, 0.1)))

    if (step := step_for(frame.depth.max())) > 1:
        labelled = frame._subject.label_map.label_of[frame.id] > 0
        step = max(step_for(frame.depth.max(where=labelled, initial=0)), 1.0)
    steps = np.rint(frame.depth * np.float32(MILLIMETRES / step))
    return np.where(steps > _DEEPEST, 0, steps).astype(np.uint16), step
