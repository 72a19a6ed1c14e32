"""Writes the outputs besides colour, from one sample at each pixel's centre.

Values go into integer targets bit for bit, as OpenGL refuses targets of 32-bit floats.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from scenegraph.gpu.flags import Flag
from scenegraph.gpu.frame import Frame
from scenegraph.gpu.graph import Pass
from scenegraph.gpu.pipelines import TargetState
from scenegraph.gpu.resources import GROUND_TRUTH
from scenegraph.gpu.sampling import Sampling
from scenegraph.gpu.targets import DEPTH_FORMAT, Target, color_attachment, depth_attachment
from scenegraph.gpu.tile import Tile
from scenegraph.gpu.variants import MeshPass
from scenegraph.output.table import Output

# By the number of words: a target's format, its WGSL type, and how a value is brought to that.
_TARGETS = {
    1: ("r32uint", "u32", "bitcast<u32>({})"),
    2: ("rg32uint", "vec2u", "bitcast<vec2u>({})"),
    3: ("rgba32uint", "vec4u", "bitcast<vec4u>(vec4({}, 0.0))"),
}
_MOST_TARGETS, _MOST_BYTES = 4, 32  # in one pass, on any GPU
_COLOR_BYTES = 8


def _words(output: Output) -> int:
    return -(-output.channels * np.dtype(output.dtype).itemsize // 4)


def _fit(outputs: Sequence[Output], with_color: bool) -> bool:
    size = sum(16 if _words(output) == 3 else 4 * _words(output) for output in outputs) + _COLOR_BYTES * with_color
    needs = {name for output in outputs for name in output.needs}
    if "MOTION" in needs and (with_color or "NORMALS" in needs):  # it takes the vertex attributes of the normal matrix
        return False
    return len(outputs) + with_color <= _MOST_TARGETS and size <= _MOST_BYTES


def written_with_color(frame: Frame) -> bool:
    """Whether the pass that draws the colour sees the very same samples, and so writes the ground truth too."""
    alike = frame.color and frame.sampling == Sampling() and not frame.translucent and not frame.has_catchers
    alike = alike and not frame.traced and all(material.ground_truth for material in frame.snapshot.surfaces.materials)
    return bool(frame.outputs) and alike and _fit(frame.outputs, True)


def add_ground_truth(
    tile: Tile, mesh_pass: MeshPass, colors: list[dict[str, Any]], outputs: Sequence[Output]
) -> tuple[MeshPass, dict[str, Target]]:
    """Makes a pass write these outputs as well, and adds their targets to its `colors`."""
    targets, members, lines, needs = {}, [], [], mesh_pass.needs
    for output in outputs:
        texture_format, kind, packing = _TARGETS[_words(output)]
        targets[output.name] = tile.target(output.name + " output", texture_format)
        colors.append(color_attachment(targets[output.name], (0, 0, 0, 0)))
        members.append(f"{output.name}_output: {kind}")
        lines.append(f"(*out).{output.name}_output = {packing.format(output.shader)};")
        for name in output.needs:
            needs |= Flag[name]
    head = "fn write_ground_truth(out: ptr<function, Targets>, in: Varyings, front: bool, base: vec4f)"
    formats = (*mesh_pass.state.formats, *(target.format for target in targets.values()))
    extended = MeshPass(
        mesh_pass.flags | Flag.GROUND_TRUTH,
        mesh_pass.state._replace(formats=formats),
        (*mesh_pass.targets, *members),
        (*mesh_pass.generated, f"{head} {{ {' '.join(lines)} }}"),
        needs,
    )
    return extended, targets


def _run(tile: Tile) -> None:
    groups: list[list[Output]] = [[]]
    for output in tile.frame.outputs:
        if not _fit([*groups[-1], output], False):
            groups.append([])
        groups[-1].append(output)
    if tile.frame.view.next_frame is not None and tile.frame.draws:
        tile.frame.scene.write_moving_placements(tile.frame.view)
    draws = [draw for draw in tile.frame.draws if not draw.batch.catcher and draw.batch.material.ground_truth]
    draws = tile.frame.thinned(draws, 1)
    written: dict[str, Target] = {}
    for group in groups:
        colors: list[dict[str, Any]] = []
        mesh_pass, targets = add_ground_truth(tile, MeshPass(Flag.NONE, TargetState(())), colors, group)
        with tile.render_pass("ground truth", colors, depth_attachment(tile.target("depth", DEPTH_FORMAT))) as encoder:
            tile.draw_meshes(encoder, draws, mesh_pass)
        written |= targets
    tile.write(GROUND_TRUTH, written)


PASS = Pass(_run, writes=(GROUND_TRUTH,), applies=lambda frame: not written_with_color(frame))
