"""The lights of a scene that has none of its own, for each look."""

from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from scenegraph.arrays import unit
from scenegraph.graph.contents import AMBIENT, DIRECTIONAL
from scenegraph.posing.snapshot import Lights

PBR_SHARE = 0.35  # of the lamps, for materials that get the studio as well; shaders/shading.wgsl has it too
_KEY, _FILL, _RIM = (-0.45, 0.62, 0.7), (0.85, -0.1, 0.5), (0.3, 0.6, -0.75)


class Rig(NamedTuple):
    """`lamps` give the direction toward each light, in eye space, and its intensity. The first is the key.

    Metal shows only what surrounds it, so a rig brings a `studio` of that intensity along for PBR materials.
    A `level` rig turns with the camera about the scene's up, and does not tilt; a light tent lights every material.
    `rim` darkens surfaces as they turn from the eye, which parts a white object from a white page.
    A rig that `relights` replaces the lamps inside model files. With a `fill`, it adds that much studio to them.
    """

    ambient: float
    lamps: tuple[tuple[tuple[float, float, float], float], ...]
    studio: float
    level: bool = False
    rim: float = 0.0
    relights: bool = False
    fill: float = 0.0


RIGS = {
    "plain": Rig(0.17, ((_KEY, 0.82), (_FILL, 0.25), (_RIM, 0.2)), 0.72),
    "auto": Rig(0.38, (((-0.45, 0.8, 0.6), 0.68), (_FILL, 0.12), (_RIM, 0.1)), 0.8, rim=0.5, fill=0.45),
    "studio": Rig(0.0, (((-0.42, 1.0, 0.36), 0.45),), 0.7, level=True, rim=0.35, relights=True),
    "technical": Rig(0.5, (((-0.35, 0.62, 0.7), 0.46), (_FILL, 0.08)), 0.8, relights=True),
}
_KEY_ANGLE = 24.0  # degrees across, when it casts a shadow


@cache
def rig_lights(look: str, key_shadow: bool) -> Lights:
    rig = RIGS[look]
    toward = unit(np.array([(0, 0, 1), *(direction for direction, _ in rig.lamps)], float))
    count, first = len(toward), int(rig.ambient == 0)
    key = (np.arange(count) == 1) * float(key_shadow)
    columns = {
        "kind": np.array([AMBIENT, *[DIRECTIONAL] * len(rig.lamps)]),
        "color": np.ones((count, 3)),
        "intensity": np.array([rig.ambient, *(intensity for _, intensity in rig.lamps)]),
        "direction": -toward,
        "shadows": key,
        "angle": _KEY_ANGLE * key,
    }
    return replace(Lights.dark(count - first), on_camera=True, **{name: rows[first:] for name, rows in columns.items()})
