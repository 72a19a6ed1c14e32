"""Keeps the names of siblings apart."""

import numpy as np

from scenegraph.arrays import Array
from scenegraph.expressions.values import objects
from scenegraph.graph.tree import Tree
from scenegraph.problems import Fault


def plain_name(name: str) -> str:
    """A name from a file or a definition, made fit for a path."""
    return name.replace("/", "_") or "node"


def check_name(name: str) -> None:
    if "/" in name or not name:
        raise Fault(f"a name cannot be empty or hold '/', which parts the names in a path: '{name}'.")


class Siblings:
    """The names under a set of parents that all get the same children."""

    def __init__(self) -> None:
        self._everywhere: set[str] = set()
        self._somewhere: dict[str, set[int]] = {}  # names made with ${...}, and the parents that have them
        self._numbers: dict[str, int] = {}

    @classmethod
    def under(cls, tree: Tree, parents: Array) -> "Siblings":
        siblings = cls()
        siblings._everywhere = set(tree["name"][tree.children(parents)])
        return siblings

    def claim(self, name: str) -> None:
        check_name(name)
        if name in self._everywhere or name in self._somewhere:
            raise Fault(f"the name '{name}' is taken by a sibling. Choose another.")
        self._everywhere.add(name)

    def release(self, name: str) -> None:
        self._everywhere.discard(name)

    def numbered(self, name: str) -> str:
        """The name, or else `name#2`, `name#3` and so on."""
        free = name
        while free in self._everywhere or free in self._somewhere:
            self._numbers[name] = self._numbers.get(name, 1) + 1
            free = f"{name}#{self._numbers[name]}"
        self._everywhere.add(free)
        return free

    def each(self, parents: Array, names: Array, chosen: bool) -> Array:
        """Names that differ between the copies of one node. Only those that the author has not `chosen` get numbers."""
        settled: dict[tuple[int, str], str] = {}
        pairs = list(zip(parents.tolist(), np.broadcast_to(names, len(parents)), strict=True))
        for parent, name in dict.fromkeys(pairs):
            check_name(name)
            free, number = name, 1
            while free in self._everywhere or parent in self._somewhere.get(free, ()):
                if chosen:
                    raise Fault(f"the name '{name}' is taken by a sibling. Choose another.")
                number += 1
                free = f"{name}#{number}"
            self._somewhere.setdefault(free, set()).add(parent)
            settled[parent, name] = free
        return objects([settled[pair] for pair in pairs])
