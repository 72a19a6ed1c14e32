"""The build of a 3MF file: its items, their components and their meshes."""

from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from scenegraph.arrays import Array, groups
from scenegraph.assets.material import Material
from scenegraph.assets.model import Model, Part
from scenegraph.geometry.transforms import affine
from scenegraph.importers.corners import Attribute, Corners, polygon_meshes
from scenegraph.importers.hierarchy import depth_first, node_from_matrix
from scenegraph.importers.model_file import ModelFile
from scenegraph.importers.threemf.package import Document, Package
from scenegraph.importers.threemf.properties import Properties
from scenegraph.importers.xml_tree import attribute_count, attribute_numbers, fault_at, required, text_numbers


class _Instance(NamedTuple):
    """A build item or a component, and the object that it places."""

    placement: Element
    document: Document
    body: Element


def read(file: ModelFile) -> Model:
    package = Package(file.data)
    properties, main = Properties(file, package), package.main_document()

    def use(placement: Element, document: Document) -> _Instance:
        if path := next((value for key, value in placement.items() if key.endswith(":path")), None):
            document = package.document(path)
        body = document.resources.get(required(placement, "objectid").strip())
        if body is None or body.tag != "object":
            raise fault_at(placement, f"the object {placement.get('objectid')} is not defined.")
        return _Instance(placement, document, body)

    def components(outer: _Instance) -> list[_Instance]:
        return [use(component, outer.document) for component in outer.body.iterfind("components/component")]

    parts: dict[Element, tuple[Part, ...]] = {}
    nodes = []
    items = [use(item, main) for item in main.root.iterfind("build/item")]
    for (placement, document, body), parent in depth_first(items, components):
        if body not in parts:
            parts[body] = _parts(file, document, body, properties)
        rows = attribute_numbers(placement, "transform", 1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0).reshape(4, 3)
        name = body.get("name") or f"object{body.get('id')}"
        nodes.append(node_from_matrix(affine(rows[:3].T, rows[3]), name, parent, parts[body]))
    if package.has_slicer_paint:
        file.warn("colours painted in a slicer are not supported, so the model is drawn without them.")
    with file.optional("the slicer's list of parts"):
        if package.has_slicer_helpers():
            file.warn("a slicer's modifiers, negative parts and support blockers are drawn as solids.")
    if len(nodes) == 1:
        nodes[0].name = "mesh"
    return Model(nodes, "z")


def _parts(file: ModelFile, document: Document, body: Element, properties: Properties) -> tuple[Part, ...]:
    if body.find("mesh/beamlattice") is not None:
        file.warn("beam lattices are not supported, and are left out.")
    if body.find("mesh") is None and body.find("components") is None:
        file.warn(f"object {body.get('id')} is left out because it is neither a mesh nor a set of components.")
    vertices = text_numbers(body.find("mesh/vertices")).reshape(-1, 3)
    triangles = text_numbers(body.find("mesh/triangles"), int).reshape(-1, 7)
    if len(triangles) == 0:
        return ()
    identifiers, indices = triangles[:, 3].copy(), triangles[:, 4:].copy()
    default = attribute_count(body, "pid") if "pid" in body.attrib else -1
    identifiers[(identifiers < 0) | ((indices[:, 0] < 0) & (default >= 0))] = default
    indices[indices[:, 0] < 0] = attribute_count(body, "pindex", 0)
    indices = np.where(indices < 0, indices[:, :1], indices)
    attributes, materials, keys = _corner_properties(document, body, properties, identifiers, indices)
    corners = Corners(vertices, triangles[:, :3].ravel(), attributes)
    meshes = polygon_meshes(corners, np.full(len(triangles), 3), keys)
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
        if identifier < 0 or (group := properties.group(document, str(identifier))) is None:
            continue
        used, rows = np.unique(indices[members].ravel(), return_inverse=True)
        if used[-1] >= len(group.colors):
            raise fault_at(body, f"the property group {identifier} has no entry {used[-1]}.")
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
