"""The colours of model files, as sRGB from 0 to 1."""

from functools import reduce
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from scenegraph.arrays import Array
from scenegraph.assets.colors import linear_to_srgb

Color: TypeAlias = tuple[float, float, float]
BLACK: Color = (0.0, 0.0, 0.0)
WHITE: Color = (1.0, 1.0, 1.0)
DEFAULT_GREY = 0.8


def as_color(channels: ArrayLike) -> Color:
    red, green, blue = np.clip(np.asarray(channels, float)[:3], 0, 1).tolist()
    return red, green, blue


def encoded_color(linear: Array) -> Color:
    return as_color(linear_to_srgb(linear).round(12))  # rounded, so that white is exactly 1


def unit_colors(colors: Array) -> Array:
    """Rows of colours from 0 to 1, whether a text gave them so or from 0 to 255."""
    return np.clip(colors / 255 if mostly_above(colors, 2) else colors, 0, 1)


def mostly_above(colors: Array, level: float) -> bool:
    """Whether colours run past `level` as a rule, rather than by an odd value. Black fits any range, so has no say."""
    if not np.fmax.reduce(colors, None, initial=0) > level:
        return False
    brightest = reduce(np.fmax, np.atleast_2d(colors).T)
    within = brightest[(brightest > 0) & (brightest <= level)]
    above = np.count_nonzero(brightest > level)
    # A 1 or a 2 among bytes is merely dark, so it counts for little. A fraction is no byte.
    return bool(above >= len(within) * (0.01 if level < 255 and (within % 1 == 0).all() else 1))
