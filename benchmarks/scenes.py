"""The scenes that only scenegraph draws."""

from dataclasses import replace
from typing import Any

import numpy as np

import scenegraph as sg
from benchmarks.workloads import PROJECT, WORKLOADS, Workload, staged


def swarm_of(count: int) -> Workload:
    return replace(WORKLOADS["swarm"], hubs=count // 100)


def scene_named(name: str) -> sg.Scene:
    """A workload, perhaps with `+FEATURE`; a shipped scene; pbr or distinct; or `moving-N`, `still-N` or `set-N`."""
    if "+" in name:
        return sg.Scene(_with_feature(*name.split("+")))
    kind, _, count = name.partition("-")
    if count:
        return sg.Scene(swarm_of(int(count)).document(moving=kind == "moving"))
    if (path := PROJECT / "scenes" / f"{name}.yaml").exists():
        return sg.load(path)
    return sg.Scene(WORKLOADS[name].document() if name in WORKLOADS else {"pbr": _pbr, "distinct": _distinct}[name]())


def _with_feature(workload: str, feature: str) -> dict[str, Any]:
    document = WORKLOADS[workload].document()
    if feature == "soft-shadows":
        document["nodes"][1]["light"]["angle"] = 5
    else:
        document["render"][{"occlusion": "ambient_occlusion", "edges": "edges"}[feature]] = True
    return document


def _pbr() -> dict[str, Any]:
    """The toy with three 1024 × 1024 maps, on a floor, with shadows and an environment."""
    across, down = np.sin(np.indices((1024, 1024)) * 2 * np.pi / 128)
    ones = np.ones_like(across)
    material = {
        "type": "pbr",
        "texture": np.dstack([0.7 + 0.2 * across, 0.5 + 0.2 * down, 0.4 * ones]),
        "normal_texture": np.dstack([0.5 + 0.1 * across, 0.5 + 0.1 * down, ones]),
        "metallic_roughness_texture": np.dstack([ones, 0.5 + 0.3 * down, across > 0.5]),
    }
    hub = WORKLOADS["toy"].document()["nodes"][-1]
    hub["children"][0]["material"] = "tiles"
    floor = {"mesh": {"type": "plane", "size": 36}, "translate": [0, -3, 0], "material": "tiles"}
    document = staged([hub, floor], shadows=True) | {"materials": {"tiles": material}}
    document["render"]["environment"] = {"file": "studio", "intensity": 0.4}
    return document


def _distinct() -> dict[str, Any]:
    """No two share a mesh, and materials differ in more than colour, so nothing can be instanced."""
    return staged(
        [
            {
                "mesh": {"type": "torus", "radius": 0.25, "tube": 0.05 + k / 10_000, "segments": 16},
                "material": {"color": f"hsv({k}, 0.6, 0.9)", "shininess": 10 + k / 10},
                "translate": [0.7 * (k % 40) - 13.65, 0, 0.7 * (k // 40) - 8.4],
                "rotate": [f"60 * t + {k}", 0, 0],
            }
            for k in range(1000)
        ]
    )
