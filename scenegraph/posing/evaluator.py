"""Poses a tree at a time, and makes a snapshot of it and the view that a camera has of that."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from scenegraph.arrays import Array
from scenegraph.assets.material import EdgeStyle
from scenegraph.geometry.mesh import Mesh
from scenegraph.geometry.projection import Camera, Lens
from scenegraph.geometry.transforms import UP_VECTORS
from scenegraph.graph.contents import MaterialInstance
from scenegraph.graph.looks import LOOKS
from scenegraph.graph.settings import Settings
from scenegraph.graph.tree import Tree
from scenegraph.posing.annotations.annotator import Annotator
from scenegraph.posing.bounds import AXES, box_from, reach
from scenegraph.posing.cameras import Shot
from scenegraph.posing.exposure import automatic_exposure
from scenegraph.posing.framer import Framer, Viewpoint
from scenegraph.posing.framing import orbit_rotation
from scenegraph.posing.items import Items
from scenegraph.posing.lighting import environment_of, lights_of, rig_of
from scenegraph.posing.lint import (
    warn_if_buried,
    warn_if_empty,
    warn_if_nothing_to_catch,
    warn_if_outrun,
    warn_if_shaded_by_itself,
)
from scenegraph.posing.motion import NextPose
from scenegraph.posing.placements import Placements
from scenegraph.posing.poser import Poser
from scenegraph.posing.projector import Projector
from scenegraph.posing.sizing import SIZE_COLUMNS, Sizing
from scenegraph.posing.snapshot import Occlusion, Snapshot, Surfaces
from scenegraph.posing.staging import ground_under
from scenegraph.posing.surfaces import surfaces_of, tints_of
from scenegraph.posing.view import EyeSpace, NextFrame, Projecting, View

_OCCLUSION_SHARE = 0.25  # of the subject's size, for a radius that is not given


class Evaluator:
    """`duration` gives the file's own, across which an automatic camera frames the scene."""

    def __init__(self, tree: Tree, duration: Callable[[], float]) -> None:
        self.tree = tree
        poser = self._poser = Poser(tree, duration)
        self.matrices, self.posed = poser.matrices, poser.posed
        self._annotator = Annotator(poser)
        self._framer = Framer(self.matrices, self.posed, duration, self._annotator)
        self._staged: tuple[object, Items] | None = None
        self._placements: Placements | None = None
        self._placed_for: object = None
        self._last_pose: object = None
        self._projector: Projector | None = None
        self._looked_around = False
        self._checked_with: Settings | None = None
        self._wired: tuple[Surfaces, Surfaces] | None = None

    def edited(self) -> None:
        self._framer.forget()
        self._annotator.forget()
        self._checked_with = None

    def is_new(self, settings: Settings) -> bool:
        """Whether the scene or the settings differ from the last call's, for checks that one picture settles."""
        last, self._checked_with = self._checked_with, settings
        return last is not settings

    def bounds(self, time: float) -> Array:
        return box_from(reach(*self.posed(time), AXES))

    def camera(self, settings: Settings, time: float, viewpoint: Viewpoint | None = None) -> Camera:
        shot = self._framer.shot(settings, time, viewpoint)
        return self._project(self._placed(settings, time)[1], shot)[0]

    def snapshot(
        self, settings: Settings, time: float, wireframe: bool = False, later: NextPose | None = None
    ) -> Snapshot:
        tree, rig = self.tree, rig_of(self.tree, settings)
        exposure, occlusion = self._exposure(settings, time), self._occlusion(settings, time)
        items, placements = self._placed(settings, time, later)
        surfaces = surfaces_of(tree, items)
        if wireframe:
            surfaces = self._as_wireframe(surfaces)
        enabled, color, width, crease = (settings.at(f"edges.{name}", time) for name in vars(EdgeStyle()))
        return Snapshot(
            items.meshes,
            surfaces,
            tints_of(tree, items),
            placements,
            lights_of(tree, placements.world, surfaces, settings),
            environment_of(tree, surfaces, settings, time, exposure),
            tuple(settings.at("background", time)),
            exposure,
            settings.tone_mapping or settings.at("tone_mapping", time),
            settings.color_space,
            settings.antialias,
            settings.pixel_ratio,
            occlusion,
            EdgeStyle(bool(enabled), tuple(color), width, crease),
            UP_VECTORS[tree.up] if rig and rig.level else None,
            rig.rim if rig else 0.0,
            settings.photograph,
            captions=self._annotator.captions(placements.world),
            overlays=self._annotator.overlays(settings, time),
        )

    def _exposure(self, settings: Settings, time: float) -> float:
        if not settings.auto_exposure:
            return settings.at("exposure", time)
        rig = rig_of(self.tree, settings)
        if rig and settings.environment is None:
            return 1.0

        def measure() -> float:
            # A rig may stand in for a model's lamps. Without one, the look's fill must not count.
            unexposed = replace(settings, auto_exposure=False, look=settings.look if rig else "plain")
            return automatic_exposure(self.snapshot(unexposed, 0))

        return self._framer.remembered((automatic_exposure, settings), measure)

    def _occlusion(self, settings: Settings, time: float) -> Occlusion | None:
        if not settings.at("ambient_occlusion.enabled", time):
            return None
        radius, strength = (settings.at(f"ambient_occlusion.{name}", time) for name in ("radius", "strength"))
        default = radius or _OCCLUSION_SHARE * self._framer.subject_size()
        return Occlusion(default, radius is None, strength, settings.at("shades_points", time))

    def view(self, settings: Settings, time: float, viewpoint: Viewpoint | None = None, flow: bool = False) -> View:
        """With `flow`, the view also knows the next frame."""
        later, following = None, None
        if flow:
            then = time + 1 / settings.fps
            shot, later = self._framer.shot(settings, then, viewpoint and viewpoint.next()), self._poser.next_pose(then)
            following = NextFrame(
                Camera(shot.pose, shot.lens, shot.size), later.world, self._next_scale(settings, time, later)
            )
        shot = self._framer.shot(settings, time, viewpoint)  # first, as framing poses the scene at other times
        snapshot = self.snapshot(settings, time, viewpoint is not None and viewpoint.wireframe, later)
        camera, eye = self._project(snapshot.placements, shot)
        projecting = Projecting(self._projector_of(snapshot.placements).project, shot.lens)
        view = View(snapshot, camera, eye, following, projecting)
        if viewpoint is not None and viewpoint.fixed_lights:
            look = LOOKS[settings.look]
            rig = orbit_rotation(look["azimuth"], look["elevation"], self.tree.up)
            view = replace(view, snapshot=replace(snapshot, rim=0.0), fixed_rig=rig)
        if viewpoint is None or viewpoint.lens is None:
            self._lint(view, shot, settings, time)
        return view

    def _next_scale(self, settings: Settings, time: float, later: NextPose) -> Array | None:
        if not (self.tree.driven(*SIZE_COLUMNS).any() or self.tree.has("shape_camera")):
            return None
        items = self._placed(settings, time, later)[0]
        sizing = Sizing(self.tree, items.node, items.part)
        sizing.update(self.tree, self.matrices.pose(later.time), later.time)
        return sizing.scale

    def _lint(self, view: View, shot: Shot, settings: Settings, time: float) -> None:
        camera = self.tree["camera"][shot.row] if shot.row else None
        warn_if_empty(view, camera)
        may_outrun = camera is None and not view.eye.in_view.all() and self.tree.moves
        if may_outrun and not 0 <= time <= (span := self._framer.span(settings)):
            warn_if_outrun(view, span)
        if not self._looked_around:  # these look at every item, so only the first picture pays for them
            self._looked_around = True
            warn_if_shaded_by_itself(view.snapshot, self.tree)
            if settings.engine != "path":  # every traced light casts shadows
                warn_if_nothing_to_catch(view.snapshot)
            if camera is not None and not shot.pose[:3, 3].any():
                warn_if_buried(view, camera)

    def unfitted_camera(self, settings: Settings, time: float) -> tuple[Array, Lens, tuple[int, int]]:
        """The pose, the lens with only the clip planes that the scene gives, and the picture's size."""
        shot = self._framer.shot(settings, time, None)
        return shot.pose, shot.lens, shot.size

    def _as_wireframe(self, surfaces: Surfaces) -> Surfaces:
        if self._wired is None or self._wired[0] is not surfaces:
            materials = [replace(each, wireframe=each.type != "shadow") for each in surfaces.materials]
            self._wired = surfaces, replace(surfaces, materials=materials)
        return self._wired[1]

    def _placed(self, settings: Settings, time: float, later: NextPose | None = None) -> tuple[Items, Placements]:
        box = self._framer.ground_box(settings) if settings.at("ground", time) else None
        self._poser.asked, trails = settings.duration or 0, self._annotator.trails(time)
        world, items, _ = self.posed(time, later)
        revision = items.revision
        if trails or (box is not None and len(items)):
            items = self._with_extras(items, trails, box if len(items) else None)
        meshes = items.meshes
        deformed = [each.item for each in items.deformed]
        if self._placements is None or self._placed_for != (items, self.matrices.plan):
            moves = self.matrices.moving[items.node]
            moves[deformed] = moves[items.resized] = True
            self._placements = Placements(world, items.node, items.scale, meshes, items.mesh, np.flatnonzero(moves))
            self._placed_for = items, self.matrices.plan
        bodies = [meshes[k] for k in items.mesh[deformed]]
        pose = self.matrices.revision, revision, [mesh.versions["positions"] for mesh in bodies]
        if pose != self._last_pose and len(self._placements.moving):
            self._placements.reshape(deformed, bodies)
            self._placements.revision += 1
        self._last_pose = pose
        return items, self._placements

    def _with_extras(self, items: Items, trails: list[tuple[Mesh, MaterialInstance]], box: Array | None) -> Items:
        """`box` is what the ground lies under, if there is a ground."""
        listed = items, trails, None if box is None else box.tobytes()
        if self._staged is None or self._staged[0] != listed:
            self._staged = listed, items.extended(trails + ([] if box is None else [ground_under(box, self.tree.up)]))
        staged = self._staged[1]
        if staged.scale is not None and len(items.resized):
            staged.scale[..., : len(items)] = items.scale
        return staged

    def _projector_of(self, placements: Placements) -> Projector:
        if self._projector is None or self._projector.placements is not placements:
            self._projector = Projector(placements)
        return self._projector

    def _project(self, placements: Placements, shot: Shot) -> tuple[Camera, EyeSpace]:
        if shot.lens.distortion.bends:
            from scenegraph.geometry.lens_faces import covering_lens

            eye, plain = self._projector_of(placements).project(shot.pose, covering_lens(shot.lens, shot.size))
            lens = replace(shot.lens, near=plain.near, far=plain.far)
        else:
            eye, lens = self._projector_of(placements).project(shot.pose, shot.lens)
        return Camera(shot.pose, lens, shot.size, self.tree.paths[shot.row] if shot.row else None), eye
