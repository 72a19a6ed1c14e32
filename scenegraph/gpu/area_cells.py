"""Cuts an area light that is wide for its distance into cells, each a light with shadow maps of its own.

A filter can guess how the view changes across a small source only. The cells' light adds up to that of the whole.
"""

from dataclasses import fields, replace
from itertools import product

import numpy as np

from scenegraph.arrays import Array
from scenegraph.graph.contents import AREA
from scenegraph.posing.view import View

_WIDEST_CELL = 0.65  # of the distance to the casters
_MOST_ALONG_A_SIDE, _MOST_CELLS = 4, 16


def _cell_counts(position: Array, direction: Array, sides: Array, casters: Array, most: int) -> Array:
    offsets = casters - position
    distances = np.linalg.norm(offsets[offsets @ direction > 0], axis=1)
    if len(distances) == 0:
        return np.ones(2, int)
    wanted = 2 * np.linalg.norm(sides, axis=1) / (_WIDEST_CELL * np.quantile(distances, 0.25))
    counts = np.ceil(wanted.clip(1, _MOST_ALONG_A_SIDE)).astype(int)
    while counts.prod() > most:
        counts[counts.argmax()] -= 1
    return counts


def with_area_cells(view: View) -> View:
    snapshot, lights = view.snapshot, view.snapshot.lights
    shadowed = np.flatnonzero((lights.kind == AREA) & (lights.shadows != 0))
    if len(shadowed) == 0 or lights.on_camera:
        return view
    casters = snapshot.placements.in_world()[1].centre.T[snapshot.surfaces.casts_shadow]
    counts, most = np.ones((len(lights.kind), 2), int), max(_MOST_CELLS // len(shadowed), 1)
    for k in shadowed:
        counts[k] = _cell_counts(lights.position[k], lights.direction[k], lights.sides[k], casters, most)
    if (counts == 1).all():
        return view
    owner = np.repeat(np.arange(len(counts)), counts.prod(1))
    cells = np.array([cell for x, y in counts for cell in product(range(x), range(y))])
    columns = {each.name: getattr(lights, each.name)[owner] for each in fields(lights)[:-1]}
    columns["sides"] = columns["sides"] / counts[owner, :, None]
    columns["position"] = columns["position"] + np.einsum("ns,nsi->ni", 2 * cells + 1 - counts[owner], columns["sides"])
    return replace(view, snapshot=replace(snapshot, lights=replace(lights, **columns)))
