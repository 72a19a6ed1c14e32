"""Shrinks images by averaging light, not encoded numbers."""

from functools import cache

import numpy as np

from scenegraph.arrays import Array
from scenegraph.assets.colors import linear_to_srgb, srgb_to_linear

_BAND_TEXELS = 2**22  # a larger image is worked on in bands, since floats take many times its memory
_LEAST_SAMPLES = 2048
_LEVELS = np.arange(256) / 255
_FINE = 2**14 - 1  # steps of linear light: enough to tell the darkest sRGB levels apart


@cache
def _tables(srgb: bool) -> tuple[Array, Array]:
    fine = np.arange(_FINE + 1) / _FINE
    decoded, encoded = (srgb_to_linear(_LEVELS), linear_to_srgb(fine)) if srgb else (_LEVELS, fine)
    return decoded.astype(np.float32), np.rint(255 * encoded).astype(np.uint8)


def resized(plane: Array, width: int, height: int) -> Array:
    """One channel of floats: averaged over each new pixel when shrinking, and interpolated when growing."""
    import PIL.Image

    method = PIL.Image.Resampling.BOX if width <= plane.shape[1] else PIL.Image.Resampling.BILINEAR
    picture = PIL.Image.fromarray(np.ascontiguousarray(plane, np.float32))
    if plane.shape == (2 * height, 2 * width):
        return np.asarray(picture.reduce(2))
    return np.asarray(picture.resize((width, height), method))


def mip_sizes(width: int, height: int) -> list[tuple[int, int]]:
    return [(max(width >> k, 1), max(height >> k, 1)) for k in range(max(width, height).bit_length())]


def mip_chain(pixels: Array, size: tuple[int, int], srgb: bool, weigh_by_alpha: bool) -> list[Array]:
    """RGBA bytes at `size` and at each half of it. With `weigh_by_alpha`, what is unseen lends no colour."""
    height, width, _ = pixels.shape
    if width * height > _BAND_TEXELS:
        base = pixels if size == (width, height) else _shrunk(pixels, size, srgb, weigh_by_alpha)
        if size == (1, 1):
            return [base]
        half = mip_sizes(*size)[1]
        smaller = mip_chain(_shrunk(base, half, srgb, weigh_by_alpha), half, srgb, weigh_by_alpha)
        return [_dilated(base, smaller[0]) if weigh_by_alpha else base, *smaller]
    sizes = mip_sizes(*size)
    levels = [np.empty((height, width, 4), np.uint8) for width, height in sizes]

    def pyramid(plane: Array) -> list[Array]:
        planes = [plane if plane.shape == size[::-1] else resized(plane, *size)]
        for smaller in sizes[1:]:
            planes.append(resized(planes[-1], *smaller))
        return planes

    alpha = _tables(False)[0][pixels[..., 3]]
    coverage = pyramid(alpha)
    untouched = pixels.shape[1::-1] == size and not weigh_by_alpha
    for channel in range(4):
        decode, encode = _tables(srgb and channel < 3)
        if channel == 3:
            planes = coverage
        elif weigh_by_alpha:
            planes = _unweighted(pyramid(decode[pixels[..., channel]] * alpha), coverage)
        else:
            planes = pyramid(decode[pixels[..., channel]])
        for level, plane in list(zip(levels, planes, strict=True))[untouched:]:
            level[..., channel] = encode[(plane * _FINE + 0.5).astype(np.uint16).clip(max=_FINE)]
    return [pixels, *levels[1:]] if untouched else levels


def _unweighted(planes: list[Array], coverage: list[Array]) -> list[Array]:
    """Divides alpha out. Clear texels take the colour around them, so that filtering leaves no dark fringe."""
    result = [planes[-1] / np.maximum(coverage[-1], 1e-12)]
    for plane, alpha in zip(planes[-2::-1], coverage[-2::-1], strict=True):
        around = resized(result[-1], *plane.shape[::-1])
        result.append(np.where(alpha > 0, plane / np.maximum(alpha, 1e-12), around))
    return result[::-1]


def _shrunk(pixels: Array, size: tuple[int, int], srgb: bool, weigh_by_alpha: bool) -> Array:
    """RGBA bytes at a smaller size, made a band of rows at a time."""
    (width, height), step = size, len(pixels) / size[1]
    result = np.empty((height, width, 4), np.uint8)
    rows = max(int(_BAND_TEXELS / 16 / pixels.shape[1] / step), 1)
    for top in range(0, height, rows):
        target = result[top : top + rows]
        band = pixels[round(top * step) : round((top + len(target)) * step)]
        alpha = _tables(False)[0].take(band[..., 3])
        coverage = resized(alpha, width, len(target))
        for channel in range(4):
            decode, encode = _tables(srgb and channel < 3)
            if channel == 3:
                plane = coverage
            elif weigh_by_alpha:
                plane = resized(decode.take(band[..., channel]) * alpha, width, len(target)) / coverage.clip(1e-12)
            else:
                plane = resized(decode.take(band[..., channel]), width, len(target))
            target[..., channel] = encode.take((plane * _FINE + 0.5).astype(np.uint16), mode="clip")
    return result


def _dilated(pixels: Array, smaller: Array) -> Array:
    """With each clear texel in the colour that the next mip level has there."""
    if pixels[..., 3].all():
        return pixels
    result = pixels.copy()
    columns = np.arange(pixels.shape[1]) * smaller.shape[1] // pixels.shape[1]
    for number, row in enumerate(result):
        clear = np.flatnonzero(row[:, 3] == 0)
        row[clear, :3] = smaller[number * len(smaller) // len(result), columns[clear], :3]
    return result


def keep_coverage(levels: list[Array], cutoff: float) -> list[Array]:
    """Scales each smaller level's alpha so that the same share of it passes `cutoff` as of the first.

    Averaging would make a sparse cut-out vanish in the distance, and a dense one close up. See Castaño,
    "Computing Alpha Mipmaps".
    """
    threshold = int(np.ceil(255 * cutoff))
    if not 0 < threshold <= 255:
        return levels
    share = np.count_nonzero(levels[0][..., 3] >= threshold) / levels[0][..., 3].size
    for level in levels[1:] if 0 < share < 1 else ():
        alpha = level[..., 3]
        if abs(np.mean(_filtered(alpha) >= 255 * cutoff) - share) > 0.02 * share:
            # A little noise orders the texels of an even level, such as that of a fine grid, so that some of them pass.
            ranked = alpha * (0.95 + 0.1 * np.random.default_rng(0).random(alpha.shape, np.float32))
            seen = _filtered(ranked)
            passing = max(round(share * seen.size), 1)
            least = max(np.partition(seen, -passing, axis=None)[-passing], 1)
            level[..., 3] = np.minimum(ranked / least * threshold + 0.5, 255)
    return levels


def _filtered(plane: Array) -> Array:
    """What a bilinear filter reads at places spread evenly between the texels. It is that which is cut."""
    padded = np.pad(plane.astype(np.float32), (0, 1), "edge")
    across, down = np.random.default_rng(1).random((2, 1 + _LEAST_SAMPLES // plane.size, *plane.shape), np.float32)
    upper, lower = (rows[:, :-1] + across * np.diff(rows) for rows in (padded[:-1], padded[1:]))
    return upper + down * (lower - upper)
