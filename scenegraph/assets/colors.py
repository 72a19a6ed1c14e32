"""Colour spellings and the sRGB transfer curve."""

import re
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from scenegraph.arrays import Array

HEX_COLOR = re.compile(r"#(?:[0-9a-f]{8}|[0-9a-f]{6}|[0-9a-f]{3,4})(?![0-9a-z_])", re.IGNORECASE)


def color_names() -> list[str]:
    from PIL import ImageColor

    return list(ImageColor.colormap)


@lru_cache(maxsize=4096)
def parse_color(text: str) -> tuple[float, ...] | None:
    """Three or four numbers from 0 to 1 for a CSS name or a hex colour; None for any other text."""
    from PIL import ImageColor

    text = text.strip().lower()
    if text == "transparent":
        return (0.0, 0.0, 0.0, 0.0)
    if text in ImageColor.colormap or HEX_COLOR.fullmatch(text):
        return tuple(channel / 255 for channel in ImageColor.getrgb(text))
    return None


def srgb_to_linear(encoded: ArrayLike) -> Array:
    c = np.maximum(encoded, 0)
    return np.where(c <= 0.04045, c / 12.92, ((c + 0.055) / 1.055) ** 2.4)


def linear_to_srgb(linear: ArrayLike) -> Array:
    c = np.maximum(linear, 0)
    return np.where(c <= 0.0031308, c * 12.92, 1.055 * c ** (1 / 2.4) - 0.055)
