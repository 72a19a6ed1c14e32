"""A snapshot as one camera sees it. This is all that a renderer reads."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from scenegraph.arrays import Array, unit
from scenegraph.assets.images import Image
from scenegraph.geometry.projection import Camera, Lens
from scenegraph.geometry.transforms import affine, cross, facing
from scenegraph.posing.snapshot import Snapshot
from scenegraph.problems import SceneError

if TYPE_CHECKING:
    from scenegraph.geometry.lens_faces import Face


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


class NextFrame(NamedTuple):
    """The camera and the nodes' (3, 4) world matrices, one frame later; and the items' `scale`, if that moves."""

    camera: Camera
    world: Array
    scale: Array | None = None


class Projecting(NamedTuple):
    """How to see the snapshot another way. `lens` has only the clip planes that the scene gives."""

    project: Callable[[Array, Lens], tuple[EyeSpace, Lens]]
    lens: Lens


class Traced(NamedTuple):
    """The surfaces of a view as the path tracer drew them: (height, width, 4) floats, premultiplied and not encoded.

    `light` has yet to be tone mapped, and its alpha is the share of the pixel that it comes from. `plain` holds
    the colour that is added after tone mapping, and the picture's alpha.
    """

    light: Array
    plain: Array


@dataclass(frozen=True, eq=False)
class View:
    """Valid for as long as its snapshot is.

    With a `fixed_rig`, what is `on_camera` keeps that rotation whichever way the camera looks.
    With `only`, just those items are drawn.
    """

    snapshot: Snapshot
    camera: Camera
    eye: EyeSpace
    next_frame: NextFrame | None = None
    projecting: Projecting | None = None
    face_of: Camera | None = None  # the distorted camera whose picture this view is a part of
    fixed_rig: Array | None = None
    only: Array | None = None
    trace: "Callable[[View], View] | None" = None  # gives a plain view of this scene its `traced` surfaces
    traced: Traced | None = None

    def photograph(self) -> Image | None:
        """What stands behind the finished picture, with a texel for each pixel."""
        photograph, environment = self.snapshot.photograph, self.snapshot.environment
        if photograph is None or (environment is not None and environment.background):
            return None
        return photograph.fitted(self.own_camera.size, self.snapshot.background)

    def faces(self, longest: int) -> "tuple[Face, ...]":
        """For a distorted camera: the plain pictures, of up to `longest` texels a side, that make up its picture."""
        from scenegraph.geometry.lens_faces import faces_of

        assert self.projecting is not None
        if not (faces := faces_of(self.projecting.lens, self.camera.size, longest)):
            raise SceneError("the lens is too close to folding over to be drawn. Check its 'distortion'.")
        return faces

    def through(self, face: "Face", exact: bool) -> "View":
        """The plain view of one of its `faces`."""
        from scenegraph.geometry.lens_faces import TEXELS_PER_PIXEL

        assert self.projecting is not None
        pose = self.pose @ affine(face.turn, np.zeros(3))
        eye, lens = self.projecting.project(pose, face.window)
        snapshot = replace(self.snapshot, pixel_ratio=self.snapshot.pixel_ratio * TEXELS_PER_PIXEL[exact])
        camera = Camera(pose, lens, face.texels(exact), self.camera.path)
        return replace(self, snapshot=snapshot, camera=camera, eye=eye, face_of=self.camera)

    @property
    def own_camera(self) -> Camera:
        """The camera of the finished picture."""
        return self.face_of or self.camera

    @property
    def camera_from_eye(self) -> Array:
        """The rotation into the eye space of `own_camera`."""
        return np.eye(3) if self.face_of is None else self.face_of._pose[:3, :3].T @ self.pose[:3, :3]

    def motions(self) -> Array:
        """For each item, how much its modelview matrix under `own_camera` grows by the next frame: (3, 4, items)."""
        assert self.next_frame is not None
        placements, ends = self.snapshot.placements, []
        for camera, world, scale in (NextFrame(self.own_camera, placements.world), self.next_frame):
            turn, place = camera._pose[:3, :3], camera._pose[:3, 3]
            ends.append(np.einsum("ji,jkn->ikn", turn, placements.matrices(slice(None), placements.node, world, scale)))
            ends[-1][:, 3] -= (place @ turn)[:, None]
        return ends[1] - ends[0]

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
        turn, up = self.own_camera._pose[:3, :3] if self.fixed_rig is None else self.fixed_rig, self.snapshot.level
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
