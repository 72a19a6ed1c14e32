"""The promise that every format keeps: a model that can be drawn, or a `Fault` that names the file."""

import struct
from collections.abc import Callable

import numpy as np

from scenegraph.assets.model import Model
from scenegraph.files import OutsideRoot
from scenegraph.importers.model_file import ModelFile
from scenegraph.problems import Fault

# The readers explain the faults that real files have. These arise from the endless rest, such as a list for a number.
_MALFORMED = (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError, struct.error)
_GIT_LFS_POINTER = b"version https://git-lfs"


def read_guarded(reader: Callable[[ModelFile], Model], file: ModelFile) -> Model:
    opening = f"cannot load '{file.name}':"
    try:
        if not file.data or file.data.isspace():
            raise Fault("the file is empty.")
        if file.data.startswith(_GIT_LFS_POINTER):
            raise Fault("it is only a Git LFS pointer. Run 'git lfs pull' to fetch the model.")
        with np.errstate(all="ignore"):
            model = reader(file)
            _check(model, file)
    except OutsideRoot as fault:
        raise OutsideRoot(f"{opening} {fault}") from None
    except Fault as fault:
        raise Fault(f"{opening} {fault}") from None
    except MemoryError:
        raise Fault(f"{opening} there is not enough memory for it.") from None
    except _MALFORMED as error:
        raise Fault(f"{opening} it is damaged ({type(error).__name__}: {error}).") from error
    model.warnings = list(file.warnings)
    return model


def _check(model: Model, file: ModelFile) -> None:
    parts = [part for node in model.nodes for part in node.parts]
    if not parts:
        raise Fault("it holds nothing to draw.")
    for node in model.nodes:
        if not np.abs(node.rotation * node.scale).max() + np.abs(node.translation).max() < 1e30:
            raise Fault(f"the transform of '{node.name}' is not finite.")
    if all(part.material and part.material.opacity == 0 for part in parts):
        file.warn("every material is fully transparent, so nothing will show.")
