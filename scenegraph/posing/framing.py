"""Cameras that frame a scene by themselves."""

from collections.abc import Callable
from math import asin, degrees, radians, tan

import numpy as np

from scenegraph.arrays import Array
from scenegraph.geometry.projection import Lens
from scenegraph.geometry.transforms import affine, euler_matrix, turn_up
from scenegraph.posing.bounds import AXES, box_from

Reach = Callable[[Array], Array]  # how far the scene reaches along each of some directions

# Azimuth and elevation. A dimetric view shortens depth to half; a trimetric one shortens all three unequally.
NAMED_VIEWS = {
    "front": (0.0, 0.0),
    "back": (180.0, 0.0),
    "left": (-90.0, 0.0),
    "right": (90.0, 0.0),
    "top": (0.0, 90.0),
    "bottom": (0.0, -90.0),
    "isometric": (45.0, degrees(asin(3**-0.5))),
    "dimetric": (degrees(asin(8**-0.5)), degrees(asin(1 / 3))),
    "trimetric": (30.0, 20.0),
}
_FIELD_OF_VIEW = 30.0
_ORBIT_SAMPLES = 24


def orbit_rotation(azimuth: float, elevation: float, up: str) -> Array:
    """World from eye, for an eye `azimuth` degrees round from the front and `elevation` above the horizon."""
    return turn_up("y", up) @ euler_matrix(np.array([-elevation, azimuth, 0.0])).round(15)


def _perspective(size: tuple[int, int], fill: float) -> tuple[Lens, Array]:
    """The lens, and the outward normals of the sides that the subject must stay within, each with z as its slope."""
    lens = Lens.centred(False, tan(radians(_FIELD_OF_VIEW) / 2), size)
    x, y = fill * lens.right, fill * lens.top
    return lens, np.array([[-1, 0, x], [1, 0, x], [0, -1, y], [0, 1, y]])


def frame(reach: Reach, rotation: Array, orthographic: bool, size: tuple[int, int], fill: float) -> tuple[Array, Lens]:
    """The pose and lens that show all of the scene from one direction, across `fill` of the picture."""
    lens, sides = _perspective(size, fill)
    reaches = reach(np.vstack([AXES, sides]) @ rotation.T)
    low, high = box_from(reaches)
    middle, diameter = (low + high) / 2, float(np.linalg.norm(high - low))
    if orthographic or diameter == 0:
        width, height, _ = (high - low) / 2
        half_height = max(height, width * size[1] / size[0]) / fill or diameter or 1.0
        position = middle + np.array([0, 0, 4 * (diameter or 1)])
        return affine(rotation, rotation @ position), Lens.centred(True, half_height, size) if orthographic else lens
    left, right, bottom, top = reaches[6:]
    distance = max((left + right) / (2 * sides[0, 2]), (bottom + top) / (2 * sides[2, 2]), high[2] + 0.2 * diameter)
    return affine(rotation, rotation @ ((right - left) / 2, (top - bottom) / 2, distance)), lens


def frame_orbit(
    reach: Reach, elevation: float, up: str, orthographic: bool, size: tuple[int, int], fill: float
) -> tuple[Array, float, Lens]:
    """The centre, distance and lens of an orbit that keeps all of the scene in view all the way round."""
    lens, sides = _perspective(size, fill)
    if orthographic:
        sides = sides * (1, 1, 0)
    turns = [orbit_rotation(360 * k / _ORBIT_SAMPLES, elevation, up) for k in range(_ORBIT_SAMPLES)]
    directions = np.vstack([sides @ turn.T for turn in turns])
    reaches = reach(np.vstack([AXES, directions]))
    low, high = box_from(reaches)
    centre, diameter = (low + high) / 2, float(np.linalg.norm(high - low))
    if diameter == 0:
        return centre, 4.0, Lens.centred(True, 1, size) if orthographic else lens
    beyond = (reaches[6:] - directions @ centre).reshape(-1, 4).max(0)
    if orthographic:
        half_height = max(beyond[2:].max(), beyond[:2].max() * size[1] / size[0]) / fill
        return centre, 4 * diameter, Lens.centred(True, half_height or diameter, size)
    return centre, max(float((beyond / sides[:, 2]).max()), 0.7 * diameter), lens
