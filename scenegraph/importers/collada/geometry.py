"""The primitives of a COLLADA <mesh>."""

from xml.etree.ElementTree import Element

import numpy as np

from scenegraph.arrays import Array
from scenegraph.geometry.mesh import Mesh
from scenegraph.geometry.polygons import triangulate_with_holes
from scenegraph.importers.collada.library import Library
from scenegraph.importers.colors import unit_colors
from scenegraph.importers.corners import Attribute, Corners, element_meshes, flip_v, polygon_meshes
from scenegraph.importers.finite import all_finite
from scenegraph.importers.model_file import ModelFile
from scenegraph.importers.topology import fan_triangles, polyline_segments, strip_triangles
from scenegraph.importers.xml_tree import attribute_count, fault_at, text_numbers

PRIMITIVES = ("triangles", "polylist", "polygons", "tristrips", "trifans", "lines", "linestrips")
_SEMANTICS = {"POSITION": ("vertices", 3), "NORMAL": ("normals", 3), "TEXCOORD": ("uvs", 2), "COLOR": ("colors", 3)}


class Geometry:
    """Reads each source and primitive once."""

    def __init__(self, file: ModelFile, library: Library) -> None:
        self._file, self._library = file, library
        self._tables: dict[Element, Array] = {}
        self._meshes: dict[tuple[Element, str | None], Mesh | None] = {}

    def mesh(self, owner: Element, primitive: Element, uv_set: str | None) -> Mesh | None:
        """Takes its UVs from the input of that `set`, or else from the first. `owner` is the <mesh>."""
        if (primitive, uv_set) not in self._meshes:
            self._meshes[primitive, uv_set] = self._read(owner, primitive, uv_set)
        return self._meshes[primitive, uv_set]

    def _read(self, owner: Element, primitive: Element, uv_set: str | None) -> Mesh | None:
        stride = 1 + max((attribute_count(entry, "offset", 0) for entry in primitive.iterfind("input")), default=0)
        rings = [ring for ring in primitive.iter() if ring.tag in ("p", "h")]
        lists = [text_numbers(ring, int) for ring in rings]
        if any(len(indices) % stride for indices in lists):
            raise fault_at(primitive, f"the indices of <{primitive.tag}> do not come in groups of {stride}.")
        sizes = np.array([len(indices) // stride for indices in lists], np.intp)
        if sizes.sum() == 0:
            return None
        corners = self._corners(owner, primitive, np.concatenate(lists).reshape(-1, stride), uv_set)
        if primitive.tag in ("lines", "linestrips"):
            pairs = np.arange(sizes.sum() // 2 * 2) if primitive.tag == "lines" else polyline_segments(sizes)
            return element_meshes(self._file, corners.take(pairs), 2).get(0)
        if primitive.tag in ("tristrips", "trifans"):
            corners = corners.take((strip_triangles if primitive.tag == "tristrips" else fan_triangles)(sizes))
        if primitive.tag == "polylist":
            sizes = text_numbers(primitive.find("vcount"), int)
        elif primitive.tag != "polygons":
            sizes = np.full(len(corners.indices) // 3, 3)
        elif any(ring.tag == "h" for ring in rings):
            corners, sizes = _without_holes(corners, sizes, [ring.tag == "p" for ring in rings])
        if sizes.sum() != len(corners.indices) or ((sizes < 0) | (sizes > len(corners.indices))).any():
            raise fault_at(primitive, f"<{primitive.tag}> does not have the indices for its polygons.")
        return polygon_meshes(self._file, corners, sizes).get(0)

    def _corners(self, owner: Element, primitive: Element, indices: Array, uv_set: str | None) -> Corners:
        inputs: list[tuple[Element, int]] = []
        for entry in primitive.iterfind("input"):
            shared = owner.findall("vertices/input") if entry.get("semantic") == "VERTEX" else [entry]
            inputs += [(each, attribute_count(entry, "offset", 0)) for each in shared]
        found: dict[str, Attribute] = {}
        for entry, offset in sorted(inputs, key=lambda pair: uv_set is None or pair[0].get("set") != uv_set):
            name, width = _SEMANTICS.get(entry.get("semantic", ""), ("", 0))
            if not name or name in found:
                continue
            table, rows = self._table(owner, entry), indices[:, offset]
            if name != "vertices" and (len(table) == 0 or table.shape[1] < width):
                continue
            # Blender and Maya write -1 for a corner that has no UV.
            if table.shape[1] < width or rows.max() >= len(table) or rows.min() < (0 if name == "vertices" else -1):
                raise fault_at(entry, f"an index lies outside the {len(table):,} {name} of '{entry.get('source')}'.")
            values = unit_colors(table[:, :4]) if name == "colors" else flip_v(table) if name == "uvs" else table[:, :3]
            found[name] = Attribute(values[:, :3] if name == "colors" and not values[:, 3:].any() else values, rows)
        if "vertices" not in found:
            raise fault_at(primitive, f"<{primitive.tag}> has no positions.")
        vertices, vertex_rows = found.pop("vertices")
        return Corners(vertices, np.asarray(vertex_rows), found)

    def _table(self, owner: Element, entry: Element) -> Array:
        # Ids should be unique in the file, but some exporters repeat them in every mesh.
        nearby = (source for source in owner.iterfind("source") if f"#{source.get('id')}" == entry.get("source"))
        source = next(nearby, None)
        if source is None:
            source = self._library.follow(entry, "source", "source")
        if source not in self._tables:
            self._tables[source] = self._read_source(source)
        return self._tables[source]

    def _read_source(self, source: Element) -> Array:
        accessor = source.find("technique_common/accessor")
        if accessor is None:
            raise fault_at(source, "<source> has no accessor.")
        array = source.find("float_array")
        values = text_numbers(
            self._library.follow(accessor, "source", "float_array", "int_array") if array is None else array
        )
        stride, params = max(attribute_count(accessor, "stride", 1), 1), accessor.findall("param")
        values = values[attribute_count(accessor, "offset", 0) :]
        if 0 < len(params) <= len(values) % stride < len(values):  # the last row may end with its last param
            values = np.pad(values, (0, -len(values) % stride))
        count = min(attribute_count(accessor, "count", 2**32 - 1), len(values) // stride)
        table = values[: count * stride].reshape(count, stride)
        named = [k for k, param in enumerate(params[:stride]) if param.get("name")]
        return table[:, named] if len(named) > 1 else table


def _without_holes(corners: Corners, sizes: Array, is_outline: list[bool]) -> tuple[Corners, Array]:
    """Triangles for polygons whose holes are the rings that follow their outline."""
    triangles, start = [np.zeros((0, 3), np.intp)], 0
    for rings in np.split(sizes, np.flatnonzero(is_outline)[1:]):
        points = corners.vertices[corners.indices[start : start + rings.sum()]]
        if rings[0] >= 3 and not all_finite(points):  # left whole, to be dropped with a warning later
            triangles.append(start + fan_triangles(rings[:1]))
        elif rings[0] >= 3:
            triangles.append(start + triangulate_with_holes(points, rings[rings > 0]))
        start += rings.sum()
    chosen = np.vstack(triangles)
    return corners.take(chosen), np.full(len(chosen), 3)
