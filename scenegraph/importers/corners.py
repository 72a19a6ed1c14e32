"""Makes meshes from formats in which each corner has its own index for its vertex, normal, colour and UV."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import numpy as np

from scenegraph.arrays import Array, groups
from scenegraph.geometry.mesh import Mesh, check_indices
from scenegraph.geometry.normals import corner_normals, group_normals, split_vertices
from scenegraph.geometry.polygons import triangulate
from scenegraph.importers.colors import DEFAULT_GREY
from scenegraph.importers.finite import finite_elements, zeroed
from scenegraph.importers.model_file import ModelFile


class Attribute(NamedTuple):
    """A table, and the row of it for each corner, or -1 for a corner that has none. None follows the vertex."""

    values: Array
    indices: Array | None = None


@dataclass(frozen=True)
class Corners:
    """`indices` gives the vertex of each corner. `attributes` go by the keywords of `Mesh.of`."""

    vertices: Array
    indices: Array
    attributes: Mapping[str, Attribute] = field(default_factory=dict)

    def take(self, chosen: Array) -> Self:
        chosen = chosen.ravel()
        attributes = {
            name: Attribute(values, None if indices is None else indices[chosen])
            for name, (values, indices) in self.attributes.items()
        }
        return replace(self, indices=self.indices[chosen], attributes=attributes)


def flip_v(uvs: Array) -> Array:
    """From an origin at the image's bottom left to one at its top left."""
    return np.column_stack([uvs[:, 0], 1 - uvs[:, 1]])


def polygon_meshes(
    file: ModelFile, corners: Corners, sizes: Array, keys: Array | None = None, smoothing: Array | None = None
) -> dict[int, Mesh]:
    """A mesh for each of the polygons' `keys`. Missing normals follow the `smoothing` groups, or else the creases."""
    check_indices(corners.indices, len(corners.vertices))
    if (finite := finite_elements(file, corners.vertices, corners.indices, sizes)) is not None:
        corners = replace(corners.take(np.flatnonzero(finite.repeat(sizes))), vertices=zeroed(corners.vertices))
        sizes, keys, smoothing = sizes[finite], *(None if each is None else each[finite] for each in (keys, smoothing))
    if len(sizes) and (sizes == 3).all():
        polygon: Array | slice = slice(None)
    else:
        triangles, polygon = triangulate(corners.vertices, corners.indices, sizes)
        if len(triangles) == 0:
            return {}
        corners = corners.take(triangles)
    # Normals come before the split, so that a change of material leaves no seam in the shading.
    corners = _with_normals(corners, None if smoothing is None else smoothing[polygon])
    return _meshes_by_key(corners, 3, None if keys is None else keys[polygon])


def element_meshes(file: ModelFile, corners: Corners, width: int, keys: Array | None = None) -> dict[int, Mesh]:
    """A mesh for each of the elements' `keys`, where every `width` corners are a point, segment or triangle."""
    check_indices(corners.indices, len(corners.vertices))
    if (finite := finite_elements(file, corners.vertices, corners.indices, width)) is not None:
        corners, keys = corners.take(np.flatnonzero(finite.repeat(width))), None if keys is None else keys[finite]
    return _meshes_by_key(corners, width, keys)


def _meshes_by_key(corners: Corners, width: int, keys: Array | None) -> dict[int, Mesh]:
    if len(corners.indices) == 0:
        return {}
    if keys is None or (keys == keys[0]).all():
        return {0 if keys is None else int(keys[0]): _mesh(corners, width)}
    return {
        int(keys[members[0]]): _mesh(corners.take(members[:, None] * width + np.arange(width)), width)
        for members in groups(keys)
    }


def _with_normals(corners: Corners, smoothing: Array | None) -> Corners:
    given, rows = corners.attributes.get("normals", Attribute(np.zeros((0, 3))))
    lengths = np.einsum("ij,ij->i", given, given)
    usable = (lengths > 0) & np.isfinite(lengths)
    if rows is None and len(given) and usable.all():
        return corners
    rows = corners.indices if rows is None else rows
    known = np.append(usable, False)[rows] if usable.any() else np.zeros(1, bool)
    if known.all():
        return corners
    attributes = {name: attribute for name, attribute in corners.attributes.items() if name != "normals"}
    triangles = corners.indices.reshape(-1, 3)
    if smoothing is None:
        normals, which = corner_normals(corners.vertices, triangles)
    elif smoothing.any() or known.any():
        normals, which = group_normals(corners.vertices, triangles, smoothing)
    else:
        return replace(corners, attributes=attributes)
    if known.any():
        which = np.where(known, rows, (corners.indices if which is None else which) + len(given))
        normals = np.vstack([given, normals])
    return replace(corners, attributes={**attributes, "normals": Attribute(normals, which)})


def _is_indexed_by_vertex(corners: Corners) -> bool:
    """Whether the tables can serve as they are: every vertex is used, and has one row of each."""
    count = len(corners.vertices)
    for table, rows in corners.attributes.values():
        if len(table) != count or not (rows is None or np.array_equal(rows, corners.indices)):
            return False
    used = np.zeros(count, bool)
    used[corners.indices] = True
    return bool(used.all())


def _mesh(corners: Corners, width: int) -> Mesh:
    if _is_indexed_by_vertex(corners):
        tables: dict[str, Any] = {name: attribute.values for name, attribute in corners.attributes.items()}
        return Mesh.of(corners.vertices, corners.indices.reshape(-1, width), **tables)
    kept, elements = split_vertices(
        corners.indices, [rows for _, rows in corners.attributes.values() if rows is not None]
    )
    vertex = corners.indices[kept]
    values: dict[str, Array] = {}
    for name, (table, indices) in corners.attributes.items():
        rows = vertex if indices is None else indices[kept]
        if rows.max() >= 0:
            values[name] = table.take(rows, axis=0)
            values[name][rows < 0] = (*[DEFAULT_GREY] * 3, 1)[: table.shape[1]] if name == "colors" else 0
    return Mesh.of(
        corners.vertices.take(vertex, axis=0),
        elements.reshape(-1, width),
        normals=values.get("normals"),
        colors=values.get("colors"),
        uvs=values.get("uvs"),
    )
