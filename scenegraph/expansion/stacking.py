"""Configures many written-out nodes in a few array operations, as if they were copies of one node.

Only constants are stacked. Any other key, and any group that holds a fault, is left to `configure`.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from typing import Any

import numpy as np

from scenegraph.arrays import Array
from scenegraph.assets.colors import parse_color
from scenegraph.document.fields import Value
from scenegraph.document.materials import MaterialSpec
from scenegraph.document.meshes import PRIMITIVES, SHAPES, Axes, Disk
from scenegraph.document.nodes import NodeSpec, Step
from scenegraph.document.written import Entries
from scenegraph.expansion.context import Context, Copies
from scenegraph.expansion.materials import set_material
from scenegraph.expansion.meshes.building import set_mesh
from scenegraph.expansion.placement import place
from scenegraph.expressions.angles import may_be_radians, warn_if_radians
from scenegraph.expressions.compiler import PLAIN_TIME, PerNode
from scenegraph.expressions.kinds import COLOR, NUMBER_TYPES
from scenegraph.expressions.rotations import AXES
from scenegraph.expressions.scope import Scope
from scenegraph.expressions.terms import Term
from scenegraph.problems import Report

_ROTATION_SIZES = {"axis": 3, "xyzw": 4, "wxyz": 4}
_FEWEST = 4  # a smaller group is quicker one by one
Form = tuple[Hashable, Any]  # what the nodes of a group share, and this node's own values


class Stack:
    """Nodes with one row each. `pending` holds the keys that are still to be applied to each."""

    def __init__(self, context: Context, rows: Array, specs: Sequence[NodeSpec], scopes: Sequence[Scope]) -> None:
        self.context, self.rows, self.specs, self.scopes = context, rows, specs, scopes
        self.pending = [set(spec.model_fields_set) for spec in specs]

    def configure(self) -> None:
        self._apply("translate", _constant_form, self._write_column)
        self._apply("scale", _constant_form, self._write_column)
        self._apply("rotate", _rotation_form, self._write_rotations)
        for key in ("translate", "scale", "rotate"):
            self._apply(key, _keyframes_form, self._write_keyframes)
        self._apply("transform", _steps_form, self._write_steps)
        self._apply("mesh", self._mesh_form, self._write_meshes)
        self._apply("material", self._material_form, self._write_materials)
        self._apply("label", _text_form, self._write_labels)

    def _apply(self, key: str, form_of: Callable[[Any, Scope], Form | None], write: Callable[..., bool]) -> None:
        groups: dict[Hashable, list[tuple[int, Any]]] = defaultdict(list)
        for k, spec in enumerate(self.specs):
            if (value := getattr(spec, key)) is not None and (form := form_of(value, self.scopes[k])):
                groups[form[0]].append((k, form[1]))
        for shared, members in groups.items():
            index, values = zip(*members, strict=True)
            # Once there is a fault, each node goes by itself, so that each of its own is told at its line.
            if len(index) >= _FEWEST and not self.context.report and write(key, list(index), shared, values):
                for k in index:
                    self.pending[k].discard(key)

    def _copies(self, index: list[int]) -> Copies:
        rows = self.rows[index]
        return Copies(rows, self.context.scope.inner(self.context.tree["key"][rows]))

    def _write_column(self, key: str, index: list[int], _: None, values: Sequence[Array]) -> bool:
        self.context.tree.write(key, self.rows[index], np.concatenate(values))
        return True

    def _write_labels(self, key: str, index: list[int], label: str, _: object) -> bool:
        self.context.tree.put(key, self.rows[index], str(label))
        return True

    def _write_rotations(self, key: str, index: list[int], parts: tuple[str, ...], values: Sequence[Any]) -> bool:
        columns = [PerNode(np.array(column, float)) for column in zip(*values, strict=True)]
        if not self._place(key, index, dict(zip(parts, columns, strict=True)) if parts else columns[0]):
            return False
        if not parts or "angle" in parts:
            for k in np.flatnonzero(may_be_radians(columns[parts.index("angle") if parts else 0].rows)).tolist():
                spec = self.specs[index[k]]
                warn_if_radians(
                    spec.rotate["angle"] if parts else spec.rotate, "angle" if parts else key, spec.place(key)
                )
        return True

    def _write_keyframes(self, key: str, index: list[int], shared: Any, values: Sequence[Any]) -> bool:
        times, words, _ = shared
        columns = [PerNode(np.array(column, float)) for column in zip(*values, strict=True)]
        written = {"keys": dict(zip(times, columns, strict=True)), **dict(words)}
        first = self.specs[index[0]]
        if not self._place(key, index, written if key == "rotate" else Value(written, getattr(first, key).kind, None)):
            return False
        if key == "rotate":
            for k in np.flatnonzero(may_be_radians(np.array(values, float))).tolist():
                warn_if_radians(self.specs[index[k]].rotate, key, self.specs[index[k]].place(key))
        return True

    def _write_steps(self, key: str, index: list[int], names: tuple[str, ...], values: Sequence[Any]) -> bool:
        steps, turns = [], []
        for k, (name, column) in enumerate(zip(names, zip(*values, strict=True), strict=True)):
            step = self._steps_of(index[0])[k]
            if name == "rotate":
                turns.append((k, angles := np.array(column, float)))
                steps.append(step.model_copy(update={name: PerNode(angles)}))
            else:
                steps.append(_stacked(step, {name: column}))
        if not self._place(key, index, steps):
            return False
        for k, angles in turns:
            for node in np.flatnonzero(may_be_radians(angles)).tolist():
                step = self._steps_of(index[node])[k]
                warn_if_radians(step.rotate, "rotate", step.place("rotate"))
        return True

    def _steps_of(self, node: int) -> list[Step]:
        return self.specs[node].transform or []

    def _place(self, key: str, index: list[int], value: Any) -> bool:
        """Tries one key of the transform. Its faults are dropped, to be found again at each node's own line."""
        context, spec = self.context, NodeSpec.model_construct(written=self.specs[index[0]].written, **{key: value})
        report, context.report = context.report, Report()
        try:
            place(context, self._copies(index), spec)
            return not context.report
        finally:
            context.report = report

    def _mesh_form(self, mesh: Any, scope: Scope) -> Form | None:
        if isinstance(mesh, str):
            is_known = mesh in self.context.document.meshes or mesh.lower() in SHAPES.specs
            return (mesh, mesh) if is_known and "${" not in mesh else None
        if type(mesh) not in PRIMITIVES or isinstance(mesh, Disk | Axes):  # these may have a fault, or hold a switch
            return None
        values = [value for value in vars(mesh).values() if type(value) is Value]
        if any(value.term is None for value in values):
            return None
        counts: list[Any] = [value.written for value in values if value.kind.whole and np.isscalar(value.written)]
        return (mesh.noun, *counts), mesh

    def _write_meshes(self, key: str, index: list[int], _: object, meshes: Sequence[Any]) -> bool:
        mesh = meshes[0]
        if not isinstance(mesh, str):
            names = mesh.known_keys - {"type"}
            mesh = _stacked(mesh, {name: [getattr(each, name).term.value for each in meshes] for name in names})
        return self._run(key, index, lambda copies: set_mesh(self.context, copies, mesh))

    def _material_form(self, material: Any, scope: Scope) -> Form | None:
        if isinstance(material, str):
            if material in self.context.document.materials:
                return None if "${" in material else (material, None)
            color = _color_of(material, scope)
            return None if color is None else ((None, None, "color"), [color])
        names = sorted(material.model_fields_set - {"type", "extends"})
        values = [_constant_of(getattr(material, name), scope) for name in names]
        if any(value is None for value in values) or "${" in f"{material.type}{material.extends}":
            return None
        return (material.type, material.extends, *names), values

    def _write_materials(self, key: str, index: list[int], shared: Any, values: Sequence[Any]) -> bool:
        first, location = self.specs[index[0]].material, self.specs[index[0]].place(key)
        if not isinstance(shared, str):
            if isinstance(first, str):
                first = MaterialSpec.model_construct(
                    {"color"}, color=Value(first, COLOR, None), written=Entries((), location)
                )
            first = _stacked(first, dict(zip(shared[2:], zip(*values, strict=True), strict=True)))
        return self._run(key, index, lambda copies: set_material(self.context, copies, first, location))

    def _run(self, key: str, index: list[int], setter: Callable[[Copies], None]) -> bool:
        with self.context.reporting(self.specs[index[0]].place(key)):
            setter(self._copies(index))
        return not self.context.report


def _stacked(spec: Any, columns: dict[str, Sequence[Array]]) -> Any:
    """`spec`, with a row for each node under these keys; or one row where all agree."""
    changes = {}
    for name, column in columns.items():
        rows = np.concatenate(column)
        changes[name] = Value(None, getattr(spec, name).kind, Term(rows[:1] if (rows == rows[0]).all() else rows))
    return spec.model_copy(update=changes)


def _constant_form(value: Value, scope: Scope) -> Form | None:
    return None if value.term is None else (None, value.term.value)


def _text_form(text: str, scope: Scope) -> Form | None:
    return None if "${" in text else (text, None)


def _rotation_form(written: Any, scope: Scope) -> Form | None:
    if not isinstance(written, dict):
        return ((), [written]) if _is_numbers(written, 3) else None
    values = [
        AXES.get(value) if part == "axis" and isinstance(value, str) and value not in scope else value
        for part, value in written.items()
    ]
    for part, value in zip(written, values, strict=True):
        if not (type(value) in NUMBER_TYPES if part == "angle" else _is_numbers(value, _ROTATION_SIZES.get(part))):
            return None
    return (tuple(written), values) if values else None


def _keyframes_form(value: Any, scope: Scope) -> Form | None:
    """For keys that are plain numbers at plain times, which cannot go wrong later."""
    written = value.written if type(value) is Value else value
    if not isinstance(written, dict) or not isinstance(keys := written.get("keys"), dict):
        return None
    words, values = tuple(item for item in written.items() if item[0] != "keys"), list(keys.values())
    if not all(map(PLAIN_TIME.fullmatch, keys)) or not all(isinstance(w, str) and "${" not in w for _, w in words):
        return None
    are_single = NUMBER_TYPES.issuperset(map(type, values))
    return ((tuple(keys), words, are_single), values) if are_single or all(_is_numbers(v, 3) for v in values) else None


def _steps_form(steps: list[Step], scope: Scope) -> Form | None:
    names = tuple(name for step in steps for name in step.model_fields_set)
    if len(names) != len(steps) or not all(step.model_fields_set for step in steps):
        return None
    values = [
        step.rotate if _is_numbers(step.rotate, 3) else _constant_of(getattr(step, name), scope)
        for step, name in zip(steps, names, strict=True)
    ]
    return None if any(value is None for value in values) else (names, values)


def _is_numbers(written: Any, count: int | None) -> bool:
    return isinstance(written, list) and len(written) == count and NUMBER_TYPES.issuperset(map(type, written))


def _constant_of(value: Any, scope: Scope) -> Array | None:
    if type(value) is not Value or value.kind.static:
        return None
    if value.term is not None:
        return value.term.value
    return _color_of(value.written, scope) if value.kind.color and isinstance(value.written, str) else None


def _color_of(text: str, scope: Scope) -> Array | None:
    color = None if text in scope else parse_color(str(text))
    return None if color is None else COLOR.shaped(np.array([color], float))
