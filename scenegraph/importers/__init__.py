"""Reads model files of every format into the one `Model` type. Nothing heavy is imported until a file is read."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

from scenegraph.importers.formats import ENDINGS, MODEL_SUFFIXES, READERS, model_format
from scenegraph.importers.options import DEFAULT_OPTIONS, ReadOptions
from scenegraph.problems import Fault

if TYPE_CHECKING:
    from pathlib import Path

    from scenegraph.assets.model import Model
    from scenegraph.assets.texel_budget import TexelBudget
    from scenegraph.files import Files
    from scenegraph.importers.model_file import ModelFile, Packages

__all__ = ["MODEL_SUFFIXES", "read_model", "read_model_file"]


def read_model(
    path: Path,
    files: Files,
    packages: Packages = (),
    options: ReadOptions = DEFAULT_OPTIONS,
    texels: TexelBudget | None = None,
) -> Model:
    """Raises a `Fault` that names the file if it is damaged or holds nothing to draw.

    `packages` serves a robot's package:// names: folders by package name, or folders to search.
    """
    from scenegraph.importers.model_file import ModelFile

    return read_model_file(ModelFile(path, files, packages, options, texels))


def read_model_file(file: ModelFile) -> Model:
    from scenegraph.importers.guard import read_guarded

    if (name := model_format(file.path, file.files)) is None:
        raise Fault(f"'{file.name}' is not a model file. Those end in {ENDINGS}.")
    return read_guarded(import_module(f"{__name__}.{READERS[name]}").read, file)
