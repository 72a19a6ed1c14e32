"""The JSON types of the parts of glTF that are read, so that the readers need not doubt them.

A dict describes an object, a list of one describes an array, and a Python type describes a value. Indices and
numbers are checked where they are used, which can say more about them.
"""

from typing import Any

from scenegraph.problems import Fault

_ANY_KEY = "*"
_EXTENSIONS: dict[str, Any] = {_ANY_KEY: {}}
_NAMES = {dict: "an object", list: "a list", str: "a text", int: "a whole number"}
_TEXTURE_INFO: dict[str, Any] = {}
_PRIMITIVE = {
    "attributes": {},
    "targets": [{}],
    "mode": float,
    "extensions": _EXTENSIONS | {"KHR_draco_mesh_compression": {"attributes": {_ANY_KEY: int}}},
}
_COMPONENTS = {"componentType": float}
ROOT = {
    **dict.fromkeys(("accessors", "buffers", "bufferViews", "cameras", "images", "materials", "meshes"), list),
    **dict.fromkeys(("nodes", "samplers", "scenes", "skins", "textures", "animations"), list),
    "extensionsRequired": [str],
    "extensionsUsed": [str],
    "extensions": {"KHR_lights_punctual": {"lights": list}},
}
# One entry of each list.
ENTRIES = {
    "accessors": {"type": str, **_COMPONENTS, "sparse": {"indices": _COMPONENTS, "values": {}}},
    "animations": {"channels": [{"target": {"node": int, "path": str}}], "samplers": [{"interpolation": str}]},
    "buffers": {"uri": str},
    "cameras": {"type": str, "perspective": {}, "orthographic": {}},
    "images": {"uri": str},
    "lights": {"spot": {}},
    "materials": {"pbrMetallicRoughness": {}},
    "meshes": {"primitives": [_PRIMITIVE], "weights": list},
    "nodes": {
        "children": [int],
        "skin": int,
        "weights": list,
        "extensions": _EXTENSIONS | {"EXT_mesh_gpu_instancing": {"attributes": {}}},
    },
    "samplers": {"wrapS": float, "wrapT": float},
    "scenes": {"nodes": [int]},
    "skins": {"joints": [int]},
}


def check_types(value: Any, shape: Any, path: str) -> None:
    """Also drops each null, and each empty value of the wrong type, which exporters write for "none"."""
    wanted = shape if isinstance(shape, type) else type(shape)
    if type(value) is not wanted and (wanted, type(value)) != (float, int):
        raise Fault(f"{path} should be {_NAMES.get(wanted, 'a number')}, not {repr(value)[:40]}.")
    if isinstance(shape, list):
        for index, item in enumerate(value):
            check_types(item, shape[0], f"{path}[{index}]")
    elif isinstance(shape, dict):
        for key, item in list(value.items()):
            usual = _EXTENSIONS if key == "extensions" else _TEXTURE_INFO if key.endswith("Texture") else None
            inner = shape.get(key, shape.get(_ANY_KEY, usual))
            if item is None or (inner is not None and item in ([], {}, "") and not _is_like(item, inner)):
                del value[key]
            elif inner is not None:
                check_types(item, inner, f"{path}.{key}".lstrip("."))


def _is_like(value: Any, shape: Any) -> bool:
    return type(value) in (shape, type(shape))
