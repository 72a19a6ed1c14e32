"""A table is a structured array with an item for each row, so that a row for each copy of a node stays one array."""

from collections.abc import Mapping

import numpy as np

from scenegraph.arrays import Array
from scenegraph.hints import suggest
from scenegraph.problems import Fault


def table_of(columns: Mapping[str, Array]) -> Array:
    """The columns are equally long, and hold floats or objects."""
    layout = [(str(name), column.dtype, column.shape[1:]) for name, column in columns.items()]
    table = np.empty(len(next(iter(columns.values()))), layout)
    for name, column in columns.items():
        table[str(name)] = column
    return table


def column_names(value: Array) -> tuple[str, ...]:
    """Empty for what is neither a table nor a row of one."""
    return value.dtype.names or ()


def column_of(table: Array, name: str) -> Array:
    if name not in column_names(table):
        raise Fault(f"the table has no column '{name}'.{suggest(name, column_names(table))}")
    return table[str(name)]
