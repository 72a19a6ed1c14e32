"""Opens a scene file, or a model file as a scene of one node."""

import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from scenegraph.api.open_options import NO_OPTIONS, OpenOptions
from scenegraph.api.state import SceneState
from scenegraph.assets.model import Joint, Model
from scenegraph.document.fields import check_variable_name
from scenegraph.document.loading import read_file
from scenegraph.document.python_input import from_python
from scenegraph.document.written import Entries, Items, Text, text_at
from scenegraph.expansion.library import Library
from scenegraph.expressions.compiler import verbatim
from scenegraph.files import Files, display_name
from scenegraph.importers.formats import ROBOT_FORMATS
from scenegraph.problems import Fault, Location, Report, Source, error_at, noting_warnings

_ENDLESS = 1e9  # exporters write the largest float for a joint with no limits


def open_file(
    path: Path, files: Files, params: Mapping[str, Any] | None, seed: int | None, options: OpenOptions = NO_OPTIONS
) -> SceneState:
    path, library, report = path.absolute(), Library(files, options.packages), Report()
    whole = Location(Source(display_name(path)))
    try:
        path = path if files.is_file(path) else files.find(path.name, path.parent)
        if format_name := library.model_format(path):
            # No file names the paths of later edits, so they start from the current folder.
            written, folder = _scene_for_model(path, options, whole), Path.cwd()
            if format_name in ROBOT_FORMATS:
                with noting_warnings(lambda problem: None):  # the scene that is kept gives them again
                    tree = SceneState.from_written(written, folder, library, None, seed, Report(), path).tree
                written = _scene_for_model(path, options, whole)
                _add_joint_params(written, tree["model"][tree.rows_with("model")[0]].model)
        elif options.up is not None:
            raise Fault(f"an up axis can be given only for a model file. In a scene file, write 'up: {options.up}'.")
        elif options.model:
            raise Fault("model keys can be given only for a model file. In a scene file, write them under 'model'.")
        else:
            written, folder = read_file(path, files, report), path.parent
    except Fault as fault:
        raise error_at(whole, fault) from None
    state = SceneState.from_written(written, folder, library, params, seed, report, path)
    if format_name and state.tree.has("light"):  # a model's lamps are in physical units, of any size
        written["render"]["exposure"] = from_python("auto")
        with noting_warnings(lambda problem: None):
            state = SceneState.from_written(written, folder, library, params, seed, Report(), path)
    return state


def _scene_for_model(path: Path, options: OpenOptions, whole: Location) -> Entries:
    if "file" in options.model:
        raise Fault("the model's file is given already, so leave 'file' out of its keys.")
    name = text_at(verbatim(path.name), whole)
    name.folder = path.parent
    model = Entries({"file": name, **from_python(dict(options.model))}, whole)
    listed = [key.startswith("#") for key in options.packages]
    if listed and "packages" not in model:  # so that a scene which is saved still finds them
        folders = {key: verbatim(str(folder)) for key, folder in options.packages.items()}
        model["packages"] = from_python(list(folders.values()) if all(listed) else folders)
    scene = Entries({} if options.up is None else {"up": from_python(options.up)}, whole)
    scene["render"] = from_python({"look": "auto"})
    scene["nodes"] = Items([Entries({"model": model}, whole)])
    return scene


def _add_joint_params(scene: Entries, robot: Model) -> None:
    """A number that is given for a joint is its parameter's default. A joint with any other value has no parameter."""
    model, params = scene["nodes"][0]["model"], Entries()
    for joint in robot.free_joints:
        if not isinstance(default := (model.get("joints") or {}).get(joint.name, joint.rest), int | float):
            continue
        variable = re.sub(r"\W|^(?=\d)", "_", joint.name, flags=re.ASCII)
        while variable in params or check_variable_name(variable):
            variable += "_"
        params[Text(variable)] = Entries({"default": float(default)} | _range(joint, default))
        model["joints"] = model.get("joints") or Entries()
        model["joints"][Text(joint.name)] = Text(variable)
    if params:
        scene["params"] = params
        scene["nodes"] = scene.pop("nodes")


def _range(joint: Joint, default: float) -> dict[str, float]:
    """Rounded outward, and with room for the default."""
    limited = joint.limits is not None and max(map(abs, joint.limits)) <= _ENDLESS
    if joint.sliding and not limited:
        return {}
    (low, high), steps = joint.limits if joint.limits and limited else (-360, 360), 10_000 if joint.sliding else 10
    low, high = min(low, default), max(high, default)
    return {"min": math.floor(low * steps) / steps, "max": math.ceil(high * steps) / steps}
