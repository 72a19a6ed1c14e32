"""Decimal numbers out of text, eight digits at a time. This is several times faster than numpy's own parser."""

from typing import Any

import numpy as np

from scenegraph.arrays import Array

_GROUP = 8  # the digits in one uint64
_MOST_DIGITS = 3 * _GROUP
_EACH_BYTE = 0x0101010101010101
# For a row of one to three uint64s and a count, the mask of that many bytes at the row's end.
_LAST_BYTES = {n: (255 * np.tri(8 * n + 1, 8 * n, -1, np.uint8)[:, ::-1]).copy().view("<u8") for n in (1, 2, 3)}
_POWERS = np.array([float(10**k) for k in range(100)])


def parse_decimals(text: bytes, starts: Array, ends: Array, kind: type) -> Array | None:
    """The words between those positions, as `int` or `float`. None unless each is plain, such as 7 or -1.5e-3.

    A float of up to 15 digits is the nearest there is. A longer one may be off in its last bits.
    """
    padded = b" " * _MOST_DIGITS + text + b" " * (_GROUP + 2)
    characters = np.frombuffer(padded, np.uint8, offset=_MOST_DIGITS)
    if kind is int:
        return _integers(characters, starts, ends)
    exponents = np.zeros(len(starts), np.int64)
    if b"e" in text or b"E" in text:
        tails = _before(characters, ends) & _LAST_BYTES[1].take(ends - starts, mode="clip")
        found = (tails.view(np.uint8) | 32 == ord("e")).view("<u8")
        scientific: Any = slice(None) if found.all() else np.flatnonzero(found != 0)
        marks = ends[scientific] - _GROUP + _first_true(found[scientific])
        if (written := _integers(characters, marks + 1, ends[scientific])) is None:
            return None
        ends = ends.copy()
        exponents[scientific], ends[scientific] = written, marks
    negative, starts = _signs(characters, starts)
    points = _points(text, characters, starts, ends)
    places = np.maximum(ends - points - 1, 0)
    whole, fraction = _digits(characters, points, points - starts), _digits(characters, ends, places)
    shifts = places - exponents
    if whole is None or fraction is None or not (points - starts + places).all() or (abs(shifts) >= len(_POWERS)).any():
        return None
    values = _POWERS.take(places) * whole
    values += fraction
    values /= _POWERS.take(shifts, mode="clip")
    if shifts.min(initial=0) < 0:
        values *= _POWERS.take(-shifts, mode="clip")
    values *= 1 - 2 * negative.view(np.int8)
    return values


def _integers(characters: Array, starts: Array, ends: Array) -> Array | None:
    negative, starts = _signs(characters, starts)
    counts = ends - starts
    if (
        not 0 < counts.min(initial=1) <= counts.max(initial=1) < 16
        or (values := _digits(characters, ends, counts)) is None
    ):
        return None
    values = values.astype(np.int64, copy=False)
    return np.where(negative, -values, values) if negative.any() else values


def _signs(characters: Array, starts: Array) -> tuple[Array, Array]:
    """Which words are negative, and where each starts after its sign."""
    first = characters.take(starts)
    negative = first == ord("-")
    return negative, starts + (negative | (first == ord("+")))


def _points(text: bytes, characters: Array, starts: Array, ends: Array) -> Array:
    """Where each word has its decimal point, or else its end.

    Most programs give every number as many places, and most of the others' numbers have one digit before the point.
    """
    if len(ends) and (point := text.find(b".", starts[0], ends[0])) >= 0:
        guess = ends - (ends[0] - point)
        if (guess >= starts).all() and (characters.take(guess) == ord(".")).all():
            return guess
    points = starts + 1
    unsure: Any = np.flatnonzero(characters.take(points) != ord("."))
    if 2 * len(unsure) > len(points):
        unsure = slice(None)
    points[unsure] -= 1
    for _ in range(_MOST_DIGITS // _GROUP + 1):
        steps = _first_true((_before(characters, points[unsure] + _GROUP).view(np.uint8) == ord(".")).view("<u8"))
        points[unsure] += steps
        further = np.flatnonzero((steps == _GROUP) & (points[unsure] < ends[unsure]))
        if len(unsure := further if isinstance(unsure, slice) else unsure[further]) == 0:
            break
    return np.minimum(points, ends, out=points)


def _first_true(flags: Array) -> Array:
    """Of the eight booleans in each uint64, the place of the first that is true, or else 8."""
    return np.asarray(np.bitwise_count(~flags & (flags - np.uint64(1))) >> 3)


def _before(characters: Array, ends: Array, groups: int = 1) -> Array:
    """The bytes before each of `ends`, as so many uint64s in a row. Taking three costs no more than taking one."""
    size = groups * _GROUP
    windows: Array = np.ndarray(len(characters), f"V{size}", characters.base, _MOST_DIGITS - size, (1,))
    return windows[ends].view("<u8")


def _digits(characters: Array, ends: Array, counts: Array) -> Array | None:
    """The value of the `counts` digits before each of `ends`. None if one of them is no digit."""
    longest = int(counts.max(initial=0))
    if longest > _MOST_DIGITS:
        return None
    if longest <= 2:  # as in exponents, and before most decimal points
        digits = [(characters.take(ends - k) ^ ord("0")) * (counts >= k) for k in range(1, max(longest, 1) + 1)]
        if max(each.max(initial=0) for each in digits) > 9:
            return None
        return np.asarray(digits[0] + 10 * digits[1] if longest == 2 else digits[0], np.int64)
    groups = -(-longest // _GROUP)
    packed = _before(characters, ends, groups)
    packed ^= np.uint64(ord("0") * _EACH_BYTE)
    packed &= _LAST_BYTES[groups].take(counts, 0, mode="clip").ravel()
    if packed.view(np.uint8).max() > 9:
        return None
    # Neighbouring digits join into pairs, the pairs into fours, and those into one number.
    for bits, kind in ((8, "<u2"), (16, "<u4"), (32, "<u8")):
        lanes = packed.view(kind)
        lanes *= 10 ** (bits // 8) << bits | 1
        lanes >>= bits
    total, *others = packed.view("<i8").reshape(-1, groups).T[::-1]
    for k, group in enumerate(others, 1):
        total = total + group * _POWERS[_GROUP * k]
    return np.asarray(total)
