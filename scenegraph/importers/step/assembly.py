"""A STEP file's tree, with the names and colours of its parts, in millimetres."""

import hashlib
import re
from dataclasses import replace
from functools import cache

from scenegraph.assets.material import Material
from scenegraph.assets.model import Model, ModelNode, Part
from scenegraph.geometry.mesh import Mesh
from scenegraph.importers.conversions import converted
from scenegraph.importers.encodings import decoded, is_wide
from scenegraph.importers.gltf.document import Document
from scenegraph.importers.gltf.scene import read_document
from scenegraph.importers.isolation import require, run_isolated
from scenegraph.importers.model_file import ModelFile
from scenegraph.importers.step.copy_colors import MARK, copy_colors, marked, paint_copies
from scenegraph.importers.step.mesher import to_glb
from scenegraph.importers.step.records import check_entities, check_whole, names_other_files, products_by_occurrence
from scenegraph.problems import FatalFault, Fault

_MILLIMETRES = 1000
_SYNTAX_ERROR = re.compile(r"Line (\d+): Incorrect syntax")
# What OpenCascade calls a shape or a placement that the file does not name.
_PLACEHOLDER = re.compile(r"|SOLID|COMPOUND|SHELL|ASSEMBLY|=>\s*\[[\d:]+\]|Open CASCADE STEP translator .*")


def read(file: ModelFile) -> Model:
    data = decoded(file.data).encode() if is_wide(file.data) or file.data.startswith(b"\xef\xbb\xbf") else file.data
    check_whole(data)
    if names_other_files(data):
        if file.files.root is not None:
            raise FatalFault("it refers to other files, which could lie outside the root folder.")
        file.warn("it refers to other files, and any parts that they hold are left out. Export it as one file.")
    tolerance, colors = file.options.tolerance, copy_colors(data)
    given = marked(data, colors)
    result = converted(file.files, lambda: _meshed(given, tolerance, file.name), given, repr(tolerance).encode())
    if result.startswith(b"!"):
        file.warn("some of its entities are damaged or missing, so faces or parts may be left out.")
    meshed = ModelFile(file.path, file.files)
    meshed.data = result[1:]
    document = Document(meshed)
    if not document.root.get("meshes"):
        return Model([])
    _name_nodes(document, data)
    nodes = _in_millimetres(read_document(document).nodes)
    if colors and (lost := paint_copies(nodes, colors)):
        file.warn(f"a colour that it gives to one copy of '{lost[0]}', or to a piece of that copy, is left out.")
    return Model(nodes, "z")


def _meshed(data: bytes, tolerance: float | None, name: str) -> bytes:
    """A GLB file, after one byte that is ! if OpenCascade complained."""
    require("cascadio", "STEP", "cad")
    glb, printed = run_isolated("OpenCascade", to_glb, data, tolerance, activity=f"meshing {name}")
    if found := _SYNTAX_ERROR.search(printed):
        raise Fault(f"line {found[1]}: it is damaged there, and is not valid STEP.")
    if "ERR" in printed or not glb:
        check_entities(data)
    if not glb:
        raise Fault("it is damaged, or holds no surfaces to draw.")
    return (b"!" if "ERR" in printed else b" ") + glb


def _name_nodes(document: Document, data: bytes) -> None:
    """A node comes with the label of its placement, such as NAUO1. People know it by the name of its part."""
    nodes = document.root.get("nodes", [])
    inner = {child for node in nodes for child in node.get("children", ())}
    products = products_by_occurrence(data) if any("mesh" not in nodes[k] for k in inner) else {}
    for k, node in enumerate(nodes):
        label, mark = MARK.sub("", node.get("name", "")).strip(), MARK.search(node.get("name", ""))
        if "mesh" in node:
            names = [document.entry("meshes", node["mesh"]).get("name", "").strip(), label]
        else:
            names = [products.get(label, "") if k in inner else "", label]
        fallback = "part" if "mesh" in node else "assembly"
        node["name"] = next((name for name in names if not _PLACEHOLDER.fullmatch(name)), fallback)
        node["name"] += mark[0] if mark else ""


def _in_millimetres(nodes: list[ModelNode]) -> list[ModelNode]:
    """Copies of a part share one mesh, even where the file spells out each."""
    meshes: dict[bytes, Mesh] = {}

    @cache
    def scaled(mesh: Mesh) -> Mesh:
        key = hashlib.sha256(mesh.positions.tobytes() + mesh.origin.tobytes() + mesh.indices.tobytes()).digest()
        if key not in meshes:
            meshes[key] = replace(mesh, positions=mesh.positions * _MILLIMETRES, origin=mesh.origin * _MILLIMETRES)
        return meshes[key]

    for node in nodes:
        node.translation = node.translation * _MILLIMETRES
        node.parts = tuple(Part(scaled(part.mesh), _painted(part.material)) for part in node.parts)
    return nodes


def _painted(material: Material | None) -> Material | None:
    """STEP has only colours. Taken as glTF, each would be a rough metal."""
    return material and Material(color=material.color, opacity=material.opacity)
