"""Where a scene's cameras and lights are in the picture, with a few lines each that show where they point."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from scenegraph.api.state import SceneState
from scenegraph.arrays import Array, unit
from scenegraph.geometry.projection import Camera
from scenegraph.geometry.transforms import UP_VECTORS, facing, transform_points
from scenegraph.graph.contents import AMBIENT, AREA, DIRECTIONAL, LIGHT_NUMBERS, SPOT
from scenegraph.graph.tree import Tree
from scenegraph.posing.cameras import camera_rows, shot_through
from scenegraph.posing.items import shown_rows
from scenegraph.posing.matrices import square
from scenegraph.problems import SceneError
from scenegraph.viewer.navigation import OrbitCamera, picture_shares

_MOST = 64  # cameras, and lights
_LENGTH = 0.11  # of the picture's height
_LIGHT_WORDS = {number: word for word, number in LIGHT_NUMBERS.items()}
_NO_LINES = np.zeros((0, 2, 3))
Marker = tuple[int, str, Array, Array]  # a row, a kind, a world point, and (n, 2, 3) lines


def markers(state: SceneState, eye: OrbitCamera, camera: Camera, bounds: Array, time: float) -> list[dict[str, Any]]:
    """`at` and `ends` are shares of the picture. What lies outside it is `pinned` to the edge on that side."""
    tree, world, found = state.tree, state.evaluator.matrices.pose(time), []
    for row, kind, point, lines in (*_cameras(state, world, eye, time), *_lights(tree, world, eye, bounds)):
        at, _ = picture_shares(camera, point)
        offset = (point - eye.pose[:3, 3]) @ eye.pose[:3, :3]
        if not np.isfinite(offset).all() or np.linalg.norm(offset) < 1e-4 * eye.span:  # the eye is there itself
            continue
        if pinned := not ((at >= 0) & (at <= 1)).all():
            outward = at - 0.5 if np.isfinite(at).all() else offset[:2] * (1, -1) / camera.size
            at = 0.5 + outward / (2 * np.abs(outward).max()) if outward.any() else np.array([0.5, 1])
        ends = picture_shares(camera, lines)[0]
        found.append(
            {
                "key": str(tree["key"][row]),
                "path": tree.paths[row],
                "kind": kind,
                "at": at.round(4).tolist(),
                "pinned": pinned,
                "ends": ends[np.isfinite(ends).all((1, 2))].round(4).ravel().tolist(),
            }
        )
    return found


def _length_at(point: Array, eye: OrbitCamera) -> float:
    """A length that looks the same at any distance."""
    depth = (eye.pose[:3, 3] - point) @ eye.pose[:3, 2]
    return _LENGTH * eye.span * (1 if eye.lens.orthographic else max(depth, 0) / eye.distance)


def _loop(points: Array) -> Array:
    return np.stack([points, np.roll(points, 1, 0)], 1)


def _cameras(state: SceneState, world: Array, eye: OrbitCamera, time: float) -> Iterator[Marker]:
    for row in camera_rows(state.tree)[:_MOST].tolist():
        with suppress(SceneError):  # a camera's fault is told when it is looked through
            shot = shot_through(state.tree, row, world[..., row], state.graph.settings.size, time)
            length = _length_at(shot.pose[:3, 3], eye)
            near, far = (shot.lens.corners(distance)[[0, 1, 3, 2]] for distance in (0, length))
            roof = np.array([far[1], far[2], (far[1] + far[2]) / 2 + 0.3 * (far[1] - far[0])])  # shows which way is up
            lines = np.vstack([_loop(near), _loop(far), _loop(roof), np.stack([near, far], 1)])
            yield row, "camera", shot.pose[:3, 3], transform_points(shot.pose, lines)


def _lights(tree: Tree, world: Array, eye: OrbitCamera, bounds: Array) -> Iterator[Marker]:
    """A directional light has no place, so it stands beside the scene, where its light comes from."""
    rows = tree.rows_with("light")
    for row in rows[shown_rows(tree)[rows] & (tree.read("light", rows) != AMBIENT)][:_MOST].tolist():
        kind, matrix = int(tree["light"][row]), square(world[..., row])
        point, lines = matrix[:3, 3], _NO_LINES
        aim = unit(matrix[:3, :3] @ ((0, 0, -1) if kind == AREA else tree.column("light.direction", (3,))[:, row]))
        if kind == DIRECTIONAL:
            point = bounds.mean(0) - aim * min(0.6 * float(np.linalg.norm(bounds[1] - bounds[0])), 0.42 * eye.span)
        turn = facing(aim, eye.pose[:3, 2], UP_VECTORS["y"]).T * _length_at(point, eye) if aim.any() else np.eye(3)
        if kind in (DIRECTIONAL, AREA):
            arrow = [[[0, 0, 0], [0, 0, 1]], [[0.08, 0, 0.82], [0, 0, 1]], [[-0.08, 0, 0.82], [0, 0, 1]]]
            lines = point + np.array(arrow) @ turn
        if kind == AREA:
            corners = np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]]) * [*tree["light.size"][:, row], 0] / 2
            lines = np.vstack([lines, _loop(transform_points(matrix, corners))])
        if kind == SPOT:
            angles, half = np.linspace(0, 2 * np.pi, 24, endpoint=False), np.radians(tree["light.cutoff"][row])
            rim = np.column_stack(
                [np.sin(half) * np.cos(angles), np.sin(half) * np.sin(angles), 0 * angles + np.cos(half)]
            )
            lines = point + np.vstack([_loop(rim), np.stack([0 * rim[::6], rim[::6]], 1)]) @ turn
        yield row, f"{_LIGHT_WORDS[kind]} light", point, lines
