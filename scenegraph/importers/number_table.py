"""The rows of a text point cloud. They are read a piece at a time, since the text may be most of the memory."""

import numpy as np

from scenegraph.arrays import Array
from scenegraph.importers.text import chunks, parse_numbers, without_comments, words_per_line
from scenegraph.problems import Fault


def number_table(text: bytes, start: int, width: int, separators: bytes = b"") -> list[Array]:
    """A column for each of the `width` numbers on every line from `start` on. Blank lines and comments are skipped.

    `separators` part numbers as spaces do.
    """
    columns = [np.empty(text.count(b"\n", start)) for _ in range(width)]
    rows, line = 0, text.count(b"\n", 0, start) + 1
    to_spaces = bytes.maketrans(separators, b" " * len(separators))
    for chunk in chunks(text, b"\n", start):
        chunk = without_comments(chunk.translate(to_spaces) if separators else chunk)
        sizes = words_per_line(chunk)
        if len(odd := np.flatnonzero((sizes != width) & (sizes > 0))):
            raise Fault(
                f"line {line + odd[0]}: there are {sizes[odd[0]]} values where a point has {width}, "
                "so the file is damaged or cut off."
            )
        values = parse_numbers(chunk, line.__add__).reshape(-1, width)
        for column, parsed in zip(columns, values.T, strict=True):
            column[rows : rows + len(values)] = parsed
        rows, line = rows + len(values), line + len(sizes)
    return [column[:rows] for column in columns]
