"""Takes a path-traced picture as the scene's surfaces, and draws the opaque lines and points among them."""

from scenegraph.gpu.bindings import Binding, sampler
from scenegraph.gpu.flags import Flag
from scenegraph.gpu.graph import Pass
from scenegraph.gpu.passes.forward import lit_pass
from scenegraph.gpu.pipelines import TargetState
from scenegraph.gpu.resources import DEPTH, LIGHTING, SCENE
from scenegraph.gpu.targets import DEPTH_FORMAT, color_attachment, depth_attachment
from scenegraph.gpu.textures import write_floats
from scenegraph.gpu.tile import Tile
from scenegraph.gpu.variants import MeshPass

_FORMAT = "rgba16float"


def _run(tile: Tile) -> None:
    frame, lighting, (left, top, width, height) = tile.frame, tile.read(LIGHTING), tile.outer
    assert frame.view.traced is not None
    grid = frame.sampling.grid
    scene, depth = tile.target("scene", frame.scene_format, grid), tile.target("depth", DEPTH_FORMAT, grid)
    bindings = [Binding("nearest_sampler", "nearest", sampler(tile.device))]
    for name, whole in frame.view.traced._asdict().items():
        target = tile.target(f"traced {name}", _FORMAT)
        write_floats(tile.device, target.texture, whole[top : top + height, left : left + width])
        bindings.append(Binding(f"traced_{name}", "floats", target.view))
    flags = Flag.UNDERLAY.when(frame.clear_color[3] > 0) | Flag.ALPHA.when(frame.transparent)
    with tile.render_pass("traced surfaces", [color_attachment(scene, (0, 0, 0, 0))]) as encoder:
        tile.draw_screen(encoder, "traced_fragment", TargetState((scene.format,), depth_test=None), flags, bindings)
    marks = [draw for draw in frame.opaque if not draw.batch.solid]
    with tile.render_pass("depth of traced surfaces", [], depth_attachment(depth)) as encoder:
        if marks or frame.translucent or frame.has_edges:
            hiding = [draw for draw in frame.opaque if draw.batch.solid and not draw.batch.glass]
            tile.draw_meshes(encoder, hiding, MeshPass(Flag.NONE, TargetState(())))
    with tile.render_pass(
        "lines and points", [color_attachment(scene, None)], depth_attachment(depth, None)
    ) as encoder:
        tile.draw_meshes(encoder, marks, lit_pass(lighting, TargetState((scene.format,))), *lighting.bindings)
    tile.write(SCENE, scene)
    tile.write(DEPTH, depth)


PASS = Pass(_run, reads=(LIGHTING,), writes=(SCENE, DEPTH), applies=lambda frame: frame.traced)
