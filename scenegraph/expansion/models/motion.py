"""Turns a model's clip and its joint values into terms."""

from functools import partial

import numpy as np

from scenegraph.arrays import Array
from scenegraph.assets.model import Channel, Clip, Joint, Model, ModelNode
from scenegraph.document.models import Animation, ModelSpec
from scenegraph.expansion.context import Context, Copies, by_text
from scenegraph.expansion.data import logged_joints
from scenegraph.expressions.angles import warn_if_radians
from scenegraph.expressions.compiler import Compiler, is_extension
from scenegraph.expressions.keyframes import interpolator
from scenegraph.expressions.kinds import NUMBER, ROTATION, VECTOR
from scenegraph.expressions.terms import TIME, Term, apply, constant, key_times, take
from scenegraph.geometry.transforms import axis_angle_quaternion, quaternion_matrix
from scenegraph.graph.table import Field
from scenegraph.hints import listing, suggest
from scenegraph.problems import Fault, Location, warn

_COLUMNS = {"translation": "translate", "rotation": "rotation", "scale": "scale"}
_ROUNDING = 1e-12


def _drive(context: Context, column: str, rows: Array, term: Term, field: Field) -> None:
    """Leaves out the copies whose node was removed."""
    present = np.flatnonzero(rows > 0)
    if len(present):
        context.tree.drive(column, rows[present], term if len(present) == len(rows) else take(term, present), field)


def play_clip(context: Context, copies: Copies, animation: Animation, model: Model, rows: Array) -> None:
    field = Field("animation", NUMBER, animation.place(), context.note)
    for group, filled in by_text(copies, {"model.clip": animation.clip}):
        clip = _find_clip(model, filled["model.clip"])
        time = TIME if animation.time is None else context.term(animation, "time", group.scope, "model.")
        time = apply(_looped, time, key_times(np.array([clip.duration])))
        chosen = np.isin(copies.rows, group.rows)
        for channel in clip.channels:
            column = _COLUMNS.get(channel.target, f"morph.{channel.values.shape[1]}")
            _drive(context, column, rows[channel.node, chosen], _channel_term(channel, time), field)


def _find_clip(model: Model, wanted: str) -> Clip:
    for clip in model.clips:
        if clip.name == wanted:
            return clip
    if wanted.isdecimal() and len(wanted) < 9 and int(wanted) < len(model.clips):
        return model.clips[int(wanted)]
    clips = listing(f"{k} '{clip.name}'" for k, clip in enumerate(model.clips))
    raise Fault(f"the model has no clip '{wanted}'. " + (f"Its clips are: {clips}." if clips else "It has none."))


def _looped(time: Array, duration: Array) -> Array:
    return time % duration if duration[0] > 0 else 0 * time


def _channel_term(channel: Channel, time: Term) -> Term:
    turns = channel.target == "rotation"
    ease = "spline" if channel.interpolation == "cubic" else channel.interpolation
    keys = [constant(array) for array in (channel.times, channel.values, channel.tangents) if array is not None]
    term = apply(interpolator(ease, "hold", turns), time, *keys)
    return apply(quaternion_matrix, term) if turns else term


def move_joints(context: Context, copies: Copies, spec: ModelSpec, model: Model, rows: Array) -> None:
    joints = {joint.name: joint for node in model.nodes for joint in node.joints}
    values: dict[str, Term] = {}
    for name, value in (spec.joints or {}).items():
        location = spec.written["joints"].place_of(name)
        with context.reporting(location):
            if name not in joints and is_extension(name):
                continue
            if name not in joints:
                hint = suggest(name, joints) or " It has none."
                raise Fault(f"the model has no movable joint '{name}'.{hint} A fixed joint takes no value.")
            if joints[name].follows in joints:
                raise Fault(f"the joint '{name}' mimics '{joints[name].follows}'. Set that one.")
            term = value.term or Compiler(copies.scope, f"model.joints.{name}", location).typed(value.written, NUMBER)
            values[name] = apply(partial(_watch_limits, joints[name], location, context.warned), term)
    turns = [spec.written["joints"][name] for name in values if not joints[name].sliding]
    warn_if_radians(turns, "joints", spec.place("joints"))
    if spec.trajectory is not None:
        with context.reporting(spec.place("trajectory")):
            for name, term in logged_joints(context, spec.trajectory, copies.scope, joints).items():
                if name not in values:
                    values[name] = apply(
                        partial(_watch_limits, joints[name], spec.place("trajectory"), context.warned), term
                    )
    for node, node_rows in zip(model.nodes, rows, strict=True):
        amounts = [(joint, amount) for joint in node.joints if (amount := _joint_value(joint, joints, values))]
        if amounts:
            translation, rotation = _moved(node, amounts)
            for column, motion, kind in (("translate", translation, VECTOR), ("rotation", rotation, ROTATION)):
                if motion is not None:
                    field = Field(amounts[0][0].name, kind, spec.place("joints"), context.note)
                    _drive(context, column, node_rows, motion, field)


def _moved(node: ModelNode, amounts: list[tuple[Joint, Term]]) -> tuple[Term | None, Term | None]:
    """The node's translation and rotation after its joints. None for one that they leave as it is."""
    translation = start = constant(node.translation)
    rotation = unturned = constant(node.rotation)
    for joint, amount in amounts:
        if joint.sliding:
            translation = apply(_slid, translation, apply(_rotated, rotation, constant(joint.axis)), amount)
            continue
        before, rotation = rotation, apply(_turned, rotation, constant(joint.axis), amount)
        if np.abs(joint.anchor).max() > _ROUNDING:
            translation = apply(_pivoted, translation, before, rotation, constant(joint.anchor))
    return None if translation is start else translation, None if rotation is unturned else rotation


def _joint_value(joint: Joint, joints: dict[str, Joint], values: dict[str, Term]) -> Term | None:
    """How far the joint is from its rest."""
    multiplier, offset = 1.0, 0.0
    for _ in joints:  # a bound, in case mimic joints follow each other in a circle
        if joint.follows not in joints:
            break
        multiplier, offset = multiplier * joint.multiplier, offset + multiplier * joint.offset
        joint = joints[joint.follows or ""]
    if joint.name not in values:
        return constant(offset) if offset else None
    return apply(_scaled, values[joint.name], constant(multiplier), constant(offset - multiplier * joint.rest))


def _watch_limits(joint: Joint, location: Location | None, warned: set[object], values: Array) -> Array:
    if joint.limits is not None and joint not in warned:
        low, high = joint.limits
        slack = 1e-4 * (high - low)
        # The pose at rest is drawn for a joint with no value too.
        if (outside := ((values < low - slack) | (values > high + slack)) & (values != joint.rest)).any():
            warned.add(joint)
            warn(
                location,
                f"the joint '{joint.name}' is at {values[outside][0]:g}, outside its limits, {low:g} to {high:g}.",
            )
    return values


def _scaled(values: Array, multiplier: Array, offset: Array) -> Array:
    return values * multiplier + offset


def _slid(start: Array, axis: Array, distance: Array) -> Array:
    return start + axis * distance[:, None]


def _rotated(rotation: Array, vector: Array) -> Array:
    return (rotation @ vector[..., None])[..., 0]


def _pivoted(start: Array, before: Array, after: Array, anchor: Array) -> Array:
    """The translation that keeps `anchor` in its place through a turn."""
    return start + _rotated(before - after, anchor)


def _turned(start: Array, axis: Array, degrees: Array) -> Array:
    return start @ quaternion_matrix(axis_angle_quaternion(axis, degrees))
