"""The grid on the plane through the origin, as lines for the page to draw, less what the scene hides."""

from math import floor, log10
from typing import Any

import numpy as np

from scenegraph.arrays import Array
from scenegraph.geometry.projection import Camera
from scenegraph.viewer.navigation import OrbitCamera, picture_shares

_CELLS = 12  # from the middle to the rim
_CELLS_IN_VIEW = 7  # at least
_FADES = 8
_SAMPLES = (240, 1000)  # along a line, in a quick frame and in a sharp one


def _round_step(most: float) -> float:
    power = 10.0 ** floor(log10(most))
    return float(f"{power * max(digit for digit in (1, 2, 5) if digit == 1 or digit * power <= most):.1e}")


def grid_lines(eye: OrbitCamera, camera: Camera, depth: Array, up: str, sharp: bool) -> dict[str, Any]:
    """Each of `paths` has the `axis` that it lies on or "", a `strength`, and `ends`: x, y, x, y, ... as shares."""
    step, plane = _round_step(eye.span / _CELLS_IN_VIEW), [axis for axis in range(3) if "xyz"[axis] != up]
    middle = eye.pivot[plane] / step
    along = np.linspace(-_CELLS, _CELLS, _SAMPLES[sharp])
    longest = len(along) // (4 * _CELLS) + 1 if eye.lens.distortion.bends else len(along)
    paths = []
    for run, cross in ((0, 1), (1, 0)):
        numbers = np.round(middle[cross]) + np.arange(-_CELLS, _CELLS + 1)[:, None]
        points = np.zeros((len(numbers), len(along), 3))
        points[..., plane[run]], points[..., plane[cross]] = (middle[run] + along) * step, numbers * step
        shares, distances = picture_shares(camera, points)
        fades = np.ceil(_FADES * (1 - np.hypot(along, numbers - middle[cross]) / _CELLS)).clip(0)
        lines, starts, ends, levels = _runs(fades * _unhidden(shares, distances, depth), longest)
        segments = np.hstack([shares[lines, starts], shares[lines, ends]]).round(4)
        on_axis = numbers[lines, 0] == 0
        for level, axis in sorted(set(zip(levels.tolist(), on_axis.tolist(), strict=True))):
            chosen = segments[(levels == level) & (on_axis == axis)]
            paths.append(
                {"axis": "xyz"[plane[run]] * axis, "strength": level / _FADES, "ends": chosen.ravel().tolist()}
            )
    return {"step": step, "paths": paths}


def _unhidden(shares: Array, distances: Array, depth: Array) -> Array:
    """A point need only be nearer than one of the four pixels about it, so that a floor in the plane hides nothing."""
    seen: Any = ((shares >= 0) & (shares <= 1)).all(-1)
    height, width = depth.shape
    columns, rows = np.floor(shares[seen] * (width, height) - 0.5).astype(int).T
    near = distances[seen] - 1e-3 * np.abs(distances[seen])
    about = [depth[(rows + y).clip(0, height - 1), (columns + x).clip(0, width - 1)] for y in (0, 1) for x in (0, 1)]
    seen[seen] = np.any([(each == 0) | (each >= near) for each in about], 0)
    return seen


def _runs(levels: Array, longest: int) -> tuple[Array, Array, Array, Array]:
    """The row, first and last column, and level of each stretch above 0. Stretches that touch share an end."""
    steps = np.where(levels[:, 1:] > 0, levels[:, :-1], 0)
    rows, columns = np.nonzero((np.diff(steps, prepend=0, append=0) != 0) | (np.arange(levels.shape[1]) % longest == 0))
    starts = np.flatnonzero(np.pad(steps, ((0, 0), (0, 1)))[rows, columns])
    return rows[starts], columns[starts], columns[starts + 1], steps[rows[starts], columns[starts]]
