"""Moves between plain Python values and the arrays that terms hold."""

from collections.abc import Sequence
from math import prod
from typing import Any

import numpy as np

from scenegraph import limits
from scenegraph.arrays import Array
from scenegraph.assets.colors import parse_color
from scenegraph.assets.css_colors import CSS_COLORS
from scenegraph.hints import closest, listing
from scenegraph.problems import Fault


def objects(items: Sequence[Any]) -> Array:
    return np.fromiter(items, object, len(items))


def pack(items: Sequence[Any]) -> Array:
    """One Python value for each copy: as numbers if they are even and numeric, else as objects."""
    try:
        array = np.array(items)
    except (ValueError, OverflowError):
        return objects(items)
    if array.dtype.kind in "iuf":
        return array.astype(float, copy=False)
    return array if array.dtype.kind == "b" else objects(items)


def unpack(value: Array, count: int) -> list[Any]:
    return value.tolist() * (count if len(value) == 1 else 1)


def copies(values: Sequence[Array]) -> int:
    return max((len(value) for value in values), default=1)


def check_size(shape: Sequence[int]) -> None:
    if prod(shape) > limits.COMPUTED_NUMBERS or len(shape) > limits.VALUE_LEVELS:
        raise Fault(f"the value would hold more than the limit of {limits.COMPUTED_NUMBERS:,} numbers.")


def refuse_tables(*values: Array) -> None:
    for value in values:
        if names := value.dtype.names:
            what = "table" if value.ndim > 1 else "table's row"
            raise Fault(f"a {what} cannot be used whole here. Pick one of its columns: {listing(names)}.")


def numbers(value: Array) -> Array:
    """As floats. True and false count as 1 and 0, and the name of a colour as its channels."""
    if value.dtype == float:
        return value
    refuse_tables(value)
    if value.dtype != object:
        return value.astype(float)
    rows = [_item_numbers(item) for item in value]
    if not rows:
        return np.zeros(0)
    if len({row.shape for row in rows}) == 1:
        return np.array(rows)
    return np.concatenate(align_colors(*[row[None] for row in rows]))


def _item_numbers(item: Any) -> Array:
    if isinstance(item, str):
        if (color := parse_color(str(item))) is None:
            hint = "Text in 'params' and 'over' is no expression. Put a computed value under 'let'."
            if near := closest(item, CSS_COLORS):
                hint = f"Did you mean '{near}'? {hint}"
            raise Fault(f"the text '{item}' stands where a number or a colour is needed. {hint}")
        return np.array(color)
    if isinstance(item, dict):
        raise Fault(f"a mapping stands where a number is needed. Pick one of its keys: {', '.join(item)}.")
    if isinstance(item, np.ndarray) and item.dtype == object:
        return numbers(item.ravel())
    if isinstance(item, list) and any(isinstance(part, str | dict | list | None) for part in item):
        return numbers(objects(item))
    if item is None or (isinstance(item, int) and item.bit_length() > 1000):
        raise Fault("an empty or endless value stands where a number is needed.")
    return np.array(item, float)


def align(*values: Array) -> list[Array]:
    """As numbers, with axes added so that they combine element by element."""
    arrays = [numbers(value) for value in values]
    rank = max(array.ndim for array in arrays)
    if rank == 1:
        return arrays
    arrays = [array.reshape(len(array), *[1] * (rank - array.ndim), *array.shape[1:]) for array in arrays]
    try:
        check_size(np.broadcast_shapes(*{array.shape for array in arrays}))
    except ValueError:
        sizes = " and ".join(dict.fromkeys(describe(numbers(value)) for value in values))
        raise Fault(f"{sizes} cannot be combined element by element.") from None
    return arrays


def align_colors(*values: Array) -> list[Array]:
    """As `align`, but all of one shape for each copy, and colours with and without alpha may meet."""
    arrays = [numbers(value) for value in values]
    if all(array.ndim == 1 for array in arrays):
        return arrays
    if {(3,), (4,)} <= {array.shape[1:] for array in arrays}:
        arrays = [with_alpha(array) if array.shape[1:] == (3,) else array for array in arrays]
    arrays = align(*arrays)
    shape = np.broadcast_shapes(*{array.shape[1:] for array in arrays})
    return [array if array.shape[1:] == shape else np.broadcast_to(array, (len(array), *shape)) for array in arrays]


def with_alpha(rgb: Array) -> Array:
    return np.concatenate([rgb, np.ones((len(rgb), 1))], 1)


def describe(value: Array) -> str:
    shape = value.shape[1:]
    return "one number" if not shape else f"a list of {' × '.join(map(str, shape))} number{'s' * (shape != (1,))}"


def as_text(item: Any) -> str:
    """How `${...}` prints a value."""
    if isinstance(item, bool):
        return "true" if item else "false"
    if isinstance(item, float):
        if not np.isfinite(item):
            raise Fault("the result is not a finite number.")
        return f"{item:.15g}"
    if isinstance(item, list | np.ndarray):
        return f"[{', '.join(as_text(part) for part in item)}]"
    if isinstance(item, dict):
        raise Fault(f"a mapping cannot be inserted into text. Pick one of its keys: {', '.join(item)}.")
    return str(item)
