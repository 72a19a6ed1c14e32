"""OpenCV's two models of a real lens. Everything here is in OpenCV's axes: X right, Y down and Z forward.

A ray has *ideal* coordinates: (x / z, y / z) for a pinhole, or its angle from the axis along (x, y) for a fisheye.
The lens bends those to a place on the image plane, which the camera matrix takes to a pixel.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from scenegraph.arrays import Array

_WIDEST_PINHOLE = 1e6  # the tangent of the angle from the axis
_TABLE_ROWS = 2048
_NEWTON_STEPS = 20
_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Distortion:
    """`coefficients` are k1, k2, p1, p2 and perhaps k3 to k6; or for a fisheye, k1 to k4."""

    coefficients: tuple[float, ...] = (0.0,) * 5
    fisheye: bool = False

    @property
    def bends(self) -> bool:
        return self.fisheye or any(self.coefficients)

    @cached_property
    def terms(self) -> tuple[tuple[float, ...], tuple[float, ...], tuple[float, ...]]:
        """The factors of r², r⁴ and so on above the line of the radial gain, those below it, and p1 and p2."""
        if self.fisheye:
            return self.coefficients, (0, 0, 0), (0, 0)
        k1, k2, p1, p2, k3, k4, k5, k6 = (*self.coefficients, 0, 0, 0, 0)[:8]
        return (k1, k2, k3, 0), (k4, k5, k6), (p1, p2)

    @cached_property
    def _polynomials(self) -> tuple[Array, Array]:
        return np.array([*self.terms[0][::-1], 1.0]), np.array([*self.terms[1][::-1], 1.0])

    @cached_property
    def limit(self) -> float:
        """The ideal radius at which the model folds over, so that wider rays land nearer the middle again."""
        above, below = (np.where(np.abs(each) < 1e-30, 0, each) for each in self._polynomials)
        # The derivative of r · above(r²) / below(r²), times below².
        slope = np.convolve(above * [9, 7, 5, 3, 1], below) - np.convolve(above, below * [6, 4, 2, 0])
        squares = np.r_[np.roots(slope), np.roots(below)]
        first = squares.real[(squares.imag == 0) & (squares.real > 0)].min(initial=np.inf)
        return min(float(np.sqrt(first)), np.pi if self.fisheye else _WIDEST_PINHOLE)

    def _bent(self, x: Array, y: Array) -> Array:
        square, (above, below), (p1, p2) = x * x + y * y, self._polynomials, self.terms[2]
        gain = np.polyval(above, square) / np.polyval(below, square) + 2 * (p1 * y + p2 * x)
        return np.array([x * gain + p2 * square, y * gain + p1 * square])

    def project(self, points: Array) -> Array:
        """From (..., 3) points to (..., 2) places. NaN where the lens cannot see."""
        x, y, z = np.moveaxis(points, -1, 0)
        with np.errstate(all="ignore"):
            if self.fisheye:
                radius = np.hypot(x, y)
                scale = np.where((radius == 0) & (z > 0), 0, np.arctan2(radius, z) / radius)
            else:
                scale = 1 / np.where(z > 0, z, np.nan)
            x, y = x * scale, y * scale
            seen = np.hypot(x, y) <= self.limit if self.bends else True
            return np.moveaxis(np.where(seen, self._bent(x, y), np.nan), 0, -1)

    def rays(self, places: Array) -> Array:
        """From (..., 2) places to the (..., 3) unit rays that land there. NaN where none does before a fold."""
        with np.errstate(all="ignore"):
            x, y = self._ideal(np.moveaxis(places, -1, 0))
        radius = np.hypot(x, y)
        angle = radius if self.fisheye else np.arctan(radius)
        scale = np.sin(angle) / np.maximum(radius, 1e-300)
        return np.stack([x * scale, y * scale, np.cos(angle)], -1)

    def _ideal(self, wanted: Array) -> Array:
        """A table undoes the radial part, and Newton's method the rest."""
        angles = np.linspace(0, self.limit if self.fisheye else np.arctan(self.limit), _TABLE_ROWS, endpoint=False)
        radii, (above, below) = angles if self.fisheye else np.tan(angles), self._polynomials
        radius, table = np.hypot(*wanted), radii * np.polyval(above, radii**2) / np.polyval(below, radii**2)
        ideal, step = wanted * (np.interp(radius, table, radii) / np.maximum(radius, 1e-300)), 1e-7
        for _ in range(_NEWTON_STEPS):
            (x, y), reached = ideal, self._bent(*ideal)
            (a, c), (b, d) = (self._bent(x + step, y) - reached) / step, (self._bent(x, y + step) - reached) / step
            (across, down), determinant = wanted - reached, a * d - b * c
            if (found := np.hypot(across, down) < _TOLERANCE).all():
                break
            ideal = ideal + np.array([d * across - b * down, a * down - c * across]) / determinant
        return np.where(found & (determinant > 0) & (np.hypot(*ideal) < self.limit), ideal, np.nan)
