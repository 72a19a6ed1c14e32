"""XYZ: a point on each line. The format has no standard, so the columns are told by a header, or by their values."""

import csv
import re
from collections.abc import Iterator

import numpy as np

from scenegraph.arrays import Array
from scenegraph.assets.model import Model, ModelNode
from scenegraph.importers.model_file import ModelFile
from scenegraph.importers.number_table import number_table
from scenegraph.importers.point_clouds import named_colors, point_parts, stacked
from scenegraph.importers.text import plain_text
from scenegraph.problems import Fault

_NUMBER = re.compile(r"[-+]?(?:(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?|nan|inf(?:inity)?)", re.IGNORECASE)
_ATOM = re.compile(r"\s*[A-Z][a-z]?(?:\s+[-+.\dEe]+){3}")
_UNIT = re.compile(r"\s*[(\[].*?[)\]]")
_MOST_HEADER_LINES = 100
_SAMPLE = 10_000
_COLORS, _NORMALS = ["red", "green", "blue"], ["nx", "ny", "nz"]
_POSITIONS = ("x y z", "easting northing elevation", "easting northing height", "east north up")


def read(file: ModelFile) -> Model:
    text = plain_text(file.data)
    if b"\xc2\xa0" in text or b"\xe2\x88\x92" in text:  # no-break spaces and minus signs, as pasted from a page
        text = text.replace(b"\xc2\xa0", b" ").replace(b"\xe2\x88\x92", b"-")
    start, first, above = _first_point(text)
    separator = _separator(first)
    width = len(_words(first, separator))
    values = number_table(text, start, width, separator.encode() + b'"' * (b'"' in text))
    del text
    counts = [int(line) for line in above[-1:] if line.isdecimal() and len(line) < 19]
    if counts and counts[0] > len(values[0]):
        raise Fault(f"it is cut off after {len(values[0]):,} of the {counts[0]:,} points that it declares.")
    names = _header_names(above, separator, width) or _guessed_names(values)
    columns = dict(zip(names, values, strict=True))
    lower = {name.lower(): column for name, column in columns.items()}
    if (vertices := stacked(lower, *_POSITIONS)) is None:
        vertices = np.column_stack(values[:3])
    normals = stacked(lower, "nx ny nz", "normal_x normal_y normal_z")
    return Model([ModelNode("mesh", parts=point_parts(file, vertices, named_colors(lower), normals, columns))])


def _lines(text: bytes) -> Iterator[tuple[int, str]]:
    start = 0
    while (end := text.find(b"\n", start)) >= 0:
        yield start, text[start:end].decode(errors="replace").strip()
        start = end + 1


def _first_point(text: bytes) -> tuple[int, str, list[str]]:
    """Where it starts, its line, and the lines above it that are not blank."""
    above: list[str] = []
    for number, (start, line) in enumerate(_lines(text), 1):
        data = line.partition("#")[0]
        words = _words(data, _separator(data))
        numeric = [_NUMBER.fullmatch(word) is not None for word in words]
        if len(words) >= 3 and all(numeric[:3]):
            return start, data, above
        if _ATOM.match(line):
            raise Fault(f"line {number}: it lists the atoms of a molecule. Only XYZ point clouds can be read.")
        if len(words) >= 3 and 2 * sum(numeric) > len(words):  # no title, but a point that is damaged
            raise Fault(f"line {number}: {words[numeric.index(False)][:30]!r} is not a number.")
        if len(words) == 2 and all(numeric):
            raise Fault(f"line {number}: a point needs three numbers, and this line has two.")
        above += [line] * bool(words or line.startswith("#"))
        if len(above) > _MOST_HEADER_LINES:
            break
    raise Fault("no line near its top begins with three numbers, as a point does.")


def _separator(line: str) -> str:
    """Besides spaces. Where something else parts the numbers, a comma is a decimal point."""
    if found := next((mark for mark in ";|" if mark in line), None):
        return found
    words = line.split()
    decimal_commas = len(words) >= 3 and all(_NUMBER.fullmatch(word) and not word.endswith(",") for word in words)
    return "," if "," in line and not decimal_commas else ""


def _words(line: str, separator: str) -> list[str]:
    return line.replace(separator or " ", " ").replace('"', " ").split()


def _header_names(above: list[str], separator: str, width: int) -> list[str] | None:
    """From the last line above the points that has a name for each column, x, y and z among them."""
    for line in reversed(above):
        line = _UNIT.sub("", line.lstrip("#/% \t"))
        mark = next((mark for mark in (separator, ",", "\t") if mark and mark in line), " ")
        names = [name.strip() for name in next(csv.reader([line[:_SAMPLE]], delimiter=mark), []) if name.strip()]
        lower = {name.lower() for name in names}
        if len(names) == len(lower) == width and any(lower.issuperset(axes.split()) for axes in _POSITIONS):
            return names
    return None


def _guessed_names(values: list[Array]) -> list[str]:
    """Three columns of unit vectors are normals, and three of bytes or of fractions are colours."""
    names = ["x", "y", "z", *[""] * (len(values) - 3)]
    sample = np.column_stack([column[:: len(column) // _SAMPLE + 1] for column in values])
    sample = sample[np.isfinite(sample).all(1)]

    def is_normal(triple: Array) -> bool:
        lengths = np.linalg.norm(triple, axis=1)
        return bool(lengths.any() and (np.abs(lengths[lengths > 0] - 1) < 0.02).all())

    def is_color(triple: Array) -> bool:
        return bool((triple >= 0).all() and ((triple <= 1).all() or ((triple <= 65535) & (triple % 1 == 0)).all()))

    starts = list(range(3, len(values) - 2))
    # Leica's layout has an intensity before the colour. A last column that is constant is an alpha after it.
    if len(values) in (7, 10) and not (len(values) == 7 and np.ptp(sample[:, 6]) == 0 if len(sample) else False):
        starts = [*starts[1:], 3]
    elif len(values) == 9:
        starts = [3, 6, 4, 5]
    for labels, fits in ((_NORMALS, is_normal), (_COLORS, is_color)):
        start = next((k for k in starts if not any(names[k : k + 3]) and fits(sample[:, k : k + 3])), None)
        if start is not None:
            names[start : start + 3] = labels
    if names[3:4] == [""] and names.count("") == 1:
        names[3] = "intensity"
    return [name or f"column_{k}" for k, name in enumerate(names, 1)]
