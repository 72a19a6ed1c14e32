"""The regions of equal value in an id picture: their boxes, their areas and their masks."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from scenegraph.arrays import Array, groups


class Region(NamedTuple):
    """`box` is x, y, width and height. The runs `starts` to `ends` count pixels down each column in turn."""

    value: int
    box: list[int]
    pixels: int
    starts: Array
    ends: Array


def regions_of(picture: Array) -> Iterator[Region]:
    """In order of value, leaving out 0. One pass over the picture serves them all."""
    height = picture.shape[0]
    flat = picture.ravel("F")
    begins = np.r_[True, flat[1:] != flat[:-1]]
    begins[::height] = True
    starts = np.flatnonzero(begins)
    ends, values = np.r_[starts[1:], len(flat)], flat[starts]
    for runs in groups(values):
        if value := int(values[runs[0]]):
            first, last = starts[runs], ends[runs] - 1
            left, right = int(first[0] // height), int(last[-1] // height)
            top, bottom = int((first % height).min()), int((last % height).max())
            box = [left, top, right - left + 1, bottom - top + 1]
            yield Region(value, box, int((last - first).sum()) + len(runs), first, last + 1)
