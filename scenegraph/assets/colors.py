"""Colour spellings and the sRGB transfer curve."""

import re
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from scenegraph.arrays import Array
from scenegraph.assets.css_colors import CSS_COLORS

HEX_COLOR = re.compile(r"#(?:[0-9a-f]{8}|[0-9a-f]{6}|[0-9a-f]{3,4})(?![0-9a-z_])", re.IGNORECASE)
LUMINANCE = np.array([0.2126, 0.7152, 0.0722], np.float32)  # the share of red, green and blue in sRGB's white


@lru_cache(maxsize=4096)
def parse_color(text: str) -> tuple[float, ...] | None:
    """Three or four numbers from 0 to 1 for a CSS name or a hex colour; None for any other text."""
    text = text.strip().lower()
    if text == "transparent":
        return (0.0, 0.0, 0.0, 0.0)
    text = CSS_COLORS.get(text, text)
    if not HEX_COLOR.fullmatch(text):
        return None
    digits = text[1:] if len(text) > 5 else "".join(2 * digit for digit in text[1:])
    return tuple(channel / 255 for channel in bytes.fromhex(digits))


def srgb_to_linear(encoded: ArrayLike) -> Array:
    c = np.maximum(encoded, 0)
    return np.where(c <= 0.04045, c / 12.92, ((c + 0.055) / 1.055) ** 2.4)


def linear_to_srgb(linear: ArrayLike) -> Array:
    c = np.maximum(linear, 0)
    return np.where(c <= 0.0031308, c * 12.92, 1.055 * c ** (1 / 2.4) - 0.055)
