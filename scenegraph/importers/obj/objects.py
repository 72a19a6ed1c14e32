"""Wavefront OBJ. trimesh fans concave polygons, can misread negative indices, and reads only the first MTL."""

from dataclasses import dataclass, field

import numpy as np

from scenegraph.arrays import Array
from scenegraph.assets.model import Model, ModelNode, Part
from scenegraph.geometry.mesh import Mesh
from scenegraph.importers.colors import unit_colors
from scenegraph.importers.corners import Attribute, Corners, element_meshes, flip_v, polygon_meshes
from scenegraph.importers.model_file import ModelFile
from scenegraph.importers.obj.mtl import MaterialLibrary
from scenegraph.importers.obj.statements import Elements, Statements
from scenegraph.importers.obj.truncation import check_ending
from scenegraph.importers.point_clouds import point_parts
from scenegraph.importers.text import Rows
from scenegraph.importers.topology import polyline_segments


@dataclass
class _Sections:
    """From each of `lines` on, elements belong to one (object, group, material) and to one smoothing group."""

    lines: list[int] = field(default_factory=lambda: [0])
    keys: list[int] = field(default_factory=lambda: [0])
    smoothing: list[int] = field(default_factory=lambda: [0])
    key_of: dict[tuple[str, str, str], int] = field(default_factory=lambda: {("", "", ""): 0})
    states_smoothing: bool = False

    def at(self, lines: Array, column: list[int]) -> Array:
        return np.array(column)[np.searchsorted(self.lines, lines) - 1]


def read(file: ModelFile) -> Model:
    statements, library = Statements(file.data), MaterialLibrary(file)
    sections = _sections(file, statements, library)
    points = statements.numbers("v", 3)
    vertices, colors = points.columns(0, 3), _vertex_colors(file, statements, points)
    uvs, normals = flip_v(statements.numbers("vt", 1).columns(0, 2)), statements.numbers("vn", 3).columns(0, 3)

    def corners_of(elements: Elements) -> Corners:
        attributes = {"uvs": Attribute(uvs, elements.uvs), "normals": Attribute(normals, elements.normals)}
        if colors is not None:
            attributes["colors"] = Attribute(
                colors.values, None if colors.indices is None else colors.indices[elements.vertices]
            )
        return Corners(vertices, elements.vertices, {name: a for name, a in attributes.items() if len(a.values)})

    faces, lines, dots = (statements.elements(keyword) for keyword in "flp")
    check_ending(file, statements, faces)
    if len(faces.sizes) + len(lines.sizes) + len(dots.sizes) == 0:
        if len(uvs) or library.is_named:
            file.warn("there are no faces, so the vertices are drawn as points. The file may be cut off.")
        return Model(
            [ModelNode("mesh", parts=point_parts(file, vertices, colors.values if colors else None, None, {}))]
        )
    if len(short := faces.lines[faces.sizes < 3]):
        file.warn(
            f"{len(short):,} faces with fewer than three corners are left out.", "short faces", line=int(short[0])
        )
    smoothing = sections.at(faces.lines, sections.smoothing) if sections.states_smoothing else None
    segments = polyline_segments(lines.sizes)
    line_keys, dot_keys = (np.repeat(sections.at(kind.lines, sections.keys), kind.sizes) for kind in (lines, dots))
    meshes = [
        *polygon_meshes(
            file, corners_of(faces), faces.sizes, sections.at(faces.lines, sections.keys), smoothing
        ).items(),
        *element_meshes(file, corners_of(lines).take(segments), 2, line_keys[segments[:, 0]]).items(),
        *element_meshes(file, corners_of(dots), 1, dot_keys).items(),
    ]
    return Model(_nodes(meshes, list(sections.key_of), library))


def _sections(file: ModelFile, statements: Statements, library: MaterialLibrary) -> _Sections:
    sections = _Sections()
    body = group = material = ""
    smoothing, smoothing_numbers = 0, {"": 0, "0": 0, "off": 0, "null": 0}
    for line, keyword, rest in statements.others():
        if keyword == "o":
            body, group = rest, ""
        elif keyword == "g":
            group = "" if rest in ("default", "(null)") else rest
        elif keyword == "usemtl":
            material = rest
            library.note_use(material, line)
        elif keyword == "s":
            smoothing = smoothing_numbers.setdefault(rest.partition("#")[0].strip().lower(), len(smoothing_numbers))
            sections.states_smoothing = True
        elif keyword == "mtllib":
            library.add(rest, line)
        elif keyword in ("curv", "surf"):
            file.warn("free-form curves and surfaces are left out. Export them as polygons.", line=line)
        sections.lines.append(line)
        sections.keys.append(sections.key_of.setdefault((body, group, material), len(sections.key_of)))
        sections.smoothing.append(smoothing)
    return sections


def _vertex_colors(file: ModelFile, statements: Statements, points: Rows) -> Attribute | None:
    """Indexed by vertex. Six numbers are x y z r g b; a fourth alone is the weight of a free-form surface."""
    if (colored := points.sizes >= 6).any():
        return Attribute(unit_colors(points.columns(3, 3)), np.where(colored, np.arange(len(points)), -1))
    paint = np.frombuffer(statements.polypaint(), np.uint8).reshape(-1, 4)
    if len(paint) == len(points) > 0:
        return Attribute(paint[:, 1:] / 255)
    if len(paint):
        file.warn(
            f"the polypaint is left out: it has {len(paint):,} colours for {len(points):,} vertices.", "polypaint"
        )
    return None


def _nodes(
    meshes: list[tuple[int, Mesh]], owners: list[tuple[str, str, str]], library: MaterialLibrary
) -> list[ModelNode]:
    """A node for each object, with a child for each of its groups if it has several."""
    tree: dict[str, dict[str, list[Part]]] = {}
    for key, mesh in sorted(meshes, key=lambda entry: entry[0]):
        body, group, material = owners[key]
        tree.setdefault(body, {}).setdefault(group, []).append(Part(mesh, library.get(material)))
    nodes: list[ModelNode] = []
    for body, groups in tree.items():
        if body and len(groups) == 1:
            nodes.append(ModelNode(body, parts=tuple(*groups.values())))
            continue
        parent = len(nodes) if body else -1
        if body:
            nodes.append(ModelNode(body))
        nodes += [ModelNode(group or "mesh", parent, parts=tuple(parts)) for group, parts in groups.items()]
    if len(nodes) == 1:
        nodes[0].name = "mesh"
    return nodes
