"""glTF animations as clips."""

from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np

from scenegraph.arrays import unit
from scenegraph.assets.model import Channel, Clip, ModelNode
from scenegraph.importers.gltf.accessors import read_finite
from scenegraph.importers.gltf.document import Document, Json, entry_of
from scenegraph.problems import Fault

_TARGETS: dict[str, tuple[Literal["translation", "rotation", "scale", "morph_weights"], int]] = {
    "translation": ("translation", 3),
    "rotation": ("rotation", 4),
    "scale": ("scale", 3),
    "weights": ("morph_weights", 1),
}
_INTERPOLATIONS: dict[str, Literal["step", "linear", "cubic"]] = {
    "STEP": "step",
    "LINEAR": "linear",
    "CUBICSPLINE": "cubic",
}
_INSTANT = 1e-7  # seconds


def read_clips(document: Document, nodes: Sequence[ModelNode], position_of: Mapping[int, int]) -> list[Clip]:
    """`position_of` leads from a node's number in the file to its place in `nodes`."""
    clips = []
    for index in range(len(document.root.get("animations", []))):
        animation = document.entry("animations", index)
        name = str(animation.get("name") or f"animation{index}")
        channels = []
        for channel in animation.get("channels", []):
            target = channel.get("target", {})
            position, path = position_of.get(target.get("node")), target.get("path")
            if position is not None and path in _TARGETS:
                with document.file.optional("animation channel", f"{name}: {nodes[position].name}.{path}"):
                    sampler = entry_of(animation, "samplers", channel.get("sampler"))
                    channels.append(_channel(document, sampler, path, position, nodes[position]))
        clips.append(Clip(name, tuple(filter(None, channels))))
    return clips


def _channel(document: Document, sampler: Json, path: str, position: int, node: ModelNode) -> Channel | None:
    target, width = _TARGETS[path]
    times = read_finite(document, sampler.get("input"), 1)[:, 0]
    values = read_finite(document, sampler.get("output"), width)
    if target == "morph_weights":
        if node.morph_weights is None:
            return None
        width = len(node.morph_weights)
    if (interpolation := _INTERPOLATIONS.get(sampler.get("interpolation", "LINEAR"))) is None:
        raise Fault(f"{sampler['interpolation']} is not an interpolation of glTF.")
    if len(times) == 0 or values.size != len(times) * width * (3 if interpolation == "cubic" else 1):
        raise Fault(f"it has {values.size:,} numbers for {len(times):,} keys.")
    if (np.diff(times) < 0).any():
        raise Fault("its times run backward.")
    if (np.diff(times) == 0).any():  # a jump, which exporters write as two keys at one time
        times = times + _INSTANT * np.r_[0, np.cumsum(np.diff(times) == 0)]
    keys = values.reshape(len(times), -1, width)
    if interpolation == "cubic":
        return Channel(position, target, interpolation, times, keys[:, 1], keys[:, ::2])
    return Channel(position, target, interpolation, times, unit(keys[:, 0]) if target == "rotation" else keys[:, 0])
