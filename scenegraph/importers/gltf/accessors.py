"""Typed arrays out of buffer views: interleaved, sparse and normalized ones too."""

from typing import Any

import numpy as np

from scenegraph.arrays import Array
from scenegraph.importers.gltf.document import Document, Json, whole
from scenegraph.problems import Fault

_COMPONENTS = {5120: "i1", 5121: "u1", 5122: "<i2", 5123: "<u2", 5124: "<i4", 5125: "<u4", 5126: "<f4"}
_WIDTHS = {"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4, "MAT4": 16}


def read_accessor(document: Document, index: Any, *widths: int) -> Array:
    """(count, width), where the width must be one of those given. It may be a read-only view of the file."""
    accessor = document.entry("accessors", index)
    count, width = whole(accessor, "count"), _WIDTHS.get(accessor.get("type", ""))
    if width is None or width not in widths:
        raise Fault(f"accessor {index} has the type {accessor.get('type')}, which does not suit its use.")
    component = component_type(accessor)
    if "bufferView" in accessor:
        values = _rows(document, accessor, count, width, component)
    elif count > 2**20 + 16 * document.bytes_read:
        raise Fault(f"accessor {index} claims {count:,} elements, far more than the file can describe.")
    else:
        values = np.zeros((count, width), component)
    if sparse := accessor.get("sparse"):
        changed = whole(sparse, "count")
        indices = sparse.get("indices", {})
        places = _rows(document, indices, changed, 1, component_type(indices))[:, 0]
        if places.dtype.kind == "f":
            raise Fault(f"the sparse accessor {index} has indices that are not whole numbers.")
        if changed and not 0 <= places.min() <= places.max() < count:
            raise Fault(f"the sparse accessor {index} changes an element past its end.")
        values = values.copy()
        values[places] = _rows(document, sparse.get("values", {}), changed, width, component)
    return normalized(values) if accessor.get("normalized") else values


def read_finite(document: Document, index: Any, *widths: int) -> Array:
    """As `read_accessor`, in float64."""
    values = read_accessor(document, index, *widths).astype(float)
    if not np.isfinite(values).all():
        raise Fault(f"accessor {index} holds a number that is not finite.")
    return values


def normalized(values: Array) -> Array:
    """Integers as fractions of the largest that their type holds."""
    if values.dtype.kind == "f":
        return values
    return np.maximum(values.astype(np.float32) / np.float32(np.iinfo(values.dtype).max), -1)


def component_type(owner: Json) -> np.dtype[Any]:
    if owner.get("componentType") not in _COMPONENTS:
        raise Fault(f"{owner.get('componentType')} is not a component type of glTF.")
    return np.dtype(_COMPONENTS[owner["componentType"]])


def _rows(document: Document, place: Json, count: int, width: int, component: np.dtype[Any]) -> Array:
    if count == 0:
        return np.zeros((0, width), component)
    index, start, size = place.get("bufferView"), whole(place, "byteOffset", 0), width * component.itemsize
    data = document.view(index)
    stride = whole(document.entry("bufferViews", index), "byteStride", 0) or size
    if stride < size or start + (count - 1) * stride + size > len(data):
        raise Fault(f"buffer view {index} has {len(data):,} bytes, which cannot hold {count:,} elements.")
    return np.ndarray((count, width), component, data, start, (stride, component.itemsize))
