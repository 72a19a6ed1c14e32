"""`scenegraph render`."""

from pathlib import Path
from typing import Any

import click

from scenegraph.cli.messages import telling_warnings
from scenegraph.cli.options import FILE, camera_options, given_settings, loading_options, picture_options, time_option


@click.command()
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=FILE)
@click.option("--output", "-o", help="The file to write. [default: <stem>.png in the current folder]")
@time_option
@camera_options
@picture_options
@loading_options
def render(
    files: tuple[Path, ...],
    output: str | None,
    time: float | None,
    backend: str | None,
    params: dict[str, Any],
    seed: int | None,
    root: Path | None,
    strict: bool,
    quiet: bool,
    **settings: Any,
) -> None:
    """Draw scene or model files."""
    from scenegraph.api.renderer import shared_renderer
    from scenegraph.api.scene import load

    for file in files:
        with telling_warnings(strict, quiet):
            scene = load(file, params, seed, root=root)
            frame = shared_renderer(backend).render(scene, time or 0, **given_settings(**settings))
        path = output or f"{file.stem}.png"
        with telling_warnings(False, quiet):
            frame.save(path)
        if not quiet:
            click.echo(f"wrote {path}")
