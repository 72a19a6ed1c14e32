"""Options that several commands share."""

import math
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

from scenegraph import limits

F = TypeVar("F", bound=Callable[..., Any])
FILE = click.Path(path_type=Path, readable=False)


def stacked(*options: Callable[[F], F]) -> Callable[[F], F]:
    def decorate(command: F) -> F:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def parse_value(text: str) -> Any:
    """A value as a scene file would read it, except that # starts a colour and not a comment."""
    from scenegraph.document.reader import read_text, resolve_scalar
    from scenegraph.problems import Report, SceneError

    if not text.startswith(("[", "{", "'", '"')):
        value = resolve_scalar(text)
        return text if value is None else value
    report = Report()
    try:
        value = read_text(text, "value", report)
        report.raise_if_any()
    except SceneError as error:
        raise click.BadParameter(f"cannot read {text}: {error.problems[0].message}") from None
    return value


def split_assignment(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals or not name.strip():
        raise click.BadParameter(f"write NAME=VALUE, not '{text}'.")
    return name.strip(), value


def _size(context: click.Context, option: click.Parameter, text: str | None) -> tuple[int, int] | None:
    if text is None:
        return None
    sides = text.lower().replace("×", "x").replace(",", "x").split("x")
    if len(sides) != 2 or not all(side.strip().isdecimal() and len(side) < 20 and int(side) for side in sides):
        raise click.BadParameter(f"write a width and a height from 1 to {limits.PICTURE_SIDE}, as in 640x480.")
    return int(sides[0]), int(sides[1])


def numbers_in(text: str, count: int, example: str) -> list[float]:
    try:
        numbers = [float(part) for part in text.split(",")]
    except ValueError:
        numbers = []
    if len(numbers) != count or not all(map(math.isfinite, numbers)):
        raise click.BadParameter(f"write it as in {example}, not '{text}'.")
    return numbers


def _view(context: click.Context, option: click.Parameter, text: str | None) -> Any:
    if text is None or text.isalpha():
        return text
    if text.startswith("{"):
        return parse_value(text)
    return dict(zip(("azimuth", "elevation"), numbers_in(text, 2, "isometric or 30,20"), strict=True))


def _one_camera(context: click.Context, option: click.Parameter, texts: tuple[str, ...]) -> str | None:
    if len(texts) > 1:
        raise click.BadParameter("give one camera. 'render --camera all' draws through every one.")
    return texts[0] if texts else None


def _background(context: click.Context, option: click.Parameter, text: str | None) -> Any:
    if text is None:
        return None
    if text.startswith("{"):
        return _with_own_path(parse_value(text))
    from scenegraph.assets.colors import parse_color
    from scenegraph.document.backgrounds import names_image

    is_file = "." in text and os.path.isfile(text)  # noqa: PTH113, as Path raises for a name that is too long
    is_folder = os.path.isdir(text) and ("/" in text or parse_color(text) is None)  # noqa: PTH112
    if is_file or is_folder or ("*" in text and "${" not in text and names_image(text)):
        return {"file": Path(text).absolute()}
    return parse_value(f"[{text}]" if "," in text and not set(text) & set("[(") else text)


def _value(context: click.Context, option: click.Parameter, text: str | None) -> Any:
    return None if text is None else parse_value(text)


def _environment(context: click.Context, option: click.Parameter, text: str | None) -> Any:
    return None if text is None else _with_own_path(parse_value(text) if text.startswith("{") else text)


def _with_own_path(environment: Any) -> Any:
    """A file that is named on the command line is found from the current folder, not from the scene's."""
    if isinstance(environment, dict) and "file" in environment:
        return {**environment, "file": _with_own_path(environment["file"])}
    return Path(environment).absolute() if isinstance(environment, str) and Path(environment).is_file() else environment


def _assignments(context: click.Context, option: click.Parameter, texts: tuple[str, ...]) -> dict[str, Any]:
    given = {name: parse_value(value) for name, value in map(split_assignment, texts)}
    return given | {name: _with_own_path(given[name]) for name in given.keys() & {"environment", "background"}}


def _time(context: click.Context, option: click.Parameter, text: str | None) -> float | None:
    return None if text is None else numbers_in(text, 1, "1.5")[0]


def choice(*words: str) -> click.Choice[str]:
    return click.Choice(words, case_sensitive=False)


time_option = click.option("--time", metavar="SECONDS", callback=_time, help="The moment to show. [default: 0]")
camera_options = stacked(
    click.option("--size", metavar="WxH", callback=_size, help="The picture's size, as in 640x480."),
    click.option(
        "--camera", metavar="REF", multiple=True, callback=_one_camera, help="The camera node to look through."
    ),
    click.option(
        "--view",
        callback=_view,
        help="Frame the scene from front, back, left, right, top, bottom, isometric, dimetric, trimetric, "
        "or AZIMUTH,ELEVATION.",
    ),
)
adapter_options = stacked(
    click.option(
        "--backend",
        type=choice("vulkan", "opengl", "metal", "d3d12"),
        envvar="SCENEGRAPH_BACKEND",
        help="The graphics interface. [default: the best]",
    ),
    click.option(
        "--adapter",
        metavar="N|NAME",
        help="One GPU of several: its number in 'doctor', or a part of its name. [default: the best]",
    ),
)
PICTURE_KEYS = (
    "background", "antialias", "look", "engine", "samples", "environment", "exposure", "edges", "pixel_ratio", "render",
)  # fmt: skip
picture_options = stacked(
    click.option(
        "--background",
        metavar="COLOR|FILE",
        callback=_background,
        help="A colour, transparent, an image, or a folder of images.",
    ),
    click.option(
        "--antialias", type=choice("none", "msaa", "ssaa", "adaptive", "high", "auto"), help="How edges are smoothed."
    ),
    click.option("--look", type=choice("plain", "auto", "studio", "technical"), help="A preset of light and style."),
    click.option("--engine", type=choice("raster", "path"), help="path traces light, for a photoreal picture."),
    click.option("--samples", metavar="N", type=int, help="Paths a pixel, for --engine path. [default: 64]"),
    click.option("--environment", metavar="FILE", callback=_environment, help="Image-based light: a file, or studio."),
    click.option("--exposure", metavar="NUMBER", callback=_value, help="Multiplies the light; or auto."),
    click.option("--edges/--no-edges", default=None, help="Draw silhouettes and creases."),
    click.option("--pixel-ratio", metavar="NUMBER", callback=_value, help="Multiplies the size, line widths and text."),
    click.option(
        "--render", metavar="KEY=VALUE", multiple=True, callback=_assignments, help="Any other render setting."
    ),
    adapter_options,
)


def given_settings(**settings: Any) -> dict[str, Any]:
    """The render settings that were given on the command line."""
    others = settings.pop("render", {})
    given = {key: value for key, value in settings.items() if value is not None}
    for key in others.keys() & {"seed", *given}:
        raise click.UsageError(f"give '{key}' with --{key.replace('_', '-')}, and not with --render.")
    given |= others
    if given.get("camera") and given.get("view"):
        raise click.UsageError("--camera and --view contradict each other. Keep one.")
    return given
