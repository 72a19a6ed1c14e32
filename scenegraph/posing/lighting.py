"""Gathers a scene's lights and its environment, or stands in the default rig."""

import numpy as np

from scenegraph import limits
from scenegraph.arrays import Array, unit
from scenegraph.assets.environment import studio
from scenegraph.geometry.transforms import euler_matrix, turn_up
from scenegraph.graph.columns import LIGHT_SCALARS
from scenegraph.graph.contents import AMBIENT, DIRECTIONAL
from scenegraph.graph.settings import Settings
from scenegraph.graph.tree import Tree
from scenegraph.posing.items import shown_rows
from scenegraph.posing.snapshot import EnvironmentLight, Lights, Surfaces
from scenegraph.problems import SceneError

_COLUMNS = ("light", "visible", *(f"light.{name}" for name in (*LIGHT_SCALARS, "color", "direction")))


def _default_rig() -> Lights:
    """Fixed to the camera: a key from above left, a fill from the right, and a rim from behind."""
    toward = unit(np.array([[0, 0, 1], [-0.45, 0.62, 0.7], [0.85, -0.1, 0.5], [0.3, 0.6, -0.75]]))
    kinds, zeros = np.array([AMBIENT, *[DIRECTIONAL] * 3]), np.zeros(4)
    intensity = np.array([0.17, 0.82, 0.25, 0.2])
    return Lights(
        kinds, np.ones((4, 3)), intensity, 0 * toward, -toward, 0 * toward, zeros, zeros, zeros, zeros, zeros, True
    )


_DEFAULT_RIG = _default_rig()
_RIG_STUDIO = 0.72


def uses_default_rig(tree: Tree, settings: Settings) -> bool:
    return settings.environment is None and not tree.cached(_has_lights, ("light",))


def _has_lights(tree: Tree) -> bool:
    return len(tree.rows_with("light")) > 0


def lighting_changes(tree: Tree, settings: Settings) -> bool:
    """Whether the strength of any light depends on the time, as in a fade."""
    fading = (settings.terms[name][0].moving for name in settings.terms.keys() & {"exposure", "environment.intensity"})
    return any(fading) or bool(tree.driven("light.intensity", "light.color", "visible").any())


def lights_of(tree: Tree, world: Array, settings: Settings) -> Lights:
    if uses_default_rig(tree, settings):
        return _DEFAULT_RIG
    rows, kinds, color, direction, values = tree.cached(_read_lights, _COLUMNS)
    matrices = world.take(rows, 2)
    position = matrices[:, 3].T
    direction = unit(np.einsum("ijn,nj->ni", matrices[:, :3], direction))
    intensity, reach, cutoff, inner_cutoff, exponent, shadows = values[:6]
    return Lights(
        kinds, color, intensity, position, direction, values[6:].T, reach, cutoff, inner_cutoff, exponent, shadows
    )


def _read_lights(tree: Tree) -> tuple[Array, Array, Array, Array, Array]:
    rows = tree.rows_with("light")
    rows = rows[shown_rows(tree)[rows]]
    rows = rows[np.argsort(tree.read("light", rows), kind="stable")]
    kinds = tree.read("light", rows)
    if (count := np.count_nonzero(kinds != AMBIENT)) > limits.LIGHTS:
        raise SceneError(
            f"{count} lights are on at once, and the limit is {limits.LIGHTS}. An emissive material glows without one."
        )
    color = tree.column("light.color", (4,))[:3, rows].T
    direction = tree.column("light.direction", (3,))[:, rows].T
    return rows, kinds, color, direction, np.array([tree.read(f"light.{name}", rows) for name in LIGHT_SCALARS], float)


def environment_of(tree: Tree, surfaces: Surfaces, settings: Settings, time: float) -> EnvironmentLight | None:
    if settings.environment is not None:
        turn = euler_matrix(np.array([0, -settings.at("environment.rotate", time), 0]))
        intensity, background = (settings.at(f"environment.{name}", time) for name in ("intensity", "background"))
        return EnvironmentLight(settings.environment, intensity, turn @ turn_up(tree.up, "y"), bool(background))
    if uses_default_rig(tree, settings) and any(material.type == "pbr" for material in surfaces.materials):
        # Metal shows only what surrounds it, so the rig brings a room along. It turns with the camera.
        return EnvironmentLight(
            studio(), _RIG_STUDIO, euler_matrix(np.array([-20.0, 0, 0])), pbr_only=True, on_camera=True
        )
    return None
