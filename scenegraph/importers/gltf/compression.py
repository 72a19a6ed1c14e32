"""Draco and meshopt data, through the decoders of their authors."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

from scenegraph.arrays import Array
from scenegraph.problems import FatalFault, Fault

_MESHOPT_BEST_RATIO = 1024  # what its vertex codec reaches on constant data


def _decoder(package: str, compression: str) -> Any:
    try:
        return import_module(package)
    except ImportError:
        raise FatalFault(
            f"it uses {compression} compression, which needs the package {package}. That is not installed, and has no "
            "wheel for Windows on ARM. Use an x64 Python there, or save the model without compression."
        ) from None


def decode_meshopt(data: memoryview, count: int, stride: int, mode: str, filtering: str) -> memoryview:
    meshopt = _decoder("meshopt", "meshopt")
    if not 0 < count * stride <= _MESHOPT_BEST_RATIO * len(data):
        raise Fault(f"{len(data):,} bytes of meshopt data cannot hold {count} elements.")
    try:
        rows = meshopt.decode_gltf_buffer(bytes(data), count, stride, mode, filtering)
    except (RuntimeError, ValueError) as error:
        raise Fault(f"its meshopt data is damaged ({error}).") from None
    return memoryview(rows.tobytes())


def decode_draco(data: memoryview, identifiers: Mapping[str, int]) -> tuple[dict[str, Array], Array | None]:
    """The attributes under their glTF names, and the corners of the triangles unless it is a point cloud."""
    draco = _decoder("DracoPy", "Draco")
    try:
        decoded = draco.decode(bytes(data))
    except Exception as error:  # its own kinds share no base class
        raise Fault(f"its Draco data is damaged ({error}).") from None
    stored = {attribute["unique_id"]: attribute["data"] for attribute in decoded.attributes}
    if lacking := [name for name, identifier in identifiers.items() if stored.get(identifier) is None]:
        raise Fault(f"its Draco data lacks the attribute {lacking[0]}.")
    corners = decoded.faces.ravel() if isinstance(decoded, draco.DracoMesh) else None
    return {name: stored[identifier] for name, identifier in identifiers.items()}, corners
