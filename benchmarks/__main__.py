"""`python -m benchmarks`."""

import os
import platform

import click

from benchmarks import datasets, drop_in, figures, formats, frames, lenses, look, release, starting, tracing
from benchmarks.frames import RENDERERS
from benchmarks.processes import PEER_PYTHON, PEERS, Failure, run_python
from benchmarks.tables import Plan
from benchmarks.workloads import OUT, WORKLOADS

# Each section, with its workloads.
SECTIONS = {
    "peers": (frames.peers, tuple(WORKLOADS)),
    "python": (frames.python, ("diskworld", "swarm", "moving-100000", "still-100000", "set-10000", "set-100000")),
    "commands": (starting.commands, ("png", "check", "help", "stl", "ply")),
    "loading": (starting.loading, ("repeated-100000", "repeated-1000000", "written-1000", "written-10000")),
    "release": (release.release, release.RELEASE_WORKLOADS),
    "look": (look.look, look.LOOK_WORKLOADS),
    "formats": (formats.formats, formats.FORMAT_WORKLOADS),
    "figures": (figures.figures, tuple(figures.COMPARISONS)),
    "datasets": (datasets.datasets, datasets.NAMES),
    "pyrender": (drop_in.drop_in, drop_in.DROP_IN_WORKLOADS),
    # These draw in this process. They come last, as a child's peak memory starts from its parent's.
    "lenses": (lenses.lenses, tuple(lenses.LENSES)),
    "tracing": (tracing.tracing, tuple(tracing.TRACED)),
}
_WORKLOADS = [name for _, names in SECTIONS.values() for name in names]
_LISTING = "\b\nSections and their workloads:\n" + "\n".join(f"  {k}: {', '.join(v)}" for k, (_, v) in SECTIONS.items())
_NO_PEERS = f"""the peers are not installed. Leave them out with -r scenegraph, or run:
    python -m venv .venv-peers && {PEER_PYTHON} -m pip install -r benchmarks/peers.txt"""


@click.command(epilog=_LISTING)
@click.argument("sections", nargs=-1, type=click.Choice(list(SECTIONS)))
@click.option("--workload", "-w", "workloads", multiple=True, type=click.Choice(_WORKLOADS), metavar="NAME")
@click.option("--renderer", "-r", "renderers", multiple=True, type=click.Choice(RENDERERS), help="For peers.")
@click.option("--antialias", "-a", type=click.Choice(["off", "on"]), help="For peers. [default: both]")
@click.option("--rounds", "-n", type=click.IntRange(1), default=3, show_default=True)
def main(
    sections: tuple[str, ...], workloads: tuple[str, ...], renderers: tuple[str, ...], antialias: str, rounds: int
) -> None:
    """Print medians as Markdown, and save each renderer's picture in out/benchmarks. -w and -r may be repeated."""
    chosen = {
        section: names
        for section in sections or SECTIONS
        if (names := [name for name in SECTIONS[section][1] if not workloads or name in workloads])
    }
    if strays := set(workloads).difference(*chosen.values()):
        raise click.UsageError(f"no chosen section has the workload {', '.join(sorted(strays))}.")
    smoothings = [antialias == "on"] if antialias else [False, True]
    plan = Plan([name for name in RENDERERS if not renderers or name in renderers], smoothings, rounds)
    if "peers" in chosen and set(plan.renderers) & set(PEERS) and not PEER_PYTHON.exists():
        raise click.ClickException(_NO_PEERS)
    OUT.mkdir(parents=True, exist_ok=True)
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package is not compiled again at every start
    try:
        adapter = run_python("-m", "benchmarks.tasks", "adapter").output.strip()
        click.echo(f"{adapter}; {os.cpu_count()} cores; Python {platform.python_version()}; rounds: {rounds}\n")
        for section, names in chosen.items():
            for table in SECTIONS[section][0](names, plan):
                click.echo(table)
    except Failure as failure:
        raise click.ClickException(str(failure)) from None


if __name__ == "__main__":
    main(prog_name="python -m benchmarks")
