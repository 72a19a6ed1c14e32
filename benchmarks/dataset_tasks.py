"""Jobs for a fresh process: `dataset_tasks.py FOLDER TASK ...` runs one on the scenegraph in that folder."""

import contextlib
import resource
import sys
import tempfile
from collections.abc import Callable
from time import perf_counter, process_time

_PICTURES, _UPDATES = 24, 40


def _timed(work: Callable[[int], None], count: int) -> list[float]:
    """Seconds for each of `count`, on the clock and of processor time. A short run first pays for imports."""
    work(4)
    clock, processor = perf_counter(), process_time()
    work(count)
    return [(perf_counter() - clock) / count, (process_time() - processor) / count]


def batch(*arguments: str) -> list[float]:
    from scenegraph.cli.main import commands

    def render(count: int) -> None:
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            if commands(["render", *arguments, "--seeds", f"1..{count}", "-q"], standalone_mode=False):
                sys.exit("the batch failed")

    return _timed(render, _PICTURES)


def _wobbler(method: str, subdivisions: int, draw_every: int = 0) -> Callable[[int], None]:
    import numpy as np
    import trimesh

    import scenegraph as sg

    ball, scene = trimesh.creation.icosphere(subdivisions), sg.Scene()
    node, rest, faces = scene.add(mesh=ball), np.array(ball.vertices), np.array(ball.faces)
    shapes = [rest * (1 + 0.05 * np.sin(6 * rest[:, 1:2] + phase)) for phase in range(7)]

    def wobble(count: int) -> None:
        for step in range(count):
            vertices = shapes[step % len(shapes)] + 1e-6 * step
            if method == "set":
                node.set(mesh={"type": "indexed", "vertices": vertices, "faces": faces})
            else:
                node.set_vertices(vertices)
            if draw_every and step % draw_every == 0:
                sg.render(scene, size=(16, 16), antialias="none")

    return wobble


def update(method: str) -> list[float]:
    return _timed(_wobbler(method, 5), _UPDATES)


def memory() -> list[float]:
    """With a smaller mesh, to be quick. Keeping even one of its arrays each time would take 70 MB."""
    wobble, peaks = _wobbler("set_vertices", 3, draw_every=20), []
    for count in (1000, 9000):
        wobble(count)
        peaks.append(
            resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        )
    return peaks


if __name__ == "__main__":
    sys.path[0], task, *rest = sys.argv[1:]
    print({"batch": batch, "update": update, "memory": memory}[task](*rest))
