"""Arrows, surfaces, captions and tables, each beside what its target is measured against."""

import json
import sys
from collections.abc import Callable, Iterator, Sequence
from itertools import count
from statistics import median
from time import perf_counter, process_time
from typing import Any

import numpy as np

from benchmarks.processes import run_python
from benchmarks.tables import Plan, ms, table
from benchmarks.workloads import OUT, WORKLOADS, staged

# What is measured, what it is set beside, and the most that their ratio may be.
COMPARISONS = {
    "arrows": ("10,000 moving arrows", "10,000 moving cones", 2),
    "surface": ("a moving 256 × 256 surface", "a still one", 3),
    "captions": ("toy with 1,000 captions", "toy", 2),
    "csv": ("a CSV of a million rows", "pandas", 2),
    "csv-digits": ("the same with 17 digits", "pandas", 2),
    "csv-text": ("the same with a text column", "pandas", 2),
}
_GRID = {"repeat": 10_000, "translate": ["(i % 100) / 5 - 10", 0, "floor(i / 100) / 5 - 10"]}


def _frames(document: dict[str, Any]) -> Callable[[], object]:
    import scenegraph as sg

    scene, numbers = sg.Scene(document), count()
    return lambda: sg.render(scene, next(numbers) / 30)


def _surface(phase: str) -> dict[str, Any]:
    position = f"[u, sin(u + {phase}) * cos(v), v]"
    return staged([{"mesh": {"type": "surface", "position": position, "u": [-9, 9], "v": [-9, 9], "segments": 256}}])


def _tasks(name: str) -> list[Callable[[], object]]:
    if name == "arrows":
        arrow = {"mesh": {"type": "arrow", "end": ["0.2 * sin(t + i)", "0.2 * cos(t + i)", 0]}}
        cone = {"mesh": {"type": "cone", "radius": 0.012, "height": 0.2}, "rotate": [0, 0, "degrees(t + i)"]}
        return [_frames(staged([_GRID | node])) for node in (arrow, cone)]
    if name == "surface":
        return [_frames(_surface("t")), _frames(_surface("0"))]
    if name == "captions":
        toy = WORKLOADS["toy"].document()
        captions = {"repeat": 1000, "text": "Node ${i}", "translate": ["i % 25 - 12 + sin(t)", 0, "i // 25 / 2 - 10"]}
        return [_frames(toy | {"nodes": [*toy["nodes"], captions]}), _frames(toy)]
    import pandas

    import scenegraph as sg

    if not (path := OUT / f"million-{name}.csv").exists():
        random = np.random.default_rng(0)
        log = pandas.DataFrame({"time": np.arange(10**6) / 1000} | {axis: random.normal(size=10**6) for axis in "xyz"})
        if name == "csv-text":
            log["state"] = random.choice(["idle", "moving", "grip open"], 10**6)
        log.to_csv(path, index=False, float_format=None if name == "csv-digits" else "%.6f")
    return [lambda: sg.Scene({"data": {"run": path}}), lambda: pandas.read_csv(path)]


def _measure(name: str, rounds: int) -> list[list[float]]:
    """For each of the two tasks, which take turns: its seconds on the clock, and of processor time."""
    tasks, times = _tasks(name), list[list[float]]()
    for task in tasks * (1 + rounds if name.startswith("csv") else 4 + 4 * rounds):
        start = perf_counter(), process_time()
        task()
        times.append([perf_counter() - start[0], process_time() - start[1]])
    return [[median(each[k] for each in times[2 + side :: 2]) for k in (0, 1)] for side in (0, 1)]


def figures(workloads: Sequence[str], plan: Plan) -> Iterator[str]:
    rows = []
    for name in workloads:
        (clock, cpu), (other_clock, other_cpu) = json.loads(run_python("-m", __name__, name, plan.rounds).output)
        ours, other, target = COMPARISONS[name]
        ratios = f"{clock / other_clock:.2f}×", f"{cpu / other_cpu:.2f}×", f"{target}×"
        rows.append([ours, ms(clock), other, ms(other_clock), *ratios])
    yield table("Figures", ["", "ms", "beside", "ms", "time over that", "processor time over that", "target"], rows)


if __name__ == "__main__":
    print(json.dumps(_measure(sys.argv[1], int(sys.argv[2]))))
