"""Geomview's OFF, with its prefixes for colours, normals and texture coordinates. trimesh drops the colours."""

import re

import numpy as np

from scenegraph.arrays import Array, counting
from scenegraph.assets.model import Model, ModelNode, Part
from scenegraph.importers.colors import DEFAULT_GREY, unit_colors
from scenegraph.importers.corners import Attribute, Corners, element_meshes, flip_v, polygon_meshes
from scenegraph.importers.model_file import ModelFile
from scenegraph.importers.point_clouds import point_parts
from scenegraph.importers.text import Rows, plain_text, without_comments
from scenegraph.problems import Fault

# The keyword is optional, and ModelNet's files have no space after it.
_KEYWORD = re.compile(rb"\s*(?P<uvs>ST)?(?P<colors>C)?(?P<normals>N)?C?(?P<w>4)?(?P<any>n)?OFF(?P<binary>\s+BINARY)?")


def read(file: ModelFile) -> Model:
    text = without_comments(plain_text(file.data))
    keyword = _KEYWORD.match(text)
    has = {name for name, found in keyword.groupdict().items() if found} if keyword else set()
    if "binary" in has:
        raise Fault("line 1: it is binary OFF, and only the text form can be read.")
    if keyword:
        text = b"\n" * keyword[0].count(b"\n") + text[keyword.end() :]
    rows = Rows.parse(text, np.arange(text.count(b"\n")) + 1)
    points, faces = _sections(rows.select(rows.sizes > 0), "any" in has)
    vertices, attributes = _vertices(points, has)
    if len(faces) == 0:
        colors = attributes["colors"].values if "colors" in attributes else None
        return Model([ModelNode("mesh", parts=point_parts(file, vertices, colors, None, {}))])
    sizes = faces.columns(0, 1)[:, 0]
    faces.require(np.where(sizes >= 0, sizes + 1, np.inf), "a face")
    sizes = sizes.astype(np.intp)
    face = np.repeat(np.arange(len(sizes)), sizes)
    indices = faces.values[faces.starts[face] + 1 + counting(sizes)]
    if (bad := ~((indices >= 0) & (indices < len(vertices)) & (indices % 1 == 0))).any():
        raise Fault(f"line {faces.lines[face[bad.argmax()]]}: there is no vertex {indices[bad.argmax()]:g}.")
    colored = faces.sizes - sizes > 3  # a lone number is an index into a colour map that the file does not hold
    if colored.any() and ("colors" not in attributes or not has & {"colors", "normals"}):
        attributes["colors"] = Attribute(_colors(faces, sizes + 1), np.where(colored[face], face, -1))
    corners = Corners(vertices, indices.astype(np.intp), attributes)
    meshes = list(polygon_meshes(file, corners, sizes).values())
    for width in (2, 1):
        meshes += element_meshes(file, corners.take(np.flatnonzero(sizes[face] == width)), width).values()
    return Model([ModelNode("mesh", parts=tuple(map(Part, meshes)))])


def _sections(rows: Rows, states_dimension: bool) -> tuple[Rows, Rows]:
    """The rows of the vertices and those of the faces."""
    header = rows.values[:3].tolist()
    if states_dimension and header[:1] != [3]:
        raise Fault("its vertices do not have three dimensions.")
    counts = header[states_dimension:][:2]
    if len(counts) < 2 or not all(count >= 0 and count % 1 == 0 for count in counts):
        raise Fault(
            f"line {rows.lines[0] if len(rows) else 1}: it does not begin with the numbers of its vertices and faces."
        )
    first = int(np.searchsorted(rows.starts, states_dimension + 2))
    middle, last = first + int(counts[0]), first + int(sum(counts))
    if last > len(rows):
        raise Fault(
            f"line {rows.lines[-1]}: it is cut off before its {counts[0]:,.0f} vertices and {counts[1]:,.0f} faces end."
        )
    return rows.select(slice(first, middle)), rows.select(slice(middle, last))


def _vertices(rows: Rows, has: set[str]) -> tuple[Array, dict[str, Attribute]]:
    column = 4 if "w" in has else 3
    rows.require(column + 3 * ("normals" in has) + 2 * ("uvs" in has), "a vertex")
    vertices = rows.columns(0, 3) / (rows.columns(3, 1) if "w" in has else 1)
    attributes = {}
    if "normals" in has:
        attributes["normals"] = Attribute(rows.columns(column, 3))
        column += 3
    if "uvs" in has:
        attributes["uvs"] = Attribute(flip_v(rows.columns(rows.sizes - 2, 2)))
        rows = Rows(rows.values, rows.starts, rows.sizes - 2, rows.lines)
    colored = rows.sizes >= column + 3
    # Many writers add colours and keep the plain keyword. Numbers below 0 there are normals.
    if colored.any() and ("colors" in has or not (rows.columns(column, 3) < 0).any()):
        colors = _colors(rows, column)
        colors[~colored, :3] = DEFAULT_GREY
        attributes["colors"] = Attribute(colors)
    return vertices, attributes


def _colors(rows: Rows, first: Array | int) -> Array:
    alpha = rows.columns(first + 3, 1, np.nan)
    alpha = np.nan_to_num(unit_colors(alpha), nan=1)
    return np.column_stack([unit_colors(rows.columns(first, 3)), alpha if alpha.any() else np.ones_like(alpha)])
