"""Draws what is `on_top` into a picture of its own, where only other such surfaces can hide it."""

from scenegraph.gpu.flags import Flag
from scenegraph.gpu.graph import Pass
from scenegraph.gpu.passes.depth_peeling import peel
from scenegraph.gpu.passes.forward import lit_pass
from scenegraph.gpu.pipelines import TargetState
from scenegraph.gpu.resources import LIGHTING, ON_TOP
from scenegraph.gpu.targets import DEPTH_FORMAT, color_attachment, depth_attachment
from scenegraph.gpu.tile import Tile

_FORMAT = "rgba16float"
_DARKENING = Flag.SHADOWS | Flag.SOFT_SHADOWS | Flag.OCCLUSION | Flag.SHADED_POINTS  # by what it shows through


def _run(main: Tile) -> None:
    tile, draws, lighting = main.aside("on top", main.outer, 1), main.frame.on_top, main.read(LIGHTING)
    lighting = lighting._replace(flags=lighting.flags & ~_DARKENING)
    grid = 1 if tile.frame.snapshot.antialias == "none" else 2
    depth = tile.target("depth", DEPTH_FORMAT, grid)
    if any(draw.batch.blends for draw in draws):
        with tile.render_pass("nothing behind", [], depth_attachment(depth)):
            pass
        picture = peel(tile, draws, lighting, grid, depth)
    else:
        picture = tile.target("scene", _FORMAT, grid)
        with tile.render_pass("on top", [color_attachment(picture, (0, 0, 0, 0))], depth_attachment(depth)) as encoder:
            tile.draw_meshes(encoder, draws, lit_pass(lighting, TargetState((_FORMAT,))), *lighting.bindings)
    tile.submit()
    main.write(ON_TOP, picture)


PASS = Pass(_run, reads=(LIGHTING,), writes=(ON_TOP,), applies=lambda frame: bool(frame.on_top))
