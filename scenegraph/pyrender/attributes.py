"""Attributes that check what they are given, and raise the kind of error that pyrender does."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, Generic, Self, TypeVar, overload

import numpy as np

from scenegraph.arrays import Array

T = TypeVar("T")


class Checked(Generic[T]):
    """Keeps `convert(value)` under the name with an underscore before it, where some programs look for it.

    With `default`, that is converted in place of None. With `optional`, None is kept.
    """

    def __init__(self, convert: Callable[[Any], T], *, optional: bool = False, default: Any = None) -> None:
        self._convert, self._optional, self._default = convert, optional, default

    def __set_name__(self, owner: type, name: str) -> None:
        self._name, self._slot = name, f"_{name}"

    @overload
    def __get__(self, instance: None, owner: type) -> Self: ...
    @overload
    def __get__(self, instance: object, owner: type) -> T: ...
    def __get__(self, instance: object, owner: type) -> T | Self:
        return self if instance is None else getattr(instance, self._slot)

    def __set__(self, instance: object, value: Any) -> None:
        value = self._default if value is None else value
        try:
            setattr(instance, self._slot, None if value is None and self._optional else self._convert(value))
        except (TypeError, ValueError) as error:
            kind = TypeError if isinstance(error, TypeError) else ValueError
            raise kind(f"{type(instance).__name__}.{self._name}: {error}") from None


class Named:
    name = Checked[str | None](str, optional=True)


class Bounded(ABC):
    """The measures that follow from `bounds`."""

    @property
    @abstractmethod
    def bounds(self) -> Array:
        """The lowest and the highest corner of the box around it, (2, 3)."""

    @property
    def centroid(self) -> Array:
        """The middle of `bounds`."""
        return self.bounds.mean(0)

    @property
    def extents(self) -> Array:
        """The sides of `bounds`."""
        low, high = self.bounds
        return high - low

    @property
    def scale(self) -> float:
        """The diagonal of `bounds`."""
        return float(np.linalg.norm(self.extents))


def positive(value: Any) -> float:
    if (number := float(value)) <= 0:
        raise ValueError(f"must be more than 0, not {number}.")
    return number


def within(low: float, high: float) -> Callable[[Any], float]:
    def convert(value: Any) -> float:
        if value < low or value > high:
            raise ValueError(f"must be from {low:g} to {high:g}, not {value}.")
        return float(value)

    return convert


def instance_of(kind: type[T]) -> Callable[[Any], T]:
    def convert(value: Any) -> T:
        if not isinstance(value, kind):
            raise TypeError(f"must be a {kind.__name__}, not {type(value).__name__}.")
        return value

    return convert
