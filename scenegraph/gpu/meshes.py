"""Meshes on the GPU: split to fit the device, with lines and points widened into triangles."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from scenegraph.arrays import Array
from scenegraph.geometry.clusters import Clusters
from scenegraph.geometry.mesh import Mesh
from scenegraph.geometry.normals import feature_edges
from scenegraph.gpu.device import Device

# Which end of its element each new vertex stands at, and the triangles over them. shaders/lines_points.wgsl moves them.
_WIDENED = {
    2: (np.array([0, 0, 0, 1, 1, 1]), np.array([0, 1, 2, 0, 2, 3, 0, 3, 5, 3, 4, 5], np.uint32)),
    1: (np.array([0, 0, 0, 0]), np.array([0, 1, 2, 2, 1, 3], np.uint32)),
}
_SOURCES = {
    "position": "positions", "other_end": "positions", "normal": "normals", "color": "colors", "tangent": "tangents",
    "uv": "uvs", "second_uv": "second_uvs", "shift": "shifts",
}  # fmt: skip
_WIDEST_VERTEX = 16


@dataclass(frozen=True, eq=False)
class Piece:
    """As much of a topology as fits in the device's buffers. `source` picks its vertices from a mesh's."""

    indices: Any
    index_format: str
    count: int
    source: Array | slice
    other_end: Array | None = None


class MeshBuffers:
    """The vertex streams of one mesh. Each is uploaded when a shader first reads it, and then updated in place."""

    def __init__(self, device: Device, pieces: list[Piece], version: int) -> None:
        self.device, self.pieces = device, pieces
        self.version = version  # of the positions that the pieces were made from
        self.clusters: Clusters | None = None
        self.frames_drawn = 0
        self._streams: dict[tuple[Piece, str], tuple[int, Any]] = {}

    def stream(self, mesh: Mesh, piece: Piece, name: str) -> Any:
        source = _SOURCES[name] if name != "second_uv" or mesh.second_uvs is not None else "uvs"
        version, buffer = self._streams.get((piece, name), (-1, None))
        if version != mesh.versions[source]:
            values = getattr(mesh, source)
            values = np.zeros((len(mesh.positions), 2), np.float32) if values is None else values
            values = values[piece.other_end if name == "other_end" else piece.source]
            buffer = buffer or self.device.buffer(f"{name} stream", values.nbytes, "VERTEX")
            self.device.write(buffer, values)
            self._streams[piece, name] = mesh.versions[source], buffer
        return buffer

    def refresh(self, mesh: Mesh) -> None:
        for piece, name in self._streams:
            self.stream(mesh, piece, name)


def upload_topology(device: Device, mesh: Mesh, wireframe: bool) -> list[Piece]:
    elements = feature_edges(mesh.positions, mesh.indices) if wireframe else mesh.indices
    if elements.shape[1] == 3 and max(len(mesh.positions) * _WIDEST_VERTEX, elements.nbytes) <= device.max_buffer:
        return [_piece(device, elements, slice(None))]
    step = device.max_buffer // (6 * _WIDEST_VERTEX)
    return [_part(device, elements[start : start + step]) for start in range(0, len(elements), step)]


def _part(device: Device, elements: Array) -> Piece:
    if elements.shape[1] == 3:
        source, renumbered = np.unique(elements.ravel(), return_inverse=True)
        return _piece(device, renumbered, source)
    ends, triangles = _WIDENED[elements.shape[1]]
    indices = np.arange(len(elements), dtype=np.uint32)[:, None] * len(ends) + triangles
    other_end = elements[:, 1 - ends].ravel() if elements.shape[1] == 2 else None
    return _piece(device, indices, elements[:, ends].ravel(), other_end)


def _piece(device: Device, indices: Array, source: Array | slice, other_end: Array | None = None) -> Piece:
    index_format = "uint16" if indices.max() < 0xFFFF else "uint32"
    buffer = device.upload("indices", indices.astype(index_format, copy=False), "INDEX")
    return Piece(buffer, index_format, indices.size, source, other_end)
