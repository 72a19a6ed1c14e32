"""Chooses the instances that a pass draws."""

from typing import NamedTuple

import numpy as np

from scenegraph.arrays import Array
from scenegraph.geometry.clusters import TRIANGLES_EACH, Clusters
from scenegraph.gpu.batches import Batch, Batches
from scenegraph.posing.snapshot import Snapshot

_EXTRA_DRAWS = 12  # spent on skipping the longest stretches of instances that are out of view


class Draw(NamedTuple):
    """`cull` leaves out back faces. `spans` are the first triangle and the count of each run of clusters to draw."""

    batch: Batch
    first: int
    instances: int
    cull: bool = False
    spans: tuple[tuple[int, int], ...] | None = None


def chosen_draws(batches: Batches, chosen: Array) -> list[Draw]:
    """Draws that cover the chosen items, and perhaps a few others of the same batches."""
    return _draws(batches, batches.in_instance_order(chosen), [False] * len(batches.batches))


def visible_draws(batches: Batches, snapshot: Snapshot) -> list[Draw]:
    eye, near = snapshot.eye, snapshot.lens.near
    if not batches.batches:
        return []
    uncut = (np.minimum.reduceat(batches.in_instance_order(eye.nearest), batches.starts) > near).tolist()
    # A closed shape shows a back face only where the near plane cuts it open.
    culls = [
        batch.solid and (not batch.material.double_sided or (batch.closed and whole))
        for batch, whole in zip(batches.batches, uncut, strict=True)
    ]
    if eye.in_view.all():
        return [Draw(b, b.first, b.count, cull) for b, cull in zip(batches.batches, culls, strict=True) if b.count]
    wanted = batches.in_instance_order(eye.in_view).copy()
    for batch in batches.batches:
        if not batch.solid:  # a wide line can reach into the picture from beyond its edge
            wanted[batch.first : batch.first + batch.count] = True
    return _draws(batches, wanted, culls)


def _draws(batches: Batches, wanted: Array, culls: list[bool]) -> list[Draw]:
    owners, firsts, counts = _runs(wanted, batches.starts)
    runs = zip(owners.tolist(), firsts.tolist(), counts.tolist(), strict=True)
    return [Draw(batches.batches[k], first, count, culls[k]) for k, first, count in runs if batches.batches[k].count]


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


def cluster_draws(draw: Draw, clusters: Clusters, batches: Batches, snapshot: Snapshot) -> list[Draw]:
    """A draw for each instance, of just the clusters that may show."""
    draws = []
    for instance in range(draw.first, draw.first + draw.instances):
        modelview = np.vstack([snapshot.eye.modelview[..., batches.order[instance]], [0.0, 0, 0, 1]])
        if np.linalg.cond(modelview[:3, :3]) > 1e4:  # flattened, so the eye has no place in its space
            return [draw]
        eye = np.linalg.solve(modelview, [0, 0, 1, 0] if snapshot.lens.orthographic else [0, 0, 0, 1])
        shown = clusters.visible(eye, snapshot.lens.side_planes @ modelview)
        starts, ends = np.flatnonzero(np.diff(shown, prepend=False, append=False)).reshape(-1, 2).T * TRIANGLES_EACH
        draws.append(
            Draw(draw.batch, instance, 1, True, tuple(zip(starts.tolist(), (ends - starts).tolist(), strict=True)))
        )
    return draws
