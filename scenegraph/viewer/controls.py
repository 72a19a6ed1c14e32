"""Which control suits each parameter, and the cameras that there are to choose from."""

import json
from math import ceil, floor, isfinite, log10
from typing import Any

from scenegraph.api.state import SceneState
from scenegraph.assets.colors import parse_color
from scenegraph.document.reader import read_text
from scenegraph.document.scene_file import Param
from scenegraph.document.written import plain
from scenegraph.expressions.compiler import verbatim
from scenegraph.posing.cameras import camera_rows
from scenegraph.posing.framing import NAMED_VIEWS
from scenegraph.problems import Report

_MOST_CAMERAS = 500


def parameter_controls(state: SceneState) -> list[dict[str, Any]]:
    controls = []
    for name, param in state.document.params.items():
        value = plain(state.graph.params[name])
        controls.append({"name": name, "changed": value != plain(param.default)} | _control(param, value))
    return controls


def _control(param: Param, value: Any) -> dict[str, Any]:
    default = param.default
    if isinstance(default, bool):
        return {"kind": "switch", "value": value}
    if isinstance(default, int | float) and isinstance(value, int | float) and isfinite(value) and isfinite(default):
        return {"kind": "slider", "value": value} | _slider(param)
    if isinstance(default, str) and isinstance(value, str):
        color = parse_color(value)
        if color is None or parse_color(str(default)) is None:
            return {"kind": "text", "value": value}
        return {"kind": "color", "value": value, "hex": "#" + bytes(round(255 * c) for c in color[:3]).hex()}
    return {"kind": "yaml", "value": json.dumps(value, ensure_ascii=False)}


def _slider(param: Param) -> dict[str, float]:
    """An end that the file leaves open is set by the size of the default."""
    default, (low, high) = param.default, param.limits
    extent = 2 * abs(default) or 1
    if not isfinite(low):
        low = 0 if default > 0 else default - extent
    if not isfinite(high):
        high = default + extent
    step = 10.0 ** floor(log10((high - low) / 100)) if high > low else 1
    # Whole numbers may be counts, unless the range is just 0 to 1 or the like.
    if all(isinstance(number, int) for number in (default, low, high)) and high - low > 2:
        step = 1
    return {"min": round(ceil(round(low / step, 6)) * step, 12), "max": high, "step": step}


def read_value(text: str) -> Any:
    """A list, a mapping or a single value, written as in a scene file."""
    report = Report()
    value = read_text(text, "value", report)
    report.raise_if_any()
    return plain(value)


def camera_choices(state: SceneState) -> dict[str, dict[str, str]]:
    """The render settings for each name. A camera's name is its path, which starts with a slash."""
    paths = [state.tree.paths[row] for row in camera_rows(state.tree)[:_MOST_CAMERAS]]
    cameras = {path: {"camera": verbatim(path)} for path in paths}
    return {"default": {}} | cameras | {name: {"view": name} for name in NAMED_VIEWS}
