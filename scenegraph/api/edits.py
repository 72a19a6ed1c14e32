"""The edits made to a scene from Python, kept so that they can be made again or saved as overrides."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np

from scenegraph.arrays import Array
from scenegraph.document.nodes import OverrideSpec
from scenegraph.expansion.expanded import Graph
from scenegraph.expansion.placement import resolve_aims


@dataclass(frozen=True, eq=False)
class Edit:
    """`keys` are those of the nodes that it acts on. With no `spec` it removes them."""

    keys: Array
    spec: OverrideSpec | None


class EditLog:
    """An edit that a later one undoes is dropped, so a loop of edits does not make the log grow."""

    def __init__(self) -> None:
        self._edits: dict[Hashable, Edit] = {}
        self._numbers = count()
        self._additions: dict[int, Hashable] = {}  # by the key of the one node that each made
        self._on_node: dict[int, set[Hashable]] = {}

    def __iter__(self) -> Iterator[Edit]:
        return iter(self._edits.values())

    def record_change(self, edit: Edit, restructured: bool) -> None:
        assert edit.spec is not None
        written = edit.spec.written
        name: Hashable = (edit.keys.tobytes(), frozenset((key, value is None) for key, value in written.items()))
        if restructured or any(value is None for value in written.values()):
            # Edits in between may rely on this one, so only the very last can give way.
            last = next(reversed(self._edits), None)
            repeats = isinstance(last, tuple) and last[0] == name and written.keys().isdisjoint(("name", "add"))
            name = last if repeats else (name, next(self._numbers))
        self._edits.pop(name, None)
        self._keep(name, edit)

    def record_addition(self, edit: Edit, made_keys: Array) -> None:
        name = next(self._numbers)
        self._keep(name, edit)
        if len(made_keys) == 1:
            self._additions[int(made_keys[0])] = name

    def record_removal(self, edit: Edit, removed_keys: Array) -> None:
        undoes_addition = len(edit.keys) == 1 and int(edit.keys[0]) in self._additions
        if undoes_addition:
            parent = int(self._edits.pop(name := self._additions[int(edit.keys[0])]).keys[0])
            self._on_node[parent].discard(name)
        for key in removed_keys.tolist():
            self._additions.pop(key, None)
            for name in self._on_node.pop(key, ()):
                self._edits.pop(name, None)
        if not undoes_addition:
            self._edits[next(self._numbers)] = edit

    def _keep(self, name: Hashable, edit: Edit) -> None:
        self._edits[name] = edit
        # A new `repeat` acts on the node's whole series, so it outlives the node.
        if len(edit.keys) == 1 and edit.spec is not None and "repeat" not in edit.spec.written:
            self._on_node.setdefault(int(edit.keys[0]), set()).add(name)


def replay(graph: Graph, edits: list[Edit]) -> Iterator[tuple[Edit, Array, Array]]:
    """Makes each edit, after giving it with the rows that it finds and their places among its keys.

    Nodes that no longer exist, as when a parameter shortens a repeat, are passed over.
    """
    for edit in edits:
        resolve_aims(graph.context, final=False)
        rows = graph.tree.rows_of(edit.keys)
        picks = np.flatnonzero(rows >= 0)
        if len(picks):
            yield edit, rows[picks], picks
            if edit.spec is None:
                graph.editor.remove(rows[picks])
            else:
                graph.editor.change(rows[picks], edit.spec, picks)
