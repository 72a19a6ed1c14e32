"""Meshes on the GPU: split to fit the device, with lines and points widened into triangles."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from scenegraph.arrays import Array
from scenegraph.geometry.chains import Chains, chains_of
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
    "uv": "uvs", "second_uv": "second_uvs", "shift": "shifts", "neighbor": "positions",
}  # fmt: skip
_WIDEST_VERTEX = 16
_WIDENED_AT_ONCE = 2**17  # lines or points, so that a large cloud needs little memory beyond its buffers
LINE_VERTICES = len(_WIDENED[2][0])


@dataclass(frozen=True, eq=False)
class Piece:
    """As much of a topology as fits in the device's buffers. `source` picks its vertices from a mesh's.

    For lines and points, `source` has a row for each element, and `ends` widens that row.
    """

    indices: Any
    index_format: str
    count: int
    source: Array | slice
    ends: Array | None = None

    def pick(self, values: Array, stream: str) -> Array:
        if stream == "neighbor":
            return values.take(self.chains.neighbors.repeat(LINE_VERTICES // 2), axis=0)
        other_end = stream == "other_end"
        if isinstance(self.source, slice):
            return values[self.source]
        rows = self.source if self.ends is None else self.source[:, 1 - self.ends if other_end else self.ends].ravel()
        return values.take(rows, axis=0)

    @cached_property
    def chains(self) -> Chains:
        """Of a piece of lines."""
        assert isinstance(self.source, np.ndarray)
        return chains_of(self.source)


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
            values = piece.pick(values, name)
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
    if elements.shape[1] < 3:
        return _widened(device, elements, min(step, _WIDENED_AT_ONCE))
    parts = (np.unique(elements[k : k + step].ravel(), return_inverse=True) for k in range(0, len(elements), step))
    return [_piece(device, renumbered, source) for source, renumbered in parts]


def _widened(device: Device, elements: Array, step: int) -> list[Piece]:
    """The pieces share one buffer of indices."""
    if len(elements) == 0:
        return []
    ends, triangles = _WIDENED[elements.shape[1]]
    indices = np.arange(min(len(elements), step), dtype=np.uint32)[:, None] * len(ends) + triangles
    first = _piece(device, indices, slice(None))
    parts = (elements[start : start + step] for start in range(0, len(elements), step))
    return [replace(first, count=len(part) * len(triangles), source=part, ends=ends) for part in parts]


def _piece(device: Device, indices: Array, source: Array | slice) -> Piece:
    index_format = "uint16" if indices.max() < 0xFFFF else "uint32"
    buffer = device.upload("indices", indices.astype(index_format, copy=False), "INDEX")
    return Piece(buffer, index_format, indices.size, source)
