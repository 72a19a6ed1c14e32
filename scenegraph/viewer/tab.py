"""The conversation with one browser tab.

The page sends `{"do": name, ...}`, which calls the method of that name below. It gets JSON back, and a picture as
a binary message right after the JSON that tells of it.
"""

import json
from collections.abc import Callable, Collection
from contextlib import suppress
from functools import partial
from pathlib import PurePath
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, ConfigDict, Field, ValidationError, validate_call

from scenegraph.graph.looks import LOOKS
from scenegraph.output.pictures import encode_picture, is_opaque
from scenegraph.problems import DeviceError, SceneError
from scenegraph.viewer.clipboard import Clipping, camera_clippings, set_flags
from scenegraph.viewer.controller import MODES, ViewController
from scenegraph.viewer.controls import camera_choices, parameter_controls, read_value
from scenegraph.viewer.navigation import coverage
from scenegraph.viewer.node_list import Move, NodeList
from scenegraph.viewer.selection import describe_selection

Outgoing = str | Callable[[], bytes]
Drag = Annotated[float, Field(ge=-100, le=100)]
Share = Annotated[float, Field(ge=0, le=1)]
Side = Annotated[float, Field(ge=1, le=16_384)]
Key = Annotated[int, Field(ge=0, lt=2**64)]
_UNSEEN_FRAMES = 2  # one on its way while the next is drawn; more would only go stale
_MOST_PROBLEMS = 20
_commands: dict[str, Callable[..., None]] = {}


def _among(choices: Collection[str]) -> AfterValidator:
    def check(word: str) -> str:
        if word not in choices:
            raise ValueError(word)
        return word

    return AfterValidator(check)


def _command(method: Callable[..., None]) -> Callable[..., None]:
    _commands[method.__name__] = validate_call(config=ConfigDict(allow_inf_nan=False))(method)
    return method


class TabConnection:
    """`send` takes a text, or a function that encodes a picture. `stop` ends the viewer, if the page may do that."""

    def __init__(
        self, controller: ViewController, send: Callable[[Outgoing], None], stop: Callable[[], None] | None
    ) -> None:
        self._controller, self._send, self._stop = controller, send, stop
        self._nodes: NodeList | None = None
        self._lines_wanted = (0, 60)
        self._new_params: dict[str, Any] = {}
        self._unseen = 0
        self._sized = False
        self._told: dict[str, str] = {}
        self._panels_stale = True

    def receive(self, text: str) -> None:
        try:
            arguments = json.loads(text)
            command = _commands[arguments.pop("do")]
        except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
            self._send_message("notice", text="The viewer got a message that it cannot read.")
            return
        self._sync_with_scene()
        try:
            command(self, **arguments)
        except (ValidationError, TypeError):
            self._send_message("notice", text=f"The viewer got wrong values for '{command.__name__}'.")
        except DeviceError as error:
            self._send_message("notice", text=str(error))
        except SceneError as error:
            if self._controller.scene.state is not None:
                self._send_message("notice", text=error.problems[0].message)

    def wait(self) -> float | None:
        """Seconds until a frame is due, or None."""
        return self._controller.pacer.wait() if self._sized and self._unseen < _UNSEEN_FRAMES else None

    def apply_params(self) -> None:
        """Only the last of a slider's many values is worth expanding the scene for."""
        if self._new_params:
            values, self._new_params = self._new_params, {}
            self._controller.scene.set_params(values)
            self._told.pop("scene", None)  # a refused value must spring back

    def update(self) -> None:
        self._sync_with_scene()
        self._send_status()
        if self._panels_stale and self._controller.scene.state is not None:
            self._panels_stale = False
            self._send_panels()
        if self.wait() == 0:
            self._send_frame()
            self._send_status()

    def _sync_with_scene(self) -> None:
        self._panels_stale |= self._controller.sync_with_scene()

    @property
    def _node_list(self) -> NodeList:
        tree = self._controller.state.tree
        if self._nodes is None:
            self._nodes = NodeList(tree)
        self._nodes.follow(tree)
        return self._nodes

    def _send_message(self, kind: str, **fields: Any) -> None:
        self._send(json.dumps({"kind": kind} | fields))

    def _send_if_changed(self, kind: str, **fields: Any) -> None:
        text = json.dumps({"kind": kind} | fields)
        if self._told.get(kind) != text:
            self._told[kind] = text
            self._send(text)

    def _send_status(self) -> None:
        controller, problems = self._controller, self._controller.problems
        shown = [{"severity": problem.severity, "text": str(problem)} for problem in problems[:_MOST_PROBLEMS]]
        self._send_if_changed("problems", file=controller.scene.name, problems=shown, more=len(problems) - len(shown))
        self._send_if_changed(
            "status",
            playing=controller.clock.playing,
            mode=controller.mode,
            moved=controller.moved,
            closable=self._stop is not None,
        )

    def _send_panels(self) -> None:
        controller, state = self._controller, self._controller.state
        choices = camera_choices(state)
        self._send_if_changed(
            "scene",
            duration=state.graph.duration,
            animated=controller.animated,
            params=parameter_controls(state),
            modes=MODES,
            looks=list(LOOKS),
            look=state.settings(controller.scene.settings).look,
            cameras=list(choices),
            camera=next((name for name, choice in choices.items() if choice == controller.camera), "default"),
        )
        self._send_if_changed("nodes", **self._node_list.lines(*self._lines_wanted, controller.selected))

    def _send_frame(self) -> None:
        controller = self._controller
        if (picture := controller.draw()) is None:
            return
        selection = None
        with suppress(SceneError):
            if row := controller.selected:
                selection = describe_selection(controller.state, row, picture.camera, controller.clock.time)
        self._send_message(
            "frame",
            time=controller.clock.time,
            sharp=picture.sharp,
            size=picture.render_size,
            coverage=coverage(picture.render_size, controller.viewport),
            fill=picture.fill,
            traced=controller.traced,
            selection=selection,
            **picture.guides,
        )
        lossless = (picture.sharp and not controller.clock.playing) or not is_opaque(picture.pixels)
        self._send(partial(encode_picture, picture.pixels, ".png" if lossless else ".jpg"))
        self._unseen += 1

    def _send_clippings(self, *clippings: Clipping) -> None:
        self._send_message("copy", clippings=[clipping._asdict() for clipping in clippings])

    def _row_of(self, key: int) -> int:
        return max(int(self._controller.state.tree.rows_of(np.array([key], np.uint64))[0]), 0)

    def _choose(self, row: int) -> None:
        self._controller.select(row)
        self._panels_stale = True
        if row and (line := self._node_list.reveal(row)) is not None:
            self._send_message("reveal", line=line, total=len(self._node_list.rows))

    @_command
    def seen(self) -> None:
        self._unseen = max(self._unseen - 1, 0)

    @_command
    def resize(self, width: Side, height: Side) -> None:
        self._sized = True
        self._controller.resize(width, height)

    @_command
    def turn(self, dx: Drag, dy: Drag, trackball: bool = False) -> None:
        self._controller.trackball = trackball
        self._controller.turn(dx, dy)

    @_command
    def pan(self, dx: Drag, dy: Drag) -> None:
        self._controller.pan(dx, dy)

    @_command
    def zoom(self, factor: Annotated[float, Field(ge=0.01, le=100)]) -> None:
        self._controller.zoom(factor)

    @_command
    def focus(self) -> None:
        self._controller.focus()

    @_command
    def reset(self) -> None:
        self._controller.look_through(self._controller.camera)

    @_command
    def camera(self, name: str) -> None:
        self._controller.look_through(camera_choices(self._controller.state).get(name, {}))
        self._panels_stale = True

    @_command
    def mode(self, mode: Annotated[str, _among(MODES)]) -> None:
        self._controller.show(mode)

    @_command
    def look(self, look: Annotated[str, _among(LOOKS)] | None) -> None:
        self._controller.set_look(look)

    @_command
    def guides(self, grid: bool, markers: bool) -> None:
        self._controller.set_guides(grid=grid, markers=markers)

    @_command
    def play(self) -> None:
        self._controller.play(not self._controller.clock.playing)

    @_command
    def seek(self, time: Annotated[float, Field(ge=-1e9, le=1e9)]) -> None:
        self._controller.seek(time)

    @_command
    def step(self, frames: Annotated[int, Field(ge=-1000, le=1000)]) -> None:
        self._controller.step(frames)

    @_command
    def param(self, name: str, value: bool | int | float | str | None, yaml: bool = False) -> None:
        self._new_params[name] = read_value(value) if yaml and isinstance(value, str) else value

    @_command
    def pick(self, x: Share, y: Share) -> None:
        self._choose(self._controller.node_at(x, y))

    @_command
    def select(self, key: Key | None) -> None:
        self._choose(0 if key is None else self._row_of(key))

    @_command
    def walk(self, move: Move) -> None:
        self._choose(self._node_list.moved(self._controller.selected, move))

    @_command
    def toggle(self, key: Key) -> None:
        if row := self._row_of(key):
            self._node_list.toggle(row)
            self._panels_stale = True

    @_command
    def search(self, text: str) -> None:
        self._node_list.search(text)
        self._panels_stale = True

    @_command
    def scroll(self, first: Annotated[int, Field(ge=0)], count: Annotated[int, Field(ge=1, le=400)]) -> None:
        self._lines_wanted, self._panels_stale = (first, count), True

    @_command
    def copy_camera(self) -> None:
        controller = self._controller
        self._send_clippings(*camera_clippings(controller.state, controller.eye(), controller.scene.file))

    @_command
    def copy_flags(self) -> None:
        self.apply_params()
        self._send_clippings(set_flags(self._controller.state))

    @_command
    def close(self) -> None:
        if self._stop is not None:
            self._stop()

    @_command
    def save(self) -> None:
        controller = self._controller
        if controller.traced:
            self._send_message("notice", text="Tracing the picture. The viewer waits until it is done.", lasting=True)
        picture = partial(encode_picture, controller.still(), ".png")
        self._send_message(
            "download",
            name=PurePath(controller.scene.name).stem + ("" if controller.mode == "color" else f".{controller.mode}"),
        )
        self._send(picture)
