"""What `engine: path` costs, over a Mitsuba script that is written by hand for the same scene.

Each side builds its scene from arrays, traces it, denoises it and encodes it, in every round.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from importlib.util import find_spec
from statistics import median
from time import perf_counter
from typing import Any

import numpy as np

from benchmarks.tables import Plan, table

TRACED = {"traced-9": 3, "traced-10000": 100}  # rings along each side of a floor
_SIZE, _SAMPLES, _BOUNCES = (240, 180), 64, 8
_EYE, _FOV, _SUN, _SKY = [3.0, 4.0, 5.0], 35, [0.5, -1.0, -0.3], 0.3


@cache
def _ring() -> dict[str, np.ndarray]:
    import trimesh

    ring = trimesh.creation.torus(0.3, 0.12, major_sections=48, minor_sections=24)
    normals = ring.vertices - 0.3 * trimesh.unitize(ring.vertices * (1, 1, 0))
    return {"vertices": ring.vertices, "faces": ring.faces, "normals": normals}


def _places(side: int) -> np.ndarray:
    across, along = (np.indices((side, side)).reshape(2, -1) - (side - 1) / 2) * 1.1
    return np.column_stack([across, np.full(side * side, 0.42), along])


def _ours(side: int) -> np.ndarray:
    import scenegraph as sg

    ring = {"type": "indexed", **_ring()}
    scene = sg.Scene({"render": {"size": _SIZE, "engine": "path", "samples": _SAMPLES, "bounces": _BOUNCES}})
    scene.add(camera={"fov": _FOV}, translate=_EYE, look_at=[0, 0, 0])
    scene.add(light={"type": "directional", "direction": _SUN, "intensity": 0.7})
    scene.add(light={"type": "ambient", "intensity": _SKY})
    scene.add(mesh={"type": "plane", "size": 120}, material={"color": 0.7354, "specular": 0})
    place = [f"1.1 * (i // {side} - {(side - 1) / 2})", 0.42, f"1.1 * (i % {side} - {(side - 1) / 2})"]
    scene.add(mesh=ring, repeat=side * side, translate=place, material={"type": "pbr", "color": [1, 0.7354, 0]})
    return sg.render(scene).color[..., :3]


def _by_hand(side: int) -> np.ndarray:
    import mitsuba as mi
    import pyoidn

    mi.set_variant("scalar_rgb")
    move, material = mi.ScalarTransform4f, mi.Properties()
    material["bsdf"] = mi.load_dict({"type": "principled", "base_color": {"type": "rgb", "value": [0.96, 0.48, 0]}})
    vertices, faces, _ = _ring().values()
    ring = mi.Mesh("ring", len(vertices), len(faces), material, has_vertex_normals=True)
    buffers = mi.traverse(ring)
    buffers.update({"vertex_positions": vertices.astype("f4").ravel(), "faces": faces.astype("u4").ravel()})
    film = {"type": "hdrfilm", "width": _SIZE[0], "height": _SIZE[1], "rfilter": {"type": "box"}}
    lens = {"fov": _FOV, "fov_axis": "y", "to_world": move().look_at(_EYE, [0, 0, 0], [0, 1, 0]), "film": film}
    parts: dict[str, Any] = {
        "camera": {"type": "perspective", **lens},
        "sun": {"type": "directional", "direction": _SUN, "irradiance": 0.7 * np.pi},
        "sky": {"type": "constant", "radiance": _SKY},
        "floor": {"type": "rectangle", "to_world": move().rotate([1, 0, 0], -90).scale(60)},
        "rings": {"type": "shapegroup", "ring": ring},
    }
    for k, place in enumerate(_places(side).tolist()):
        parts[f"ring{k}"] = {
            "type": "instance",
            "of": {"type": "ref", "id": "rings"},
            "to_world": move().translate(place),
        }
    scene = mi.load_dict({"type": "scene", **parts})
    color = mi.render(scene, integrator=mi.load_dict({"type": "path", "max_depth": _BOUNCES + 1}), spp=_SAMPLES)
    clean = pyoidn.denoise(np.array(color), hdr=True)  # with no guides: `aov` takes minutes over so many instances
    return np.array(mi.Bitmap(clean).convert(mi.Bitmap.PixelFormat.RGB, mi.Struct.Type.UInt8, True))


def traced_rows(workloads: Sequence[str], rounds: int) -> Iterator[tuple[str, float, float, float]]:
    """A scene, the seconds by hand and ours, and how far the two pictures differ."""
    _ours(1)  # both libraries are loaded, and the shaders compiled
    for name in workloads:
        seconds: list[list[float]] = [[], []]
        for _ in range(rounds):
            pictures = []
            for draw, taken in zip((_by_hand, _ours), seconds, strict=True):
                start = perf_counter()
                pictures.append(draw(TRACED[name]).astype(int))
                taken.append(perf_counter() - start)
        yield name, median(seconds[0]), median(seconds[1]), float(np.abs(pictures[0] - pictures[1]).mean())


def tracing(workloads: Sequence[str], plan: Plan) -> Iterator[str]:
    if find_spec("mitsuba") is None:
        yield "Path tracing is left out, since the trace extra is not installed.\n"
        return
    rows = [
        [name, f"{bare:.2f}", f"{ours:.2f}", f"{ours / bare:.2f}×", f"{difference:.1f}"]
        for name, bare, ours, difference in traced_rows(workloads, plan.rounds)
    ]
    heads = ["scene", "s, Mitsuba by hand", "s, scenegraph", "ratio (target: 1.2)", "mean difference, of 255"]
    yield table("Path tracing", heads, rows)
