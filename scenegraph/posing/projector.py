"""Modelview and normal matrices for each item, its box as the camera sees it, and the clip planes that fit."""

from dataclasses import replace

import numpy as np

from scenegraph.arrays import Array
from scenegraph.geometry.projection import Lens
from scenegraph.graph.table import Rows, as_slice
from scenegraph.posing.matrices import CHUNK
from scenegraph.posing.placements import Placements, gather
from scenegraph.posing.view import EyeSpace
from scenegraph.problems import SceneError

_LINE_MARGIN = 0.1  # of the picture's height
_DEEPEST = 1e-7  # the least near plane, as a share of the far one, for a camera inside an object


class Projector:
    """Keeps one `EyeSpace` up to date. Under a camera that holds still, it redoes only the items that move."""

    def __init__(self, placements: Placements) -> None:
        self.placements = placements
        self._every, self._some = self._chunks(np.arange(len(placements))), self._chunks(placements.moving)
        self._eye: EyeSpace | None = None
        self._camera: object = None
        self._revision = -1
        self._depths = (np.inf, -np.inf)

    def _chunks(self, index: Array) -> list[tuple[Rows, Rows]]:
        parts = [index[start : start + CHUNK] for start in range(0, len(index), CHUNK)]
        return [(as_slice(part), as_slice(self.placements.node[part])) for part in parts]

    def project(self, pose: Array, lens: Lens) -> tuple[EyeSpace, Lens]:
        """Also gives the lens with any missing clip plane set just outside what is in view."""
        camera, eye = (pose.tobytes(), lens), self._eye
        if eye is None or camera != self._camera:
            eye, chunks = _blank(len(self.placements)), self._every
        elif self.placements.revision != self._revision and self._some:
            eye.revision, chunks = eye.revision + 1, self._some
        else:
            return eye, self._fitted(lens)
        self._eye = None
        with np.errstate(all="ignore"):
            for at, nodes in chunks:
                self._project(eye, at, nodes, pose, lens)
        self._depths = float(eye.nearest.min(initial=np.inf)), float(eye.farthest.max(initial=-np.inf))
        self._eye, self._camera, self._revision = eye, camera, self.placements.revision
        return eye, self._fitted(lens)

    def _project(self, eye: EyeSpace, at: Rows, nodes: Rows, pose: Array, lens: Lens) -> None:
        placements = self.placements
        # The product is taken in float64, so map coordinates cancel before anything is rounded to float32.
        exact = np.einsum("ji,jkn->ikn", pose[:3, :3], placements.matrices(at, nodes))
        exact[:, 3] -= (pose[:3, 3] @ pose[:3, :3])[:, None]
        modelview = exact.astype(np.float32)
        linear = modelview[:, :3]
        sizes = np.abs(linear)
        centre = np.einsum("ijn,jn->in", linear, gather(placements.middles, at)) + modelview[:, 3]
        extent = np.einsum("ijn,jn->in", sizes, gather(placements.halves, at))
        if not np.abs(centre).max() + extent.max() < 1e30:
            raise SceneError("a node is too large or too far away to draw: its transforms multiply to more than 1e30.")
        largest = sizes.reshape(9, -1).max(0)
        normal = _cofactors(linear / np.maximum(largest, 1e-37))
        mirrored = np.einsum("jn,jn->n", normal[0], linear[0]) < 0
        if mirrored.any():
            normal *= np.where(mirrored, np.float32(-1), np.float32(1))
        planes = lens.side_planes.astype(np.float32)
        reach = np.einsum("pi,in->pn", planes[:, :3], centre) + np.einsum("pi,in->pn", np.abs(planes[:, :3]), extent)
        nearest, farthest = -centre[2] - extent[2], extent[2] - centre[2]
        inside = (reach + planes[:, 3:]).min(0)
        # Clip planes also fit what is just outside the picture, as a wide line or point may reach into it.
        margin = _LINE_MARGIN * lens.height_at(farthest)
        nearly = (inside >= -margin) & (farthest >= (lens.near or 0)) & (largest > 0)
        if lens.far is not None:
            nearly &= nearest <= lens.far
        if lens.near is None and not lens.orthographic and (close := nearly & (nearest < 0.01 * farthest)).any():
            halves = gather(placements.halves, at)[:, close]
            clear = _clearance(linear[..., close], normal[..., close], centre[:, close], halves)
            nearest[close] = np.maximum(nearest[close], clear / np.linalg.norm(lens.corners(1), axis=1).max())
        eye.modelview[..., at], eye.normal[..., at], eye.mirrored[at] = modelview, normal, mirrored
        eye.centre[:, at], eye.in_view[at] = centre, nearly & (inside >= 0)
        eye.nearest[at], eye.farthest[at] = np.where(nearly, nearest, np.inf), np.where(nearly, farthest, -np.inf)

    def _fitted(self, lens: Lens) -> Lens:
        nearest, farthest = self._depths if self._depths[0] < np.inf else (1.0, 2.0)
        near, far = lens.near, lens.far
        margin = 0.02 * max(abs(farthest), farthest - nearest) or 1.0
        if far is None:
            far = max(farthest, near or 0) + margin
        if near is None and lens.orthographic:
            near = max(min(nearest, far) - margin, 0) if far > 0 else far - margin
        elif near is None:
            near = max(0.98 * min(nearest, far), _DEEPEST * far if nearest <= 0 else _DEEPEST**2 * far)
        return lens if (near, far) == (lens.near, lens.far) else replace(lens, near=near, far=far)


def _blank(count: int) -> EyeSpace:
    def floats(*shape: int) -> Array:
        return np.empty((*shape, count), np.float32)

    mirrored, in_view = np.empty(count, bool), np.empty(count, bool)
    return EyeSpace(floats(3, 4), floats(3, 3), mirrored, floats(3), in_view, floats(), floats())


def _cofactors(linear: Array) -> Array:
    """As `transforms.cofactors`, for matrices whose items are the last axis."""
    result = np.empty_like(linear)
    for i in range(3):
        a, b = linear[i - 2], linear[i - 1]
        for j in range(3):
            np.multiply(a[j - 2], b[j - 1], out=result[i, j])
            result[i, j] -= a[j - 1] * b[j - 2]
    return result


def _clearance(linear: Array, normal: Array, centre: Array, halves: Array) -> Array:
    """How far the eye is, at least, from each item's own box. A floor passes behind the eye, yet is not close."""
    faces = normal / np.maximum(np.linalg.norm(normal, axis=0), 1e-30)
    thickness = np.abs(np.einsum("ijn,ijn->jn", faces, linear)) * halves
    return (np.abs(np.einsum("ijn,in->jn", faces, centre)) - thickness).max(0)
