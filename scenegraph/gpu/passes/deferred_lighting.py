"""Lights the G-buffer: once for each pixel, and again only for samples that show another surface."""

import numpy as np

from scenegraph.assets.material import TYPES
from scenegraph.gpu.bindings import Binding, sampler, smooth_sampler
from scenegraph.gpu.flags import Flag
from scenegraph.gpu.graph import Pass
from scenegraph.gpu.layouts import MATERIAL
from scenegraph.gpu.materials import lobe_flags
from scenegraph.gpu.pipelines import TargetState
from scenegraph.gpu.resources import DEPTH, GBUFFER, LAYERS, LIGHTING, SCENE
from scenegraph.gpu.targets import DEPTH_FORMAT, Target, color_attachment, depth_attachment
from scenegraph.gpu.tile import Tile
from scenegraph.gpu.variants import is_lit


def _mark_covered(tile: Tile, depth: Target) -> Target:
    """A depth buffer that is set where any surface was drawn. A software driver skips work only by the depth test."""
    covered = tile.target("coverage", DEPTH_FORMAT, tile.frame.sampling.scene_scale)
    bindings = (
        Binding("opaque_depth", "depth", depth.view),
        Binding("coverage_sampler", "comparison", smooth_sampler(tile.device, compare="less")),
    )
    with tile.render_pass("coverage", [], depth_attachment(covered)) as encoder:
        tile.draw_screen(encoder, "coverage_fragment", TargetState((), depth_test="always"), Flag.NONE, bindings)
    return covered


def _run(tile: Tile) -> None:
    frame, lighting, depth, layers = tile.frame, tile.read(LIGHTING), tile.read(DEPTH), tile.find(LAYERS)
    flags = frame.sampling.gbuffer | lighting.flags | Flag.LAYERS.when(layers)
    flags |= Flag.EMISSIVE.when(Flag.GBUFFER_EMISSIVE in flags)
    for batch in frame.scene.batches:
        if not batch.blends:
            flags |= lobe_flags(batch.material) if is_lit(batch) else Flag.UNLIT
    materials = np.zeros(len(frame.scene.material_blocks) + 1, MATERIAL.dtype)
    materials["model"][0], materials[1:] = TYPES.index("unlit"), frame.scene.material_blocks["values"]
    bindings = [
        *lighting.bindings,
        frame.space.uniforms.push("materials", MATERIAL, materials),
        Binding("scene_depth", "floats", depth.view),
        Binding("nearest_sampler", "nearest", sampler(tile.device)),
        *(Binding(name, "words", target.view) for name, target in tile.read(GBUFFER).items()),
        *([] if layers is None else [Binding("layers", "texture", layers.view)]),
    ]
    scene = tile.target("scene", frame.scene_format, frame.sampling.scene_scale)
    covered = depth_attachment(_mark_covered(tile, depth), None)
    state = TargetState((scene.format,), depth_test="less-equal", depth_write=False, blend="over")
    with tile.render_pass("deferred lighting", [color_attachment(scene, frame.clear_color)], covered) as encoder:
        tile.draw_screen(encoder, "deferred_fragment", state, flags, bindings, lighting.generated)
    tile.write(SCENE, scene)


PASS = Pass(
    _run, reads=(GBUFFER, DEPTH, LAYERS, LIGHTING), writes=(SCENE,), applies=lambda frame: bool(frame.sampling.gbuffer)
)
