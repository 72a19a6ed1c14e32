"""Fits each shadow map to where a shadow can both fall and be seen. Pure geometry, in eye space."""

from dataclasses import dataclass
from functools import cache
from itertools import combinations, pairwise
from math import ceil, log, radians, tan

import numpy as np

from scenegraph.arrays import Array, unit
from scenegraph.geometry.projection import Lens
from scenegraph.geometry.transforms import UP_VECTORS, affine, cross, facing, rigid_inverse, transform_points
from scenegraph.graph.contents import DIRECTIONAL, SPOT
from scenegraph.posing.snapshot import EyeSpace, Snapshot

_MOST_CASCADES = 4
_WIDEST_SPOT = 60  # degrees; a wider cone takes the six faces of a cube
_PADDING = 0.012  # of a map, for the filter to read into
_FACES = [sign * axis for axis in np.eye(3) for sign in (1, -1)]


@dataclass(frozen=True)
class ShadowView:
    """`clip_from_eye` is None where no shadow can show. `width` is the map's: at distance 1, in a cone."""

    clip_from_eye: Array | None = None
    width: float = 0.0
    reach: float = 1e30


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


def _box_planes(eye: EyeSpace, chosen: Array, axes: Array) -> Array:
    """Of the box along some axes (rows) that holds the chosen items."""
    centres = np.einsum("ai,in->an", axes, eye.centre[:, chosen])
    sides = np.einsum(
        "ajn,jn->an", np.abs(np.einsum("ai,ijn->ajn", axes, eye.modelview[:, :3, chosen])), eye.halves[:, chosen]
    )
    low, high = (centres - sides).min(1), (centres + sides).max(1)
    margin = 1e-4 * (high - low).max()
    return np.column_stack([np.vstack([axes, -axes]), np.r_[-low, high] + margin])


def _volume(lens: Lens, near: float, far: float) -> Array:
    return np.vstack([lens.side_planes, [[0, 0, -1, -near], [0, 0, 1, far]]])


def _without_floors(eye: EyeSpace, casters: Array, toward_light: Array) -> Array:
    """Leaves out large flat casters with nothing behind them: a floor would stretch the map for no shadow.

    `toward_light` is homogeneous: a position, or a direction with 0 after it.
    """
    flat = np.flatnonzero(casters & (eye.halves.min(0) == 0))
    sizes = np.einsum("ijn,jn->n", np.abs(eye.modelview[:, :3, flat]), eye.halves[:, flat])
    casters = casters.copy()
    for item, size in sorted(zip(flat[np.argsort(sizes)[-6:]], np.sort(sizes)[-6:], strict=True)):
        normal = unit(eye.normal[:, eye.halves[:, item].argmin(), item].astype(float))
        plane = np.r_[normal, -normal @ eye.centre[:, item]]
        plane *= np.sign(plane @ toward_light)
        lowest = plane[:3] @ eye.centre + plane[3]
        lowest -= np.einsum("jn,jn->n", np.abs(np.einsum("i,ijn->jn", plane[:3], eye.modelview[:, :3])), eye.halves)
        if (lowest[eye.in_view] >= -1e-5 * size).all():
            casters[item] = False
    return casters


def shadow_views(snapshot: Snapshot, light: int, casters: Array, side: int) -> tuple[list[ShadowView], Array]:
    """A light's cascades, its one cone or its six cube faces, in maps `side` texels wide; and the items to draw."""
    lights, eye, lens = snapshot.lights, snapshot.eye, snapshot.lens
    assert lens.near is not None and lens.far is not None
    directional = lights.kind[light] == DIRECTIONAL
    direction, position = lights.direction[light], lights.position[light]
    casters = _without_floors(eye, casters, np.r_[-direction, 0] if directional else np.r_[position, 1])
    if not casters.any() or not eye.in_view.any() or (directional and not direction.any()):
        return [], casters
    world_axes = snapshot.camera._pose[:3, :3]
    receivers, blockers = _box_planes(eye, eye.in_view, world_axes), _box_planes(eye, casters, world_axes)
    if directional:
        # Turning the map with the world, not the camera, keeps its texels still as the camera moves.
        pose = affine(facing(-direction, world_axes[1], world_axes[2]))
        return _cascades(snapshot, pose, receivers, _corners(blockers), side), casters
    if lights.kind[light] == SPOT and lights.cutoff[light] <= _WIDEST_SPOT:
        cones = [(direction, tan(radians(max(lights.cutoff[light], 0.01))))]
    else:
        cones = [(face, 1.0) for face in _FACES]
    seen = np.vstack([_volume(lens, lens.near, lens.far), receivers])
    poses = [affine(facing(-forward, UP_VECTORS["y"], UP_VECTORS["z"]), position) for forward, _ in cones]
    return [_cone(pose, slope, seen, blockers) for pose, (_, slope) in zip(poses, cones, strict=True)], casters


def _overlap(first: Array, second: Array) -> tuple[float, ...] | None:
    """Left, right, bottom and top of what two sets of 2D points have in common, padded."""
    if len(first) == 0 or len(second) == 0:
        return None
    low, high = np.maximum(first.min(0), second.min(0)), np.minimum(first.max(0), second.max(0))
    if (high <= low).any():
        return None
    # Square, so that the filter is as soft across as along.
    middle, half = (low + high) / 2, (0.5 + _PADDING) * (high - low).max()
    return middle[0] - half, middle[0] + half, middle[1] - half, middle[1] + half


def _cascades(snapshot: Snapshot, pose: Array, receivers: Array, blockers: Array, side: int) -> list[ShadowView]:
    lens, light_from_eye = snapshot.lens, rigid_inverse(pose)
    assert lens.near is not None and lens.far is not None
    blockers = transform_points(light_from_eye, blockers)

    def view(near: float, far: float) -> ShadowView:
        seen = transform_points(light_from_eye, _corners(_volume(lens, near, far), receivers))
        if (window := _overlap(seen[:, :2], blockers[:, :2])) is None:
            return ShadowView(reach=far)
        left, right, bottom, top = window
        margin = 0.05 * (right - left)
        fitted = Lens(True, left, right, bottom, top, -blockers[:, 2].max() - margin, -blockers[:, 2].min() + margin)
        return ShadowView(fitted.matrix(1) @ light_from_eye, right - left, far)

    depths = -_corners(_volume(lens, lens.near, lens.far), receivers)[:, 2]
    if len(depths) == 0:
        return []
    whole = view(lens.near, lens.far)
    near, far = max(depths.min(), depths.max() / 3000), depths.max()
    pixel = near * abs(lens.top - lens.bottom) / snapshot.camera.size[1]
    if lens.orthographic or whole.width / side < 2.5 * pixel:
        return [whole]
    count = min(ceil(log(max(far / near, 1.01), 3)), _MOST_CASCADES)
    splits = [lens.near, *np.geomspace(near, far, count + 1)[1:-1], lens.far]
    return [view(*span) for span in pairwise(splits)]


def _cone(pose: Array, slope: float, seen: Array, blockers: Array) -> ShadowView:
    light_from_eye = rigid_inverse(pose)
    sides = Lens(False, -slope, slope, -slope, slope).side_planes @ light_from_eye
    blocking = transform_points(light_from_eye, _corners(sides, blockers))
    if len(blocking) == 0 or (far := -blocking[:, 2].min()) <= 0:
        return ShadowView()
    near = max(-blocking[:, 2].max(), 1e-4 * far)
    beyond = np.array([[0, 0, -1, -near]]) @ light_from_eye
    inside = [transform_points(light_from_eye, _corners(sides, beyond, planes)) for planes in (seen, blockers)]
    if (window := _overlap(*(points[:, :2] / np.maximum(-points[:, 2:], near / 2) for points in inside))) is None:
        return ShadowView()
    left, right, bottom, top = window
    return ShadowView(
        Lens(False, left, right, bottom, top, 0.95 * near, 1.05 * far).matrix(1) @ light_from_eye, right - left
    )
