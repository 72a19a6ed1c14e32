"""Blends translucent surfaces in their true order at every pixel, by peeling them off a layer at a time.

See Everitt, "Interactive Order-Independent Transparency". Sorting cannot order surfaces that cross or nest.
"""

from typing import Any

from scenegraph.gpu.bindings import Binding, sampler
from scenegraph.gpu.culling import Draw
from scenegraph.gpu.frame_setup import FrameSetup
from scenegraph.gpu.pipelines import DEPTH_FORMAT, Output
from scenegraph.gpu.targets import Target, begin_pass, color_attachment

LAYERS = 24  # what lies behind these is blended in one go, unordered
_FORMAT = "rgba16float"


def draw_translucent(setup: FrameSetup, draws: list[Draw], opaque_depth: Target) -> Target:
    """Gives all the layers in front of the opaque scene, blended and premultiplied."""
    device, targets, size = setup.space.device, setup.space.targets, opaque_depth.size
    blended = targets.get("translucent", size, _FORMAT)
    front, layer = (targets.get(f"layer {k}", size, DEPTH_FORMAT) for k in range(2))
    commands = device.handle.create_command_encoder()
    begin_pass(commands, [color_attachment(blended.view, (0, 0, 0, 0))], front, clear_depth=1).end()
    for _ in range(LAYERS):
        stage = setup.plain_pass(Output(()), {"DEPTH_ONLY", "PEEL"}, *_limits(setup, front, opaque_depth))
        encoder = begin_pass(commands, [], layer, occlusion_query_set=_query(setup)[0])
        encoder.begin_occlusion_query(0)
        setup.draw(encoder, draws, stage)
        encoder.end_occlusion_query()
        encoder.end()
        if not _drew_anything(setup, commands):
            return blended
        commands = device.handle.create_command_encoder()
        encoder = begin_pass(commands, [color_attachment(blended.view, None)], layer, clear_depth=None)
        setup.draw(encoder, draws, setup.lit_pass(Output((_FORMAT,), 1, "equal", False, True)))
        encoder.end()
        front, layer = layer, front
    stage = setup.lit_pass(
        Output((_FORMAT,), 1, "always", False, True), frozenset({"PEEL"}), *_limits(setup, front, opaque_depth)
    )
    encoder = begin_pass(commands, [color_attachment(blended.view, None)], layer)
    setup.draw(encoder, draws, stage)
    encoder.end()
    device.queue.submit([commands.finish()])
    return blended


def _limits(setup: FrameSetup, front: Target, opaque: Target) -> tuple[Binding, ...]:
    compare = sampler(setup.space.device, compare="greater-equal")
    return (
        Binding("peeled_depth", "depth", front.view),
        Binding("opaque_depth", "depth", opaque.view),
        Binding("peel_sampler", "comparison", compare),
    )


def _query(setup: FrameSetup) -> tuple[Any, Any, Any]:
    device = setup.space.device

    def make() -> tuple[Any, Any, Any]:
        queries = device.handle.create_query_set(type="occlusion", count=1)
        return queries, device.buffer(8, "QUERY_RESOLVE|COPY_SRC"), device.buffer(8, "MAP_READ")

    return device.shared("occlusion query", make)


def _drew_anything(setup: FrameSetup, commands: Any) -> bool:
    queries, resolved, readable = _query(setup)
    commands.resolve_query_set(queries, 0, 1, resolved, 0)
    commands.copy_buffer_to_buffer(resolved, 0, readable, 0, 8)
    setup.space.device.queue.submit([commands.finish()])
    readable.map_sync("READ_NOSYNC")
    try:
        return any(readable.read_mapped())
    finally:
        readable.unmap()
