"""One part of a picture, and all that a pass needs to draw it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from math import ceil
from typing import Any, NamedTuple, TypeVar

import numpy as np

from scenegraph.arrays import Array
from scenegraph.geometry.projection import Lens
from scenegraph.gpu.bindings import Binding
from scenegraph.gpu.culling import Draw
from scenegraph.gpu.flags import Flag
from scenegraph.gpu.frame import Frame
from scenegraph.gpu.graph import Pass, Resource
from scenegraph.gpu.layouts import VIEW
from scenegraph.gpu.pipelines import PipelineKey, TargetState, pipeline
from scenegraph.gpu.recorder import RecordingKey
from scenegraph.gpu.resources import GROUND_TRUTH, PICTURE
from scenegraph.gpu.targets import Target
from scenegraph.gpu.variants import MeshPass

T = TypeVar("T")
_LARGEST_TARGET = 4096
# How much deeper back faces are drawn: as a share of their depth, in steps of OpenGL's 24 bits, and in pixels of slope.
_BACK_SHARE, _BACK_STEPS, _BACK_SLOPE = 2e-6, 4 * 2.0**-24, 0.02


class Region(NamedTuple):
    """In pixels of the picture."""

    left: int
    top: int
    width: int
    height: int

    @property
    def size(self) -> tuple[int, int]:
        return self.width, self.height


def tile_regions(frame: Frame, margin: int) -> Iterator[tuple[Region, Region]]:
    """Each tile with its margins, and without. All have one size with them, so that they share their targets."""
    side = min(frame.device.max_side, _LARGEST_TARGET) // max(frame.sampling.grid, 2)

    def spans(length: int) -> list[tuple[int, int, int, int]]:
        step = ceil(length / ceil(length / (side - 2 * margin))) if length > side else length
        outer = min(step + 2 * margin, length)
        starts = range(0, length, step)
        return [(min(max(at - margin, 0), length - outer), outer, at, min(step, length - at)) for at in starts]

    for top, height, inner_top, inner_height in spans(frame.view.camera.size[1]):
        for left, width, inner_left, inner_width in spans(frame.view.camera.size[0]):
            yield Region(left, top, width, height), Region(inner_left, inner_top, inner_width, inner_height)


class Tile:
    """Passes draw all of `outer`, and only `inner` reaches the picture. `shared` is what earlier passes wrote."""

    def __init__(self, frame: Frame, outer: Region, inner: Region, shared: "Tile | None" = None) -> None:
        self.frame, self.device, self.outer, self.inner = frame, frame.device, outer, inner
        self.results: dict[Resource[Any], Any] = {} if shared is None else dict(shared.results)
        self.view_values: dict[str, Any] = {} if shared is None else shared.view_values
        """Fields of the `View` uniform that a whole-picture pass has set for all that follows."""
        self._running: Pass | None = None
        self._commands: Any = None
        self._name, self._zoom = "", 1.0

    def aside(self, name: str, region: Region, zoom: float) -> "Tile":
        """For the running pass to draw a picture of its own, with `zoom` times the pixels along each side."""
        other = Tile(self.frame, region, region, self)
        other._running, other._name, other._zoom = self._running, f"{name}: ", zoom
        return other

    @property
    def size(self) -> tuple[int, int]:
        """In its own pixels."""
        return max(round(self._zoom * self.outer.width), 1), max(round(self._zoom * self.outer.height), 1)

    @cached_property
    def lens(self) -> Lens:
        (left, top, width, height), (across, down) = self.outer, self.frame.view.camera.size
        return self.frame.view.lens.window(left / across, (left + width) / across, top / down, (top + height) / down)

    @property
    def uv_from_window(self) -> tuple[float, ...]:
        """A factor and an offset, from the lens's window to this tile's texture coordinates."""
        across, down = 1 / (self.lens.right - self.lens.left), 1 / (self.lens.bottom - self.lens.top)
        return across, down, -self.lens.left * across, -self.lens.top * down

    def run(self, each: Pass) -> None:
        self._running = each
        each.run(self)

    def read(self, resource: Resource[T]) -> T:
        found = self.find(resource)
        assert found is not None, f"no pass wrote the {resource.name}"
        return found

    def find(self, resource: Resource[T]) -> T | None:
        """None if the pass that would write it does not apply to this frame."""
        assert self._running and resource in self._running.reads, f"this pass does not say that it reads {resource}"
        return self.results.get(resource)

    def write(self, resource: Resource[T], value: T) -> None:
        assert self._running and resource in self._running.writes, f"this pass does not say that it writes {resource}"
        self.results[resource] = value

    def target(self, name: str, texture_format: str, scale: int = 1, samples: int = 1) -> Target:
        """A texture that covers the tile, with `scale` texels along each side of a pixel."""
        size = scale * self.size[0], scale * self.size[1]
        return self.frame.space.targets.get(self._name + name, size, texture_format, samples)

    @property
    def outputs(self) -> dict[str, Target]:
        """What the passes have made, by each output's name."""
        picture = self.results.get(PICTURE)
        return self.results.get(GROUND_TRUTH, {}) | ({} if picture is None else {"color": picture})

    def inner_of(self, target: Target) -> dict[str, Any]:
        """Where a copy of `inner` starts, in a target that may or may not have the margins."""
        corner = self.inner.left - self.outer.left, self.inner.top - self.outer.top
        return {"texture": target.texture, "origin": (*corner, 0) if target.size == self.outer.size else (0, 0, 0)}

    @property
    def commands(self) -> Any:
        if self._commands is None:
            self._commands = self.device.handle.create_command_encoder(label=f"tile at {self.inner[:2]}")
        return self._commands

    def submit(self) -> None:
        if self._commands is not None:
            self.frame.space.uniforms.flush()
            self.device.queue.submit([self._commands.finish()])
            self._commands = None

    @contextmanager
    def render_pass(
        self, label: str, colors: list[dict[str, Any]], depth: dict[str, Any] | None = None, **more: Any
    ) -> Iterator[Any]:
        encoder = self.commands.begin_render_pass(
            label=label, color_attachments=colors, depth_stencil_attachment=depth, **more
        )
        yield encoder
        encoder.end()

    def draw_meshes(self, encoder: Any, draws: list[Draw], mesh_pass: MeshPass, *bindings: Binding) -> None:
        """The frame's flags are added to those of the pass, and the tile's `view` to the bindings."""
        mesh_pass = mesh_pass._replace(flags=mesh_pass.flags | self.frame.flags)
        backs = [draw for draw in draws if draw.faces == "back"]
        self.record(
            encoder, [d for d in draws if d.faces != "back"] if backs else draws, mesh_pass, self.view, *bindings
        )
        if backs:
            mesh_pass = mesh_pass._replace(state=mesh_pass.state._replace(slope_bias=_BACK_SLOPE))
            self.record(encoder, backs, mesh_pass, self._back_view, *bindings)

    def record(self, encoder: Any, draws: list[Draw], mesh_pass: MeshPass, *bindings: Binding) -> None:
        """As `draw_meshes`, for a pass that brings a view of its own."""
        if draws:
            space, flipped = self.frame.space, self.frame.flipped and Flag.SHADOW_MAP not in mesh_pass.flags
            space.recorder.draw(
                encoder, self.frame.scene, draws, RecordingKey(mesh_pass, *space.bind(bindings), flipped)
            )

    def draw_screen(
        self,
        encoder: Any,
        fragment: str,
        state: TargetState,
        flags: Flag,
        bindings: Sequence[Binding],
        generated: tuple[str, ...] = (),
        parts: Sequence[tuple[int, int, int, int]] | None = None,
    ) -> None:
        """Runs a fragment shader over the whole viewport, or only in some rectangles."""
        group, offsets = self.frame.space.bind((self.view, *bindings))
        key = PipelineKey("screen_vertex", fragment, flags | self.frame.flags, generated, (group.signature,), state)
        encoder.set_pipeline(pipeline(self.device, key))
        encoder.set_bind_group(0, group.handle, list(offsets))
        if parts is None:
            encoder.draw(3)
        for part in parts or ():
            encoder.set_scissor_rect(*part)
            encoder.draw(3)

    @cached_property
    def view(self) -> Binding:
        return self.frame.space.uniforms.push("view", VIEW, self._view_values)

    @cached_property
    def _back_view(self) -> Binding:
        values = self._view_values.copy()
        columns = values["clip_from_eye"]
        stepped = self.device.backend == "opengl" and Flag.OWN_DEPTH not in self.frame.flags
        columns[:, 2] = columns[:, 2] * (1 - _BACK_SHARE) - _BACK_STEPS * stepped * columns[:, 3]
        values["depth_scale"] *= 1 - 10 * _BACK_SHARE  # a depth that the shader writes gets no bias for its slope
        return self.frame.space.uniforms.push("view", VIEW, values)

    @cached_property
    def _view_values(self) -> Array:
        view, lens, (left, top, width, height), (columns, rows) = self.frame.view, self.lens, self.outer, self.size
        near, far = lens.near, lens.far
        assert near is not None and far is not None
        clip_from_eye = lens.matrix(1)
        depth_terms = (near - far, far) if lens.orthographic else (1 / near - 1 / far, 1 / far)
        if Flag.OWN_DEPTH in self.frame.flags:  # the far plane is then the shader's business too
            clip_from_eye[2], depth_terms = (0, 0, 0, near), (1 / near, 0)
        x, y = self.inner.left - left, self.inner.top - top
        values = np.zeros((), VIEW.dtype)
        values["world_from_eye"][:, :3] = view.pose[:3, :3].T
        values["environment_from_eye"][:, :3] = view.environment_from_eye.T
        values["camera_from_eye"][:, :3] = view.camera_from_eye.T
        for name, camera in self.frame.cameras.items():
            matrix, distortion = camera.intrinsics, camera._lens.distortion
            above, below, tangential = distortion.terms
            focal, centre = matrix.diagonal()[:2], matrix[:2, 2] + 0.5
            values[name] = focal, centre, above, below, distortion.limit, tangential, camera.size
        environment, exposure = view.snapshot.environment, view.snapshot.exposure
        for name, value in {
            "clip_from_eye": clip_from_eye.T,
            "eye_in_world": view.pose[:3, 3],
            "window": (lens.left, lens.right, lens.bottom, lens.top),
            "inner": (x / width, y / height, (x + self.inner.width) / width, (y + self.inner.height) / height),
            "background": self.frame.background,
            "exposure": exposure,
            "rim": view.snapshot.rim,
            "pixel": (2 * view.snapshot.pixel_ratio / width, 2 * view.snapshot.pixel_ratio / height),
            "pixel_size": (1 / columns, 1 / rows),
            "window_step": ((lens.right - lens.left) / columns, (lens.bottom - lens.top) / rows),
            "noise_origin": (left * self.frame.sampling.scene_scale, top * self.frame.sampling.scene_scale),
            "depth_terms": depth_terms,
            "near": near,
            "far": far,
            "depth_scale": near,
            "environment_intensity": 0 if environment is None else environment.intensity * exposure,
            **self.view_values,
        }.items():
            values[name] = value
        return values
