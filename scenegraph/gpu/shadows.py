"""Lays a frame's shadow maps out in one atlas."""

from dataclasses import dataclass
from math import ceil, sqrt

import numpy as np

from scenegraph.arrays import Array
from scenegraph.gpu.batches import Batches
from scenegraph.gpu.culling import Draw, chosen_draws
from scenegraph.gpu.layouts import SHADOW
from scenegraph.gpu.lighting import Lighting
from scenegraph.gpu.shadow_views import ShadowView, shadow_views
from scenegraph.posing.snapshot import Snapshot
from scenegraph.problems import DeviceError

_ATLAS_SIDE = 4096
_TILE_FROM_CLIP = np.array([[0.5, 0, 0, 0.5], [0, -0.5, 0, 0.5], [0, 0, 1, 0], [0, 0, 0, 1]])


@dataclass(frozen=True)
class Tile:
    clip_from_eye: Array
    corner: tuple[int, int]
    draws: list[Draw]


@dataclass(frozen=True)
class Atlas:
    """An atlas, because OpenGL samples some layer counts of an array texture as black."""

    size: tuple[int, int]
    side: int
    tiles: list[Tile]
    rows: Array


def plan_shadows(
    snapshot: Snapshot, scene: Batches, lighting: Lighting, most_views: int, max_side: int
) -> Atlas | None:
    """Also tells each light in `lighting` where its maps are."""
    shining = np.flatnonzero(snapshot.lights.shadows[lighting.source])
    if len(shining) == 0 or not scene.batches:
        return None
    casters = np.zeros(len(scene.order), bool)
    counts = np.diff(scene.starts, append=len(casters))
    casters[scene.order] = np.repeat([batch.casts_shadow for batch in scene.batches], counts)
    # In step with the picture, so that an edge is soft by a few pixels at any size.
    side = min(max(round(0.8 * max(snapshot.camera.size) / 256) * 256, 768), 2048)
    views: list[tuple[ShadowView, list[Draw]]] = []
    for row in shining:
        own, drawn = shadow_views(snapshot, int(lighting.source[row]), casters, side)
        lighting.rows["first_shadow"][row], lighting.rows["shadow_count"][row] = len(views), len(own)
        draws = chosen_draws(scene, drawn)
        views += [(view, draws) for view in own]
    used = sum(view.clip_from_eye is not None for view, _ in views)
    if used == 0:
        return None
    if len(views) > most_views:
        raise DeviceError(f"the lights need {len(views)} shadow maps, and this device holds {most_views}.")
    columns = ceil(sqrt(used))
    side = min(side, min(_ATLAS_SIDE, max_side) // columns)
    rows, tiles = np.zeros(len(views), SHADOW.dtype), list[Tile]()
    for row, (view, draws) in zip(rows, views, strict=True):
        row["reach"], row["texel"] = view.reach, view.width / side
        if view.clip_from_eye is not None:
            tiles.append(Tile(view.clip_from_eye, (len(tiles) % columns * side, len(tiles) // columns * side), draws))
            row["tile_from_eye"], row["corner"] = (_TILE_FROM_CLIP @ view.clip_from_eye).T, tiles[-1].corner
    return Atlas((columns * side, ceil(used / columns) * side), side, tiles, rows)
