"""A snapshot as one camera sees it. This is all that a renderer reads."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from scenegraph.arrays import Array, unit
from scenegraph.geometry.projection import Camera, Lens
from scenegraph.geometry.transforms import cross, facing
from scenegraph.posing.snapshot import Snapshot


@dataclass(eq=False)
class EyeSpace:
    """Each item as the camera sees it. Items are the last axis, and arrays are float32.

    `modelview` (3, 4) takes a mesh's `positions` to eye space; `normal` (3, 3) is its inverse transpose, times
    some positive number. `centre` is the middle of the mesh's box. `nearest` and `farthest` bound the distance of
    what is `in_view`. When only the moving items change, this object is kept and its `revision` counts up.
    """

    modelview: Array
    normal: Array
    mirrored: Array
    centre: Array
    in_view: Array
    nearest: Array
    farthest: Array
    revision: int = 0


@dataclass(frozen=True, eq=False)
class View:
    """Valid for as long as its snapshot is."""

    snapshot: Snapshot
    camera: Camera
    eye: EyeSpace

    @property
    def lens(self) -> Lens:
        """With its near and far planes settled."""
        return self.camera._lens

    @property
    def pose(self) -> Array:
        """World from eye, 4×4."""
        return self.camera._pose

    @cached_property
    def _world_from_rig(self) -> Array:
        """The rotation of what is `on_camera`."""
        turn, up = self.pose[:3, :3], self.snapshot.level
        if up is None:
            return turn
        back = unit(cross(turn[:, 0], up))
        return facing(back, up, turn[:, 1]) if back.any() else turn

    def lights_in_world_space(self) -> tuple[Array, Array]:
        """Their positions and their directions."""
        lights = self.snapshot.lights
        if lights.on_camera:
            return lights.position @ self._world_from_rig.T + self.pose[
                :3, 3
            ], lights.direction @ self._world_from_rig.T
        return lights.position, lights.direction

    def lights_in_eye_space(self) -> tuple[Array, Array]:
        (positions, directions), turn = self.lights_in_world_space(), self.pose[:3, :3]
        return (positions - self.pose[:3, 3]) @ turn, directions @ turn

    @property
    def environment_from_eye(self) -> Array:
        environment, turn = self.snapshot.environment, self.pose[:3, :3]
        if environment is None:
            return np.eye(3)
        return environment.map_from_world @ (self._world_from_rig.T @ turn if environment.on_camera else turn)
