"""Draws the opaque surfaces, and lights each as it is drawn."""

from scenegraph.gpu.bindings import Binding, smooth_sampler
from scenegraph.gpu.flags import Flag
from scenegraph.gpu.frame import Frame
from scenegraph.gpu.graph import Pass
from scenegraph.gpu.passes.ground_truth import add_ground_truth, written_with_color
from scenegraph.gpu.pipelines import TargetState
from scenegraph.gpu.resources import DEPTH, GROUND_TRUTH, LIGHTING, SCENE, TRANSMISSION, Lighting
from scenegraph.gpu.targets import DEPTH_FORMAT, color_attachment, depth_attachment
from scenegraph.gpu.tile import Tile
from scenegraph.gpu.variants import MeshPass


def lit_pass(lighting: Lighting, state: TargetState, flags: Flag = Flag.NONE) -> MeshPass:
    return MeshPass(Flag.COLOR | lighting.flags | flags, state, ("color: vec4f",), lighting.generated)


def _run(tile: Tile) -> None:
    frame, lighting = tile.frame, tile.read(LIGHTING)
    if (behind := tile.find(TRANSMISSION)) is not None:
        more = (
            Binding("transmitted", "texture", behind.view),
            Binding("transmitted_sampler", "sampler", smooth_sampler(tile.device)),
        )
        lighting = lighting._replace(flags=lighting.flags | Flag.REFRACTION, bindings=lighting.bindings + more)
    grid, samples, _ = frame.sampling
    scene, depth = tile.target("scene", frame.scene_format, grid), tile.target("depth", DEPTH_FORMAT, grid, samples)
    colors = [color_attachment(scene, frame.clear_color)]
    if samples > 1:
        colors = [color_attachment(tile.target("samples", scene.format, grid, samples), frame.clear_color, scene)]
    mesh_pass = lit_pass(lighting, TargetState((scene.format,), samples))
    if written_with_color(frame):
        mesh_pass, targets = add_ground_truth(tile, mesh_pass, colors, frame.outputs)
        tile.write(GROUND_TRUTH, targets)
    with tile.render_pass("opaque surfaces", colors, depth_attachment(depth)) as encoder:
        tile.draw_meshes(encoder, frame.opaque, mesh_pass, *lighting.bindings)
    tile.write(SCENE, scene)
    tile.write(DEPTH, depth)


def _applies(frame: Frame) -> bool:
    return frame.color and not frame.sampling.gbuffer and not frame.traced


PASS = Pass(_run, reads=(LIGHTING, TRANSMISSION), writes=(SCENE, DEPTH, GROUND_TRUTH), applies=_applies)
