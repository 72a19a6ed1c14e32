"""The header and the tables of a PLY file, whatever they mean. trimesh refuses binary lists of mixed lengths."""

import re
import struct
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from scenegraph.arrays import Array, counting
from scenegraph.importers.encodings import decoded, is_wide
from scenegraph.importers.model_file import ModelFile
from scenegraph.importers.text import parse_numbers, plain_text
from scenegraph.problems import Fault

_TYPES = {
    "char": "b", "uchar": "B", "short": "h", "ushort": "H", "int": "i", "uint": "I", "float": "f", "double": "d",
    "int8": "b", "uint8": "B", "int16": "h", "uint16": "H", "int32": "i", "uint32": "I", "int64": "q", "uint64": "Q",
    "float16": "e", "float32": "f", "float64": "d",
}  # fmt: skip
_BYTE_ORDERS = {"ascii": None, "binary_little_endian": "<", "binary_big_endian": ">"}
_OPENING = re.compile(rb"(?:\xef\xbb\xbf)*\s*ply[ \t]*(\r\n|\n|\r)", re.IGNORECASE)
_CLOSING = re.compile(rb"[\r\n][ \t]*end_header[ \t]*(\r\n|\n|\r|$)")


class Property(NamedTuple):
    """Types are codes of the struct module. Only a list has a `length_type`."""

    name: str
    type: str
    length_type: str | None = None


@dataclass
class PlyElement:
    """One element of the file. The entries of a list lie end to end in `values`, and `lengths` has its sizes."""

    name: str
    count: int
    line: int = 0  # of its declaration
    first_row_line: int = 0  # in a text file with a row on each line
    properties: list[Property] = field(default_factory=list)
    values: dict[str, Array] = field(default_factory=dict)
    lengths: dict[str, Array] = field(default_factory=dict)

    def columns(self, *spellings: str) -> Array | None:
        """The columns of the first spelling, such as "x y z", that the table has in full."""
        for names in map(str.split, spellings):
            if all(name in self.values and name not in self.lengths for name in names):
                return np.column_stack([self.values[name] for name in names])
        return None

    def type_of(self, name: str) -> np.dtype[Any]:
        return next(np.dtype(entry.type) for entry in self.properties if entry.name == name)


def read_elements(file: ModelFile) -> tuple[dict[str, PlyElement], dict[int, str]]:
    """The tables by name, and the header's comments by line."""
    data = plain_text(file.data) if is_wide(file.data) else file.data
    opening, closing = _OPENING.match(data), _CLOSING.search(data)
    if not opening:
        raise Fault("line 1: it does not begin with 'ply'.")
    if not closing:
        raise Fault("it is cut off in its header, with no 'end_header'.")
    header = re.split(r"\r\n|\n|\r", decoded(data[: closing.start()]))
    order, tables, comments = _parse_header(header)
    # Where lines end in a lone carriage return, a line feed after the last one is data.
    start = closing.start(1) + 1 if opening[1] == b"\r" else closing.end()
    body = memoryview(data)[start:]
    if order is None:
        # With every number parsed to a double, text has the layout of binary.
        numbers = parse_numbers(bytes(body).rstrip(b"\0\x1a"), lambda row: len(header) + 2 + row)
        body = numbers.view(np.uint8).data
        line = len(header) + 2
        if sum(table.count for table in tables) == data.count(b"\n", start) + (not data.endswith(b"\n")):
            for table in tables:
                table.first_row_line, line = line, line + table.count
    for table in tables:
        stored = [
            Property(name, order + kind if order else "d", length and (order + length if order else "d"))
            for name, kind, length in table.properties
        ]
        body = body[_read_element(table, stored, body) :]
    if bytes(body).strip(b"\r\n\0 " if order else b""):
        file.warn("there is more data than the header declares, so the model may be incomplete or misread.")
    return {table.name: table for table in tables if table.count}, comments


def _parse_header(lines: list[str]) -> tuple[str | None, list[PlyElement], dict[int, str]]:
    encoding, comments = "", {}
    tables: list[PlyElement] = []
    for number, line in enumerate(lines, 1):
        match line.lower().split():
            case ["format", encoding, *_]:
                pass
            case ["comment" | "obj_info", _, *_]:
                comments[number] = line.split(None, 1)[1].strip()
            case ["element", name, count] if count.isdecimal() and len(count) < 99:
                tables.append(PlyElement(name, int(count), number))
            case ["property", kind, name, *_] if tables and kind in _TYPES:
                tables[-1].properties.append(Property(name, _TYPES[kind]))
            case ["property", "list", length, kind, name] if tables and {length, kind} <= _TYPES.keys():
                tables[-1].properties.append(Property(name, _TYPES[kind], _TYPES[length]))
            case ["element" | "property", *_]:
                raise Fault(f"line {number}: {line.strip()[:60]!r} is not a valid declaration.")
    if encoding not in _BYTE_ORDERS:
        raise Fault(f"its header does not give one of the formats {', '.join(_BYTE_ORDERS)}.")
    return _BYTE_ORDERS[encoding], tables, comments


def _read_element(table: PlyElement, stored: list[Property], body: memoryview) -> int:
    """Reads the table from the start of `body`, and gives the number of bytes that it took."""
    if table.count == 0 or not stored:
        return 0
    if table.count * sum(struct.calcsize(length or kind) for _, kind, length in stored) > len(body):
        raise _truncated(table)
    first_lengths, row_bytes = _scan(table, stored, body, 1)
    if table.count * row_bytes <= len(body) and _read_strided(table, stored, body, first_lengths[0], row_bytes):
        return table.count * row_bytes
    lengths, taken = _scan(table, stored, body, table.count)
    lists = iter(lengths.T)
    counts = [next(lists) if entry.length_type else np.ones(table.count, np.intp) for entry in stored]
    prefixes = [struct.calcsize(entry.length_type or "") for entry in stored]
    spans = [
        prefix + count * struct.calcsize(entry.type)
        for entry, prefix, count in zip(stored, prefixes, counts, strict=True)
    ]
    row_spans = np.sum(spans, axis=0)
    position = np.cumsum(row_spans) - row_spans
    for entry, prefix, count, span in zip(stored, prefixes, counts, spans, strict=True):
        size = struct.calcsize(entry.type)
        at_every_byte: Array = np.ndarray(max(len(body) - size + 1, 0), entry.type, body, 0, (1,))
        table.values[entry.name] = at_every_byte[np.repeat(position + prefix, count) + size * counting(count)]
        if entry.length_type:
            table.lengths[entry.name] = count
        position += span
    return taken


def _read_strided(table: PlyElement, stored: list[Property], body: memoryview, lengths: Array, row_bytes: int) -> bool:
    """The fast way, which works if every row's lists are as long as those of the first."""

    def field_at(offset: int, kind: str, width: int) -> Array:
        return np.ndarray((table.count, width), kind, body, offset, (row_bytes, struct.calcsize(kind)))

    offset, lists = 0, iter(lengths.tolist())
    for name, kind, length_type in stored:
        width = next(lists) if length_type else 1
        if length_type:
            if (field_at(offset, length_type, 1) != width).any():
                return False
            table.lengths[name] = np.full(table.count, width)
            offset += struct.calcsize(length_type)
        table.values[name] = field_at(offset, kind, width).reshape(-1)
        offset += width * struct.calcsize(kind)
    return True


def _scan(table: PlyElement, stored: list[Property], body: memoryview, rows: int) -> tuple[Array, int]:
    """The lengths of the lists in the first rows, as (rows, lists), and where those rows end."""
    steps = []
    skipped = 0
    for _, kind, length_type in stored:
        if length_type:
            reader = struct.Struct(length_type)
            steps.append((skipped, reader.unpack_from, skipped + reader.size, struct.calcsize(kind)))
        skipped = 0 if length_type else skipped + struct.calcsize(kind)
    lengths, position = [], 0
    try:
        for _ in range(rows):
            for before, unpack, fixed, size in steps:
                length = int(unpack(body, position + before)[0])
                lengths.append(length)
                position += fixed + length * size
            position += skipped
    except (struct.error, OverflowError, ValueError):
        raise _truncated(table) from None
    if position > len(body) or min(lengths, default=0) < 0:
        raise _truncated(table)
    return np.array(lengths, np.intp).reshape(rows, len(steps)), position


def _truncated(table: PlyElement) -> Fault:
    return Fault(
        f"it is cut off or damaged: the data ends before the {table.count:,} '{table.name}' entries "
        f"that line {table.line} declares."
    )
