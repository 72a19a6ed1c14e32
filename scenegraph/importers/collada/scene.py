"""The visual scene of a COLLADA file, in metres."""

from dataclasses import replace
from itertools import pairwise
from xml.etree.ElementTree import Element

import numpy as np

from scenegraph.arrays import Array, unit
from scenegraph.assets.model import Model, ModelNode, Part
from scenegraph.geometry.mesh import Mesh
from scenegraph.geometry.transforms import affine, axis_angle_quaternion, cross, facing, quaternion_matrix
from scenegraph.importers.collada.geometry import PRIMITIVES, Geometry
from scenegraph.importers.collada.library import Library
from scenegraph.importers.collada.materials import Materials, Shading
from scenegraph.importers.collada.skins import skin_matrix
from scenegraph.importers.hierarchy import depth_first, node_from_matrix, world_matrices
from scenegraph.importers.model_file import ModelFile
from scenegraph.importers.xml_tree import attribute_numbers, fault_at, finite_numbers, line_of, parse_xml, text_numbers

_TRANSFORM_SIZES = {"matrix": 16, "translate": 3, "rotate": 4, "scale": 3, "lookat": 9, "skew": 7}
_UP_AXES = {"X_UP": "x", "Y_UP": "y", "Z_UP": "z"}


def read(file: ModelFile) -> Model:
    root = parse_xml(file.data, "COLLADA", ("collada.org",))
    nodes = _Scene(file, root).nodes()
    metres, up = _conventions(root, 1, "y")
    inner = (owner for tag in ("visual_scene", "node", "geometry") for owner in root.iterfind(f".//{tag}[asset]"))
    if (odd := next((owner for owner in inner if _conventions(owner, metres, up) != (metres, up)), None)) is not None:
        message = "a part states a unit or an up axis of its own, but those of the whole file are used."
        file.warn(message, line=line_of(odd))
    for node in nodes:
        if node.parent < 0 and metres > 0:
            node.translation, node.scale = node.translation * metres, node.scale * metres
    if (channel := root.find("library_animations//channel")) is not None:
        file.warn("COLLADA animations are not supported, so the model stands still.", line=line_of(channel))
    return Model(nodes, up)


def _conventions(owner: Element, metres: float, up: str) -> tuple[float, str]:
    """The unit and the up axis that an element states, or else those given."""
    axis = (owner.findtext("asset/up_axis") or "").strip().upper()
    return float(attribute_numbers(owner.find("asset/unit"), "meter", metres)[0]), _UP_AXES.get(axis, up)


class _Scene:
    def __init__(self, file: ModelFile, root: Element) -> None:
        self._file, self._root = file, root
        self._library = Library(root)
        self._geometry, self._materials = Geometry(file, self._library), Materials(file, self._library)
        self._parts: dict[Element, tuple[Part, ...]] = {}

    def nodes(self) -> list[ModelNode]:
        chosen = self._root.find("scene/instance_visual_scene")
        scene = None if chosen is None else self._library.get(chosen.get("url", ""), "visual_scene")
        if scene is None:
            scene = self._root.find("library_visual_scenes/visual_scene")
        if scene is None:  # a library of meshes
            bodies = self._root.iterfind("library_geometries/geometry")
            return [ModelNode(_name(body), parts=self._read_parts(body, body)) for body in bodies]
        nodes, skinned = [], []
        order = depth_first(self._children(scene), self._children)
        for element, parent in order:
            parts: tuple[Part, ...] = ()
            for use in element.findall("instance_geometry") + element.findall("instance_controller"):
                body, skin = self._body(use)
                if use not in self._parts:
                    self._parts[use] = self._read_parts(body, use)
                if skin is None:
                    parts += self._parts[use]
                else:  # a skin follows its joints, wherever its own node is
                    skinned.append((use, skin, _name(body)))
            nodes.append(node_from_matrix(_transform(element), _name(element), parent, parts))
        if skinned:
            worlds = dict(zip((element for element, _ in order), world_matrices(nodes), strict=True))
            for use, skin, name in skinned:
                matrix = skin_matrix(self._file, self._library, use, skin, worlds)
                nodes.append(node_from_matrix(matrix, name, -1, self._parts[use]))
        return nodes

    def _children(self, node: Element) -> list[Element]:
        return [
            child if child.tag == "node" else self._library.follow(child, "url", "node", "visual_scene")
            for child in node
            if child.tag in ("node", "instance_node")
        ]

    def _body(self, use: Element) -> tuple[Element, Element | None]:
        """The <geometry> behind any controllers, and the <skin> if there is one among those."""
        kinds = ("geometry", "controller")
        body = self._library.follow(use, "url", *(kinds if use.tag == "instance_geometry" else kinds[::-1]))
        skin, passed = None, set()
        while body.tag == "controller":
            step = next((child for child in body if child.tag in ("skin", "morph")), None)
            if step is None or body in passed:
                raise fault_at(body, "<controller> leads to no geometry.")
            passed.add(body)
            if step.tag == "skin":
                skin = step
            elif text_numbers(step.find("source/float_array")).any():
                self._file.warn(
                    "COLLADA morph targets are not supported, so the base mesh is drawn.", line=line_of(step)
                )
            body = self._library.follow(step, "source", *kinds)
        return body, skin

    def _read_parts(self, body: Element, use: Element) -> tuple[Part, ...]:
        owner = body.find("mesh")
        if owner is None:
            message = f"the geometry '{_name(body)}' is left out because it is not a mesh."
            self._file.warn(message, "not a mesh", _name(body), line_of(body))
            return ()
        bindings = {binding.get("symbol"): binding for binding in use.iter("instance_material")}
        parts = []
        for primitive in (child for child in owner if child.tag in PRIMITIVES):
            binding = bindings.get(primitive.get("material"))
            if binding is None and len(bindings) == 1 and "material" in primitive.attrib:
                (binding,) = bindings.values()
            material, texcoord = self._shading(binding, primitive.get("material", ""))
            inputs = () if binding is None else binding.iterfind("bind_vertex_input")
            uv_set = next((entry.get("input_set") for entry in inputs if entry.get("semantic") == texcoord), None)
            if mesh := self._geometry.mesh(owner, primitive, uv_set):
                parts.append(Part(mesh, material))
        return _single_sided_if_doubled(parts)

    def _shading(self, binding: Element | None, symbol: str) -> Shading:
        with self._file.optional("material", symbol):
            if binding is not None:
                return self._materials.get(self._library.follow(binding, "target", "material"))
            if (material := self._library.get(symbol, "material")) is not None:
                return self._materials.get(material)
        return Shading()


def _single_sided_if_doubled(parts: list[Part]) -> tuple[Part, ...]:
    """SketchUp writes a face twice, back to back, with a material for each side. Each must show only its front."""
    for k, (one, other) in enumerate(pairwise([part.mesh for part in parts])):
        if one.corners == 3 and one.indices.shape == other.indices.shape and np.array_equal(one.box, other.box):
            front, back = _orientation(one), _orientation(other)
            if np.abs(front + back).max() < 1e-4 * np.abs(front).max():
                parts[k : k + 2] = [
                    Part(part.mesh, part.material and replace(part.material, double_sided=False))
                    for part in parts[k : k + 2]
                ]
    return tuple(parts)


def _orientation(mesh: Mesh) -> Array:
    """Moments of the triangles' areas about a corner of the box, which change sign when the mesh is turned over."""
    a, b, c = np.moveaxis(mesh.vertices[mesh.indices] - mesh.box[0], 1, 0)
    return cross(b - a, c - a).T @ (a + b + c)


def _name(element: Element) -> str:
    return element.get("name") or element.get("id") or "node"


def _transform(node: Element) -> Array:
    matrix = np.eye(4)
    for step in node:
        if step.tag in _TRANSFORM_SIZES:
            matrix = matrix @ _step(step.tag, finite_numbers(step, _TRANSFORM_SIZES[step.tag]))
    return matrix


def _step(kind: str, values: Array) -> Array:
    if kind == "matrix":
        return values.reshape(4, 4)
    if kind == "translate":
        return affine(translation=values)
    if kind == "scale":
        return affine(np.diag(values))
    if kind == "rotate":
        return affine(quaternion_matrix(axis_angle_quaternion(values[:3], values[3])))
    if kind == "lookat":
        eye, target, up = values.reshape(3, 3)
        return affine(facing(eye - target, up, up), eye)
    # A skew slides points along its second vector, so far that its first vector turns by the angle.
    turned, along = unit(values[1:].reshape(2, 3))
    across = unit(turned - (turned @ along) * along)
    lean = np.arctan2(turned @ along, turned @ across)
    return affine(np.eye(3) + (np.tan(lean + np.radians(values[0])) - np.tan(lean)) * np.outer(along, across))
