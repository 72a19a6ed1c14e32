"""Places an imported model under a node: its tree, its fit, its materials, its clip and its joints."""

from collections import defaultdict
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from scenegraph import limits
from scenegraph.arrays import Array
from scenegraph.assets.model import Model, ModelNode
from scenegraph.document.models import ORIGINS, ModelSpec
from scenegraph.expansion.context import Context, Copies
from scenegraph.expansion.lights_cameras import set_imported_camera, set_imported_light
from scenegraph.expansion.models.materials import adjust_materials
from scenegraph.expansion.models.motion import move_joints, play_clip
from scenegraph.expansion.models.values import set_values
from scenegraph.expansion.siblings import Siblings, plain_name
from scenegraph.expansion.size import check_room
from scenegraph.expressions.compiler import Compiler
from scenegraph.expressions.randomness import hash_text
from scenegraph.geometry.transforms import affine, turn_up
from scenegraph.graph.contents import Rig, Shape
from scenegraph.graph.tree import FROM_MODEL, Tree, child_keys
from scenegraph.importers.hierarchy import bounding_box, rest_pose
from scenegraph.problems import Fault

_REST_BOXES: WeakKeyDictionary[Model, Array] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class ModelUse:
    """`keys` has a row for each of the model's nodes, and a column for each copy (`model_copy`)."""

    model: Model
    keys: Array


def attach_model(context: Context, copies: Copies, model: Model, siblings: Siblings) -> None:
    tree, count = context.tree, len(copies.rows)
    check_room(tree, count * sum(1 + (0 if n.instances is None else len(n.instances)) for n in model.nodes))
    rows = np.zeros((len(model.nodes), count), np.intp)
    names: dict[int, Siblings] = defaultdict(Siblings, {-1: siblings})
    for k, node in enumerate(model.nodes):
        parents = copies.rows if node.parent < 0 else rows[node.parent]
        if tree["level"][parents[0]] >= limits.NODE_LEVELS:
            raise Fault(f"the model is nested too deeply: the limit is {limits.NODE_LEVELS} levels of nodes.")
        name = names[node.parent].numbered(plain_name(node.name))
        rows[k] = tree.attach(parents, name, None, child_keys(tree["key"][parents], hash_text(name), None), FROM_MODEL)
        _rest(tree, rows[k], node)
        if not node.visible:
            tree.write("visible", rows[k], np.zeros(1))
        if node.camera is not None:
            set_imported_camera(tree, rows[k], node.camera)
        if node.light is not None:
            set_imported_light(tree, rows[k], node.light)
    keys = tree["key"][rows]
    for k, node in enumerate(model.nodes):
        if node.parts:
            _attach_parts(tree, copies.rows, rows[k], node, keys, names[k])
    tree.put("model", copies.rows, ModelUse(model, keys))
    tree.write("model_copy", copies.rows, np.arange(count))


def _rest(tree: Tree, rows: Array, node: ModelNode) -> None:
    for column, value in (("translate", node.translation), ("rotation", node.rotation), ("scale", node.scale)):
        tree.write(column, rows, np.array([value], float))
    if node.morph_weights is not None:
        tree.write(f"morph.{len(node.morph_weights)}", rows, np.array([node.morph_weights], float))


def _attach_parts(tree: Tree, holders: Array, rows: Array, node: ModelNode, keys: Array, siblings: Siblings) -> None:
    slots = np.arange(len(rows))
    morph_column = None if node.morph_weights is None else f"morph.{len(node.morph_weights)}"
    if node.instances is not None:
        count, name = len(node.instances), siblings.numbered("instance")
        parents, numbers, slots = rows.repeat(count), np.tile(np.arange(count), len(rows)), slots.repeat(count)
        rows = tree.attach(
            parents, name, numbers, child_keys(tree["key"][parents], hash_text(name), numbers), FROM_MODEL
        )
        tree.write("rotation", rows, node.instances[numbers, :3, :3].astype(float))
        tree.write("translate", rows, node.instances[numbers, :3, 3].astype(float))
        if morph_column is not None:
            tree.write(morph_column, rows, np.array([node.morph_weights], float))
    rig = None if node.skin is None else Rig(node.skin, keys[node.skin.joints].T)
    tree.put("shape", rows, Shape(node.parts, rig, morph_column))
    tree.write("shape_level", rows, tree["level"][holders[slots]])
    if rig is not None:
        tree.write("model_slot", rows, slots)


def pose_model(context: Context, copies: Copies, spec: ModelSpec, again: bool = False) -> None:
    """Applies the keys of `spec` to a model that is attached. `again` first undoes the earlier ones."""
    tree = context.tree
    use: ModelUse = tree["model"][copies.rows[0]]
    model, keys = use.model, use.keys[:, tree["model_copy"][copies.rows]]
    rows = tree.rows_of(keys.ravel()).reshape(keys.shape)
    if again:
        moved = {channel.node for clip in model.clips for channel in clip.channels}
        for k, node in enumerate(model.nodes):
            if k in moved or node.joints:
                _rest(tree, rows[k][rows[k] > 0], node)
        tree.mark("edited", rows[rows > 0], 1)
    with context.reporting(spec.place("fit")):
        _set_frame(context, copies, spec, model, rows)
    if spec.values is not None or again:
        with context.reporting(spec.place("values")):
            set_values(context, copies, spec, model, rows, _turn(context, copies, spec, model))
    with context.reporting(spec.place("adjust")):
        adjust_materials(context, copies, spec.adjust, model)
    if spec.animation is not None:
        with context.reporting(spec.place("animation")):
            play_clip(context, copies, spec.animation, model, rows)
    with context.reporting(spec.place("joints")):
        move_joints(context, copies, spec, model, rows)


def _turn(context: Context, copies: Copies, spec: ModelSpec, model: Model) -> Array:
    up = Compiler(copies.scope, "model.up", spec.place("up")).word(spec.up, "xyz") if spec.up else model.up
    return turn_up(up or context.tree.up, context.tree.up)


def _set_frame(context: Context, copies: Copies, spec: ModelSpec, model: Model, rows: Array) -> None:
    """`fit`, `origin` and `up` make a matrix between the node and the model's roots, with no node of its own."""
    tree, turn = context.tree, _turn(context, copies, spec, model)
    frames = affine(turn)[None]
    origin = "file" if spec.fit is None else "center"
    if spec.origin:
        origin = Compiler(copies.scope, "model.origin", spec.place("origin")).word(spec.origin, ORIGINS)
    if spec.fit is not None or origin != "file":
        if model not in _REST_BOXES:
            _REST_BOXES[model] = bounding_box(rest_pose(model))
        low, high = np.sort(_REST_BOXES[model] @ turn.T, axis=0)
        anchor = np.zeros(3) if origin == "file" else (low + high) / 2
        if origin == "bottom":
            anchor["xyz".index(tree.up)] = low["xyz".index(tree.up)]
        scales = np.ones(1)
        if spec.fit is not None:
            scales = context.term(spec, "fit", copies.scope, "model.").value / ((high - low).max() or 1)
        frames = affine(scales[:, None, None] * turn, -scales[:, None] * anchor)
    framed = int(not (frames == np.eye(4)).all())
    for roots in rows[[node.parent < 0 for node in model.nodes]]:
        present = roots > 0
        tree.mark("framed", roots[present], framed)
        if framed:
            tree.write("frame", roots[present], frames if len(frames) == 1 else frames[present])
