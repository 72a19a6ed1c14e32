"""Packs a snapshot's lights, and names the shader features that they need."""

from dataclasses import dataclass

import numpy as np

from scenegraph.arrays import Array
from scenegraph.assets.colors import srgb_to_linear
from scenegraph.gpu.layouts import LIGHT
from scenegraph.graph.contents import AMBIENT, POINT, SPOT
from scenegraph.posing.snapshot import Snapshot

_UNROLLED = 4  # up to this many lights are compiled in by kind, which software drivers run several times faster


@dataclass
class Lighting:
    """`source` gives each of `rows` its place among the snapshot's lights."""

    rows: Array
    source: Array
    ambient: Array
    flags: set[str]
    constants: str


def pack_lights(snapshot: Snapshot) -> Lighting:
    lights = snapshot.lights
    color = srgb_to_linear(lights.color) if snapshot.color_space == "srgb" else lights.color
    power = color * lights.intensity[:, None]
    first = int(np.count_nonzero(lights.kind == AMBIENT))  # lights come sorted by kind
    rows = np.zeros(len(power) - first, LIGHT.dtype)
    rows["color"], rows["kind"], rows["direction"] = power[first:], lights.kind[first:], lights.direction[first:]
    kinds = lights.kind[first:].tolist()
    if POINT in kinds or SPOT in kinds:
        rows["position"], rows["attenuation"] = lights.position[first:], lights.attenuation[first:]
        rows["inverse_range"] = 1 / np.where(lights.range > 0, lights.range, np.inf)[first:]
    if SPOT in kinds:
        outer, inner = np.cos(np.radians(lights.cutoff[first:])), np.cos(np.radians(lights.inner_cutoff[first:]))
        rows["exponent"], rows["cos_cutoff"] = lights.exponent[first:], outer
        rows["edge_sharpness"] = (inner > outer) / np.maximum(inner - outer, 0.001)
    flags = {"AMBIENT"} if first else set()
    if len(kinds) > _UNROLLED:
        flags.add("MANY_LIGHTS")
        kinds = []
    constants = f"const LIGHT_KINDS = vec4u({', '.join(map(str, (kinds + [0] * _UNROLLED)[:_UNROLLED]))});\n"
    return Lighting(rows, np.arange(first, len(power)), power[:first].sum(0), flags, constants)
