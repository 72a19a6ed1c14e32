"""STL, as text or binary. trimesh reads a file with one trailing byte as an empty scene."""

import re

import numpy as np

from scenegraph.arrays import Array
from scenegraph.assets.model import Model, ModelNode, Part
from scenegraph.geometry.mesh import Mesh
from scenegraph.importers.colors import DEFAULT_GREY
from scenegraph.importers.decimals import parse_decimals
from scenegraph.importers.finite import finite_elements
from scenegraph.importers.model_file import ModelFile
from scenegraph.importers.text import parse_numbers, plain_text, word_spans
from scenegraph.problems import Fault

_HEADER_BYTES = 84
_FOOTER_BYTES = 100  # some writers close with "endsolid" and a name
_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("color", "<u2")])
_TEXT_OPENING = re.compile(rb"\s*(solid|facet\s)", re.IGNORECASE)
_SOLID = re.compile(rb"solid([^\n]*?)(?=\n|facet\s+normal|end ?solid)")
_VERTEX = re.compile(rb"vertex(\s+\S+\s+\S+\s+\S+)")
_BATCH_BYTES = 2**19
_FACET_WORDS, _VERTEX_WORDS = 21, np.array([7, 11, 15])


def read(file: ModelFile) -> Model:
    data = file.data
    count = int.from_bytes(data[80:_HEADER_BYTES], "little")
    # Binary files may begin with "solid" too, but the top byte of their count is one that no text holds.
    opening = plain_text(data[:400])
    if len(data) != _HEADER_BYTES + count * _FACET.itemsize and _TEXT_OPENING.match(opening) and min(opening) >= 9:
        solids = _text_solids(file)
    else:
        solids = [("mesh", _binary_parts(file, count))]
    return Model([ModelNode(name if len(solids) > 1 else "mesh", parts=parts) for name, parts in solids])


def _triangles(file: ModelFile, corners: Array, colors: Array | None = None) -> tuple[Part, ...]:
    """`colors` has a row for each facet."""
    vertices = corners.reshape(-1, 3)
    indices = np.arange(len(vertices), dtype=np.uint32)
    if (finite := finite_elements(file, vertices, indices, 3)) is not None:
        vertices, colors = vertices[finite.repeat(3)], None if colors is None else colors[finite]
    if len(vertices) == 0:
        return ()
    tints = None if colors is None else np.repeat(colors, 3, axis=0)
    return (Part(Mesh.of(vertices, indices[: len(vertices)].reshape(-1, 3), colors=tints)),)


def _binary_parts(file: ModelFile, count: int) -> tuple[Part, ...]:
    room, spare = divmod(len(file.data) - _HEADER_BYTES, _FACET.itemsize)
    if room < 0:
        raise Fault("it is too short to be an STL file.")
    if count == 0 and spare == 0:  # a writer that streams cannot go back to fill in the count
        count = room
    if count > room:
        raise Fault(f"it is cut off or not STL: its header counts {count:,} triangles, and it has room for {room:,}.")
    if count == 0:
        raise Fault("it holds nothing to draw.")
    rest = file.data[_HEADER_BYTES + count * _FACET.itemsize :]
    if len(rest.strip(b"\0 \r\n")) > _FOOTER_BYTES or (room > count and spare == 0 and rest.strip(b"\0")):
        file.warn(
            f"the header counts {count:,} triangles, so the data for {room - count:,} more is left out.", "spare facets"
        )
    facets = np.frombuffer(file.data, _FACET, count, _HEADER_BYTES)
    colors = _facet_colors(file.data[:80], facets["color"])
    return _triangles(file, facets["corners"], colors)


def _facet_colors(header: bytes, words: Array) -> Array | None:
    """Five bits a channel. Materialise, whose header says COLOR=, and VisCAM differ in the order and in the flag."""
    _, materialise, overall = header.partition(b"COLOR=")
    if materialise:
        own, shifts = (words < 0x8000) & words.any(), [0, 5, 10]
    else:
        own, shifts = words >= 0x8000, [10, 5, 0]
    if not own.any() and len(overall) < 3:
        return None
    colors = np.ones((len(words), 4), np.float32)
    colors[:, :3] = np.frombuffer(overall[:3], np.uint8) / 255 if len(overall) >= 3 else DEFAULT_GREY
    colors[own, :3] = (words[own, None] >> np.array(shifts, np.uint16) & 31) / np.float32(31)
    return colors


def _text_solids(file: ModelFile) -> list[tuple[str, tuple[Part, ...]]]:
    text = plain_text(file.data)
    lower = text.lower().replace(b"\0", b" ")
    solids = []
    name, start = "", 0
    for mark in [*_SOLID.finditer(lower), None]:
        corners = _text_corners(lower, start, mark.start() if mark else len(lower))
        if len(corners):
            if mark is None:
                if not lower[-200:].rstrip().endswith(b"endfacet"):
                    raise Fault(f"line {_line(lower, len(lower) - 1)}: it is cut off in the middle of a facet.")
                file.warn("there is no 'endsolid', so the file may be cut off.", line=_line(lower, len(lower) - 1))
            solids.append((name or "mesh", _triangles(file, corners)))
        if mark:
            name, start = text[mark.start(1) : mark.end(1)].decode(errors="replace").strip(), mark.end()
    return solids


def _text_corners(text: bytes, start: int, end: int) -> Array:
    batches = [np.zeros(0)]
    while start < end:
        stop = text.find(b"endfacet", start + _BATCH_BYTES, end)
        stop = end if stop < 0 else stop + len(b"endfacet")
        batches.append(_facets(text, start, stop))
        start = stop
    return np.concatenate(batches)


def _regular_facets(text: bytes) -> Array | None:
    """The coordinates of facets that each have exactly the usual words, which is quick. None for any others."""
    characters = np.frombuffer(text, np.uint8)
    starts, ends = word_spans(characters)
    if len(starts) % _FACET_WORDS:
        return None
    starts, ends = starts.reshape(-1, _FACET_WORDS), ends.reshape(-1, _FACET_WORDS)
    if (characters.take(starts[:, _VERTEX_WORDS]) != ord("v")).any():
        return None
    numbers = (_VERTEX_WORDS[:, None] + [1, 2, 3]).ravel()
    return parse_decimals(text, starts[:, numbers].ravel(), ends[:, numbers].ravel(), float)


def _facets(text: bytes, start: int, stop: int) -> Array:
    if (values := _regular_facets(text[start:stop])) is not None:
        return values
    corners = _VERTEX.findall(text, start, stop)

    def line_of(corner: int) -> int:
        return _line(text, list(_VERTEX.finditer(text, start, stop))[corner].start())

    values = parse_numbers(b"\0".join(corners).replace(b"\n", b" ").replace(b"\0", b"\n"), line_of)
    if len(values) != 3 * len(corners):
        raise Fault(f"line {line_of(0)}: from here on, a vertex holds a control character.")
    if len(corners) != 3 * text.count(b"outer", start, stop):
        for loop in text[start:stop].split(b"outer")[1:]:
            start = text.index(b"outer", start) + 1
            if len(_VERTEX.findall(loop)) != 3:
                raise Fault(f"line {_line(text, start)}: a facet is cut off, or does not have three vertices.")
        if len(corners) % 3:
            raise Fault(f"line {line_of(0)}: its vertices do not come in threes.")
    return values


def _line(text: bytes, position: int) -> int:
    return text.count(b"\n", 0, position) + 1
