"""The greatest distance between two of some points."""

import numpy as np

from scenegraph.arrays import Array

_MOST_PAIRED = 8000
_ROWS = 256


def diameter(points: Array) -> float:
    """Exact to six digits, unless many thousands of points could each be an end. Then a sample of those is tried."""
    points = points - (points.min(0) + points.max(0)) / 2
    squares = np.einsum("ij,ij->i", points, points)

    def climb(start: int) -> float:
        """Goes to the farthest point, and from there to the farthest again."""
        for _ in range(3):
            last, start = start, int((squares - 2 * points @ points[start]).argmax())
        return float(np.linalg.norm(points[start] - points[last]))

    best, radii = climb(int(squares.argmax())), np.sqrt(squares)
    ends = np.flatnonzero(radii + radii.max() > best * (1 + 1e-6))
    ends = ends[:: len(ends) // _MOST_PAIRED + 1]
    longest = []
    for first in range(0, len(ends), _ROWS):
        some, others = ends[first : first + _ROWS], ends[first:]
        longest.append((squares[others] - 2 * points[some] @ points[others].T).max(1) + squares[some])
    return max(best, climb(int(ends[np.concatenate(longest).argmax()]))) if longest else best
