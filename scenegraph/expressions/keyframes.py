"""Interpolation between keys, for written keyframes and for the clips of imported models."""

from functools import cache

import numpy as np

from scenegraph.arrays import Array
from scenegraph.expressions.terms import Operation
from scenegraph.geometry.transforms import slerp

EASES = ("linear", "step", "smooth", "spline")
LOOPS = ("hold", "repeat", "pingpong")


def catmull_rom(times: Array, values: Array) -> Array:
    """The slope into and out of each key, (copies, keys, 2, ...): that of the line through its neighbours."""
    keys = np.arange(times.shape[1])
    before, after = np.maximum(keys - 1, 0), np.minimum(keys + 1, keys[-1])
    spans = times[:, after] - times[:, before]
    slopes = (values[:, after] - values[:, before]) / spans.reshape(*spans.shape, *[1] * (values.ndim - 2))
    return np.stack([slopes, slopes], 2)


def same_hemisphere(quaternions: Array) -> Array:
    """Flips keys so that a spline through them goes the short way."""
    flips = np.where((quaternions[:, 1:] * quaternions[:, :-1]).sum(-1) < 0, -1, 1).cumprod(1)
    return np.concatenate([quaternions[:, :1], quaternions[:, 1:] * flips[..., None]], 1)


@cache
def interpolator(ease: str, loop: str, quaternion: bool) -> Operation:
    """Takes the time, `times` (copies, keys), `values` (copies, keys, ...) and, for a spline, the slopes."""

    def at(array: Array, key: Array) -> Array:
        return array[0, key] if len(array) == 1 else array[np.arange(len(array)), key]

    def operation(time: Array, times: Array, values: Array, slopes: Array | None = None) -> Array:
        count = times.shape[1]
        if count == 1:
            return values[:, 0] + 0 * _across(time + times[:, 0], values)
        first, span = times[:, 0], times[:, -1] - times[:, 0]
        if loop == "repeat":
            time = first + (time - first) % span
        elif loop == "pingpong":
            time = first + span - np.abs((time - first) % (2 * span) - span)
        # Frame times such as 3 / 10 must reach a key at 0.3, whichever way each was rounded.
        passed = (times <= time[:, None] + 1e-9).sum(1) - 1
        if ease == "step":
            return at(values, np.maximum(passed, 0))
        key = np.clip(passed, 0, count - 2)
        start = at(times, key)
        width = at(times, key + 1) - start
        u = _across(np.clip((time - start) / np.maximum(width, 1e-300), 0, 1), values)
        a, b = at(values, key), at(values, key + 1)
        eased = u if ease == "linear" else u * u * (3 - 2 * u)
        if slopes is not None:
            bend = u * (1 - u) * ((1 - u) * at(slopes, key)[:, 1] - u * at(slopes, key + 1)[:, 0])
            return a + (b - a) * eased + bend * _across(width, values)
        return slerp(a, b, eased) if quaternion else a + (b - a) * eased

    return operation


def _across(per_copy: Array, values: Array) -> Array:
    return per_copy.reshape(-1, *[1] * (values.ndim - 2))
