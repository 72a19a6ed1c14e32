"""The vertices and triangles of a 3MF mesh as tables. Long lists skip the XML parser, which is slow for millions."""

import re
from collections.abc import Mapping
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from scenegraph.arrays import Array
from scenegraph.importers.decimals import parse_decimals
from scenegraph.importers.text import chunks
from scenegraph.importers.xml_tree import RowFormats, fault_at, own_text, text_numbers

ROW_FORMATS: RowFormats = {
    "vertex": lambda a: f"{a['x']} {a['y']} {a.get('z', 'nan')}\n",
    "tex2coord": lambda a: f"{a['u']} {a['v']}\n",
    "triangle": lambda a: (
        f"{a['v1']} {a['v2']} {a['v3']} {a.get('pid', -1)} {a.get('p1', -1)} {a.get('p2', -1)} {a.get('p3', -1)}\n"
    ),
}


class _Layout(NamedTuple):
    """The first three `columns` are required. The others are -1 where an element lacks them."""

    tag: bytes
    columns: tuple[str, ...]
    kind: type


_LAYOUTS = {
    "vertices": _Layout(b"<vertex", ("x", "y", "z"), float),
    "triangles": _Layout(b"<triangle", ("v1", "v2", "v3", "pid", "p1", "p2", "p3"), int),
    "texture2dgroup": _Layout(b"<tex2coord", ("u", "v"), float),
}
_LIST_START = re.compile(rb"<(vertices|triangles)>")
_SHORTEST_BYTES = 4096
_TABLE_KEY = "extracted-table"


def extract_tables(data: bytes) -> tuple[bytes, dict[str, Array]]:
    """The XML without the long lists that are written plainly, and those lists. Lines keep their numbers."""
    pieces: list[bytes] = []
    tables: dict[str, Array] = {}
    kept = position = 0
    while (found := _LIST_START.search(data, position)) and (position := data.find(b"</", found.end())) > 0:
        if position - found.end() < _SHORTEST_BYTES or not data.startswith(b"</%s>" % found[1], position):
            continue
        rows, lines = [], 0
        for chunk in chunks(data, b">", found.end(), position):
            if (table := _rows(chunk, _LAYOUTS[found[1].decode()])) is None:
                break
            rows.append(table)
            lines += int(np.count_nonzero(np.frombuffer(chunk, np.uint8) == ord("\n")))
        else:
            width, key = max(table.shape[1] for table in rows), str(len(tables))
            tables[key] = np.vstack([_widened(table, width) for table in rows])
            pieces += [data[kept : found.end() - 1], f' {_TABLE_KEY}="{key}">'.encode(), b"\n" * lines]
            kept = position
    return b"".join([*pieces, data[kept:]]), tables


def table_of(element: Element | None, tables: Mapping[str, Array]) -> Array:
    """A row for each child of a list. Triangles that have no properties may have three columns, and not seven."""
    if element is None:
        return np.zeros((0, 3))
    layout, table = _LAYOUTS[element.tag], tables.get(element.get(_TABLE_KEY, ""))
    if table is not None and table.dtype == layout.kind:
        return table
    values = text_numbers(element, layout.kind)
    if len(values) != len(layout.columns) * own_text(element).count("\n") or len(values) % len(layout.columns):
        raise fault_at(element, f"an attribute in <{element.tag}> does not hold one number.")
    return values.reshape(-1, len(layout.columns))


def _widened(table: Array, width: int) -> Array:
    return table if table.shape[1] == width else np.pad(table, ((0, 0), (0, width - 3)), constant_values=-1)


def _rows(chunk: bytes, layout: _Layout) -> Array | None:
    """None unless the chunk holds only empty elements of the layout's tag, with attributes such as x="1"."""
    characters = np.frombuffer(chunk, np.uint8)
    opens, closes, quotes = (np.flatnonzero(characters == mark) for mark in b'<>"')
    if len(opens) != len(closes) or len(quotes) % 2 or b"'" in chunk or (characters[closes - 1] != ord("/")).any():
        return None
    if len(opens) == 0:
        return np.zeros((0, 3), layout.kind)
    # The eight bytes that end at each position, to compare names by.
    before: Array = np.ndarray(len(chunk) + 16, "<u8", b" " * 8 + chunk + b" " * 16, 0, (1,))
    tags = before[opens + len(layout.tag) + 1]
    if (tags != int.from_bytes((layout.tag + b" ")[-8:], "little")).any():
        return None
    starts, ends = quotes[::2] + 1, quotes[1::2]
    names = before[starts]
    regular = len(starts) == 3 * len(opens) and (opens < starts[::3]).all() and (ends[2::3] < closes).all()
    if regular and all(_is_named(names[k::3], layout.columns[k]).all() for k in range(3)):
        values = parse_decimals(chunk, starts, ends, layout.kind)
        return None if values is None else values.reshape(-1, 3)
    row = np.searchsorted(opens, starts) - 1
    if (
        (characters[starts - 2] != ord("=")).any()
        or (characters[starts - 3] <= ord(" ")).any()
        or row.min(initial=0) < 0
    ):
        return None
    table: Array = np.full((len(opens), len(layout.columns)), -1, layout.kind)
    for k, name in enumerate(layout.columns):
        chosen = np.flatnonzero(_is_named(names, name))
        values = parse_decimals(chunk, starts[chosen], ends[chosen], layout.kind)
        if values is None or (k < 3 and not np.array_equal(row[chosen], np.arange(len(opens)))):
            return None
        table[row[chosen], k] = values
    return table


def _is_named(names: Array, name: str) -> Array:
    """`names` holds the eight bytes before each value."""
    ending = f'{name}="'.encode()
    found = names >> np.uint64(56 - 8 * len(ending))
    return (found >> np.uint64(8) == int.from_bytes(ending, "little")) & (found & np.uint64(255) <= ord(" "))
