"""Every output, declared once: its array, the shader value that fills it, and its preview."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from scenegraph.arrays import Array
from scenegraph.hints import suggest
from scenegraph.output.previews import depth_colors, flow_colors, normal_colors, number_colors, position_colors
from scenegraph.posing.label_map import LabelMap
from scenegraph.problems import SceneError


@dataclass(frozen=True)
class Output:
    """An array of (height, width, `channels`), with no last axis for one channel. `colors` makes its preview.

    `shader` is WGSL that gives a pixel's value from `in` (the varyings), `front` (which side is seen) and `base`
    (the colour before lighting). It may use what `needs` names, which are shader flags.
    An output with a `source` is derived from that one after drawing.
    """

    name: str
    dtype: type
    channels: int
    colors: Callable[[Array], Array] | None = None
    shader: str = ""
    needs: tuple[str, ...] = ()
    source: str = ""
    derive: Callable[[Array, LabelMap], Array] | None = None


OUTPUTS = {
    output.name: output
    for output in (
        Output("color", np.uint8, 4),
        Output("depth", np.float32, 1, depth_colors, "-(view.camera_from_eye * in.eye).z", ("EYE_POSITION",)),
        Output("normal", np.float32, 3, normal_colors, "view.world_from_eye * smooth_normal(in, front)", ("NORMALS",)),
        Output("id", np.uint32, 1, number_colors, "in.id"),
        Output("label", np.uint32, 1, number_colors, source="id", derive=lambda ids, labels: labels.label_of.take(ids)),
        Output(
            "position",
            np.float32,
            3,
            position_colors,
            "view.world_from_eye * in.eye + view.eye_in_world",
            ("EYE_POSITION",),
        ),
        Output("albedo", np.uint8, 3, np.asarray, "color_bytes(base.rgb)", ("TINT",)),
        Output("flow", np.float32, 2, flow_colors, "flow_of(in)", ("EYE_POSITION", "MOTION")),
    )
}


def checked_outputs(outputs: Any) -> tuple[str, ...]:
    if isinstance(outputs, str):
        outputs = [name.strip() for name in outputs.split(",")]
    names = tuple(map(str, outputs if np.iterable(outputs) else [outputs]))
    for name in names or ("",):
        if name not in OUTPUTS:
            raise SceneError(f"unknown output '{name}'.{suggest(name, OUTPUTS)}")
    return names


def with_sources(names: Iterable[str]) -> list[Output]:
    """These outputs and those that they are derived from, in the table's order."""
    wanted = {each for name in names for each in (name, OUTPUTS[name].source)}
    return [output for output in OUTPUTS.values() if output.name in wanted]


def preview(name: str, array: Array) -> Array:
    """(height, width, 3) uint8."""
    colors = OUTPUTS[name].colors
    assert colors is not None
    return np.rint(colors(array)).clip(0, 255).astype(np.uint8)
