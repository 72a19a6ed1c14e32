"""Warns of nodes that are valid as written, and almost never what was meant."""

import re

from scenegraph.document.lights import DirectionalLight, SpotLight
from scenegraph.document.nodes import NodeSpec
from scenegraph.expressions.scope import Scope
from scenegraph.problems import warn

_USELESS_ALONE = frozenset({"material", "translate", "rotate", "scale"})
_ONLY_PLACED = frozenset({"light", "translate"})


def lint_node(spec: NodeSpec, scope: Scope, as_written: bool) -> None:
    """`as_written` tells that no parent or override can turn the node."""
    if len(spec.written) == 1:
        _stray_dash(spec)
    if spec.light is not None:
        _light(spec, as_written)
    if spec.label is not None and (hint := insertion_hint(spec.label, scope)):
        warn(spec.place("label"), f"the label is the very text '{spec.label}'.{hint}")


def insertion_hint(text: str, scope: Scope) -> str:
    """For a text field that seems to hold a bare expression."""
    return f" For its value, write ${{{text}}}." if scope.holds_text(text) or re.match(r"choice *\(", text) else ""


def _stray_dash(spec: NodeSpec) -> None:
    (key,), place = spec.written, spec.place()
    if key in _USELESS_ALONE and place and place.line and place.column:
        in_braces = place.source.lines[place.line - 1][place.column - 1 :].startswith("{")
        if not in_braces:
            warn(place, f"this node has only '{key}'. If that is for the node above, take the '-' away.")


def _light(spec: NodeSpec, as_written: bool) -> None:
    light, place = spec.light, spec.place("light")
    if isinstance(light, DirectionalLight | SpotLight) and "direction" in light.written:
        term = light.direction.term
        if spec.look_at is not None and term is not None and term.value[0, :2].any():
            advice = "Take 'direction' away to shine at the target."
            warn(light.place("direction"), f"'direction' is in the node's frame, which 'look_at' turns. {advice}")
    elif isinstance(light, DirectionalLight) and as_written and spec.written.keys() - {"name"} == _ONLY_PLACED:
        warn(place, "a directional light has no position, so this one shines along -Z. Add 'look_at' or 'direction'.")
