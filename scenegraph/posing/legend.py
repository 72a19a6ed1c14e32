"""What the ids and the labels of a frame stand for."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from scenegraph.arrays import Array
from scenegraph.graph.tree import Tree


@dataclass(frozen=True, eq=False)
class Legend:
    """For each id: the number of its label, and the id that the label is on."""

    paths: Mapping[int, str]
    labels: dict[int, str]
    label_of: Array
    label_owner: Array


def legend_of(tree: Tree) -> Legend:
    def compute() -> Legend:
        rows = tree.rows_with("label")
        texts, which = tree.things("label", rows)
        names = {name: number for number, name in enumerate(sorted(set(texts)), 1)}
        own = np.zeros(tree.count, np.uint32)
        own[rows] = np.array([names[text] for text in texts], np.uint32)[which]
        owners = tree.inherited(own != 0)
        return Legend(tree.frozen_paths, {number: name for name, number in names.items()}, own[owners], owners)

    return tree.cached("legend", ("label",), compute)
