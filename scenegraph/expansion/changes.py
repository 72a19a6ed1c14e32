"""Changes to nodes that are expanded already: a file's overrides, and edits from Python."""

from dataclasses import replace

import numpy as np

from scenegraph.arrays import Array, distinct_rows, groups
from scenegraph.document.nodes import NodeSpec, OverrideSpec
from scenegraph.expansion.configuring import configure
from scenegraph.expansion.context import Context, Copies
from scenegraph.expansion.nodes import ChildGroup, Expander, Origin
from scenegraph.expansion.placement import PART_KEYS, WHOLE_KEYS, clear_placement, forget_removed_targets
from scenegraph.expansion.siblings import Siblings
from scenegraph.expansion.size import check_size
from scenegraph.expressions.compiler import Compiler, PerNode, is_literal
from scenegraph.expressions.randomness import hash_combine
from scenegraph.graph.tree import ADDED, FROM_MODEL, FROM_PREFAB, WRITTEN
from scenegraph.problems import Fault

_STRUCTURE_KEYS = ("use", "with", "model", "children")
_COLUMNS_OF_KEY = {"mesh": "shape", "cast_shadow": "has_cast_shadow"} | {
    key: key for key in ("material", "light", "camera", "label", "visible", "section", "text", "trail")
}
_NO_SPEC = NodeSpec.model_construct()


class TreeEditor:
    def __init__(self, context: Context) -> None:
        self.context = context
        self.tree = context.tree
        self._siblings: dict[int, Siblings] = {}  # kept, so that many additions do not each list the names again

    def remove(self, rows: Array) -> Array:
        """Gives the keys of all that went."""
        tree = self.tree
        if len(rows) == 1 and not tree["copy"][rows[0]] and (siblings := self._siblings.get(tree["parent"][rows[0]])):
            siblings.release(tree["name"][rows[0]])
        else:
            self._siblings.clear()
        keys = tree.remove(rows)
        self._siblings = {row: names for row, names in self._siblings.items() if row == 0 or tree["level"][row]}
        forget_removed_targets(self.context)
        return keys

    def change(self, rows: Array, spec: OverrideSpec, picks: Array | None = None) -> list[Array]:
        """`picks` gives each node's row in the per-node arrays of `spec`. Gives the rows that `add` made."""
        keys = spec.written.keys()
        picks = np.arange(len(rows)) if picks is None else picks
        added: list[Array] = []
        expander = Expander(self.context)
        with self.context.reporting(spec.place()):
            if "repeat" in keys:
                self._repeat_again(expander, rows, spec)
            else:
                if keys & (PART_KEYS | WHOLE_KEYS):
                    clear_placement(self.context, rows, spec)
                for key in keys & _COLUMNS_OF_KEY.keys():
                    self.tree.reset_under(_COLUMNS_OF_KEY[key], rows)
                for copies, origin in self._scopes(rows, picks, spec):
                    configure(self.context, copies, spec)
                    if spec.name is not None:
                        self._rename(copies, spec)
                    if not keys.isdisjoint(_STRUCTURE_KEYS):
                        self._restructure(expander, copies, origin, spec)
                    if spec.add:
                        added += self._add(expander, copies, origin, spec.add)
            expander.finish()
        return added

    def _scopes(self, rows: Array, picks: Array, spec: OverrideSpec) -> list[tuple[Copies, Origin]]:
        """The rows, grouped so that each expression sees the names that the node itself sees."""
        tree, scene = self.tree, self.context.scope
        if all(_needs_no_names(v) and key not in (*_STRUCTURE_KEYS, "add") for key, v in spec.written.items()):
            members = [(None, np.arange(len(rows)))]
        else:
            members = tree.grouped("origin", rows)
        found = []
        for origin, index in members:
            part = rows[index] if len(members) > 1 else rows
            keys = tree["key"][part]
            scope = origin.scope.inner(keys, tree["slot"][part]) if origin else scene.inner(keys)
            scope.picks = picks[index]
            if not origin and not spec.written.keys().isdisjoint(_STRUCTURE_KEYS):
                tree.write("slot", part, np.arange(len(part)))
            found.append((Copies(part, scope), origin or Origin(_NO_SPEC, scope)))
        return found

    def _names_under(self, parents: Array) -> Siblings:
        if len(parents) > 1:
            self._siblings.clear()
            return Siblings.under(self.tree, parents)
        if (row := int(parents[0])) not in self._siblings:
            self._siblings[row] = Siblings.under(self.tree, parents)
        return self._siblings[row]

    def _add(self, expander: Expander, copies: Copies, origin: Origin, specs: list[NodeSpec]) -> list[Array]:
        check_size(self.context, specs, len(copies.rows))
        added = expander.attach([ChildGroup(specs, copies, ADDED, origin.prefabs)], self._names_under(copies.rows))
        if self.tree.versions["renames"]:
            self._make_keys_unique(added)
        return added

    def _make_keys_unique(self, added: list[Array]) -> None:
        """A renamed node keeps its key, so a new node that takes its old name needs another."""
        tree = self.tree
        for rows in filter(len, added):
            scope = tree["origin"][rows[0]].scope
            while np.isin(tree["key"][: tree.count], scope.keys, kind="sort").sum() > len(rows):
                tree["key"][rows] = scope.keys = hash_combine(scope.keys, 1)

    def _rename(self, copies: Copies, spec: OverrideSpec) -> None:
        tree, rows = self.tree, copies.rows
        assert spec.name is not None
        names = np.broadcast_to(Compiler(copies.scope, "name", spec.place("name")).texts(spec.name), len(rows))
        self._siblings.clear()
        for index in groups(tree["parent"][rows]):
            siblings = tree.children(tree["parent"][rows[index[:1]]])
            taken = set(tree["name"][np.setdiff1d(siblings, rows[index])])
            for name in set(names[index]):
                Siblings().claim(name)
                if name in taken:
                    raise Fault(f"the name '{name}' is taken by a sibling. Choose another.")
        tree.rename(rows, names)
        if len(rows) == 1:  # a single copy leaves its series
            tree["copy"][rows] = 0
        tree.versions["renames"] += 1

    def _restructure(self, expander: Expander, copies: Copies, origin: Origin, spec: OverrideSpec) -> None:
        """Makes anew the children that came from the keys that change."""
        keys = spec.written.keys()
        merged = _merged(origin.spec, spec, keys & set(_STRUCTURE_KEYS))
        if "use" in keys and "with" not in keys and merged.use != origin.spec.use:
            merged = merged.model_copy(update={"with_": None})
        if merged.with_ and merged.use is None:
            raise Fault("'with' needs a 'use', to name the prefab.")
        new_use, new_model = bool(keys & {"use", "with"}), "model" in keys
        if new_model and self._same_model(copies, spec):
            from scenegraph.expansion.models.placing import pose_model

            assert spec.model is not None
            pose_model(self.context, copies, spec.model, again=True)
            new_model = False
        makers = [FROM_PREFAB] * new_use + [FROM_MODEL] * new_model + [WRITTEN] * ("children" in keys)
        origin = replace(origin, spec=merged)
        if makers:
            below = self.tree.children(copies.rows)
            self.remove(below[np.isin(self.tree["maker"][below], makers)])
            self._siblings.clear()
            if new_model:
                self.tree.reset("model", copies.rows)
                self.tree.reset_under("adjust", copies.rows)
            check_size(self.context, spec.children or [], len(copies.rows))
            use, model = merged.use if new_use else None, merged.model if new_model else None
            expander.descend(copies, origin, spec.children or [], use, model, has_children=True)
        self.tree.put("origin", copies.rows, origin)

    def _same_model(self, copies: Copies, spec: OverrideSpec) -> bool:
        """True if only the pose changes, so that the parts, and what was done to them, can stay."""
        from scenegraph.expansion.models.reading import models_of

        uses, _ = self.tree.things("model", copies.rows)
        if spec.model is None or len(uses) > 1 or not uses[0]:
            return False
        return all(model is uses[0].model for _, model in models_of(self.context, copies, spec.model))

    def _repeat_again(self, expander: Expander, rows: Array, spec: OverrideSpec) -> None:
        """Makes all the copies of a node anew, from what was first written and the new keys."""
        tree = self.tree
        first, _ = distinct_rows(np.column_stack([tree["parent"][rows], tree["rank"][rows]]))
        for row in rows[first]:
            origin, parent, rank = tree.read("origin", row[None])[0], tree["parent"][row][None], tree["rank"][row]
            if not origin or origin.spec is _NO_SPEC:
                raise Fault("a part of a model cannot be repeated. Repeat the node that holds the model.")
            merged = _merged(origin.spec, spec, spec.written.keys() - {"add"})
            scope, slot = origin.scope, tree["slot"][row][None]
            outer = scope.outer.inner(tree["key"][parent], slot if scope.index is None else scope.index[slot])
            child_group = ChildGroup(
                [merged], Copies(parent, outer), int(tree["maker"][row]), origin.prefabs, origin.note
            )
            siblings = tree.children(parent)
            self.remove(siblings[tree["rank"][siblings] == rank])
            self._siblings.clear()
            check_size(self.context, [merged], 1)
            (made,) = expander.attach([child_group], Siblings.under(tree, parent))
            tree["rank"][made] = rank
            if spec.add and len(made):
                self._add(expander, Copies(made, tree["origin"][made[0]].scope), tree["origin"][made[0]], spec.add)


def _merged(spec: NodeSpec, changes: OverrideSpec, keys: set[str]) -> NodeSpec:
    fields = {"with_" if key == "with" else key for key in keys & NodeSpec.known_keys}
    written = changes.written if spec.written is None else spec.written.updated(changes.written)
    return spec.model_copy(update={name: getattr(changes, name) for name in fields} | {"written": written})


def _needs_no_names(written: object) -> bool:
    return written is None or isinstance(written, PerNode) or is_literal(written)
