"""The array type and the few array idioms that every stage uses."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]


def unit(vectors: Array) -> Array:
    """Vectors along the last axis scaled to length 1. Zero vectors stay zero."""
    lengths = np.sqrt(np.einsum("...i,...i->...", vectors, vectors))[..., None]
    return vectors / np.where(lengths > 0, lengths, 1)


def counting(counts: Array) -> Array:
    """0, 1, ... up to each count in turn: [2, 3] gives [0, 1, 0, 1, 2]."""
    return np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)


def groups(keys: Array) -> list[Array]:
    """The indices of each distinct key, in order of key."""
    if len(keys) < 2 or (keys == keys[0]).all():
        return [np.arange(len(keys))] if len(keys) else []
    order = np.argsort(keys, kind="stable")
    return np.split(order, np.flatnonzero(keys[order][1:] != keys[order][:-1]) + 1)


def distinct_rows(table: Array) -> tuple[Array, Array]:
    """Where each distinct row of a 2D array first stands, and which of those each row equals.

    Several times faster than `np.unique(axis=0)`, which sorts rows as opaque records.
    """
    if len(table) == 0:
        return np.zeros(0, np.intp), np.zeros(0, np.intp)
    table = table[:, (table != table[0]).any(0)]
    if table.shape[1] == 0:
        return np.zeros(1, np.intp), np.zeros(len(table), np.intp)
    order = np.lexsort(table.T[::-1])
    ordered = table[order]
    starts = np.r_[True, (ordered[1:] != ordered[:-1]).any(1)]
    which = np.empty(len(table), np.intp)
    which[order] = np.cumsum(starts) - 1
    return order[starts], which
