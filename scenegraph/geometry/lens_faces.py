"""Plans a distorted picture as plain pinhole pictures, its *faces*, and the meshes that warp those into it.

A mild lens has one face, which looks where the camera looks. One face of a wide lens would be mostly wasted, or
endless, so the picture is cut into rectangles, and each gets a face that looks at its middle.
"""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import pairwise, product
from math import ceil, floor, inf

import numpy as np

from scenegraph.arrays import Array
from scenegraph.geometry.projection import NO_DISTORTION, Lens
from scenegraph.geometry.transforms import facing

Size = tuple[int, int]
Rectangle = tuple[int, int, int, int]  # left, top, width, height
# In pixels of the picture: how far the middle of the nearest texel may lie, and how much a mesh may add to that.
# Ground truth is promised within 0.6 pixels. Colour is filtered, and needs only as many texels as pixels.
_REACH, _MESH_ERROR = {True: 0.555, False: 0.5**0.5}, {True: 0.03, False: 0.12}
TEXELS_PER_PIXEL = {exact: _REACH[False] / reach for exact, reach in _REACH.items()}  # where there are fewest
_STEEPEST = 0.15  # the least cosine between a ray and its face's axis
_FACE_COST = 0.4  # of each further face, in pictures
_FLIP = np.array([1.0, -1, -1])


@dataclass(frozen=True, eq=False)
class Face:
    """Fills `rectangle` of the picture that `lens` takes at `size`. `turn` leads to the camera's eye space."""

    lens: Lens
    size: Size
    rectangle: Rectangle
    turn: Array

    def _grid(self, columns: int, rows: int) -> tuple[Array, Array]:
        """Evenly spaced points of the rectangle, in pixels from the picture's corner, and their places in the face."""
        left, top, width, height = self.rectangle
        lines = np.linspace(left, left + width, columns + 1), np.linspace(top, top + height, rows + 1)
        pixels = np.stack(np.meshgrid(*lines), -1)
        rays = _rays(self.lens, pixels / self.size) @ self.turn
        return pixels, rays[..., :2] / np.where(rays[..., 2:] < -_STEEPEST, -rays[..., 2:], np.nan)

    def _pixels(self, places: Array) -> Array:
        lens, rays = self.lens, np.dstack([places, -np.ones(places.shape[:2])]) @ self.turn.T
        landed = lens.distortion.project(rays * _FLIP) - (lens.left, -lens.top)
        return landed * self.size / (lens.right - lens.left, lens.top - lens.bottom)

    @cached_property
    def _measures(self) -> tuple[Array, Array, Array]:
        """The low and high corner of the face's window, and its texels to a unit for a reach of one pixel."""
        places, step = self._grid(32, 32)[1], 1e-6
        pixels = self._pixels(places)
        across, up = ((self._pixels(places + nudge) - pixels) / step for nudge in ((step, 0), (0, step)))
        density = np.array([np.linalg.norm(each, axis=-1).max() for each in (across, up)])
        reach = max(np.linalg.norm(across / density[0] + sign * up / density[1], axis=-1).max() for sign in (1, -1)) / 2
        low, high = places.min((0, 1)), places.max((0, 1))
        spare = 2 / density + 1e-3 * (high - low)  # for the filter, and for what bulges between the points
        return low - spare, high + spare, density * reach

    @cached_property
    def window(self) -> Lens:
        (left, bottom), (right, top) = self._measures[0].tolist(), self._measures[1].tolist()
        return replace(self.lens, left=left, right=right, bottom=bottom, top=top, distortion=NO_DISTORTION)

    @property
    def possible(self) -> bool:
        return bool(np.isfinite(self._measures).all())

    def texels(self, exact: bool) -> Size:
        """The face's own size. An `exact` face is for reading the nearest texel, and another for filtering."""
        low, high, density = self._measures
        density = density / _REACH[exact]
        if self.lens.distortion.fisheye and not exact:  # its rim, which it stretches, gets no sharper than its middle
            focal = np.divide(self.size, (self.lens.right - self.lens.left, self.lens.top - self.lens.bottom))
            density = np.minimum(density, focal.max())
        width, height = ((high - low) * density).tolist()
        return ceil(width), ceil(height)

    @cached_property
    def _meshes(self) -> dict[bool, Array]:
        return {}

    def mesh(self, exact: bool) -> Array:
        """A grid of vertices, (rows, columns, 4): a point of the picture, then its texture coordinates in the face."""
        if exact not in self._meshes:
            pixels, places = self._fine_grid(_MESH_ERROR[exact])
            (left, bottom), (right, top), _ = self._measures
            uvs = (places - (left, top)) / (right - left, bottom - top)
            self._meshes[exact] = np.dstack([pixels, uvs]).astype(np.float32)
        return self._meshes[exact]

    def _fine_grid(self, tolerance: float) -> tuple[Array, Array]:
        """Straight lines between its points are that close. Their error falls with the square of their length."""
        sides = np.array(self.rectangle[2:])
        step = sides.max() / 8
        while True:
            pixels, places = self._grid(*np.ceil(sides / step).astype(int))
            pairs = (np.s_[1:], np.s_[:-1]), (np.s_[:, 1:], np.s_[:, :-1]), (np.s_[1:, 1:], np.s_[:-1, :-1])
            misses = [self._pixels((places[a] + places[b]) / 2) - (pixels[a] + pixels[b]) / 2 for a, b in pairs]
            error = max(np.linalg.norm(miss, axis=-1).max() for miss in misses)
            if not error > tolerance or step <= 0.5:
                return pixels, places
            step = max(0.93 * step * (tolerance / error) ** 0.5, 0.5)


def _rays(lens: Lens, shares: Array) -> Array:
    """In eye space, for points given as shares of the picture from its top left."""
    spans = lens.right - lens.left, lens.top - lens.bottom
    return lens.distortion.rays(shares * spans + (lens.left, -lens.top)) * _FLIP


@lru_cache(maxsize=64)
def folds_over(lens: Lens) -> bool:
    """Whether some part of the picture has no ray."""
    return bool(np.isnan(_rays(lens, np.stack(np.meshgrid(*[np.linspace(0, 1, 33)] * 2), -1))).any())


@lru_cache(maxsize=64)
def _cut(lens: Lens, size: Size, columns: int, rows: int) -> tuple[Face, ...]:
    faces = []
    across, down = ([side * k // n for k in range(n + 1)] for side, n in ((size[0], columns), (size[1], rows)))
    for (left, right), (top, bottom) in product(pairwise(across), pairwise(down)):
        turn = np.eye(3)
        if columns * rows > 1:
            middle = _rays(lens, np.array([[left + right, top + bottom]]) / 2 / size)[0]
            # The face's up is the picture's, so that their texels line up.
            above = _rays(lens, np.array([[left + right, 0.99 * (top + bottom)]]) / 2 / size)[0]
            turn = facing(-middle, above - middle, np.array([0.0, 1, 0]))
        if right > left and bottom > top:
            faces.append(Face(lens, size, (left, top, right - left, bottom - top), turn))
    return tuple(faces)


@lru_cache(maxsize=16)
def faces_of(lens: Lens, size: Size, longest: int) -> tuple[Face, ...]:
    """The cheapest faces, of which none has more than `longest` texels a side. Empty if there are none."""
    best: tuple[Face, ...] = ()
    least = inf
    ratio = min(size) / max(size)
    cuts = {(n, to_whole(n * ratio) or 1) for n in (1, 2, 3, 4, 6, 8, 12, 16, 24) for to_whole in (floor, ceil)}
    for count, shorter in sorted(cuts):
        if 1 + _FACE_COST * (count * shorter - 1) >= least:
            break
        faces = _cut(lens, size, *((count, shorter) if size[0] >= size[1] else (shorter, count)))
        if all(face.possible and max(face.texels(True)) <= longest for face in faces):
            cost = sum(np.prod(face.texels(False)) for face in faces) / np.prod(size) + _FACE_COST * (len(faces) - 1)
            if cost < least:
                best, least = faces, cost
    return best


def covering_lens(lens: Lens, size: Size) -> Lens:
    """A plain lens that sees what a distorted one does, as far as a plain lens can."""
    faces = faces_of(lens, size, 2**30)
    if len(faces) == 1:
        return faces[0].window
    wide = 1 / _STEEPEST
    return Lens(False, -wide, wide, -wide, wide, lens.near, lens.far)
