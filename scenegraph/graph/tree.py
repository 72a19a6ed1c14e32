"""The hierarchy over a table's rows. Row 0 is the root, which is no node; a node's row is also its id."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from itertools import islice
from typing import Any, TypeVar

import numpy as np

from scenegraph.arrays import Array, groups
from scenegraph.expressions.randomness import hash_combine, hash_text
from scenegraph.graph.table import Table, as_slice

ROOT = np.zeros(1, np.intp)
ROOT_KEY = np.ones(1, np.uint64)
# What put a node under its parent.
WRITTEN, FROM_PREFAB, FROM_MODEL, ADDED = range(4)
_STRUCTURE = {
    "parent": np.intp,
    "level": np.int16,  # 0 for the root and for free rows
    "name": object,  # without the index
    "name_hash": np.uint64,
    "copy": np.int32,  # the index plus 1, or 0 for a node that is not repeated
    "rank": np.int64,  # orders siblings; copies share one
    "key": np.uint64,  # the hash of the path that it was made at, which outlives its row
    "maker": np.int8,
}
_PATHS_SHOWN = 50
T = TypeVar("T")


def child_keys(parent_keys: Array, name_hashes: Array | int, copies: Array | None) -> Array:
    keys = hash_combine(parent_keys, name_hashes)
    return keys if copies is None else hash_combine(keys, copies)


class Paths(Mapping[int, str]):
    """The path of each node by its id, as it was when this was made. A path is built when it is asked for."""

    def __init__(self, parents: Array, names: Array, copies: Array, levels: Array) -> None:
        self._parents, self._names, self._copies, self._levels = parents, names, copies, levels

    def name(self, row: int) -> str:
        return f"{self._names[row]}[{self._copies[row] - 1}]" if self._copies[row] else self._names[row]

    def __getitem__(self, row: int) -> str:
        if not (isinstance(row, int | np.integer) and 0 < row < len(self._levels) and self._levels[row]):
            raise KeyError(row)
        names = []
        while row:
            names.append(self.name(row))
            row = self._parents[row]
        return "/" + "/".join(reversed(names))

    def __iter__(self) -> Iterator[int]:
        return iter(np.flatnonzero(self._levels).tolist())

    def __len__(self) -> int:
        return int(np.count_nonzero(self._levels))

    def __repr__(self) -> str:
        shown = repr({row: self[row] for row in islice(self, _PATHS_SHOWN)})
        return shown if len(self) <= _PATHS_SHOWN else f"{shown[:-1]}, ...}}"


class Tree(Table):
    def __init__(self, up: str) -> None:
        super().__init__()
        self.up = up
        self.count = 1  # rows in use or free
        self._free: list[int] = []
        self._ranks = 0
        self._cache: dict[Hashable, tuple[Hashable, Any]] = {}
        for name, dtype in _STRUCTURE.items():
            self.column(name, (), dtype)
        self.columns["key"][0] = ROOT_KEY[0]

    def __getitem__(self, name: str) -> Array:
        return self.columns[name]

    def __len__(self) -> int:
        return self.count - 1 - len(self._free)

    def cached(self, compute: Callable[..., T], columns: Iterable[str], *arguments: Hashable) -> T:
        """`compute(self, *arguments)`, kept until the hierarchy, the arguments or one of these columns change.

        The function is its own key, so two users of the cache cannot clash or misspell one.
        """
        stamp = (arguments, self.versions["structure"], *[self.versions[column] for column in columns])
        if compute not in self._cache or self._cache[compute][0] != stamp:
            self._cache[compute] = stamp, compute(self, *arguments)
        return self._cache[compute][1]

    def attach(self, parents: Array, names: str | Array, copies: Array | None, keys: Array, maker: int) -> Array:
        """New rows, one under each of `parents`. Rows of removed nodes are used again."""
        count = len(parents)
        if 0 < count <= len(self._free):
            rows = np.sort(self._free[-count:])
            del self._free[-count:]
            at = as_slice(rows)
        else:
            self.reserve(self.count + count)
            rows, at = np.arange(self.count, self.count + count), slice(self.count, self.count + count)
            self.count += count
        self._ranks += 1
        columns = self.columns
        columns["parent"][at], columns["level"][at] = parents, columns["level"][parents] + 1
        columns["rank"][at], columns["key"][at], columns["maker"][at] = self._ranks, keys, maker
        if copies is not None:
            columns["copy"][at] = copies + 1
        self.rename(at, names)
        return rows

    def attach_each(self, parents: Array, names: Array, keys: Array, makers: Array) -> Array:
        """As `attach`, for nodes that are no copies of each other, in file order."""
        rows = self.attach(parents, names, None, keys, WRITTEN)
        self.columns["rank"][rows], self.columns["maker"][rows] = self._ranks + np.arange(len(rows)), makers
        self._ranks += len(rows)
        return rows

    def rename(self, rows: Array | slice, names: str | Array) -> None:
        self.columns["name"][rows], self.columns["name_hash"][rows] = names, name_hashes(names)
        self.versions["structure"] += 1

    def remove(self, rows: Array) -> Array:
        """Removes these nodes and their descendants, and gives the keys of them all."""
        doomed = self.subtree(rows)
        keys = self["key"][doomed]
        self.reset_under("", doomed)
        self._free.extend(doomed.tolist())
        self.versions["structure"] += 1
        return keys

    def children(self, rows: Array) -> Array:
        """In no particular order."""
        parents, levels = self["parent"][: self.count], self["level"][: self.count]
        found = np.flatnonzero(parents == rows[0] if len(rows) == 1 else np.isin(parents, rows, kind="table"))
        return found[levels[found] > 0]

    def subtree(self, rows: Array) -> Array:
        found = [rows]
        while len(found[-1]):
            found.append(self.children(found[-1]))
        return np.unique(np.concatenate(found))

    def rows_of(self, keys: Array) -> Array:
        """The row with each key, or -1."""
        known = self["key"][: self.count]
        if len(keys) == 1:
            return np.r_[np.flatnonzero(known == keys[0]), -1][:1]
        order = self.cached(Tree._key_order, ())
        rows = order[np.searchsorted(known, keys, sorter=order).clip(max=self.count - 1)]
        return np.where(known[rows] == keys, rows, -1)

    def _key_order(self) -> Array:
        return np.argsort(self["key"][: self.count])

    @property
    def levels(self) -> list[Array]:
        """The rows of each level, from the top."""
        return self.cached(Tree._levels, ())

    def _levels(self) -> list[Array]:
        return groups(self["level"][: self.count])[1:]

    def inherited(self, has_own: Array) -> Array:
        """For each row, the nearest row at or above it that `has_own`, else the root."""
        owners = np.zeros(self.count, np.intp)
        if has_own[1 : self.count].any():
            for rows in self.levels:
                owners[rows] = np.where(has_own[rows], rows, owners[self["parent"][rows]])
        return owners

    def in_file_order(self, rows: Array) -> Array:
        if len(rows) < 2:
            return rows
        return rows[np.argsort(self.cached(Tree._file_positions, ())[rows], kind="stable")]

    def _file_positions(self) -> Array:
        parents, sizes, positions = self["parent"], np.ones(self.count, np.intp), np.zeros(self.count, np.intp)
        for rows in reversed(self.levels):
            np.add.at(sizes, parents[rows], sizes[rows])
        for rows in self.levels:
            rows = rows[np.lexsort((self["copy"][rows], self["rank"][rows], parents[rows]))]
            before = np.cumsum(sizes[rows]) - sizes[rows]
            eldest = np.r_[True, parents[rows[1:]] != parents[rows[:-1]]]
            positions[rows] = positions[parents[rows]] + 1 + before - np.maximum.accumulate(before * eldest)
        return positions

    @property
    def paths(self) -> Paths:
        """The present paths. They follow later edits, unlike `frozen_paths`."""
        return Paths(self["parent"], self["name"], self["copy"], self["level"])

    @property
    def frozen_paths(self) -> Paths:
        return self.cached(Tree._copy_paths, ())

    def _copy_paths(self) -> Paths:
        return Paths(*[self[name][: self.count].copy() for name in ("parent", "name", "copy", "level")])

    def all_paths(self) -> list[str]:
        """In file order."""
        paths = np.full(self.count, "", object)
        for rows in self.levels:
            copies = self["copy"][rows]
            endings = np.array(["", *(f"[{k}]" for k in range(copies.max()))], object)
            paths[rows] = paths[self["parent"][rows]] + "/" + self["name"][rows] + endings[copies]
        return paths[self.in_file_order(np.flatnonzero(self["level"]))].tolist()


def name_hashes(names: str | Array) -> Array | int:
    return hash_text(names) if isinstance(names, str) else np.array([hash_text(name) for name in names], np.uint64)
