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
class LabelMap:
    """For each id: the number of its label, and the id that the label is written on. 0 is none in both."""

    paths: Mapping[int, str]
    labels: dict[int, str]
    label_of: Array
    label_owner: Array


def seen_with_kin(ids: Array, label_map: LabelMap) -> Array:
    """The nodes in an id picture, and every other part of the labelled instances that they belong to."""
    wanted = np.zeros(len(label_map.label_owner), bool)
    wanted[ids] = True
    owners = label_map.label_owner[wanted]
    return np.flatnonzero(wanted | np.isin(label_map.label_owner, owners[owners > 0]))


def label_numbers(tree: Tree, settings: Settings) -> dict[str, int]:
    names = sorted(set(tree.things("label", tree.rows_with("label"))[0]))
    if settings.labels is None:
        return {name: number for number, name in enumerate(names, 1)}
    if unlisted := [name for name in names if name not in settings.labels]:
        message = f"the scene has the label '{unlisted[0]}', which is not among 'labels': {listing(settings.labels)}."
        raise error_at(settings.labels_location, message)
    return settings.labels


def label_map_of(tree: Tree, settings: Settings) -> LabelMap:
    """Kept until the labels or the settings change."""
    return tree.cached(_label_map, ("label",), settings)


def _label_map(tree: Tree, settings: Settings) -> LabelMap:
    numbers = label_numbers(tree, settings)
    rows = tree.rows_with("label")
    texts, which = tree.things("label", rows)
    own = np.zeros(tree.count, np.uint32)
    own[rows] = np.array([numbers[text] for text in texts], np.uint32)[which]
    owners = tree.inherited(own != 0)
    return LabelMap(tree.frozen_paths, {number: name for name, number in numbers.items()}, own[owners], owners)
