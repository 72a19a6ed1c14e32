"""The node tree as a list of lines. The page asks only for those that are on screen, so any size of tree will do."""

from typing import Any, Literal

import numpy as np

from scenegraph.api.inspection import holdings
from scenegraph.arrays import Array
from scenegraph.graph.tree import Tree

Move = Literal["ArrowUp", "ArrowDown", "ArrowLeft", "ArrowRight", "PageUp", "PageDown", "Home", "End"]
_LINES_AT_FIRST = 40
_STEPS = {"ArrowUp": -1, "ArrowDown": 1, "PageUp": -10, "PageDown": 10, "Home": -(2**31), "End": 2**31}


def _folded_paths(tree: Tree) -> list[str]:
    return [path.casefold() for path in tree.all_paths()]


def _version(tree: Tree) -> tuple[int, int]:
    return tree.versions["structure"], tree.versions["renames"]


class NodeList:
    def __init__(self, tree: Tree) -> None:
        self._chosen: dict[int, bool] = {}  # whether the user opened or closed the node with each key
        self._search = ""
        self._adopt(tree)

    def follow(self, tree: Tree) -> None:
        if tree is not self.tree or _version(tree) != self._version:
            self._adopt(tree)

    def _adopt(self, tree: Tree) -> None:
        self.tree, self._version = tree, _version(tree)
        nodes = np.flatnonzero(tree["level"][: tree.count])
        self._ordered = tree.in_file_order(nodes)
        self._child_counts = np.bincount(tree["parent"][nodes], minlength=tree.count)
        levels_shown = np.searchsorted(np.cumsum([len(rows) for rows in tree.levels]), _LINES_AT_FIRST, "right")
        self._open = tree["level"][: tree.count] < max(levels_shown, 1)
        rows = tree.rows_of(np.array(list(self._chosen), np.uint64))
        self._open[rows[rows > 0]] = np.array(list(self._chosen.values()), bool)[rows > 0]
        self._list()

    def _list(self) -> None:
        tree = self.tree
        if self._search:
            paths = tree.cached(_folded_paths, ("renames",))
            shown = np.array([self._search in path for path in paths], bool)
        else:
            shown = tree.inherited(~self._open)[tree["parent"][self._ordered]] == 0
        self.rows: Array = self._ordered[shown]

    def search(self, text: str) -> None:
        self._search = text.strip().casefold()
        self._list()

    def _set_open(self, row: int, is_open: bool) -> None:
        self._open[row] = self._chosen[int(self.tree["key"][row])] = is_open

    def toggle(self, row: int) -> None:
        self._set_open(row, not self._open[row])
        self._list()

    def reveal(self, row: int) -> int | None:
        """Opens a node's ancestors, and gives its line."""
        ancestor = row
        while ancestor := self.tree["parent"][ancestor]:
            self._set_open(ancestor, True)
        self._list()
        return self._line_of(row)

    def _line_of(self, row: int) -> int | None:
        return next(iter(np.flatnonzero(self.rows == row).tolist()), None)

    def moved(self, row: int, move: Move) -> int:
        """The row that a key leads to. Left and right close and open a node before they leave it."""
        line = self._line_of(row)
        if line is None:
            return int(self.rows[-1 if move == "End" else 0]) if len(self.rows) else row
        if move in _STEPS:
            return int(self.rows[min(max(line + _STEPS[move], 0), len(self.rows) - 1)])
        if self._search:
            return row
        if self._child_counts[row] and self._open[row] == (move == "ArrowLeft"):
            self.toggle(row)
            return row
        if move == "ArrowLeft":
            return int(self.tree["parent"][row]) or row
        return int(self.rows[line + 1]) if self._child_counts[row] else row

    def lines(self, first: int, count: int, selected: int) -> dict[str, Any]:
        tree, flat = self.tree, bool(self._search)
        first = max(min(first, len(self.rows) - count), 0)
        lines = [
            {
                "key": str(tree["key"][row]),  # JavaScript's numbers cannot hold 64 bits
                "name": tree.paths[row] if flat else tree.paths.name(row),
                "level": 1 if flat else int(tree["level"][row]),
                "children": 0 if flat else int(self._child_counts[row]),
                "open": bool(self._open[row]),
                "holds": ", ".join(holdings(tree, row)),
                "selected": row == selected,
            }
            for row in self.rows[first : first + count].tolist()
        ]
        return {"first": first, "total": len(self.rows), "nodes": len(tree), "lines": lines}
