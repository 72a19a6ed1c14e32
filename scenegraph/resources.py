"""Finds the user's cache, and the shaders and example scenes: inside a wheel, or beside the package in a clone."""

import os
import sys
from pathlib import Path


def resource_folder(name: str) -> Path:
    package = Path(__file__).resolve().parent
    packed = package / "_data" / name
    return packed if packed.is_dir() else package.parent / name


def cache_folder() -> Path:
    """Raises RuntimeError for a user who has no home."""
    named = Path(os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME", ""))
    if named.is_absolute():
        return named / "scenegraph"
    return Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache") / "scenegraph"
