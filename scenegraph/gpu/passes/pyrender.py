"""Draws as pyrender does, for `scenegraph.pyrender`: in a given order, blending and averaging encoded colours.

No scene of our own language comes here. `PASSES` stands in for the usual list.
"""

from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from scenegraph.arrays import Array
from scenegraph.gpu.bindings import Binding, smooth_sampler
from scenegraph.gpu.culling import Draw, Faces, chosen_draws
from scenegraph.gpu.flags import Flag
from scenegraph.gpu.frame import Frame
from scenegraph.gpu.graph import Pass
from scenegraph.gpu.layouts import LIGHT, SHADOW, Struct
from scenegraph.gpu.passes import shadow_maps
from scenegraph.gpu.passes.ground_truth import add_ground_truth
from scenegraph.gpu.passes.lights import FEATURES_WGSL, pack_lights
from scenegraph.gpu.pipelines import TargetState
from scenegraph.gpu.resources import GROUND_TRUTH, PICTURE, SHADOW_MAPS
from scenegraph.gpu.targets import DEPTH_FORMAT, color_attachment, depth_attachment
from scenegraph.gpu.tile import Tile
from scenegraph.gpu.variants import MeshPass
from scenegraph.output.table import OUTPUTS
from scenegraph.posing.snapshot import Snapshot

DEPTH = replace(OUTPUTS["depth"], shader="max(depth_mapping.offset - depth_mapping.factor * in.eye.z, 1e-30)")
_DEPTH_MAPPING = Struct("DepthMapping", factor="f32", offset="f32")
_FORMAT = "rgba8unorm"
_FIRST_WINS = "greater"
_RUNS_AT_ONCE = 16  # of draws in one style. Each has lights of its own, for which the uniforms must have room.


class Style(NamedTuple):
    """How the items of one material are drawn. `lights` are places in the snapshot's."""

    lights: tuple[int, ...] = ()
    blends: bool = False
    painted: bool = True  # whether vertex colours count


@dataclass(frozen=True, eq=False, kw_only=True)
class PyrenderSnapshot(Snapshot):
    """Materials are in the order of drawing, and each has its entry in `styles`. Colours are linear."""

    styles: list[Style]
    ambient: Array
    depth_mapping: tuple[float, float]  # a factor and an offset, from a distance to the depth output


def _draws(frame: Frame) -> list[Draw]:
    batches = frame.scene.batches
    faces: list[tuple[Faces, ...]] = [
        ("both" if batch.material.double_sided or not batch.solid else "front",) for batch in batches
    ]
    widened = frame.scene.for_each_item([not batch.solid for batch in batches])
    return chosen_draws(frame.scene, frame.view.eye.in_view | widened, faces)


@lru_cache(maxsize=64)
def _summing_function(features: tuple[int, ...]) -> str:
    terms = "".join(f" + pyrender_light(lights[{k}], {each}u, surface)" for k, each in enumerate(features))
    return f"fn pyrender_direct(surface: Surface) -> vec3f {{ return vec3(0.0){terms}; }}"


def _record(tile: Tile, encoder: Any, draws: list[Draw], mesh_pass: MeshPass, *bindings: Binding) -> None:
    mesh_pass = mesh_pass._replace(flags=mesh_pass.flags | tile.frame.flags | Flag.PYRENDER)
    tile.record(encoder, draws, mesh_pass, *bindings)


def _color(tile: Tile) -> None:
    frame, snapshot, maps = tile.frame, tile.frame.snapshot, tile.find(SHADOW_MAPS)
    assert isinstance(snapshot, PyrenderSnapshot)
    uniforms, samples = frame.space.uniforms, 1 if snapshot.antialias == "none" else 4
    tile.view_values["ambient"] = snapshot.ambient
    power = snapshot.lights.color * snapshot.lights.intensity[:, None]
    shadows = []
    if maps is not None:
        shadows = [
            uniforms.push("shadows", SHADOW, maps.rows),
            Binding("shadow_atlas", "depth", maps.atlas.view),
            Binding("shadow_sampler", "comparison", smooth_sampler(tile.device, compare="greater-equal")),
        ]
    picture, depth = tile.target("scene", _FORMAT), tile.target("depth", DEPTH_FORMAT, 1, samples)
    target, resolved = (picture, None) if samples == 1 else (tile.target("samples", _FORMAT, 1, samples), picture)
    styles = [snapshot.styles[number] for number in snapshot.surfaces.material[frame.scene.order].tolist()]
    runs = [(style, list(draws)) for style, draws in groupby(_draws(frame), lambda draw: styles[draw.first])]
    view, kept_uniforms = tile.view, uniforms.used
    for start in range(0, max(len(runs), 1), _RUNS_AT_ONCE):
        if start:
            tile.submit()
            uniforms.rewind(kept_uniforms)
        colors = [color_attachment(target, None if start else snapshot.background, resolved)]
        with tile.render_pass("pyrender's surfaces", colors, depth_attachment(depth, None if start else 0)) as encoder:
            for style, draws in runs[start : start + _RUNS_AT_ONCE]:
                rows, features = pack_lights(frame.view, power, maps.lights if maps else {}, list(style.lights))
                flags = Flag.COLOR | Flag.SHADOWS.when(shadows) | Flag.PAINTED.when(style.painted)
                state = TargetState((_FORMAT,), samples, _FIRST_WINS, blend="straight" if style.blends else None)
                generated = FEATURES_WGSL, _summing_function(tuple(features))
                mesh_pass = MeshPass(flags, state, ("color: vec4f",), generated, Flag.EYE_POSITION)
                _record(tile, encoder, draws, mesh_pass, view, uniforms.push("lights", LIGHT, rows), *shadows)
    tile.write(PICTURE, picture)


def _depth(tile: Tile) -> None:
    colors: list[dict[str, Any]] = []
    snapshot = tile.frame.snapshot
    assert isinstance(snapshot, PyrenderSnapshot)
    values = np.array(snapshot.depth_mapping, _DEPTH_MAPPING.dtype)
    mapping = tile.frame.space.uniforms.push("depth_mapping", _DEPTH_MAPPING, values)
    plain = MeshPass(Flag.NONE, TargetState((), depth_test=_FIRST_WINS), generated=(_DEPTH_MAPPING.wgsl,))
    mesh_pass, targets = add_ground_truth(tile, plain, colors, tile.frame.outputs)
    with tile.render_pass("pyrender's depth", colors, depth_attachment(tile.target("depth", DEPTH_FORMAT))) as encoder:
        _record(tile, encoder, _draws(tile.frame), mesh_pass, tile.view, mapping)
    tile.write(GROUND_TRUTH, targets)


PASSES = (shadow_maps.PASS, Pass(_color, reads=(SHADOW_MAPS,), writes=(PICTURE,)), Pass(_depth, writes=(GROUND_TRUTH,)))
