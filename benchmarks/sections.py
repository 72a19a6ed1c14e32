"""What is measured. Each section gives Markdown tables."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from statistics import median

import numpy as np
from PIL import Image

from benchmarks import datasets, figures
from benchmarks.lenses import LENSES, lens_rows
from benchmarks.processes import PEERS, Run, Worker, frame_seconds, run_in_turns, run_python
from benchmarks.tracing import TRACED, traced_rows
from benchmarks.workloads import OUT, PROJECT, WORKLOADS

RENDERERS = ("scenegraph", "bare", *PEERS)
_VARIANTS = {"scenegraph": ("nodes",), "bare": ("instanced",)}
_CANNOT = {("panda3d", True), ("pyrender", False)}  # with no screen, one never anti-aliases and the other always does
_LIT_ALIKE = ("scenegraph", "pygfx", "pyrender")  # the others have no PBR with shadows that compares
_MODES = {False: "no anti-aliasing", True: "anti-aliased"}
_TASKS = ("-m", "benchmarks.tasks")


@dataclass(frozen=True)
class Plan:
    renderers: Sequence[str]
    smoothings: Sequence[bool]
    rounds: int


def _table(title: str, heads: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [heads, ["---", *["---:"] * (len(heads) - 1)], *rows]
    return f"### {title}\n\n" + "".join(f"| {' | '.join(line)} |\n" for line in lines)


def _ms(seconds: float) -> str:
    return f"{1000 * seconds:,.{2 if seconds < 0.01 else 1}f}"


def _inputs(*names: str) -> list[Path]:
    paths = [OUT / name for name in names]
    run_python(*_TASKS, "write", *paths)
    return paths


def _overlap(first: Path, second: Path) -> float:
    """The share of the pixels lit in either picture that are lit in both."""
    a, b = (np.asarray(Image.open(path)).max(-1) > 12 for path in (first, second))
    return (a & b).sum() / max((a | b).sum(), 1)


def peers(workloads: Sequence[str], plan: Plan) -> Iterator[str]:
    _inputs(*(WORKLOADS[name].geometry_file.name for name in workloads))
    for name in workloads:
        variants = ("nodes", "instanced") if WORKLOADS[name].leaves > 1 and not WORKLOADS[name].lit else ("nodes",)
        with ExitStack() as stack:
            workers = [
                stack.enter_context(Worker(renderer, name, variant))
                for renderer in plan.renderers
                if any((renderer, smooth) not in _CANNOT for smooth in plan.smoothings)
                if renderer in _LIT_ALIKE or not WORKLOADS[name].lit
                for variant in _VARIANTS.get(renderer, variants)
            ]
            for smooth in plan.smoothings:
                if able := [worker for worker in workers if (worker.renderer, smooth) not in _CANNOT]:
                    yield _race(name, dict(zip(able, frame_seconds(able, smooth, plan.rounds), strict=True)), smooth)


def _race(workload: str, seconds: dict[Worker, float], smooth: bool) -> str:
    first = next(iter(seconds))
    rows = [
        [
            f"{worker.renderer}, {worker.variant}",
            _ms(taken),
            f"{taken / seconds[first]:.2f}×",
            f"{_overlap(first.picture(smooth), worker.picture(smooth)):.0%}",
        ]
        for worker, taken in seconds.items()
    ]
    heads = ["renderer", "ms a frame", f"time over {first.renderer}'s", "lit pixels in common"]
    text = _table(f"{workload}, {_MODES[smooth]}", heads, rows)
    rivals = [worker for worker in seconds if worker.renderer in PEERS and worker.variant == "nodes"]
    if rivals and first.renderer == "scenegraph":
        best = min(rivals, key=seconds.__getitem__)
        text += f"\nSpeed over the fastest peer's node API ({best.renderer}): {seconds[best] / seconds[first]:.2f}×\n"
    return text


def python(workloads: Sequence[str], plan: Plan) -> Iterator[str]:
    rows = []
    for name in workloads:
        with Worker("scenegraph", name, "python") as whole, Worker("scenegraph", name, "posing") as posing:
            rows.append([name, *map(_ms, frame_seconds([whole, posing], True, plan.rounds))])
    yield _table("Python work in a frame, with an idle device", ["scene", "ms", "of which posing"], rows)


def _peak(runs: list[Run]) -> str:
    return f"{max(run.megabytes for run in runs):,.0f}"


def loading(workloads: Sequence[str], plan: Plan) -> Iterator[str]:
    commands: dict[str, Sequence[object]] = {}
    for path in _inputs(*(f"{name}.yaml" for name in workloads)):
        commands[path.stem] = *_TASKS, "load", "scenegraph", path
        if path.stem.startswith("written"):
            commands[f"{path.stem}, PyYAML's C loader"] = *_TASKS, "load", "pyyaml", path
    runs = run_in_turns(commands, plan.rounds)
    seconds = {name: median(float(run.output) for run in each) for name, each in runs.items()}

    def over(name: str, other: str) -> str:
        return f"{seconds[name] / seconds[other]:.2f}×" if other in seconds else ""

    rows = [
        [name, f"{seconds[name]:.3f}", _peak(each), over(name, name[:-1]), over(name, f"{name}, PyYAML's C loader")]
        for name, each in runs.items()
    ]
    yield _table("Loading", ["file", "seconds", "peak MB", "over a tenth of the nodes", "over PyYAML"], rows)


def commands(workloads: Sequence[str], plan: Plan) -> Iterator[str]:
    ours, lines = ("-m", "scenegraph"), dict[str, Sequence[object]]()
    if "png" in workloads:
        scene, _ = _inputs("toy.yaml", "toy.npz")
        lines["render toy.yaml"] = *ours, "render", scene, "--antialias", "none", "-o", OUT / "command-scenegraph.png"
        if "panda3d" in plan.renderers:
            lines["panda3d"] = "-m", "benchmarks.renderers.panda3d", "toy", OUT / "command-panda3d.png"
    if "check" in workloads:
        lines["check diskworld.yaml"] = *ours, "check", PROJECT / "scenes" / "diskworld.yaml"
    if "help" in workloads:
        lines["--help"] = *ours, "--help"
    for path in _inputs(*(f"scan.{suffix}" for suffix in ("stl", "ply") if suffix in workloads)):
        lines[f"render {path.name} (a million triangles)"] = *ours, "render", path, "-o", f"{path}.png"
    runs = run_in_turns(lines, plan.rounds)
    seconds = {name: median(run.seconds for run in each) for name, each in runs.items()}
    rows = [[name, f"{seconds[name]:.2f}", _peak(each)] for name, each in runs.items()]
    text = _table("From command to exit", ["command", "seconds", "peak MB"], rows)
    if "panda3d" in lines:
        text += f"\nTo a PNG of toy, over Panda3D: {seconds['render toy.yaml'] / seconds['panda3d']:.2f}×\n"
    yield text


def lenses(workloads: Sequence[str], plan: Plan) -> Iterator[str]:
    rows = [
        [f"{name}: {outputs}", _ms(plain), _ms(distorted), f"{distorted / plain:.2f}×"]
        for name, outputs, plain, distorted in lens_rows(workloads, plan.rounds)
    ]
    yield _table("Distorted pictures", ["lens and outputs", "ms, plain", "ms, distorted", "ratio (target: 2.5)"], rows)


def tracing(workloads: Sequence[str], plan: Plan) -> Iterator[str]:
    if find_spec("mitsuba") is None:
        yield "Path tracing is left out, since the trace extra is not installed.\n"
        return
    rows = [
        [name, f"{bare:.2f}", f"{ours:.2f}", f"{ours / bare:.2f}×", f"{difference:.1f}"]
        for name, bare, ours, difference in traced_rows(workloads, plan.rounds)
    ]
    heads = ["scene", "s, Mitsuba by hand", "s, scenegraph", "ratio (target: 1.2)", "mean difference, of 255"]
    yield _table("Path tracing", heads, rows)


# Each section, with its workloads.
SECTIONS = {
    "peers": (peers, tuple(WORKLOADS)),
    "python": (python, ("diskworld", "swarm", "moving-100000", "still-100000", "set-10000", "set-100000")),
    "lenses": (lenses, tuple(LENSES)),
    "tracing": (tracing, tuple(TRACED)),
    "loading": (loading, ("repeated-100000", "repeated-1000000", "written-1000", "written-10000")),
    "commands": (commands, ("png", "check", "help", "stl", "ply")),
    "datasets": (datasets.datasets, datasets.NAMES),
    "figures": (figures.figures, tuple(figures.COMPARISONS)),
}
