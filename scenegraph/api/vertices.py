"""Gives a node's mesh new vertices in place."""

from dataclasses import replace
from typing import Any

import numpy as np

from scenegraph.arrays import Array, unit
from scenegraph.assets.model import Part
from scenegraph.document.written import Entries, Text
from scenegraph.geometry.mesh import Mesh
from scenegraph.geometry.normals import smoothed_normals, smoothing_groups
from scenegraph.graph.contents import Shape
from scenegraph.graph.tree import Tree
from scenegraph.problems import SceneError

_FAR = 64  # sizes from its origin, past which a mesh gets a new one so that float32 keeps its shape


def move_vertices(tree: Tree, row: int, vertices: Any, normals: Any, colors: Any) -> Entries:
    """Gives the `mesh` key that makes the same mesh. Nothing changes if an array is refused."""
    shape = tree.read("shape", slice(row, row + 1))[0]
    if not shape or (sources := shape.parts[0].mesh.topology.sources) is None:
        raise SceneError(f"set_vertices needs a mesh from arrays or a trimesh, and '{tree.paths[row]}' has none.")
    mesh, (rows, count) = shape.parts[0].mesh, sources
    points = _checked("vertices", vertices, count, (3,)).take(rows, 0)
    streams = {}
    if normals is not None:
        streams["normals"] = unit(_checked("normals", normals, count, (3,))).astype(np.float32).take(rows, 0)
    if colors is not None:
        streams["colors"] = _checked_colors(colors, count).take(rows, 0)

    origin = _origin_for(points, mesh.origin)
    streams["positions"] = (points - origin if origin.any() else points).astype(np.float32)
    smoothing = smoothing_groups(mesh.positions, mesh.normals) if shape.smoothing is None else shape.smoothing
    if normals is None and mesh.corners == 3:
        streams["normals"] = smoothed_normals(streams["positions"], mesh.indices, smoothing)
    # A mesh that others share, or one that needs another kind of draw, gives way to a copy with the same topology.
    other_draw = "colors" in streams and (
        mesh.colors is None or mesh.translucent != (streams["colors"][:, 3] < 1).any()
    )
    if shape.smoothing is None or other_draw or origin is not mesh.origin:
        mesh = replace(mesh, origin=origin, values=mesh.values if colors is None else None)
        tree.put("shape", np.array([row]), Shape((Part(mesh),), smoothing=smoothing))
    mesh.update(**streams)
    return _as_written(mesh, points, rows, count)


def _checked(name: str, values: Any, count: int, widths: tuple[int, ...]) -> Array:
    wanted = f"'{name}' needs numbers of the shape {' or '.join(f'({count}, {width})' for width in widths)}"
    try:
        array = np.asarray(values)
    except (TypeError, ValueError):
        raise SceneError(f"{wanted}.") from None
    if array.dtype.kind not in "iuf" or array.shape not in [(count, width) for width in widths]:
        raise SceneError(f"{wanted}, not {array.dtype} of the shape {array.shape}.")
    array = array.astype(float, copy=False)
    if not np.abs(array).max(initial=0) < 1e30:
        raise SceneError(f"row {np.argmin((np.abs(array) < 1e30).all(1))} of '{name}' is not finite.")
    return array


def _checked_colors(values: Any, count: int) -> Array:
    colors = np.ones((count, 4), np.float32)
    given = _checked("colors", values, count, (3, 4))
    colors[:, : given.shape[1]] = given / 255 if np.asarray(values).dtype == np.uint8 else given
    if colors.min(initial=0) < 0 or colors.max(initial=0) > 1:
        raise SceneError("'colors' run from 0 to 1, or to 255 in an array of uint8.")
    return colors


def _origin_for(points: Array, origin: Array) -> Array:
    sample = points[:: len(points) // 64 + 1]
    if len(sample) == 0 or np.abs(sample[0] - origin).max() <= _FAR * np.abs(sample - sample[0]).max():
        return origin
    return sample.mean(0)


def _as_written(mesh: Mesh, points: Array, rows: Array, count: int) -> Entries:
    arrays = {
        "vertices": points,
        "normals": mesh.normals,
        "colors": mesh.colors,
        "uvs": mesh.uvs,
        "values": mesh.values,
    }
    keys = {name: values for name, values in arrays.items() if values is not None}
    if len(rows) != count or (rows != np.arange(count)).any():
        keys["source_vertices"] = rows
        if mesh.corners > 1 and len(rows) and rows.max() < count - 1:  # a spare vertex keeps the count
            keys = {name: np.concatenate([values, values[:1]]) for name, values in keys.items()}
            keys["source_vertices"][-1] = count - 1
    if mesh.corners > 1:
        keys["faces" if mesh.corners == 3 else "lines"] = mesh.indices
    return Entries({"type": Text("indexed"), **keys})
