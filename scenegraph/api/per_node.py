"""Tells which of the arrays given to a selection have a row for each node, and which are one value for all."""

from typing import Any

import numpy as np

from scenegraph.assets.material import TEXTURE_SLOTS
from scenegraph.document.written import Entries
from scenegraph.expressions.compiler import PerNode
from scenegraph.problems import SceneError

# Keys for which an array of three or four numbers is one value, even in a selection of three or four nodes.
_VECTOR_KEYS = frozenset(
    {
        "translate",
        "rotate",
        "look_at",
        "up",
        "direction",
        "axis",
        "xyzw",
        "wxyz",
        "material",
        "color",
        "specular",
        "emissive",
    }
)
_NEVER_PER_NODE = frozenset(
    {"vertices", "faces", "lines", "normals", "colors", "uvs", "source_vertices", "file", "over", *TEXTURE_SLOTS}
)


def mark_rows(written: Any, key: str, count: int) -> Any:
    if key in _NEVER_PER_NODE and not isinstance(written, dict):
        return written
    if isinstance(written, dict):
        return Entries({inner: mark_rows(value, inner, count) for inner, value in written.items()})
    if isinstance(written, list):
        if (
            key in ("translate", "rotate", "scale", "label", "text")
            and len(written) == count
            and _has_rows(written, key)
        ):
            raise SceneError(f"'{key}' is a list, which is one value for all. For one each, give a numpy array.")
        return [mark_rows(item, "", count) if isinstance(item, dict | np.ndarray) else item for item in written]
    if not isinstance(written, np.ndarray):
        return written
    one_value = (written.ndim == 2 and key in ("matrix", "extrinsics", "K")) or (
        key in _VECTOR_KEYS and written.shape in ((3,), (4,))
    )
    if not one_value and len(written) == count:
        return PerNode(written)
    if not one_value and key in _VECTOR_KEYS | {"matrix", "visible"}:
        raise SceneError(f"'{key}' has {len(written)} rows, but {count} nodes are selected.")
    return written


def _has_rows(items: list[Any], key: str) -> bool:
    return key in ("label", "text") or all(isinstance(item, list | np.ndarray) for item in items)
