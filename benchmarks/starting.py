"""Loading a scene, and the time from a command to its exit."""

from collections.abc import Iterator, Sequence
from statistics import median

from benchmarks.processes import run_in_turns
from benchmarks.tables import TASKS, Plan, inputs, peak, table
from benchmarks.workloads import OUT, PROJECT


def loading(workloads: Sequence[str], plan: Plan) -> Iterator[str]:
    commands: dict[str, Sequence[object]] = {}
    for path in inputs(*(f"{name}.yaml" for name in workloads)):
        commands[path.stem] = *TASKS, "load", "scenegraph", path
        if path.stem.startswith("written"):
            commands[f"{path.stem}, PyYAML's C loader"] = *TASKS, "load", "pyyaml", path
    runs = run_in_turns(commands, plan.rounds)
    seconds = {name: median(float(run.output) for run in each) for name, each in runs.items()}

    def over(name: str, other: str) -> str:
        return f"{seconds[name] / seconds[other]:.2f}×" if other in seconds else ""

    rows = [
        [name, f"{seconds[name]:.3f}", peak(each), over(name, name[:-1]), over(name, f"{name}, PyYAML's C loader")]
        for name, each in runs.items()
    ]
    yield table("Loading", ["file", "seconds", "peak MB", "over a tenth of the nodes", "over PyYAML"], rows)


def commands(workloads: Sequence[str], plan: Plan) -> Iterator[str]:
    ours, lines = ("-m", "scenegraph"), dict[str, Sequence[object]]()
    if "png" in workloads:
        scene, _ = inputs("toy.yaml", "toy.npz")
        lines["render toy.yaml"] = *ours, "render", scene, "--antialias", "none", "-o", OUT / "command-scenegraph.png"
        if "panda3d" in plan.renderers:
            lines["panda3d"] = "-m", "benchmarks.renderers.panda3d", "toy", OUT / "command-panda3d.png"
    if "check" in workloads:
        lines["check diskworld.yaml"] = *ours, "check", PROJECT / "scenes" / "diskworld.yaml"
    if "help" in workloads:
        lines["--help"] = *ours, "--help"
    for path in inputs(*(f"scan.{suffix}" for suffix in ("stl", "ply") if suffix in workloads)):
        lines[f"render {path.name} (a million triangles)"] = *ours, "render", path, "-o", f"{path}.png"
    runs = run_in_turns(lines, plan.rounds)
    seconds = {name: median(run.seconds for run in each) for name, each in runs.items()}
    rows = [[name, f"{seconds[name]:.2f}", peak(each)] for name, each in runs.items()]
    text = table("From command to exit", ["command", "seconds", "peak MB"], rows)
    if "panda3d" in lines:
        text += f"\nTo a PNG of toy, over Panda3D: {seconds['render toy.yaml'] / seconds['panda3d']:.2f}×\n"
    yield text
