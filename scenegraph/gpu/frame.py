"""What all the passes of one picture share: the view, its draws, and what the renderer keeps between frames."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from scenegraph.assets.colors import srgb_to_linear
from scenegraph.assets.images import Image
from scenegraph.geometry.projection import Camera
from scenegraph.gpu.batches import Batches
from scenegraph.gpu.bindings import Binding, Group, make_group
from scenegraph.gpu.culling import Draw
from scenegraph.gpu.device import Device
from scenegraph.gpu.flags import Flag
from scenegraph.gpu.recorder import DrawRecorder
from scenegraph.gpu.sampling import Sampling, sampling_for
from scenegraph.gpu.targets import Target, Targets, bytes_format
from scenegraph.gpu.thinning import SampleGrid, thinned
from scenegraph.gpu.uniforms import Uniforms
from scenegraph.output.table import Output
from scenegraph.posing.edges import edge_style
from scenegraph.posing.view import View

# OpenGL squeezes depth through −1 to 1, which leaves 24 bits. Past this ratio of far to near, shaders write their own.
_OPENGL_DEPTH_RATIO = 2000
_TONE_MAPPINGS = {"none": Flag.NONE, "neutral": Flag.NEUTRAL, "aces": Flag.ACES}


class Workspace:
    """What a renderer keeps from frame to frame, besides each scene's batches."""

    def __init__(self, device: Device) -> None:
        self.device = device
        self.recorder = DrawRecorder(device)
        self.targets = Targets(device)
        self.uniforms = Uniforms(device)
        self._groups: dict[tuple[object, ...], Group] = {}

    def next_frame(self) -> None:
        if self.targets.next_frame() | self.recorder.uploads.sweep():
            self._groups.clear()
        self.recorder.draw_calls = 0

    def bind(self, bindings: tuple[Binding, ...]) -> tuple[Group, tuple[int, ...]]:
        """The group, and its dynamic offsets."""
        key = tuple(binding[:-1] for binding in bindings)
        if key not in self._groups:
            self._groups[key] = make_group(self.device, bindings)
        return self._groups[key], tuple(binding.offset for binding in bindings if binding.size)


@dataclass(eq=False)
class Frame:
    """`outputs` are those of the ground truth. The picture goes into `destination`, if there is one."""

    space: Workspace
    scene: Batches
    view: View
    color: bool
    outputs: tuple[Output, ...] = ()
    destination: Target | None = None

    def __post_init__(self) -> None:
        self.device, self.snapshot, lens = self.space.device, self.view.snapshot, self.view.lens
        assert lens.near is not None and lens.far is not None
        self.srgb = self.snapshot.color_space == "srgb"
        self.flipped = (lens.right < lens.left) != (lens.top < lens.bottom)
        coarse = self.device.backend == "opengl" and not lens.orthographic
        self.flags = (
            Flag.SRGB.when(self.srgb)
            | Flag.ORTHOGRAPHIC.when(lens.orthographic)
            | Flag.OWN_DEPTH.when(coarse and lens.depth_ratio > _OPENGL_DEPTH_RATIO)
            | Flag.DISTORTED.when(any(camera._lens.distortion.bends for camera in self.cameras.values()))
            | Flag.FISHEYE.when(self.view.own_camera._lens.distortion.fisheye)
            | _TONE_MAPPINGS[self.snapshot.tone_mapping]
        )
        self.draws: list[Draw] = self.space.recorder.visible_draws(self.scene, self.view)
        self.on_top = [draw for draw in self.draws if draw.batch.material.on_top]
        if self.on_top:
            self.draws = [draw for draw in self.draws if not draw.batch.material.on_top]
        self.translucent = [draw for draw in self.draws if draw.batch.blends]
        self.traced = self.view.traced is not None
        if self.traced:
            self.translucent = [d for d in self.translucent if not d.batch.solid or d.batch.material.type == "unlit"]

    @cached_property
    def opaque(self) -> list[Draw]:
        """For the samples of the colour picture."""
        draws = [draw for draw in self.draws if not draw.batch.blends]
        if any(draw.batch.glass for draw in draws):  # it shows points that the eye cannot see directly
            return draws
        # Each of four multisamples has a row and a column to itself.
        return self.thinned(draws, self.sampling.grid * self.sampling.samples)

    def thinned(self, draws: list[Draw], grid: int) -> list[Draw]:
        """Without the points that cannot show when a pixel has `grid` samples along each side."""
        width, height = size = self.view.camera.size
        return thinned(self.scene, self.view, draws, SampleGrid(self.view.lens, size, (grid * width, grid * height)))

    @property
    def cameras(self) -> dict[str, Camera]:
        """Those that shaders project through, by their names in the `View` uniform."""
        view = self.view
        if view.next_frame is not None:
            return {"projection": view.own_camera, "next_projection": view.next_frame.camera}
        return {} if view.face_of is None else {"projection": view.face_of}

    @cached_property
    def sampling(self) -> Sampling:
        if not self.color:
            return Sampling()
        if self.traced:  # only what is laid over the traced picture needs samples
            laid_on = self.has_edges or self.translucent or not all(draw.batch.solid for draw in self.draws)
            return Sampling({"none": 1, "high": 4}.get(self.snapshot.antialias, 2) if laid_on else 1)
        return sampling_for(self.device, self.snapshot, self.scene, self.clear_color[3] == 1, self.has_edges)

    @property
    def has_backdrop(self) -> bool:
        return self.snapshot.environment is not None and self.snapshot.environment.background

    @cached_property
    def photograph(self) -> Image | None:
        return self.view.photograph()

    @cached_property
    def has_edges(self) -> bool:
        return any(edge_style(self.snapshot, material) for material in self.snapshot.surfaces.materials)

    @cached_property
    def has_catchers(self) -> bool:
        return any(material.type == "shadow" for material in self.snapshot.surfaces.materials)

    @cached_property
    def background(self) -> tuple[float, ...]:
        """Premultiplied. It is rounded to a byte first, so that every way to the finished picture gives the same."""
        color, alpha = np.rint(255 * np.array(self.snapshot.background[:3])) / 255, self.snapshot.background[3]
        return (*((srgb_to_linear(color) if self.srgb else color) * alpha).tolist(), alpha)

    @property
    def clear_color(self) -> tuple[float, ...]:
        """An image goes under the scene afterwards, and so does a background that shadow surfaces let through."""
        return (0.0, 0.0, 0.0, 0.0) if self.has_backdrop or self.photograph or self.has_catchers else self.background

    @property
    def transparent(self) -> bool:
        if self.photograph is not None:
            return self.photograph.translucent
        return self.snapshot.background[3] < 1 and not self.has_backdrop

    def finishing_flags(self, target_format: str) -> Flag:
        """For the last step to the finished picture."""
        return (
            Flag.PHOTOGRAPH.when(self.photograph)
            | Flag.ALPHA.when(self.transparent)
            | Flag.SRGB_TARGET.when(target_format.endswith("srgb"))
        )

    @property
    def scene_format(self) -> str:
        """Straightening the alpha of bytes would lose the colour of what is faint, and band a soft shadow."""
        return "rgba16float" if self.transparent or self.has_catchers else bytes_format(self.srgb)
