"""Takes the noise out of a traced picture, with Intel's Open Image Denoise."""

from itertools import pairwise

import numpy as np

from scenegraph.arrays import Array

_TILE, _OVERLAP = 640, 64  # pixels; a tile takes a second or two on two cores, and Ctrl-C waits for one
_GREYING = 0.2  # undone afterwards; the denoiser leaves blotches in a pure colour


def denoised(color: Array, guides: tuple[Array, Array] | None = None, hdr: bool = True) -> Array:
    """All are (height, width, 3). The `guides` are albedo and normals."""
    import pyoidn

    color, guides = _greyed(color), guides and (_greyed(guides[0]), guides[1])
    result = np.zeros(color.shape, np.float32)
    weights = np.zeros((*color.shape[:2], 1), np.float32)
    for rows, down in _spans(color.shape[0]):
        for columns, across in _spans(color.shape[1]):
            weight = (down[:, None] * across)[..., None]
            weights[rows, columns] += weight
            if color[rows, columns].any():
                images = (each[rows, columns].astype(np.float32) for each in (color, *(guides or ())))
                named = dict(zip(("color", "albedo", "normal"), images, strict=False))
                result[rows, columns] += weight * pyoidn.denoise(**named, hdr=hdr)
    result /= weights
    return ((result - _GREYING * result.mean(2, keepdims=True)) / (1 - _GREYING)).clip(0)


def _greyed(color: Array) -> Array:
    return (1 - _GREYING) * color + _GREYING * color.mean(2, keepdims=True)


def denoised_share(share: Array) -> Array:
    """For one channel from 0 to 1. Where a pixel and its neighbours are all empty, or all full, they stay so."""
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(share, 1, "edge"), (3, 3))
    settled = (windows.max((2, 3)) < 1e-3) | (windows.min((2, 3)) > 1 - 1e-3)
    if settled.all():
        return share
    return np.where(settled, share, denoised(np.dstack([share.clip(0, 1)] * 3), hdr=False).mean(2).clip(0, 1))


def _spans(length: int) -> list[tuple[slice, Array]]:
    """Stretches that overlap, each with weights that fade toward its ends."""
    ends = np.linspace(0, length, -(-length // _TILE) + 1).astype(int).tolist()
    spans = [slice(max(start - _OVERLAP, 0), min(end + _OVERLAP, length)) for start, end in pairwise(ends)]
    ramps = (np.arange(1.0, span.stop - span.start + 1) for span in spans)
    return [
        (span, np.minimum(ramp, ramp[::-1]).clip(max=2 * _OVERLAP) ** 2)
        for span, ramp in zip(spans, ramps, strict=True)
    ]
