"""Traces a scene of Mitsuba's through a view's lens, a tile at a time."""

from collections.abc import Callable
from math import ceil, isqrt
from typing import Any, NamedTuple

import mitsuba as mi
import numpy as np

from scenegraph.arrays import Array
from scenegraph.posing.view import View
from scenegraph.tracing.items import Space
from scenegraph.tracing.plugins import Plugin, load, transform

# Samples between two steps of the progress bar, and so between two chances to stop.
_TILE_SAMPLES = {"scalar": 2**20, "llvm": 2**22, "cuda": 2**25}
_BLOCK = 8  # pixels; each block has a seed of its own, and Mitsuba would size them by the number of cores
_SLIP = 0.05  # pixels that a tile's edge may be out of place, when pixels that are nearly square are taken as square
_SMALLEST_TILE = {"scalar": 32, "llvm": 256, "cuda": 256}  # pixels; below this, starting a tile costs too much
_EYE_FROM_MITSUBA = np.diag([-1.0, 1, -1])


class Integrators(NamedTuple):
    """`on_surfaces` may be faster, and serves a tile in which no sky is seen."""

    anywhere: Plugin
    on_surfaces: Plugin


def stratified_count(samples: int) -> int:
    """The most samples, up to so many, that the sampler can lay out in a grid."""
    across = isqrt(samples)
    return across * min(samples // across, across + 2)


class Film:
    """Mitsuba's pixels are square. Other pixels are traced as smaller square ones, which are then averaged.

    Neighbours then share noise, which the denoiser takes for detail. So the nearly square pixels of a calibrated
    camera are traced as square ones, in small tiles that are each aimed at their true place.
    """

    def __init__(self, view: View, space: Space, seed: int, sky: Callable[[], Array]) -> None:
        """`sky` tells which pixels may show none of the scene."""
        self._sky = sky
        self._view, self._space, self._seed = view, space, seed
        lens, self.size = view.lens, view.camera.size
        self._corner = np.array([min(lens.left, lens.right), max(lens.top, lens.bottom)])
        self._flips = (-1 if lens.top < lens.bottom else 1), (-1 if lens.right < lens.left else 1)
        steps = np.abs([lens.right - lens.left, lens.top - lens.bottom]) / self.size
        self._family = str(mi.variant()).partition("_")[0]
        self._widest_tile = int(4 * _SLIP / max(abs(steps[0] / steps[1] - 1), 1e-9))
        self._square = self._widest_tile >= min(_SMALLEST_TILE[self._family], max(self.size))
        self._step = float(np.sqrt(steps.prod())) / (1 if self._square else 2)
        self._pitch = steps if self._square else np.full(2, self._step)  # from one cell to the next
        self._cells = np.ones(2) if self._square else steps / self._step  # in a pixel, across and down

    def expose(
        self,
        scene: Any,
        integrators: Integrators,
        samples: int,
        wanted: Array | None,
        advance: Callable[[float], object],
    ) -> Array:
        """Premultiplied RGBA. A tile with no `wanted` pixel stays empty."""
        width, height = np.ceil(self._cells * self.size - 1e-6).astype(int).tolist()
        samples = samples if self._square else ceil(samples / 4)
        side = max(isqrt(_TILE_SAMPLES[self._family] // samples), _BLOCK)
        side = min(side, self._widest_tile) if self._square else side
        across, down = (ceil(length / ceil(length / side)) for length in (width, height))  # one size, compiled once
        corners = [(x, y) for y in range(0, height, down) for x in range(0, width, across)]
        picture = np.zeros((height + down, width + across, 4), np.float32)
        for x, y in corners:
            if wanted is None or self._under(wanted, x, y, across, down).any():
                alike = integrators.anywhere == integrators.on_surfaces
                open_sky = alike or self._under(self._sky(), x, y, across, down).any()
                tracer = load((integrators.anywhere if open_sky else integrators.on_surfaces) | {"block_size": _BLOCK})
                seed = int(np.random.SeedSequence([self._seed % 2**64, x, y]).generate_state(1)[0])
                tile = tracer.render(scene, load(self._sensor(x, y, across, down, samples)), seed=seed, spp=samples)
                if tracer.should_stop():  # Mitsuba heard Ctrl-C, and left the tile unfinished
                    raise KeyboardInterrupt
                picture[y : y + down, x : x + across] = np.nan_to_num(np.array(tile), posinf=0, neginf=0)
            advance(1 / len(corners))
        picture = picture[:height, :width]
        if not self._square:
            picture = _averaged(_averaged(picture, self.size[1], self._cells[1]), self.size[0], self._cells[0])
        return picture[:: self._flips[0], :: self._flips[1]]

    def _under(self, pixels: Array, left: int, top: int, width: int, height: int) -> Array:
        """The part of a picture that a tile touches."""
        (x, y), (right, bottom) = (left, top) / self._cells, (left + width, top + height) / self._cells
        return pixels[:: self._flips[0], :: self._flips[1]][int(y) : ceil(bottom), int(x) : ceil(right)]

    def _sensor(self, left: int, top: int, width: int, height: int, samples: int) -> Plugin:
        lens, pose, units = self._view.lens, self._view.pose, self._space.units
        assert lens.near is not None and lens.far is not None
        x, y = (self._corner + self._pitch * np.array([left + width / 2, -top - height / 2])).tolist()
        axes, half_width = pose[:3, :3] @ _EYE_FROM_MITSUBA, self._step * width / 2
        film = {"type": "hdrfilm", "width": width, "height": height, "pixel_format": "rgba", "rfilter": {"type": "box"}}
        sampler = {"type": "multijitter" if stratified_count(samples) == samples else "independent"}
        sensor = {"film": film, "sampler": sampler | {"sample_count": samples}}
        if lens.orthographic:
            start = self._space.place(pose[:3] @ (x, y, -lens.near, 1)) - axes[:, 2]
            placed = np.column_stack([axes * (half_width * units, half_width * units, 1), start])
            clips = {"near_clip": 1.0, "far_clip": 1 + (lens.far - lens.near) * units}
            return sensor | clips | {"type": "orthographic", "to_world": transform(placed)}
        return sensor | {
            "type": "perspective",
            "to_world": transform(np.column_stack([axes, self._space.place(pose[:3, 3])])),
            "fov": float(2 * np.degrees(np.arctan(half_width))),
            "fov_axis": "x",
            "principal_point_offset_x": x / (self._step * width),
            "principal_point_offset_y": -y / (self._step * height),
            "near_clip": lens.near * units,
            "far_clip": lens.far * units,
        }


def _averaged(cells: Array, count: int, each: float) -> Array:
    """The means of `count` stretches of `each` rows, with the first two axes swapped."""
    ends = np.minimum(np.arange(count + 1) * each, len(cells))
    whole = np.minimum(ends.astype(int), len(cells) - 1)
    sums = (np.cumsum(cells, 0, float) - cells)[whole] + (ends - whole)[:, None, None] * cells[whole]
    return (np.diff(sums, axis=0) / each).astype(np.float32).swapaxes(0, 1)
