"""The scenes that every renderer draws: turning hubs, each with turning leaves of one mesh.

The peers' environment imports this too, so it needs only numpy.
"""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Frame = Callable[[float, bool], Array | None]  # from a time, and whether to anti-alias, to the pixels

PROJECT = Path(__file__).resolve().parent.parent
OUT = PROJECT / "out" / "benchmarks"
SIZE = WIDTH, HEIGHT = 1280, 720
EYE, FOV, NEAR, FAR = (0.0, 14.0, 26.0), 45.0, 0.5, 100.0
LIGHT_DIRECTION = (-0.4, -0.8, -0.5)
COLOR, SPECULAR, SHININESS = (0.9, 0.58, 0.35), 0.58, 30.0
# A lit workload is PBR, over a floor that fills the picture, under a sun with shadows, two lamps and ambient light.
ROUGHNESS, SUN, AMBIENT, LAMP, LAMP_POSITIONS = 0.4, 0.7, 0.1, 20.0, ((-8.0, 6.0, 4.0), (8.0, 6.0, 4.0))
FLOOR_COLOR, FLOOR_ROUGHNESS, FLOOR_SIZE, FLOOR_HEIGHT = 0.7, 0.9, 200.0, -2.6
HUB_SPIN, LEAF_SPIN = 1.0, 2.0  # radians a second, about Y
_STEP = 2.4  # radians from one copy to the next


class Geometry(NamedTuple):
    positions: Array
    normals: Array
    triangles: Array


@dataclass(frozen=True)
class Workload:
    """Hubs fill a disk of radius `spread`. Leaves climb a helix of radius `ring` and height `rise`."""

    name: str
    hubs: int
    leaves: int
    mesh: dict[str, Any]
    spread: float = 12
    ring: float = 1
    rise: float = 4
    lit: bool = False

    def hub_positions(self) -> Array:
        i = np.arange(self.hubs)
        radii = self.spread * np.sqrt((i + 0.5) / self.hubs)
        return np.column_stack([radii * np.cos(_STEP * i), 0 * radii, radii * np.sin(_STEP * i)])

    def leaf_positions(self) -> Array:
        i = np.arange(self.leaves)
        heights = self.rise * (i / self.leaves - 0.5)
        return np.column_stack([self.ring * np.cos(_STEP * i), heights, self.ring * np.sin(_STEP * i)])

    def world_matrices(self, time: float) -> Array:
        """(leaves of all hubs, 4, 4) float32, for renderers that are handed instances."""
        hubs, leaves = _turned(self.hub_positions(), HUB_SPIN * time), _turned(self.leaf_positions(), LEAF_SPIN * time)
        return (hubs[:, None] @ leaves).reshape(-1, 4, 4)

    @property
    def geometry_file(self) -> Path:
        return OUT / f"{self.name}.npz"

    def geometry(self) -> Geometry:
        """scenegraph's own mesh, so that all draw the very same triangles."""
        return Geometry(**np.load(self.geometry_file))

    def document(self, moving: bool = True) -> dict[str, Any]:
        def spin(rate: float) -> list[object]:
            return [0, f"degrees({rate} * t)" if moving else 0, 0]

        radius, across, along = f"{self.spread} * sqrt((i + 0.5) / n)", f"cos({_STEP} * i)", f"sin({_STEP} * i)"
        leaf = {
            "name": "leaf",
            "repeat": self.leaves,
            "mesh": self.mesh,
            "material": {"color": list(COLOR), "specular": SPECULAR, "shininess": SHININESS, "double_sided": False},
            "translate": [f"{self.ring} * {across}", f"{self.rise} * (i / n - 0.5)", f"{self.ring} * {along}"],
            "rotate": spin(LEAF_SPIN),
        }
        place = [f"{radius} * {across}", 0, f"{radius} * {along}"]
        hub = {"name": "hub", "repeat": self.hubs, "translate": place, "rotate": spin(HUB_SPIN), "children": [leaf]}
        if not self.lit:
            return staged([hub])
        leaf["material"] = {"type": "pbr", "color": list(COLOR), "roughness": ROUGHNESS, "double_sided": False}
        lamp = {"type": "point", "intensity": LAMP, "attenuation": {"constant": 0, "quadratic": 1}}
        lights = [{"light": lamp, "translate": list(position)} for position in LAMP_POSITIONS]
        floor = {
            "mesh": {"type": "plane", "size": FLOOR_SIZE},
            "material": {"type": "pbr", "color": FLOOR_COLOR, "roughness": FLOOR_ROUGHNESS},
            "translate": [0, FLOOR_HEIGHT, 0],
            "cast_shadow": False,
        }
        return staged([*lights, {"light": {"type": "ambient", "intensity": AMBIENT}}, floor, hub], True, SUN)


def floor_geometry() -> Geometry:
    half = FLOOR_SIZE / 2
    corners = [[x * half, FLOOR_HEIGHT, z * half] for x, z in ((-1, -1), (-1, 1), (1, 1), (1, -1))]
    triangles = np.array([[0, 1, 2], [0, 2, 3]], np.uint32)
    return Geometry(np.array(corners, np.float32), np.array([[0, 1, 0]] * 4, np.float32), triangles)


def staged(nodes: list[dict[str, Any]], shadows: bool = False, intensity: float = 1) -> dict[str, Any]:
    """A scene of these nodes, under the camera and the light that all share."""
    camera = {"camera": {"fov": FOV, "near": NEAR, "far": FAR}, "translate": list(EYE), "look_at": [0, 0, 0]}
    sun = {"type": "directional", "direction": list(LIGHT_DIRECTION), "intensity": intensity, "shadows": shadows}
    return {"render": {"size": list(SIZE), "background": "black"}, "nodes": [camera, {"light": sun}, *nodes]}


def _turned(positions: Array, angle: float) -> Array:
    matrices = np.tile(np.eye(4, dtype=np.float32), (len(positions), 1, 1))
    matrices[:, :3:2, :3:2] = [[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]]
    matrices[:, :3, 3] = positions
    return matrices


def looking_along(direction: Any, position: Any = (0, 0, 0)) -> Array:
    """The pose whose −Z points along `direction`, with +Y up."""
    back = -np.asarray(direction) / np.linalg.norm(direction)
    right = np.cross((0, 1, 0), back) / np.hypot(back[0], back[2])
    return np.vstack([np.column_stack([right, np.cross(back, right), back, position]), (0, 0, 0, 1)])


CAMERA_POSE = looking_along(-np.array(EYE), EYE)
WORKLOADS = {
    workload.name: workload
    for workload in (
        Workload("yard", 10, 10, {"type": "sphere", "radius": 0.45, "segments": 24}, ring=2, lit=True),
        Workload("swarm", 100, 100, {"type": "box", "size": 0.12}),
        Workload("toy", 10, 10, {"type": "sphere", "radius": 0.45, "segments": 24}, ring=2),
        Workload("scan", 1, 1, {"type": "sphere", "radius": 9, "segments": 1000}, spread=0, ring=0, rise=0),
    )
}
