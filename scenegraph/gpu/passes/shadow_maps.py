"""Draws the frame's shadow maps into one atlas, unless it still holds them.

An atlas, because OpenGL samples some layer counts of an array texture as black. The maps are drawn in world space,
so they stay the same when only the camera moves.
"""

from math import ceil, sqrt

import numpy as np

from scenegraph.arrays import Array
from scenegraph.gpu.culling import Draw, Faces, chosen_draws
from scenegraph.gpu.flags import Flag
from scenegraph.gpu.frame import Frame
from scenegraph.gpu.graph import Pass
from scenegraph.gpu.layouts import SHADOW, VIEW
from scenegraph.gpu.pipelines import TargetState
from scenegraph.gpu.resources import SHADOW_MAPS, LightShadows, ShadowMaps
from scenegraph.gpu.shadow_fitting import QUARTER_MIDDLE, ShadowFitter, ShadowView
from scenegraph.gpu.targets import DEPTH_FORMAT, Target, depth_attachment
from scenegraph.gpu.tile import Tile
from scenegraph.gpu.variants import MeshPass
from scenegraph.problems import DeviceError

_ATLAS_SIDE = 4096
_BORDER = 2  # texels, which the filter reads beyond its place
_STATE = TargetState((), slope_bias=2.75)  # as far as the filter reaches
_ALWAYS_LIT = (0, 0, 0, 1)


def _map_side(frame: Frame) -> int:
    """In step with the picture, so that an edge is soft by a pixel or two at any size."""
    side = min(max(round(0.8 * max(frame.view.camera.size) / 256) * 256, 768), 2048)
    return 2 * side if frame.snapshot.antialias == "high" else side


def _draws(frame: Frame, view: ShadowView) -> list[Draw]:
    faces: list[tuple[Faces, ...]] = [
        ("front" if batch.closed and view.from_outside else "both",) for batch in frame.scene.batches
    ]
    return chosen_draws(frame.scene, view.casters, faces, view.floors)


def _contents(frame: Frame, matrices: Array, maps: list[tuple[ShadowView, list[Draw]]], side: int) -> object:
    """All that decides what the atlas holds."""
    batches = {draw.batch for _, draws in maps for draw in draws}
    casters = np.logical_or.reduce([view.casters for view, _ in maps])
    cut_by_alpha = any(batch.blends or batch.material.alpha_cutoff is not None for batch in batches)
    return (
        side,
        [(view.clip_from_world.tobytes(), view.kernel.tobytes(), draws) for view, draws in maps],
        {batch: tuple(batch.mesh.versions.values()) for batch in batches if batch.mesh.dynamic},
        frame.snapshot.tints if cut_by_alpha else None,
        matrices[..., casters].tobytes(),
    )


def _draw(tile: Tile, atlas: Target, maps: list[tuple[ShadowView, list[Draw]]], corners: Array, side: int) -> None:
    mesh_pass = MeshPass(Flag.SHADOW_MAP | tile.frame.flags & Flag.SRGB, _STATE)
    with tile.render_pass("shadow maps", [], depth_attachment(atlas)) as encoder:
        for (view, draws), corner in zip(maps, corners, strict=True):
            size = side // 2 if view.quartered else side
            for cell, clip_from_world in view.parts():
                values, (x, y) = np.zeros((), VIEW.dtype), (corner + size * np.array(cell)).tolist()
                values["clip_from_eye"] = clip_from_world.T
                encoder.set_viewport(x, y, size, size, 0, 1)
                encoder.set_scissor_rect(x, y, size, size)
                tile.record(encoder, draws, mesh_pass, tile.frame.space.uniforms.push("view", VIEW, values))


def _describe(row: np.void, view: ShadowView, x: int, y: int, side: int, world_from_eye: Array) -> None:
    """Fills a row of the shader's table, for a map whose corner in the atlas is `x`, `y`."""
    if view.quartered:
        side //= 2
        row["quarter"], row["parallax"] = side, QUARTER_MIDDLE
    atlas_from_clip = np.array([[side / 2, 0, 0, x + side / 2], [0, -side / 2, 0, y + side / 2], *np.eye(4)[2:]])
    row["u_row"], row["v_row"], row["depth_row"], row["distance_row"] = (
        atlas_from_clip @ view.clip_from_world @ world_from_eye
    )
    row["corner"], row["span"], row["texel"] = (x + _BORDER, y + _BORDER), side - 2 * _BORDER, view.width / side
    row["kernel"], row["search_depth"] = (view.kernel * (side, -side)).ravel(), view.search_depth


def _run(tile: Tile) -> None:
    frame, side = tile.frame, _map_side(tile.frame)
    casters = frame.scene.for_each_item([batch.casts_shadow and batch.count > 0 for batch in frame.scene.batches])
    if not casters.any() or not frame.view.eye.in_view.any():
        return
    fitter = ShadowFitter(frame.view, casters, side)
    views: list[ShadowView] = []
    lights = {}
    for light in np.flatnonzero(frame.snapshot.lights.shadows).tolist():
        own = fitter.views(light)
        if any(view.casters.any() for view in own):
            lights[light] = LightShadows(len(views), len(own) == 6, [view.end for view in own[:-1]])
            views += own
    used = [k for k, view in enumerate(views) if view.casters.any()]
    if not used:
        return
    if len(views) > (most := tile.device.max_uniform // SHADOW.dtype.itemsize):
        raise DeviceError(f"the lights need {len(views)} shadow maps, and this device holds {most}.")
    columns = ceil(sqrt(len(used)))
    side = min(side, min(_ATLAS_SIDE, tile.device.max_side) // columns)
    corners = side * np.column_stack(np.divmod(np.arange(len(used)), columns)[::-1])
    atlas = frame.space.targets.get("shadow atlas", (columns * side, ceil(len(used) / columns) * side), DEPTH_FORMAT)
    maps = [(views[k], _draws(frame, views[k])) for k in used]
    if atlas.contents != (contents := _contents(frame, fitter.matrices, maps, side)):
        atlas.contents = None
        frame.scene.write_world_placements(fitter.matrices)
        _draw(tile, atlas, maps, corners, side)
        tile.submit()
        atlas.contents = contents
    rows = np.zeros(len(views), SHADOW.dtype)
    rows["depth_row"] = rows["distance_row"] = _ALWAYS_LIT
    for k, (x, y) in zip(used, corners.tolist(), strict=True):
        _describe(rows[k], views[k], x, y, side, fitter.world_from_eye)
    tile.view_values["shadow_texel"] = 1 / np.array(atlas.size)
    tile.write(SHADOW_MAPS, ShadowMaps(atlas, rows, lights))


def _applies(frame: Frame) -> bool:
    return bool(frame.snapshot.lights.shadows.any())


PASS = Pass(_run, writes=(SHADOW_MAPS,), applies=_applies, whole_picture=True)
