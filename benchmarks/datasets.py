"""Data sets and moving vertices, some of them beside release 1.0."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import median

from benchmarks.processes import old_release, run_in_turns, run_python
from benchmarks.tables import Plan, ms, table
from benchmarks.workloads import PROJECT

NAMES = ("dataset", "bop", "vertices")
_TASKS = Path(__file__).with_name("dataset_tasks.py")
_GROUND_TRUTH = ("--outputs", "color,depth,normal,id,label", "-o", "{seed}.png", "--coco", "coco.json")


def _comparison(title: str, tasks: dict[str, Sequence[object]], rounds: int) -> str:
    """Each task prints its seconds on the clock and of processor time. The first is what the others are set beside."""
    runs = run_in_turns({name: (_TASKS, *task) for name, task in tasks.items()}, rounds)
    times = {name: [median(json.loads(run.output)[k] for run in each) for k in (0, 1)] for name, each in runs.items()}
    first = next(iter(times))
    rows = [[name, *map(ms, each), f"{each[0] / times[first][0]:.2f}×"] for name, each in times.items()]
    return table(title, ["", "ms", "processor ms", f"time over {first}"], rows)


def datasets(workloads: Sequence[str], plan: Plan) -> Iterator[str]:
    if "dataset" in workloads:
        batch = "batch", old_release() / "scenes" / "dataset.yaml", *_GROUND_TRUTH
        tasks = {"release 1.0": (old_release(), *batch), "now": (PROJECT, *batch)}
        title = "A picture of dataset.yaml with all ground truth, files included (target: 0.5×)"
        yield _comparison(title, tasks, plan.rounds)
    if "bop" in workloads:
        plain = PROJECT, "batch", Path(__file__).with_name("twenty.yaml")
        tasks = {"colour alone": (*plain, "-o", "{seed}.png"), "--bop": (*plain, "--bop", "set")}
        yield _comparison("A picture of 20 objects (target: 3×)", tasks, plan.rounds)
    if "vertices" in workloads:
        tasks = {
            "set(mesh=...) in 1.0": (old_release(), "update", "set"),
            "set_vertices": (PROJECT, "update", "set_vertices"),
        }
        text = _comparison("New vertices for 20,480 triangles, normals included (target: 0.25×)", tasks, plan.rounds)
        early, late = json.loads(run_python(_TASKS, PROJECT, "memory").output)
        yield f"{text}\nPeak MB after 1,000 updates: {early:.0f}. After 10,000: {late:.0f}.\n"
