"""What every section shares. A section takes its chosen workloads and a `Plan`, and gives Markdown tables."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from benchmarks.processes import Run, run_python
from benchmarks.workloads import OUT

TASKS = ("-m", "benchmarks.tasks")


@dataclass(frozen=True)
class Plan:
    renderers: Sequence[str]
    smoothings: Sequence[bool]
    rounds: int


def table(title: str, heads: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [heads, ["---", *["---:"] * (len(heads) - 1)], *rows]
    return f"### {title}\n\n" + "".join(f"| {' | '.join(line)} |\n" for line in lines)


def ms(seconds: float) -> str:
    return f"{1000 * seconds:,.{2 if seconds < 0.01 else 1}f}"


def inputs(*names: str) -> list[Path]:
    paths = [OUT / name for name in names]
    run_python(*TASKS, "write", *paths)
    return paths


def peak(runs: list[Run]) -> str:
    return f"{max(run.megabytes for run in runs):,.0f}"
