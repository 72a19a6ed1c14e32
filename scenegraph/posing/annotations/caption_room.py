"""Makes an automatic view leave room for captions and overlays."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from scenegraph.arrays import Array
from scenegraph.posing.annotations.captions import Captions
from scenegraph.posing.framing import Reach

_ROUNDS = 8
_LARGEST_SHARE = 0.65  # of the picture, past which room for captions would shrink the scene to a dot
_CORNERS = [[0, 1], [2, 1], [0, 3], [2, 3]]


@dataclass(frozen=True)
class Room:
    """`bands` are pixels to keep clear at the left, top, right and bottom. `captions` are those of several times.

    `passed` holds the points that trails pass.
    """

    bands: tuple[int, int, int, int]
    captions: list[Captions]
    ratio: float
    passed: Array

    def framed(self, framer: Callable[..., Any], reach: Reach, arguments: tuple[Any, ...]) -> Any:
        """As `framer(reach, *arguments)`, whose last argument is the picture's size and last result its lens.

        A caption's size in the world depends on the framing, so the two are worked out in turn.
        """
        left, top, right, bottom = self.bands
        width, height = size = arguments[-1][0] - left - right, arguments[-1][1] - top - bottom
        points, corners = self._boxes(size)
        pixel, axes = np.zeros(len(points)), np.zeros((2, 3))
        known: dict[bytes, Array] = {}

        def with_captions(directions: Array) -> Array:
            if directions.tobytes() not in known:
                trails = (self.passed @ directions.T).max(0, initial=-np.inf)
                known[directions.tobytes()] = np.maximum(reach(directions), trails)
            if axes.any():
                beyond = (corners @ (axes @ directions.T)).max(1)
            else:  # an orbit sees each caption from every side
                beyond = np.linalg.norm(corners, axis=2).max(1)[:, None] * np.linalg.norm(directions, axis=1)
            reaches = points @ directions.T + pixel[:, None] * beyond
            return np.maximum(known[directions.tobytes()], reaches.max(0, initial=-np.inf))

        for _ in range(_ROUNDS if len(points) else 1):
            *place, lens = framer(with_captions, *arguments[:-1], size)
            if len(place) == 1:
                axes[:], distance = place[0][:3, :2].T * [[1], [-1]], (place[0][:3, 3] - points) @ place[0][:3, 2]
            else:
                distance = place[1]
            np.maximum(pixel, lens.height_at(distance) / height, out=pixel)
        return *place, lens.window(-left / width, 1 + right / width, -top / height, 1 + bottom / height)

    def _boxes(self, size: tuple[int, int]) -> tuple[Array, Array]:
        """Each caption's point, and the (4, 2) corners of its box from there, in pixels."""
        boxes = [each.boxes(self.ratio) for each in self.captions]
        corners = np.vstack([np.zeros((0, 4)), *boxes])[:, _CORNERS]
        spans = corners.max((0, 1), initial=0) - corners.min((0, 1), initial=0)
        points = np.vstack([np.zeros((0, 3)), *(each.points for each in self.captions)])
        return points, corners / np.maximum(spans / size / _LARGEST_SHARE, 1)
