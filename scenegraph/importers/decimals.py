"""Decimal numbers out of text, eight digits at a time. This is several times faster than numpy's own parser."""

import numpy as np

from scenegraph.arrays import Array

_GROUP = 8  # the digits in one uint64
_MOST_DIGITS = 3 * _GROUP
_EACH_BYTE = 0x0101010101010101
_LAST_BYTES = np.array([2**64 - 2 ** (64 - 8 * count) for count in range(_GROUP + 1)], np.uint64)
_LAST_BYTE = np.dtype([("others", "V7"), ("last", "u1")])
_POWERS = np.array([float(10**k) for k in range(100)])


def parse_decimals(text: bytes, starts: Array, ends: Array, kind: type) -> Array | None:
    """The words between those positions, as `int` or `float`. None unless each is plain, such as 7 or -1.5e-3.

    A float of up to 15 digits is the nearest there is. A longer one may be off in its last bits.
    """
    padded = b" " * _MOST_DIGITS + text + b"  "
    characters = np.frombuffer(padded, np.uint8, offset=_MOST_DIGITS)
    # Row k of this view holds, for each position, the eight bytes that end 8 * k before it.
    groups: Array = np.ndarray((3, len(characters)), "<u8", padded, _MOST_DIGITS - _GROUP, (-_GROUP, 1))
    if kind is int:
        return _integers(characters, groups, starts, ends)
    exponents = np.zeros(len(starts), np.int64)
    if b"e" in text or b"E" in text:
        marks = _first_within(np.flatnonzero(characters | 32 == ord("e")), starts, ends)
        scientific = np.flatnonzero(marks < ends)
        if (written := _integers(characters, groups, marks[scientific] + 1, ends[scientific])) is None:
            return None
        exponents[scientific], ends = written, marks
    negative, starts = _signs(characters, starts)
    points = _points(text, characters, starts, ends)
    places = np.maximum(ends - points - 1, 0)
    whole, fraction = _digits(groups, points, points - starts), _digits(groups, ends, places)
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


def _integers(characters: Array, groups: Array, starts: Array, ends: Array) -> Array | None:
    negative, starts = _signs(characters, starts)
    counts = ends - starts
    if not 0 < counts.min(initial=1) <= counts.max(initial=1) < 16 or (values := _digits(groups, ends, counts)) is None:
        return None
    values = values.astype(np.int64, copy=False)
    return np.where(negative, -values, values) if negative.any() else values


def _signs(characters: Array, starts: Array) -> tuple[Array, Array]:
    """Which words are negative, and where each starts after its sign."""
    first = characters.take(starts)
    negative = first == ord("-")
    return negative, starts + (negative | (first == ord("+")))


def _points(text: bytes, characters: Array, starts: Array, ends: Array) -> Array:
    """Where each word has its decimal point, or else its end. Most programs give every number as many places."""
    if len(ends) and (point := text.find(b".", starts[0], ends[0])) >= 0:
        guess = ends - (ends[0] - point)
        if (guess >= starts).all() and (characters.take(guess) == ord(".")).all():
            return guess
    return _first_within(np.flatnonzero(characters == ord(".")), starts, ends)


def _first_within(marks: Array, starts: Array, ends: Array) -> Array:
    """The first of the sorted `marks` in each word, or else the word's end."""
    if len(marks) == len(starts) and ((starts <= marks) & (marks < ends)).all():
        return marks
    return np.minimum(np.append(marks, ends.max(initial=0))[np.searchsorted(marks, starts)], ends)


def _digits(groups: Array, ends: Array, counts: Array) -> Array | None:
    """The value of the `counts` digits before each of `ends`. None if one of them is no digit."""
    longest = int(counts.max(initial=0))
    if longest > _MOST_DIGITS:
        return None
    if longest == 1:  # as before most decimal points
        digits = (groups[0].view(_LAST_BYTE)["last"][ends] ^ ord("0")) * (counts > 0)
        return None if digits.max() > 9 else digits.astype(np.int64)
    total = np.zeros(len(ends), np.int64)
    for k in range(-(-longest // _GROUP)):
        packed = groups[k][ends]
        packed ^= np.uint64(ord("0") * _EACH_BYTE)
        packed &= _LAST_BYTES.take(counts - _GROUP * k, mode="clip")
        if np.bitwise_or.reduce(packed + np.uint64((128 - 10) * _EACH_BYTE) | packed) & np.uint64(128 * _EACH_BYTE):
            return None
        # Neighbouring digits join into pairs, the pairs into fours, and those into one number.
        for bits, mask in ((8, 0x00FF00FF00FF00FF), (16, 0x0000FFFF0000FFFF), (32, 0xFFFFFFFF)):
            packed *= np.uint64(10 ** (bits // 8) << bits | 1)
            packed >>= np.uint64(bits)
            packed &= np.uint64(mask)
        total = total + packed.view(np.int64) * _POWERS[_GROUP * k] if k else packed.view(np.int64)
    return total
