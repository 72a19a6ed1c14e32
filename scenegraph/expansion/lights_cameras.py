"""Compiles a node's light and camera into columns, whether they were written or imported."""

from typing import Any

import numpy as np

from scenegraph.arrays import Array
from scenegraph.assets.model import ModelCamera, ModelLight
from scenegraph.document.cameras import CAMERAS
from scenegraph.document.lights import LIGHTS
from scenegraph.expansion.context import Context, Copies, by_type
from scenegraph.expressions.angles import warn_if_radians
from scenegraph.graph.contents import LIGHT_NUMBERS, CameraKind
from scenegraph.graph.lenses import camera_fault
from scenegraph.graph.tree import Tree
from scenegraph.problems import error_at

_TYPE_OF = {spec: word for union in (LIGHTS, CAMERAS) for word, spec in union.specs.items()}
_HARD_EDGE = 180.0  # an inner cutoff at or beyond the cutoff


def _given(spec: Any) -> list[str]:
    return [key for key in sorted(spec.known_keys - {"type", "attenuation"}) if getattr(spec, key) is not None]


def set_light(context: Context, copies: Copies, choice: Any) -> None:
    tree = context.tree
    for group, spec in by_type(copies, choice, "light"):
        tree.mark("light", group.rows, LIGHT_NUMBERS[_TYPE_OF[type(spec)]])
        tree.write("light.inner_cutoff", group.rows, np.array([_HARD_EDGE]))
        if tree.has("light.imported"):
            tree.write("light.imported", group.rows, np.array([0.0]))
        for key in _given(spec):
            context.drive(group, spec, key, "light.")
        if "attenuation" in spec.known_keys:
            terms = ("constant", "linear", "quadratic")
            for key in terms:
                context.drive(group, spec.attenuation, key, "light.")
            if not context.report and not sum(tree.read(f"light.{key}", group.rows) for key in terms).all():  # type: ignore[union-attr]
                raise error_at(spec.place("attenuation"), "'attenuation' needs a term above 0.")
        if "inner_cutoff" in _given(spec) and not context.report:
            inner, outer = (tree.read(f"light.{key}", group.rows) for key in ("inner_cutoff", "cutoff"))
            if (inner > outer).any():
                raise error_at(
                    spec.place("inner_cutoff"), f"'inner_cutoff' must not exceed 'cutoff' ({outer.min():g})."
                )


def set_camera(context: Context, copies: Copies, choice: Any) -> None:
    for group, spec in by_type(copies, choice, "camera"):
        kind = CameraKind(_TYPE_OF[type(spec)], frozenset(_given(spec)), spec.place())
        faults = len(context.report)
        for key in _given(spec):
            context.drive(group, spec, key, "camera.")
        context.tree.put("camera", group.rows, kind)
        if "fov" in spec.written:
            warn_if_radians(spec.written["fov"], "fov", spec.place("fov"))
        if len(context.report) == faults and (message := camera_fault(context.tree, kind, group.rows)):
            context.fault(kind.location, message)


def _write_all(tree: Tree, rows: Array, prefix: str, values: dict[str, Any]) -> frozenset[str]:
    given = {key: value for key, value in values.items() if value is not None}
    for key, value in given.items():
        tree.write(prefix + key, rows, np.array([value], float))
    return frozenset(given)


def set_imported_light(tree: Tree, rows: Array, light: ModelLight) -> None:
    tree.mark("light", rows, LIGHT_NUMBERS[light.type])
    tree.write("light.imported", rows, np.array([1.0]))
    values = {key: getattr(light, key) for key in ("intensity", "range", "cutoff", "inner_cutoff")}
    _write_all(tree, rows, "light.", values | {"color": (*light.color, 1), "direction": (0, 0, -1), "quadratic": 1})


def set_imported_camera(tree: Tree, rows: Array, camera: ModelCamera) -> None:
    given = _write_all(tree, rows, "camera.", vars(camera) | {"aspect": None})
    word = "perspective" if "fov" in given else "orthographic"
    tree.put("camera", rows, CameraKind(word, given, None, imported=True, aspect=camera.aspect))
