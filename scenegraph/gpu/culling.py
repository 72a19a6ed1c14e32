"""Chooses the instances that a pass draws, and which of their faces."""

from typing import Literal, NamedTuple

import numpy as np

from scenegraph.arrays import Array
from scenegraph.geometry.clusters import TRIANGLES_EACH, Clusters
from scenegraph.gpu.batches import Batch, Batches
from scenegraph.posing.view import View

Faces = Literal["front", "back", "both"]
_EXTRA_DRAWS = 12  # spent on skipping the longest stretches of instances that are not wanted
_MOST_SPANS = 256  # for one instance of a clustered mesh


class Draw(NamedTuple):
    """`spans` are the first triangle and the count of each run of clusters to draw."""

    batch: Batch
    first: int
    instances: int
    faces: Faces = "both"
    spans: tuple[tuple[int, int], ...] | None = None


def _faces(batch: Batch, uncut: bool) -> tuple[Faces, ...]:
    # A closed shape shows a back face only where the near plane cuts it open.
    if batch.solid and (not batch.material.double_sided or (batch.closed and uncut)):
        return ("front",)
    # Back faces are drawn apart, a little deeper, so that of two faces back to back the one toward the eye wins.
    return ("front", "back") if batch.solid and not batch.closed and not batch.blends else ("both",)


def visible_draws(batches: Batches, view: View) -> list[Draw]:
    eye = view.eye
    if not batches.batches:
        return []
    uncut = (np.minimum.reduceat(batches.in_instance_order(eye.nearest), batches.starts) > view.lens.near).tolist()
    faces = [_faces(batch, whole) for batch, whole in zip(batches.batches, uncut, strict=True)]
    if view.only is not None:
        chosen = np.zeros(len(eye.in_view), bool)
        chosen[view.only] = True
        return chosen_draws(batches, chosen, faces, ~chosen)
    if eye.in_view.all():
        pairs = zip(batches.batches, faces, strict=True)
        return [Draw(batch, batch.first, batch.count, side) for batch, sides in pairs if batch.count for side in sides]
    # A wide line can reach into the picture from beyond its edge.
    return chosen_draws(batches, eye.in_view | batches.for_each_item([not b.solid for b in batches.batches]), faces)


def chosen_draws(
    batches: Batches, chosen: Array, faces: list[tuple[Faces, ...]], barred: Array | None = None
) -> list[Draw]:
    """Draws that cover the chosen items, and perhaps a few others of the same batches that are not `barred`."""
    at = np.flatnonzero(batches.in_instance_order(chosen))
    if len(at) == 0:
        return []
    cuts = (
        batches.starts if barred is None else np.r_[batches.starts, np.flatnonzero(batches.in_instance_order(barred))]
    )
    firsts, counts = _runs(at, cuts[cuts <= at[-1]], _EXTRA_DRAWS)
    owners = np.searchsorted(batches.starts, firsts, "right") - 1
    return [
        Draw(batches.batches[k], first, count, side)
        for k, first, count in zip(owners.tolist(), firsts.tolist(), counts.tolist(), strict=True)
        if batches.batches[k].count
        for side in faces[k]
    ]


def _runs(at: Array, cuts: Array, gaps_skipped: int) -> tuple[Array, Array]:
    """The first and the count of stretches that cover the rising numbers `at`. None goes on across a cut."""
    begins = np.zeros(len(at), bool)
    begins[np.searchsorted(at, cuts)] = True
    gaps = np.diff(at, prepend=at[0]) * ~begins
    wide = np.flatnonzero(gaps > 1)
    begins[wide[np.argsort(gaps[wide], kind="stable")[-gaps_skipped:]]] = True
    firsts, lasts = at[begins], at[np.r_[begins[1:], True]]
    return firsts, lasts - firsts + 1


def cluster_draws(draw: Draw, clusters: Clusters, batches: Batches, view: View) -> list[Draw]:
    """A draw for each instance, of just the clusters that may show."""
    draws = []
    for instance in range(draw.first, draw.first + draw.instances):
        modelview = np.vstack([view.eye.modelview[..., batches.order[instance]], [0.0, 0, 0, 1]])
        if np.linalg.cond(modelview[:3, :3]) > 1e4:  # flattened, so the eye has no place in its space
            return [draw]
        eye = np.linalg.solve(modelview, [0, 0, 1, 0] if view.lens.orthographic else [0, 0, 0, 1])
        shown = clusters.visible(eye, view.lens.side_planes @ modelview, 1 if draw.faces == "front" else -1)
        if shown.any():
            runs = _runs(np.flatnonzero(shown), np.zeros(1, np.intp), _MOST_SPANS)
            spans = zip(*((TRIANGLES_EACH * part).tolist() for part in runs), strict=True)
            draws.append(Draw(draw.batch, instance, 1, draw.faces, tuple(spans)))
    return draws
