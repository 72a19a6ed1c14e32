"""Lines and numbers out of large texts, with no Python loop over either."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from scenegraph.arrays import Array
from scenegraph.importers.decimals import parse_decimals
from scenegraph.importers.encodings import decoded
from scenegraph.problems import Fault

_COMMENT = re.compile(rb"#[^\n]*")
_WORD = re.compile(rb"\S+")
_WINDOWS_NAN = re.compile(rb"1\.#[A-Za-z]+0*|nan\(\w*\)")
_SEARCH_BYTES = 2**14
_CHUNK_BYTES = 2**18  # so that the arrays made from a chunk stay in the processor's cache


def plain_text(data: bytes) -> bytes:
    """Text of any encoding and line ending as UTF-8 whose every line ends in a line feed."""
    if not data.isascii() or b"\0" in data[:4]:
        data = decoded(data).encode()
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data if data.endswith(b"\n") else data.rstrip(b"\0\x1a") + b"\n"


def without_comments(text: bytes) -> bytes:
    return _COMMENT.sub(b"", _WINDOWS_NAN.sub(b"nan", text) if b"1.#" in text else text) if b"#" in text else text


def chunks(text: bytes, separator: bytes, start: int = 0, end: int | None = None) -> Iterator[bytes]:
    """Pieces of a text, each but the last ending in `separator`."""
    end = len(text) if end is None else end
    while start < end:
        stop = text.find(separator, start + _CHUNK_BYTES, end)
        stop = end if stop < 0 else stop + len(separator)
        yield text[start:stop]
        start = stop


def word_starts(characters: Array) -> Array:
    visible = characters > ord(" ")
    visible[1:] &= ~visible[:-1]
    return np.flatnonzero(visible)


def word_spans(characters: Array) -> tuple[Array, Array]:
    """Where each word starts, and where it ends."""
    visible = np.zeros(len(characters) + 2, bool)
    np.greater(characters, ord(" "), out=visible[1:-1])
    edges = np.flatnonzero(visible[1:] != visible[:-1])
    return edges[::2], edges[1::2]


def words_per_line(text: bytes) -> Array:
    """For each line feed, the number of words on the line that it ends."""
    counts = [np.zeros(0, np.intp)]
    for chunk in chunks(text, b"\n"):
        characters = np.frombuffer(chunk, np.uint8)
        counts.append(counts_before(word_starts(characters), np.flatnonzero(characters == ord("\n"))))
    return np.concatenate(counts)


def counts_before(marks: Array, ends: Array) -> Array:
    """How many of the sorted `marks` lie before each of `ends`, and not before the end before it."""
    each, spare = divmod(len(marks), len(ends) or 1)
    # Most often there are as many before each, which is quicker to confirm than to find.
    even = len(ends) and each and not spare
    if even and (marks[each - 1 :: each] < ends).all() and (marks[each::each] >= ends[:-1]).all():
        return np.full(len(ends), each)
    return np.diff(np.searchsorted(marks, ends), prepend=0)


def at_line(line: int | None, message: str) -> str:
    """Lines count from 1. What has the line 0 stands in no file."""
    return f"line {line}: {message}" if line else message


def parse_numbers(text: bytes, line_of: Callable[[int], int], kind: type = float) -> Array:
    """Every word of `text`. `line_of` leads from a line of it, counted from 0, to the line that a message names."""
    if (values := _parsed(text, kind)) is not None:
        return values
    if kind is float:  # as C prints numbers on Windows, or in a locale with a decimal comma
        text = _WINDOWS_NAN.sub(b"nan", text).replace(b",", b".")
        if (values := _parsed(text, kind)) is not None:
            return values
    start = 0
    while (end := text.find(b"\n", start + _SEARCH_BYTES)) > 0 and _parsed(text[start:end], kind) is not None:
        start = end
    word = next(word for word in _WORD.finditer(text, start) if _parsed(word[0], kind) is None)
    line, shown = line_of(text.count(b"\n", 0, word.start())), word[0][:30].decode(errors="replace")
    raise Fault(at_line(line, f"{shown!r} is not a {'number' if kind is float else 'whole number'}."))


def _parsed(text: bytes, kind: type) -> Array | None:
    if len(text) < _SEARCH_BYTES:
        return _parsed_by_numpy(text, kind)
    pieces = []
    for chunk in chunks(text, b"\n" if b"\n" in text[:_SEARCH_BYTES] else b" "):
        values = parse_decimals(chunk, *word_spans(np.frombuffer(chunk, np.uint8)), kind)
        if values is None and (values := _parsed_by_numpy(chunk, kind)) is None:
            return None
        pieces.append(values)
    return np.concatenate(pieces)


def _parsed_by_numpy(text: bytes, kind: type) -> Array | None:
    if not text or text.isspace():
        return np.zeros(0, kind)
    try:
        # Before 2.3, numpy stops at a bad word with only a warning. The added 7 shows whether it reached the end.
        values: Array = np.fromstring(text + b" 7", kind, sep=" ")
    except (ValueError, DeprecationWarning):
        return None
    return values[:-1] if len(values) == len(word_starts(np.frombuffer(text, np.uint8))) + 1 else None


@dataclass(frozen=True)
class Rows:
    """Lines of numbers, of any lengths, end to end in `values`."""

    values: Array
    starts: Array
    sizes: Array
    lines: Array  # the line of the file that each row came from

    @classmethod
    def parse(cls, text: bytes, lines: Array, kind: type = float) -> Self:
        """`text` has one line, with its line feed, for each of `lines`."""
        sizes = words_per_line(text)
        return cls(parse_numbers(text, lambda row: int(lines[row]), kind), np.cumsum(sizes) - sizes, sizes, lines)

    def __len__(self) -> int:
        return len(self.sizes)

    def select(self, rows: Array | slice) -> Self:
        return type(self)(self.values, self.starts[rows], self.sizes[rows], self.lines[rows])

    def require(self, least: Array | int, what: str) -> None:
        if (short := self.sizes < least).any():
            raise Fault(f"line {self.lines[short.argmax()]}: {what} has too few numbers.")

    def columns(self, first: Array | int, count: int, default: float = 0) -> Array:
        """`count` numbers of each row from its `first` on, with `default` where a row is too short."""
        width = int(self.sizes[0]) if len(self) else 0
        even = width > 0 and (self.sizes == width).all() and (np.diff(self.starts) == width).all()
        if even and isinstance(first, int) and first + count <= width:
            table = self.values[self.starts[0] :][: width * len(self)].reshape(-1, width)
            return np.ascontiguousarray(table[:, first : first + count])
        wanted = np.reshape(first, (-1, 1)) + np.arange(count)
        present = wanted < self.sizes[:, None]
        if not present.any():
            return np.full(present.shape, float(default))
        return np.where(present, self.values.take(self.starts[:, None] + wanted, mode="clip"), default)
