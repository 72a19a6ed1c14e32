"""Reads model files of every format into the one `Model` type. Nothing heavy is imported until a file is read."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

from scenegraph.problems import Fault

if TYPE_CHECKING:
    from pathlib import Path

    from scenegraph.assets.model import Model
    from scenegraph.assets.texel_budget import TexelBudget
    from scenegraph.files import Files
    from scenegraph.importers.model_file import ModelFile, Packages

# Each of these modules has a function `read(file: ModelFile) -> Model`.
_READERS = {
    ".gltf": "gltf.scene",
    ".glb": "gltf.scene",
    ".obj": "obj",
    ".stl": "stl",
    ".ply": "ply",
    ".off": "off",
    ".3mf": "threemf.scene",
    ".dae": "collada.scene",
    ".urdf": "urdf.robot",
}
MODEL_SUFFIXES = frozenset(_READERS)
_ENDINGS = ", ".join(sorted(MODEL_SUFFIXES))
_FOREIGN = (".fbx", ".blend", ".3ds", ".usd", ".usda", ".usdc", ".usdz", ".step", ".stp", ".igs", ".iges", ".vtk")
EXPAND_XACRO = "Expand it first, as with 'xacro robot.xacro > robot.urdf'."


def foreign_format_fault(path: Path) -> Fault | None:
    """For a file that is a model by its name, but not one that can be read."""
    if path.suffix.lower() == ".xacro":
        return Fault(f"'{path.name}' is a xacro template. {EXPAND_XACRO}")
    if path.suffix.lower() in _FOREIGN:
        return Fault(f"the format of '{path.name}' cannot be read. Convert it to one of: {_ENDINGS}.")
    return None


def read_model(
    path: Path, files: Files, packages: Packages = (), mesh_up: str | None = None, texels: TexelBudget | None = None
) -> Model:
    """Raises a `Fault` that names the file if it is damaged or holds nothing to draw.

    `packages` serves a URDF's package:// names: folders by package name, or folders to search.
    `mesh_up` is the up axis of a URDF's glTF meshes.
    """
    from scenegraph.importers.model_file import ModelFile

    return read_model_file(ModelFile(path, files, packages, mesh_up, texels))


def read_model_file(file: ModelFile) -> Model:
    from scenegraph.importers.guard import read_guarded

    if (reader := _READERS.get(file.path.suffix.lower())) is None:
        raise foreign_format_fault(file.path) or Fault(f"'{file.name}' is not a model file. Those end in {_ENDINGS}.")
    return read_guarded(import_module(f"{__name__}.{reader}").read, file)
