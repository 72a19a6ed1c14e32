"""scenegraph. The variants `python` and `posing` leave out the device's share of a frame."""

from typing import Any

import numpy as np

import scenegraph as sg
from benchmarks.scenes import scene_named
from benchmarks.workloads import SIZE, Array, Frame


class _IdleQueue:
    """Takes uploads, but drops each frame's commands once they are encoded, so that nothing waits for drawing."""

    def __init__(self, queue: Any) -> None:
        self._queue = queue

    def submit(self, commands: object) -> None:
        self._queue.submit([])

    def __getattr__(self, name: str) -> Any:
        return getattr(self._queue, name)


def build(name: str, variant: str) -> Frame:
    scene = scene_named(name)
    draw = {"nodes": _whole, "python": _python_only, "posing": _posing_only}[variant](scene)
    if not name.startswith("set-"):
        return draw
    leaves = scene.select("leaf")
    positions = np.random.default_rng(0).uniform(-2, 2, (len(leaves), 3))

    def frame(time: float, smooth: bool) -> Array | None:
        leaves.set(translate=positions + time)
        return draw(time, smooth)

    return frame


def _whole(scene: sg.Scene) -> Frame:
    return lambda time, smooth: sg.render(scene, time, size=SIZE, antialias="auto" if smooth else "none").color


def _python_only(scene: sg.Scene) -> Frame:
    renderer = sg.Renderer()
    texture = renderer.device.create_texture(size=(*SIZE, 1), format="rgba8unorm", usage="RENDER_ATTACHMENT")
    device = renderer._rasterizer.device
    device.queue = _IdleQueue(device.queue)
    return lambda time, smooth: renderer.draw(scene, texture, time)


def _posing_only(scene: sg.Scene) -> Frame:
    def frame(time: float, smooth: bool) -> None:
        scene._state.evaluator.view(scene._state.settings({"size": SIZE}), time)

    return frame
