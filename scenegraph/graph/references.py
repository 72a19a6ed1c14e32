"""Finds nodes by their path, or by any trailing part of it."""

import re

import numpy as np

from scenegraph.arrays import Array
from scenegraph.expressions.randomness import hash_text
from scenegraph.graph.tree import FROM_MODEL, Tree
from scenegraph.hints import closest, listing
from scenegraph.problems import Fault

_INDEXED = re.compile(r"(.+)\[(\d{1,9})\]", re.DOTALL)
_REMEMBERED = 64
_NOTHING, _UP_TO_HOLDER, _ANY_PART = range(3)  # which levels of a model a reference may skip


def _named(tree: Tree, rows: Array | slice, name: str) -> Array:
    hashes = tree["name_hash"][rows]
    found = hashes == hash_text(name)
    if indexed := _INDEXED.fullmatch(name):
        found |= (hashes == hash_text(indexed[1])) & (tree["copy"][rows] == int(indexed[2]) + 1)
    return found


def _match(tree: Tree, reference: str, skipping: int) -> tuple[Array, Array]:
    """The matching rows, and for each the row that the reference's first name stands for."""
    *ancestors, last = reference.strip("/").split("/")
    rows = tops = np.flatnonzero(_named(tree, slice(tree.count), last))
    for name in reversed(ancestors):
        below, tops = tops, tree["parent"][tops]
        found = _named(tree, tops, name)
        skipped = np.zeros(len(tops), bool)
        while skipping and (skip := ~found & (tree["maker"][below] == FROM_MODEL)).any():
            below, tops = np.where(skip, tops, below), np.where(skip, tree["parent"][tops], tops)
            found, skipped = _named(tree, tops, name), skipped | skip
        if skipping == _UP_TO_HOLDER:
            found &= ~skipped | (tree["maker"][tops] != FROM_MODEL)
        rows, tops = rows[found], tops[found]
    if reference.startswith("/"):
        at_top = tree["level"][tops] == 1
        rows, tops = rows[at_top], tops[at_top]
    return rows, tops


def _search(tree: Tree, reference: str) -> tuple[Array, Array]:
    """Only if nothing matches as written may the levels inside a model be skipped, as in `robot/gripper`."""
    for skipping in (_NOTHING, _UP_TO_HOLDER, _ANY_PART):
        rows, tops = _match(tree, reference, skipping)
        if len(rows) or "/" not in reference:
            break
    return rows, tops


def _no_matches_yet(tree: Tree) -> dict[str, Array]:
    return {}


def find_all(tree: Tree, reference: str) -> Array:
    """In file order. A name without an index matches every copy."""
    known = tree.cached(_no_matches_yet, ())
    if reference not in known:
        if len(known) > _REMEMBERED:
            known.clear()
        known[reference] = tree.in_file_order(_search(tree, reference)[0])
    return known[reference]


def find_one(tree: Tree, reference: str) -> int:
    rows = find_all(tree, reference)
    if len(rows) != 1:
        raise Fault(explain(tree, reference, rows))
    return int(rows[0])


def find_copies(tree: Tree, reference: str) -> Array:
    """One node, or several if they differ only in an index that the reference leaves out."""
    rows, tops = _search(tree, reference)
    ranks, parents = tree["rank"][rows], tree["parent"][tops]
    if len(rows) == 0 or (parents != parents[0]).any() or (ranks != ranks[0]).any():
        raise Fault(explain(tree, reference, rows))
    return rows


def find_nearest(tree: Tree, reference: str, seekers: Array) -> Array:
    """For each seeker, the one match under its parent, or else under the nearest ancestor that has any."""
    matches = find_all(tree, reference)
    if len(matches) < 2:
        return np.full(len(seekers), find_one(tree, reference))
    parents, levels = tree["parent"], tree["level"]
    found, homes, above = np.zeros(len(seekers), np.intp), parents[seekers], parents[matches]
    for level in range(max(levels[homes].max(), levels[above].max()), -1, -1):
        homes, above = (np.where(levels[rows] > level, parents[rows], rows) for rows in (homes, above))
        order = np.argsort(above, kind="stable")
        first, last = (np.searchsorted(above[order], homes, side) for side in ("left", "right"))
        counts = np.where((found == 0) & (levels[homes] == level), last - first, 0)
        if counts.max() > 1:
            raise Fault(explain(tree, reference, matches[above == homes[counts.argmax()]]))
        found[counts == 1] = matches[order[first[counts == 1]]]
    return found


def explain(tree: Tree, reference: str, rows: Array) -> str:
    """Why a reference does not stand for exactly one node."""
    paths = tree.paths
    if len(rows):
        shown = ", ".join(paths[row] for row in rows[:6]) + (", ..." if len(rows) > 6 else "")
        return f"'{reference}' matches {len(rows)} nodes: {shown}. Give more of the path."
    last = reference.rstrip("/").rpartition("/")[2]
    if link := _link_moved_by(tree, last):
        return f"no node matches '{reference}'. '{last}' is a joint. Name the link that it moves, '{link}'."
    indexed = _INDEXED.fullmatch(last)
    names = [name for name in dict.fromkeys(tree["name"][1 : min(tree.count, 200_000)]) if name][:2000]
    if (near := closest(indexed[1] if indexed else last, names)) is None:
        return f"no node matches '{reference}'. " + (
            f"The names are: {listing(names)}." if names else "The scene has none."
        )
    similar = find_all(tree, near)
    shown = " or ".join(f"'{paths[row]}'" for row in similar[:3]) + (
        f", or {len(similar) - 3} more" * (len(similar) > 3)
    )
    return f"no node matches '{reference}'. Did you mean {shown}?"


def _link_moved_by(tree: Tree, name: str) -> str | None:
    models = dict.fromkeys(tree["model"][row].model for row in tree.rows_with("model"))
    links = (node.name for model in models for node in model.nodes for joint in node.joints if joint.name == name)
    return next(links, None)
