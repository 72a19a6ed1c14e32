"""Brings what was drawn back to numpy arrays."""

from typing import Any

import numpy as np

from scenegraph.arrays import Array
from scenegraph.gpu.device import Device, aligned
from scenegraph.gpu.targets import Target
from scenegraph.gpu.tile import Tile

_TEXEL_BYTES = {"rgba8unorm": 4, "rgba8unorm-srgb": 4, "r32uint": 4, "rg32uint": 8, "rgba32uint": 16}
_KEPT_BUFFERS = 8


class Readback:
    """Copies go into the tile's commands, and `finish` waits for them all."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._idle: list[Any] = []
        self._copies: list[tuple[Any, int, Array]] = []

    def start(self, tile: Tile, target: Target, whole: Array) -> None:
        """`whole` is the picture's array, (height, width, channels). The target may have more channels."""
        (left, top, width, height), texel = tile.inner, _TEXEL_BYTES[target.format]
        row = aligned(width * texel)
        buffer = next((each for each in self._idle if each.size == row * height), None)
        if buffer is None:
            buffer = self._device.buffer("read-back", row * height, "MAP_READ")
        else:
            self._idle.remove(buffer)
        tile.commands.copy_texture_to_buffer(
            tile.inner_of(target), {"buffer": buffer, "bytes_per_row": row}, (width, height, 1)
        )
        self._copies.append((buffer, texel // whole.itemsize, whole[top : top + height, left : left + width]))

    def abandon(self) -> None:
        self._copies.clear()

    def finish(self) -> None:
        copies, self._copies = self._copies, []
        for buffer, channels, into in copies:
            buffer.map_sync("READ_NOSYNC")
            try:
                texels = np.frombuffer(buffer.read_mapped(copy=False), into.dtype).reshape(len(into), -1, channels)
                _copy(texels[:, : into.shape[1]], into)
                del texels
            finally:
                buffer.unmap()
        self._idle = [*self._idle, *(buffer for buffer, _, _ in copies)][-_KEPT_BUFFERS:]


def _copy(texels: Array, into: Array) -> None:
    if texels.shape == into.shape:
        into[...] = texels
    else:  # a channel at a time, which numpy does several times faster than short rows
        for channel in range(into.shape[2]):
            into[..., channel] = texels[..., channel]
