"""Expands nodes a level at a time. All the copies of a written node are made in one step."""

import re
from collections import deque
from dataclasses import dataclass
from typing import Any

import numpy as np

from scenegraph import limits
from scenegraph.arrays import Array, counting
from scenegraph.document.fields import DeferredSpec
from scenegraph.document.loading import prefab_note
from scenegraph.document.nodes import NodeSpec, Repeat
from scenegraph.document.written import TOO_DEEP
from scenegraph.expansion.configuring import configure
from scenegraph.expansion.context import Context, Copies, by_text
from scenegraph.expansion.lint import lint_node
from scenegraph.expansion.siblings import Siblings, plain_name
from scenegraph.expansion.size import check_room
from scenegraph.expansion.stacking import Stack
from scenegraph.expansion.variables import bind_lets, prefab_scope
from scenegraph.expressions.compiler import NOT_IN_TIME, Compiler, extension_hint
from scenegraph.expressions.operations import item_getter, length_of
from scenegraph.expressions.randomness import hash_combine, hash_text
from scenegraph.expressions.scope import Scope
from scenegraph.expressions.terms import Term, apply, constant, take
from scenegraph.expressions.values import objects, pack
from scenegraph.graph.tree import FROM_PREFAB, WRITTEN, child_keys, name_hashes
from scenegraph.hints import suggest
from scenegraph.problems import AlreadyReported, Fault, UnconditionalFault, ValueFault, error_at, where

_DRAWS = re.compile(r"\b(random|normal|choice)\s*\(")
_HIERARCHY_KEYS = frozenset({"name", "children", "use", "with_"})
_NAME_SOURCES = ("use", "mesh", "model")


@dataclass(slots=True, eq=False)
class Origin:
    """How some rows were made, kept for later edits. The column `slot` gives each one's row in `scope`.

    `scope.outer` is the scope of their parents, and `prefabs` names those that they are inside.
    """

    spec: NodeSpec
    scope: Scope
    prefabs: tuple[str, ...] = ()
    note: str = ""


@dataclass(slots=True, eq=False)
class ChildGroup:
    """Written nodes to put under each of some parents."""

    specs: list[NodeSpec]
    parents: Copies
    maker: int = WRITTEN
    prefabs: tuple[str, ...] = ()
    note: str = ""


class Expander:
    """With `stacking`, nodes that have one row each wait to be made together, and `attach` does not give their rows."""

    def __init__(self, context: Context, stacking: bool = False) -> None:
        self.context = context
        self._stacking = stacking
        self._unmade: list[tuple[ChildGroup, NodeSpec, str]] = []
        self._waiting: deque[tuple[Copies, Origin]] = deque()

    def attach(self, child_groups: list[ChildGroup], siblings: Siblings) -> list[Array]:
        """Makes the nodes of groups that share their parents, but not yet their descendants. Gives their rows."""
        context = self.context
        members = [(child_group, spec) for child_group in child_groups for spec in child_group.specs]
        # Chosen names come first, so that an automatic one never takes them.
        refused = set()
        for k, (child_group, spec) in enumerate(members):
            if spec.name is not None and "${" not in spec.name:
                try:
                    siblings.claim(spec.name)
                except Fault as fault:
                    context.report.add(spec.place("name"), str(fault), child_group.note)
                    refused.add(k)
        made = []
        for k, (child_group, spec) in enumerate(members):
            if self._stacking and k not in refused and self._defer(child_group, spec, siblings):
                continue
            self._make_deferred()
            context.note = child_group.note
            rows = None
            with context.reporting(spec.place("repeat")):
                rows = None if k in refused else self._make(child_group, spec, siblings)
            context.incomplete |= rows is None or not spec.faulty.isdisjoint(("name", "children", *_NAME_SOURCES))
            made.append(np.zeros(0, np.intp) if rows is None else rows)
        context.note = ""
        return made

    def finish(self) -> None:
        """Makes all the descendants that are still to be made."""
        while self._waiting or self._unmade:
            while self._waiting:
                copies, origin = self._waiting.popleft()
                self.descend(copies, origin, origin.spec.children or [], origin.spec.use, origin.spec.model)
            self._make_deferred()

    def _defer(self, child_group: ChildGroup, spec: NodeSpec, siblings: Siblings) -> bool:
        """Takes on a node that will have one row and a fixed name."""
        tree, parents = self.context.tree, child_group.parents.rows
        name = _automatic_name(spec) if spec.name is None else spec.name
        if spec.repeat is not None or spec.faulty or len(parents) > 1 or "${" in name:
            return False
        if tree["level"][parents[0]] >= limits.NODE_LEVELS or tree.count + len(self._unmade) >= limits.NODES:
            return False
        if spec.name is None:
            name = siblings.numbered(self._trimmed(spec, name))
        self._unmade.append((child_group, spec, str(name)))
        return True

    def _make_deferred(self) -> None:
        """It runs before any other row is made, so that nodes get the ids that they would get one by one."""
        if not self._unmade:
            return
        context, tree, note = self.context, self.context.tree, self.context.note
        (child_groups, specs, names), self._unmade = zip(*self._unmade, strict=True), []
        outers = [group.parents.scope for group in child_groups]
        keys = hash_combine(np.concatenate([outer.keys for outer in outers]), name_hashes(objects(names)))
        parents = np.concatenate([group.parents.rows for group in child_groups])
        rows = tree.attach_each(parents, objects(names), keys, np.array([group.maker for group in child_groups]))
        scopes = [outer.inner(key) for outer, key in zip(outers, keys[:, None], strict=True)]
        origins = [Origin(specs[k], scopes[k], group.prefabs, group.note) for k, group in enumerate(child_groups)]
        tree.put_each("origin", rows, origins)
        tree.column("slot", (), np.intp)
        stack = Stack(context, rows, specs, scopes)
        stack.configure()
        is_final = not context.document.main.overrides
        for row, parent, origin, pending in zip(rows[:, None], parents.tolist(), origins, stack.pending, strict=True):
            spec, copies = origin.spec, Copies(row, origin.scope)
            if not pending <= _HIERARCHY_KEYS:
                context.note = origin.note
                configure(context, copies, spec.without(spec.model_fields_set - pending))
            lint_node(spec, origin.scope, as_written=parent == 0 and is_final)
            if spec.children or spec.use is not None or spec.model is not None:
                self._waiting.append((copies, origin))
        context.note = note

    def _make(self, child_group: ChildGroup, spec: NodeSpec, siblings: Siblings) -> Array | None:
        context, tree = self.context, self.context.tree
        parents, outer = child_group.parents.rows, child_group.parents.scope
        if tree["level"][parents[0]] >= limits.NODE_LEVELS:
            raise error_at(spec.place(), TOO_DEEP)
        if "repeat" in spec.faulty or (spec.repeat is not None and not spec.repeat.valid):
            return None
        name = _automatic_name(spec) if spec.name is None else spec.name
        templated = "${" in name
        if not templated and spec.name is None:
            name = siblings.numbered(self._trimmed(spec, name))
        scope = outer.inner(hash_combine(outer.keys, hash_text(name)))
        numbers = None
        if spec.repeat is None:
            check_room(tree, len(parents))
        else:
            numbers = self._repeat(spec.repeat, scope)
            if len(numbers) == 0:
                return numbers
            parents = parents[scope.index]
        names: str | Array = str(name)
        if templated:
            texts = Compiler(scope, "name", spec.place("name")).texts(name)
            names = siblings.each(
                parents, texts if spec.name else objects([self._trimmed(spec, t) for t in texts]), bool(spec.name)
            )
            scope.keys = child_keys(
                outer.keys if scope.index is None else outer.keys[scope.index], name_hashes(names), numbers
            )
        copies = Copies(tree.attach(parents, names, numbers, scope.keys, child_group.maker), scope)
        origin = Origin(spec, scope, child_group.prefabs, child_group.note)
        tree.put("origin", copies.rows, origin)
        tree.column("slot", (), np.intp)[copies.rows] = np.arange(len(copies.rows))
        configure(context, copies, spec)
        lint_node(spec, scope, as_written=parents[0] == 0 and not context.document.main.overrides)
        if spec.children or spec.use is not None or spec.model is not None:
            self._waiting.append((copies, origin))
        return copies.rows

    def _trimmed(self, spec: NodeSpec, name: str) -> str:
        """An automatic name: a shape's in lower case, and a file's without its folder and ending."""
        if spec.use is None and spec.mesh is not None:
            name = name if name in self.context.document.meshes else name.lower()
        elif spec.use is None and spec.model is not None:
            name = re.sub(r"\.[^.]*$", "", name.replace("\\", "/").rpartition("/")[2])
        return plain_name(name)

    def _repeat(self, repeat: Repeat, scope: Scope) -> Array:
        """Widens a scope from a row for each parent to a row for each copy. Gives each copy's number."""
        context = self.context
        items = None
        if repeat.over is None:
            counts = context.term(repeat, "count", scope, "repeat.").value
        else:
            compiler = Compiler(scope, "repeat.over", repeat.place("over"))
            items = Term(pack([repeat.over])) if isinstance(repeat.over, list) else compiler.untyped(repeat.over)
            try:
                if items.value.dtype == object and any(isinstance(item, str | dict) for item in items.value):
                    raise ValueFault("needs a list.")
                counts = length_of(items.value)
            except Fault:
                raise compiler.error(
                    repeat.over, ValueFault("needs a list. For a number of copies, use 'count'.")
                ) from None
            if items.moving:
                raise compiler.error(repeat.over, ValueFault(NOT_IN_TIME))
        each = np.broadcast_to(np.minimum(counts, 1) if context.dry_run else counts, len(scope))
        check_room(context.tree, each.sum())
        each = each.astype(np.intp)
        index, numbers = np.repeat(np.arange(len(scope)), each), counting(each)
        scope.keys, scope.index = hash_combine(scope.keys[index], numbers), index
        number = Term(numbers.astype(float))
        scope.names = {"i": number, "n": take(Term(counts), index)}
        if len(numbers):
            item = number if items is None else apply(item_getter(False), take(items, index), number)
            scope.names |= _unpacked(repeat, item)
        return numbers

    def descend(
        self, copies: Copies, origin: Origin, children: list[NodeSpec], use: Any, model: Any, has_children: bool = False
    ) -> None:
        """Puts a prefab's nodes, children and a model under some copies, which may have children already."""
        context, spec = self.context, origin.spec
        context.note = origin.note
        faults = len(context.report)
        with context.reporting(spec.place("use")):
            for group, filled in by_text(copies, {"use": use}):
                loaded: list[tuple[Copies, Any]] = [(group, None)]
                if model is not None and not context.dry_run:
                    from scenegraph.expansion.models.placing import attach_model, pose_model
                    from scenegraph.expansion.models.reading import models_of

                    with context.reporting(spec.place("model")):
                        loaded = list(models_of(context, group, model))
                for part, found in loaded:
                    child_groups = [ChildGroup(children, part, WRITTEN, origin.prefabs, origin.note)]
                    if use is not None and context.can_look_up(use):
                        with context.reporting(spec.place("use")):
                            child_groups.insert(0, self._prefab_child_group(filled["use"], part, origin))
                    names = Siblings.under(context.tree, part.rows) if has_children else Siblings()
                    context.incomplete |= len(context.report) > faults
                    self.attach(child_groups, names)
                    context.note, faults = origin.note, len(context.report)
                    if found is not None:
                        self._make_deferred()
                        with context.reporting(spec.place("model")):
                            attach_model(context, part, found, names)
                            pose_model(context, part, model)
        context.note = ""

    def _prefab_child_group(self, name: str, copies: Copies, origin: Origin) -> ChildGroup:
        context, document = self.context, self.context.document
        if name not in document.prefabs:
            context.incomplete = True
            if document.is_faulty("prefabs", name):
                raise AlreadyReported
            hint = extension_hint(name) or suggest(name, document.prefabs) or " Define it under 'prefabs'."
            raise UnconditionalFault(f"unknown prefab '{name}'.{hint}")
        if name in origin.prefabs:
            raise UnconditionalFault(
                f"the prefab '{name}' ends up using itself: {' -> '.join([*origin.prefabs, name])}."
            )
        context.definitions["prefabs", name] = prefab = document.prefabs[name]
        scope = prefab_scope(context, name, origin.spec, copies.scope)
        context.note = note = prefab_note(name, where(origin.spec.use))
        bind_lets(context, prefab.let, scope, prefab)
        return ChildGroup(prefab.nodes, Copies(copies.rows, scope), FROM_PREFAB, (*origin.prefabs, name), note)


def _automatic_name(spec: NodeSpec) -> str:
    name: str | None = spec.use
    if name is None and spec.mesh is not None:
        mesh = spec.mesh
        name = mesh if isinstance(mesh, str) else mesh.written["type"] if isinstance(mesh, DeferredSpec) else mesh.noun
    if name is None and spec.model is not None:
        name = spec.model.file
    # A draw depends on the node's path, so it cannot also decide that path.
    if name is None or ("${" in name and _DRAWS.search(name)):
        return (
            "node" if name else "camera" if spec.camera is not None else "light" if spec.light is not None else "node"
        )
    return name


def _unpacked(repeat: Repeat, item: Term) -> dict[str, Term]:
    if not isinstance(repeat.as_, list):
        return dict.fromkeys(repeat.names, item)
    count = len(repeat.names)
    try:
        if (length_of(item.value) == count).all():
            return {name: apply(item_getter(False), item, constant(k)) for k, name in enumerate(repeat.names)}
    except Fault:
        pass
    raise error_at(repeat.place("over"), f"each item of 'over' must be a list of {count}, one for each name in 'as'.")
