"""How strongly a scene is lit, worked out from its lights with no drawing."""

import numpy as np

from scenegraph.arrays import Array
from scenegraph.assets.colors import srgb_to_linear
from scenegraph.graph.contents import AMBIENT, DIRECTIONAL, SPOT
from scenegraph.posing.snapshot import Snapshot

_MOST_ITEMS = 64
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
    shares[:, (lights.kind == AMBIENT) | (lights.kind == DIRECTIONAL)] = 1
    levels = shares @ (srgb_to_linear(lights.color).max(1) * lights.intensity)
    environment = snapshot.environment
    return levels if environment is None else levels + environment.intensity * environment.image.mean_light
