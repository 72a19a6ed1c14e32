"""Chooses the instances that a pass draws."""

from typing import NamedTuple

import numpy as np

from scenegraph.arrays import Array
from scenegraph.gpu.batches import Batch, Batches
from scenegraph.posing.snapshot import Snapshot

_EXTRA_DRAWS = 12  # spent on skipping the longest stretches of instances that are out of view


class Draw(NamedTuple):
    """`outside` promises that the near plane cuts none of these instances."""

    batch: Batch
    first: int
    count: int
    outside: bool = False


def chosen_draws(batches: Batches, chosen: Array) -> list[Draw]:
    """Draws that cover the chosen items, and perhaps a few others of the same batches."""
    return _draws(batches, batches.in_instance_order(chosen), [False] * len(batches.batches))


def visible_draws(batches: Batches, snapshot: Snapshot) -> list[Draw]:
    eye, near = snapshot.eye, snapshot.lens.near
    if not batches.batches:
        return []
    outside = (np.minimum.reduceat(batches.in_instance_order(eye.nearest), batches.starts) > near).tolist()
    if eye.in_view.all():
        return [Draw(b, b.first, b.count, clear) for b, clear in zip(batches.batches, outside, strict=True) if b.count]
    wanted = batches.in_instance_order(eye.in_view).copy()
    for batch in batches.batches:
        if not batch.solid:  # a wide line can reach into the picture from beyond its edge
            wanted[batch.first : batch.first + batch.count] = True
    return _draws(batches, wanted, outside)


def _draws(batches: Batches, wanted: Array, outside: list[bool]) -> list[Draw]:
    owners, firsts, counts = _runs(wanted, batches.starts)
    runs = zip(owners.tolist(), firsts.tolist(), counts.tolist(), strict=True)
    return [Draw(batches.batches[k], first, count, outside[k]) for k, first, count in runs if batches.batches[k].count]


def _runs(wanted: Array, starts: Array) -> tuple[Array, Array, Array]:
    """Stretches that cover what is wanted and stay within a batch: the batch, first instance and count of each."""
    at = np.flatnonzero(wanted)
    if len(at) == 0:
        return at, at, at
    begins = np.zeros(len(at), bool)
    begins[np.searchsorted(at, starts).clip(max=len(at) - 1)[starts <= at[-1]]] = True
    gaps = np.diff(at, prepend=at[0]) * ~begins
    wide = np.flatnonzero(gaps > 1)
    begins[wide[np.argsort(gaps[wide], kind="stable")[-_EXTRA_DRAWS:]]] = True
    firsts, lasts = at[begins], at[np.r_[begins[1:], True]]
    return np.searchsorted(starts, firsts, "right") - 1, firsts, lasts - firsts + 1
