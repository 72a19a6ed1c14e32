"""Copies what a Python caller gives into the types that the YAML reader gives."""

import math
import os
import sys
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from scenegraph import limits
from scenegraph.assets.images import Image, image_from_pillow
from scenegraph.document.trimesh_input import trimesh_material, trimesh_mesh
from scenegraph.document.written import MAX_NESTING, TOO_DEEP, Entries, Items, Text
from scenegraph.expressions.compiler import PerNode
from scenegraph.geometry.projection import Camera
from scenegraph.problems import SceneError

# Under these, the keys are the author's own names, and mean nothing to the language.
_SECTIONS = (
    "params",
    "let",
    "materials",
    "meshes",
    "prefabs",
    "with",
    "with_",
    "joints",
    "packages",
    "labels",
    "data",
    "args",
)


def from_python(value: Any, own_names: bool = False) -> Any:
    """A private copy, so that later changes to `value` do not reach the scene."""
    return _convert(value, {}, 0, own_names)[0]


def _convert(value: Any, seen: dict[int, tuple[Any, int, Any]], depth: int, own_names: bool) -> tuple[Any, int]:
    """Also counts the values, with shared ones as often as they are used."""
    if type(value) is int and value.bit_length() > 1000:  # no float holds it
        return math.inf if value > 0 else -math.inf, 1
    if value is None or type(value) in (int, float, bool) or isinstance(value, PerNode | Image):
        return value, 1
    if isinstance(value, str | os.PathLike):
        return Text(os.fsdecode(value)), 1
    if not isinstance(value, Mapping | list | tuple | range):
        return _convert_foreign(value), 1
    if id(value) not in seen:
        if depth > MAX_NESTING:
            raise SceneError(TOO_DEEP)
        copy: Any = Entries() if isinstance(value, Mapping) else Items()
        total = 1
        for key, item in value.items() if isinstance(value, Mapping) else enumerate(value):
            if key == "model" and not own_names and _is_a(item, "trimesh", "Geometry"):
                raise SceneError("'model' takes a file's name. Give a Trimesh as 'mesh'.")
            item, count = _convert(item, seen, depth + 1, not own_names and key in _SECTIONS)
            total += count
            if total > limits.ALIASED_VALUES:
                raise SceneError(f"the scene holds more than the limit of {limits.ALIASED_VALUES:,} values.")
            if isinstance(copy, Items):
                copy.append(item)
            else:
                copy["with" if key == "with_" and not own_names else Text(key)] = item
        mesh = value.get("mesh") if isinstance(value, Mapping) and "material" not in value else None
        if not own_names and _is_a(mesh, "trimesh", "Trimesh") and (material := trimesh_material(mesh)):
            copy["material"] = from_python(material)
        seen[id(value)] = copy, total, value
    return seen[id(value)][:2]


def _is_a(value: Any, module: str, name: str) -> bool:
    """Imports nothing: a caller who has such an object has imported its module."""
    return module in sys.modules and isinstance(value, getattr(sys.modules[module], name))


def _convert_foreign(value: Any) -> Any:
    if _is_a(value, "trimesh", "Trimesh") or _is_a(value, "trimesh", "PointCloud"):
        return from_python(trimesh_mesh(value))
    if _is_a(value, "trimesh", "Scene"):
        raise SceneError("'mesh' takes one Trimesh, not their Scene. Use its to_mesh(), or give the file as 'model'.")
    if _is_a(value, "PIL.Image", "Image"):
        return image_from_pillow(value, "image")
    if _is_a(value, "pandas", "DataFrame") or getattr(getattr(value, "dtype", None), "names", None):
        names = value.dtype.names if isinstance(value, np.ndarray) else value.columns
        columns = {name: np.asarray(value[name]) for name in names}
        return from_python({name: c.tolist() if c.dtype == object else c for name, c in columns.items()}, True)
    if isinstance(value, Camera):
        raise SceneError("a Camera only tells where a picture was taken from. Give a camera node, or its name.")
    if hasattr(value, "__array__") or isinstance(value, int | float):
        array = np.asarray(value).copy()
        if array.dtype.kind in "biufU":
            return array if array.ndim and array.dtype.kind != "U" else from_python(array.tolist())
    if isinstance(value, Real):
        return float(value)
    if isinstance(path := getattr(value, "path", None), str):  # a Node, as the target of look_at or as the camera
        return Text(path)
    raise SceneError(f"a scene cannot hold a {type(value).__name__}. Use numbers, text, lists, dicts or arrays.")
