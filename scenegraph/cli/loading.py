"""The options that say how a file is opened, which reach a command as one `LoadOptions`."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from scenegraph import activity
from scenegraph.api.open_options import OpenOptions
from scenegraph.batch.names import Argument
from scenegraph.cli.options import choice, parse_value, split_assignment, stacked

if TYPE_CHECKING:
    from scenegraph.api.state import SceneState


@dataclass(frozen=True)
class LoadOptions:
    """`typed` holds each parameter as it was typed, with its value."""

    typed: dict[str, Argument]
    seed: int | None
    up: str | None
    packages: dict[str, Path]
    model_keys: dict[str, Any]
    root: Path | None
    strict: bool
    quiet: bool

    @property
    def params(self) -> dict[str, Any]:
        return {name: typed.value for name, typed in self.typed.items()}

    @property
    def opening(self) -> OpenOptions:
        return OpenOptions(self.up, self.packages, self.model_keys)

    def open(self, file: Path) -> "SceneState":
        from scenegraph.api.opening import open_file
        from scenegraph.files import Files

        return open_file(file, Files(self.root), self.params, self.seed, self.opening)


def _assignments(context: click.Context, option: click.Parameter, texts: tuple[str, ...]) -> dict[str, Argument]:
    return {name: Argument(text, parse_value(text)) for name, text in map(split_assignment, texts)}


def _packages(context: click.Context, option: click.Parameter, texts: tuple[str, ...]) -> dict[str, Path]:
    folder = click.Path(exists=True, file_okay=False, path_type=Path)
    named = {name: Path(text).expanduser().absolute() for name, text in map(split_assignment, texts)}
    return {name: Path(folder(path, option, context)) for name, path in named.items()}


def _model_keys(context: click.Context, option: click.Parameter, texts: tuple[str, ...]) -> dict[str, Any]:
    """Mappings that are given for the same key, such as `args`, are joined."""
    keys: dict[str, Any] = {}
    for name, text in map(split_assignment, texts):
        from scenegraph.document.written import plain

        value, earlier = plain(parse_value(text)), keys.get(name)
        keys[name] = earlier | value if isinstance(earlier, dict) and isinstance(value, dict) else value
    return keys


_options = stacked(
    click.option(
        "--set",
        "typed",
        multiple=True,
        metavar="NAME=VALUE",
        callback=_assignments,
        help="Give a parameter a value. Repeatable.",
    ),
    click.option("--seed", type=int, help="The seed of the random functions."),
    click.option("--up", type=choice("y", "z"), help="For a model file: the axis that points up. [default: y]"),
    click.option(
        "--model",
        "model_keys",
        multiple=True,
        metavar="KEY=VALUE",
        callback=_model_keys,
        help="For a model file: any key of 'model', such as collisions=true. Repeatable.",
    ),
    click.option(
        "--package",
        "packages",
        multiple=True,
        metavar="NAME=FOLDER",
        callback=_packages,
        help="The folder of a ROS package. Repeatable.",
    ),
    click.option(
        "--root",
        type=click.Path(exists=True, file_okay=False, path_type=Path),
        help="Refuse to read any file outside this folder.",
    ),
    click.option("--strict", is_flag=True, help="Treat warnings as errors."),
    click.option("--quiet", "-q", is_flag=True, help="Print errors only."),
)


def loading_options(command: Callable[..., None]) -> Callable[..., None]:
    @wraps(command)
    def gather(*arguments: Any, **given: Any) -> None:
        loading = LoadOptions(**{field.name: given.pop(field.name) for field in fields(LoadOptions)})
        activity.shown = not loading.quiet
        command(*arguments, loading=loading, **given)

    return _options(gather)
