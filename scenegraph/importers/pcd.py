"""PCD, the Point Cloud Library's format: text, binary and compressed. pypcd4 refuses old files, and misses a cut."""

import re
import struct
from typing import Any, NamedTuple

import numpy as np

from scenegraph import limits
from scenegraph.arrays import Array
from scenegraph.assets.model import Model, ModelNode
from scenegraph.importers.encodings import decoded, is_wide
from scenegraph.importers.model_file import ModelFile
from scenegraph.importers.number_table import number_table
from scenegraph.importers.point_clouds import named_colors, point_parts, stacked
from scenegraph.importers.text import plain_text
from scenegraph.problems import FatalFault, Fault

_DATA = re.compile(rb"(?:\A|[\r\n])[ \t]*DATA[ \t]+(\w+)[ \t]*(?:\r\n|\n|\r|\Z)", re.IGNORECASE)
_TYPES = frozenset({"f4", "f8", *(kind + size for kind in "iu" for size in "1248")})
_MOST_VALUES = 10_000  # of one point
_SAMPLE_BYTES = 2**14
_LZF_RATIO = 100  # the format can pack no better


class Field(NamedTuple):
    name: str
    type: np.dtype[Any]
    width: int


def read(file: ModelFile) -> Model:
    data = plain_text(file.data) if is_wide(file.data) else file.data
    if not (start := _DATA.search(data)):
        raise Fault("it is not PCD, or is cut off in its header: there is no 'DATA' line.")
    header = _Header(decoded(data[: start.end()]))
    fields, count, encoding = header.fields(), header.points(), start[1].decode().lower()
    if encoding not in ("ascii", "binary", "binary_compressed"):
        raise header.fault("DATA", "should be ascii, binary or binary_compressed")
    if count == 0:
        return Model([])
    if encoding == "ascii":
        values = _text(file, plain_text(data), fields, count)
    else:
        values = (_binary if encoding == "binary" else _compressed)(memoryview(data)[start.end() :], fields, count)
    names = [field.name + f"_{k}" * (field.width > 1) for field in fields for k in range(field.width)]
    columns = {name: column for name, column in zip(names, values, strict=True) if not re.fullmatch(r"_(_\d+)?", name)}
    lower = {name.lower(): column for name, column in columns.items()}
    if (vertices := stacked(lower, "x y z")) is None:
        raise header.fault("FIELDS", "does not have x, y and z")
    packed = next((name for name in columns if name.lower() in ("rgb", "rgba")), None)
    colors = _unpacked(columns.pop(packed)) if packed else named_colors(lower)
    # A depth camera writes a point for every pixel, and NaN where it saw nothing.
    seen = ~np.isnan(vertices[:, 2]) if header.number("HEIGHT", 1) > 1 else None
    normals = stacked(lower, "normal_x normal_y normal_z", "nx ny nz")
    return Model([ModelNode("mesh", parts=point_parts(file, vertices, colors, normals, columns, seen))])


class _Header:
    def __init__(self, text: str) -> None:
        self._words: dict[str, list[str]] = {}
        self._lines: dict[str, int] = {}
        for number, line in enumerate(re.split(r"\r\n|\n|\r", text), 1):
            if words := line.partition("#")[0].split():
                key = words[0].upper().replace("COLUMNS", "FIELDS")
                self._words[key], self._lines[key] = words[1:], number

    def fault(self, key: str, complaint: str) -> Fault:
        if key not in self._lines:
            return Fault(f"its header has no '{key}' line.")
        return Fault(f"line {self._lines[key]}: '{key}' {complaint}.")

    def numbers(self, key: str, count: int, default: int | None) -> list[int]:
        words = self._words.get(key, [str(default)] * count)
        if len(words) != count or not all(word.isdecimal() and len(word) < 19 for word in words):
            raise self.fault(key, "should be a whole number" + " for each field" * (count > 1))
        return list(map(int, words))

    def number(self, key: str, default: int | None = None) -> int:
        return self.numbers(key, 1, default)[0]

    def points(self) -> int:
        if "POINTS" in self._words or "WIDTH" not in self._words:
            return self.number("POINTS")
        return self.number("WIDTH") * self.number("HEIGHT", 1)

    def fields(self) -> list[Field]:
        if not (names := self._words.get("FIELDS")):
            raise self.fault("FIELDS", "is empty")
        kinds = self._words.get("TYPE", ["F"] * len(names))
        sizes, widths = self.numbers("SIZE", len(names), 4), self.numbers("COUNT", len(names), 1)
        types = [f"{kind.lower()}{size}" for kind, size in zip(kinds, sizes, strict=False)]
        # Padding is only a number of bytes, and PCL's own files call single bytes floats.
        types = [f"u{kind[1:]}" if name == "_" else kind for name, kind in zip(names, types, strict=False)]
        if len(kinds) != len(names) or not _TYPES.issuperset(types):
            raise self.fault("TYPE" if "TYPE" in self._words else "SIZE", "should give each field a known type")
        if not 0 < sum(widths) <= _MOST_VALUES:
            raise self.fault("COUNT", f"should add up to between 1 and {_MOST_VALUES:,}")
        return [
            Field(name, np.dtype(f"<{kind}"), width) for name, kind, width in zip(names, types, widths, strict=True)
        ]


def _text(file: ModelFile, text: bytes, fields: list[Field], count: int) -> list[Array]:
    start = _DATA.search(text)
    assert start is not None
    columns = number_table(text, start.end(), sum(field.width for field in fields))
    if (found := len(columns[0])) < count:
        line = text.count(b"\n")
        raise Fault(f"line {line}: it is cut off after {found:,} of its {count:,} points.")
    if found > count:
        file.warn(f"there are {found:,} points, though the header declares {count:,}. All are drawn.")
    rows = [line.split() for line in text[start.end() : start.end() + _SAMPLE_BYTES].splitlines()]
    for k, field in enumerate(each for each in fields for _ in range(each.width)):
        if field.name.lower() in ("rgb", "rgba"):
            # It is the integer or the float with its bits. Some writers declare a float and write the integer.
            integral = all(word.isdigit() for row in rows for word in row[k : k + 1]) or field.type.kind != "f"
            fractions = (columns[k] % 1 > 0).any()
            columns[k] = columns[k].astype(np.int64 if integral and not fractions else np.float32)
    return columns


def _binary(body: memoryview, fields: list[Field], count: int) -> list[Array]:
    types = [field.type for field in fields for _ in range(field.width)]
    offsets = np.cumsum([0, *(kind.itemsize for kind in types)]).tolist()
    if len(body) < count * offsets[-1]:
        raise Fault(f"it is cut off after {len(body) // offsets[-1]:,} of its {count:,} points.")
    return [np.ndarray(count, kind, body, offset, offsets[-1:]) for kind, offset in zip(types, offsets, strict=False)]


def _compressed(body: memoryview, fields: list[Field], count: int) -> list[Array]:
    """One LZF block, which holds each field for all points in turn."""
    try:
        import lzf
    except ImportError:
        raise Fault("compressed PCD needs python-neo-lzf, which is not installed. Save it as binary PCD.") from None
    packed, size = struct.unpack_from("<II", body) if len(body) >= 8 else (0, 0)
    if len(body) < 8 + packed:
        raise Fault(f"it is cut off: its compressed data has {len(body):,} of {8 + packed:,} bytes.")
    if count > limits.TRIANGLES:
        raise FatalFault(f"it has more than the limit of {limits.TRIANGLES:,} points.")
    spans = [count * field.type.itemsize * field.width for field in fields]
    if size != sum(spans):  # PCL leaves padding out of the data, though some writers keep it in the header
        spans = [span * (field.name != "_") for field, span in zip(fields, spans, strict=True)]
    try:
        data = lzf.decompress(bytes(body[8 : 8 + packed]), size) if 0 < size <= _LZF_RATIO * packed else None
    except ValueError:
        data = None
    if data is None or len(data) != sum(spans):
        raise Fault("its compressed data is damaged.")
    columns, offset = [], 0
    for field, span in zip(fields, spans, strict=True):
        table = np.ndarray((count, field.width), field.type, data, offset) if span else np.empty((0, field.width))
        columns += list(table.T)
        offset += span
    return columns


def _unpacked(packed: Array) -> Array:
    """The top byte is not alpha: writers leave anything in it."""
    packed = packed.astype(np.float32, copy=False).view(np.uint32) if packed.dtype.kind == "f" else packed
    colors = np.ones((len(packed), 4), np.float32)
    for channel, shift in enumerate((16, 8, 0)):
        np.divide((packed >> shift).astype(np.uint8), np.float32(255), out=colors[:, channel])
    return colors
