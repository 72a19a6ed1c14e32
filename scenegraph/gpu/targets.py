"""Textures to draw into, and reading them back."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from scenegraph.arrays import Array
from scenegraph.gpu.device import Device, aligned

_PIXELS: dict[str, tuple[Any, int]] = {
    "rgba8unorm": (np.uint8, 4),
    "rgba8unorm-srgb": (np.uint8, 4),
    "rgba32uint": (np.uint32, 4),
    "r32uint": (np.uint32, 1),
}
_IDLE_FRAMES = 3


@dataclass(eq=False)
class Target:
    texture: Any
    view: Any
    format: str
    size: tuple[int, int]
    staging: Any = None
    last_used: int = 0

    @property
    def row_bytes(self) -> int:
        dtype, channels = _PIXELS[self.format]
        return aligned(self.size[0] * channels * np.dtype(dtype).itemsize)


class Targets:
    """Keeps what the last few frames used, and no more, whatever sizes come and go."""

    def __init__(self, device: Device) -> None:
        self.device = device
        self._kept: dict[tuple[Any, ...], Target] = {}
        self._frame = 0

    def next_frame(self) -> bool:
        """True if any target was let go."""
        self._frame += 1
        idle = [key for key, target in self._kept.items() if self._frame - target.last_used > _IDLE_FRAMES]
        for key in idle:
            del self._kept[key]
        return bool(idle)

    def get(self, name: str, size: tuple[int, int], texture_format: str, samples: int = 1) -> Target:
        key = (name, size, texture_format, samples)
        if key not in self._kept:
            # On OpenGL, a multisampled texture that could also be sampled draws black.
            usage = (
                "RENDER_ATTACHMENT"
                + "|TEXTURE_BINDING" * (samples == 1)
                + "|COPY_SRC" * (samples == 1 and texture_format in _PIXELS)
            )
            texture = self.device.handle.create_texture(
                size=(*size, 1), format=texture_format, usage=usage, sample_count=samples
            )
            self._kept[key] = Target(texture, texture.create_view(), texture_format, size)
        self._kept[key].last_used = self._frame
        return self._kept[key]

    def copy_out(self, commands: Any, target: Target) -> None:
        if target.staging is None:
            target.staging = self.device.buffer(target.row_bytes * target.size[1], "MAP_READ")
        destination = {"buffer": target.staging, "bytes_per_row": target.row_bytes}
        commands.copy_texture_to_buffer({"texture": target.texture}, destination, (*target.size, 1))

    def read(self, target: Target, into: Array) -> None:
        """Waits for what `copy_out` asked for. `into` is (height, width, channels), and may be smaller."""
        dtype, channels = _PIXELS[target.format]
        target.staging.map_sync("READ_NOSYNC")
        try:
            rows = np.frombuffer(target.staging.read_mapped(copy=False), dtype).reshape(target.size[1], -1, channels)
            into[...] = rows[: into.shape[0], : into.shape[1]]
            del rows
        finally:
            target.staging.unmap()


def begin_pass(
    commands: Any, colors: list[dict[str, Any]], depth: Target | None, clear_depth: float | None = 0, **more: Any
) -> Any:
    """With no `clear_depth` the depth buffer keeps what it holds."""
    attachment = None
    if depth is not None:
        load = (
            {"depth_load_op": "load"}
            if clear_depth is None
            else {"depth_load_op": "clear", "depth_clear_value": clear_depth}
        )
        attachment = {"view": depth.view, "depth_store_op": "store", **load}
    return commands.begin_render_pass(color_attachments=colors, depth_stencil_attachment=attachment, **more)


def color_attachment(view: Any, clear: tuple[float, ...] | None, resolve: Any = None) -> dict[str, Any]:
    return {
        "view": view,
        "resolve_target": resolve,
        "load_op": "load" if clear is None else "clear",
        "clear_value": clear or (0, 0, 0, 0),
        "store_op": "store",
    }
