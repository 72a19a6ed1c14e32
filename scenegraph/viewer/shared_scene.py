"""A program's own `Scene`, which the program goes on editing while it is viewed."""

import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import PurePath
from typing import Any

from scenegraph.api.renderer import Renderer
from scenegraph.api.state import SceneState
from scenegraph.viewer.live_scene import ViewedScene, surviving_problems


class SharedScene(ViewedScene):
    """Raises `SceneError` at once for a wrong setting."""

    state: SceneState

    def __init__(self, state: SceneState, settings: Mapping[str, Any]) -> None:
        place = state.document.main.place()
        name = PurePath(place.source.name).name if place and place.source.name != "<text>" else "scene"
        super().__init__(name, settings, strict=False)
        self.state = state
        with state.lock:
            state.evaluator.unfitted_camera(state.settings(settings), 0)
            self._seen = state.revision

    def changed(self) -> bool:
        return self._seen != self.state.revision

    def reload_if_changed(self) -> None:
        if self.changed():
            self._seen, self._param_problems = self.state.revision, []
            self.revision += 1

    def changes(self, stop: threading.Event) -> Iterator[None]:
        while not stop.wait(1 / 60):
            if self.changed():
                yield None

    def set_params(self, values: Mapping[str, Any]) -> None:
        self.revision += 1
        with surviving_problems(self.strict) as self._param_problems:
            params = self.state.given_params | dict(values)
            self.state.replace_params({name: value for name, value in params.items() if value is not None})
        self._seen = self.state.revision

    @contextmanager
    def held(self, renderer: Renderer) -> Iterator[None]:
        with renderer._holding(self.state):
            self.reload_if_changed()
            yield

    def give_way(self, seconds: float) -> None:
        """A program that is editing gets the scene for as long as the viewer had it. Python's locks are not fair."""
        time.sleep(0.002)
        if self.changed():
            time.sleep(min(seconds, 2))
