"""Carries a pattern of dashes on from segment to segment. That takes lengths on the screen, which no shader can add up.

Where segments join, each instance has phases of its own, and so a draw of its own.
"""

from typing import Any

import numpy as np

from scenegraph.arrays import Array
from scenegraph.gpu.batches import Batch
from scenegraph.gpu.device import Device
from scenegraph.gpu.meshes import LINE_VERTICES, Piece
from scenegraph.posing.view import View
from scenegraph.problems import SceneError

_SEGMENT_BYTES = 4 * LINE_VERTICES


def _screen_lengths(view: View, points: Array, items: Array) -> Array:
    """(items, segments), in units of the pixel ratio. `points` is (segments, 2, 3)."""
    lens, modelview = view.lens, view.eye.modelview[..., items].transpose(2, 1, 0).astype(float)
    eye = points @ modelview[:, None, :3] + modelview[:, None, None, 3]
    plane = -(lens.near or 0) - 1e-4 * abs(lens.near or 0)  # as in shaders/lines_points.wgsl
    behind, other = eye[..., 2:] > plane, eye[:, :, ::-1]
    with np.errstate(all="ignore"):
        eye = np.where(behind, eye + (other - eye) * (plane - eye[..., 2:]) / (other - eye)[..., 2:], eye)
        flat = eye[..., :2] if lens.orthographic else eye[..., :2] / eye[..., 2:]
    pixels = np.array(view.camera.size) / (lens.right - lens.left, lens.top - lens.bottom) / view.snapshot.pixel_ratio
    return np.where(behind.all((2, 3)), 0, np.linalg.norm((flat[:, :, 1] - flat[:, :, 0]) * pixels, axis=2))


def write_phases(device: Device, view: View, batch: Batch, piece: Piece, items: Array) -> None:
    chains = piece.chains
    size = len(chains.ends) * _SEGMENT_BYTES * (max(len(items), 1) if chains.joined else 1)
    if size > device.max_buffer:
        raise SceneError("the copies of a dashed line have too many segments for this device. Use fewer.")
    if piece not in batch.dash_phases:
        batch.dash_phases[piece] = device.buffer("dash phases", size, "VERTEX")
    if chains.joined and len(items):
        lengths = _screen_lengths(view, batch.mesh.positions[chains.ends], items)
        starts = lengths.cumsum(1) - lengths
        phases = (starts - starts[:, chains.first]) % sum(batch.material.dash)
        device.write(batch.dash_phases[piece], phases.astype(np.float32).repeat(LINE_VERTICES))


def draw_dashed(bundle: Any, slot: int, batch: Batch, piece: Piece, instances: range) -> int:
    """Gives the number of draws."""
    size = len(piece.chains.ends) * _SEGMENT_BYTES
    runs = (
        [(k, 1, k - batch.first) for k in instances] if piece.chains.joined else [(instances.start, len(instances), 0)]
    )
    for first, count, number in runs:
        bundle.set_vertex_buffer(slot, batch.dash_phases[piece], number * size, size)
        bundle.draw_indexed(piece.count, count, 0, 0, first)
    return len(runs)
