"""Binds the names under `data`, and makes joint values of a robot's log."""

from typing import Any

import numpy as np

from scenegraph.arrays import Array
from scenegraph.assets.model import Joint
from scenegraph.assets.tables import column_names, column_of
from scenegraph.document.data import ANGLE_UNITS, Trajectory
from scenegraph.document.written import plain
from scenegraph.expansion.context import Context
from scenegraph.expressions.compiler import Compiler
from scenegraph.expressions.data_functions import interpolate, rising
from scenegraph.expressions.scope import Scope
from scenegraph.expressions.terms import TIME, Term, apply, key_times
from scenegraph.expressions.values import numbers, objects, pack
from scenegraph.hints import closest, listing
from scenegraph.problems import Fault, warn, where


def bind_data(context: Context) -> None:
    for name, source in context.document.data.items():
        context.scope.names[name] = None
        place = where(source) or context.document.main.place(f"data.{name}")
        with context.reporting(place):
            if isinstance(source, str):
                file = Compiler(context.scope, f"data.{name}", place).text(source)
                content = context.library.data(file, getattr(source, "folder", None) or context.document.folder)
            else:
                content = _given(source)
            context.scope.names[name] = Term(_packed(content))


def _given(source: Any) -> Any:
    from scenegraph.importers.data import settled

    if isinstance(source, dict):
        return settled(
            {str(key): item if isinstance(item, np.ndarray) else plain(item) for key, item in source.items()}
        )
    return settled(source if isinstance(source, np.ndarray) else plain(source))


def _packed(content: Any) -> Array:
    if not isinstance(content, np.ndarray):
        return pack([content])
    return objects([content.tolist()]) if content.dtype == object else content[None]


def logged_joints(context: Context, spec: Trajectory, scope: Scope, joints: dict[str, Joint]) -> dict[str, Term]:
    """The value of each joint that has a column, in degrees or lengths. An empty cell is passed over."""
    compiler = Compiler(scope, "model.trajectory", spec.place("data"))
    table = compiler.untyped(spec.data).value
    if not column_names(table) or table.ndim != 2 or len(table) > 1 or table.size == 0:
        raise Fault("'trajectory' needs the name of a table under 'data', with a header and at least one row.")
    names, clock = column_names(table), compiler.text(spec.time)
    clock = clock if clock in names else next((name for name in names if name.lower() == clock.lower()), clock)
    if clock not in names:
        advice = f"Name one with 'trajectory: {{data: ..., time: NAME}}'. Its columns are: {listing(names)}."
        raise Fault(f"the table has no column '{clock}' for the times. {advice}")
    times = rising(_seconds(column_of(table, clock)))
    times = times - times[0, 0]
    to_degrees = np.degrees(1) if compiler.word(spec.angles, ANGLE_UNITS) == "radians" else 1
    free = [name for name, joint in joints.items() if joint.follows not in joints]
    terms, overturned = {}, []
    for name in (name for name in free if name in names):
        values = numbers(column_of(table, name)[0])[None] * (1 if joints[name].sliding else to_degrees)
        if values.ndim != 2 or not (known := np.isfinite(values[0])).any():
            raise Fault(f"the column '{name}' needs a number in each row.")
        terms[name] = apply(interpolate, TIME, key_times(times[:, known]), Term(values[:, known]))
        terms[name].end = float(times[0, -1])
        if to_degrees != 1 and _is_overturned(joints[name], values[0, known]):
            overturned.append(name)
    if not terms:
        raise Fault(
            f"no column is named after a joint. The columns are: {listing(names)}. "
            f"The joints are: {listing(free) or 'none'}."
        )
    if overturned:
        advice = "If the log is in degrees, write 'trajectory: {data: ..., angles: degrees}'."
        warn(spec.place("data"), f"read as radians, '{overturned[0]}' goes whole turns past its limits. {advice}")
    spare = [name for name in names if name not in joints and name != clock]
    for name in free:
        if name not in terms and (near := closest(name, spare)) and (name, near) not in context.warned:
            context.warned.add((name, near))
            warn(spec.place("data"), f"the joint '{name}' has no column, and '{near}' is no joint. Is that a slip?")
    return terms


def _is_overturned(joint: Joint, degrees: Array) -> bool:
    if joint.sliding or joint.limits is None or joint.limits[0] == joint.limits[1]:
        return False
    return bool(degrees.min() < joint.limits[0] - 720 or degrees.max() > joint.limits[1] + 720)


def _seconds(column: Array) -> Array:
    if column.dtype != object:
        return column
    try:
        moments = np.array([[str(cell).removesuffix("Z") for cell in column[0]]], "datetime64[ns]")
    except ValueError:
        raise Fault(f"the times need to be seconds, or like 2024-03-01T12:00:00.5, not '{column[0, 0]}'.") from None
    return (moments - moments[0, 0]) / np.timedelta64(1, "s")
