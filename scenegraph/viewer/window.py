"""The viewer in a plain native window."""

import textwrap
from collections.abc import Callable
from contextlib import suppress
from math import ceil, exp
from typing import Any

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from scenegraph.gpu.window import open_window
from scenegraph.output.pictures import is_opaque, on_white
from scenegraph.problems import SceneError
from scenegraph.viewer.controller import MODES, ViewController
from scenegraph.viewer.live_scene import ViewedScene
from scenegraph.viewer.watching import watching

_FIRST_SIZE = (960, 720)
_LONGEST_SIDE = 1920
_ARROWS = {"ArrowLeft": (-0.04, 0), "ArrowRight": (0.04, 0), "ArrowUp": (0, -0.04), "ArrowDown": (0, 0.04)}
_MODE_KEYS = {str(number): mode for number, mode in enumerate(MODES, 1)}
_ERROR_LINES = 9
_MARGIN_COLOR = "#252b34"


def show_window(scene: ViewedScene, make_controller: Callable[[], ViewController]) -> None:
    """Returns when the window is closed. Raises `NoWindow` where there can be none."""
    width, height = scene.settings.get("size", _FIRST_SIZE)
    shrink = max(width / _LONGEST_SIDE, height / _LONGEST_SIDE, 1)
    canvas, context = open_window((ceil(width / shrink), ceil(height / shrink)))
    from rendercanvas.glfw import loop

    window = _Window(canvas, context, loop, make_controller())
    with watching(scene.changes, lambda: loop.call_soon_threadsafe(window.reload)):
        loop.run()


class _Window:
    def __init__(self, canvas: Any, context: Any, loop: Any, controller: ViewController) -> None:
        self._canvas, self._context, self._loop, self._controller = canvas, context, loop, controller
        self._pointer = (0.0, 0.0)
        self._picture = Image.new("RGBA", (1, 1), "white")
        self._fill = (1.0, 1.0)
        self._timer_set = False
        canvas.add_event_handler(self._handle, "pointer_down", "pointer_move", "wheel", "key_down", "char")
        canvas.request_draw(self._draw)

    def reload(self) -> None:
        self._controller.scene.reload_if_changed()
        self._canvas.request_draw()

    def _handle(self, event: dict[str, Any]) -> None:
        controller, kind = self._controller, event["event_type"]
        with suppress(SceneError):  # it is on show already
            if kind == "wheel":
                controller.zoom(exp(-np.clip(event["dy"], -500, 500) / 700))
            elif kind == "char":
                self._on_key(event["data"].lower())
            elif kind == "key_down" and event["key"] in _ARROWS:
                (controller.pan if "Shift" in event["modifiers"] else controller.turn)(*_ARROWS[event["key"]])
            elif kind == "key_down" and event["key"] == "Escape":
                self._loop.call_soon(self._canvas.close)
            elif kind.startswith("pointer"):
                self._on_pointer(event)
        if controller.pacer.wait() is not None:
            self._canvas.request_draw()

    def _on_pointer(self, event: dict[str, Any]) -> None:
        height = max(self._canvas.get_logical_size()[1], 1)
        dx, dy = (event["x"] - self._pointer[0]) / height, (event["y"] - self._pointer[1]) / height
        self._pointer = event["x"], event["y"]
        if event["event_type"] == "pointer_move" and event["buttons"]:
            turning = tuple(event["buttons"]) == (1,) and "Shift" not in event["modifiers"]
            (self._controller.turn if turning else self._controller.pan)(dx, dy)

    def _on_key(self, key: str) -> None:
        controller = self._controller
        match key:
            case " ":
                controller.play(not controller.clock.playing)
            case "," | ".":
                controller.step(1 if key == "." else -1)
            case "+" | "=" | "-":
                controller.zoom(0.8 if key == "-" else 1.25)
            case "r":
                controller.look_through(controller.camera)
            case "f":
                controller.focus()
            case "t":
                controller.trackball = not controller.trackball
            case "q":
                self._loop.call_soon(self._canvas.close)
            case _ if key in _MODE_KEYS:
                controller.show(_MODE_KEYS[key])

    def _draw(self) -> None:
        controller = self._controller
        controller.sync_with_scene()
        controller.resize(*self._canvas.get_physical_size())
        if controller.pacer.wait() == 0:
            self._refresh()
        if (wait := controller.pacer.wait()) == 0:
            self._canvas.request_draw()
        elif wait is not None and not self._timer_set:
            self._timer_set = True
            self._loop.call_later(wait, self._wake)

    def _wake(self) -> None:
        self._timer_set = False
        self._canvas.request_draw()

    def _refresh(self) -> None:
        controller = self._controller
        if (picture := controller.draw()) is not None:
            self._picture = Image.fromarray(picture.pixels if is_opaque(picture.pixels) else on_white(picture.pixels))
            self._fill = picture.fill
        # rendercanvas would stretch a small picture into blocks.
        shown, (width, height) = Image.new("RGBA", controller.viewport, _MARGIN_COLOR), controller.viewport
        size = max(round(width * self._fill[0]), 1), max(round(height * self._fill[1]), 1)
        corner = (width - size[0]) // 2, (height - size[1]) // 2
        shown.paste(self._picture.resize(size, Image.Resampling.BILINEAR), corner)
        errors = "\n".join(str(problem) for problem in controller.problems if problem.severity == "error")
        if errors:
            _write_errors(shown, errors, self._canvas.get_pixel_ratio())
        self._context.set_bitmap(np.asarray(shown))
        status = "error" if errors else f"{controller.clock.time:.2f} s"
        if picture is not None and controller.traced:
            status += " - rasterised preview"
        # The joiner keeps rendercanvas from reading $fps in a file's name as a placeholder.
        name = controller.scene.name.replace("$", "$\u2060")
        self._canvas.set_title(f"{name} - {status} - scenegraph")


def _write_errors(picture: Image.Image, errors: str, pixel_ratio: float) -> None:
    """Pillow's own font is proportional, so the carets under a source line would point at the wrong place."""
    font, margin = ImageFont.load_default(15 * pixel_ratio), 12 * pixel_ratio
    columns = max(int(picture.width / (8 * pixel_ratio)), 10)
    lines = [part for line in errors.splitlines() if line.strip(" |^") for part in textwrap.wrap(line, columns)]
    text, pen = "\n".join(lines[:_ERROR_LINES]), ImageDraw.Draw(picture)
    pen.rectangle((0, 0, picture.width, pen.textbbox((margin, margin), text, font)[3] + margin), "#fdecea")
    pen.text((margin, margin), text, "#9c1c12", font)
