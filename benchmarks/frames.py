"""Whole frames beside other renderers, and Python's share of a frame."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path

import numpy as np
from PIL import Image

from benchmarks.processes import PEERS, Worker, frame_seconds
from benchmarks.tables import Plan, inputs, ms, table
from benchmarks.workloads import WORKLOADS

RENDERERS = ("scenegraph", "bare", *PEERS)
_VARIANTS = {"scenegraph": ("nodes",), "bare": ("instanced",)}
_CANNOT = {("panda3d", True), ("pyrender", False)}  # with no screen, one never anti-aliases and the other always does
_LIT_ALIKE = ("scenegraph", "pygfx", "pyrender")  # the others have no PBR with shadows that compares
_MODES = {False: "no anti-aliasing", True: "anti-aliased"}


def _overlap(first: Path, second: Path) -> float:
    """The share of the pixels lit in either picture that are lit in both."""
    a, b = (np.asarray(Image.open(path)).max(-1) > 12 for path in (first, second))
    return (a & b).sum() / max((a | b).sum(), 1)


def peers(workloads: Sequence[str], plan: Plan) -> Iterator[str]:
    inputs(*(WORKLOADS[name].geometry_file.name for name in workloads))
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
            ms(taken),
            f"{taken / seconds[first]:.2f}×",
            f"{_overlap(first.picture(smooth), worker.picture(smooth)):.0%}",
        ]
        for worker, taken in seconds.items()
    ]
    heads = ["renderer", "ms a frame", f"time over {first.renderer}'s", "lit pixels in common"]
    text = table(f"{workload}, {_MODES[smooth]}", heads, rows)
    rivals = [worker for worker in seconds if worker.renderer in PEERS and worker.variant == "nodes"]
    if rivals and first.renderer == "scenegraph":
        best = min(rivals, key=seconds.__getitem__)
        text += f"\nSpeed over the fastest peer's node API ({best.renderer}): {seconds[best] / seconds[first]:.2f}×\n"
    return text


def python(workloads: Sequence[str], plan: Plan) -> Iterator[str]:
    rows = []
    for name in workloads:
        with Worker("scenegraph", name, "python") as whole, Worker("scenegraph", name, "posing") as posing:
            rows.append([name, *map(ms, frame_seconds([whole, posing], True, plan.rounds))])
    yield table("Python work in a frame, with an idle device", ["scene", "ms", "posing alone"], rows)
