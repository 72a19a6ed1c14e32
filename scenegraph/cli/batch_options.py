"""The options of `render` that make sequences and batches, and the batch that they describe."""

import os
import re
from importlib import import_module
from pathlib import Path
from typing import Any

import click

from scenegraph.adapter_choice import AdapterChoice
from scenegraph.batch.formats.base import Format
from scenegraph.batch.names import INDEX, OWN_FIELDS, Argument, NameTemplate
from scenegraph.batch.spec import MAX_PICTURES, BatchSpec, DrawOptions, OutputSpec
from scenegraph.cli.loading import LoadOptions
from scenegraph.cli.options import (
    FILE,
    PICTURE_KEYS,
    given_settings,
    numbers_in,
    parse_value,
    split_assignment,
    stacked,
)
from scenegraph.problems import Fault, SceneError

_PICTURES, _MOVIES = (".png", ".jpg", ".jpeg", ".webp"), (".gif", ".mp4", ".webm")
_USUAL_NAMES = {"coco": "coco.json", "nerf": "transforms.json"}
_SEEDS = re.compile(r"\s*(-?[0-9]{1,15})\s*(?:\.\.\s*(-?[0-9]{1,15})\s*)?")


def parse_seeds(text: str) -> list[range]:
    spans = []
    for part in text.split(","):
        match = _SEEDS.fullmatch(part)
        if not match or not (span := range(int(match[1]), int(match[2] or match[1]) + 1)):
            raise click.BadParameter(f"write it as in 0..99, which holds both ends, or 1,5,10..19; not '{text}'.")
        spans.append(span)
    return spans


def split_values(text: str) -> list[str]:
    """Splits at the commas that are outside brackets and quoted values."""
    values, depth, quote = [""], 0, ""
    for character in text:
        if quote:
            quote = "" if character == quote else quote
        elif character in "'\"" and (depth or not values[-1].strip()):
            quote = character
        elif character == "," and depth == 0:
            values.append("")
            continue
        else:
            depth = max(0, depth + (character in "[{(") - (character in "]})"))
        values[-1] += character
    return [value.strip() for value in values]


def _seeds(context: click.Context, option: click.Parameter, text: str | None) -> list[range]:
    return [] if text is None else parse_seeds(text)


def _sweeps(context: click.Context, option: click.Parameter, texts: tuple[str, ...]) -> dict[str, list[Argument]]:
    sweeps = {}
    for name, text in map(split_assignment, texts):
        if name in sweeps:
            raise click.BadParameter(f"'{name}' is swept twice. Give all its values at once: {name}=a,b,c.")
        if "" in (values := split_values(text)):
            raise click.BadParameter(f"a value of '{name}' is empty. Write {name}=a,b,c.")
        sweeps[name] = [Argument(value, parse_value(value)) for value in values]
    return sweeps


def _positive(context: click.Context, option: click.Parameter, text: str | None) -> float | None:
    number = None if text is None else numbers_in(text, 1, "12.5")[0]
    if number is not None and number <= 0:
        raise click.BadParameter(f"it must be more than 0, not {text}.")
    return number


def _outputs(context: click.Context, option: click.Parameter, text: str | None) -> tuple[str, ...]:
    from scenegraph.output.table import checked_outputs

    try:
        return tuple(dict.fromkeys(checked_outputs("color" if text is None else text.lower())))
    except SceneError as error:
        raise click.BadParameter(error.problems[0].message) from None


def _labels(context: click.Context, option: click.Parameter, text: str | None) -> list[str] | dict[str, Any] | None:
    if text is None:
        return None
    names = [name.strip() for name in text.split(",")]
    if "=" not in text:
        return names
    numbers = {name: parse_value(number.strip()) for name, number in map(split_assignment, names)}
    if len(numbers) < len(names):
        raise click.BadParameter("a name stands twice.")
    return numbers


batch_options = stacked(
    click.option(
        "--duration", metavar="SECONDS", callback=_positive, help="A sequence's length. [default: the scene's]"
    ),
    click.option("--fps", metavar="N", callback=_positive, help="Frames a second. [default: the scene's, or 30]"),
    click.option("--turntable", is_flag=True, help="Orbit the scene once; in 6 s if it is still."),
    click.option("--seeds", metavar="A..B", callback=_seeds, help="Draw each of these seeds, both ends included."),
    click.option(
        "--sweep", multiple=True, metavar="NAME=A,B,C", callback=_sweeps, help="Draw each of these values. Repeatable."
    ),
    click.option(
        "--outputs",
        metavar="LIST",
        callback=_outputs,
        help="Any of color,depth,normal,id,label,position,albedo,flow. [default: color]",
    ),
    click.option(
        "--labels", metavar="LIST", callback=_labels, help="Fix the class numbers, as in cat,dog or cat=17,dog=18."
    ),
    click.option("--preview", is_flag=True, help="Also write each ground-truth output as a PNG to look at."),
    click.option("--amodal", is_flag=True, help="Also tell what share of each object is visible."),
    click.option("--coco", metavar="FILE", type=FILE, help="Write the boxes and masks of labelled nodes as COCO JSON."),
    click.option("--nerf", metavar="FILE", type=FILE, help="Write the cameras as a transforms.json for NeRF."),
    click.option("--yolo", metavar="FOLDER", type=FILE, help="Write a detection set in Ultralytics' layout."),
    click.option("--bop", metavar="FOLDER", type=FILE, help="Write a set of object poses in BOP's layout."),
    click.option("--resume", is_flag=True, help="Redo only what is missing or stale."),
    click.option("--workers", metavar="N", type=click.IntRange(1, 1024), help="Draw in N processes. [default: 1]"),
    click.option("--scheduler", metavar="ADDRESS", help="Draw on the Dask cluster at this address."),
)


def _is_folder(path: Path) -> bool:
    try:
        return not path.suffix and path.is_dir()
    except OSError:  # such as a name that is too long
        return False


def _template(output: str | None) -> NameTemplate:
    if output is None or output.endswith(("/", "\\")) or _is_folder(Path(output)):
        output = str(Path(output or "", "{scene}.png"))
    try:
        name = NameTemplate(output)
    except Fault as fault:
        raise click.BadParameter(str(fault), param_hint="'--output'") from None
    if name.ending not in _PICTURES + _MOVIES:
        endings = ", ".join(_PICTURES + _MOVIES)
        raise click.BadParameter(f"'{output}' must end in one of: {endings}.", param_hint="'--output'")
    return name


def _formats(given: dict[str, Any]) -> tuple[Format, ...]:
    """Each is imported only when it is asked for."""
    options = [option for option in ("yolo", "bop", "coco", "nerf") if given[option] is not None]
    modules = {option: import_module(f"scenegraph.batch.formats.{option}") for option in options}
    return tuple(getattr(module, option.title())(given[option]) for option, module in modules.items())


def make_batch_spec(loading: LoadOptions, given: dict[str, Any]) -> BatchSpec:
    """`given` holds every other option of `render` by its name."""
    has_layout = given["yolo"] is not None or given["bop"] is not None
    name = _template(given["output"] or ("{index}.png" if has_layout else None))
    keys = ("size", "camera", "view", "duration", "fps", "labels", *PICTURE_KEYS)
    settings = given_settings(**{key: given[key] for key in keys})
    all_cameras = settings.get("camera") == "all" and bool(settings.pop("camera"))
    numbered = "frame" in name.fields
    animated = name.ending == ".webp" and bool(given["duration"] or given["turntable"])
    movie = not numbered and (name.ending in _MOVIES or animated)
    counted = INDEX in name.fields and any(given[key] for key in ("turntable", "duration", "fps"))
    annotated = given["amodal"] or given["coco"] is not None
    seed = loading.seed
    params = {key: [typed] for key, typed in loading.typed.items()}
    spec = BatchSpec(
        given["files"],
        name,
        DrawOptions(
            settings,
            given["time"] or 0.0,
            movie or numbered or counted,
            given["turntable"],
            all_cameras,
            amodal=given["amodal"],
            fixed_lights=given["nerf"] is not None,
        ),
        OutputSpec(name.ending, given["outputs"], movie, given["preview"], annotated, _formats(given)),
        params | given["sweep"],
        given["seeds"] if seed is None else [range(seed, seed + 1)],
        root=loading.root,
        opening=loading.opening,
        strict=loading.strict,
        adapter=AdapterChoice(given["backend"], given["adapter"]),
        resume=given["resume"],
    )
    _refuse_contradictions(spec, loading, given)
    return spec


def _refuse_contradictions(spec: BatchSpec, loading: LoadOptions, given: dict[str, Any]) -> None:
    def refuse(condition: object, message: str) -> None:
        if condition:
            raise click.UsageError(message)

    output, numbered = spec.output, "-o frames/{frame:04d}.png"
    for option in ("turntable", "duration", *["fps"] * ("flow" not in output.outputs)):
        refuse(
            given[option] and not spec.options.sequence,
            f"--{option} needs a sequence. Name one, as in -o film.mp4, -o film.gif or {numbered}.",
        )
    refuse(
        output.ending in _MOVIES[1:] and not output.movie,
        "a video holds all its frames, so its name cannot hold {frame}.",
    )
    refuse(output.movie and output.has_sidecar, f"ground truth goes beside single pictures. Use {numbered}.")
    refuse(output.preview and not output.ground_truth, "--preview shows ground truth. Add some: --outputs color,depth.")
    refuse(
        given["labels"] and not output.has_sidecar, "--labels numbers ground truth. Add some: --outputs color,label."
    )
    refuse(given["yolo"] and given["bop"], "--yolo and --bop each name the pictures. Keep one.")
    for each in output.formats:
        option = f"--{each.option}"
        refuse("color" not in output.outputs, f"{option} lists pictures, so --outputs needs color.")
        if each is output.layout:
            refuse(given["output"], f"{option} names the pictures itself. Leave out -o.")
            refuse(os.path.isfile(each.path), f"{option} names a folder, and '{each.path}' is a file.")  # noqa: PTH113
        else:
            picture = output.layout.picture(0) if output.layout else Path(spec.name.text)
            refuse(
                _is_folder(each.path) or each.path in picture.parents,
                f"{option} names a file, not a folder, as in {option} data/{_USUAL_NAMES[each.option]}.",
            )
    refuse(given["seeds"] and loading.seed is not None, "--seed and --seeds contradict each other. Keep one.")
    refuse(given["workers"] and given["scheduler"] is not None, "--workers and --scheduler contradict each other.")
    refuse(given["scheduler"] == "", "--scheduler needs an address, as in tcp://127.0.0.1:8786.")
    for name, values in given["sweep"].items():
        refuse(name in loading.params, f"'{name}' has both --set and --sweep. Keep one.")
        refuse(
            name in OWN_FIELDS and len(values) > 1,
            f"{{{name}}} has its own meaning in a name, so a parameter '{name}' cannot be swept."
            + " Use --seeds." * (name == "seed"),
        )
    refuse(
        spec.variant_count * len(spec.files) > MAX_PICTURES,
        f"that is more than the limit of {MAX_PICTURES:,} pictures in one batch. Split it up.",
    )
