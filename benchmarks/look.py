"""What occlusion, soft shadows, edges and the `auto` look cost."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from statistics import median

from benchmarks.processes import Worker, frame_seconds, run_in_turns
from benchmarks.tables import Plan, inputs, ms, table

_FEATURES = ("occlusion", "soft-shadows", "edges")
LOOK_WORKLOADS = (*_FEATURES, "auto-look")


def look(workloads: Sequence[str], plan: Plan) -> Iterator[str]:
    if names := [f"yard+{name}" for name in workloads if name in _FEATURES]:
        with ExitStack() as stack:
            workers = [stack.enter_context(Worker("scenegraph", name, "nodes")) for name in ("yard", *names)]
            seconds = frame_seconds(workers, True, plan.rounds)
        rows = [
            [name, ms(taken), f"{taken / seconds[0]:.2f}×"]
            for name, taken in zip(("yard", *names), seconds, strict=True)
        ]
        yield table("Light on the yard, anti-aliased", ["scene", "ms a frame", "over the plain yard"], rows)
    if "auto-look" in workloads:
        rows = []
        for path in inputs("toy.glb", "scan.stl"):
            commands = {
                name: ("-m", "scenegraph", "render", path, "--look", name, "-o", f"{path}.{name}.png")
                for name in ("plain", "auto")
            }
            plain, auto = (median(run.seconds for run in runs) for runs in run_in_turns(commands, plan.rounds).values())
            rows.append([path.name, f"{plain:.2f}", f"{auto:.2f}", f"{auto / plain:.2f}×"])
        yield table("From command to a model's picture", ["model", "seconds, plain", "auto", "ratio"], rows)
