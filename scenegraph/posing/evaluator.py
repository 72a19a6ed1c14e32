"""Poses a tree at a time, and makes a snapshot of it and the view that a camera has of that."""

from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from scenegraph.arrays import Array
from scenegraph.geometry.mesh import Mesh
from scenegraph.geometry.projection import Camera, Lens
from scenegraph.geometry.transforms import affine, turn_up
from scenegraph.graph.settings import Settings
from scenegraph.graph.tree import Tree
from scenegraph.posing.bounds import AXES, box_from, reach, without_strays
from scenegraph.posing.cameras import DEFAULT_SIZE, Shot, camera_row, shot_through
from scenegraph.posing.framing import NAMED_VIEWS, frame, frame_orbit, orbit_rotation
from scenegraph.posing.items import Items, items_of
from scenegraph.posing.lighting import environment_of, lights_of
from scenegraph.posing.lint import (
    warn_if_buried,
    warn_if_empty,
    warn_if_outrun,
    warn_if_shaded_by_itself,
    warn_of_strays,
)
from scenegraph.posing.matrices import WorldMatrices
from scenegraph.posing.placements import Placements
from scenegraph.posing.projector import Projector
from scenegraph.posing.snapshot import Snapshot, Surfaces
from scenegraph.posing.surfaces import surfaces_of, tints_of
from scenegraph.posing.view import EyeSpace, View
from scenegraph.problems import SceneError

if TYPE_CHECKING:
    from scenegraph.posing.sections import Sections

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
        self._placements: Placements | None = None
        self._placed_for: object = None
        self._last_pose: object = None
        self._projector: Projector | None = None
        self._framings: dict[Hashable, Any] = {}
        self._last_shot: tuple[object, Shot] | None = None
        self._looked_around = False
        self._wired: tuple[Surfaces, Surfaces] | None = None

    def edited(self) -> None:
        self._framings.clear()

    def posed(self, time: float) -> tuple[Array, Items, list[Mesh]]:
        world = self.matrices.pose(time)
        items = items_of(self.tree)
        items.posed_meshes(self.tree, world)
        if self.tree.has("section"):
            items = self._sections.cut(items)
        return world, items, items.meshes

    @cached_property
    def _sections(self) -> "Sections":
        from scenegraph.posing.sections import Sections

        return Sections(self.tree, self.matrices)

    def bounds(self, time: float) -> Array:
        return box_from(reach(*self.posed(time), AXES))

    def camera(self, settings: Settings, time: float, viewpoint: Viewpoint | None = None) -> Camera:
        shot = self._shot(settings, time, viewpoint)
        return self._project(self._placed(time)[1], shot)[0]

    def snapshot(self, settings: Settings, time: float, wireframe: bool = False) -> Snapshot:
        tree = self.tree
        items, placements = self._placed(time)
        surfaces = surfaces_of(tree, items)
        if wireframe:
            surfaces = self._as_wireframe(surfaces)
        return Snapshot(
            items.meshes,
            surfaces,
            tints_of(tree, items),
            placements,
            lights_of(tree, placements.world, settings),
            environment_of(tree, surfaces, settings, time),
            tuple(settings.at("background", time)),
            settings.at("exposure", time),
            settings.tone_mapping,
            settings.color_space,
            settings.antialias,
        )

    def view(self, settings: Settings, time: float, viewpoint: Viewpoint | None = None) -> View:
        shot = self._shot(settings, time, viewpoint)  # first, as framing poses the scene at other times
        snapshot = self.snapshot(settings, time, viewpoint is not None and viewpoint.wireframe)
        view = View(snapshot, *self._project(snapshot.placements, shot))
        if viewpoint is None or viewpoint.lens is None:
            self._lint(view, shot, time)
        return view

    def _lint(self, view: View, shot: Shot, time: float) -> None:
        camera = self.tree["camera"][shot.row] if shot.row else None
        warn_if_empty(view, camera)
        if camera is None and not view.eye.in_view.all() and not 0 <= time <= self._duration():
            warn_if_outrun(view, self._duration())
        if not self._looked_around:  # these look at every item, so only the first picture pays for them
            self._looked_around = True
            warn_if_shaded_by_itself(view.snapshot, self.tree)
            if camera is not None and not shot.pose[:3, 3].any():
                warn_if_buried(view, camera)

    def unfitted_camera(self, settings: Settings, time: float) -> tuple[Array, Lens, tuple[int, int]]:
        """The pose, the lens with only the clip planes that the scene gives, and the picture's size."""
        shot = self._shot(settings, time, None)
        return shot.pose, shot.lens, shot.size

    def _as_wireframe(self, surfaces: Surfaces) -> Surfaces:
        if self._wired is None or self._wired[0] is not surfaces:
            materials = [replace(material, wireframe=True) for material in surfaces.materials]
            self._wired = surfaces, replace(surfaces, materials=materials)
        return self._wired[1]

    def _placed(self, time: float) -> tuple[Items, Placements]:
        world, items, meshes = self.posed(time)
        deformed = [each.item for each in items.deformed]
        if self._placements is None or self._placed_for != (items, self.matrices.plan):
            moves = self.matrices.moving[items.node]
            moves[deformed] = True
            self._placements = Placements(world, items.node, items.scale, meshes, items.mesh, np.flatnonzero(moves))
            self._placed_for = items, self.matrices.plan
        bodies = [meshes[k] for k in items.mesh[deformed]]
        pose = self.matrices.revision, [mesh.versions["positions"] for mesh in bodies]
        if pose != self._last_pose and len(self._placements.moving):
            self._placements.reshape(deformed, bodies)
            self._placements.revision += 1
        self._last_pose = pose
        return items, self._placements

    def _project(self, placements: Placements, shot: Shot) -> tuple[Camera, EyeSpace]:
        if self._projector is None or self._projector.placements is not placements:
            self._projector = Projector(placements)
        eye, lens = self._projector.project(shot.pose, shot.lens)
        return Camera(shot.pose, lens, shot.size, self.tree.paths[shot.row] if shot.row else None), eye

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
        stand_ins: tuple[list[Mesh], list[Mesh]] | None = None

        def reach_at(time: float) -> Array:
            nonlocal stand_ins
            world, items, meshes = self.posed(time)
            if stand_ins is None or stand_ins[0] is not meshes:
                bulk, strays = without_strays(meshes)
                stand_ins = meshes, bulk
                if strays:
                    warn_of_strays(strays)
            return reach(world, items, stand_ins[1], directions)

        best = reach_at(0)
        # Uneven steps, so that motion which repeats is not always caught at the same phase.
        fractions = [(k + (k * 0.618) % 1) / _FRAMING_TIMES for k in range(1, _FRAMING_TIMES)] + [0.25, 0.5, 0.75, 1]
        for fraction in fractions if duration else ():
            with suppress(SceneError):  # a value that fails at another time is reported when that time is drawn
                best = np.maximum(best, reach_at(duration * fraction))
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
