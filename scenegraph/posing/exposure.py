"""How strongly a scene is lit, worked out from its lights with no drawing."""

import numpy as np

from scenegraph.arrays import Array
from scenegraph.assets.colors import srgb_to_linear
from scenegraph.graph.contents import AMBIENT, AREA, DIRECTIONAL, SPOT
from scenegraph.posing.snapshot import Snapshot

_MOST_ITEMS = 64
_WHITE = 1.0
_CORNERS = np.array([[x, y, z] for x in (-1, 1) for y in (-1, 1) for z in (-1, 1)] + [[0, 0, 0]]) / 2


def light_levels(snapshot: Snapshot, items: Array) -> Array:
    """The light on a surface that faces every lamp, at some places within some of the items.

    A white matte surface reads this value, before the exposure. Shadows are left out.
    """
    items, placements, lights = items[:: len(items) // _MOST_ITEMS + 1], snapshot.placements, snapshot.lights
    matrices = placements.matrices(items, placements.node[items])
    inside = placements.middles[:, items] + _CORNERS[..., None] * placements.halves[:, items]
    points = (np.einsum("ijn,cjn->cni", matrices[:, :3], inside) + matrices[:, 3].T).reshape(-1, 1, 3)
    offsets = points - lights.position
    distances = np.maximum(np.linalg.norm(offsets, axis=-1), 1e-18)
    constant, linear, quadratic = lights.attenuation.T
    shares = 1 / np.maximum(constant + (linear + quadratic * distances) * distances, 1e-20)
    shares *= (lights.range == 0) | (distances < lights.range)
    cosines = np.einsum("pli,li->pl", offsets, lights.direction) / distances
    shares *= (lights.kind != SPOT) | (cosines >= np.cos(np.radians(lights.cutoff)))
    areas = 4 * np.linalg.norm(np.cross(lights.sides[:, 0], lights.sides[:, 1]), axis=1)
    shares = np.where(lights.kind == AREA, areas * cosines.clip(0) / (np.pi * distances**2 + areas), shares)
    shares[:, (lights.kind == AMBIENT) | (lights.kind == DIRECTIONAL)] = 1
    levels = shares @ (srgb_to_linear(lights.color).max(1) * lights.intensity)
    environment = snapshot.environment
    return levels if environment is None else levels + environment.intensity * environment.image.mean_light


def automatic_exposure(snapshot: Snapshot) -> float:
    """Brings the better lit parts of the scene to about white."""
    levels = light_levels(snapshot, np.arange(len(snapshot.placements))) if len(snapshot.placements) else np.zeros(0)
    levels = np.sort(levels[levels > 0])
    return _WHITE / float(levels[int(0.75 * (len(levels) - 1))]) if len(levels) else 1.0
