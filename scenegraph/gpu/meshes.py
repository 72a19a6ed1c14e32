"""Meshes on the GPU: split to fit the device, with lines and points widened into triangles."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from scenegraph.arrays import Array
from scenegraph.geometry.clusters import Clusters, cluster
from scenegraph.geometry.mesh import Mesh
from scenegraph.geometry.normals import feature_edges
from scenegraph.gpu.device import Device

# Which end of its element each new vertex stands at, and the triangles over them. shaders/lines_points.wgsl moves them.
_STROKES = {
    2: (np.array([0, 0, 0, 1, 1, 1]), np.array([0, 1, 2, 0, 2, 3, 0, 3, 5, 3, 4, 5], np.uint32)),
    1: (np.array([0, 0, 0, 0]), np.array([0, 1, 2, 2, 1, 3], np.uint32)),
}
_ATTRIBUTES = {"position": "positions", "normal": "normals", "color": "colors", "tangent": "tangents", "uv": "uvs"}
_WIDEST_VERTEX = 16
_CLUSTERED_FROM = 50_000  # triangles


@dataclass(eq=False)
class Piece:
    """As much of a mesh as fits in the device's buffers. `source` picks its vertices from the mesh's."""

    indices: Any
    index_format: str
    count: int
    source: Array | slice
    other_end: Array | None = None
    clusters: Clusters | None = None
    _streams: dict[str, Any] = field(default_factory=dict)

    def stream(self, device: Device, mesh: Mesh, name: str) -> Any:
        """Uploaded when a shader first reads it."""
        if name not in self._streams:
            values = mesh.positions[self.other_end] if name == "other_end" else _attribute(mesh, name)[self.source]
            self._streams[name] = device.upload(values, "VERTEX")
        return self._streams[name]


def _attribute(mesh: Mesh, name: str) -> Array:
    if name == "second_uv":
        return _attribute(mesh, "uv") if mesh.second_uvs is None else mesh.second_uvs
    values = getattr(mesh, _ATTRIBUTES[name])
    return np.zeros((len(mesh.positions), 2), np.float32) if values is None else values


def is_worth_clustering(device: Device, mesh: Mesh) -> bool:
    """A GPU gets through vertices faster than Python could choose among them."""
    return device.software and len(mesh.indices) >= _CLUSTERED_FROM and not mesh.dynamic


def upload_mesh(device: Device, mesh: Mesh, wireframe: bool, clustered: bool) -> list[Piece]:
    elements = feature_edges(mesh.positions, mesh.indices) if wireframe else mesh.indices
    if elements.shape[1] == 3 and max(len(mesh.positions) * _WIDEST_VERTEX, elements.nbytes) <= device.max_buffer:
        if not clustered:
            return [_piece(device, elements, slice(None))]
        source, elements, clusters = cluster(mesh.positions, elements)
        return [replace(_piece(device, elements, source), clusters=clusters)]
    step = device.max_buffer // (6 * _WIDEST_VERTEX)
    return [_part(device, elements[start : start + step]) for start in range(0, len(elements), step)]


def _part(device: Device, elements: Array) -> Piece:
    if elements.shape[1] == 3:
        source, renumbered = np.unique(elements.ravel(), return_inverse=True)
        return _piece(device, renumbered, source)
    ends, triangles = _STROKES[elements.shape[1]]
    indices = np.arange(len(elements), dtype=np.uint32)[:, None] * len(ends) + triangles
    piece = _piece(device, indices, elements[:, ends].ravel())
    piece.other_end = elements[:, 1 - ends].ravel() if elements.shape[1] == 2 else None
    return piece


def _piece(device: Device, indices: Array, source: Array | slice) -> Piece:
    index_format = "uint16" if indices.max() < 0xFFFF else "uint32"
    return Piece(device.upload(indices.astype(index_format, copy=False), "INDEX"), index_format, indices.size, source)
