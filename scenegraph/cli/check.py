"""`scenegraph check`."""

import json
from pathlib import Path
from typing import Any

import click

from scenegraph.cli.loading import LoadOptions, loading_options
from scenegraph.cli.messages import FAULT, print_problems
from scenegraph.cli.options import FILE, camera_options, given_settings, time_option
from scenegraph.problems import Problem, SceneError, collecting_problems, has_error


@click.command()
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=FILE)
@click.option("--json", "as_json", is_flag=True, help="Print the problems as a JSON list.")
@time_option
@camera_options
@loading_options
def check(files: tuple[Path, ...], as_json: bool, time: float | None, loading: LoadOptions, **settings: Any) -> None:
    """Report every problem, with no rendering.

    \b
    Examples:
      scenegraph check scenes/*.yaml
      scenegraph check upload.yaml --root . --strict --json
    """

    from scenegraph.posing.label_map import label_numbers

    settings = given_settings(**settings)
    everything: list[Problem] = []
    for file in files:
        with collecting_problems(loading.strict, str(file)) as found:
            state = loading.open(file)
            chosen = state.settings(settings)
            label_numbers(state.tree, chosen)
            state.evaluator.view(chosen, time or 0)
        everything += found
        if not as_json:
            print_problems(SceneError(p for p in found if not loading.quiet or p.severity == "error"))
            if not found and not loading.quiet:
                click.echo(f"{file}: ok")
    if as_json:
        fields = ("file", "line", "column", "severity", "message")
        click.echo(json.dumps([{name: getattr(problem, name) for name in fields} for problem in everything], indent=2))
    if has_error(everything):
        click.get_current_context().exit(FAULT)
