"""Equirectangular images that light a scene: Radiance files, ordinary images and a generated studio."""

import re
from dataclasses import dataclass, field
from functools import cache, cached_property

import numpy as np

from scenegraph.arrays import Array, unit
from scenegraph.assets.colors import srgb_to_linear
from scenegraph.assets.images import decode_image
from scenegraph.assets.texel_budget import TexelBudget
from scenegraph.problems import Fault

_RADIANCE_SIZE = re.compile(rb"\n\r?\n([-+])[XY] (\d{1,5}) ([-+])[XY] (\d{1,5})\r?\n")


@dataclass(frozen=True, eq=False)
class Environment:
    """(height, width, 3): float32 linear light, or the uint8 of an ordinary image."""

    pixels: Array = field(repr=False)

    def light(self, decode: bool) -> Array:
        """As float32. `decode` takes an ordinary image from sRGB to linear light."""
        if self.pixels.dtype != np.uint8:
            return self.pixels
        levels = np.arange(256) / 255
        return (srgb_to_linear(levels) if decode else levels).astype(np.float32)[self.pixels]

    @cached_property
    def mean_light(self) -> float:
        """Roughly, and of the brightest channel."""
        step = max(len(self.pixels) // 64, 1)
        return float(Environment(self.pixels[::step, ::step]).light(True).max(-1).mean())


def directions(height: int) -> Array:
    """The direction of each pixel's centre, with +Y up: the middle is −Z, with +X to its right."""
    polar, around = (np.pi * (np.arange(n) + 0.5) / height for n in (height, 2 * height))
    ring = np.sin(polar)[:, None]
    return np.stack(np.broadcast_arrays(-ring * np.sin(around), np.cos(polar)[:, None], ring * np.cos(around)), -1)


Panel = tuple[tuple[float, float, float], tuple[float, float], tuple[float, float, float]]


def _room(walls: dict[float, float], panels: list[Panel], softness: float) -> Environment:
    """`walls` gives the light at some heights. A panel has a direction, half sides as slopes, and the light it adds."""
    toward = directions(256)
    light = np.interp(toward[..., 1], list(walls), list(walls.values()))[..., None] * np.ones(3)
    for centre, half_sides, color in panels:
        forward = unit(np.array(centre))
        right = unit(np.cross(forward, (0, 1, 0)))
        depth = np.maximum(toward @ forward, 1e-6)
        inside = np.ones_like(depth)
        for axis, half in zip((right, np.cross(right, forward)), half_sides, strict=True):
            inside *= np.clip((half - np.abs(toward @ axis) / depth) / softness + 0.5, 0, 1)
        light += inside[..., None] * color
    return Environment(light.clip(0).astype(np.float32))


@cache
def studio() -> Environment:
    """A grey room with a bright ceiling and four soft boxes, as a product photographer would set it."""
    boxes = [
        ((-0.55, 0.65, 0.6), (0.36, 0.26), (7.0, 6.8, 6.4)),
        ((0.9, 0.25, 0.35), (0.16, 0.42), (2.6, 2.7, 2.9)),
        ((0.25, 0.55, -0.85), (0.55, 0.11), (4.0, 4.0, 4.1)),
        ((-0.85, 0.15, -0.5), (0.1, 0.35), (2.0, 2.0, 2.0)),
    ]
    return _room({-1: 0.3, -0.15: 0.22, 0.05: 0.36, 0.5: 0.48, 1: 0.7}, boxes, 0.05)


@cache
def light_tent() -> Environment:
    """A white floor, so that metal suits a white page. Tall soft boxes and dark cards stripe upright metal."""
    panels = [
        ((-0.42, 1.0, 0.36), (0.4, 0.3), (4.2, 4.1, 4.0)),
        ((-0.62, 0.15, 0.78), (0.13, 0.7), (3.0, 2.95, 2.8)),
        ((0.95, 0.05, 0.1), (0.09, 0.7), (1.7, 1.75, 1.9)),
        ((0.1, 0.4, -0.9), (0.7, 0.16), (0.9, 0.9, 0.9)),
        ((0.6, -0.1, 0.8), (0.26, 1.0), (-0.42, -0.42, -0.42)),
        ((-0.9, -0.1, -0.3), (0.3, 1.0), (-0.35, -0.35, -0.35)),
    ]
    return _room({-1: 0.25, -0.6: 0.5, -0.1: 0.72, 0.1: 0.45, 0.5: 0.42, 1: 0.55}, panels, 0.12)


def decode_environment(data: bytes, name: str, budget: TexelBudget | None = None) -> Environment:
    budget = budget or TexelBudget()
    if data.startswith(b"v/1\x01"):
        raise Fault(f"'{name}' is an OpenEXR file. Convert it to Radiance .hdr.")
    if data.startswith(b"#?"):
        try:
            environment = Environment(_read_radiance(data, name, budget))
        except (IndexError, ValueError):
            raise Fault(f"the Radiance file '{name}' is damaged or cut off.") from None
    else:
        environment = Environment(decode_image(data, name, budget, upright=True).pixels[..., :3])
    budget.charge(environment, environment.pixels.size // 3, len(data))
    return environment


def _read_radiance(data: bytes, name: str, budget: TexelBudget) -> Array:
    """Pillow has no reader for Radiance's RGBE, and the libraries that have one are far larger than this."""
    found = _RADIANCE_SIZE.search(data, 0, 65536)
    if found is None:
        raise ValueError
    if b"32-bit_rle_xyze" in data[: found.start()]:
        raise Fault(f"the Radiance file '{name}' holds XYZ colours. Convert it to RGB.")
    if found[0].split()[0].endswith(b"X"):
        raise Fault(f"the Radiance file '{name}' is stored in columns. Save it again in rows.")
    height, width, at = int(found[2]), int(found[4]), found.end()
    if not 0 < height * width * 4 <= 64 * len(data):  # a run holds at most 127 bytes in two
        raise ValueError
    budget.check(name, width, height, len(data))
    marker = bytes([2, 2, width >> 8 & 255, width & 255])
    rgbe = np.empty((height, width, 4), np.uint8)
    for row in rgbe:
        if 8 <= width < 32768 and data[at : at + 4] == marker:
            channels, at = _read_runs(data, at + 4, 4 * width)
            row[:] = np.frombuffer(channels, np.uint8).reshape(4, width).T
        else:
            row[:] = np.frombuffer(data, np.uint8, 4 * width, at).reshape(width, 4)
            at += 4 * width
    exponents = rgbe[..., 3:].astype(np.int32)
    pixels = np.ldexp(rgbe[..., :3].astype(np.float32), np.minimum(exponents - 136, 60)) * (exponents > 0)
    return pixels[:: 1 if found[1] == b"-" else -1, :: 1 if found[3] == b"+" else -1]


def _read_runs(data: bytes, at: int, size: int) -> tuple[bytearray, int]:
    line = bytearray()
    while len(line) < size:
        count = data[at]
        if count > 128:
            line += data[at + 1 : at + 2] * (count - 128)
            at += 2
        else:
            line += data[at + 1 : at + 1 + count]
            at += 1 + count
    return line, at
