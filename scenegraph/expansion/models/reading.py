"""Settles the keys that say which file a model is and how it is read, and reads it."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from scenegraph.arrays import groups
from scenegraph.assets.model import Model
from scenegraph.document.models import ModelSpec
from scenegraph.expansion.context import Context, Copies, by_text
from scenegraph.expansion.lint import insertion_hint
from scenegraph.expressions.compiler import Compiler
from scenegraph.importers.formats import ROBOT_FORMATS
from scenegraph.importers.options import ReadOptions
from scenegraph.problems import Fault, error_at, warn

# The keys that only some formats take, with those formats and the rest of the message for any other.
_FORMAT_KEYS = {
    "mesh_up": (("URDF", "xacro"), "is for the meshes of a URDF file. Use 'up' here."),
    "variant": (("glTF",), "is for the materials of a glTF file."),
    "args": (("xacro",), "is for a xacro template."),
    "keyframe": (("MJCF",), "is for an MJCF file. A glTF file's clips are played with 'animation'."),
    "tolerance": (("STEP",), "is for a STEP file."),
    "collisions": (ROBOT_FORMATS, "is for a robot: a URDF, xacro or MJCF file."),
}


def models_of(context: Context, copies: Copies, spec: ModelSpec) -> list[tuple[Copies, Model]]:
    """The model of each copy, read once however many use it."""
    if "." not in spec.file.rpartition(")")[2] and (hint := insertion_hint(spec.file, copies.scope)):
        raise Fault(f"'{spec.file}' is not the name of a model file.{hint}")
    texts = {"model.file": spec.file, "model.mesh_up": spec.mesh_up}
    texts |= {f"model.{key}.name": getattr(spec, key) for key in ("variant", "keyframe")}  # a package may be called so
    texts |= {f"model.{name}": folder for name, folder in (spec.packages or {}).items()}
    texts |= {f"model.args.{name}": text for name, text in (spec.args or {}).items()}
    found: list[tuple[Copies, Model]] = []
    for alike, filled in by_text(copies, texts):
        folder = spec.file.folder or context.document.folder
        path = context.library.files.find(filled["model.file"], folder)
        packages = {
            name: (text.folder or folder) / filled[f"model.{name}"].replace("\\", "/")
            for name, text in (spec.packages or {}).items()
        }
        for group, options in _options(context, alike, spec, filled):
            for key, (formats, complaint) in _FORMAT_KEYS.items():
                if getattr(options, key) and context.library.model_format(path) not in formats:
                    raise error_at(spec.place(key), f"'{key}' {complaint}")
            model = context.library.model(path, packages, options)
            context.budget.charge_model(model, (other for _, other in found))
            if model not in context.warned:
                context.warned.add(model)
                for message in model.warnings:
                    warn(spec.place("file"), message)
            found.append((group, model))
    return found


def _options(
    context: Context, copies: Copies, spec: ModelSpec, filled: dict[str, Any]
) -> Iterator[tuple[Copies, ReadOptions]]:
    if mesh_up := filled["model.mesh_up"]:
        mesh_up = Compiler(copies.scope, "model.mesh_up", spec.place("mesh_up")).word(mesh_up, "yz")
    variant, keyframe = (text and str(text) for text in (filled["model.variant.name"], filled["model.keyframe.name"]))
    args = tuple((str(name), str(filled[f"model.args.{name}"])) for name in spec.args or {})
    for alike, tolerance in _by_value(context, copies, spec, "tolerance"):
        for group, collisions in _by_value(context, alike, spec, "collisions"):
            yield group, ReadOptions(mesh_up, variant, args, keyframe, tolerance, bool(collisions))


def _by_value(context: Context, copies: Copies, spec: ModelSpec, key: str) -> list[tuple[Copies, float | None]]:
    if getattr(spec, key) is None:
        return [(copies, None)]
    values = np.broadcast_to(context.term(spec, key, copies.scope, "model.").value, len(copies.rows))
    return [(copies.take(members), float(values[members[0]])) for members in groups(values)]
