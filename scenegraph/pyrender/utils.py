"""How pyrender reads colours and images: integers count to 255, and floats to 1."""

from typing import Any

import numpy as np

from scenegraph.arrays import Array

_CHANNELS = {"R": [0], "RG": [0, 1], "GB": [1, 2], "RGB": [0, 1, 2], "RGBA": [0, 1, 2, 3]}


def _fractions(colors: Array, length: int) -> Array:
    """Cut to `length` along the last axis, or filled up with ones."""
    result = np.ones((*colors.shape[:-1], length), np.float32)
    given = colors[..., :length]
    result[..., : given.shape[-1]] = given / 255 if given.dtype.kind in "iu" else given
    return result


def format_color_vector(value: Any, length: int) -> Array:
    """One colour as `length` floats. A single number is repeated. Raises ValueError for what is no colour."""
    if isinstance(value, int | float | np.number):
        value = np.full(length, int(value) if isinstance(value, bool) else value)
    if not isinstance(value, list | tuple | np.ndarray) or (color := np.atleast_1d(np.squeeze(value))).ndim != 1:
        raise ValueError(f"a colour is a number or a row of numbers, not {value!r:.60}.")
    return _fractions(color, length)


def format_color_array(value: Any, shape: tuple[int, int]) -> Array:
    """Rows of `shape[1]` floats. A single colour is repeated `shape[0]` times."""
    colors = np.asarray(value)
    if colors.ndim not in (1, 2):
        raise ValueError(f"colours are one row of numbers, or a row each, not an array of shape {colors.shape}.")
    return _fractions(np.broadcast_to(colors, (shape[0], len(colors))) if colors.ndim == 1 else colors, shape[1])


def format_texture_source(texture: Any, target_channels: str = "RGB") -> Array | None:
    """A Pillow image or an array as bytes, with the channels R, RG, GB, RGB or RGBA.

    Raises TypeError for anything else, and ValueError if the image cannot give those channels.
    """
    if texture is None:
        return None
    if hasattr(texture, "getbands"):
        plain = texture.mode in ("L", "RGB", "RGBA", "F") or (texture.mode == "LA" and len(target_channels) == 2)
        texture = np.array(texture if plain else texture.convert("RGBA"))
    if not isinstance(texture, np.ndarray) or texture.dtype.kind not in "iuf":
        raise TypeError(f"an image is a Pillow image or an array of numbers, not {type(texture).__name__}.")
    if target_channels not in _CHANNELS:
        raise ValueError(f"the channels must be one of {', '.join(_CHANNELS)}, not {target_channels!r}.")
    if texture.ndim not in (2, 3):
        raise ValueError(f"an image has 2 or 3 axes, not {texture.ndim}.")
    pixels = np.atleast_3d(255 * texture if texture.dtype.kind == "f" else texture).astype(np.uint8, copy=False)
    has, wanted = pixels.shape[2], _CHANNELS[target_channels]
    if target_channels == "R":
        return pixels[..., 0].copy()
    if has == len(wanted):
        return pixels.copy()
    if has == 2:
        raise ValueError(f"an image with 2 channels cannot give {target_channels}.")
    result = np.full((*pixels.shape[:2], len(wanted)), 255, np.uint8)
    for place, channel in enumerate(wanted[:3]):
        result[..., place] = pixels[..., min(channel, has - 1)]
    return result
