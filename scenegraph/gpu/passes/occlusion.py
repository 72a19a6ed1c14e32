"""Finds how much of the sky each point sees, by marching rays through a picture of the scene's depth and thickness.

It is done once for the whole picture and a band around it, at a lower resolution. So tiles have no seams, and
the way that edges are anti-aliased plays no part.
"""

from math import ceil

import numpy as np

from scenegraph.gpu.bindings import Binding
from scenegraph.gpu.culling import Draw, chosen_draws
from scenegraph.gpu.flags import Flag
from scenegraph.gpu.frame import Frame
from scenegraph.gpu.graph import Pass
from scenegraph.gpu.pipelines import TargetState
from scenegraph.gpu.resources import OCCLUSION
from scenegraph.gpu.targets import DEPTH_FORMAT, Target, color_attachment, depth_attachment
from scenegraph.gpu.thinning import SampleGrid, thinned
from scenegraph.gpu.tile import Region, Tile
from scenegraph.gpu.variants import MeshPass

_BAND = 0.06  # of the picture's longer side
_FULL_UP_TO, _MOST_TEXELS = 560, 1800  # along the picture's longer side
_BLUR_REACH = 6  # texels
_VIEW_SHARE = 0.3  # of the view's height, which an automatic radius does not pass
_FORMAT = "r32uint"
_DEEPEST_TESTED = 2000  # far over near; past it, a surface's depth may be too small to tell from none


def _occluders(frame: Frame) -> list[Draw]:
    """Opaque surfaces that are in view, or nearly so."""
    batches, points = frame.scene.batches, frame.snapshot.occlusion and frame.snapshot.occlusion.points
    blocking = [(b.solid or bool(points and b.mesh.corners == 1)) and not b.blends and not b.glass for b in batches]
    blocking = [blocks and not b.material.on_top for blocks, b in zip(blocking, batches, strict=True)]
    opened = {draw.batch for draw in frame.draws if draw.faces != "front"}  # a closed shape may hold the camera
    one_sided = [b.solid and ((b.closed and b not in opened) or not b.material.double_sided) for b in batches]
    faces = ["front" if only_front else "both" for only_front in one_sided]
    chosen = frame.scene.for_each_item(blocking) & np.isfinite(frame.view.eye.nearest)
    return chosen_draws(frame.scene, chosen, [(side,) for side in faces])  # type: ignore[misc]


def _draw_surfaces(tile: Tile, draws: list[Draw]) -> tuple[Target, Target, Target]:
    """Gives the depth buffer, each texel's distance and thickness, and its normals."""
    backs, depth = tile.target("back faces", DEPTH_FORMAT), tile.target("depth", DEPTH_FORMAT)
    # A flat mesh is its own back.
    behind = [draw._replace(faces="both" if draw.batch.mesh.flat else "back") for draw in draws if draw.batch.solid]
    with tile.render_pass("back faces", [], depth_attachment(backs)) as encoder:
        tile.draw_meshes(encoder, behind, MeshPass(Flag.NONE, TargetState(())))
    slabs, normals = tile.target("slabs", _FORMAT), tile.target("normals", "rg32uint")
    state, members = TargetState((slabs.format, normals.format)), ("slab_word: u32", "normal_words: vec2u")
    mesh_pass = MeshPass(Flag.OCCLUDERS, state, members, needs=Flag.NORMALS | Flag.EYE_POSITION)
    colors = [color_attachment(target, (0, 0, 0, 0)) for target in (slabs, normals)]
    with tile.render_pass("occluders", colors, depth_attachment(depth)) as encoder:
        tile.draw_meshes(encoder, draws, mesh_pass, Binding("back_depth", "floats", backs.view))
    return depth, slabs, normals


def _run(whole: Tile) -> None:
    frame, settings = whole.frame, whole.frame.snapshot.occlusion
    if settings is None or not frame.scene.batches or not (draws := _occluders(frame)):
        return
    (width, height), lens = frame.view.camera.size, frame.view.lens
    longer, band = max(width, height), ceil(_BAND * max(width, height))
    wanted = longer if frame.snapshot.antialias == "high" else max(min(longer, _FULL_UP_TO), longer / 2)
    zoom = min(wanted, _MOST_TEXELS, frame.device.max_side / (1 + 3 * _BAND)) / longer
    tile = whole.aside("occlusion", Region(-band, -band, width + 2 * band, height + 2 * band), zoom)
    whole.view_values |= {
        "occlusion_map": tile.uv_from_window,
        "occlusion_radius": settings.radius,
        "occlusion_reach": _VIEW_SHARE * abs(lens.top - lens.bottom) if settings.automatic else 1e18,
        "occlusion_strength": settings.strength,
    }
    draws = thinned(frame.scene, frame.view, draws, SampleGrid(tile.lens, tile.outer.size, tile.size))
    depth, source, normals = _draw_surfaces(tile, draws)
    flags = Flag.SHADED_POINTS.when(any(not draw.batch.solid for draw in draws))
    skips_empty = lens.orthographic or lens.depth_ratio <= _DEEPEST_TESTED
    state = TargetState((_FORMAT,), depth_test="less-equal" if skips_empty else "always", depth_write=False)
    # The band only blocks rays. None need start in it, beyond what the blur reads.
    inset = max(int(band * zoom) - _BLUR_REACH, 0)
    parts = [(inset, inset, tile.size[0] - 2 * inset, tile.size[1] - 2 * inset)]
    for name in ("march", "blur", "smooth"):
        target = tile.target(name, _FORMAT)
        bindings = Binding("source_words", "words", source.view), Binding("normal_words", "words", normals.view)
        with tile.render_pass(name, [color_attachment(target, (0, 0, 0, 0))], depth_attachment(depth, None)) as encoder:
            tile.draw_screen(encoder, f"{name}_fragment", state, flags, bindings, parts=parts)
        source = target
    tile.submit()
    whole.write(OCCLUSION, source)


PASS = Pass(_run, writes=(OCCLUSION,), applies=lambda frame: frame.snapshot.occlusion is not None, whole_picture=True)
