"""Finds the parts of a picture that objects can touch, so that a software driver need not resolve the rest."""

import numpy as np

from scenegraph.arrays import Array
from scenegraph.graph.table import Rows
from scenegraph.posing.view import View

Rectangle = tuple[int, int, int, int]  # left, top, width, height
_CELL = 32  # pixels
_WORTHWHILE_PIXELS = 200_000
_MOST_COVERED = 0.8


def screen_boxes(view: View, shown: Rows) -> tuple[Array, Array] | None:
    """The first and last column, and the first and last row, that each item may touch. None if one may touch any."""
    (width, height), eye, lens, snapshot = view.camera.size, view.eye, view.lens, view.snapshot
    radii = np.array([mesh.radius for mesh in snapshot.meshes])[snapshot.surfaces.mesh]
    # Each mesh's bounding sphere is an ellipsoid in eye space.
    x, y, z = eye.modelview[:, :3, shown] * radii[shown]
    centre = eye.centre[:, shown].astype(float)
    spans = []
    for row, middle, start, end, pixels in (
        (x, centre[0], lens.left, lens.right, width),
        (y, centre[1], lens.top, lens.bottom, height),
    ):
        edges = _outline(row, z, middle, -centre[2], lens.orthographic)
        if edges is None:
            return None
        edges = (edges if end > start else edges[::-1]) - start
        edges = edges * (pixels / (end - start)) + np.array([[-1], [1]])
        spans.append(edges.clip(0, pixels - 1).astype(np.intp))
    return spans[0], spans[1]


def covering_rectangles(view: View) -> list[Rectangle] | None:
    """Rectangles that hold every triangle; None where they would save little."""
    (width, height), in_view = view.camera.size, view.eye.in_view
    if width * height < _WORTHWHILE_PIXELS or 20 * len(in_view) > width * height:
        return None
    if (boxes := screen_boxes(view, slice(None) if in_view.all() else in_view)) is None:
        return None
    cells = [span // _CELL + np.array([[0], [1]]) for span in boxes]
    covered = _covered(cells[0], cells[1], -(-width // _CELL), -(-height // _CELL))
    if covered.mean() > _MOST_COVERED:
        return None
    rows, columns = np.nonzero(np.diff(covered, axis=1, prepend=False, append=False))
    runs = zip(*((_CELL * part).tolist() for part in (rows[::2], columns[::2], columns[1::2])), strict=True)
    return [(left, top, min(right, width) - left, min(_CELL, height - top)) for top, left, right in runs]


def _outline(across: Array, deep: Array, middle: Array, distance: Array, orthographic: bool) -> Array | None:
    """Where the two tangents of each ellipsoid meet the lens's window; None if one reaches the eye's plane."""
    aa, ad, dd = (np.einsum("jn,jn->n", a, b) for a, b in ((across, across), (across, deep), (deep, deep)))
    if orthographic:
        return middle + np.array([[-1], [1]]) * np.sqrt(aa)
    # A tangent of slope s satisfies (middle − s·distance)² = |across + s·deep|².
    a, b, c = distance**2 - dd, middle * distance + ad, middle**2 - aa
    if (distance <= 0).any() or (a <= 1e-3 * distance**2).any():
        return None
    return (b + np.array([[-1], [1]]) * np.sqrt(np.maximum(b * b - a * c, 0))) / a


def _covered(columns: Array, rows: Array, width: int, height: int) -> Array:
    """Marks the corners of each range of cells, and sums them up into a count for each cell."""
    size = (height + 1) * (width + 1)
    marks = np.zeros(size, np.intp)
    for row, column, sign in ((0, 0, 1), (0, 1, -1), (1, 0, -1), (1, 1, 1)):
        marks += sign * np.bincount(rows[row] * (width + 1) + columns[column], minlength=size)
    return marks.reshape(height + 1, -1).cumsum(0).cumsum(1)[:-1, :-1] > 0
