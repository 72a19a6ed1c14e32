"""Puts together Mitsuba's scene for one pass, and chooses its integrator."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from scenegraph.tracing.film import Integrators
from scenegraph.tracing.items import SortedItems
from scenegraph.tracing.passes import Pass
from scenegraph.tracing.plugins import Kept, Plugin, load
from scenegraph.tracing.shapes import Shapes

_DARK: Plugin = {"type": "point", "intensity": 0.0, "sampling_weight": 1e-6}  # Mitsuba needs one emitter to aim at


def staged(kept: Kept, items: SortedItems, shapes: Shapes, each: Pass) -> tuple[Any, Integrators]:
    made = shapes.of(each.shown, each.finish, np.zeros_like(each.shown) if each.glowing is None else each.glowing)
    lights = each.lights if each.glowing is None else [_DARK]
    # A lamp must not hide another light, or its own back in a mirror.
    clear_lamps = any(map(_has_shape, lights)) and (len(lights) > 1 or bool((items.pbr & each.shown).any()))
    if clear_lamps:
        lights = [light | {"bsdf": {"type": "null"}} if _has_shape(light) else light for light in lights]

    def make() -> Any:
        return load({"type": "scene", **{f"part{k}": part for k, part in enumerate([*made, *lights])}})

    scene = kept.get((*made, _frozen(lights)), make) if each.kept else make()
    if (sky := scene.environment()) is not None:  # it is shared, and takes its size from a scene
        sky.set_scene(scene)
    # `path` is a quarter faster. But no direct light passes a surface in it, and in Mitsuba 3.9 it aborts on
    # instances when it hides emitters.
    see_through = clear_lamps or (each.shown & (items.masked | items.glass)).any()
    slow = {"type": "volpath", "max_depth": each.bounces + 1, "hide_emitters": not each.shows_emitters}
    fast = slow if see_through or each.bounces == 0 else slow | {"type": "path"}
    if fast is slow or each.shows_emitters or all(shape.is_mesh() for shape in made):
        return scene, Integrators(fast, fast)
    hides_only_sky = not any(map(_has_shape, lights)) and np.array_equal(each.shown, items.traced)
    return scene, Integrators(slow, fast | {"hide_emitters": False} if hides_only_sky else slow)


def _has_shape(light: Any) -> bool:
    return isinstance(light, dict) and "emitter" in light


def _frozen(value: Any) -> Hashable:
    if isinstance(value, dict):
        return tuple((key, _frozen(each)) for key, each in value.items())
    if isinstance(value, list):
        return tuple(map(_frozen, value))
    return np.array(value.matrix).tobytes() if hasattr(value, "matrix") else value
