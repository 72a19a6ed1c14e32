"""Compiles a node's light and camera into columns, whether they were written or imported."""

from dataclasses import replace
from typing import Any

import numpy as np

from scenegraph.arrays import Array
from scenegraph.assets.model import ModelCamera, ModelLight
from scenegraph.document.cameras import CAMERAS, LENSES
from scenegraph.document.lights import LIGHTS
from scenegraph.expansion.context import Context, Copies, by_type
from scenegraph.expressions.angles import warn_if_radians
from scenegraph.expressions.compiler import Compiler
from scenegraph.graph.contents import LIGHT_NUMBERS, CameraKind
from scenegraph.graph.lenses import camera_fault
from scenegraph.graph.tree import Tree
from scenegraph.problems import Fault, error_at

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
        faults, given = len(context.report), [key for key in _given(spec) if key not in ("distortion", "lens")]
        for key in given:
            context.drive(group, spec, key, "camera.")
        kind = CameraKind(_TYPE_OF[type(spec)], frozenset(given), spec.place())
        if kind.type == "intrinsics":
            with context.reporting(spec.place("distortion")):
                kind = _with_distortion(context, group, spec, kind)
        context.tree.put("camera", group.rows, kind)
        if "fov" in spec.written:
            warn_if_radians(spec.written["fov"], "fov", spec.place("fov"))
        if len(context.report) == faults and (message := camera_fault(context.tree, kind, group.rows)):
            context.fault(kind.location, message)


def _with_distortion(context: Context, copies: Copies, spec: Any, kind: CameraKind) -> CameraKind:
    """Each number of coefficients has a column of its own."""
    fisheye = Compiler(copies.scope, "camera.lens", spec.place("lens")).word(spec.lens, LENSES) == "fisheye"
    if spec.distortion is None:
        return replace(kind, fisheye=fisheye)
    term = context.term(spec, "distortion", copies.scope, "camera.")
    if (count := term.value.shape[1]) not in ((4,) if fisheye else (4, 5, 8)):
        wanted = "4 numbers for a fisheye (k1 to k4)" if fisheye else "4, 5 or 8 numbers (k1, k2, p1, p2, k3 to k6)"
        raise Fault(f"'distortion' needs {wanted}, not {count}.")
    context.tree.drive(f"camera.distortion{count}", copies.rows, term, context.field(spec, "distortion"))
    return replace(kind, given=kind.given | {f"distortion{count}"}, fisheye=fisheye)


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
