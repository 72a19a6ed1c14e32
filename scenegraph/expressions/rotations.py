"""Every way to write a rotation, compiled to a 3×3 matrix."""

from typing import Any

from scenegraph.arrays import Array
from scenegraph.expressions.angles import warn_if_radians
from scenegraph.expressions.compiler import Compiler, is_keyframes, without_extensions
from scenegraph.expressions.kinds import DIRECTION, NUMBER, QUATERNION, Kind
from scenegraph.expressions.terms import Term, apply
from scenegraph.geometry.transforms import axis_angle_quaternion, euler_matrix, matrix_quaternion, quaternion_matrix
from scenegraph.problems import ValueFault

EULER = Kind("three angles [x, y, z], {axis, angle}, {xyzw: [...]} or {wxyz: [...]}", (3,))
_SYNONYMS = {"quaternion": "xyzw", "quat": "xyzw", "degrees": "angle"}
AXES = {"x": [1, 0, 0], "y": [0, 1, 0], "z": [0, 0, 1]}


def compile_rotation(compiler: Compiler, written: Any, path: str = "") -> Term:
    values = without_extensions(written.get("keys")) if is_keyframes(written) else {"": written}
    forms = list(values.values()) if isinstance(values, dict) else []
    if not any(isinstance(form, dict) for form in forms):
        angles = compiler.typed(written, EULER, path)
        warn_if_radians(written, "rotate", compiler.location)
        return apply(euler_matrix, angles)
    return apply(quaternion_matrix, _quaternion(compiler, written, path))


def _quaternion(compiler: Compiler, written: Any, path: str) -> Term:
    if is_keyframes(written):
        return _keyed_quaternion(compiler, written, path)
    if not isinstance(written, dict):
        return apply(matrix_quaternion, apply(euler_matrix, compiler.typed(written, EULER, path)))
    compiler.refuse_bare_keys(written)
    if "x" in written or "y" in written or "z" in written:
        raise compiler.error(written, ValueFault(f"needs {EULER.wants}."))
    compiler.allow_keys(written, ("axis", "angle", "xyzw", "wxyz"), _SYNONYMS)
    match sorted(without_extensions(written)):
        case ["angle", "axis"]:
            return apply(axis_angle_quaternion, _axis(compiler, written, path), _angle(compiler, written, path))
        case [("xyzw" | "wxyz") as order]:
            inner = written[order]
            if is_keyframes(inner):
                term = compiler.keyframes(inner, lambda v, at: compiler.typed(v, QUATERNION, at), path, quaternion=True)
            else:
                term = compiler.typed(inner, QUATERNION, path)
            return term if order == "xyzw" else apply(_scalar_last, term)
    raise compiler.error(written, ValueFault(f"needs exactly one of {EULER.wants}."))


def _keyed_quaternion(compiler: Compiler, written: dict[str, Any], path: str) -> Term:
    forms = list(without_extensions(written["keys"]).values()) if isinstance(written.get("keys"), dict) else []
    axes = {repr(form.get("axis")) if isinstance(form, dict) else "None" for form in forms}
    if len(axes) == 1 and "None" not in axes:  # angles about one axis interpolate as numbers, so 720 is two turns
        for form in forms:
            _quaternion(compiler, form, path)
        angle = compiler.keyframes(written, lambda form, at: _angle(compiler, form, at), path)
        return apply(axis_angle_quaternion, _axis(compiler, forms[0], path), angle)
    return compiler.keyframes(written, lambda form, at: _quaternion(compiler, form, at), path, quaternion=True)


def _axis(compiler: Compiler, written: dict[str, Any], path: str) -> Term:
    axis = written["axis"]
    if isinstance(axis, str) and axis.lower() in AXES and axis not in compiler.scope:
        axis = AXES[axis.lower()]
    return compiler.typed(axis, DIRECTION, f"{path} axis")


def _angle(compiler: Compiler, written: dict[str, Any], path: str) -> Term:
    warn_if_radians(written["angle"], "angle", compiler.location)
    return compiler.typed(written["angle"], NUMBER, f"{path} angle")


def _scalar_last(wxyz: Array) -> Array:
    return wxyz[:, [1, 2, 3, 0]]
