"""Text, lists and mappings that remember where they were written, and their making from Python values."""

import os
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from scenegraph import limits
from scenegraph.assets.images import Image, image_from_pillow
from scenegraph.expressions.compiler import PerNode
from scenegraph.problems import Location, SceneError, where

MAX_NESTING = 2 * limits.NODE_LEVELS + limits.VALUE_LEVELS
TOO_DEEP = f"the scene is nested too deeply: the limit is {limits.NODE_LEVELS} levels of nodes."


class Text(str):
    """`folder` is set on text that names a file: the folder that it is relative to."""

    location: Location | None = None
    folder: Path | None = None


class Items(list[Any]):
    location: Location | None = None


class Entries(dict[str, Any]):
    """Keys are always text. `places` locates the values that cannot remember a place, such as numbers."""

    __slots__ = ("end", "location", "places")

    def __init__(self, entries: Any = (), location: Location | None = None) -> None:
        super().__init__(entries)
        self.location = location
        self.places: dict[str, Location] = {}
        self.end = (0, 0)

    def place_of(self, key: str) -> Location | None:
        """Where a key's value stands. `section.name` gives the place of that name within a section."""
        section, _, name = key.partition(".")
        if key not in self and isinstance(self.get(section), Entries):
            return self[section].place_of_key(name)
        return where(self.get(key)) or self.places.get(key) or self.location

    def place_of_key(self, key: str) -> Location | None:
        return next((where(written) for written in self if written == key), None) or self.location

    def updated(self, changes: Mapping[str, Any]) -> "Entries":
        result = Entries({**self, **changes}, self.location)
        result.places = self.places | getattr(changes, "places", {})
        return result


def text_at(text: str, location: Location | None) -> Text:
    result = Text(text)
    result.location = location
    return result


def adopt(value: Any) -> Any:
    """A private copy of Python input, in the types that the YAML reader gives."""
    return _adopt(value, {}, 0)[0]


def _adopt(value: Any, seen: dict[int, tuple[Any, int, Any]], depth: int) -> tuple[Any, int]:
    """Also counts the values, with shared ones as often as they are used."""
    if value is None or type(value) in (int, float, bool) or isinstance(value, PerNode | Image):
        return value, 1
    if isinstance(value, str | os.PathLike):
        return Text(os.fspath(value)), 1
    if not isinstance(value, Mapping | list | tuple | range):
        return _adopt_foreign(value), 1
    if id(value) not in seen:
        if depth > MAX_NESTING:
            raise SceneError(TOO_DEEP)
        copy: Any = Entries() if isinstance(value, Mapping) else Items()
        total = 1
        for key, item in value.items() if isinstance(value, Mapping) else enumerate(value):
            item, count = _adopt(item, seen, depth + 1)
            total += count
            if total > limits.ALIASED_VALUES:
                raise SceneError(f"the scene holds more than the limit of {limits.ALIASED_VALUES:,} values.")
            if isinstance(copy, Items):
                copy.append(item)
            else:
                copy["with" if key == "with_" else Text(key)] = item
        if isinstance(copy, Entries) and _is_trimesh(value.get("mesh")) and "material" not in copy:  # type: ignore[union-attr]
            copy.update(_trimesh_material(value["mesh"]))  # type: ignore[call-overload]
        seen[id(value)] = copy, total, value
    return seen[id(value)][:2]


def _is_trimesh(value: Any) -> bool:
    return "trimesh" in sys.modules and isinstance(value, sys.modules["trimesh"].Trimesh)


def _adopt_foreign(value: Any) -> Any:
    if _is_trimesh(value):
        return _trimesh_entries(value)
    if "PIL.Image" in sys.modules and isinstance(value, sys.modules["PIL.Image"].Image):
        return image_from_pillow(value, "image")
    if hasattr(value, "__array__") or isinstance(value, int | float):
        array = np.asarray(value).copy()
        if array.dtype.kind in "biufU":
            return array if array.ndim and array.dtype.kind != "U" else adopt(array.tolist())
    if isinstance(path := getattr(value, "path", None), str):  # a Node, as the target of look_at or as the camera
        return Text(path)
    raise SceneError(f"a scene cannot hold a {type(value).__name__}. Use numbers, text, lists, dicts or arrays.")


def _trimesh_entries(mesh: Any) -> Entries:
    entries = Entries({"type": Text("indexed"), "vertices": np.array(mesh.vertices), "faces": np.array(mesh.faces)})
    if mesh.visual.kind == "vertex":
        entries["colors"] = mesh.visual.vertex_colors / 255
    elif mesh.visual.kind == "face":
        entries["vertices"] = entries["vertices"][entries["faces"].ravel()]
        entries["faces"] = np.arange(entries["faces"].size).reshape(-1, 3)
        entries["colors"] = mesh.visual.face_colors.repeat(3, 0) / 255
    elif mesh.visual.kind == "texture" and mesh.visual.uv is not None:
        entries["uvs"] = mesh.visual.uv * (1, -1) + (0, 1)
    return entries


def _trimesh_material(mesh: Any) -> dict[str, Any]:
    material = getattr(mesh.visual, "material", None)
    picture = getattr(material, "image", None) or getattr(material, "baseColorTexture", None)
    if picture is None or mesh.visual.uv is None:
        return {}
    return {"material": Entries({"texture": image_from_pillow(picture, "image")})}
