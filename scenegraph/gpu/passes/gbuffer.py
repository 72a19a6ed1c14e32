"""Draws the opaque surfaces into a G-buffer, to be lit afterwards."""

from scenegraph.gpu.graph import Pass
from scenegraph.gpu.pipelines import TargetState
from scenegraph.gpu.resources import DEPTH, GBUFFER
from scenegraph.gpu.sampling import GBUFFER_WORDS
from scenegraph.gpu.targets import DEPTH_FORMAT, color_attachment, depth_attachment
from scenegraph.gpu.tile import Tile
from scenegraph.gpu.variants import MeshPass

_FORMAT = "r32uint"


def _run(tile: Tile) -> None:
    grid, _, flags = tile.frame.sampling
    words = {name: tile.target(name, _FORMAT, grid) for name, flag in GBUFFER_WORDS.items() if flag in flags}
    depth = tile.target("depth", DEPTH_FORMAT, grid)
    # The depth tells which samples were drawn, so a software driver is spared clearing the words.
    clear = None if tile.device.software else (0, 0, 0, 0)
    mesh_pass = MeshPass(flags, TargetState((_FORMAT,) * len(words)), tuple(f"{name}: u32" for name in words))
    colors = [color_attachment(target, clear) for target in words.values()]
    with tile.render_pass("G-buffer", colors, depth_attachment(depth)) as encoder:
        tile.draw_meshes(encoder, tile.frame.opaque, mesh_pass)
    tile.write(GBUFFER, words)
    tile.write(DEPTH, depth)


PASS = Pass(_run, writes=(GBUFFER, DEPTH), applies=lambda frame: bool(frame.sampling.gbuffer))
