"""Notices radians where degrees belong, and degrees where radians do. Either draws a wrong picture with no error."""

import math
import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from scenegraph.arrays import Array
from scenegraph.problems import Location, warn, where

_MOST_JUDGED = 24  # more values than this are data, and were not typed
_FAMILIAR = [k * math.pi / 12 for k in range(1, 25) if k % 2 == 0 or k % 3 == 0]
_FAMILIAR_BY_HUNDREDTHS = {int(100 * angle) + step: angle for angle in _FAMILIAR for step in (-1, 0, 1)}
_INNERMOST = re.compile(r"(\w\s*)?\(([^()]*)\)")
_BARE_PI = re.compile(r"(?<![\w.])(pi|tau)\b")
_WHOLE_TURN = re.compile(r"\b(sin|cos|tan)\([-+*/ .\dint]*?(\b360 *\*|\* *360\b)[-+*/ .\dint]*\)")


def warn_if_radians(written: Any, name: str, location: Location | None) -> None:
    """`written` holds angles: one, a list or mapping of them, or keyframes."""
    values = list(islice(_leaves(written), _MOST_JUDGED + 1))
    suspects = [value for value in values if _looks_like_radians(value, location is not None)]
    if not suspects or len(values) > _MOST_JUDGED or any(not isinstance(a, str) and abs(a) > 6.3 for a in values):
        return
    if 2 * len(suspects) > sum(map(bool, values)):
        shown = suspects[0] if isinstance(suspects[0], str) else f"{suspects[0]:g}"
        warn(location, f"'{name}' is in degrees, but {shown} looks like radians. If it is, write degrees({shown}).")


def may_be_radians(angles: Array) -> Array:
    """For each row of plain numbers, whether `warn_if_radians` needs to look at it."""
    hundredths = np.floor(100 * np.abs(angles.reshape(len(angles), -1)))
    suspects = np.isin(hundredths, list(_FAMILIAR_BY_HUNDREDTHS))
    return 2 * suspects.sum(1) > np.count_nonzero(angles.reshape(len(angles), -1), axis=1)


def _leaves(written: Any) -> Iterator[float | str]:
    if isinstance(written, int | float | str):
        yield written
    elif isinstance(written, dict):
        for value in [written["keys"]] if "keys" in written else written.values():
            yield from _leaves(value)
    elif isinstance(written, list | np.ndarray):
        for value in written:
            yield from _leaves(value)


def _looks_like_radians(angle: float | str, typed: bool) -> bool:
    if isinstance(angle, str):
        outside, brackets = angle, 1
        while brackets:  # drops each call's arguments, and opens plain brackets
            outside, brackets = _INNERMOST.subn(lambda found: "" if found[1] else f" {found[2]} ", outside)
        return bool(_BARE_PI.search(outside)) and not re.search("180|360", outside)
    size = abs(float(angle))
    if not size < 7 or (familiar := _FAMILIAR_BY_HUNDREDTHS.get(int(100 * size))) is None:
        return False
    decimals = len(repr(size).partition(".")[2])
    if decimals < 3:  # a program's loop passes through these, but a person means pi
        return typed and size in (1.57, 3.14, 6.28)
    return abs(size - familiar) < max(10.0**-decimals, 1e-6)


def warn_if_degrees(expression: str) -> None:
    if "360" in expression and (found := _WHOLE_TURN.search(expression)) and "180" not in found[0]:
        warn(where(expression), f"{found[1]} takes radians, but this looks like degrees. If so, write {found[1]}d.")
