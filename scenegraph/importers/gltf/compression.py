"""Draco and meshopt data, through the decoders of their authors."""

from collections.abc import Mapping
from typing import Any

from scenegraph.arrays import Array
from scenegraph.problems import Fault

_MESHOPT_BEST_RATIO = 1024  # what its vertex codec reaches on constant data


def decode_meshopt(data: memoryview, settings: Mapping[str, Any]) -> memoryview:
    import meshopt

    count, stride = settings["count"], settings["byteStride"]
    if not 0 < count * stride <= _MESHOPT_BEST_RATIO * len(data):
        raise Fault(f"{len(data):,} bytes of meshopt data cannot hold {count} elements.")
    try:
        rows = meshopt.decode_gltf_buffer(bytes(data), count, stride, settings["mode"], settings.get("filter"))
    except (RuntimeError, ValueError) as error:
        raise Fault(f"its meshopt data is damaged ({error}).") from None
    return memoryview(rows.tobytes())


def decode_draco(data: memoryview, identifiers: Mapping[str, int]) -> tuple[dict[str, Array], Array | None]:
    """The attributes under their glTF names, and the corners of the triangles unless it is a point cloud."""
    import DracoPy

    try:
        decoded = DracoPy.decode(bytes(data))
    except Exception as error:  # its own kinds share no base class
        raise Fault(f"its Draco data is damaged ({error}).") from None
    stored = {attribute["unique_id"]: attribute["data"] for attribute in decoded.attributes}
    if lacking := [name for name, identifier in identifiers.items() if stored.get(identifier) is None]:
        raise Fault(f"its Draco data lacks the attribute {lacking[0]}.")
    corners = decoded.faces.ravel() if isinstance(decoded, DracoPy.DracoMesh) else None
    return {name: stored[identifier] for name, identifier in identifiers.items()}, corners
