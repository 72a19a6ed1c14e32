"""glTF primitives as parts, with their skin weights and morph targets."""

import json
from typing import Any

import numpy as np

from scenegraph.arrays import Array
from scenegraph.assets.colors import linear_to_srgb
from scenegraph.assets.model import Deformation, Part
from scenegraph.geometry.mesh import Mesh, check_indices
from scenegraph.importers.finite import finite_elements
from scenegraph.importers.gltf.accessors import component_type, normalized, read_accessor
from scenegraph.importers.gltf.compression import decode_draco
from scenegraph.importers.gltf.document import Document, Json, extension
from scenegraph.importers.gltf.materials import Materials
from scenegraph.importers.gltf.variants import chosen_variant, material_index
from scenegraph.importers.topology import fan_triangles, polyline_segments, strip_triangles
from scenegraph.problems import Fault

_POINTS, _LINES, _LINE_LOOP, _LINE_STRIP, _TRIANGLES, _TRIANGLE_STRIP, _TRIANGLE_FAN = range(7)
_WIDTHS = {
    "POSITION": (3,),
    "NORMAL": (3,),
    "TANGENT": (4,),
    "TEXCOORD": (2,),
    "COLOR": (3, 4),
    "JOINTS": (4,),
    "WEIGHTS": (4,),
}


class Meshes:
    """Reads each mesh once. Primitives that differ only in material share their geometry too."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._materials = Materials(document)
        self._variant = chosen_variant(document)
        self._parts: dict[int, tuple[Part, ...]] = {}
        self._geometry: dict[str, tuple[Mesh, Deformation | None] | None] = {}

    def parts(self, index: Any) -> tuple[Part, ...]:
        mesh = self._document.entry("meshes", index)
        if index not in self._parts:
            parts = (self._part(primitive, target_count(mesh)) for primitive in mesh.get("primitives", []))
            self._parts[index] = tuple(filter(None, parts))
        return self._parts[index]

    def _part(self, primitive: Json, targets: int) -> Part | None:
        index = material_index(primitive, self._variant)
        material, uv_sets = (None, (0, 1)) if index is None else self._materials.get(index)
        key = json.dumps([{**primitive, "material": None}, uv_sets, targets], sort_keys=True)
        if key not in self._geometry:
            self._geometry[key] = _geometry(self._document, primitive, uv_sets, targets)
        geometry = self._geometry[key]
        return Part(geometry[0], material, geometry[1]) if geometry else None


def target_count(mesh: Json) -> int:
    return max((len(primitive.get("targets") or ()) for primitive in mesh.get("primitives", [])), default=0)


def _geometry(
    document: Document, primitive: Json, uv_sets: tuple[int, int], targets: int
) -> tuple[Mesh, Deformation | None] | None:
    if "POSITION" not in primitive.get("attributes", {}):
        return None
    attributes, elements = _arrays(document, primitive)
    count = len(attributes["POSITION"])
    check_indices(elements, count)
    finite = finite_elements(document.file, attributes["POSITION"], elements.ravel(), elements.shape[1])
    if finite is not None:
        elements = elements[finite]
    if len(elements) == 0:
        return None
    document.file.reserve(len(elements))
    # Some exporters give every primitive the vertices of the whole model.
    used: Array | slice = slice(None)
    if elements.size < count or finite is not None:
        used, renumbered = np.unique(elements.ravel(), return_inverse=True)
        elements = renumbered.reshape(elements.shape)
        attributes = {name: values[used] for name, values in attributes.items()}
    colors = attributes.get("COLOR_0")
    if colors is not None:
        colors = np.clip(normalized(colors), 0, 1)
        colors[:, :3] = linear_to_srgb(colors[:, :3])
    normals = attributes.get("NORMAL")
    if normals is not None and not normals.any():
        normals = None
    mesh = Mesh.of(
        attributes["POSITION"],
        elements,
        normals=normals,
        colors=colors,
        uvs=attributes.get(f"TEXCOORD_{uv_sets[0]}"),
        second_uvs=attributes.get(f"TEXCOORD_{uv_sets[1]}"),
        tangents=None if normals is None else attributes.get("TANGENT"),
    )

    def offsets(name: str) -> Array:
        document.file.reserve(targets * len(mesh.positions))
        stacked = np.zeros((targets, len(mesh.positions), 3), np.float32)
        for row, target in zip(stacked, primitive["targets"], strict=False):
            if name in target:
                row[:] = _one_each(read_accessor(document, target[name], 3), count, f"a morph target's {name}")[used]
        return np.nan_to_num(stacked, copy=False, posinf=0, neginf=0)

    morphed = {name for target in primitive.get("targets") or () for name in target}
    if others := sorted(morphed - {"POSITION", "NORMAL", "TANGENT"}):
        message = f"morph targets move only positions, normals and tangents, so those for {others[0]} are left out."
        document.file.warn(message, "morphed attribute", others[0])
    joints, weights = _influences(attributes)
    if joints is None and not morphed:
        return mesh, None
    normal_offsets = offsets("NORMAL") if "NORMAL" in morphed and normals is not None else None
    tangent_offsets = offsets("TANGENT") if "TANGENT" in morphed and mesh.tangents is not None else None
    return mesh, Deformation(joints, weights, offsets("POSITION") if morphed else None, normal_offsets, tangent_offsets)


def _arrays(document: Document, primitive: Json) -> tuple[dict[str, Array], Array]:
    """The attributes by name, and the indices in rows of one, two or three."""
    mode = primitive.get("mode", _TRIANGLES)
    unpacked: dict[str, Array] = {}
    corners = None
    if draco := extension(primitive, "KHR_draco_mesh_compression"):
        unpacked, corners = decode_draco(document.view(draco.get("bufferView")), draco.get("attributes", {}))
        mode = _TRIANGLES if mode == _TRIANGLE_STRIP else mode  # Draco gives whole triangles either way
    elif "indices" in primitive:
        corners = read_accessor(document, primitive["indices"], 1)[:, 0]
        if corners.dtype.kind == "f":
            raise Fault(f"accessor {primitive['indices']} holds indices that are not whole numbers.")
    attributes = {}
    for name, index in primitive["attributes"].items():
        if (widths := _WIDTHS.get(name.split("_")[0])) is None:
            continue
        if name not in unpacked:
            attributes[name] = read_accessor(document, index, *widths)
        elif unpacked[name].shape[1] not in widths:
            raise Fault(f"the attribute {name} of its Draco data has the wrong type.")
        else:
            accessor, values = document.entry("accessors", index), unpacked[name]
            if values.dtype.kind != "f":  # DracoPy widens 16 bits to 32, which would change what a fraction means
                values = values.astype(component_type(accessor))
            attributes[name] = normalized(values) if accessor.get("normalized") else values
    count = len(attributes["POSITION"])
    for name, values in attributes.items():
        _one_each(values, count, name)
    return attributes, _elements(np.arange(count) if corners is None else corners, mode)


def _one_each(values: Array, count: int, name: str) -> Array:
    if len(values) != count:
        raise Fault(f"{name} has {len(values):,} values for {count:,} vertices.")
    return values


def _elements(corners: Array, mode: int) -> Array:
    if width := {_POINTS: 1, _LINES: 2, _TRIANGLES: 3}.get(mode):
        return corners[: len(corners) // width * width].reshape(-1, width)
    if mode == _LINE_LOOP:
        corners = np.r_[corners, corners[:1]]
    joiners = {
        _LINE_LOOP: polyline_segments,
        _LINE_STRIP: polyline_segments,
        _TRIANGLE_STRIP: strip_triangles,
        _TRIANGLE_FAN: fan_triangles,
    }
    if mode not in joiners:
        raise Fault(f"{mode} is not a primitive mode of glTF.")
    return corners[joiners[mode](np.array([len(corners)]))]


def _influences(attributes: dict[str, Array]) -> tuple[Array | None, Array | None]:
    sets = [k for k in range(len(attributes)) if f"JOINTS_{k}" in attributes and f"WEIGHTS_{k}" in attributes]
    if not sets:
        return None, None
    joints = np.hstack([attributes[f"JOINTS_{k}"] for k in sets]).astype(np.intp)
    weights = np.hstack([normalized(attributes[f"WEIGHTS_{k}"]) for k in sets])
    weights = np.maximum(np.nan_to_num(weights, posinf=0), 0)
    joints[weights == 0] = 0  # exporters leave any number in a slot that is not used
    weights[~weights.any(1), 0] = 1
    return joints, weights / weights.sum(1, keepdims=True)
