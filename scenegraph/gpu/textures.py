"""Images and environments on the GPU."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from scenegraph.arrays import Array
from scenegraph.assets import prefilter
from scenegraph.assets.environment import Environment
from scenegraph.assets.images import Image
from scenegraph.assets.material import Texture
from scenegraph.assets.mipmaps import keep_coverage, mip_chain, mip_sizes
from scenegraph.gpu.bindings import sampler, smooth_sampler
from scenegraph.gpu.device import Device, aligned
from scenegraph.gpu.targets import bytes_format
from scenegraph.problems import warn

_ADDRESS_MODES = {"repeat": "repeat", "clamp": "clamp-to-edge", "mirror": "mirror-repeat"}
_LARGEST_HALF = 65000.0
_ANISOTROPY = 8
_BAND_BYTES = 2**25


def upload_levels(device: Device, label: str, levels: list[Array], texture_format: str) -> Any:
    height, width, _ = levels[0].shape
    texture = device.handle.create_texture(
        label=label,
        size=(width, height, 1),
        format=texture_format,
        mip_level_count=len(levels),
        usage="TEXTURE_BINDING|COPY_DST",
    )
    for number, level in enumerate(levels):
        write_texels(device, texture, level, number)
    return texture.create_view(label=label)


def write_texels(device: Device, texture: Any, texels: Array, level: int = 0) -> None:
    height, width, _ = texels.shape
    band = max(min(_BAND_BYTES, device.max_buffer) // aligned(texels[0].nbytes), 1)
    for top in range(0, height, band):
        rows = np.ascontiguousarray(texels[top : top + band])
        target = {"texture": texture, "mip_level": level, "origin": (0, top, 0)}
        device.queue.write_texture(
            target, rows.view(np.uint8), {"bytes_per_row": rows[0].nbytes}, (width, len(rows), 1)
        )


def _upload_light(device: Device, label: str, levels: list[Array]) -> Any:
    padded = [np.pad(level.clip(max=_LARGEST_HALF), ((0, 0), (0, 0), (0, 4 - level.shape[2]))) for level in levels]
    return upload_levels(device, label, [level.astype(np.float16) for level in padded], "rgba16float")


def _fitting(size: tuple[int, int], longest: int) -> tuple[int, int]:
    shrink = min(longest / max(size), 1)
    return max(round(size[0] * shrink), 1), max(round(size[1] * shrink), 1)


def upload_image(device: Device, image: Image, srgb: bool, weigh_by_alpha: bool, cutoff: float | None) -> Any:
    """`cutoff` is the alpha that a cut-out is cut at."""
    height, width, _ = image.pixels.shape
    size = _fitting((width, height), device.max_side)
    if size != (width, height):
        limit = f"more than this device allows, so it is shrunk to {size[0]} × {size[1]}"
        warn(None, f"the texture '{image.name}' is {width} × {height}, {limit}.")
    levels = mip_chain(image.pixels, size, srgb, weigh_by_alpha)
    return upload_levels(
        device, image.name, levels if cutoff is None else keep_coverage(levels, cutoff), bytes_format(srgb)
    )


def texture_sampler(device: Device, texture: Texture) -> Any:
    modes = {f"address_mode_{axis}": _ADDRESS_MODES[wrap] for axis, wrap in zip("uv", texture.wrap, strict=True)}
    if " " in texture.filter:
        magnify, shrink, between = texture.filter.split()
        # A level of detail that stops short of a half stays on the first level, and still tells shrinking apart.
        levels = (
            {"mipmap_filter": "nearest", "lod_max_clamp": 0.25} if between == "none" else {"mipmap_filter": between}
        )
        return sampler(device, mag_filter=magnify, min_filter=shrink, **levels, **modes)
    if texture.filter == "nearest":
        return sampler(device, mag_filter="nearest", min_filter="nearest", mipmap_filter="linear", **modes)
    return smooth_sampler(device, max_anisotropy=1 if device.software else _ANISOTROPY, **modes)


@dataclass(frozen=True)
class EnvironmentMaps:
    specular: Any
    irradiance: Any


def upload_environment(device: Device, environment: Environment, decode: bool) -> EnvironmentMaps:
    light = environment.light(decode)
    return EnvironmentMaps(
        _upload_light(device, "specular map", prefilter.specular_levels(light)),
        _upload_light(device, "irradiance map", [prefilter.irradiance(light)]),
    )


def write_floats(device: Device, texture: Any, texels: Array) -> None:
    """Fills a texture of the format rgba16float."""
    write_texels(device, texture, texels.clip(max=_LARGEST_HALF).astype(np.float16))


def upload_backdrop(device: Device, environment: Environment, decode: bool) -> Any:
    levels = [environment.light(decode)]
    for size in mip_sizes(*_fitting(levels[0].shape[1::-1], min(device.max_side, 8192))):
        levels.append(prefilter.resampled(levels[-1], *size))
    return _upload_light(device, "backdrop", levels[1:])


def reflectance_table(device: Device) -> Any:
    return device.shared(
        reflectance_table, lambda: _upload_light(device, "reflectance", [prefilter.reflectance_table()])
    )
