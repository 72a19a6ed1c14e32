"""Turns KHR_materials_pbrSpecularGlossiness into the metallic-roughness model."""

import numpy as np

from scenegraph.arrays import Array
from scenegraph.assets.colors import LUMINANCE, linear_to_srgb, srgb_to_linear
from scenegraph.assets.material import Texture
from scenegraph.importers.model_file import ModelFile
from scenegraph.importers.texture_maps import common_pixels, with_pixels

_DIELECTRIC = 0.04  # what a non-metal reflects head on
_ROWS_AT_ONCE = 64


def to_metallic_roughness(
    file: ModelFile, diffuse: Array, gloss: Array, diffuse_map: Texture | None, gloss_map: Texture | None
) -> tuple[Array, float, float, Texture | None, Texture | None]:
    """Linear base colour, metallic, roughness, the colour map and the metallic-roughness map.

    `diffuse` is linear RGB, and `gloss` the linear specular colour followed by the glossiness.
    """
    layout = diffuse_map or gloss_map
    if layout is None or (gloss_map is None and gloss[:3].max() <= _DIELECTRIC):
        base, metallic = _solve(diffuse, gloss[:3])
        return base, float(metallic), 1 - float(gloss[3]), diffuse_map, None
    diffuses, glosses = common_pixels(*(each.image if each else None for each in (diffuse_map, gloss_map)))
    decoded = srgb_to_linear(np.arange(256) / 255).astype(np.float32)
    tint, shine = diffuse.astype(np.float32), gloss.astype(np.float32)
    colors, packed = diffuses.copy(), np.full(diffuses.shape, 255, np.uint8)
    for top in range(0, len(colors), _ROWS_AT_ONCE):
        rows = slice(top, top + _ROWS_AT_ONCE)
        base, metallic = _solve(decoded[diffuses[rows, :, :3]] * tint, decoded[glosses[rows, :, :3]] * shine[:3])
        colors[rows, :, :3] = np.rint(linear_to_srgb(base) * 255)
        packed[rows, :, 1] = np.rint(255 - glosses[rows, :, 3] * shine[3])
        packed[rows, :, 2] = np.rint(metallic * 255)
    return np.ones(3), 1.0, 1.0, with_pixels(file, layout, colors), with_pixels(file, gloss_map or layout, packed)


def _solve(diffuse: Array, specular: Array) -> tuple[Array, Array]:
    """The base colour b and metalness m that reflect the same light.

    With k for `_DIELECTRIC`, they satisfy  diffuse · (1 − max specular) = b · (1 − k) · (1 − m)  and
    specular = k · (1 − m) + b · m.  Eliminating b leaves a quadratic in m; adding the two then gives b.
    """
    scattered = diffuse * (1 - specular.max(-1, keepdims=True)) / (1 - _DIELECTRIC)
    excess = np.maximum(specular @ LUMINANCE - _DIELECTRIC, 0)
    middle = scattered @ LUMINANCE + excess - _DIELECTRIC
    root = (np.sqrt(middle**2 + 4 * _DIELECTRIC * excess) - middle) / (2 * _DIELECTRIC)
    metallic = np.where(excess > 1e-6, np.clip(root, 0, 1), 0)
    reflected = np.maximum(specular - _DIELECTRIC * (1 - metallic[..., None]), 0)
    return np.clip(scattered + reflected, 0, 1), metallic
