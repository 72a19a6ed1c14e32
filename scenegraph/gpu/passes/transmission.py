"""Draws what lies behind the nearest glass into a picture with mip levels, for that glass to bend and to blur.

Glass that is farther off is blended into this picture, and bends nothing.
"""

from math import ceil

import numpy as np

from scenegraph.gpu.bindings import Binding, sampler, smooth_sampler
from scenegraph.gpu.culling import Draw
from scenegraph.gpu.flags import Flag
from scenegraph.gpu.frame import Frame
from scenegraph.gpu.graph import Pass
from scenegraph.gpu.passes.composite import draw_composite
from scenegraph.gpu.passes.depth_peeling import peel
from scenegraph.gpu.passes.edges import draw_edges
from scenegraph.gpu.passes.forward import lit_pass
from scenegraph.gpu.pipelines import TargetState
from scenegraph.gpu.resources import LIGHTING, SEGMENTS, TRANSMISSION
from scenegraph.gpu.scissor import screen_boxes
from scenegraph.gpu.targets import DEPTH_FORMAT, Target, color_attachment, depth_attachment
from scenegraph.gpu.tile import Region, Tile
from scenegraph.gpu.variants import MeshPass

_FORMAT = "rgba16float"
_BAND = 0.12  # of the picture's height, around the glass
_STEP = 64  # pixels; the picture's place is rounded to it, so that a film reuses its targets and their mip grids
_MOST_TEXELS = 4096
_LEVELS = 8


def _region(frame: Frame, glass: list[Draw]) -> Region:
    size = np.array(frame.view.camera.size)
    items = np.concatenate([frame.scene.order[draw.first : draw.first + draw.instances] for draw in glass])
    low, high = np.zeros(2), size
    if (boxes := screen_boxes(frame.view, items)) is not None:
        low, high = np.array([span[0].min() for span in boxes]), np.array([span[1].max() for span in boxes])
    band = _BAND * size[1]
    (left, top), (right, bottom) = (
        (_STEP * np.array([np.floor((low - band) / _STEP), np.ceil((high + band) / _STEP)])).astype(int).tolist()
    )
    return Region(left, top, right - left, bottom - top)


def _behind_glass(tile: Tile, glass: list[Draw], grid: int) -> dict[str, Target | None]:
    frame, lighting = tile.frame, tile.read(LIGHTING)
    nearest = tile.target("glass", DEPTH_FORMAT, grid)
    with tile.render_pass("nearest glass", [], depth_attachment(nearest)) as encoder:
        tile.draw_meshes(encoder, glass, MeshPass(Flag.NONE, TargetState(())))
    limit = (
        Binding("glass_depth", "depth", nearest.view),
        Binding("glass_sampler", "comparison", sampler(tile.device, compare="greater-equal")),
    )
    lighting = lighting._replace(flags=lighting.flags | Flag.BEHIND_GLASS, bindings=lighting.bindings + limit)
    scene, depth = tile.target("scene", _FORMAT, grid), tile.target("depth", DEPTH_FORMAT, grid)
    with tile.render_pass(
        "behind glass", [color_attachment(scene, frame.clear_color)], depth_attachment(depth)
    ) as encoder:
        opaque = [draw for draw in frame.opaque if not draw.batch.glass]
        tile.draw_meshes(encoder, opaque, lit_pass(lighting, TargetState((_FORMAT,))), *lighting.bindings)
    # The far side of a thin shell shows through its near side. A solid's does not, and back faces get no bias here.
    shells = {(d.batch, d.first): d.batch.material.double_sided and not d.batch.material.thickness for d in glass}
    farther = [
        d._replace(faces="both" if shells[d.batch, d.first] else "front", spans=None)
        for d in glass
        if d.faces != "back"
    ]
    sources = {"scene": scene, "edge_lines": draw_edges(tile, depth, nearest)}
    if (
        not frame.translucent
        and len(farther) == farther[0].instances == 1
        and farther[0].faces == "front"
        and farther[0].batch.mesh.convex
    ):
        return sources
    return sources | {"layers": peel(tile, frame.translucent + farther, lighting, grid, depth)}


def _run(whole: Tile) -> None:
    frame = whole.frame
    glass = [draw for draw in frame.opaque if draw.batch.glass]
    region, most = _region(frame, glass), min(_MOST_TEXELS, frame.device.max_side)
    grid = 2 if frame.snapshot.antialias != "none" and 2 * max(region.size) <= most else 1
    zoom = 1 / ceil(max(region.size) / most)
    tile = whole.aside("transmission", region, zoom)
    sources = _behind_glass(tile, glass, grid)
    levels = min(_LEVELS, min(tile.size).bit_length())
    picture = frame.space.targets.get("transmission", tile.size, _FORMAT, levels=levels)
    # OpenGL cannot read one level of a texture while it draws into another, so each is drawn apart and copied in.
    source = tile.target("level 0", _FORMAT)
    with tile.render_pass("composite behind glass", [color_attachment(source, (0, 0, 0, 0))]) as encoder:
        draw_composite(tile, encoder, sources, _FORMAT, Flag.PREMULTIPLIED | Flag.PHOTOGRAPH.when(frame.photograph))
    for level in range(levels):
        if level:
            bindings = (
                Binding("larger", "texture", source.view),
                Binding("linear_sampler", "sampler", smooth_sampler(tile.device)),
            )
            source = frame.space.targets.get("mip level", (source.size[0] // 2, source.size[1] // 2), _FORMAT)
            with tile.render_pass("mip level", [color_attachment(source, (0, 0, 0, 0))]) as encoder:
                tile.draw_screen(
                    encoder, "halve_fragment", TargetState((_FORMAT,), depth_test=None), Flag.NONE, bindings
                )
        tile.commands.copy_texture_to_texture(
            {"texture": source.texture}, {"texture": picture.texture, "mip_level": level}, (*source.size, 1)
        )
    tile.submit()
    whole.view_values |= {
        "transmission_map": tile.uv_from_window,
        "transmission_height": zoom * frame.view.camera.size[1],
    }
    whole.write(TRANSMISSION, picture)


def _applies(frame: Frame) -> bool:
    return any(draw.batch.glass for draw in frame.draws)


PASS = Pass(_run, reads=(LIGHTING, SEGMENTS), writes=(TRANSMISSION,), applies=_applies, whole_picture=True)
