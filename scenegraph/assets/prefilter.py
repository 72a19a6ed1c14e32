"""Blurs an environment for rough and for matte surfaces, and tabulates the rest of the reflection integral.

This is the split sum of Karis, "Real Shading in Unreal Engine 4". A lobe that is round looks the same all the way
along a line of latitude, so each blur is a product of Fourier transforms: exact, and free of sampling noise.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from scenegraph.arrays import Array
from scenegraph.assets.mipmaps import resized

HEIGHT = 512
# The roughness of each mip level. shaders/environment.wgsl maps a roughness back to a level.
ROUGHNESS = (0.0, 0.07, 0.15, 0.3, 0.5, 0.75, 1.0)
_IRRADIANCE_HEIGHT = 32


def resampled(light: Array, width: int, height: int) -> Array:
    return np.stack([resized(light[..., k], width, height) for k in range(3)], -1)


def specular_levels(light: Array) -> list[Array]:
    sharp = [resampled(light, 2 * HEIGHT, HEIGHT)]
    for _ in ROUGHNESS[1:]:
        sharp.append(resampled(sharp[-1], len(sharp[-1]), len(sharp[-1]) // 2))
    # The first two lobes are no wider than a texel. Wide ones read a finer level, to keep the sun in its place.
    return sharp[:2] + [_blur(sharp[min(k, 3)], HEIGHT >> k, _ggx_lobe(ROUGHNESS[k])) for k in range(2, len(sharp))]


def irradiance(light: Array) -> Array:
    """Over π, so that an even environment gives its own value."""
    return _blur(resampled(light, 128, 64), _IRRADIANCE_HEIGHT, lambda cosine: np.maximum(cosine, 0))


def _ggx_lobe(roughness: float) -> Callable[[Array], Array]:
    def lobe(cosine: Array) -> Array:
        return np.maximum(cosine, 0) / ((1 + cosine) / 2 * (roughness**4 - 1) + 1) ** 2

    return lobe


def _blur(light: Array, height: int, lobe: Callable[[Array], Array]) -> Array:
    rows, columns, _ = light.shape
    stride = rows // height
    here, there = (np.pi * (np.arange(n, dtype=np.float32) + 0.5) / n for n in (height, rows))
    # Each result stands at the middle of `stride` columns.
    turns = np.cos(2 * np.pi * (np.arange(columns, dtype=np.float32) + (stride - 1) / 2) / columns)
    cosines = (
        np.outer(np.sin(here), np.sin(there))[..., None] * turns + np.outer(np.cos(here), np.cos(there))[..., None]
    )
    weights = lobe(cosines) * np.sin(there)[:, None]
    weights /= weights.sum((1, 2), keepdims=True)
    spectrum = np.einsum("hrk,rkc->hkc", np.fft.rfft(weights), np.fft.rfft(light.astype(float), axis=1))
    return np.maximum(np.fft.irfft(spectrum, columns, axis=1)[:, ::stride], 0).astype(np.float32)


@cache
def reflectance_table(side: int = 32, samples: int = 256) -> Array:
    """By roughness (rows) and N·V (columns): the factor on F0, what is added to it, and what a sheen reflects."""
    steps = (np.arange(side) + 0.5) / side
    alpha2, nv = steps[:, None, None] ** 4, steps[None, :, None]
    u, turn = (np.arange(samples) + 0.5) / samples, 2 * np.pi * (np.arange(samples) * 0.6180339887 % 1)
    nh = np.sqrt((1 - u) / (1 + (alpha2 - 1) * u))
    vh = np.maximum(np.sqrt(1 - nv**2) * np.sqrt(1 - nh**2) * np.cos(turn) + nv * nh, 0)
    nl = np.maximum(2 * vh * nh - nv, 0)
    visibility = 1 / ((nl + np.sqrt(alpha2 + (1 - alpha2) * nl**2)) * (nv + np.sqrt(alpha2 + (1 - alpha2) * nv**2)))
    weight, grazing = 4 * visibility * nl * vh / nh, (1 - vh) ** 5
    table = np.stack([(weight * (1 - grazing)).mean(-1), (weight * grazing).mean(-1)], -1)
    # The sheen's lobe is wide, so an even spread of directions serves. It is `sheen_lobe` of shaders/brdf.wgsl.
    nl, sharpness = u[::4], 1 / np.maximum(steps[:, None, None], 0.1) ** 2
    lv = np.sqrt(1 - nv**2) * np.sqrt(1 - nl**2) * np.cos(turn[: len(nl)]) + nv * nl
    sine2 = np.maximum(1 - (nl + nv) ** 2 / (2 + 2 * lv), 0)
    sheen = ((2 + sharpness) * sine2 ** (sharpness / 2) * nl / (4 * (nl + nv - nl * nv))).mean(-1)
    return np.dstack([table / np.maximum(table.sum(-1, keepdims=True), 1), np.minimum(sheen, 1)])
