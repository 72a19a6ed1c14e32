"""Poses a tree at a time, and makes the snapshot of it that a camera sees."""

from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from scenegraph.arrays import Array
from scenegraph.geometry.mesh import Mesh
from scenegraph.geometry.projection import Camera, Lens
from scenegraph.geometry.transforms import affine, turn_up
from scenegraph.graph.settings import Settings
from scenegraph.graph.tree import Tree
from scenegraph.posing.bounds import AXES, box_from, reach
from scenegraph.posing.cameras import DEFAULT_SIZE, Shot, camera_row, shot_through
from scenegraph.posing.eye import EyeProjector
from scenegraph.posing.framing import NAMED_VIEWS, frame, frame_orbit, orbit_rotation
from scenegraph.posing.items import Items, items_of
from scenegraph.posing.lighting import lights_of, sky_of
from scenegraph.posing.lint import warn_if_buried, warn_if_empty, warn_if_outrun, warn_if_shaded_by_itself
from scenegraph.posing.matrices import WorldMatrices
from scenegraph.posing.snapshot import EyeSpace, Snapshot, Surfaces
from scenegraph.posing.surfaces import surfaces_of, tints_of
from scenegraph.problems import SceneError

_FRAMING_TIMES = 24
T = TypeVar("T")


@dataclass(frozen=True)
class Viewpoint:
    """Stands in for the scene's own camera: a free `pose` and `lens`, or `turn` degrees along an orbit."""

    pose: Array | None = None
    lens: Lens | None = None
    turn: float | None = None
    wireframe: bool = False  # draws every surface as its edges


class Evaluator:
    """`duration` gives the file's own, across which an automatic camera frames the scene."""

    def __init__(self, tree: Tree, duration: Callable[[], float]) -> None:
        self.tree = tree
        self.matrices = WorldMatrices(tree)
        self._duration = duration
        self._projector: EyeProjector | None = None
        self._framings: dict[Hashable, Any] = {}
        self._last_shot: tuple[object, Shot] | None = None
        self._looked_around = False
        self._wired: tuple[Surfaces, Surfaces] | None = None

    def edited(self) -> None:
        self._framings.clear()

    def posed(self, time: float) -> tuple[Array, Items, list[Mesh]]:
        world = self.matrices.pose(time)
        items = items_of(self.tree)
        return world, items, items.posed_meshes(self.tree, world)

    def bounds(self, time: float) -> Array:
        return box_from(reach(*self.posed(time), AXES))

    def camera(self, settings: Settings, time: float, viewpoint: Viewpoint | None = None) -> Camera:
        return self._look(settings, time, viewpoint)[0]

    def snapshot(self, settings: Settings, time: float, viewpoint: Viewpoint | None = None) -> Snapshot:
        tree = self.tree
        camera, shot, meshes, eye = self._look(settings, time, viewpoint)
        surfaces = surfaces_of(tree)
        if viewpoint is not None and viewpoint.wireframe:
            surfaces = self._as_wireframe(surfaces)
        sky = sky_of(tree, surfaces, shot.pose, settings, time)
        snapshot = Snapshot(
            meshes,
            surfaces,
            tints_of(tree),
            eye,
            camera,
            camera._lens,
            lights_of(tree, self.matrices.world, shot.pose, settings),
            sky,
            tuple(settings.at("background", time)),
            settings.at("exposure", time),
            settings.tone_mapping,
            settings.color_space,
            settings.antialias,
        )
        if viewpoint is None or viewpoint.lens is None:
            self._lint(snapshot, shot, time)
        return snapshot

    def _lint(self, snapshot: Snapshot, shot: Shot, time: float) -> None:
        camera = self.tree["camera"][shot.row] if shot.row else None
        warn_if_empty(snapshot, camera)
        if camera is None and not snapshot.eye.in_view.all() and not 0 <= time <= self._duration():
            warn_if_outrun(snapshot, self._duration())
        if not self._looked_around:  # these look at every item, so only the first picture pays for them
            self._looked_around = True
            warn_if_shaded_by_itself(snapshot, self.tree)
            if camera is not None and not shot.pose[:3, 3].any():
                warn_if_buried(snapshot, camera)

    def unfitted_camera(self, settings: Settings, time: float) -> tuple[Array, Lens, tuple[int, int]]:
        """The pose, the lens with only the clip planes that the scene gives, and the picture's size."""
        shot = self._shot(settings, time, None)
        return shot.pose, shot.lens, shot.size

    def _as_wireframe(self, surfaces: Surfaces) -> Surfaces:
        if self._wired is None or self._wired[0] is not surfaces:
            materials = [replace(material, wireframe=True) for material in surfaces.materials]
            self._wired = surfaces, replace(surfaces, materials=materials)
        return self._wired[1]

    def _look(
        self, settings: Settings, time: float, viewpoint: Viewpoint | None
    ) -> tuple[Camera, Shot, list[Mesh], EyeSpace]:
        shot = self._shot(settings, time, viewpoint)
        _, items, meshes = self.posed(time)
        if self._projector is None or self._projector.items is not items or self._projector.plan != self.matrices.plan:
            self._projector = EyeProjector(items, self.matrices)
        eye = self._projector.project(self.matrices, meshes, shot.pose, shot.lens)
        path = self.tree.paths[shot.row] if shot.row else None
        return Camera(shot.pose, self._projector.fitted(shot.lens), shot.size, path), shot, meshes, eye

    def _shot(self, settings: Settings, time: float, viewpoint: Viewpoint | None) -> Shot:
        size = settings.size or DEFAULT_SIZE
        if viewpoint is not None and viewpoint.pose is not None and viewpoint.lens is not None:
            return Shot(viewpoint.pose, viewpoint.lens, size)
        row = 0 if settings.view else camera_row(self.tree, settings)
        turn = None if viewpoint is None else viewpoint.turn
        if row and turn is None:
            return self._through(row, settings.size, time)
        up, orthographic = self.tree.up, settings.view in NAMED_VIEWS
        if row:  # an orbit starts from where the scene's camera looks
            start = self._through(row, settings.size, 0)
            x, y, z = turn_up(up, "y") @ start.pose[:3, 2]
            azimuth, elevation = np.degrees([np.arctan2(x, z), np.arcsin(np.clip(y, -1, 1))]).tolist()
            size, orthographic = start.size, start.lens.orthographic
        else:
            named = NAMED_VIEWS.get(settings.view or "")
            azimuth, elevation = named or (settings.at("azimuth", time), settings.at("elevation", time))
        if turn is None and not any(settings.terms[key][0].moving for key in settings.terms.keys() & {"azimuth"}):
            rotation = orbit_rotation(azimuth, elevation, up)
            return Shot(
                *self._framed((azimuth, elevation, orthographic, size), frame, rotation, orthographic, size), size
            )
        centre, distance, lens = self._framed(
            (elevation, orthographic, size), frame_orbit, elevation, up, orthographic, size
        )
        rotation = orbit_rotation(azimuth + (turn or 0), elevation, up)
        return Shot(affine(rotation, centre + distance * rotation[:, 2]), lens, size)

    def _framed(self, key: Hashable, framer: Callable[..., T], *arguments: Any) -> T:
        if key not in self._framings:
            if len(self._framings) > 16:
                self._framings.clear()
            self._framings[key] = framer(self._reach_over_time, *arguments)
        return self._framings[key]

    def _reach_over_time(self, directions: Array) -> Array:
        duration = self._duration() if self.tree.moves else 0
        best = reach(*self.posed(0), directions)
        # Uneven steps, so that motion which repeats is not always caught at the same phase.
        fractions = [(k + (k * 0.618) % 1) / _FRAMING_TIMES for k in range(1, _FRAMING_TIMES)] + [0.25, 0.5, 0.75, 1]
        for fraction in fractions if duration else ():
            with suppress(SceneError):  # a value that fails at another time is reported when that time is drawn
                best = np.maximum(best, reach(*self.posed(duration * fraction), directions))
        return best

    def _through(self, row: int, size: tuple[int, int] | None, time: float) -> Shot:
        tree, matrix = self.tree, self.matrices.pose(time)[..., row]
        state = (
            row,
            size,
            matrix.tobytes(),
            [count for name, count in tree.versions.items() if name.startswith("camera")],
        )
        if self._last_shot is None or self._last_shot[0] != state:
            self._last_shot = state, shot_through(tree, row, matrix, size, time)
        return self._last_shot[1]
