"""One person's look at a live scene: the camera, the time, the mode and the selection. A tab or a window has one."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from scenegraph.adapter_choice import AdapterChoice
from scenegraph.api.renderer import shared_renderer
from scenegraph.api.state import SceneState
from scenegraph.arrays import Array
from scenegraph.geometry.projection import Camera
from scenegraph.graph.settings import Settings
from scenegraph.output.frame import Frame
from scenegraph.output.table import OUTPUTS, preview
from scenegraph.posing.cameras import camera_row
from scenegraph.posing.framer import Viewpoint
from scenegraph.problems import Problem, SceneError
from scenegraph.viewer.grid import grid_lines
from scenegraph.viewer.legends import legend_of
from scenegraph.viewer.live_scene import ViewedScene, surviving_problems
from scenegraph.viewer.markers import markers
from scenegraph.viewer.navigation import OrbitCamera, Size, coverage
from scenegraph.viewer.pacing import SHARP, Clock, FramePacer, Quality
from scenegraph.viewer.selection import outlined, subtree_bounds
from scenegraph.viewer.steady_view import SteadyView

MODES = tuple(dict.fromkeys(("color", "wireframe", *OUTPUTS)))
_MOST_PIXELS = 4_000_000
_PICK_REACH = 4  # pixels, so that a thin line can be hit


@dataclass(frozen=True)
class Picture:
    """The pixels take the shares `fill` of the viewport, in its middle. `guides` is what the page draws over them."""

    pixels: Array
    camera: Camera
    render_size: Size
    fill: tuple[float, float]
    sharp: bool
    guides: dict[str, Any]


class ViewController:
    def __init__(self, scene: ViewedScene, adapter: AdapterChoice, time: float) -> None:
        self.scene, self.clock, self.pacer = scene, Clock(time), FramePacer()
        self.viewport: Size = (800, 600)
        self.mode = "color"
        self.look: str | None = None  # in place of the scene's own
        self.guides = {"grid": False, "markers": False}
        self.trackball = False
        self.camera: dict[str, Any] = scene.first_camera  # the render settings that choose one
        self.free: OrbitCamera | None = None  # takes over once the user moves
        self.selected_key: int | None = None  # a key outlives a reload, and a row does not
        self._renderer = shared_renderer(adapter)
        self._steady = SteadyView(scene)
        self._revision = scene.revision
        self._frame_problems: list[Problem] = []

    @property
    def problems(self) -> list[Problem]:
        return list(dict.fromkeys(self.scene.problems + self._frame_problems))

    @property
    def state(self) -> SceneState:
        if self.scene.state is None:
            raise SceneError("the scene has not loaded yet.")
        return self.scene.state

    @property
    def _given(self) -> dict[str, Any]:
        return self.scene.settings | ({"look": self.look} if self.look else {})

    @property
    def settings(self) -> Settings:
        return self.state.settings(self._given)

    @property
    def traced(self) -> bool:
        """Whether `render` and `still` would trace what the viewer rasterises."""
        return self.settings.engine == "path" and self._output == "color"

    @property
    def moved(self) -> bool:
        """Whether the view is another than `render` would take."""
        return self.free is not None or self._steady.outdated

    @property
    def animated(self) -> bool:
        graph = self.state.graph
        return bool(graph.duration or graph.tree.moves or any(t.moving for t, _ in graph.settings.terms.values()))

    @property
    def selected(self) -> int:
        """The selected node's row, or 0."""
        if self.selected_key is None:
            return 0
        return max(int(self.state.tree.rows_of(np.array([self.selected_key], np.uint64))[0]), 0)

    def select(self, row: int) -> None:
        self.selected_key = int(self.state.tree["key"][row]) if row else None
        self.pacer.changed(moving=False)

    def sync_with_scene(self) -> bool:
        """True if the scene has changed since the last call."""
        if self._revision == self.scene.revision:
            return False
        self._revision = self.scene.revision
        self.pacer.changed(moving=True)
        if self.scene.state is not None:
            self.clock.play(self.clock.playing and self.animated)
            try:
                camera_row(self.state.tree, self.state.settings(self.camera))
            except SceneError:  # the chosen camera was edited away
                self.camera = {}
        return True

    def resize(self, width: float, height: float) -> None:
        shrink = min((_MOST_PIXELS / max(width * height, 1)) ** 0.5, 1)
        viewport = max(round(width * shrink), 1), max(round(height * shrink), 1)
        if viewport != self.viewport:
            self.viewport = viewport
            self.pacer.changed(moving=True)

    def show(self, mode: str) -> None:
        self.mode = mode
        self.pacer.changed(moving=False)

    def set_look(self, look: str | None) -> None:
        self.look = look
        self.pacer.changed(moving=False)

    def set_guides(self, **guides: bool) -> None:
        self.guides = guides
        self.pacer.changed(moving=False)

    def play(self, playing: bool) -> None:
        self.clock.play(playing and self.animated)
        self.pacer.changed(moving=playing)

    def seek(self, time: float) -> None:
        self.clock.play(False)
        self.clock.time = time
        self.pacer.changed(moving=True)

    def step(self, frames: int) -> None:
        graph = self.state.graph
        time = (round(self.clock.time * graph.settings.fps) + frames) / graph.settings.fps
        self.seek(time % graph.duration if graph.duration else max(time, 0))

    def look_through(self, camera: dict[str, Any]) -> None:
        camera_row(self.state.tree, self.state.settings(camera))
        self.camera, self.free = camera, None
        self._steady.forget()
        self.pacer.changed(moving=False)

    def eye(self) -> OrbitCamera:
        """With the size that `render` would give the picture, before its `pixel_ratio`."""
        settings = self.state.settings(self._given | self.camera | {"pixel_ratio": 1})
        if self.free is not None:
            return self.free.filling(settings.size or self.free.size)
        return self._steady.eye(self.state, settings, self.clock.time)

    def free_eye(self) -> OrbitCamera:
        return self.free or self.eye().set_free(self.state.evaluator.bounds(self.clock.time))

    def _move_to(self, eye: OrbitCamera) -> None:
        self.free = eye
        self.pacer.changed(moving=True)

    def turn(self, dx: float, dy: float) -> None:
        eye = self.free_eye()
        self._move_to(eye.tumbled(dx, dy) if self.trackball else eye.orbited(dx, dy, self.state.tree.up))

    def pan(self, dx: float, dy: float) -> None:
        self._move_to(self.free_eye().panned(dx, dy, self.viewport))

    def zoom(self, factor: float) -> None:
        self._move_to(self.free_eye().zoomed(factor))

    def focus(self) -> None:
        """On the selection, or else on everything."""
        self._move_to(self.free_eye().focused(subtree_bounds(self.state.evaluator, self.selected, self.clock.time)))

    def node_at(self, x: float, y: float) -> int:
        """The row seen at shares of the viewport's width and height, or 0."""
        whole, side = self.eye(), 2 * _PICK_REACH + 1
        eye, fill = self._on_screen(whole)
        x, y = (0.5 + (share - 0.5) / part for share, part in zip((x, y), fill, strict=True))
        if not (0 <= x <= 1 and 0 <= y <= 1):
            return 0
        across, down = (side / 2 / length for length in eye.size)
        patch = OrbitCamera(eye.pose, eye.lens.window(x - across, x + across, y - down, y + down), (side, side))
        ids = self._render(patch, {"id"}, SHARP, self._magnification(whole)).id
        offsets = np.hypot(*(np.indices(ids.shape) - _PICK_REACH))
        return int(ids.flat[np.where(ids, offsets, np.inf).argmin()])

    def still(self) -> Array:
        """The present view as `render` would draw it, with nothing over it."""
        eye = self.eye()
        eye = replace(eye, size=self._saved_size(eye))
        return self._pixels(self._render(eye, {self._output}, SHARP, self.settings.pixel_ratio, live=False))

    def _saved_size(self, eye: OrbitCamera) -> Size:
        return _scaled(eye.size, self.settings.pixel_ratio)

    @property
    def _shows_camera_flow(self) -> bool:
        """Flow includes the motion of the scene's camera, so it is drawn through that camera and no copy of it."""
        return self.mode == "flow" and not self.moved

    def _on_screen(self, eye: OrbitCamera) -> tuple[OrbitCamera, tuple[float, float]]:
        """The eye at the screen's resolution, and the shares of the viewport that its picture fills.

        Photographs and overlays are fixed to the picture's edges, and a real lens is known only as far as those.
        """
        settings = self.settings
        if not (settings.photograph or settings.overlays or eye.lens.distortion.bends or self._shows_camera_flow):
            return eye.filling(self.viewport), (1, 1)
        return replace(eye, size=_scaled(eye.size, self._magnification(eye))), coverage(eye.size, self.viewport)

    def _magnification(self, eye: OrbitCamera) -> float:
        """Lines and text grow with the picture's frame on the screen, so that they look as they will when saved."""
        return coverage(eye.size, self.viewport)[1] * self.viewport[1] / eye.size[1]

    def draw(self) -> Picture | None:
        """The next frame, or None if the scene cannot be drawn at this time."""
        quality, picture = self.pacer.begin(), None
        if self.scene.state is None:
            return None
        self.clock.tick(self.state.graph.duration)
        with surviving_problems(self.scene.strict) as self._frame_problems:
            picture = self._picture(quality)
        self.pacer.finish(quality)
        if self.clock.playing:
            self.pacer.changed(moving=True)
        return picture

    def _picture(self, quality: Quality) -> Picture:
        eye, selected = self.eye(), self.selected
        shot, fill = self._on_screen(eye)
        shot = replace(shot, size=_scaled(shot.size, quality.scale))
        aids = {output for output, wanted in (("id", selected), ("depth", self.guides["grid"])) if wanted}
        ratio = self._magnification(eye) * quality.scale
        if self.mode == "wireframe":  # the outline goes round the solid, and not round each wire
            frame = self._render(shot, {"color"}, quality, quality.scale)
            solid = self._render(shot, aids, quality, ratio) if aids else frame
        else:
            frame = solid = self._render(shot, {self._output, *aids}, quality, ratio)
        pixels = self._pixels(frame)
        guides = self._guides(shot, solid, quality) | {"legend": legend_of(self._output, frame, pixels)}
        if selected:
            pixels = outlined(pixels, solid.id, self.state.tree, selected)
        return Picture(pixels, frame.camera, self._saved_size(eye), fill, quality == SHARP, guides)

    def _guides(self, eye: OrbitCamera, frame: Frame, quality: Quality) -> dict[str, Any]:
        guides: dict[str, Any] = {"compass": eye.pose[:3, :3].round(4).tolist()}
        if any(self.guides.values()):
            bounds = self._steady.bounds(self.state, self.clock.time)
            eye = replace(eye, distance=(self.free or eye.set_free(bounds)).distance)
            if self.guides["grid"]:
                guides["grid"] = grid_lines(eye, frame.camera, frame.depth, self.state.tree.up, quality == SHARP)
            if self.guides["markers"]:
                guides["markers"] = markers(self.state, eye, frame.camera, bounds, self.clock.time)
        return guides

    @property
    def _output(self) -> str:
        return "color" if self.mode == "wireframe" else self.mode

    def _pixels(self, frame: Frame) -> Array:
        if self._output == "color":
            return frame.color
        colors = preview(self._output, getattr(frame, self._output))
        return np.dstack([colors, np.full(colors.shape[:2], 255, np.uint8)])

    def _render(
        self, eye: OrbitCamera, outputs: set[str], quality: Quality, pixel_ratio: float, live: bool = True
    ) -> Frame:
        settings = self._given | {"size": list(eye.size), "pixel_ratio": pixel_ratio}
        if live:  # tracing is far too slow to move about in
            settings["engine"] = "raster"
        if not quality.antialiased:
            settings["antialias"] = "none"
        viewpoint = Viewpoint(eye.pose, eye.lens, wireframe=self.mode == "wireframe" and "color" in outputs)
        if self._shows_camera_flow and "flow" in outputs:
            settings, viewpoint = settings | self.camera, Viewpoint(exact_size=True)
        return self._renderer._render(self.state, self.clock.time, outputs, settings, viewpoint)


def _scaled(size: Size, factor: float) -> Size:
    return max(round(size[0] * factor), 1), max(round(size[1] * factor), 1)
