"""The statements of an OBJ file as arrays, with no Python loop over its vertices or faces."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from scenegraph.arrays import Array
from scenegraph.importers.text import (
    Rows,
    chunks,
    counts_before,
    parse_numbers,
    plain_text,
    without_comments,
    word_spans,
    words_per_line,
)
from scenegraph.problems import Fault

_INDENT = re.compile(rb"\n[ \t]+")
_POLYPAINT = re.compile(rb"\n#MRGB +((?:[0-9A-Fa-f]{8})+)")
_BULK = ("v", "vt", "vn", "f", "l", "p")
_INDEXED = (("v", "vertex"), ("vt", "texture coordinate"), ("vn", "normal"))


class Elements(NamedTuple):
    """Faces, lines or points. Indices are for each corner, count from 0, and are -1 where a corner gives none."""

    vertices: Array
    uvs: Array
    normals: Array
    sizes: Array
    lines: Array


class Statements:
    def __init__(self, data: bytes) -> None:
        self._text = _joined_lines(plain_text(data))
        self._characters = np.frombuffer(self._text, np.uint8)
        self._ends = np.flatnonzero(self._characters == ord("\n")) + 1
        self._starts = np.r_[0, self._ends[:-1]]
        opening = [self._characters.take(self._starts + k, mode="clip") for k in range(3)]
        self._is: dict[str, Array] = {}
        for keyword in _BULK:
            letters = [opening[k] == letter for k, letter in enumerate(keyword.encode())]
            self._is[keyword] = np.all([*letters, opening[len(keyword)] <= ord(" ")], axis=0)
        self._is_other = ~np.any([*self._is.values(), opening[0] == ord("#"), opening[0] == ord("\n")], axis=0)

    def others(self) -> Iterator[tuple[int, str, str]]:
        """The line, keyword and remaining text of each statement that is not a vertex or an element."""
        for row in np.flatnonzero(self._is_other).tolist():
            words = self._text[self._starts[row] : self._ends[row]].decode(errors="replace").split(None, 1)
            if words:
                yield row + 1, words[0].lower(), "".join(words[1:]).strip()

    def last(self) -> tuple[int, list[bytes]]:
        """The number and the words of the last line that is not blank."""
        row = int(np.argmax(self._ends * (self._ends - self._starts > 1)))
        return row + 1, self._text[self._starts[row] : self._ends[row]].split()

    def polypaint(self) -> bytes:
        """ZBrush's comments, with a mask, a red, a green and a blue byte for each vertex."""
        return bytes.fromhex(b"".join(_POLYPAINT.findall(self._text)).decode())

    def numbers(self, keyword: str, least: int) -> Rows:
        rows = Rows.parse(*self._arguments(keyword))
        rows.require(least, f"a '{keyword}' statement")
        return rows

    def elements(self, keyword: str) -> Elements:
        text, lines = self._arguments(keyword)
        if b"/" in text and _lacks_an_index(text):  # it becomes 0, which no index is
            text = text.replace(b"//", b"/0/").replace(b"\t", b" ").replace(b"/ ", b"/0 ").replace(b"/\n", b"/0\n")
        sizes = words_per_line(text)
        slashes = _slashes_per_word(text) if b"/" in text else np.broadcast_to(0, sizes.sum())
        values = parse_numbers(text.replace(b"/", b" "), lambda row: int(lines[row]), int)
        if len(values) != len(slashes) + slashes.sum():
            gap = re.search(rb"\s/|/[\s/]", text)
            line = lines[text.count(b"\n", 0, gap.end() - 1) if gap else 0]
            raise Fault(f"line {line}: a corner of an '{keyword}' statement lacks its vertex.")
        most = int(slashes.max(initial=0))
        firsts = None if len(values) == len(slashes) * (most + 1) else np.cumsum(slashes + 1) - slashes - 1
        columns = []
        for k, (table, what) in enumerate(_INDEXED):
            declared = np.flatnonzero(self._is[table]) + 1
            if k and (len(declared) == 0 or most < k):  # exporters index tables that they never wrote
                columns.append(np.broadcast_to(-1, len(slashes)))
                continue
            if firsts is None:
                written = values[k :: most + 1]
            else:
                written = np.where(slashes >= k, values.take(firsts + k, mode="clip"), 0)
            indices = written - 1
            if 0 <= indices.min(initial=0) <= indices.max(initial=0) < len(declared):
                columns.append(indices)
                continue
            if (written < 0).any():
                indices = np.where(written < 0, written + np.repeat(np.searchsorted(declared, lines), sizes), indices)
            wrong = (indices >= len(declared)) | ((indices < 0) & ((written != 0) | (k == 0)))
            if wrong.any():
                line, index = np.repeat(lines, sizes)[wrong.argmax()], written[wrong.argmax()]
                raise Fault(
                    f"line {line}: there is no {what} {index}; the file has {len(declared):,}, numbered from 1."
                )
            columns.append(indices)
        return Elements(columns[0], columns[1], columns[2], sizes, lines)

    def _arguments(self, keyword: str) -> tuple[bytes, Array]:
        """What follows the keyword on each of its lines, and the numbers of those lines."""
        rows = np.flatnonzero(self._is[keyword])
        if len(rows) == 0:
            return b"", rows
        lengths = self._ends - self._starts
        characters = self._characters[self._starts[rows[0]] : self._ends[rows[-1]]]
        span = slice(rows[0], rows[-1] + 1)
        mixed = len(rows) < span.stop - span.start
        characters = characters[np.repeat(self._is[keyword][span], lengths[span])] if mixed else characters.copy()
        starts = np.cumsum(lengths[rows]) - lengths[rows]
        for k in range(len(keyword)):
            characters[starts + k] = ord(" ")
        return without_comments(characters.tobytes()), rows + 1


def _lacks_an_index(text: bytes) -> bool:
    pieces = (np.frombuffer(chunk, np.uint8) for chunk in chunks(text, b"\n"))
    return any(((each[:-1] == ord("/")) & (each[1:] < ord("0"))).any() for each in pieces)


def _slashes_per_word(text: bytes) -> Array:
    pieces = (np.frombuffer(chunk, np.uint8) for chunk in chunks(text, b"\n"))
    return np.concatenate([counts_before(np.flatnonzero(each == ord("/")), word_spans(each)[1]) for each in pieces])


def _joined_lines(text: bytes) -> bytes:
    """Without indents, and with each continued line made whole. Blank lines make up for those taken."""
    if b"\\" in text:
        pieces, owed = [], 0
        *continued, last = text.split(b"\\\n")
        for piece in [*continued, last + b"\n"]:
            if b"\n" in piece:
                piece, owed = piece.replace(b"\n", b"\n" * (owed + 1), 1), 0
            in_comment = b"#" in piece[piece.rfind(b"\n") + 1 :]
            pieces.append(piece + (b"\n" if in_comment else b" "))
            owed += not in_comment
        text = b"".join(pieces).rstrip(b" ")
    text = text.lstrip(b" \t")
    indented = any(map(_has_indent, chunks(text, b"\n")))  # quicker to rule out than to remove
    return _INDENT.sub(b"\n", text) if indented else text


def _has_indent(lines: bytes) -> bool:
    characters = np.frombuffer(b"\n" + lines, np.uint8)
    following = characters[1:][characters[:-1] == ord("\n")]
    return bool(((following == ord(" ")) | (following == ord("\t"))).any())
