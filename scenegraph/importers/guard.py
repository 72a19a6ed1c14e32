"""The promise that every format keeps: a model that can be drawn, or a `Fault` that names the file."""

from collections.abc import Callable

import numpy as np

from scenegraph import limits
from scenegraph.assets.model import Model
from scenegraph.importers.model_file import ModelFile
from scenegraph.problems import FatalFault, Fault

_GIT_LFS_POINTER = b"version https://git-lfs"


class ImporterBug(FatalFault):
    """A reader raised something other than a `Fault`. Readers check their input, so this says nothing of the file."""


def read_guarded(reader: Callable[[ModelFile], Model], file: ModelFile) -> Model:
    opening, data = f"cannot load '{file.name}':", file.data
    try:
        if not data or data.isspace():
            raise Fault("the file is empty.")
        if data.startswith(_GIT_LFS_POINTER):
            raise Fault("it is only a Git LFS pointer. Run 'git lfs pull' to fetch the model.")
        with np.errstate(all="ignore"):
            model = reader(file)
            _check(model, file)
    except Fault as fault:
        raise type(fault)(f"{opening} {fault}") from fault.__cause__
    except MemoryError:
        raise FatalFault(f"{opening} there is not enough memory for it.") from None
    except Exception as error:
        raise ImporterBug(
            f"{opening} scenegraph's reader failed with {type(error).__name__}: {error}. "
            "This is a bug in scenegraph, and the file may well be sound. Please report it."
        ) from error
    model.warnings = file.warnings.summary()
    return model


def _check(model: Model, file: ModelFile) -> None:
    placed = sum(len(node.parts) * (1 if node.instances is None else len(node.instances)) for node in model.nodes)
    if placed == 0:
        raise Fault(" Note that ".join(["it holds nothing to draw.", *file.warnings.summary()[:1]]))
    if placed > limits.NODES:
        raise FatalFault(f"it places more than the limit of {limits.NODES:,} meshes.")
    for node in model.nodes:
        if not np.abs(node.rotation * node.scale).max() + np.abs(node.translation).max() < 1e30:
            raise Fault(f"the transform of '{node.name}' is not finite.")
    if all(part.material and part.material.opacity == 0 for node in model.nodes for part in node.parts):
        file.warn("every material is fully transparent, so nothing will show.")
