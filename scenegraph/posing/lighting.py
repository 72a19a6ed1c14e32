"""Gathers a scene's lights and its environment, or stands in the rig of its look."""

import numpy as np

from scenegraph import limits
from scenegraph.arrays import Array, unit
from scenegraph.assets.environment import light_tent, studio
from scenegraph.geometry.transforms import euler_matrix, turn_up
from scenegraph.graph.columns import LIGHT_SCALARS
from scenegraph.graph.contents import AMBIENT, AREA
from scenegraph.graph.settings import Settings
from scenegraph.graph.tree import Tree
from scenegraph.posing.items import shown_rows
from scenegraph.posing.rigs import RIGS, Rig, rig_lights
from scenegraph.posing.snapshot import EnvironmentLight, Lights, Surfaces
from scenegraph.problems import SceneError

_COLUMNS = ("light", "visible", *(f"light.{name}" for name in (*LIGHT_SCALARS, "color", "direction")))


def rig_of(tree: Tree, settings: Settings) -> Rig | None:
    """None if the scene brings its own light. A level rig keeps its key under an environment that is given."""
    rig, (written, imported) = RIGS[settings.look], _light_origins(tree)
    return None if written or (imported and not rig.relights) or (settings.environment and not rig.level) else rig


def _light_origins(tree: Tree) -> tuple[bool, bool]:
    """Whether the author wrote any light, and whether any came inside a model file."""
    return tree.cached(_read_origins, ("light", "light.imported"))


def _read_origins(tree: Tree) -> tuple[bool, bool]:
    imported = tree.read("light.imported", tree.rows_with("light")) != 0
    return not imported.all(), bool(imported.any())


def lighting_changes(tree: Tree, settings: Settings) -> bool:
    """Whether the strength of any light depends on the time, as in a fade."""
    fading = (settings.terms[name][0].moving for name in settings.terms.keys() & {"exposure", "environment.intensity"})
    return any(fading) or bool(tree.driven("light.intensity", "light.color", "visible").any())


def lights_of(tree: Tree, world: Array, surfaces: Surfaces, settings: Settings) -> Lights:
    if rig := rig_of(tree, settings):  # a surface that shows only shadows needs one to show
        return rig_lights(settings.look, rig.level or any(material.type == "shadow" for material in surfaces.materials))
    rows, kinds, color, direction, values = tree.cached(_read_lights, _COLUMNS)
    matrices, scalars = world.take(rows, 2), dict(zip(LIGHT_SCALARS, values, strict=True))
    sides = np.zeros((len(rows), 2, 3))
    if tree.has("light.size"):
        sides = matrices[:, :2].T * tree.read("light.size", rows)[..., None] / 2
        direction = np.where((kinds == AREA)[:, None], (0, 0, -1), direction)
    attenuation = np.column_stack([scalars.pop(name) for name in ("constant", "linear", "quadratic")])
    direction = unit(np.einsum("ijn,nj->ni", matrices[:, :3], direction))
    return Lights(
        kinds, color, position=matrices[:, 3].T, direction=direction, attenuation=attenuation, sides=sides, **scalars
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


def environment_of(
    tree: Tree, surfaces: Surfaces, settings: Settings, time: float, exposure: float
) -> EnvironmentLight | None:
    if settings.environment is not None:
        turn = euler_matrix(np.array([0, -settings.at("environment.rotate", time), 0]))
        intensity, background = (settings.at(f"environment.{name}", time) for name in ("intensity", "background"))
        return EnvironmentLight(settings.environment, intensity, turn @ turn_up(tree.up, "y"), bool(background))
    rig = rig_of(tree, settings)
    if rig and rig.level:
        return EnvironmentLight(light_tent(), rig.studio, np.eye(3), on_camera=True)
    if rig and any(material.type == "pbr" for material in surfaces.materials):
        return EnvironmentLight(
            studio(), rig.studio, euler_matrix(np.array([-20.0, 0, 0])), pbr_only=True, on_camera=True
        )
    if (fill := RIGS[settings.look].fill) and _light_origins(tree) == (False, True):
        return EnvironmentLight(
            studio(), fill / exposure if settings.auto_exposure else fill, np.eye(3), on_camera=True
        )
    return None
