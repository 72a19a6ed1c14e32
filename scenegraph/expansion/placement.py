"""Compiles a node's transform keys, and finds what each `look_at` means."""

from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from scenegraph.arrays import Array
from scenegraph.document.nodes import NodeSpec, Step
from scenegraph.document.written import text_at
from scenegraph.expansion.context import Context, Copies, by_text
from scenegraph.expressions.compiler import Compiler
from scenegraph.expressions.kinds import ROTATION, VECTOR
from scenegraph.expressions.operations import make_list
from scenegraph.expressions.rotations import compile_rotation
from scenegraph.expressions.scope import Scope
from scenegraph.expressions.terms import Term, apply, constant
from scenegraph.geometry.transforms import affine
from scenegraph.graph.contents import AIM_AT_POINT, AIM_UNRESOLVED, Aim
from scenegraph.graph.references import explain, find_all, find_nearest
from scenegraph.graph.table import Field, as_slice
from scenegraph.problems import AlreadyReported, Fault

PART_KEYS = frozenset({"translate", "rotate", "scale", "look_at", "up"})
WHOLE_KEYS = frozenset({"matrix", "transform"})


@dataclass(frozen=True, eq=False)
class _NamedAim(Aim):
    """Text that is a reference if a node matches, and an expression otherwise. Rows of `scope` are `aim_slot`."""

    text: str
    scope: Scope
    note: str


def place(context: Context, copies: Copies, spec: NodeSpec) -> None:
    if spec.translate is not None:
        context.drive(copies, spec, "translate")
    if spec.scale is not None:
        context.drive(copies, spec, "scale")
    if spec.rotate is not None:
        location = spec.place("rotate")
        with context.reporting(location):
            term = compile_rotation(Compiler(copies.scope, "rotate", location), spec.rotate)
            context.tree.drive("rotation", copies.rows, term, Field("rotate", ROTATION, location, context.note))
    if spec.look_at is not None:
        with context.reporting(spec.place("look_at")):
            _aim(context, copies, spec)
    if spec.up is not None:
        context.drive(copies, spec, "up")
    if spec.matrix is not None or spec.transform is not None:
        key = "transform" if spec.matrix is None else "matrix"
        with context.reporting(spec.place(key)):
            _place_whole(context, copies, spec, key)


def clear_placement(context: Context, rows: Array, spec: NodeSpec) -> None:
    """Takes away what an edit's keys stand in place of."""
    tree, keys, at = context.tree, spec.written.keys(), as_slice(rows)
    whole = tree.read("whole", at) != 0
    if any(getattr(spec, key) is not None for key in WHOLE_KEYS):
        cleared, replaced = rows, PART_KEYS
    elif keys & WHOLE_KEYS:
        cleared, replaced = rows[whole], PART_KEYS
    elif whole.any():
        raise Fault("this node has a 'matrix' or 'transform'. Give a new one, or set 'matrix' to null (None) as well.")
    else:
        cleared, replaced = rows[:0], frozenset()
    tree.mark("whole", cleared, int(spec.matrix is not None or spec.transform is not None))
    aimed = tree.read("aim", at) != 0
    if spec.up is not None and spec.look_at is None and (not aimed.all() or spec.rotate is not None):
        raise Fault("'up' needs a 'look_at'.")
    for key, column in (("translate",) * 2, ("rotate", "rotation"), ("scale",) * 2, ("up",) * 2):
        if key in keys and getattr(spec, key) is None:
            tree.reset(column, rows)
        elif key in replaced and len(cleared):
            tree.reset(column, cleared)
    if spec.look_at is not None:
        tree.reset("rotation", rows)
    elif aimed.any():
        unaimed = rows if spec.rotate is not None or "look_at" in keys else cleared
        tree.mark("aim", unaimed, 0)
        tree.reset_under("aim_", unaimed)
    tree.mark("edited", at, 1)


def _place_whole(context: Context, copies: Copies, spec: NodeSpec, key: str) -> None:
    if spec.transform is None:
        matrix = context.term(spec, "matrix", copies.scope)
    else:
        steps = [_step(context, step, copies.scope, f"transform[{k}].") for k, step in enumerate(spec.transform)]
        matrix = reduce(lambda done, step: apply(np.matmul, step, done), steps, constant(np.eye(4)))
    for column, part, kind in (("rotation", _linear_part, ROTATION), ("translate", _translation_part, VECTOR)):
        context.tree.drive(column, copies.rows, apply(part, matrix), Field(key, kind, spec.place(key), context.note))
    context.tree.mark("whole", copies.rows, 1)


def _step(context: Context, step: Step, scope: Scope, prefix: str) -> Term:
    if step.translate is not None:
        return apply(_moving, context.term(step, "translate", scope, prefix))
    if step.scale is not None:
        return apply(_scaling, context.term(step, "scale", scope, prefix))
    if step.rotate is not None:
        return apply(affine, compile_rotation(Compiler(scope, f"{prefix}rotate", step.place("rotate")), step.rotate))
    if step.shear is not None:
        gains = [
            constant(1) if a == b else context.term(step.shear, a + b, scope, prefix) for a in "xyz" for b in "xyz"
        ]
        return apply(_shearing, apply(make_list, *gains))
    if step.matrix is None:
        raise AlreadyReported  # validation has reported the empty step
    return context.term(step, "matrix", scope, prefix)


def _moving(offsets: Array) -> Array:
    return affine(translation=offsets)


def _scaling(factors: Array) -> Array:
    return affine(factors[:, None] * np.eye(3))


def _shearing(entries: Array) -> Array:
    return affine(entries.reshape(-1, 3, 3))


def _linear_part(matrices: Array) -> Array:
    return matrices[:, :3, :3]


def _translation_part(matrices: Array) -> Array:
    return matrices[:, :3, 3]


def _aim(context: Context, copies: Copies, spec: NodeSpec) -> None:
    tree, location = context.tree, spec.place("look_at")
    if not isinstance(spec.look_at, str | int | float):
        tree.put("aim_source", copies.rows, Aim(location))
        _aim_at_point(context, copies, spec.look_at, Aim(location))
        return
    written = spec.look_at if isinstance(spec.look_at, str) else str(spec.look_at).lower()
    for group, filled in by_text(copies, {"look_at": written}):
        tree.put("aim_source", group.rows, _NamedAim(location, filled["look_at"], group.scope, context.note))
        tree.write("aim_slot", group.rows, np.arange(len(group.rows)))
        tree.mark("aim", group.rows, AIM_UNRESOLVED)
        context.unresolved_aims = True


def _aim_at_point(context: Context, copies: Copies, written: Any, aim: Aim) -> None:
    term = Compiler(copies.scope, "look_at", aim.location).typed(written, VECTOR)
    context.tree.drive("aim_point", copies.rows, term, Field("look_at", VECTOR, aim.location, context.note))
    context.tree.mark("aim", copies.rows, AIM_AT_POINT)


def forget_removed_targets(context: Context) -> None:
    tree = context.tree
    rows = tree.rows_with("aim")
    targets = tree.read("aim", rows)
    lost = rows[(targets > 0) & (tree["level"][np.maximum(targets, 0)] == 0)]
    tree.mark("aim", lost, AIM_UNRESOLVED)
    context.unresolved_aims |= len(lost) > 0


def resolve_aims(context: Context, final: bool) -> None:
    """Unless `final`, what does not resolve yet is left for the nodes that overrides add or remove."""
    if not context.unresolved_aims:
        return
    tree = context.tree
    waiting = np.flatnonzero(tree["aim"] == AIM_UNRESOLVED)
    context.unresolved_aims = False
    for aim, index in tree.grouped("aim_source", waiting):
        rows = waiting[index]
        if not final:
            try:
                tree.write("aim", rows, find_nearest(tree, aim.text, rows))
            except Fault:
                context.unresolved_aims = True
        elif not context.incomplete:
            context.note = aim.note
            with context.reporting(aim.location):
                if len(find_all(tree, aim.text)):
                    tree.write("aim", rows, find_nearest(tree, aim.text, rows))
                else:
                    _aim_by_expression(context, rows, aim)
            context.note = ""


def _aim_by_expression(context: Context, rows: Array, aim: _NamedAim) -> None:
    tree = context.tree
    copies = Copies(rows, aim.scope.take(tree["aim_slot"][rows]))
    first_word = aim.text.partition("[")[0].partition("/")[0].partition(".")[0].strip()
    if aim.text.startswith("/") or (
        first_word.replace("-", "_").isidentifier() and not _has_variable(first_word, aim.scope)
    ):
        raise Fault(explain(tree, aim.text, rows[:0]))
    _aim_at_point(context, copies, text_at(aim.text, aim.location), aim)


def _has_variable(word: str, scope: Scope) -> bool:
    return word.partition("-")[0] in scope


def aims_still_resolve(context: Context) -> bool:
    """Whether each reference, if read now, would find the node that it found when it was written."""
    tree = context.tree
    rows = np.flatnonzero(tree.read("aim", slice(tree.count)) > 0)
    try:
        return all(
            (find_nearest(tree, aim.text, rows[index]) == tree["aim"][rows[index]]).all()
            for aim, index in tree.grouped("aim_source", rows)
        )
    except Fault:
        return False
