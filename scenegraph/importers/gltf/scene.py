"""The node tree of a glTF file, with its cameras, lights, skins and instances."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from scenegraph import limits
from scenegraph.arrays import Array
from scenegraph.assets.model import Clip, Model, ModelCamera, ModelLight, ModelNode, Skin
from scenegraph.geometry.transforms import affine, quaternion_matrix
from scenegraph.importers.colors import encoded_color
from scenegraph.importers.gltf.accessors import read_finite
from scenegraph.importers.gltf.animation import read_clips
from scenegraph.importers.gltf.document import Document, Json, extension, number, vector
from scenegraph.importers.gltf.meshes import Meshes, target_count
from scenegraph.importers.hierarchy import depth_first, node_from_matrix
from scenegraph.importers.model_file import ModelFile
from scenegraph.problems import Fault


def read(file: ModelFile) -> Model:
    return read_document(Document(file))


def read_document(document: Document) -> Model:
    if not document.root.get("nodes"):  # a library of meshes
        document.root["nodes"] = [{"mesh": index} for index in range(len(document.root.get("meshes", [])))]
    shown, skeletons = _order(document)
    meshes = Meshes(document)
    nodes = [_node(document, index, parent) for index, parent in shown + skeletons]
    position_of = {index: position for position, (index, _) in reversed(list(enumerate(shown + skeletons)))}
    skins: dict[int, Skin] = {}
    for node, (index, _) in zip(nodes, shown, strict=False):
        entry = document.entry("nodes", index)
        _attach_components(node, document, entry, meshes)
        bound = [part.deformation.joints for part in node.parts if part.deformation]
        if "skin" in entry and (bound_joints := [joints for joints in bound if joints is not None]):
            if entry["skin"] not in skins:
                skins[entry["skin"]] = _skin(document, document.entry("skins", entry["skin"]), position_of)
            node.skin = skins[entry["skin"]]
            if any(joints.min() < 0 or joints.max() >= len(node.skin.joints) for joints in bound_joints):
                raise Fault(f"a vertex of '{node.name}' is bound to a joint that its skin does not have.")
    clips = read_clips(document, nodes, position_of)
    _detach_skins(nodes, clips)
    return Model(nodes, "y", clips)


def _detach_skins(nodes: list[ModelNode], clips: list[Clip]) -> None:
    """A skin follows its joints alone, so posing undoes the transform of the mesh's own node.

    A scale that collapses or mirrors the mesh cannot be undone. Such a mesh moves to a new node beside its skeleton.
    """
    scales = [channel for clip in clips for channel in clip.channels if channel.target == "scale"]
    animated = {channel.node for channel in scales if channel.values.min() <= 0}

    def lineage(position: int) -> list[int]:
        chain = [position]
        while chain[-1] >= 0:
            chain.append(nodes[chain[-1]].parent)
        return chain

    for position, node in enumerate(list(nodes)):
        if node.skin is None:
            continue
        chain = lineage(position)
        harmful = {k for k in chain[:-1] if k in animated or nodes[k].scale.min() <= 0}
        if not harmful:
            continue
        shared = set(chain).intersection(*map(lineage, node.skin.joints.tolist()))
        if harmful - shared:
            visible = all(nodes[k].visible for k in chain if k not in shared)
            rest = ModelNode(node.name, max(shared), parts=node.parts, skin=node.skin, visible=visible)
            nodes.append(replace(rest, morph_weights=node.morph_weights))
            node.parts, node.skin = (), None
            for k, clip in enumerate(clips):
                weights = (each for each in clip.channels if (each.node, each.target) == (position, "morph_weights"))
                clips[k] = Clip(clip.name, (*clip.channels, *(replace(each, node=len(nodes) - 1) for each in weights)))


def _order(document: Document) -> tuple[list[tuple[int, int]], list[tuple[int, int]]]:
    """The nodes of the scene with their parents' positions, then those of skeletons that the scene forgot to list."""

    def children(index: int) -> list[int]:
        return document.entry("nodes", index).get("children") or []

    every = range(len(document.root["nodes"]))
    inner = {child for index in every for child in children(index)}
    tops = [index for index in every if index not in inner]
    scene = document.entry("scenes", document.root.get("scene", 0)) if document.root.get("scenes") else {}
    listed = list(dict.fromkeys(scene.get("nodes") or tops or every))
    # Some exporters list every node in the scene, the children too.
    descendants = {index for index, parent in depth_first(listed, children) if parent >= 0}
    roots = [index for index in listed if index not in descendants]
    shown = depth_first(roots, children)
    skins = {entry["skin"] for index, _ in shown if "skin" in (entry := document.entry("nodes", index))}
    strays = (
        {joint for skin in skins for joint in document.entry("skins", skin).get("joints", [])}
        - descendants
        - set(roots)
    )
    if not strays:
        return shown, []
    roots += [top for top in tops if any(index in strays for index, _ in depth_first([top], children))]
    return shown, depth_first(roots, children)[len(shown) :]


def _node(document: Document, index: int, parent: int) -> ModelNode:
    entry = document.entry("nodes", index)
    name = entry.get("name")
    if not name and "mesh" in entry:
        name = document.entry("meshes", entry["mesh"]).get("name") or "mesh"
    if not name:
        name = "camera" if "camera" in entry else "light" if extension(entry, "KHR_lights_punctual") else "node"
    if "matrix" in entry:
        matrix = vector(entry, "matrix", *np.eye(4).ravel()).reshape(4, 4).T
        if not np.array_equal(matrix, np.eye(4)):
            return node_from_matrix(matrix, str(name), parent)
    rotation = quaternion_matrix(vector(entry, "rotation", 0, 0, 0, 1)) if "rotation" in entry else np.eye(3)
    return ModelNode(
        str(name), parent, vector(entry, "translation", 0, 0, 0), rotation, vector(entry, "scale", 1, 1, 1)
    )


def _attach_components(node: ModelNode, document: Document, entry: Json, meshes: Meshes) -> None:
    node.visible = extension(entry, "KHR_node_visibility").get("visible") is not False
    if "mesh" in entry:
        mesh = document.entry("meshes", entry["mesh"])
        node.parts = meshes.parts(entry["mesh"])
        if count := target_count(mesh):
            weights = entry.get("weights") or mesh.get("weights") or []
            node.morph_weights = vector({"weights": [*weights, *[0] * count][:count]}, "weights", *[0] * count)
        if attributes := extension(entry, "EXT_mesh_gpu_instancing").get("attributes"):
            node.instances = _instances(document, attributes)
            if node.instances is not None and len(node.instances) == 0:
                node.parts, node.instances = (), None
    if "camera" in entry:
        with document.file.optional("camera", node.name):
            node.camera = _camera(document.entry("cameras", entry["camera"]))
    if light := extension(entry, "KHR_lights_punctual"):
        with document.file.optional("light", node.name):
            node.light = _light(
                document.entry("lights", light.get("light"), extension(document.root, "KHR_lights_punctual"))
            )


def _instances(document: Document, attributes: Json) -> Array | None:
    widths = {"TRANSLATION": 3, "ROTATION": 4, "SCALE": 3}
    given = {name: read_finite(document, attributes[name], widths[name]) for name in widths if name in attributes}
    counts = {len(values) for values in given.values()}
    if not counts:
        return None
    if len(counts) > 1:
        raise Fault("the attributes of its instances differ in length.")
    if max(counts) > limits.NODES:
        raise Fault(f"a node has more than {limits.NODES:,} instances.")
    rotations = quaternion_matrix(given.get("ROTATION", np.array([[0, 0, 0, 1]])))
    return affine(rotations * given.get("SCALE", np.ones((1, 3)))[:, None], given.get("TRANSLATION", np.zeros(3)))


def _skin(document: Document, entry: Json, position_of: Mapping[int, int]) -> Skin:
    if not entry.get("joints"):
        raise Fault("a skin has no joints.")
    if any(joint not in position_of for joint in entry["joints"]):
        raise Fault("a joint of a skin is not one of its nodes.")
    joints = np.array([position_of[joint] for joint in entry["joints"]], np.intp)
    if "inverseBindMatrices" not in entry:
        return Skin(joints, np.tile(np.eye(4), (len(joints), 1, 1)))
    binds = read_finite(document, entry["inverseBindMatrices"], 16).reshape(-1, 4, 4).swapaxes(1, 2)
    if len(binds) < len(joints):
        raise Fault(f"a skin has {len(binds)} inverse bind matrices for {len(joints)} joints.")
    return Skin(joints, binds[: len(joints)])


def _camera(entry: Json) -> ModelCamera:
    lens = entry.get("orthographic" if entry.get("type") == "orthographic" else "perspective", {})
    near, far = number(lens, "znear", 0), number(lens, "zfar", 0)
    planes = near if near > 0 else None, far if far > max(near, 0) else None
    if entry.get("type") == "orthographic" and (height := 2 * abs(number(lens, "ymag", 0))):
        return ModelCamera(None, height, *planes, 2 * abs(number(lens, "xmag", 0)) / height or None)
    if 0 < (fov := math.degrees(number(lens, "yfov", 0))) < 180:
        return ModelCamera(fov, None, *planes, max(number(lens, "aspectRatio", 0), 0) or None)
    raise Fault("it has no usable field of view.")


def _light(entry: Json) -> ModelLight:
    if entry.get("type") not in ("directional", "point", "spot"):
        raise Fault(f"{entry.get('type')} is not a light type of glTF.")
    cone, reach = entry.get("spot") or {}, number(entry, "range", 0)
    outer = min(max(math.degrees(number(cone, "outerConeAngle", math.pi / 4)), 0), 90)
    return ModelLight(
        entry["type"],
        encoded_color(vector(entry, "color", 1, 1, 1)),
        max(number(entry, "intensity", 1), 0) / math.pi,  # the renderer's BRDF is π times that of glTF
        reach if reach > 0 and entry["type"] != "directional" else None,
        outer,
        min(max(math.degrees(number(cone, "innerConeAngle", 0)), 0), outer),
    )
