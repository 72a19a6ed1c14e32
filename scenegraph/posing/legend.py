"""What the ids and the labels of a frame stand for."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from scenegraph.arrays import Array
from scenegraph.graph.settings import Settings
from scenegraph.graph.tree import Tree
from scenegraph.hints import listing
from scenegraph.problems import error_at


@dataclass(frozen=True, eq=False)
class Legend:
    """For each id: its label's place in `numbers`, and the id that the label is written on. 0 is none in both."""

    paths: Mapping[int, str]
    labels: dict[int, str]
    numbers: Array
    label_place: Array
    label_owner: Array

    def label_of(self, ids: Array | int) -> Array:
        return self.numbers[self.label_place[ids]]


def label_names(tree: Tree) -> list[str]:
    """Sorted."""
    return tree.cached("label names", ("label",), lambda: sorted(set(tree.things("label", tree.rows_with("label"))[0])))


def label_numbers(tree: Tree, settings: Settings) -> dict[str, int]:
    if settings.labels is None:
        return {name: number for number, name in enumerate(label_names(tree), 1)}
    if unlisted := [name for name in label_names(tree) if name not in settings.labels]:
        message = f"the scene has the label '{unlisted[0]}', which is not among 'labels': {listing(settings.labels)}."
        raise error_at(settings.labels_location, message)
    return settings.labels


def legend_of(tree: Tree, settings: Settings) -> Legend:
    def find_owners() -> tuple[Array, Array]:
        rows = tree.rows_with("label")
        texts, which = tree.things("label", rows)
        own = np.zeros(tree.count, np.intp)
        own[rows] = 1 + np.searchsorted(np.array(label_names(tree), object), np.array(texts, object))[which]
        owners = tree.inherited(own != 0)
        return own[owners], owners

    numbers, (places, owners) = label_numbers(tree, settings), tree.cached("label owners", ("label",), find_owners)
    in_order = np.array([0, *(numbers[name] for name in label_names(tree))], np.uint32)
    return Legend(tree.frozen_paths, {number: name for name, number in numbers.items()}, in_order, places, owners)
