"""Checks the arguments of the public functions, so that one of a wrong type is a `SceneError`."""

import math
import os
import reprlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from scenegraph.files import Files
from scenegraph.problems import SceneError


def wrong_argument(name: str, wanted: str, value: object) -> SceneError:
    return SceneError(f"{name} must be {wanted}, not {reprlib.repr(value)}.")


def checked_flag(flag: Any, name: str) -> bool:
    if not isinstance(flag, int | np.bool_ | None):
        raise wrong_argument(f"'{name}'", "True or False", flag)
    return bool(flag)


def checked_time(time: Any) -> float:
    if not isinstance(time, int | float | np.integer | np.floating) or not _is_finite(time):
        raise wrong_argument("the time", "a finite number of seconds", time)
    return float(time)


def _is_finite(number: Any) -> bool:
    return number.bit_length() < 1000 if isinstance(number, int) else math.isfinite(number)


def checked_seed(seed: Any) -> int | None:
    if not isinstance(seed, int | np.integer | None):
        raise wrong_argument("the seed", "a whole number", seed)
    return None if seed is None else int(seed)


def checked_params(params: Any) -> Mapping[str, Any]:
    try:
        return dict(params or {})
    except (TypeError, ValueError):
        raise wrong_argument("'params'", "a dict of names and values", params) from None


def checked_path(path: Any, name: str) -> Path:
    if not isinstance(path, str | os.PathLike) or not isinstance(text := os.fspath(path), str) or "\0" in text:
        raise wrong_argument(f"'{name}'", "a path, as text or a Path", path)
    return Path(text)


def checked_packages(packages: Any) -> dict[str, Path]:
    """Folders to search get keys that no package and no scene has."""
    if not isinstance(packages, Mapping):
        listed = [] if packages is None else packages if isinstance(packages, list | tuple) else [packages]
        packages = {f"#given {k}": folder for k, folder in enumerate(listed)}
    return {str(name): checked_path(folder, "packages").absolute() for name, folder in packages.items()}


def files_under(root: Any) -> Files:
    return Files(None if root is None else checked_path(root, "root"))
