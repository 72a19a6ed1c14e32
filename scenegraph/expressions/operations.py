"""The operators and functions of expressions. Each takes and gives arrays with a row for each copy."""

from collections.abc import Callable
from functools import cache, reduce
from typing import Any, NamedTuple

import numpy as np

from scenegraph import limits
from scenegraph.arrays import Array
from scenegraph.assets.tables import column_names, column_of
from scenegraph.expressions.terms import Operation
from scenegraph.expressions.values import (
    align,
    align_colors,
    as_text,
    check_size,
    copies,
    describe,
    numbers,
    objects,
    pack,
    refuse_tables,
    unpack,
)
from scenegraph.geometry.transforms import cross
from scenegraph.hints import suggest
from scenegraph.problems import Fault


def _elementwise(function: Callable[..., Any]) -> Operation:
    def operation(*values: Array) -> Array:
        for value in values:
            if value.ndim > 1 or value.dtype != float:
                return function(*align(*values))
        return function(*values)

    return operation


def truth(value: Array) -> Array:
    if value.dtype == object:
        return np.array([bool(item) for item in value])
    refuse_tables(value)
    if value.ndim > 1:
        raise Fault(f"{describe(value)} stands where true or false is needed.")
    return value if value.dtype == bool else value != 0


def choose(condition: Array, chosen: Array, other: Array) -> Array:
    condition = truth(condition)
    if column_names(chosen) and column_names(other) and len(condition) == 1:
        return chosen if condition[0] else other
    refuse_tables(chosen, other)
    if chosen.dtype != object and other.dtype != object:
        try:
            if chosen.shape[1:] != other.shape[1:]:
                chosen, other = align_colors(chosen, other)
            return np.where(condition.reshape(-1, *[1] * (chosen.ndim - 1)), chosen, other)
        except Fault:
            pass  # lists of different lengths can still be chosen between
    count = copies([condition, chosen, other])
    return pack(
        [a if c else b for c, a, b in zip(*(unpack(v, count) for v in (condition, chosen, other)), strict=True)]
    )


def _equal(a: Array, b: Array) -> Array:
    refuse_tables(a, b)
    if a.dtype != object and b.dtype != object and a.shape[1:] == b.shape[1:]:
        return (a == b).all(tuple(range(1, a.ndim)))
    count = copies([a, b])
    return np.array([x == y for x, y in zip(*(_plain_rows(v, count) for v in (a, b)), strict=True)])


def _plain_rows(value: Array, count: int) -> list[Any]:
    return [item.tolist() if isinstance(item, np.ndarray) else item for item in unpack(value, count)]


def make_list(*items: Array) -> Array:
    if not items:
        return np.zeros((1, 0))
    refuse_tables(*items)
    count, shape = copies(items), items[0].shape[1:]
    if all(item.dtype != object and item.shape[1:] == shape for item in items):
        check_size((count, len(items), *shape))
        result = np.empty((count, len(items), *shape), np.result_type(*{item.dtype for item in items}))
        for k, item in enumerate(items):
            result[:, k] = item
        return result
    result = objects([list(row) for row in zip(*(unpack(item, count) for item in items), strict=True)])
    _check_nesting(result[0], count)
    return result


def _check_nesting(item: list[Any], count: int) -> None:
    """Lists of lists share their parts, so a few lines could otherwise stand for billions of values."""
    level, total = [item], 0
    for _ in range(limits.VALUE_LEVELS):
        total += sum(len(part) for part in level)
        check_size((total * 10, min(count, 2)))
        if not (level := [inner for part in level for inner in part if isinstance(inner, list)]):
            return
    raise Fault(f"lists are nested more than {limits.VALUE_LEVELS} deep.")


def length_of(value: Array) -> Array:
    if value.dtype != object and value.ndim > 1:
        return np.array([value.shape[1]], float)
    if column_names(value):
        return np.array([len(column_names(value))], float)
    if value.dtype != object or not all(isinstance(item, str | list | dict | np.ndarray) for item in value):
        raise Fault("a single number stands where a list is needed.")
    return np.array([len(item) for item in value], float)


@cache
def item_getter(guarded: bool) -> Operation:
    """`a[b]` and `a.b`. Under a condition a miss gives NaN, as the other branch may be the one that counts."""

    def one(container: Any, key: Any) -> Any:
        if isinstance(container, dict):
            name = f"{key:g}" if isinstance(key, float) else str(key)
            if name in container:
                return container[name]
            message = f"the mapping has no key '{name}'.{suggest(name, container)}"
        elif not isinstance(container, list | str | np.ndarray) or not isinstance(key, float | int):
            message = f"only a mapping has a key '{key}'. Lists take a number: v[0]."
        elif key % 1 == 0 and -len(container) <= key < len(container):
            return container[int(key)]
        else:
            message = f"index {key:g} is not in a list of {len(container)}, numbered from 0."
        if guarded:
            return np.nan
        raise Fault(message)

    def operation(container: Array, key: Array) -> Array:
        count = copies([container, key])
        refuse_tables(key)
        if column_names(container) and (key.dtype == object or container.ndim == 1):
            return _columns_named(container, key)
        if container.dtype == object or key.dtype == object:
            rows = zip(list(container) * (count // len(container)), unpack(key, count), strict=True)
            return pack([one(*row) for row in rows])
        size = int(length_of(container)[0])
        if key.ndim > 1 or size == 0:
            raise Fault("an index is one whole number, into a list that is not empty.")
        key = numbers(key)
        valid = (key % 1 == 0) & (-size <= key) & (key < size)
        check_size((count, *container.shape[2:]))
        found = container[np.arange(len(container)), np.where(valid, key, 0).astype(np.intp)]
        return found if valid.all() else choose(valid, found, pack([one([0] * size, float(key[~valid][0]))]))

    return operation


def _columns_named(table: Array, keys: Array) -> Array:
    """Of a table, or of a row for each copy. A row's cells may also be picked by number."""
    names = column_names(table)
    if keys.ndim > 1:
        raise Fault("a column is picked by one name.")
    wanted = [
        names[int(key)] if isinstance(key, float) and key in range(-len(names), len(names)) else as_text(key)
        for key in keys.tolist()
    ]
    columns = {name: column_of(table, name) for name in dict.fromkeys(wanted)}
    if len(columns) > 1:
        check_size((len(wanted), *table.shape[1:]))
        return pack([columns[name][k % len(table)] for k, name in enumerate(wanted)])
    column = columns[wanted[0]]
    return objects(column.tolist()) if column.dtype == object and column.ndim > 1 else column


def _vectors(*values: Array) -> list[Array]:
    if any(numbers(value).ndim < 2 for value in values):
        raise Fault("a single number stands where a vector is needed.")
    return align(*values)


def _dot(a: Array, b: Array) -> Array:
    return np.multiply(*_vectors(a, b)).sum(-1)


def _cross(a: Array, b: Array) -> Array:
    a, b = _vectors(a, b)
    if a.shape[-1] != 3 or b.shape[-1] != 3:
        raise Fault("cross takes two vectors of three numbers.")
    return cross(a, b)


def _extreme(pair: np.ufunc) -> Operation:
    def operation(*values: Array) -> Array:
        if len(values) > 1:
            return reduce(pair, align(*values))
        (items,) = _vectors(*values)
        if items.shape[1] == 0:
            raise Fault("an empty list has no least or greatest value.")
        return pair.reduce(items, axis=1)

    return operation


def _mix(start: Array, end: Array, fraction: Array) -> Array:
    start, end, fraction = align(*align_colors(start, end), fraction)
    return start + (end - start) * fraction


def _smoothstep(low: Array, high: Array, x: Array) -> Array:
    u = np.clip((x - low) / (high - low), 0, 1)
    return u * u * (3 - 2 * u)


def _hsv(degrees: Array, saturation: Array, value: Array) -> Array:
    ramp = np.clip(np.abs((degrees[..., None] / 60 + [0, 4, 2]) % 6 - 3) - 1, 0, 1)
    return value[..., None] * (1 + saturation[..., None] * (ramp - 1))


OPERATORS: dict[str, Operation] = {
    "Add": _elementwise(np.add),
    "Sub": _elementwise(np.subtract),
    "Mult": _elementwise(np.multiply),
    "Div": _elementwise(np.divide),
    "FloorDiv": _elementwise(np.floor_divide),
    "Mod": _elementwise(np.mod),
    "Pow": _elementwise(np.power),
    "USub": _elementwise(np.negative),
    "UAdd": numbers,
    "Not": lambda value: ~truth(value),
    "And": lambda a, b: choose(a, b, a),
    "Or": lambda a, b: choose(a, a, b),
    "Lt": _elementwise(np.less),
    "LtE": _elementwise(np.less_equal),
    "Gt": _elementwise(np.greater),
    "GtE": _elementwise(np.greater_equal),
    "Eq": _equal,
    "NotEq": lambda a, b: ~_equal(a, b),
}


class Function(NamedTuple):
    """`parameters` of None takes any number. A random function first gets an array of 64-bit seeds.

    An argument that is `prepared` first goes through an operation of its own, which runs once if it holds still.
    """

    operation: Operation
    parameters: tuple[str, ...] | None = ("x",)
    defaults: tuple[float, ...] = ()
    random: bool = False
    prepared: tuple[tuple[str, Operation], ...] = ()


def _scalar(function: Callable[..., Any], *parameters: str, defaults: tuple[float, ...] = ()) -> Function:
    return Function(_elementwise(function), parameters or ("x",), defaults)


FUNCTIONS: dict[str, Function] = {
    **{name: _scalar(getattr(np, name)) for name in ("sin", "cos", "tan", "asin", "acos", "atan")},
    **{name: _scalar(getattr(np, name)) for name in ("radians", "degrees", "abs", "floor", "ceil", "sqrt", "exp")},
    "log": _scalar(np.log),
    "sign": _scalar(np.sign),
    "atan2": _scalar(np.arctan2, "y", "x"),
    "sind": _scalar(lambda x: np.sin(np.radians(x))),
    "cosd": _scalar(lambda x: np.cos(np.radians(x))),
    "tand": _scalar(lambda x: np.tan(np.radians(x))),
    "round": _scalar(lambda x, digits: np.rint(x * 10**digits) / 10**digits, "x", "digits", defaults=(0,)),
    "clamp": _scalar(lambda x, lo, hi: np.minimum(np.maximum(x, lo), hi), "x", "lo", "hi"),
    "smoothstep": _scalar(_smoothstep, "lo", "hi", "x"),
    "hsv": _scalar(_hsv, "degrees", "s", "v"),
    "mix": Function(_mix, ("a", "b", "u")),
    "min": Function(_extreme(np.minimum), None),
    "max": Function(_extreme(np.maximum), None),
    "len": Function(length_of),
    "length": Function(lambda v: np.sqrt(_dot(v, v))),
    "normalize": Function(lambda v: numbers(v) / np.sqrt(_dot(v, v))[..., None]),
    "dot": Function(_dot, ("a", "b")),
    "cross": Function(_cross, ("a", "b")),
}
