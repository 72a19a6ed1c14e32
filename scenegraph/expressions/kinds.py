"""What a field accepts: its shape and its range."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import inf
from typing import Any

import numpy as np

from scenegraph.arrays import Array
from scenegraph.expressions.terms import Operation
from scenegraph.expressions.values import describe, numbers, with_alpha
from scenegraph.problems import ValueFault

NUMBER_TYPES = frozenset({int, float})
_LARGEST = 1e30  # leaves room for products, and stays within a GPU's float32


@dataclass(frozen=True, eq=False)
class Kind:
    """`shape` has -1 for any length. `spread` lets one number stand for the whole vector.

    `exclusive` leaves the ends out of the range. `clamp` pulls a computed value into it, as easing may overshoot.
    A `static` value is structure, and cannot depend on time.
    """

    wants: str
    shape: tuple[int, ...] = ()
    low: float = -inf
    high: float = inf
    exclusive: bool = False
    clamp: bool = False
    spread: bool = False
    whole: bool = False
    nonzero: bool = False
    static: bool = False
    boolean: bool = False
    color: bool = False

    @cached_property
    def fixed(self) -> "Kind":
        return replace(self, static=True)

    @cached_property
    def inclusive(self) -> "Kind":
        return replace(self, exclusive=False)

    @cached_property
    def checked(self) -> Operation:
        """Passes a value on, or raises its fault. It guards what goes into other terms, and into no column."""

        def operation(value: Array) -> Array:
            if fault := self.fault(value):
                raise fault
            return value

        return operation

    @cached_property
    def shaped(self) -> Operation:
        """Brings a value to this kind's shape. One object for each kind, so that equal terms can merge."""
        return self._shaped

    @cached_property
    def clamped(self) -> Operation:
        return lambda value: np.where(np.isinf(value), value, np.clip(value, self.low, self.high))

    def _shaped(self, value: Array) -> Array:
        if value.dtype == object and self.boolean:
            value = np.array([_truth_word(item) for item in value])
        value = numbers(value)
        found = value.shape[1:]
        if found == self.shape:
            return value
        if self.color and found in ((), (3,)):
            return with_alpha(value if found else value[:, None].repeat(3, 1))
        if self.spread and not found:
            return value[:, None].repeat(self.shape[0], 1)
        if self.shape == (4, 4) and found == (3, 4):
            return np.concatenate([value, np.broadcast_to([[[0, 0, 0, 1]]], (len(value), 1, 4))], 1)
        if len(found) == len(self.shape) and all(n in (-1, m) for n, m in zip(self.shape, found, strict=True)):
            return value
        raise ValueFault(f"needs {self.wants}, not {describe(value)}.")

    def plain_row(self, written: object) -> list[float] | float | None:
        """A short cut for the commonest values: a number or a flat list that is plainly valid, in this kind's shape."""
        if self.nonzero or len(self.shape) > 1:
            return None
        row: Any = written
        if type(row) in NUMBER_TYPES and (self.spread or not self.shape):
            least = most = row
            row = [row] * self.shape[0] if self.shape else row
        elif isinstance(row, list) and row and NUMBER_TYPES.issuperset(map(type, row)):
            row = [*row, 1] if self.color and len(row) == 3 else row
            if (len(row),) != self.shape:
                return None
            least, most = min(row), max(row) + 0 * sum(row)
        else:
            return None
        if not -_LARGEST < least <= most < _LARGEST or (self.whole and type(written) is not int):
            return None
        is_inside = self.low < least and most < self.high if self.exclusive else self.low <= least and most <= self.high
        return row if is_inside else None

    def fault(self, value: Array, slack: float = 0) -> ValueFault | None:
        """What is wrong with a shaped value, if anything."""
        message = self._complaint(value, slack)
        return None if message is None else ValueFault(message)

    def _complaint(self, value: Array, slack: float) -> str | None:
        if value.size == 0 or value.dtype == object:
            return None
        if value.size <= 16:  # most values; Python's own min and max are quicker for these
            flat = value.ravel().tolist()
            least, most = min(flat), max(flat) + 0 * sum(flat)
        else:
            least, most = float(value.min()), float(value.max())
        if not -_LARGEST < least <= most < _LARGEST:
            causes = "a division by zero, a root, power or index out of range, or an empty cell in data"
            return f"is not a finite number. Look for {causes}."
        low, high = self.low - slack, self.high + slack
        if least < low or most > high or (self.exclusive and (least == low or most == high)):
            if self.color and 1 < most <= 255:
                scaled = ", ".join(f"{c / 255:.3g}" for c in value[value.max(1).argmax(), :3])
                return f"runs from 0 to 1, not to 255. Divide by 255: [{scaled}]."
            return f"needs {self.wants}, not {least if least <= low else most:g}."
        if self.whole and (broken := np.abs(value - np.rint(value)) > 1e-9).any():
            return f"needs {self.wants}, not {value[broken][0]:g}. Use round() or floor()."
        if self.nonzero and not value.any(-1).all():
            return "needs a direction, and cannot be all zeros."
        if self.shape == (4, 4) and np.abs(value[:, 3] - (0, 0, 0, 1)).max() > 1e-6:
            return "needs [0, 0, 0, 1] as its last row. Write it as rows, with the translation in the last column."
        return None


TRUTH_WORDS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def _truth_word(item: object) -> bool:
    if isinstance(item, str) and item.lower() in TRUTH_WORDS:
        return TRUTH_WORDS[item.lower()]
    if isinstance(item, int | float):
        return bool(item)
    raise ValueFault(f"needs true or false, not '{item}'.")


def whole_number(least: int, most: float = inf) -> Kind:
    upward = "up" if most == inf else f"to the limit of {most:,}"
    return Kind(f"a whole number from {least} {upward}", low=least, high=most, whole=True, static=True)


NUMBER = Kind("a number")
POSITIVE = Kind("a number above 0", low=0, exclusive=True)
NOT_NEGATIVE = Kind("a number from 0 up", low=0)
FRACTION = Kind("a number from 0 to 1", low=0, high=1, clamp=True)
VECTOR = Kind("three numbers, [x, y, z]", (3,))
DIRECTION = replace(VECTOR, nonzero=True)
SCALE = Kind("one number or three", (3,), spread=True)
PAIR = Kind("one number or two", (2,), spread=True)
QUATERNION = Kind("four numbers", (4,), nonzero=True)
MATRIX = Kind("four rows of four numbers, or the first three", (4, 4))
ROTATION = Kind("a rotation", (3, 3))
BOOLEAN = Kind("true or false", boolean=True)
COLOR = Kind("a colour: a name, '#rrggbb', or three or four numbers from 0 to 1", (4,), 0, 1, clamp=True, color=True)
