"""Picks the shot of each picture, and measures what must hold still through a film: the framing and the ground."""

from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

import numpy as np

from scenegraph import limits
from scenegraph.arrays import Array
from scenegraph.geometry.mesh import Mesh
from scenegraph.geometry.projection import Lens
from scenegraph.geometry.transforms import affine, turn_up
from scenegraph.graph.looks import LOOKS
from scenegraph.graph.settings import Settings
from scenegraph.posing.annotations.annotator import Annotator
from scenegraph.posing.bounds import AXES, box_from, reach, without_strays
from scenegraph.posing.cameras import DEFAULT_SIZE, Shot, camera_row, shot_through
from scenegraph.posing.framing import NAMED_VIEWS, frame, frame_orbit, orbit_rotation
from scenegraph.posing.items import Items
from scenegraph.posing.lint import warn_of_strays
from scenegraph.posing.matrices import WorldMatrices
from scenegraph.posing.staging import item_boxes, wide_floors
from scenegraph.problems import SceneError, error_at

_FRAMING_TIMES = 24
T = TypeVar("T")
Posed = tuple[Array, Items, list[Mesh]]


@dataclass(frozen=True)
class Viewpoint:
    """Stands in for the scene's own camera: a free `pose` and `lens`, or `turn` degrees along an orbit."""

    pose: Array | None = None
    lens: Lens | None = None
    turn: float | None = None
    turn_step: float = 0.0  # how much farther the orbit goes by the next frame
    exact_size: bool = False  # `pixel_ratio` widens lines, but leaves the size as it is given
    wireframe: bool = False  # draws every surface as its edges
    fixed_lights: bool = False  # the default lights stay as they are for the default view

    def next(self) -> "Viewpoint":
        return self if self.turn is None else replace(self, turn=self.turn + self.turn_step)


def _framing_times(span: float) -> list[float]:
    """From 0, in uneven steps, so that motion which repeats is not always caught at the same phase."""
    fractions = [(k + (k * 0.618) % 1) / _FRAMING_TIMES for k in range(_FRAMING_TIMES)] + [0.25, 0.5, 0.75, 1]
    return [span * fraction for fraction in fractions] if span else [0.0]


class Framer:
    """`duration` gives the file's own. Its methods may pose the scene at any time."""

    def __init__(
        self,
        matrices: WorldMatrices,
        posed: Callable[[float], Posed],
        duration: Callable[[], float],
        annotator: Annotator,
    ) -> None:
        self._annotator = annotator
        self.tree, self.matrices, self._posed, self._duration = matrices.tree, matrices, posed, duration
        self._known: dict[Hashable, Any] = {}
        self._last_shot: tuple[object, Shot] | None = None

    def forget(self) -> None:
        self._known.clear()

    def remembered(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Kept until the scene is edited."""
        if key not in self._known:
            if len(self._known) > 16:
                self._known.clear()
            self._known[key] = compute()
        return self._known[key]

    def span(self, settings: Settings) -> float:
        """The seconds that an automatic view frames."""
        return max(self._duration(), settings.duration or 0) if self.tree.moves else 0

    def ground_box(self, settings: Settings) -> Array:
        span = self.span(settings)
        return self.remembered((Framer.ground_box, span), lambda: box_from(self._reach(span, True, AXES)))

    def subject_size(self) -> float:
        """The diagonal of the box about all but wide floors, at time 0."""

        def measure() -> float:
            low, high = item_boxes(*self._posed(0))
            subject = ~wide_floors(low, high, self.tree.up)
            return float(np.linalg.norm(high[:, subject].max(1) - low[:, subject].min(1))) if subject.any() else 0.0

        return self.remembered(Framer.subject_size, measure) or 1.0

    def shot(self, settings: Settings, time: float, viewpoint: Viewpoint | None) -> Shot:
        if viewpoint is not None and viewpoint.pose is not None and viewpoint.lens is not None:
            return Shot(viewpoint.pose, viewpoint.lens, settings.size or DEFAULT_SIZE)
        shot = self._unscaled(settings, time, viewpoint)
        if settings.pixel_ratio == 1 or (viewpoint is not None and viewpoint.exact_size):
            return shot
        width, height = (max(round(side * settings.pixel_ratio), 1) for side in shot.size)
        if max(width, height) > limits.PICTURE_SIDE:
            limit = f"the limit is {limits.PICTURE_SIDE:,} a side"
            raise error_at(
                settings.pixel_ratio_location, f"'pixel_ratio' makes the picture {width:,} × {height:,}, and {limit}."
            )
        return replace(shot, size=(width, height))

    def _unscaled(self, settings: Settings, time: float, viewpoint: Viewpoint | None) -> Shot:
        size = settings.size or settings.photograph_size() or DEFAULT_SIZE
        row = 0 if settings.view else camera_row(self.tree, settings)
        turn = None if viewpoint is None else viewpoint.turn
        if row and turn is None:
            return self._through(row, settings, time)
        up, orthographic = self.tree.up, settings.view in NAMED_VIEWS
        if row:  # an orbit starts from where the scene's camera looks
            start = self._through(row, settings, 0)
            x, y, z = turn_up(up, "y") @ start.pose[:3, 2]
            azimuth, elevation = np.degrees([np.arctan2(x, z), np.arcsin(np.clip(y, -1, 1))]).tolist()
            size, orthographic = start.size, start.lens.orthographic
        else:
            named = NAMED_VIEWS.get(settings.view or "")
            azimuth, elevation = named or (settings.at("azimuth", time), settings.at("elevation", time))
        ratio = settings.pixel_ratio if viewpoint is not None and viewpoint.exact_size else 1.0
        if turn is None and not any(settings.terms[key][0].moving for key in settings.terms.keys() & {"azimuth"}):
            rotation = orbit_rotation(azimuth, elevation, up)
            return Shot(
                *self._framed(
                    settings, ratio, (azimuth, elevation, orthographic, size), frame, rotation, orthographic, size
                ),
                size,
            )
        centre, distance, lens = self._framed(
            settings, ratio, (elevation, orthographic, size), frame_orbit, elevation, up, orthographic, size
        )
        rotation = orbit_rotation(azimuth + (turn or 0), elevation, up)
        return Shot(affine(rotation, centre + distance * rotation[:, 2]), lens, size)

    def _framed(self, settings: Settings, ratio: float, key: Hashable, framer: Callable[..., T], *arguments: Any) -> T:
        """The last argument is the picture's size, and text in it is `ratio` times as large as is written."""
        scope, fill = (self.span(settings), LOOKS[settings.look]["frames_floors"]), LOOKS[settings.look]["fill"]
        bands = self._annotator.bands(settings, arguments[-1], ratio)

        def compute() -> T:
            reaches, filling = partial(self._reach, *scope), partial(framer, fill=fill)
            room = self._annotator.room(bands, ratio, _framing_times(scope[0]))
            return filling(reaches, *arguments) if room is None else room.framed(filling, reaches, arguments)

        return self.remembered((framer, key, scope, fill, bands, ratio), compute)

    def _reach(self, span: float, with_floors: bool, directions: Array) -> Array:
        """How far the scene reaches at any time from 0 to `span`."""
        stand_ins: tuple[list[Mesh], list[Mesh]] | None = None

        def reach_at(time: float) -> Array:
            nonlocal stand_ins
            world, items, meshes = self._posed(time)
            if stand_ins is None or stand_ins[0] is not meshes:
                bulk, strays = without_strays(meshes)
                stand_ins = meshes, bulk
                if strays:
                    warn_of_strays(strays)
            floors = None if with_floors else wide_floors(*item_boxes(world, items, meshes), self.tree.up)
            return reach(world, items, stand_ins[1], directions, floors)

        best = reach_at(0)
        for time in _framing_times(span)[1:]:
            with suppress(SceneError):  # a value that fails at another time is reported when that time is drawn
                best = np.maximum(best, reach_at(time))
        return best

    def _through(self, row: int, settings: Settings, time: float) -> Shot:
        tree, matrix = self.tree, self.matrices.pose(time)[..., row]
        size = settings.size or (None if "size" in tree["camera"][row].given else settings.photograph_size())
        state = (
            row,
            size,
            matrix.tobytes(),
            [count for name, count in tree.versions.items() if name.startswith("camera")],
        )
        if self._last_shot is None or self._last_shot[0] != state:
            self._last_shot = state, shot_through(tree, row, matrix, size, time)
        return self._last_shot[1]
