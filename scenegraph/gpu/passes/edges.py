"""Draws silhouettes, borders and creases as lines with round ends, where the middle of a line is not hidden."""

from math import ceil

import numpy as np

from scenegraph.arrays import Array
from scenegraph.assets.colors import srgb_to_linear
from scenegraph.gpu.bindings import Binding, sampler
from scenegraph.gpu.flags import Flag
from scenegraph.gpu.frame import Frame
from scenegraph.gpu.graph import Pass
from scenegraph.gpu.layouts import SEGMENT
from scenegraph.gpu.pipelines import PipelineKey, TargetState, pipeline
from scenegraph.gpu.resources import DEPTH, EDGES, SEGMENTS
from scenegraph.gpu.targets import Target, bytes_format, color_attachment
from scenegraph.gpu.tile import Tile
from scenegraph.posing.edges import edge_style, visible_edges


def _rows(frame: Frame) -> dict[bool, Array]:
    """Those of glass, and the others."""
    parts: dict[bool, list[Array]] = {}
    for ends, style, of_glass in visible_edges(frame.view):
        rows = np.empty(ends.shape[1], SEGMENT.dtype)
        *color, alpha = style.color or ()
        rows["start"], rows["end"] = ends
        rows["color"] = *(srgb_to_linear(color) if frame.srgb else np.array(color)) * alpha, alpha
        rows["width"] = (style.width or 0) * frame.snapshot.pixel_ratio
        parts.setdefault(of_glass, []).append(rows)
    return {of_glass: np.concatenate(each) for of_glass, each in parts.items()}


def _upload(tile: Tile) -> None:
    most = tile.device.max_buffer // SEGMENT.dtype.itemsize
    parts = [
        (rows[at : at + most], glass) for glass, rows in _rows(tile.frame).items() for at in range(0, len(rows), most)
    ]
    tile.write(SEGMENTS, [(tile.device.upload("edges", part, "VERTEX"), len(part), glass) for part, glass in parts])


def draw_edges(tile: Tile, scene_depth: Target, glass_depth: Target | None = None) -> Target | None:
    """With a `glass_depth`, only what is seen through that glass."""
    frame = tile.frame
    segments = [(buffer, count) for buffer, count, glass in tile.find(SEGMENTS) or () if not (glass and glass_depth)]
    if not segments:
        return None
    depth = (
        Binding("scene_depth", "floats", scene_depth.view),
        *([] if glass_depth is None else [Binding("glass_depth", "floats", glass_depth.view)]),
        Binding("nearest_sampler", "nearest", sampler(tile.device)),
    )
    group, offsets = frame.space.bind((tile.view, *depth))
    # The greatest of several lines, so that a joint is no darker than the lines that meet at it.
    state = TargetState((bytes_format(frame.srgb),), depth_test=None, blend="max")
    flags = frame.flags | Flag.HARD_EDGES.when(frame.snapshot.antialias == "none") | Flag.BEHIND_GLASS.when(glass_depth)
    key = PipelineKey(
        "edge_vertex", "edge_fragment", flags, (), (group.signature,), state, ((SEGMENT, tuple(SEGMENT.fields)),)
    )
    lines = tile.target("edges", state.formats[0])
    with tile.render_pass("edges", [color_attachment(lines, (0, 0, 0, 0))]) as encoder:
        encoder.set_pipeline(pipeline(tile.device, key))
        encoder.set_bind_group(0, group.handle, list(offsets))
        for buffer, count in segments:
            encoder.set_vertex_buffer(0, buffer)
            encoder.draw(6, count)
    return lines


def _draw(tile: Tile) -> None:
    if lines := draw_edges(tile, tile.read(DEPTH)):
        tile.write(EDGES, lines)


def _margin(frame: Frame) -> int:
    styles = (edge_style(frame.snapshot, material) for material in frame.snapshot.surfaces.materials)
    return min(ceil(max(style.width or 0 for style in styles if style) * frame.snapshot.pixel_ratio / 2) + 3, 128)


def _applies(frame: Frame) -> bool:
    return frame.has_edges


UPLOAD = Pass(_upload, writes=(SEGMENTS,), applies=_applies, whole_picture=True)
PASS = Pass(_draw, reads=(SEGMENTS, DEPTH), writes=(EDGES,), applies=_applies, margin=_margin)
