"""The colours of model files, as sRGB from 0 to 1."""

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
    """Colours from 0 to 1, whether a text gave them so or from 0 to 255."""
    return np.clip(colors / 255 if np.nanmax(colors, initial=0) > 2 else colors, 0, 1)
