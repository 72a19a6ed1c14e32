"""Fits each shadow map to where a shadow can both fall and be seen. This is pure geometry.

"World" here is world space moved so that the casters are about its origin, which keeps float32 precise.
"""

from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from itertools import combinations, pairwise, product
from math import ceil, log, log2, pi, radians, tan

import numpy as np

from scenegraph.arrays import Array, unit
from scenegraph.geometry.projection import Lens
from scenegraph.geometry.transforms import UP_VECTORS, affine, cross, facing, rigid_inverse, transform_points
from scenegraph.graph.contents import AREA, DIRECTIONAL, SPOT
from scenegraph.posing.placements import Boxes
from scenegraph.posing.view import View

_MOST_CASCADES = 4
_COARSEST_TEXEL = 2.0  # pixels; a map with larger texels is split into cascades
_WIDEST_CONE = 60  # degrees from its axis; a wider one takes the six faces of a cube
_PADDING = 0.008  # of a map, for the filter to read into
_WIDEST_PENUMBRA = 0.5  # of the casters' width; in a cone, as a slope
_QUARTERED_FROM = 0.02  # a source's radius over its distance
QUARTER_MIDDLE = 4 / (3 * pi)  # of a quarter of the unit disc, along each axis
_WIDTHS_AN_OCTAVE = 8
_MOST_FLOORS = 6
_AXES = np.eye(3)
_FACES = [sign * axis for axis in _AXES for sign in (1, -1)]


@dataclass(frozen=True)
class ShadowView:
    """`casters` are the items to draw, and `floors` must not be drawn. `width` is at distance 1, in a cone.

    A cascade serves up to the distance `end` from the eye. `from_outside` tells that the light is in no caster.
    The rows of `kernel` are the half axes of the penumbra, as shares of the map, for each unit of depth between
    blocker and receiver. The map has room for the penumbra of a difference of `search_depth`.
    A wide source sees round its blockers, so its map is `quartered`: drawn once from each quarter of the source.
    """

    casters: Array = field(default_factory=lambda: np.zeros(0, bool))
    clip_from_world: Array = field(default_factory=lambda: np.eye(4))
    width: float = 0.0
    end: float = 3e38
    floors: Array | None = None
    from_outside: bool = True
    kernel: Array = field(default_factory=lambda: np.zeros((2, 2)))
    search_depth: float = 0.0
    quartered: bool = False

    def parts(self) -> list[tuple[tuple[int, int], Array]]:
        """Each quarter's column, row and matrix, or those of the whole. To move a light sideways shears its view."""
        if not self.quartered:
            return [((0, 0), self.clip_from_world)]
        parts = []
        for cell in product((0, 1), repeat=2):
            shear = np.eye(4)
            shear[:2, 2] = -2 * QUARTER_MIDDLE * (2 * np.array(cell) - 1) @ self.kernel
            parts.append(((cell[0], cell[1]), shear @ self.clip_from_world))
        return parts


@cache
def _triples(count: int) -> Array:
    return np.array(list(combinations(range(count), 3))).T


def _corners(*planes: Array) -> Array:
    """The corners of the convex region where every (normal, offset) row is positive."""
    rows = np.vstack(planes)
    a, b, c = rows[_triples(len(rows))]
    bc, ca, ab = cross(b[:, :3], c[:, :3]), cross(c[:, :3], a[:, :3]), cross(a[:, :3], b[:, :3])
    volumes = (a[:, :3] * bc).sum(1)
    meet = np.abs(volumes) > 1e-9
    points = -(a[:, 3:] * bc + b[:, 3:] * ca + c[:, 3:] * ab)[meet] / volumes[meet, None]
    slack = 1e-7 * (np.abs(points).max(1, keepdims=True) + np.abs(rows[:, 3]))
    return points[(points @ rows[:, :3].T + rows[:, 3] >= -slack).all(1)]


def _slab_planes(axes: Array, low: Array, high: Array) -> Array:
    margin = 1e-4 * (high - low).max()
    return np.column_stack([np.vstack([axes, -axes]), np.r_[-low, high] + margin])


class ShadowFitter:
    """For one frame, whose maps are `side` texels wide. `matrices` place every item in the fitter's world."""

    def __init__(self, view: View, casters: Array, side: int) -> None:
        self._view, self._casters, self._side = view, casters, side
        matrices, boxes = view.snapshot.placements.in_world()
        # Rounded, so that it holds still while the casters move about.
        centres = boxes.centre[:, casters]
        step = 2.0 ** ceil(log2(max(np.ptp(centres, axis=1).max(), np.abs(boxes.reach[..., casters]).max(), 1e-30)) + 2)
        self._origin = np.round(centres.mean(1) / step) * step
        self.matrices, self._boxes = matrices.copy(), Boxes(boxes.centre - self._origin[:, None], boxes.reach)
        self.matrices[:, 3] -= self._origin[:, None]
        self.world_from_eye = affine(view.pose[:3, :3], view.pose[:3, 3] - self._origin)
        self._eye_from_world = rigid_inverse(self.world_from_eye)
        self._low, self._high = self._boxes.extents(_AXES)
        self._receivers = self._box_planes(view.eye.in_view)

    def views(self, light: int) -> list[ShadowView]:
        """A light's cascades, its one cone, or the six faces of its cube."""
        lights = self._view.snapshot.lights
        position, direction = (values[light] for values in self._view.lights_in_world_space())
        position, directional = position - self._origin, lights.kind[light] == DIRECTIONAL
        floors = self._floors(np.r_[-direction, 0] if directional else np.r_[position, 1])
        casters = self._casters & ~floors
        if not casters.any() or (directional and not direction.any()):
            return []
        if directional:
            views = self._cascades(direction, casters, tan(radians(lights.angle[light]) / 2))
        else:
            inside = ((self._low <= position[:, None]) & (position[:, None] <= self._high)).all(0) & casters
            cones = self._cones(
                position, casters, direction, lights.cutoff[light] if lights.kind[light] == SPOT else 180
            )
            # A rectangle counts as the ellipse that is as spread out.
            source = lights.sides[light] * 2 / 3**0.5 if lights.kind[light] == AREA else float(lights.radius[light])
            views = [
                replace(self._cone(position, *cone, casters, source), from_outside=not inside.any()) for cone in cones
            ]
        return [replace(view, floors=floors) for view in views]

    def _box_planes(self, chosen: Array) -> Array:
        return _slab_planes(_AXES, self._low[:, chosen].min(1), self._high[:, chosen].max(1))

    def _frustum(self, near: float | None, far: float | None) -> Array:
        planes = np.vstack([self._view.lens.side_planes, np.array([[0, 0, -1, -(near or 0)], [0, 0, 1, far]])])
        return planes @ self._eye_from_world

    @cached_property
    def _seen(self) -> Array:
        """Planes around the part of the view that holds anything."""
        return np.vstack([self._frustum(self._view.lens.near, self._view.lens.far), self._receivers])

    def _floors(self, toward_light: Array) -> Array:
        """The large casters that shade nothing in view, not even themselves. They would only stretch a map.

        `toward_light` is homogeneous: a position, or a direction with 0 after it.
        """
        snapshot, boxes = self._view.snapshot, self._boxes
        sizes = (self._high - self._low).max(0) * self._casters
        floors = np.zeros(len(sizes), bool)
        for item in np.argsort(-sizes, kind="stable")[:_MOST_FLOORS].tolist():
            mesh, reach = snapshot.meshes[snapshot.surfaces.mesh[item]], boxes.reach[..., item]
            if sizes[item] == 0 or sizes[item] < 0.3 * sizes.max() or not (mesh.flat or mesh.convex):
                continue
            thin = int(np.abs(reach).sum(0).argmin())
            normal = unit(cross(reach[:, thin - 2], reach[:, thin - 1]))
            height = normal @ (toward_light[:3] - toward_light[3] * boxes.centre[:, item])
            normal, half = normal * np.sign(height), abs(normal @ reach[:, thin])
            others = self._view.eye.in_view.copy()
            others[item] = False
            # What is sunk a little way into a slab is hidden there. The boxes of round things also dip below it.
            lowest = self._lowest(normal, others) - normal @ boxes.centre[:, item]
            floors[item] = abs(height) > half * toward_light[3] and lowest >= -1e-5 * sizes[item] + 0.5 * half
        return floors

    def _lowest(self, normal: Array, chosen: Array) -> float:
        """A bound on how far the chosen items reach against `normal`: the better of their boxes and their spheres."""
        snapshot, boxes = self._view.snapshot, self._boxes
        radii = np.array([mesh.radius for mesh in snapshot.meshes])[snapshot.surfaces.mesh[chosen]]
        stretch = np.linalg.norm(np.einsum("i,ijn->jn", normal, self.matrices[:, :3, chosen]), axis=0)
        by_sphere = normal @ boxes.centre[:, chosen] - radii * stretch
        return float(
            np.maximum(boxes.extents(normal[None], np.flatnonzero(chosen))[0][0], by_sphere).min(initial=np.inf)
        )

    def _window(self, low: Array, high: Array, anchor: Array) -> tuple[float, float, float, float]:
        """A padded square about a rectangle. It moves and grows in steps, so that shadows do not shimmer in a film."""
        width = 2 ** (ceil(_WIDTHS_AN_OCTAVE * log2((1 + 2 * _PADDING) * (high - low).max())) / _WIDTHS_AN_OCTAVE)
        texel = 2 * width / self._side  # that of a quartered map
        x, y = np.round(((low + high) / 2 + anchor) / texel) * texel - anchor
        return x - width / 2, x + width / 2, y - width / 2, y + width / 2

    def _cascades(self, direction: Array, casters: Array, spread: float) -> list[ShadowView]:
        """`spread` is the radius of a penumbra for each unit of distance from its blocker."""
        # Turning the map with the world, not the camera, keeps its texels still as the camera moves.
        axes, lens = facing(-direction, _AXES[1], _AXES[2]).T, self._view.lens
        low, high = self._boxes.extents(axes)

        def fitted(near: float | None, far: float | None) -> tuple[ShadowView, Array]:
            """Also gives the planes around the map."""
            seen = _corners(self._frustum(near, far), self._receivers) @ axes.T
            if len(seen) == 0:
                return ShadowView(end=far or 0), seen
            first, last = seen.min(0), seen.max(0)
            extent = (high[:2, casters].max(1) - low[:2, casters].min(1)).max()
            penumbra = min(spread * max(high[2, casters].max() - first[2], 0), _WIDEST_PENUMBRA * extent)
            if penumbra:  # in steps, as the window is
                penumbra = 2 ** (ceil(2 * log2(penumbra)) / 2)
                first[:2], last[:2] = first[:2] - penumbra, last[:2] + penumbra
            chosen = casters & (high >= first[:, None]).all(0) & (low[:2] <= last[:2, None]).all(0)
            if not chosen.any():
                return ShadowView(end=far or 0), seen
            least, most = low[:, chosen].min(1), high[:, chosen].max(1)
            first, last = np.maximum(first, least)[:2], np.minimum(last, most)[:2]
            if (last <= first).all():
                return ShadowView(end=far or 0), seen
            quartered = spread >= _QUARTERED_FROM
            room = quartered * 1.1 * QUARTER_MIDDLE * min(spread * (most[2] - least[2]), penumbra)
            window = self._window(first - room, last + room, axes[:2] @ self._origin)
            margin = 0.05 * (window[1] - window[0])
            shape = Lens(True, *window, -most[2] - margin, -least[2] + margin)
            width, deep = window[1] - window[0], most[2] - least[2] + 2 * margin
            view = ShadowView(chosen, shape.matrix(1) @ affine(axes), width, far or 0, quartered=quartered)
            if penumbra:
                view = replace(view, kernel=np.eye(2) * spread * deep / width, search_depth=penumbra / (spread * deep))
            return view, _slab_planes(axes[:2], first, last)

        whole, around = fitted(lens.near, lens.far)
        if lens.orthographic or not whole.casters.any():
            return [whole]
        depths = -transform_points(self._eye_from_world, _corners(self._seen, around))[:, 2]
        if len(depths) == 0:
            return [whole]
        near, far = max(depths.min(), depths.max() / 3000), depths.max()
        coarseness = whole.width / self._side / (near * abs(lens.top - lens.bottom) / self._view.camera.size[1])
        count = min(ceil(log(max(min(far / near, 3 * coarseness / _COARSEST_TEXEL), 1.01), 3)), _MOST_CASCADES)
        if count == 1:
            return [whole]
        return [fitted(*span)[0] for span in pairwise([lens.near, *np.geomspace(near, far, count + 1)[1:-1], lens.far])]

    def _cones(self, position: Array, casters: Array, direction: Array, cutoff: float) -> list[tuple[Array, float]]:
        """The axis and the slope of each."""
        if cutoff <= _WIDEST_CONE:
            return [(direction, tan(radians(max(cutoff, 0.01))))]
        rays = unit(_corners(self._box_planes(casters)) - position)
        axis = unit(rays.sum(0))
        if (rays @ axis).min() > np.cos(np.radians(_WIDEST_CONE)):
            return [(axis, tan(radians(_WIDEST_CONE)))]
        return [(face, 1.0) for face in _FACES]

    def _within(self, planes: Array, casters: Array) -> Array:
        return casters & (self._boxes.extents(planes[:, :3])[1] + planes[:, 3:] >= 0).all(0)

    def _cone(self, position: Array, axis: Array, slope: float, casters: Array, source: Array | float) -> ShadowView:
        """`source` is the light's radius, or its two half axes."""
        light_from_world = rigid_inverse(affine(facing(-axis, UP_VECTORS["y"], UP_VECTORS["z"]), position))
        sides = Lens(False, -slope, slope, -slope, slope).side_planes @ light_from_world
        if not (facing_it := self._within(sides, casters)).any():
            return ShadowView()
        blockers = self._box_planes(facing_it)
        blocking = transform_points(light_from_world, _corners(sides, blockers))
        if len(blocking) == 0 or (far := -blocking[:, 2].min()) <= 0:
            return ShadowView()
        near = max(-blocking[:, 2].max(), 1e-4 * far)
        beyond = np.array([[0, 0, -1, -near]]) @ light_from_world
        regions = [transform_points(light_from_world, _corners(sides, beyond, each)) for each in (self._seen, blockers)]
        if not all(len(points) for points in regions):
            return ShadowView()
        seen, blocked = (points[:, :2] / np.maximum(-points[:, 2:], near / 2) for points in regions)
        half_axes = source * np.eye(2) if isinstance(source, float) else source @ light_from_world[:2, :3].T
        radius = float(np.linalg.norm(half_axes, axis=1).max())
        penumbra = min(radius / near, _WIDEST_PENUMBRA)
        first = np.maximum(seen.min(0) - penumbra, blocked.min(0) - penumbra * (blocked.min(0) < -0.99 * slope))
        last = np.minimum(seen.max(0) + penumbra, blocked.max(0) + penumbra * (blocked.max(0) > 0.99 * slope))
        if (last <= first).any():
            return ShadowView()
        quartered = radius >= _QUARTERED_FROM * far
        room = quartered * 1.1 * QUARTER_MIDDLE * min(radius / near - radius / far, penumbra)
        shape = Lens(False, *self._window(first - room, last + room, np.zeros(2)), 0.95 * near, 1.05 * far)
        chosen = self._within(shape.side_planes @ light_from_world, casters)
        width, deep = shape.right - shape.left, 1 / (0.95 * near) - 1 / (1.05 * far)
        view = ShadowView(chosen, shape.matrix(1) @ light_from_world, width, quartered=quartered)
        return (
            replace(view, kernel=half_axes * deep / width, search_depth=penumbra / (radius * deep)) if radius else view
        )
