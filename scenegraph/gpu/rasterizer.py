"""The passes of a frame, from a snapshot to pixels."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import wgpu

from scenegraph.arrays import Array
from scenegraph.assets.colors import srgb_to_linear
from scenegraph.gpu.batches import Batches
from scenegraph.gpu.bindings import Binding, smooth_sampler
from scenegraph.gpu.depth_peeling import draw_translucent
from scenegraph.gpu.device import Attached, Device
from scenegraph.gpu.frame_setup import FrameSetup, Workspace, set_up
from scenegraph.gpu.pipelines import DEPTH_FORMAT, Output, PipelineKey, pipeline
from scenegraph.gpu.scissor import Rectangle, footprint
from scenegraph.gpu.targets import Target, begin_pass, color_attachment
from scenegraph.gpu.textures import upload_backdrop
from scenegraph.posing.snapshot import Snapshot

_LARGEST_TARGET = 4096  # a larger picture is drawn in tiles
_DRAWABLE_FORMATS = (
    "rgba8unorm",
    "rgba8unorm-srgb",
    "bgra8unorm",
    "bgra8unorm-srgb",
    "rgb10a2unorm",
    "rgba16float",
    "rgba32float",
)


@dataclass(frozen=True)
class GBuffer:
    """One sample at each pixel's centre. Normals are in eye space."""

    depth: Array
    normal: Array
    id: Array


class Rasterizer:
    def __init__(self, device: Device) -> None:
        self.device = device
        self._space: Workspace | None = None
        self._scenes: Attached[Batches] = Attached()

    @property
    def draw_calls(self) -> int:
        """Of the last frame's objects."""
        return 0 if self._space is None else self._space.drawer.draw_calls

    @property
    def automatic_antialias(self) -> str:
        """Software drivers shade and resolve samples so slowly that drawing at twice the size wins."""
        return "ssaa" if self.device.software else "msaa"

    def release(self) -> None:
        with self.device.using():
            self._space = None
            self._scenes.clear()

    def paint(self, owner: object, snapshot: Snapshot, color: bool, truth: bool) -> tuple[Array | None, GBuffer | None]:
        """What is kept for a scene goes when its `owner` does."""
        width, height = snapshot.camera.size
        pixels = np.empty((height, width, 4), np.uint8) if color else None
        surface, ids = (np.empty((height, width, n), np.uint32) if truth else None for n in (4, 1))
        with self.device.using():
            setup = self._set_up(owner, snapshot, color)
            targets = setup.space.targets
            for (left, top), size in self._tiles(setup):
                commands, reads = self.device.handle.create_command_encoder(), []
                if pixels is not None:
                    commands, picture = self._color(setup, commands, size, None, (0, 0))
                    reads.append((picture, pixels))
                if surface is not None and ids is not None:
                    reads += zip(self._truth(setup, commands, size), list[Any]((surface, ids)), strict=True)
                for target, _ in reads:
                    targets.copy_out(commands, target)
                self.device.queue.submit([commands.finish()])
                for target, whole in reads:
                    targets.read(target, whole[top : top + size[1], left : left + size[0]])
        if surface is None or ids is None:
            return pixels, None
        floats = surface.view(np.float32)
        return pixels, GBuffer(np.ascontiguousarray(floats[..., 3]), floats[..., :3], ids[..., 0])

    def paint_into(self, owner: object, snapshot: Snapshot, texture: Any) -> None:
        with self.device.using():
            setup = self._set_up(owner, snapshot, True)
            view = texture.create_view(dimension="2d", mip_level_count=1, array_layer_count=1)
            target = Target(texture, view, texture.format, snapshot.camera.size)
            for corner, size in self._tiles(setup):
                commands, _ = self._color(setup, self.device.handle.create_command_encoder(), size, target, corner)
                self.device.queue.submit([commands.finish()])

    def check_texture(self, texture: Any) -> None:
        """wgpu may abort the process over a texture that does not suit."""
        if not isinstance(texture, wgpu.GPUTexture):
            raise TypeError(f"draw needs a wgpu.GPUTexture, not {type(texture).__name__}.")
        if texture._device is not self.device.handle:
            raise ValueError("the texture belongs to another device. Pass that one: Renderer(device=...).")
        if (
            not texture.usage & wgpu.TextureUsage.RENDER_ATTACHMENT
            or texture.sample_count != 1
            or texture.dimension != "2d"
        ):
            raise ValueError("the texture must be 2D, with one sample and the usage RENDER_ATTACHMENT.")
        if texture.format not in _DRAWABLE_FORMATS:
            raise ValueError(f"the texture's format must be one of: {', '.join(_DRAWABLE_FORMATS)}.")

    def _set_up(self, owner: object, snapshot: Snapshot, color: bool) -> FrameSetup:
        if self._space is None:
            self._space = Workspace(self.device)
        self._scenes.sweep()
        self._space.next_frame()
        scene = self._scenes.get(owner, None, lambda: Batches(self.device))
        scene.update(snapshot)
        return set_up(self._space, scene, snapshot, color)

    def _tiles(self, setup: FrameSetup) -> Iterator[tuple[tuple[int, int], tuple[int, int]]]:
        """The corner and size of each tile, with its view written. There is room to draw each at twice the size."""
        width, height = setup.snapshot.camera.size
        side = min(self.device.max_side, _LARGEST_TARGET) // 2
        if max(width, height) <= side:
            setup.write_view(setup.snapshot.lens, (width, height))
            yield (0, 0), (width, height)
            return
        for top in range(0, height, side):
            for left in range(0, width, side):
                right, bottom = min(left + side, width), min(top + side, height)
                lens = setup.snapshot.lens.window(left / width, right / width, top / height, bottom / height)
                setup.write_view(lens, (right - left, bottom - top))
                yield (left, top), (right - left, bottom - top)

    def _color(
        self,
        setup: FrameSetup,
        commands: Any,
        size: tuple[int, int],
        destination: Target | None,
        corner: tuple[int, int],
    ) -> tuple[Any, Target]:
        """Gives the encoder to go on with, and the target that holds the finished picture."""
        snapshot, targets = setup.snapshot, setup.space.targets
        translucent = [draw for draw in setup.draws if draw.batch.blends]
        opaque = [draw for draw in setup.draws if not draw.batch.blends] if translucent else setup.draws
        method = self.automatic_antialias if snapshot.antialias == "auto" else snapshot.antialias
        if translucent and method == "msaa":  # peeling reads depth, which OpenGL cannot do with several samples
            method = "ssaa"
        large = (2 * size[0], 2 * size[1]) if method == "ssaa" else size
        srgb, backdrop = "SRGB" in setup.flags, snapshot.sky is not None and snapshot.sky.background
        clear = _clear_color((0, 0, 0, 1) if backdrop else snapshot.background, srgb)
        alpha = clear[3]
        scene_format = "rgba16float" if alpha < 1 else _bytes_format(srgb)
        output = Output((scene_format,), 4 if method == "msaa" else 1)
        picture, depth = (
            targets.get("scene", large, scene_format),
            targets.get("depth", large, DEPTH_FORMAT, output.samples),
        )
        attachment = color_attachment(picture.view, clear)
        if method == "msaa":
            attachment = color_attachment(targets.get("samples", large, scene_format, 4).view, clear, picture.view)
        encoder = begin_pass(commands, [attachment], depth)
        setup.draw(encoder, opaque, setup.lit_pass(output))
        if backdrop:
            self._backdrop(setup, encoder, output)
        encoder.end()
        layers = None
        if translucent:
            self.device.queue.submit([commands.finish()])
            layers = draw_translucent(setup, translucent, depth)
            commands = self.device.handle.create_command_encoder()
        elif method != "ssaa" and alpha == 1 and destination is None:
            return commands, picture
        parts = None
        if destination is None:
            destination = targets.get("finished", size, _bytes_format(srgb))
            whole_on_plain_color = size == snapshot.camera.size and alpha == 1 and not backdrop
            if self.device.software and whole_on_plain_color and all(draw.batch.solid for draw in setup.draws):
                parts = footprint(snapshot)
        encoder = begin_pass(commands, [color_attachment(destination.view, clear if corner == (0, 0) else None)], None)
        encoder.set_viewport(*corner, *size, 0, 1)
        features = {"ALPHA": alpha < 1, "LAYERED_SAMPLES": bool(translucent) and method == "ssaa"}
        self._finish(setup, encoder, picture, layers, destination.format, features, parts)
        encoder.end()
        return commands, destination

    def _finish(
        self,
        setup: FrameSetup,
        encoder: Any,
        picture: Target,
        layers: Target | None,
        result_format: str,
        features: dict[str, bool],
        parts: list[Rectangle] | None,
    ) -> None:
        sources = [
            Binding("scene", "texture", picture.view),
            Binding("scene_sampler", "sampler", smooth_sampler(self.device)),
        ]
        if layers is not None:
            sources.append(Binding("translucent", "texture", layers.view))
        group = setup.space.group(*sources)
        features |= {
            "SRGB": "SRGB" in setup.flags,
            "TRANSLUCENT": layers is not None,
            "SRGB_TARGET": result_format.endswith("srgb"),
        }
        flags = frozenset(name for name, on in features.items() if on)
        recipe = PipelineKey("composite.wgsl", flags, (group.signature,), Output((result_format,), 1, None))
        encoder.set_pipeline(pipeline(self.device, recipe))
        encoder.set_bind_group(0, group.handle)
        if parts is None:
            encoder.draw(3)
        for part in parts or ():
            encoder.set_scissor_rect(*part)
            encoder.draw(3)

    def _backdrop(self, setup: FrameSetup, encoder: Any, output: Output) -> None:
        sky, device, decode = setup.snapshot.sky, self.device, "SRGB" in setup.flags
        assert sky is not None
        image = setup.space.drawer.uploads.get(
            sky.environment, ("backdrop", decode), lambda: upload_backdrop(device, sky.environment, decode)
        )
        wrapping = smooth_sampler(device, address_mode_u="repeat")
        group = setup.space.group(
            setup.space.view_binding, Binding("backdrop", "texture", image), Binding("sky_sampler", "sampler", wrapping)
        )
        flags = setup.flags | (setup.lighting.flags & {"NEUTRAL", "ACES"})
        encoder.set_pipeline(
            pipeline(
                device, PipelineKey("backdrop.wgsl", flags, (group.signature,), output._replace(depth_write=False))
            )
        )
        encoder.set_bind_group(0, group.handle, [0])
        encoder.draw(3)

    def _truth(self, setup: FrameSetup, commands: Any, size: tuple[int, int]) -> list[Target]:
        """Floats go into integer targets bit for bit, as OpenGL refuses 32-bit float ones."""
        output, targets = Output(("rgba32uint", "r32uint")), setup.space.targets
        results = [targets.get("truth", size, texture_format) for texture_format in output.formats]
        attachments = [color_attachment(target.view, (0, 0, 0, 0)) for target in results]
        encoder = begin_pass(commands, attachments, targets.get("depth", size, DEPTH_FORMAT))
        setup.draw(encoder, setup.draws, setup.plain_pass(output, {"TRUTH"}))
        encoder.end()
        return results


def _bytes_format(srgb: bool) -> str:
    return "rgba8unorm-srgb" if srgb else "rgba8unorm"


@lru_cache(maxsize=16)
def _clear_color(background: tuple[float, ...], srgb: bool) -> tuple[float, ...]:
    """Premultiplied. It is rounded to a byte first, so that every way to the finished picture gives the same one."""
    color, alpha = np.rint(255 * np.array(background[:3])) / 255, background[3]
    return (*((srgb_to_linear(color) if srgb else color) * alpha).tolist(), alpha)
