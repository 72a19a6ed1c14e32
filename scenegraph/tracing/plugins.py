"""Makes Mitsuba's objects, and keeps those that the last picture used."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import mitsuba as mi
import numpy as np
from numpy.typing import ArrayLike

from scenegraph.arrays import Array

T = TypeVar("T")
Plugin = dict[str, Any]
"""The description of an object, as `mitsuba.load_dict` takes it."""


def load(plugin: Plugin) -> Any:
    return mi.load_dict(plugin, parallel=False, optimize=False)


def rgb(color: ArrayLike) -> Plugin:
    """Linear, and free to pass 1."""
    return {"type": "srgb", "color": np.broadcast_to(np.asarray(color, float), 3).tolist(), "unbounded": True}


def transform(matrix: Array) -> Any:
    """From (3, 4) or (3, 3)."""
    whole = np.eye(4)
    whole[:3, : matrix.shape[1]] = matrix
    return mi.ScalarTransform4f(whole.tolist())


def bitmap(texels: Array) -> Any:
    return mi.Bitmap(np.ascontiguousarray(texels))


class Kept:
    """What was made for a scene. An entry lasts while every picture uses it, so a film remakes only what changes.

    `losses` names what the picture's entries could not carry over, however long ago they were made.
    """

    def __init__(self) -> None:
        self._entries: dict[Hashable, tuple[Any, set[str], set[Hashable]]] = {}
        self._used: set[Hashable] = set()
        self.losses: set[str] = set()

    def get(self, key: Hashable, make: Callable[[], T]) -> T:
        if key not in self._entries:
            outer, self.losses, self._used = (self.losses, self._used), set(), set()
            try:
                self._entries[key] = make(), self.losses, self._used
            finally:
                self.losses, self._used = outer
        value, losses, parts = self._entries[key]
        self.losses |= losses
        self._used |= parts | {key}
        return value

    def next_picture(self) -> None:
        self._entries = {key: self._entries[key] for key in self._used}
        self.losses, self._used = set(), set()
