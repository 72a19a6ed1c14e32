"""A glTF document and its one buffer, while they grow."""

import json
import struct
from typing import Any, TypeAlias

import numpy as np

from scenegraph.arrays import Array
from scenegraph.problems import Fault

Json: TypeAlias = dict[str, Any]
VERTICES, INDICES = 34962, 34963
_COMPONENTS = {"<u2": 5123, "<u4": 5125, "<f4": 5126}
_TYPES = {1: "SCALAR", 2: "VEC2", 3: "VEC3", 4: "VEC4", 16: "MAT4"}


class GlbBuilder:
    def __init__(self) -> None:
        self.root: Json = {"asset": {"version": "2.0", "generator": "scenegraph"}}
        self._buffer = bytearray()

    def add(self, kind: str, entry: Json) -> int:
        entries = self.root.setdefault(kind, [])
        entries.append(entry)
        return len(entries) - 1

    def extend(self, owner: Json, extension: str, entry: Json) -> Json:
        """Gives the owner's entry for an extension, which is `entry` unless it has one."""
        if extension not in (used := self.root.setdefault("extensionsUsed", [])):
            used.append(extension)
        return owner.setdefault("extensions", {}).setdefault(extension, entry)

    def view(self, data: bytes, target: int | None = None) -> int:
        entry = {"buffer": 0, "byteOffset": len(self._buffer), "byteLength": len(data)}
        self._buffer += data + bytes(-len(data) % 4)
        return self.add("bufferViews", entry | ({"target": target} if target else {}))

    def accessor(self, values: Array, target: int | None = None, dtype: str = "<f4", bounded: bool = False) -> int:
        with np.errstate(over="ignore"):
            table = values.reshape(len(values), -1).astype(dtype)
        if not np.isfinite(table).all():
            raise Fault("a position or a transform is too large for glTF's 32-bit numbers.")
        entry: Json = {
            "bufferView": self.view(table.tobytes(), target),
            "componentType": _COMPONENTS[dtype],
            "count": len(table),
            "type": _TYPES[table.shape[1]],
        }
        if bounded:
            entry |= {"min": [float(c.min()) for c in table.T], "max": [float(c.max()) for c in table.T]}
        return self.add("accessors", entry)

    def glb(self) -> bytes:
        root = self.root | ({"buffers": [{"byteLength": len(self._buffer)}]} if self._buffer else {})
        text = json.dumps(root, separators=(",", ":")).encode()
        chunks = [(b"JSON", text + b" " * (-len(text) % 4))] + [(b"BIN\0", bytes(self._buffer))] * bool(self._buffer)
        length = 12 + sum(8 + len(data) for _, data in chunks)
        if length >= 2**32:
            raise Fault("the scene is larger than the 4 GB that a GLB file can hold.")
        pieces = [piece for kind, data in chunks for piece in (struct.pack("<I4s", len(data), kind), data)]
        return b"".join([struct.pack("<4sII", b"glTF", 2, length), *pieces])
