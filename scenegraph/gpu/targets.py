"""Textures to draw into."""

from dataclasses import dataclass
from typing import Any

from scenegraph.gpu.device import Device

DEPTH_FORMAT = "depth32float"
_IDLE_FRAMES = 3


@dataclass(eq=False)
class Target:
    texture: Any
    view: Any
    format: str
    size: tuple[int, int]
    last_used: int = 0
    contents: object = None  # what a pass has left in it, for that pass to know it again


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

    def get(self, name: str, size: tuple[int, int], texture_format: str, samples: int = 1, levels: int = 1) -> Target:
        key = (name, size, texture_format, samples, levels)
        if key not in self._kept:
            # On OpenGL, a multisampled texture that could also be sampled draws black.
            usage = "RENDER_ATTACHMENT" + "|TEXTURE_BINDING|COPY_SRC|COPY_DST" * (samples == 1)
            texture = self.device.handle.create_texture(
                label=name,
                size=(*size, 1),
                format=texture_format,
                usage=usage,
                sample_count=samples,
                mip_level_count=levels,
            )
            self._kept[key] = Target(texture, texture.create_view(label=name), texture_format, size)
        self._kept[key].last_used = self._frame
        return self._kept[key]


def color_attachment(target: Target, clear: tuple[float, ...] | None, resolve: Target | None = None) -> dict[str, Any]:
    """With no `clear`, the target keeps what it holds."""
    return {
        "view": target.view,
        "resolve_target": None if resolve is None else resolve.view,
        "load_op": "load" if clear is None else "clear",
        "clear_value": clear or (0, 0, 0, 0),
        "store_op": "store",
    }


def depth_attachment(target: Target, clear: float | None = 0) -> dict[str, Any]:
    """With no `clear`, the depth buffer keeps what it holds."""
    load = {"depth_load_op": "load"} if clear is None else {"depth_load_op": "clear", "depth_clear_value": clear}
    return {"view": target.view, "depth_store_op": "store", **load}


def bytes_format(srgb: bool) -> str:
    return "rgba8unorm-srgb" if srgb else "rgba8unorm"
