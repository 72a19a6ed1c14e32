"""Reads what a xacro template expands to."""

import json
from importlib import import_module
from pathlib import Path

from scenegraph.assets.model import Model
from scenegraph.importers.formats import READERS, xml_format
from scenegraph.importers.isolation import require, run_isolated
from scenegraph.importers.model_file import ModelFile
from scenegraph.importers.xacro.expander import expand
from scenegraph.problems import FatalFault, Fault


def read(file: ModelFile) -> Model:
    if file.files.root is not None:
        raise FatalFault(
            "a xacro template runs Python expressions and can read any file, so it is refused under a root folder. "
            "If you trust it, expand it first, as with 'xacro robot.xacro > robot.urdf'."
        )
    arguments = file.path.absolute(), dict(file.options.args), {k: v.absolute() for k, v in file.packages.items()}

    def expanded() -> bytes:
        require("xacrodoc", "xacro", "robots")
        return run_isolated("xacro", expand, *arguments, Path.cwd())[0]

    outcome = json.loads(file.files.computed(f"xacro {arguments!a}", expanded))
    for path in map(Path, outcome["files"]):  # so that a viewer watches them, and a batch knows what it was made from
        if file.files.is_file(path):
            file.files.read(path)
    if "error" in outcome:
        raise Fault(outcome["error"])
    for message in outcome["warnings"]:
        file.warn(message)
    file.data, file.numbered = outcome["text"].encode(), False
    reader = import_module(f"scenegraph.importers.{READERS[xml_format(file.data, file.name)]}")
    return reader.read(file)
