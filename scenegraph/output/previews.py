"""Ground truth as colours, to look at. Black is where nothing is hit."""

import numpy as np

from scenegraph.arrays import Array

_NEAR_TO_FAR = np.array([[255, 245, 170], [250, 150, 60], [205, 60, 105], [105, 40, 140], [30, 30, 90]])
_GOLDEN = (5**0.5 - 1) / 2


def depth_colors(depth: Array) -> Array:
    hit = depth != 0
    if not hit.any():
        return np.zeros((*depth.shape, 3))
    # Shades are shared out by rank, so that a floor which runs to the horizon does not take them all.
    stops = np.unique(np.quantile(depth[hit], np.linspace(0, 1, 17)))
    along = np.interp(depth, stops, np.linspace(0, len(_NEAR_TO_FAR) - 1, len(stops)))
    ramp = np.arange(len(_NEAR_TO_FAR))
    return np.stack([np.interp(along, ramp, channel) for channel in _NEAR_TO_FAR.T], -1) * hit[..., None]


def normal_colors(normal: Array) -> Array:
    return (normal + 1) * 127.5 * normal.any(-1, keepdims=True)


def position_colors(position: Array) -> Array:
    """Red, green and blue rise with X, Y and Z, across the box that holds most of what is seen."""
    hit = np.count_nonzero(position, -1) > 0
    if not hit.any():
        return np.zeros(position.shape)
    low, high = np.quantile(position[hit].astype(float), [0.02, 0.98], axis=0)
    spans = np.maximum(high - low, 0.01 * (high - low).max() or 1)  # so that the rounding of a flat face does not show
    return (147.5 + 215 * ((position - (low + high) / 2) / spans).clip(-0.5, 0.5)) * hit[..., None]


def flow_colors(flow: Array) -> Array:
    """The hue is the direction, with red to the right, and the brightness is the speed. NaN is grey."""
    across, down = np.moveaxis(np.nan_to_num(flow.astype(float)), -1, 0)
    speed = np.hypot(across, down)[..., None]
    fast = max(float(np.quantile(speed[speed > 0], 0.99)) if speed.any() else 0, 0.01)
    colors = 255 * _hues(np.arctan2(down, across)[..., None] / (2 * np.pi)) * np.sqrt(np.minimum(speed / fast, 1))
    return np.where(np.isnan(flow[..., :1]), 128, colors)


def _hues(turns: Array) -> Array:
    return np.clip(np.abs((turns + np.array([0, 2 / 3, 1 / 3])) % 1 * 6 - 3) - 1, 0, 1)


def number_colors(numbers: Array) -> Array:
    """A number has the same colour in every picture, and one far from its neighbours'."""
    known = np.arange(int(numbers.max()) + 1)[:, None]
    colors = (0.2 + 0.8 * _hues(known * _GOLDEN)) * (255 - 45 * (known % 3)) * (known > 0)
    return colors[numbers]
