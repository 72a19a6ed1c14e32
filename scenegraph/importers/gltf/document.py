"""The JSON of a glTF file, its extensions, and the bytes behind its URIs and buffer views."""

import base64
import binascii
import json
import struct
from typing import Any, TypeAlias
from urllib.parse import unquote_to_bytes

import numpy as np

from scenegraph.arrays import Array
from scenegraph.assets.material import PARAMETERS
from scenegraph.hints import listing
from scenegraph.importers.encodings import decoded
from scenegraph.importers.gltf.compression import decode_meshopt
from scenegraph.importers.gltf.schema import ENTRIES, ROOT, check_types
from scenegraph.importers.model_file import ModelFile
from scenegraph.problems import Fault

Json: TypeAlias = dict[str, Any]

MESHOPT_EXTENSIONS = ("EXT_meshopt_compression", "KHR_meshopt_compression")
IMAGE_EXTENSIONS = ("EXT_texture_webp", "EXT_texture_avif")
_SUPPORTED = {
    *MESHOPT_EXTENSIONS,
    *IMAGE_EXTENSIONS,
    *(each.gltf.partition(".")[0] for each in PARAMETERS.values() if each.gltf.startswith("KHR_")),
    "EXT_mesh_gpu_instancing",
    "KHR_draco_mesh_compression",
    "KHR_lights_punctual",
    "KHR_materials_emissive_strength",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_unlit",
    "KHR_materials_variants",
    "KHR_mesh_quantization",
    "KHR_node_visibility",
    "KHR_texture_transform",
    "KHR_xmp",  # this and the next hold only metadata
    "KHR_xmp_json_ld",
}


class Document:
    def __init__(self, file: ModelFile) -> None:
        self.file = file
        text, self._binary_chunk = _split_glb(file.data) if file.data.startswith(b"glTF") else (file.data, None)
        self.root = _parse(text)
        self.bytes_read = len(file.data)
        self._buffers: dict[int, memoryview] = {}
        self._views: dict[int, memoryview] = {}
        self._checked: set[int] = set()
        required = self.root.get("extensionsRequired", [])
        if lacking := [name for name in required if name not in _SUPPORTED]:
            raise Fault(f"it requires the glTF extension {listing(lacking)}, which is not supported.")
        for name in self.root.get("extensionsUsed", []):
            if name not in _SUPPORTED:
                message = f"the glTF extension {name} is not supported, so the model is drawn without it."
                file.warn(message, "unsupported extension", name)

    def entry(self, kind: str, index: Any, owner: Json | None = None) -> Json:
        """One of a list, such as "nodes", at the top level or in `owner`. Only entries that are used are checked."""
        entry = entry_of(self.root if owner is None else owner, kind, index)
        if id(entry) not in self._checked:
            check_types(entry, ENTRIES.get(kind, {}), f"{kind}[{index}]")
            self._checked.add(id(entry))
        return entry

    def view(self, index: Any) -> memoryview:
        """The bytes of a buffer view, unpacked if they are compressed."""
        view = self.entry("bufferViews", index)
        if index not in self._views:
            packed = next(filter(None, (extension(view, name) for name in MESHOPT_EXTENSIONS)), None)
            data = self._slice(packed or view)
            if packed:
                count, stride = whole(packed, "count"), whole(packed, "byteStride")
                data = decode_meshopt(data, count, stride, str(packed.get("mode")), str(packed.get("filter", "NONE")))
            self._views[index] = data
        return self._views[index]

    def _slice(self, view: Json) -> memoryview:
        data = self._buffer(view.get("buffer"))
        start, length = whole(view, "byteOffset", 0), whole(view, "byteLength")
        if start + length > len(data):
            name = self.entry("buffers", view["buffer"]).get("uri", "data:")
            which = view["buffer"] if name.startswith("data:") else f"'{name}'"
            raise Fault(f"the buffer {which} is cut off: it has {len(data):,} bytes, not {start + length:,}.")
        return data[start : start + length]

    def _buffer(self, index: Any) -> memoryview:
        uri = self.entry("buffers", index).get("uri")
        if index not in self._buffers:
            if uri is not None:
                data = embedded(uri)
                self._buffers[index] = memoryview(
                    self.file.files.read(self.file.find_uri(uri)) if data is None else data
                )
                self.bytes_read += len(self._buffers[index])
            elif self._binary_chunk is not None:
                self._buffers[index] = self._binary_chunk
            else:
                raise Fault(f"buffer {index} has no data.")
        return self._buffers[index]


def entry_of(owner: Json, kind: str, index: Any) -> Json:
    entries = owner.get(kind, [])
    if type(index) is not int or not 0 <= index < len(entries):
        raise Fault(f"it refers to number {index} of its {kind}, of which there are {len(entries)}.")
    return entries[index]


def extension(owner: Json, name: str) -> Json:
    """Empty if it is absent."""
    return (owner.get("extensions") or {}).get(name) or {}


def whole(owner: Json, key: str, default: int | None = None) -> int:
    value = owner.get(key, default)
    if not isinstance(value, int | float) or not 0 <= value < 2**53 or value % 1 != 0:
        raise Fault(f"'{key}' should be a whole number, not {value!r}.")
    return int(value)


def number(owner: Json, key: str, default: float) -> float:
    value = owner.get(key, default)
    if not isinstance(value, int | float) or not abs(value) < 1e39:
        raise Fault(f"'{key}' should be a finite number, not {value!r}.")
    return float(value)


def vector(owner: Json, key: str, *default: float) -> Array:
    values = owner.get(key, default)
    if not isinstance(values, list | tuple) or len(values) != len(default):
        raise Fault(f"'{key}' should be a list of {len(default)} numbers.")
    return np.array([number({key: value}, key, 0) for value in values])


def embedded(uri: str) -> bytes | None:
    """The content of a data URI; None for any other kind."""
    if uri[:5].lower() != "data:":
        return None
    header, _, content = uri.partition(",")
    try:
        data = unquote_to_bytes(content)
        return base64.b64decode(data + b"==") if header.endswith(";base64") else data
    except (binascii.Error, UnicodeError):
        raise Fault("a data URI is not valid base64.") from None


def _split_glb(data: bytes) -> tuple[bytes, memoryview | None]:
    if len(data) < 20:
        raise Fault("it is cut off in its header.")
    version, length = struct.unpack_from("<II", data, 4)
    if version != 2:
        raise Fault(f"it is a GLB of version {version}, and only version 2 can be read.")
    if length > len(data):
        raise Fault(f"it is cut off: it has {len(data):,} of its {length:,} bytes.")
    chunks: dict[bytes, memoryview] = {}
    start = 12
    while start + 8 <= length:
        size, kind = struct.unpack_from("<I4s", data, start)
        chunks.setdefault(kind, memoryview(data)[start + 8 : start + 8 + size])
        start += 8 + size
    if b"JSON" not in chunks:
        raise Fault("it has no JSON chunk.")
    return bytes(chunks[b"JSON"]).rstrip(b"\0"), chunks.get(b"BIN\0")


def _parse(text: bytes) -> Json:
    try:
        root = json.loads(decoded(text), strict=False)
    except json.JSONDecodeError as error:
        raise Fault(f"line {error.lineno}: its JSON is damaged or cut off ({error.msg}).") from None
    except (RecursionError, ValueError):
        raise Fault("its JSON is nested too deeply, or holds a number of too many digits.") from None
    if not isinstance(root, dict) or not isinstance(root.get("asset"), dict):
        raise Fault("it is not glTF: it has no 'asset' entry.")
    if (version := str(root["asset"].get("version", "2.0"))).split(".")[0] != "2":
        raise Fault(f"it is glTF {version}, and only version 2 can be read.")
    if str(least := root["asset"].get("minVersion") or "2.0").rstrip("0.") not in ("1", "2"):
        raise Fault(f"it needs a reader of glTF {least} or later, and this one reads 2.0.")
    check_types(root, ROOT, "")
    return root
