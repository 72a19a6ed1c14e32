"""The functions that work on columns of data, and on colour maps."""

import numpy as np

from scenegraph.arrays import Array
from scenegraph.assets.colormaps import colormap_named
from scenegraph.expressions.operations import Function
from scenegraph.expressions.values import align, check_size, copies, describe, numbers
from scenegraph.problems import Fault


def _columns(*values: Array) -> Array:
    """One number stands for a whole column."""
    if not all(numbers(value).ndim <= 2 for value in values) or all(numbers(value).ndim == 1 for value in values):
        raise Fault("columns takes lists of numbers, such as the columns of a table.")
    arrays = np.broadcast_arrays(*align(*values))
    check_size((len(arrays), *arrays[0].shape))
    return np.stack(arrays, -1)


def rising(times: Array) -> Array:
    """Checked apart from `interpolate`, so that a frame does not read a whole log."""
    times = np.ascontiguousarray(numbers(times))
    if times.ndim != 2 or times.shape[1] == 0:
        raise Fault(f"the times need to be a list of numbers, not {describe(times)}.")
    if not (known := np.isfinite(times).all(0)).all():
        raise Fault(f"time number {known.argmin() + 1} is empty, or not a finite number.")
    if (falls := (np.diff(times) < 0).any(0)).any():
        raise Fault(f"the times must rise, but number {falls.argmax() + 2} is less than the one before it.")
    return times


def interpolate(x: Array, times: Array, values: Array) -> Array:
    """As `np.interp`, for each copy. `values` may be rows of vectors."""
    x, values, count = numbers(x), numbers(values), times.shape[1]
    if values.ndim < 2 or values.shape[1] != count:
        raise Fault(f"interp needs a value for each of its {count} times, not {describe(values)}.")
    check_size((copies([x, times, values]), *x.shape[1:], *values.shape[2:]))
    inner = (1,) * (x.ndim - 1)
    if len(times) == 1:
        after = np.searchsorted(times[0], x, "right")
    else:
        check_size((*times.shape, *x.shape[1:]))
        after = (times.reshape(len(times), *inner, count) <= x[..., None]).sum(-1)
    low, high = np.maximum(after - 1, 0), np.minimum(after, count - 1)

    def picked(array: Array, index: Array) -> Array:
        return array[np.arange(len(array)).reshape(-1, *inner), index]

    start, span = picked(times, low), picked(times, high) - picked(times, low)
    fraction = np.where(np.isnan(x), np.nan, np.where(span > 0, (x - start) / np.where(span > 0, span, 1), 0))
    fraction = fraction.reshape(*fraction.shape, *[1] * (values.ndim - 2))
    first = picked(values, low)
    return np.where(fraction == 0, first, first + fraction * (picked(values, high) - first))


def _colormap(names: Array, fractions: Array) -> Array:
    if names.dtype != object or not all(isinstance(name, str) for name in names):
        raise Fault("colormap takes a name in quotes, and a number from 0 to 1: colormap('viridis', u).")
    fractions = numbers(fractions)
    check_size((copies([names, fractions]), *fractions.shape[1:], 3))
    colors = np.empty((copies([names, fractions]), *fractions.shape[1:], 3))
    for name in set(names):
        np.copyto(colors, colormap_named(name).at(fractions), where=(names == name).reshape(-1, *[1] * fractions.ndim))
    return colors


DATA_FUNCTIONS = {
    "columns": Function(_columns, None),
    "interp": Function(interpolate, ("x", "times", "values"), prepared=(("times", rising),)),
    "colormap": Function(_colormap, ("name", "u")),
}
