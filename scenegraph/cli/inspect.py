"""`scenegraph inspect`."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click

from scenegraph.cli.loading import LoadOptions, loading_options
from scenegraph.cli.messages import printing_warnings
from scenegraph.cli.options import FILE, camera_options, given_settings, numbers_in, time_option


def _point(context: click.Context, option: click.Parameter, text: str | None) -> list[float] | None:
    return None if text is None else numbers_in(text, 3, "0.5,0,1")


@click.command()
@click.argument("file", type=FILE)
@click.option("--node", metavar="REF", help="Show this node's matrices.")
@click.option("--point", metavar="X,Y,Z", callback=_point, help="Follow this point of the node through each space.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
@time_option
@camera_options
@loading_options
def inspect(
    file: Path,
    node: str | None,
    point: list[float] | None,
    as_json: bool,
    time: float | None,
    loading: LoadOptions,
    **settings: Any,
) -> None:
    """Show the node tree, or a node's matrices.

    \b
    Examples:
      scenegraph inspect robot.urdf
      scenegraph inspect arm.yaml --node claw --time 2
      scenegraph inspect arm.yaml --node claw --point 0.5,0,0 --json
    """
    from scenegraph.api.inspection import describe_node, describe_scene, outline

    if point is not None and node is None:
        raise click.UsageError("--point needs --node, to say whose point it is.")
    with printing_warnings(loading.strict, loading.quiet):
        state = loading.open(file)
        chosen = state.settings(given_settings(**settings))
        info = (
            describe_scene(state, chosen, time or 0)
            if node is None
            else describe_node(state, node, chosen, time or 0, point)
        )
    if as_json:
        click.echo(json.dumps(info | ({"paths": state.tree.all_paths()} if node is None else {}), indent=2))
    else:
        click.echo("\n".join([*outline(state.tree), "", *_summary(info)] if node is None else _matrices(info)))


def _numbers(values: list[float] | None, width: int = 11) -> str:
    return (
        "  (none: the point is not in front of the camera)"
        if values is None
        else " ".join(f"{round(v, 9) + 0:{width}.6g}" for v in values)
    )


def _summary(info: dict[str, Any]) -> Iterator[str]:
    yield ", ".join(f"{count:,} {name[:-1] if count == 1 else name}" for name, count in info["counts"].items())
    low, high = (_numbers(corner, 1).replace(" ", ", ") for corner in info["bounds"])
    yield f"bounds    [{low}] to [{high}], with {info['up'].upper()} up"
    yield f"camera    {info['camera'] or 'automatic'}, {info['size'][0]} x {info['size'][1]}"
    yield f"duration  {info['duration']:g} s"
    if info["params"]:
        yield "params    " + ", ".join(f"{name}={value}" for name, value in info["params"].items())
    for path, model in info["models"].items():
        if model["clips"]:
            yield f"clips     {path}: {', '.join(model['clips'])}"
        if model["joints"]:
            yield f"joints    {path}:"
            yield from map(_joint, model["joints"])


def _joint(joint: dict[str, Any]) -> str:
    line = f"  {joint['name']} {joint['motion']} {joint['link']}"
    if joint["limits"]:
        line += " from {:.4g} to {:.4g}".format(*joint["limits"]) + " degrees" * (joint["motion"] == "turns")
    return line + (f", as {joint['mimics']} does" if joint["mimics"] else "")


def _matrices(info: dict[str, Any]) -> Iterator[str]:
    yield info["path"]
    titles = {
        "local": "parent from model",
        "world": "world from model",
        "view": "eye from world",
        "modelview": "eye from model",
        "normal": "the inverse transpose of modelview",
        "projection": "clip from eye",
    }
    for name, title in titles.items():
        yield f"\n{name} ({title})"
        yield from map(_numbers, info[name])
    if "point" in info:
        yield "\npoint"
        yield from (f"  {space:6}{_numbers(values)}" for space, values in info["point"].items())
