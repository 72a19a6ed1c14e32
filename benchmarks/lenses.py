"""What a distorted picture costs, over a plain one from the same camera."""

from collections.abc import Iterator, Sequence
from statistics import median
from time import perf_counter
from typing import Any

from benchmarks.tables import Plan, ms, table

LENSES: dict[str, tuple[float, dict[str, Any]]] = {
    "barrel": (600, {"distortion": [-0.25, 0.08, 0.002, -0.003, 0]}),
    "fisheye-75": (625, {"lens": "fisheye", "distortion": [0.03, -0.01, 0, 0]}),
    "fisheye-120": (380, {"lens": "fisheye", "distortion": [0.03, -0.01, 0, 0]}),
    "fisheye-200": (230, {"lens": "fisheye"}),
}
_OUTPUTS = (("color",), ("color", "depth", "id"))
_FRAMES = 5


def _document(focal: float, keys: dict[str, Any]) -> dict[str, Any]:
    camera = {"type": "intrinsics", "fx": focal, "fy": focal, "cx": 399.5, "cy": 299.5, "size": [800, 600], **keys}
    place = ["1.5 * (i % 10 - 4.5)", 0.5, "1.5 * (i // 10 - 7)"]
    return {
        "nodes": [
            {"camera": camera, "translate": [0, 4, 4], "look_at": [0, 0, 0]},
            {"mesh": {"type": "plane", "size": 60}},
            {"mesh": "torus", "repeat": 100, "translate": place, "rotate": ["40 * (i + t)", 0, 0], "material": "gold"},
        ]
    }


def lens_rows(workloads: Sequence[str], rounds: int) -> Iterator[tuple[str, str, float, float]]:
    """A lens, the outputs, and the seconds of a plain and of a distorted frame, which are drawn in turns."""
    import scenegraph as sg

    for name in workloads:
        focal, keys = LENSES[name]
        sides = [(sg.Renderer(), sg.Scene(_document(focal, given))) for given in ({}, keys)]
        for outputs in _OUTPUTS:
            seconds: list[list[float]] = [[], []]
            for frame in range(1 + _FRAMES * rounds):
                for (renderer, scene), taken in zip(sides, seconds, strict=True):
                    start = perf_counter()
                    renderer.render(scene, frame / 30, outputs)
                    taken.append(perf_counter() - start)
            yield name, ", ".join(outputs), median(seconds[0][1:]), median(seconds[1][1:])


def lenses(workloads: Sequence[str], plan: Plan) -> Iterator[str]:
    rows = [
        [f"{name}: {outputs}", ms(plain), ms(distorted), f"{distorted / plain:.2f}×"]
        for name, outputs, plain, distorted in lens_rows(workloads, plan.rounds)
    ]
    yield table("Distorted pictures", ["lens and outputs", "ms, plain", "ms, distorted", "ratio (target: 2.5)"], rows)
