"""`scenegraph export`."""

from pathlib import Path

import click

from scenegraph.cli.loading import LoadOptions, loading_options
from scenegraph.cli.messages import printing_warnings
from scenegraph.cli.options import FILE, time_option


@click.command()
@click.argument("file", type=FILE)
@click.option("--output", "-o", required=True, type=FILE, help="The file to write: .glb, .stl, .obj or .ply.")
@time_option
@click.option("--duration", type=float, metavar="SECONDS", help="The length of a GLB's clip. [default: the scene's]")
@click.option("--fps", type=float, help="Keys a second in a GLB's clip. [default: the scene's]")
@loading_options
def export(file: Path, output: Path, time: float | None, loading: LoadOptions, **timing: float | None) -> None:
    """Write a scene as a model file.

    A GLB file gets the whole animation, unless --time picks one moment.

    \b
    Examples:
      scenegraph export arm.yaml -o arm.glb
      scenegraph export arm.yaml -o arm.stl --time 1.5
    """
    if any(value is not None for value in timing.values()) and (time is not None or output.suffix.lower() != ".glb"):
        raise click.UsageError("--duration and --fps shape an animation, so they need a .glb output and no --time.")
    from scenegraph.export import encode, write_all

    with printing_warnings(loading.strict, loading.quiet):
        state = loading.open(file)
        settings = state.settings(timing)
        duration = state.graph.duration if settings.duration is None else settings.duration
        contents = encode(state.evaluator, settings, output, duration, time)
    write_all(contents)
    for path in () if loading.quiet else contents:
        click.echo(f"wrote {path}")
