"""Today's code beside release 1.0, which is taken from the git history."""

from collections.abc import Iterator, Sequence
from statistics import median

from benchmarks.processes import OLD_RELEASE, Worker, frame_seconds, run_python
from benchmarks.tables import Plan, inputs, ms, table
from benchmarks.workloads import OUT, PROJECT

_FRAMES = ("carousel", "pbr", "distinct")
RELEASE_WORKLOADS = (*_FRAMES, "4k-memory", "3mf", "start")
_HEADS = ["", "now", "release 1.0", "1.0 over now"]


def release(workloads: Sequence[str], plan: Plan) -> Iterator[str]:
    rows = []
    for name in (each for each in workloads if each in _FRAMES):
        with Worker("scenegraph", name, "nodes") as new, Worker(OLD_RELEASE, name, "nodes") as old:
            now, then = frame_seconds([new, old], True, plan.rounds)
        rows.append([f"{name}, ms an anti-aliased frame", ms(now), ms(then), f"{then / now:.2f}×"])

    def compare(title: str, arguments: Sequence[object], measure: str, rounds: int = plan.rounds) -> None:
        turns = [[run_python(*arguments, renderer=each) for each in ("scenegraph", OLD_RELEASE)] for _ in range(rounds)]
        now, then = (median(float(getattr(run, measure)) for run in runs) for runs in zip(*turns, strict=True))
        rows.append([title, f"{now:,.2f}", f"{then:,.2f}", f"{then / now:.2f}×"])

    render = ("-m", "scenegraph", "render", "-o", OUT / "release.png")
    if "4k-memory" in workloads:
        for path in (*inputs("yard.yaml"), PROJECT / "scenes" / "carousel.yaml"):
            compare(f"{path.stem} at 3840 × 2160, peak MB", (*render, path, "--size", "3840x2160"), "megabytes", 1)
    if "3mf" in workloads:
        load = ("-m", "benchmarks.tasks", "load", "scenegraph", *inputs("scan.3mf"))
        compare("Loading a million triangles of 3MF, seconds", load, "output", 1)
    if "start" in workloads:
        compare(
            "From command to a PNG of toy, seconds", (*render, *inputs("toy.yaml"), "--antialias", "none"), "seconds"
        )
    yield table("Beside release 1.0", _HEADS, rows)
