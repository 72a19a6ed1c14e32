"""The regions of equal value in an id picture: their boxes, their areas and their masks."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from scenegraph.arrays import Array, groups


class Region(NamedTuple):
    """The runs `starts` to `ends` count pixels down each column in turn, in a picture of that `height`."""

    value: int
    starts: Array
    ends: Array
    height: int

    @property
    def pixels(self) -> int:
        return int((self.ends - self.starts).sum())

    @property
    def box(self) -> list[int]:
        """x, y, width and height."""
        first, last = self.starts, self.ends - 1
        left, right = int(first[0] // self.height), int(last[-1] // self.height)
        top, bottom = int((first % self.height).min()), int((last % self.height).max())
        return [left, top, right - left + 1, bottom - top + 1]

    def mask(self, width: int) -> Array:
        """(height, width) uint8: 255 inside, and 0 outside."""
        left, top, across, down = self.box
        edges = np.column_stack([self.starts, self.ends]).ravel() - left * self.height
        lengths = np.diff(edges, prepend=0, append=across * self.height)
        columns = np.repeat(255 * (np.arange(len(lengths)) % 2).astype(np.uint8), lengths).reshape(across, -1)
        mask = np.zeros((self.height, width), np.uint8)
        mask[top : top + down, left : left + across] = columns[:, top : top + down].T
        return mask


def regions_of(picture: Array) -> list[Region]:
    """In order of value, leaving out 0. One pass over the picture serves them all."""
    height, width = picture.shape
    begins = np.ones(picture.shape, bool)
    np.not_equal(picture[1:], picture[:-1], out=begins[1:])
    # Sorting the few places where runs begin is quicker than turning the picture on its side.
    rows, columns = np.divmod(np.flatnonzero(begins), width)
    starts = np.sort(columns * height + rows)
    ends, values = np.append(starts[1:], picture.size), picture[starts % height, starts // height]
    found = [Region(int(values[runs[0]]), starts[runs], ends[runs], height) for runs in groups(values)]
    return [region for region in found if region.value]


def joined_regions(regions: Iterable[Region], owner_of: Array) -> dict[int, Region]:
    """For each owner but 0, in order: all that is covered by the regions of the values that it owns."""
    owned: dict[int, list[Region]] = {}
    for region in regions:
        owned.setdefault(int(owner_of[region.value]), []).append(region)
    return {owner: _union(owner, parts) for owner, parts in sorted(owned.items()) if owner}


def _union(value: int, parts: list[Region]) -> Region:
    if len(parts) == 1:
        return parts[0]._replace(value=value)
    starts = np.sort(np.concatenate([part.starts for part in parts]))
    ends = np.sort(np.concatenate([part.ends for part in parts]))
    apart = starts[1:] >= ends[:-1]  # runs that only touch stay apart, so that none goes on into the next column
    return Region(value, starts[np.r_[True, apart]], ends[np.r_[apart, True]], parts[0].height)
