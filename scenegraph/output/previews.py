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


def number_colors(numbers: Array) -> Array:
    """A number has the same colour in every picture, and one far from its neighbours'."""
    known = np.arange(int(numbers.max()) + 1)[:, None]
    hues = np.clip(np.abs((known * _GOLDEN + [0, 2 / 3, 1 / 3]) % 1 * 6 - 3) - 1, 0, 1)
    colors = (0.2 + 0.8 * hues) * (255 - 45 * (known % 3)) * (known > 0)
    return colors[numbers]
