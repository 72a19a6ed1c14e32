"""Runs the passes of a frame, from a view of a snapshot to pixels."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import wgpu

from scenegraph.arrays import Array
from scenegraph.gpu.area_cells import with_area_cells
from scenegraph.gpu.batches import Batches
from scenegraph.gpu.blit import copy_picture
from scenegraph.gpu.device import Attached, Device
from scenegraph.gpu.frame import Frame, Workspace
from scenegraph.gpu.graph import Pass, needed_passes
from scenegraph.gpu.passes import PASSES
from scenegraph.gpu.readback import Readback
from scenegraph.gpu.resources import GROUND_TRUTH, PICTURE
from scenegraph.gpu.sampling import automatic_antialias
from scenegraph.gpu.targets import Target
from scenegraph.gpu.tile import Region, Tile, tile_regions
from scenegraph.output.table import Output
from scenegraph.posing.view import View

_DRAWABLE_FORMATS = (
    "rgba8unorm",
    "rgba8unorm-srgb",
    "bgra8unorm",
    "bgra8unorm-srgb",
    "rgb10a2unorm",
    "rgba16float",
    "rgba32float",
)


class Rasterizer:
    def __init__(self, device: Device, passes: Sequence[Pass] = PASSES) -> None:
        self.device, self._passes = device, passes
        self._space: Workspace | None = None
        self._readback = Readback(device)
        self._scenes: Attached[Batches] = Attached()

    @property
    def draw_calls(self) -> int:
        """Of the last frame's objects."""
        return 0 if self._space is None else self._space.recorder.draw_calls

    @property
    def automatic_antialias(self) -> str:
        return automatic_antialias(self.device)

    def release(self) -> None:
        with self.device.using():
            self._space, self._readback = None, Readback(self.device)
            self._scenes.clear()

    def render(
        self, owner: object, view: View, outputs: Sequence[Output], meanwhile: Callable[[], None] | None = None
    ) -> dict[str, Array]:
        """The array of each output. What is kept for a scene goes when its `owner` does.

        `meanwhile` is other work, which is done once, while the device draws. It must not touch this view's scene.
        """
        width, height = view.camera.size
        arrays: dict[str, Array] = {
            output.name: np.empty((height, width, output.channels), output.dtype) for output in outputs
        }
        truth = tuple(output for output in outputs if output.shader)
        with self.device.using():
            self._readback.abandon()  # of a frame that was interrupted
            for tile in self._tiles(owner, view, "color" in arrays, truth, None):
                if meanwhile is not None:
                    tile.submit()  # apart from the copies, at which OpenGL waits for the picture
                    meanwhile()
                    meanwhile = None
                for name, target in tile.outputs.items():
                    self._readback.start(tile, target, arrays[name])
                tile.submit()
                self._readback.finish()
        return {name: array[..., 0] if array.shape[2] == 1 else array for name, array in arrays.items()}

    def render_into(self, owner: object, view: View, texture: Any) -> None:
        with self.device.using():
            surface = texture.create_view(label="destination", dimension="2d", mip_level_count=1, array_layer_count=1)
            for tile in self._tiles(owner, view, True, (), Target(texture, surface, texture.format, view.camera.size)):
                tile.submit()

    def copy_into(self, picture: Array, texture: Any) -> None:
        with self.device.using():
            copy_picture(self.device, picture, texture)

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

    def _tiles(
        self, owner: object, view: View, color: bool, outputs: tuple[Output, ...], destination: Target | None
    ) -> Iterator[Tile]:
        """Each tile with its passes encoded, for the caller to submit."""
        space = self._space = self._space or Workspace(self.device)
        self._scenes.sweep()
        space.next_frame()
        scene = self._scenes.get(owner, Batches, lambda: Batches(self.device))
        if view.lens.distortion.bends:
            return self._distorted_tiles(space, scene, view, color, outputs, destination)
        return self._plain_tiles(space, scene, view, color, outputs, destination)

    def _distorted_tiles(
        self,
        space: Workspace,
        scene: Batches,
        view: View,
        color: bool,
        outputs: tuple[Output, ...],
        destination: Target | None,
    ) -> Iterator[Tile]:
        from scenegraph.gpu.warping import warped

        # Colour that is not anti-aliased comes from the very samples of the ground truth.
        smooth = color and (view.snapshot.antialias != "none" or view.trace is not None)
        for face in view.faces(self.device.max_side):
            if smooth:
                tiles = self._plain_tiles(space, scene, view.through(face, False), True, (), None)
                yield from warped(tiles, face, False, destination)
            if outputs or not smooth:
                tiles = self._plain_tiles(space, scene, view.through(face, True), color and not smooth, outputs, None)
                yield from warped(tiles, face, True, destination)

    def _plain_tiles(
        self,
        space: Workspace,
        scene: Batches,
        view: View,
        color: bool,
        outputs: tuple[Output, ...],
        destination: Target | None,
    ) -> Iterator[Tile]:
        if color and view.trace is not None:
            view = view.trace(view)
        space.uniforms.rewind()
        scene.update(view)
        space.recorder.refresh_meshes(scene)
        space.recorder.refresh_dashes(scene, view)
        frame = Frame(space, scene, with_area_cells(view) if color else view, color, outputs, destination)
        passes = needed_passes(self._passes, frame, [PICTURE] * color + [GROUND_TRUTH] * bool(outputs))
        whole = Tile(frame, Region(0, 0, *view.camera.size), Region(0, 0, *view.camera.size))
        for each in passes:
            if each.whole_picture:
                whole.run(each)
        whole.submit()
        space.uniforms.flush()
        shared_uniforms = space.uniforms.used
        for outer, inner in tile_regions(frame, max(each.margin(frame) for each in passes)):
            space.uniforms.rewind(shared_uniforms)
            tile = Tile(frame, outer, inner, whole)
            for each in passes:
                if not each.whole_picture:
                    tile.run(each)
            yield tile
