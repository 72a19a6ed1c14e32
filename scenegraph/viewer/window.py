"""The viewer in a plain native window."""

import textwrap
from collections.abc import Callable
from contextlib import suppress
from math import ceil, exp
from typing import Any, get_args

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from scenegraph.gpu.window import open_window
from scenegraph.output.pictures import is_opaque, on_white
from scenegraph.problems import SceneError
from scenegraph.viewer.live_scene import LiveScene
from scenegraph.viewer.viewing import Mode, Viewing
from scenegraph.viewer.watching import watching

_FIRST_SIZE = (960, 720)
_LONGEST_SIDE = 1920
_ARROWS = {"ArrowLeft": (-0.04, 0), "ArrowRight": (0.04, 0), "ArrowUp": (0, -0.04), "ArrowDown": (0, 0.04)}
_MODE_KEYS = {str(number): mode for number, mode in enumerate(get_args(Mode), 1)}
_ERROR_LINES = 9


def show_window(scene: LiveScene, start_viewing: Callable[[], Viewing]) -> None:
    """Returns when the window is closed. Raises `NoWindow` where there can be none."""
    width, height = scene.settings.get("size", _FIRST_SIZE)
    shrink = max(width / _LONGEST_SIDE, height / _LONGEST_SIDE, 1)
    canvas, context = open_window((ceil(width / shrink), ceil(height / shrink)))
    from rendercanvas.glfw import loop

    window = _Window(canvas, context, loop, start_viewing())
    with watching(scene, lambda: loop.call_soon_threadsafe(window.reload)):
        loop.run()


class _Window:
    def __init__(self, canvas: Any, context: Any, loop: Any, viewing: Viewing) -> None:
        self._canvas, self._context, self._loop, self._viewing = canvas, context, loop, viewing
        self._pointer = (0.0, 0.0)
        self._picture = Image.new("RGBA", (1, 1), "white")
        self._timer_set = False
        canvas.add_event_handler(self._handle, "pointer_down", "pointer_move", "wheel", "key_down", "char")
        canvas.request_draw(self._draw)

    def reload(self) -> None:
        self._viewing.scene.reload_if_changed()
        self._canvas.request_draw()

    def _handle(self, event: dict[str, Any]) -> None:
        viewing, kind = self._viewing, event["event_type"]
        with suppress(SceneError):  # it is on show already
            if kind == "wheel":
                viewing.zoom(exp(-np.clip(event["dy"], -500, 500) / 700))
            elif kind == "char":
                self._typed(event["data"].lower())
            elif kind == "key_down" and event["key"] in _ARROWS:
                (viewing.pan if "Shift" in event["modifiers"] else viewing.turn)(*_ARROWS[event["key"]])
            elif kind == "key_down" and event["key"] == "Escape":
                self._loop.call_soon(self._canvas.close)
            elif kind.startswith("pointer"):
                self._pointed(event)
        if viewing.pacer.wait() is not None:
            self._canvas.request_draw()

    def _pointed(self, event: dict[str, Any]) -> None:
        height = max(self._canvas.get_logical_size()[1], 1)
        dx, dy = (event["x"] - self._pointer[0]) / height, (event["y"] - self._pointer[1]) / height
        self._pointer = event["x"], event["y"]
        if event["event_type"] == "pointer_move" and event["buttons"]:
            turning = tuple(event["buttons"]) == (1,) and "Shift" not in event["modifiers"]
            (self._viewing.turn if turning else self._viewing.pan)(dx, dy)

    def _typed(self, key: str) -> None:
        viewing = self._viewing
        match key:
            case " ":
                viewing.play(not viewing.clock.playing)
            case "," | ".":
                viewing.step(1 if key == "." else -1)
            case "+" | "=" | "-":
                viewing.zoom(0.8 if key == "-" else 1.25)
            case "r":
                viewing.look_through(viewing.camera)
            case "f":
                viewing.focus()
            case "t":
                viewing.trackball = not viewing.trackball
            case "q":
                self._loop.call_soon(self._canvas.close)
            case _ if key in _MODE_KEYS:
                viewing.show(_MODE_KEYS[key])

    def _draw(self) -> None:
        viewing = self._viewing
        viewing.catch_up()
        viewing.resize(*self._canvas.get_physical_size())
        if viewing.pacer.wait() == 0:
            self._refresh()
        if (wait := viewing.pacer.wait()) == 0:
            self._canvas.request_draw()
        elif wait is not None and not self._timer_set:
            self._timer_set = True
            self._loop.call_later(wait, self._wake)

    def _wake(self) -> None:
        self._timer_set = False
        self._canvas.request_draw()

    def _refresh(self) -> None:
        viewing = self._viewing
        if (picture := viewing.draw()) is not None:
            self._picture = Image.fromarray(picture.pixels if is_opaque(picture.pixels) else on_white(picture.pixels))
        # rendercanvas would stretch a small picture into blocks.
        shown = self._picture.convert("RGBA").resize(viewing.viewport, Image.Resampling.BILINEAR)
        errors = "\n".join(str(problem) for problem in viewing.problems if problem.severity == "error")
        if errors:
            _write_errors(shown, errors, self._canvas.get_pixel_ratio())
        self._context.set_bitmap(np.asarray(shown))
        status = "error" if errors else f"{viewing.clock.time:.2f} s"
        # The joiner keeps rendercanvas from reading $fps in a file's name as a placeholder.
        name = viewing.scene.path.name.replace("$", "$\u2060")
        self._canvas.set_title(f"{name} - {status} - scenegraph")


def _write_errors(picture: Image.Image, errors: str, pixel_ratio: float) -> None:
    """Pillow's own font is proportional, so the carets under a source line would point at the wrong place."""
    font, margin = ImageFont.load_default(15 * pixel_ratio), 12 * pixel_ratio
    columns = max(int(picture.width / (8 * pixel_ratio)), 10)
    lines = [part for line in errors.splitlines() if line.strip(" |^") for part in textwrap.wrap(line, columns)]
    text, pen = "\n".join(lines[:_ERROR_LINES]), ImageDraw.Draw(picture)
    pen.rectangle((0, 0, picture.width, pen.textbbox((margin, margin), text, font)[3] + margin), "#fdecea")
    pen.text((margin, margin), text, "#9c1c12", font)
