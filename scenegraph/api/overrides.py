"""Joins new edits to the overrides of a file, so that editing and saving it again and again does not make it grow."""

from collections import defaultdict
from typing import Any

from scenegraph.document.nodes import NodeSpec
from scenegraph.document.written import Entries, Text
from scenegraph.expansion.placement import WHOLE_KEYS
from scenegraph.expressions.compiler import is_extension
from scenegraph.graph.references import find_all
from scenegraph.graph.tree import Tree

Change = tuple[str, Any]  # a path, and its new keys or None to remove the node
_REMAKING_KEYS = frozenset({"use", "with", "model", "children", "repeat"})
_CLEARING_KEYS = WHOLE_KEYS | {"rotate", "look_at", "up"}  # a value for one of these takes other keys away


def joined_overrides(earlier: list[Any], changes: list[Change], tree: Tree) -> list[Entries]:
    """Mappings that act as `earlier` and then `changes` do. `tree` is their result.

    A change goes into the node's earlier override, unless an override since then could tell the difference.
    """
    mappings = [Entries(mapping) for mapping in earlier]
    can_merge = bool(mappings) and bool(changes) and not any("name" in (keys or ()) for _, keys in changes)
    history = _History(tree, {path for path, _ in changes})
    for mapping in mappings if can_merge else ():
        for reference in mapping:
            history.note(reference, mapping)
    for path, keys in changes:
        holder = history.holder(path, keys) if can_merge and keys is not None else None
        if holder is not None and _can_merge(holder[path], keys):
            holder[path] = Entries({**holder[path], **keys})
            history.note_keys(path, keys, history.last[path])
            continue
        if not mappings or path in mappings[-1]:
            mappings.append(Entries())
        mappings[-1][Text(path)] = keys
        if can_merge:
            history.note(path, mappings[-1])
    return mappings


def _can_merge(old: Any, new: Any) -> bool:
    """Whether one override with the keys of both does what the two do in turn."""
    if old is None or "name" in old or "add" in new or ("use" in new and "with" not in new):
        return False
    keys = old.keys() | new.keys()
    if any((old[key] is None) != (new[key] is None) for key in old.keys() & new.keys() & _CLEARING_KEYS):
        return False
    return old.keys() == new.keys() or (
        keys.isdisjoint({"repeat", "up"})
        and len(keys & {"add", *_REMAKING_KEYS}) <= 1
        and not any(first in keys and second in keys for first, second in NodeSpec.exclusive_keys)
    )


def _series(path: str) -> str:
    return path.rpartition("[")[0] if path.endswith("]") else path


def _ancestors(path: str) -> list[str]:
    return [path[:k] for k, character in enumerate(path) if k and character == "/"]


class _History:
    """Numbers the overrides from 1, and knows the last one of each sort that bears on a node."""

    def __init__(self, tree: Tree, exact_paths: set[str]) -> None:
        self._tree, self._exact_paths = tree, exact_paths
        self._entries: list[tuple[str, Entries]] = []
        self.last: dict[str, int] = defaultdict(int)
        self._last_below: dict[str, int] = defaultdict(int)
        self._last_remake: dict[str, int] = defaultdict(int)
        self._last_barrier = self._last_aim = self._last_restructure = 0

    def note(self, reference: str, mapping: Entries) -> None:
        if not is_extension(reference):
            self._entries.append((reference, mapping))
            self.note_keys(reference, mapping[reference], len(self._entries))

    def note_keys(self, reference: str, keys: Any, number: int) -> None:
        given = {"children"} if keys is None else set(keys)
        paths = [reference]
        if "repeat" in given:  # it makes all the copies anew, even if it names one
            paths += [self._tree.paths[row] for row in find_all(self._tree, _series(reference)).tolist()]
        elif reference not in self._exact_paths:
            paths += [self._tree.paths[row] for row in find_all(self._tree, reference).tolist()]
        if len(paths) == 1 and reference not in self._exact_paths and reference != "/" and keys is not None:
            self._last_barrier = number  # its node has gone or has another name by now, so its reach is unknown
        for path in paths:
            self.last[path] = number
            for ancestor in _ancestors(path):
                self._last_below[ancestor] = max(self._last_below[ancestor], number)
            if given & _REMAKING_KEYS:
                self._last_remake[path] = number
        if "name" in given:
            self._last_barrier = number
        if given & {"look_at", "add", *_REMAKING_KEYS} - {"model"}:  # new nodes may hold a look_at too
            self._last_aim = max(self._last_aim, number)
        if given & {"add", *_REMAKING_KEYS}:
            self._last_restructure = max(self._last_restructure, number)

    def holder(self, path: str, keys: Any) -> Entries | None:
        """The mapping with the node's last override, if `keys` may act as early as that."""
        number = self.last[path]
        if not number or self._entries[number - 1][0] != path:
            return None
        barriers = [self._last_barrier, *(self._last_remake[ancestor] for ancestor in _ancestors(path))]
        if "look_at" in keys:
            barriers.append(self._last_restructure)
        if "repeat" in keys:  # `path` names a series, whose copies have paths of their own
            barriers.append(len(self._entries))
        elif keys.keys() & _REMAKING_KEYS:
            barriers += [self._last_below[path], self._last_aim]
        return self._entries[number - 1][1] if max(barriers) <= number else None
