"""CSV and TSV, as people and spreadsheets save them.

The first rows show the separator, the header and the decimal mark. A regular body is then read in bulk.
Python's `csv` reads any other, and finds the cell that is at fault.
"""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice

import numpy as np

from scenegraph import limits
from scenegraph.arrays import Array
from scenegraph.assets.tables import table_of
from scenegraph.files import decode_text
from scenegraph.importers.data.blocks import read_blocks
from scenegraph.problems import Fault, Location, SceneError, Source, error_at

_SEPARATORS = ("\t", ";", "|", ",", " ")
_HEAD_ROWS, _HEAD_BYTES = 200, 2**20
_WORDS = dict.fromkeys(("", "na", "n/a", "#n/a", "null", "none", "-", "–", "—"), np.nan) | {"true": 1.0, "false": 0.0}
_SPACES = "\\s'’"
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}([{other}{_SPACES}]\d{{3}})+([{mark}]\d*)?") for mark, other in (".,", ",.")
}
_DECIMAL_COMMA = re.compile(r"[-+−]?[\d.\s]*,\d+([eE][-+]?\d+)?")
_DECIMAL_POINT = re.compile(r"[-+−]?[\d,\s]*\.\d+([eE][-+]?\d+)?")
Row = tuple[int, list[str]]  # with the line that it ends on


@dataclass(frozen=True)
class _Layout:
    """`names` is None without a header. The body follows `skipped` lines."""

    separator: str
    decimal: str
    names: list[str] | None
    is_text: list[bool]
    skipped: int


def check_cells(count: int) -> None:
    if count > limits.DATA_CELLS:
        raise Fault(f"the data has more than the limit of {limits.DATA_CELLS:,} cells.")


def read_delimited(data: bytes, name: str) -> Array:
    """A table; or with no header, an array."""
    if not data.isascii() or b"\0" in data[:64]:  # the bulk is read as UTF-8, so most files need no decoding
        data = decode_text(data)[0].encode(errors="replace")
    data = data.rstrip(b"\x1a\0")
    if b"\0" in data[:_HEAD_BYTES]:
        raise Fault(f"'{name}' is not text. From a spreadsheet, save it as CSV.")
    if re.search(rb"\r[^\n]", data[:_HEAD_BYTES]):
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    try:
        layout = _layout(_text(data[:_HEAD_BYTES]), name)
        if len(data) > limits.DATA_CELLS:  # each cell takes a byte at least
            check_cells(max(_count_lines(data) - layout.skipped, 0) * len(layout.is_text))
        table = _read_regular(data, layout)
        table = _read_any(_text(data), layout, name) if table is None else table
    except csv.Error:
        raise Fault(f"'{name}' has a quotation mark that is never closed, or a cell that is too long.") from None
    if layout.names is not None:
        return table
    array = np.column_stack([table[column] for column in table.dtype.names or ()])
    return array[:, 0] if array.shape[1] == 1 else array


def _count_lines(data: bytes) -> int:
    """Several times as fast as `bytes.count`."""
    characters, step = np.frombuffer(data, np.uint8), 2**18
    return sum(int(np.count_nonzero(characters[k : k + step] == ord("\n"))) for k in range(0, len(data), step))


def _text(data: bytes) -> str:
    return data.decode(errors="ignore").replace("\r\n", "\n").replace("\r", "\n")


def _rows(text: str, separator: str, skipped: int = 0) -> Iterator[Row]:
    """Leaves out those that are blank."""
    reader = csv.reader(islice(io.StringIO(text), skipped, None), delimiter=separator, skipinitialspace=True)
    for cells in reader:
        if any(cells := [cell.strip().strip("\ufeff\u200b") for cell in cells]):
            yield skipped + reader.line_num, cells


def _number(cell: str, decimal: str) -> float | None:
    if (word := cell.lower()) in _WORDS:
        return _WORDS[word]
    cell = cell.replace("−", "-")
    if _GROUPED[decimal].fullmatch(cell):
        cell = re.sub(rf"[^-+\d{decimal}]", "", cell)
    elif "_" in cell or (decimal == "," and "." in cell):
        return None
    try:
        return float(cell.replace(decimal, "."))
    except ValueError:
        return None


@lru_cache(maxsize=4096)
def _is_number(cell: str) -> bool:
    return cell.lower() not in _WORDS and any(_number(cell, mark) is not None for mark in ".,")


def _split_head(head: str) -> tuple[str, list[Row]]:
    """By the separator that gives most rows the same number of cells. Commas and spaces also stand inside cells."""
    if declared := re.match(r'"?sep=(.)', head):
        return declared[1], list(islice(_rows(head, declared[1], 1), _HEAD_ROWS))
    best: tuple[float, str, list[Row]] = (0, ",", [])
    for separator in _SEPARATORS:
        rows = list(islice(_rows(head, separator), _HEAD_ROWS))
        body = [cells for _, cells in rows if not cells[0].startswith("#")]
        width = Counter(map(len, body[len(body) // 2 :])).most_common(1)[0][0] if body else 0
        even = [cells for cells in body if len(cells) == width > 1]
        score = len(even) * (1 if any(_is_number(cell) for cells in even for cell in cells) else 0.5)
        if separator == " " and (best[0] or not even or not all(map(_is_number, filter(None, even[-1])))):
            continue
        if separator == "," and width == 2 and len(body[0]) == 1 and not best[0] and _is_one_column(body):
            return ";", list(islice(_rows(head, ";"), _HEAD_ROWS))
        if score > 1.5 * best[0]:
            best = score, separator, rows
    return best[1], best[2] or list(islice(_rows(head, ","), _HEAD_ROWS))


def _is_one_column(rows: list[list[str]]) -> bool:
    """One name, above numbers that were split at their decimal commas."""
    return all(re.fullmatch(r"-?\d+(,\d+)?", ",".join(cells)) for cells in rows[1:])


def _layout(head: str, name: str) -> _Layout:
    separator, rows = _split_head(head)
    if not rows:
        raise Fault(f"'{name}' is empty.")
    used = [max(k for k, cell in enumerate(cells) if cell) + 1 for _, cells in rows]
    filled = [sum(map(bool, cells)) for _, cells in rows]
    width = Counter(used[len(used) // 2 :]).most_common(1)[0][0]
    wide = [k for k in range(len(rows)) if 2 * filled[k] > width or filled[k] == max(filled)]
    counts = {k: sum(map(_is_number, rows[k][1])) for k in wide if not rows[k][1][0].startswith("#")}
    usual = sorted(counts.values())[len(counts) // 2] if counts else 0
    first = next((k for k, count in counts.items() if 2 * count > usual and used[k] >= min(width, usual)), None)
    above = [k for k in wide if first is None or k < first]
    above = [k for k in above if not counts.get(k)] or above
    # Of several rows of words, the header is the widest. A title is narrower, and a row of units comes after it.
    header = max(above, key=lambda k: (k in counts, min(filled[k], width), -k if k in counts else k), default=None)
    if header is not None and separator == " ":
        header = _spaced_header(rows, header, used, width, name)
    if header is None:
        start, names = first or 0, None
        while start and not rows[start - 1][1][0].startswith("#") and any(map(_is_number, rows[start - 1][1][:1])):
            start -= 1
        width = max(used[start:])
    else:
        start, names = header + 1, _names(rows[header], used[header], name)
        if start + 1 == first and _holds_units(rows[start][1], rows[first][1]):
            start += 1
        width = len(names)
    body = [cells for _, cells in rows[start:]]
    decimal = _decimal_mark([cell for cells in body for cell in cells], separator)
    is_text = [_is_text([cells[k] for cells in body if k < len(cells)]) for k in range(width)]
    return _Layout(separator, decimal, names, is_text, rows[start - 1][0] if start else rows[0][0] - 1)


def _spaced_header(rows: list[Row], header: int, used: list[int], width: int, file: str) -> int | None:
    """Between spaces a mark of a comment is a cell, and so is each word of a name. Either would shift the columns."""
    line, cells = rows[header]
    is_comment = cells[0].startswith(("#", "%"))
    if cells[0] in ("#", "%") and used[header] > width:
        del cells[0]
        used[header] -= 1
    if used[header] == width and cells[0] not in ("#", "%"):
        return header
    if is_comment:
        return None
    advice = "Put a name that holds spaces in quotes."
    raise error_at(Location(Source(file), line), f"{used[header]} names stand above {width} columns. {advice}")


def _holds_units(cells: list[str], below: list[str]) -> bool:
    units = [cell for cell, number in zip(cells, below, strict=False) if _is_number(number)]
    return not any(map(_is_number, cells)) and any(cell == "-" or cell.lower() not in _WORDS for cell in units)


def _names(row: Row, width: int, file: str) -> list[str]:
    line, cells = row
    cells = [cells[0].lstrip("#% ") or cells[0], *cells[1:width]]
    names = [" ".join(cell.split()) or f"column {k + 1}" for k, cell in enumerate(cells)]
    for repeated, count in Counter(names).most_common(1):
        if count > 1:
            raise error_at(Location(Source(file), line), f"{count} columns are called '{repeated}'. Rename one.")
    return names


def _decimal_mark(cells: list[str], separator: str) -> str:
    """1,234 could be either, so other cells decide; failing that, semicolons go with decimal commas."""
    commas = [cell for cell in cells if _DECIMAL_COMMA.fullmatch(cell)]
    if any(_DECIMAL_POINT.fullmatch(cell) and not _GROUPED[","].fullmatch(cell) for cell in cells):
        return "."
    if any(not _GROUPED["."].fullmatch(cell) for cell in commas):
        return ","
    return "," if separator != "," and (commas or (separator == ";" and not any("." in c for c in cells))) else "."


def _is_text(cells: list[str]) -> bool:
    given = [cell for cell in cells if cell.lower() not in _WORDS]
    return 2 * sum(map(_is_number, given)) < len(given)


def _field_names(layout: _Layout) -> list[str]:
    return layout.names or [f"column {k + 1}" for k in range(len(layout.is_text))]


def _read_regular(data: bytes, layout: _Layout) -> Array | None:
    """None if anything is out of the ordinary."""
    kinds = [object if is_text else float for is_text in layout.is_text]
    start = sum(map(len, islice(io.BytesIO(data[:_HEAD_BYTES]), layout.skipped)))
    fields = np.dtype(list(zip(_field_names(layout), kinds, strict=True)))
    return None if all(layout.is_text) else read_blocks(data, start, layout.separator, layout.decimal, fields)


def _read_any(text: str, layout: _Layout, file: str) -> Array:
    names, rows = _field_names(layout), list[Row]()

    def error(line: int, message: str) -> SceneError:
        return error_at(Location(Source(file, tuple(text.split("\n", line)[:line])), line), f"row {line}{message}")

    for line, cells in _rows(text, layout.separator, layout.skipped):
        if any(cells[len(names) :]):
            advice = "Put a cell that holds the separator in quotes."
            raise error(line, f" has {len(cells)} cells, but the table has {len(names)} columns. {advice}")
        if cells[: len(names)] != layout.names and (layout.is_text[0] or not cells[0].startswith("# ")):
            check_cells((len(rows) + 1) * len(names))
            rows.append((line, cells + [""] * (len(names) - len(cells))))
    columns: dict[str, Array] = {}
    for k, name in enumerate(names):
        cells = [cells[k] for _, cells in rows]
        known = {cell: _number(cell, layout.decimal) for cell in set(cells)}
        if None not in known.values():
            columns[name] = np.array([known[cell] for cell in cells], float)
        elif layout.is_text[k] or _is_text(cells):
            columns[name] = np.array(cells, object)
        else:
            line, cell = next((line, cells[k]) for line, cells in rows if known[cells[k]] is None)
            column = name if layout.names is None else f"column '{name}'"
            raise error(line, f", {column}: '{cell[:40]}' is not a number. Correct the cell, or leave it empty.")
    return table_of(columns)
