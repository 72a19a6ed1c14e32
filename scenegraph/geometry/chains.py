"""Finds the runs of line segments in which each starts at the vertex where the one before it ends."""

from typing import NamedTuple

import numpy as np

from scenegraph.arrays import Array


class Chains(NamedTuple):
    """For each segment: its two vertices, the `first` segment of its run, and the vertex beyond each of its ends.

    A free end is its own neighbour.
    """

    ends: Array
    first: Array
    neighbors: Array

    @property
    def joined(self) -> bool:
        return bool((self.first != np.arange(len(self.first))).any())


def chains_of(ends: Array) -> Chains:
    goes_on = np.r_[False, ends[1:, 0] == ends[:-1, 1]]
    firsts, later = np.flatnonzero(~goes_on), np.flatnonzero(goes_on)
    lasts = np.r_[firsts[1:], len(ends)] - 1
    loops = (ends[firsts, 0] == ends[lasts, 1]) & (lasts > firsts)
    before, after = np.r_[later - 1, lasts[loops]], np.r_[later, firsts[loops]]
    neighbors = ends.copy()
    neighbors[after, 0], neighbors[before, 1] = ends[before, 0], ends[after, 1]
    return Chains(ends, firsts[np.cumsum(~goes_on) - 1], neighbors)
