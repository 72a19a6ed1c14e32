"""Opens a scene file, or a model file as a scene of one node."""

import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from scenegraph.api.state import SceneState
from scenegraph.assets.model import Joint
from scenegraph.document.fields import check_variable_name
from scenegraph.document.loading import read_file
from scenegraph.document.python_input import from_python
from scenegraph.document.written import Entries, Items, Text, text_at
from scenegraph.expansion.library import Library
from scenegraph.expressions.compiler import verbatim
from scenegraph.files import Files, display_name
from scenegraph.importers import MODEL_SUFFIXES, foreign_format_fault
from scenegraph.problems import Fault, Location, Report, Source, error_at

_ENDLESS = 1e9  # exporters write the largest float for a joint with no limits


def open_file(
    path: Path, files: Files, params: Mapping[str, Any] | None, seed: int | None, up: str | None = None
) -> SceneState:
    """`up` is that of the scene which is made for a model file."""
    path, library, report = path.absolute(), Library(files), Report()
    whole = Location(Source(display_name(path)))
    try:
        path = path if files.is_file(path) else files.find(path.name, path.parent)
        if path.suffix.lower() in MODEL_SUFFIXES:
            # No file names the paths of later edits, so they start from the current folder.
            written, folder = _scene_for_model(path, library, up, whole), Path.cwd()
        elif fault := foreign_format_fault(path):
            raise fault
        elif up is not None:
            raise Fault(f"an up axis can be given only for a model file. In a scene file, write 'up: {up}'.")
        else:
            written, folder = read_file(path, files, report), path.parent
    except Fault as fault:
        raise error_at(whole, fault) from None
    return SceneState.from_written(written, folder, library, params, seed, report, path)


def _scene_for_model(path: Path, library: Library, up: str | None, whole: Location) -> Entries:
    """A robot's joints become its parameters."""
    name = text_at(verbatim(path.name), whole)
    name.folder = path.parent
    scene, model = Entries({} if up is None else {"up": from_python(up)}, whole), Entries({"file": name}, whole)
    for joint in library.model(path.name, path.parent, {}).free_joints if path.suffix.lower() == ".urdf" else ():
        params = scene.setdefault("params", Entries())
        variable = re.sub(r"\W|^(?=\d)", "_", joint.name, flags=re.ASCII)
        while variable in params or check_variable_name(variable):
            variable += "_"
        params[Text(variable)] = Entries({"default": 0.0} | _range(joint))
        model.setdefault("joints", Entries())[Text(joint.name)] = Text(variable)
    scene["nodes"] = Items([Entries({"model": model}, whole)])
    return scene


def _range(joint: Joint) -> dict[str, float]:
    """Rounded outward, and with room for the pose at rest."""
    if joint.limits is None or max(map(abs, joint.limits)) > _ENDLESS:
        return {} if joint.sliding else {"min": -360.0, "max": 360.0}
    (low, high), steps = joint.limits, 10_000 if joint.sliding else 10
    return {"min": math.floor(min(low, 0) * steps) / steps, "max": math.ceil(max(high, 0) * steps) / steps}
