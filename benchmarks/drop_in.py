"""`scenegraph.pyrender` against pyrender, when each picture has a new mesh, scene and renderer."""

from collections.abc import Iterator, Sequence
from statistics import median

from benchmarks.processes import PEER_PYTHON, run_in_turns, run_python
from benchmarks.tables import Plan, ms, table

DROP_IN_WORKLOADS = ("body", "never-deleted")
_PROGRAM = ("-m", "benchmarks.drop_in_program")
_PICTURES = 2000


def drop_in(workloads: Sequence[str], plan: Plan) -> Iterator[str]:
    if "body" in workloads:
        names = ["scenegraph.pyrender"] + ["pyrender"] * ("pyrender" in plan.renderers and PEER_PYTHON.exists())
        runs = run_in_turns({name: (*_PROGRAM, name) for name in names}, plan.rounds)
        seconds = {name: median(float(run.output) for run in each) for name, each in runs.items()}
        rows = [[name, ms(each), f"{each / seconds[names[0]]:.1f}"] for name, each in seconds.items()]
        title = "A new mesh of 20,480 triangles, scene and renderer for each picture of 640 × 480"
        yield table(title, ["module", "ms", "times ours (target: 2)"], rows)
    if "never-deleted" in workloads:
        early, late = map(float, run_python(*_PROGRAM, "scenegraph.pyrender", _PICTURES).output.split())
        heads = ["pictures", f"peak MB after {_PICTURES // 10}", "peak MB at the end"]
        yield table("Renderers that are never deleted", heads, [[f"{_PICTURES:,}", f"{early:.1f}", f"{late:.1f}"]])
