"""Reads the regular body of a table in bulk, a block of rows at a time."""

import io
import warnings
from typing import Any

import numpy as np

from scenegraph.arrays import Array, counting
from scenegraph.importers.decimals import parse_decimals

_BLOCK = 2**18  # bytes, so that a step's arrays stay in the processor's cache
_LONGEST_CELL = 2**20
_LF, _CR, _QUOTE, _SPACE = b'\n\r" '
Columns = dict[str, Array]


def read_blocks(data: bytes, start: int, separator: str, decimal: str, fields: np.dtype[Any]) -> Array | None:
    """From UTF-8. None if anything is out of the ordinary."""
    if decimal == separator or not separator.isascii():
        return None
    table, count, first = np.empty(0, fields), 0, start
    while start < len(data):
        end = _block_end(data, start)
        block, start = data[start:end], end
        if not block.endswith(b"\n") or block.endswith((b"\n\n", b"\n\r\n")):
            block = block.rstrip(b"\r\n") + b"\n"
        columns = _read_plain(block, separator, decimal, fields)
        if columns is None and (columns := _read_with_numpy(block, separator, decimal, fields)) is None:
            return None
        more = len(next(iter(columns.values())))
        if count + more > len(table):  # room for the rest, if it is like what has been read
            rows = int(1.02 * (count + more) * (len(data) - first) / (start - first))
            table, earlier = np.zeros(max(rows, int(1.2 * len(table))), fields), table[:count]
            table[:count] = earlier
        for name, column in columns.items():
            table[name][count : count + more] = column
        count += more
    return table[:count]


def _block_end(data: bytes, start: int) -> int:
    """After a line break that lies in no quoted cell."""
    end = data.find(b"\n", start + _BLOCK) + 1 or len(data)
    if data.find(b'"', start, end) < 0:
        return end
    is_open = np.count_nonzero(np.frombuffer(data, np.uint8, end - start, start) == _QUOTE) % 2 == 1
    while is_open and end < min(len(data), start + _BLOCK + _LONGEST_CELL):
        last, end = end, data.find(b"\n", end) + 1 or len(data)
        is_open ^= data.count(b'"', last, end) % 2 == 1
    return len(data) if is_open else end


def _cells(block: bytes, separator: str, width: int) -> tuple[Array, Array] | None:
    """Where each starts and ends, as (rows, columns). Quotation marks must enclose whole cells and nothing special."""
    characters = np.frombuffer(block, np.uint8)
    breaks = characters == _LF
    ends: Array = np.flatnonzero(breaks | (characters == ord(separator)))
    if len(ends) != width * np.count_nonzero(breaks):
        return None
    starts, ends = np.append(0, ends[:-1] + 1).reshape(-1, width), ends.reshape(-1, width)
    if not breaks[ends[:, -1]].all():
        return None
    if b"\r" in block:
        returns = characters[ends[:, -1] - 1] == _CR
        if np.count_nonzero(returns) != np.count_nonzero(characters == _CR):
            return None
        ends[:, -1] -= returns
    if b" " in block and separator != " ":
        starts += characters.take(starts) == _SPACE
    if b'"' in block:
        quoted = (characters.take(starts) == _QUOTE) & (characters.take(ends - 1) == _QUOTE) & (ends - starts > 1)
        if 2 * np.count_nonzero(quoted) != np.count_nonzero(characters == _QUOTE):
            return None
        starts, ends = starts + quoted, ends - quoted
    return starts, ends


def _read_plain(block: bytes, separator: str, decimal: str, fields: np.dtype[Any]) -> Columns | None:
    """Bare decimals, empty cells and simple text. This is about four times as fast as `np.loadtxt`."""
    names = fields.names or ()
    if (found := _cells(block, separator, len(names))) is None:
        return None
    (starts, ends), numeric = found, [k for k, name in enumerate(names) if fields[name].kind == "f"]
    if not (given := starts < ends).all():
        starts, ends = starts[given.any(1)], ends[given.any(1)]
    # A point among decimal commas becomes a comma, which is no number.
    digits = block if decimal == "." else block.translate(bytes.maketrans(b",.", b".,"))
    first, last = (each.ravel() if len(numeric) == len(names) else each[:, numeric].ravel() for each in (starts, ends))
    wanted: Any = slice(None) if given.all() else first < last
    if (values := parse_decimals(digits, first[wanted], last[wanted], float)) is None:
        return None
    if len(values) < len(first):
        known, values = values, np.full(len(first), np.nan)
        values[wanted] = known
    numbers = dict(zip(numeric, values.reshape(-1, len(numeric)).T, strict=True))
    return {
        name: numbers[k] if k in numbers else _words(block, starts[:, k], ends[:, k]) for k, name in enumerate(names)
    }


def _words(block: bytes, starts: Array, ends: Array) -> Array:
    sizes = ends - starts + 1
    joined = np.frombuffer(block, np.uint8).take(starts.repeat(sizes) + counting(sizes))
    joined[sizes.cumsum() - 1] = _LF
    words = joined.tobytes().decode().split("\n")[:-1]
    is_bare = not ((joined <= _SPACE) & (joined != _LF) | (joined > 127)).any()
    return np.fromiter(words if is_bare else map(str.strip, words), object, len(words))


def _read_with_numpy(block: bytes, separator: str, decimal: str, fields: np.dtype[Any]) -> Columns | None:
    names, text = fields.names or (), block.decode()
    texts = [name for name in names if fields[name].kind == "O"]
    if decimal == ",":
        if texts or "." in text:
            return None
        text = text.replace(",", ".")
    try:
        with warnings.catch_warnings(action="ignore"):  # of a block with no rows
            lines, delimiter = io.StringIO(text, newline=None), separator.strip(" ") or None
            table = np.loadtxt(lines, fields, comments=None, delimiter=delimiter, ndmin=1, quotechar='"')
    except ValueError:
        return None
    for name in texts:
        if any(cell.startswith(' "') for cell in table[name].tolist()):
            return None
        table[name] = [cell.strip() for cell in table[name].tolist()]
    return {name: table[name] for name in names}
