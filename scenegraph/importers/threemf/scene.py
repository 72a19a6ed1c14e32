"""The build of a 3MF file: its items, their components and their meshes, in millimetres."""

from dataclasses import replace
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from scenegraph.arrays import Array, groups
from scenegraph.assets.material import Material
from scenegraph.assets.model import Model, Part
from scenegraph.geometry.mesh import check_indices
from scenegraph.geometry.transforms import affine
from scenegraph.importers.corners import Attribute, Corners, polygon_meshes
from scenegraph.importers.hierarchy import depth_first, node_from_matrix
from scenegraph.importers.model_file import ModelFile
from scenegraph.importers.threemf.mesh_tables import table_of
from scenegraph.importers.threemf.package import Document, Package
from scenegraph.importers.threemf.properties import Properties
from scenegraph.importers.xml_tree import attribute_count, attribute_numbers, fault_at, line_of, required
from scenegraph.problems import Fault

_MILLIMETRES = {"micron": 0.001, "millimeter": 1, "centimeter": 10, "inch": 25.4, "foot": 304.8, "meter": 1000}


class _Instance(NamedTuple):
    """A build item or a component, and the object that it places."""

    placement: Element
    document: Document
    body: Element


def read(file: ModelFile) -> Model:
    package = Package(file.data, file.texels)
    properties, main = Properties(file, package), package.main_document()

    def use(placement: Element, document: Document) -> _Instance:
        if path := _production_path(placement, document):
            document = package.document(path)
        body = document.resources.get(required(placement, "objectid").strip())
        if body is None or body.tag != "object":
            raise fault_at(placement, f"the object {placement.get('objectid')} is not defined.")
        return _Instance(placement, document, body)

    def components(outer: _Instance) -> list[_Instance]:
        return [use(component, outer.document) for component in outer.body.iterfind("components/component")]

    parts: dict[Element, tuple[Part, ...]] = {}
    nodes = []
    units: list[float] = []
    items = [use(item, main) for item in main.root.iterfind("build/item")]
    for (placement, document, body), parent in depth_first(items, components):
        if body not in parts:
            parts[body] = _parts(file, document, body, properties)
        rows = attribute_numbers(placement, "transform", 1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0).reshape(4, 3)
        name = body.get("name") or f"object{body.get('id')}"
        # A transform is in the unit of the part that holds it, and an object in that of its own part.
        outer = units[parent] if parent >= 0 else _unit(file, main, 1)
        units.append(_unit(file, document, outer))
        # A URDF's own scale is written for the numbers of its mesh files.
        scale = outer if parent < 0 and not file.in_robot else 1
        matrix = affine(rows[:3].T * (scale * units[-1] / outer), rows[3] * scale)
        nodes.append(node_from_matrix(matrix, name, parent, parts[body]))
    if package.has_slicer_paint:
        file.warn("colours painted in a slicer are not supported, so the model is drawn without them.")
    with file.optional("slicer's list", "parts"):
        if package.has_slicer_helpers():
            file.warn("a slicer's modifiers, negative parts and support blockers are drawn as solids.")
    if len(nodes) == 1:
        nodes[0].name = "mesh"
    return Model(nodes, "z")


def _production_path(placement: Element, document: Document) -> str | None:
    """The part that holds the object, if the production extension names one."""
    for key, value in placement.items():
        prefix, _, name = key.rpartition(":")
        namespace = placement.get(f"xmlns:{prefix}") or document.root.get(f"xmlns:{prefix}")
        if prefix and name == "path" and (namespace is None or "/production/" in namespace):
            return value
    return None


def _unit(file: ModelFile, document: Document, default: float) -> float:
    word = document.root.get("unit", "").strip().lower()
    if word and word not in _MILLIMETRES:
        file.warn(f"'{word}' is not a unit of 3MF, so the numbers are kept.", line=line_of(document.root))
    return _MILLIMETRES.get(word, default)


def _parts(file: ModelFile, document: Document, body: Element, properties: Properties) -> tuple[Part, ...]:
    if any(child.tag.endswith("beamlattice") for child in body.iterfind("mesh/*")):
        file.warn("beam lattices are not supported, and are left out.", line=line_of(body))
    if body.find("mesh") is None and body.find("components") is None:
        message = f"object {body.get('id')} is left out because it is neither a mesh nor a set of components."
        file.warn(message, "not a mesh", f"object {body.get('id')}", line_of(body))
    vertices, triangles = (table_of(body.find(f"mesh/{tag}"), document.tables) for tag in ("vertices", "triangles"))
    if len(triangles) == 0:
        return ()
    corners, sizes = Corners(vertices, triangles[:, :3].ravel()), np.full(len(triangles), 3)
    try:
        check_indices(corners.indices, len(vertices))
    except Fault as fault:
        raise fault_at(body, f"in object {body.get('id')}, {fault}") from None
    if triangles.shape[1] == 3 and "pid" not in body.attrib:
        return tuple(map(Part, polygon_meshes(file, corners, sizes).values()))
    written = triangles[:, 3:] if triangles.shape[1] > 3 else np.full((len(triangles), 4), -1)
    identifiers, indices = written[:, 0].copy(), written[:, 1:].copy()
    default, first = -1, 0
    with file.optional("colour of the object", body.get("id", "")):
        default, first = (
            attribute_count(body, "pid") if "pid" in body.attrib else -1,
            attribute_count(body, "pindex", 0),
        )
    identifiers[(identifiers < 0) | ((indices[:, 0] < 0) & (default >= 0))] = default
    indices[indices[:, 0] < 0] = first
    indices = np.where(indices < 0, indices[:, :1], indices)
    attributes, materials, keys = _corner_properties(document, body, properties, identifiers, indices)
    meshes = polygon_meshes(file, replace(corners, attributes=attributes), sizes, keys)
    return tuple(Part(mesh, materials[key]) for key, mesh in meshes.items())


def _corner_properties(
    document: Document, body: Element, properties: Properties, identifiers: Array, indices: Array
) -> tuple[dict[str, Attribute], list[Material | None], Array]:
    """The colour and UV of each corner; the materials; and which of those each triangle has, 0 if it is bare."""
    materials: list[Material | None] = [None]
    keys = np.zeros(len(indices), np.intp)
    color_rows, uv_rows = np.full(indices.shape, -1), np.full(indices.shape, -1)
    colors, uvs = [np.zeros((0, 4))], [np.zeros((0, 2))]
    stacked = 0
    for members in groups(identifiers):
        identifier = identifiers[members[0]]
        if identifier < 0 or (group := properties.group(document, str(identifier), body)) is None:
            continue
        members = members[properties.in_range(group, str(identifier), indices[members].max(1), body)]
        if len(members) == 0:
            continue
        used, rows = np.unique(indices[members].ravel(), return_inverse=True)
        colors.append(group.colors[used])
        uvs.append(np.zeros((len(used), 2)) if group.uvs is None else group.uvs[used])
        if document.resources[str(identifier)].tag == "colorgroup":  # its alpha counts only between layers
            colors[-1][:, 3] = 1
        color_rows[members] = stacked + rows.reshape(-1, 3)
        uv_rows[members] = -1 if group.uvs is None else color_rows[members]
        stacked += len(used)
        if group.material not in materials[1:]:
            materials.append(group.material)
        keys[members] = materials.index(group.material, 1)
    attributes = {
        "colors": Attribute(np.vstack(colors), color_rows.ravel()),
        "uvs": Attribute(np.vstack(uvs), uv_rows.ravel()),
    }
    return attributes if stacked else {}, materials, keys
