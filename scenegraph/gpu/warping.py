"""Warps the finished faces of a distorted picture into that picture. `geometry/lens_faces.py` plans them."""

from collections.abc import Iterable, Iterator
from itertools import product
from typing import Any

import numpy as np

from scenegraph.geometry.lens_faces import Face
from scenegraph.gpu.bindings import Binding, smooth_sampler
from scenegraph.gpu.device import Device
from scenegraph.gpu.flags import Flag
from scenegraph.gpu.frame import Frame
from scenegraph.gpu.layouts import PLACING, WARP_VERTEX
from scenegraph.gpu.photograph import photograph_bindings
from scenegraph.gpu.pipelines import PipelineKey, TargetState, pipeline
from scenegraph.gpu.resources import GROUND_TRUTH, PICTURE
from scenegraph.gpu.targets import Target, bytes_format, color_attachment
from scenegraph.gpu.tile import Region, Tile

_LARGEST_PART = 2048


def warped(tiles: Iterable[Tile], face: Face, exact: bool, destination: Target | None) -> Iterator[Tile]:
    """From the tiles of a face to those of its rectangle of the picture. An `exact` face is not filtered."""
    frame, sources = _gathered(tiles)
    left, top, width, height = face.rectangle
    for x, y in product(range(0, width, _LARGEST_PART), range(0, height, _LARGEST_PART)):
        region = Region(left + x, top + y, min(width - x, _LARGEST_PART), min(height - y, _LARGEST_PART))
        tile, results = Tile(frame, region, region), {}
        for name, source in sources.items():
            is_color = name == "color"
            target = (destination if is_color else None) or tile.target(
                f"warped {name}", bytes_format(frame.srgb) if is_color else source.format
            )
            _warp(tile, face, exact, source, target, is_color, region[:2] if target is destination else (0, 0))
            results[name] = target
        tile.results = {PICTURE: results.pop("color", None), GROUND_TRUTH: results}
        yield tile


def _gathered(tiles: Iterable[Tile]) -> tuple[Frame, dict[str, Target]]:
    """Each output of the face in one texture."""
    whole = {}
    for tile in tiles:
        size = tile.frame.view.camera.size
        for name, part in tile.outputs.items():
            whole[name] = part
            if tile.inner.size != size:
                whole[name] = tile.frame.space.targets.get(f"face {name}", size, part.format)
                tile.commands.copy_texture_to_texture(
                    tile.inner_of(part),
                    {"texture": whole[name].texture, "origin": (*tile.inner[:2], 0)},
                    (*tile.inner.size, 1),
                )
        tile.submit()
    return tile.frame, whole


def _upload(device: Device, face: Face, exact: bool) -> tuple[Any, Any, int]:
    vertices = face.mesh(exact)
    numbers = np.arange(vertices[..., 0].size, dtype=np.uint32).reshape(vertices.shape[:2])
    first, right, below, last = numbers[:-1, :-1], numbers[:-1, 1:], numbers[1:, :-1], numbers[1:, 1:]
    indices = np.stack([first, right, last, first, last, below], -1)
    return device.upload("warp", vertices, "VERTEX"), device.upload("warp", indices, "INDEX"), indices.size


def _warp(
    tile: Tile, face: Face, exact: bool, source: Target, target: Target, is_color: bool, corner: tuple[int, int]
) -> None:
    frame, region, space = tile.frame, tile.inner, tile.frame.space
    placing = np.array((np.divide(1, region.size), -np.divide(region[:2], region.size)), PLACING.dtype)
    bindings = [space.uniforms.push("placing", PLACING, placing)]
    flags = Flag.NONE
    if is_color:
        bindings += [Binding("face", "texture", source.view), *photograph_bindings(frame, region)]
        bindings.append(Binding("linear_sampler", "sampler", smooth_sampler(tile.device)))
        flags = frame.flags & Flag.SRGB | frame.finishing_flags(target.format) | Flag.NEAREST.when(exact)
    else:
        bindings.append(Binding("face_words", "words", source.view))
    group, offsets = space.bind(tuple(bindings))
    key = PipelineKey(
        "warp_vertex",
        "warp_color_fragment" if is_color else "warp_words_fragment",
        flags,
        (),
        (group.signature,),
        TargetState((target.format,), depth_test=None),
        ((WARP_VERTEX, tuple(WARP_VERTEX.fields)),),
    )
    vertices, indices, count = space.recorder.uploads.get(face, exact, lambda: _upload(tile.device, face, exact))
    with tile.render_pass("warp", [color_attachment(target, None)]) as encoder:
        encoder.set_viewport(*corner, *region.size, 0, 1)
        encoder.set_scissor_rect(*corner, *region.size)
        encoder.set_pipeline(pipeline(tile.device, key))
        encoder.set_bind_group(0, group.handle, list(offsets))
        encoder.set_vertex_buffer(0, vertices)
        encoder.set_index_buffer(indices, "uint32")
        encoder.draw_indexed(count)
