"""Blends translucent surfaces in their true order at every pixel, by peeling them off a layer at a time.

See Everitt, "Interactive Order-Independent Transparency". Sorting cannot order surfaces that cross or nest.
"""

from typing import Any

import numpy as np

from scenegraph.gpu.bindings import Binding, sampler
from scenegraph.gpu.culling import Draw, Faces
from scenegraph.gpu.device import Device
from scenegraph.gpu.flags import Flag
from scenegraph.gpu.frame import Frame
from scenegraph.gpu.graph import Pass
from scenegraph.gpu.passes.forward import lit_pass
from scenegraph.gpu.pipelines import TargetState
from scenegraph.gpu.resources import DEPTH, LAYERS, LIGHTING, Lighting
from scenegraph.gpu.scissor import screen_boxes
from scenegraph.gpu.targets import DEPTH_FORMAT, Target, color_attachment, depth_attachment
from scenegraph.gpu.tile import Tile
from scenegraph.gpu.variants import MeshPass

MOST_LAYERS = 24  # what lies behind these is blended in one go, unordered
_MOST_COMPARED = 500  # objects, each of which is compared with every other
_FORMAT = "rgba16float"
_UNDER = TargetState((_FORMAT,), depth_write=False, blend="under")
_BETWEEN = Flag.BEHIND_PEELED | Flag.BEFORE_OPAQUE


def _stand_apart(frame: Frame) -> bool:
    """Whether the translucent objects are convex or flat, and none overlaps another in the picture."""
    batches = {draw.batch for draw in frame.translucent}
    if not all(batch.solid and (batch.mesh.convex or batch.mesh.flat) for batch in batches):
        return False
    items = np.concatenate([frame.scene.order[draw.first : draw.first + draw.instances] for draw in frame.translucent])
    if len(items) == 1:
        return True
    if len(items) > _MOST_COMPARED or (boxes := screen_boxes(frame.view, items)) is None:
        return False
    across, down = ((first[:, None] <= last) & (last[:, None] >= first) for first, last in boxes)
    return np.count_nonzero(across & down) == len(items)


def _blend_directly(tile: Tile, lighting: Lighting, opaque: Target) -> Target:
    """A convex shape's front faces all lie before its back faces."""
    blended = tile.target("layers", _FORMAT, tile.frame.sampling.grid)
    draws: list[Draw] = []
    for draw in tile.frame.translucent:
        sides: tuple[Faces, ...] = (
            ("front", "back") if draw.faces == "both" and draw.batch.mesh.convex else (draw.faces,)
        )
        draws += [draw._replace(faces=side) for side in sides]
    with tile.render_pass(
        "layers", [color_attachment(blended, (0, 0, 0, 0))], depth_attachment(opaque, None)
    ) as encoder:
        tile.record(encoder, draws, lit_pass(lighting, _UNDER, tile.frame.flags), tile.view, *lighting.bindings)
    return blended


def peel(tile: Tile, draws: list[Draw], lighting: Lighting, grid: int, opaque: Target) -> Target:
    """Gives all the layers in front of `opaque`, blended. The flags of `lighting` hold for every draw."""
    blended = tile.target("layers", _FORMAT, grid)
    front, layer = (tile.target(f"layer {k}", DEPTH_FORMAT, grid) for k in range(2))
    with tile.render_pass("no layers yet", [color_attachment(blended, (0, 0, 0, 0))], depth_attachment(front, 1)):
        pass
    finding = MeshPass(_BETWEEN | lighting.flags & Flag.BEHIND_GLASS, TargetState(()))
    for _ in range(MOST_LAYERS):
        limits = *lighting.bindings, *_limits(tile.device, front, opaque)
        with tile.render_pass(
            "find layer", [], depth_attachment(layer), occlusion_query_set=_query(tile.device)[0]
        ) as encoder:
            encoder.begin_occlusion_query(0)
            tile.draw_meshes(encoder, draws, finding, *limits)
            encoder.end_occlusion_query()
        if not _drew_anything(tile):
            return blended
        with tile.render_pass(
            "light layer", [color_attachment(blended, None)], depth_attachment(layer, None)
        ) as encoder:
            tile.draw_meshes(
                encoder, draws, lit_pass(lighting, _UNDER._replace(depth_test="equal")), *lighting.bindings
            )
        front, layer = layer, front
    rest = lit_pass(lighting, _UNDER._replace(depth_test="always"), _BETWEEN)
    with tile.render_pass("other layers", [color_attachment(blended, None)], depth_attachment(layer)) as encoder:
        tile.draw_meshes(encoder, draws, rest, *lighting.bindings, *_limits(tile.device, front, opaque))
    return blended


def _limits(device: Device, front: Target, opaque: Target) -> tuple[Binding, ...]:
    return (
        Binding("peeled_depth", "depth", front.view),
        Binding("opaque_depth", "depth", opaque.view),
        Binding("peel_sampler", "comparison", sampler(device, compare="greater-equal")),
    )


def _query(device: Device) -> tuple[Any, Any, Any]:
    def make() -> tuple[Any, Any, Any]:
        label = "occlusion query"
        queries = device.handle.create_query_set(label=label, type="occlusion", count=1)
        return queries, device.buffer(label, 8, "QUERY_RESOLVE|COPY_SRC"), device.buffer(label, 8, "MAP_READ")

    return device.shared(_query, make)


def _drew_anything(tile: Tile) -> bool:
    queries, resolved, readable = _query(tile.device)
    tile.commands.resolve_query_set(queries, 0, 1, resolved, 0)
    tile.commands.copy_buffer_to_buffer(resolved, 0, readable, 0, 8)
    tile.submit()
    readable.map_sync("READ_NOSYNC")
    try:
        return any(readable.read_mapped())
    finally:
        readable.unmap()


def _run(tile: Tile) -> None:
    frame, lighting, opaque = tile.frame, tile.read(LIGHTING), tile.read(DEPTH)
    if _stand_apart(frame):
        tile.write(LAYERS, _blend_directly(tile, lighting, opaque))
    else:
        tile.write(LAYERS, peel(tile, frame.translucent, lighting, frame.sampling.grid, opaque))


PASS = Pass(_run, reads=(DEPTH, LIGHTING), writes=(LAYERS,), applies=lambda frame: bool(frame.translucent))
