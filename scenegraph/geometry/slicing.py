"""Cuts meshes with planes, and caps the solids that they bound."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, Literal, NamedTuple

import numpy as np

from scenegraph.arrays import Array, groups, unit
from scenegraph.geometry.mesh import STREAMS, Mesh, Topology
from scenegraph.geometry.outlines import filled
from scenegraph.geometry.solids import GAP, OPEN

Cap = Literal["none", "plain", "own"]  # "own" has the mean vertex colour of its rim, and the rim's values


class Piece(NamedTuple):
    """What is left of mesh number `source`, or a cap of it. `solid` is as `solids_of` gives it."""

    mesh: Mesh
    source: int
    solid: Array
    cap_of: int | None = None  # the number of the plane


class _Outline(NamedTuple):
    """Where a plane meets solids. Rows 2k and 2k + 1 are the ends of a segment, which has the solid on its left."""

    points: Array
    colors: Array
    shifts: Array
    mapped: Array  # texture coordinates and value, for a colour map
    solid: Array
    source: Array


def sliced(meshes: Sequence[Mesh], solids: Sequence[Array], planes: Array, caps: Sequence[Cap]) -> list[Piece]:
    """Removes each point p for which `plane · (p, 1) > 0`, for any of the (n, 4) planes, whose normals have length 1.

    A mesh that loses nothing is given back as the same object.
    """
    pieces = [Piece(mesh, k, solid) for k, (mesh, solid) in enumerate(zip(meshes, solids, strict=True))]
    reach = max(float(np.abs(mesh.box - mesh.origin).max()) for mesh in meshes)
    for number, plane in enumerate(planes):
        heights = [_heights(piece.mesh, plane, GAP * reach) for piece in pieces]
        if all(height.max() <= 0 for height in heights):
            continue
        cuts = [_clipped(piece, height) for piece, height in zip(pieces, heights, strict=True)]
        pieces = [piece for piece, _ in cuts if len(piece.solid)]
        if caps[number] != "none" and (outlines := [outline for _, outline in cuts if outline is not None]):
            outline = _Outline(*map(np.concatenate, zip(*outlines, strict=True)))
            pieces += _caps(meshes, outline, plane[:3], number, GAP * reach, caps[number])
    return pieces


def _heights(mesh: Mesh, plane: Array, tolerance: float) -> Array:
    # Not a matrix product, whose rounding may differ between two vertices that are at one place.
    heights = np.full(len(mesh.positions), plane[3] + plane[:3] @ mesh.origin)
    for column, factor in zip(mesh.positions.T, plane[:3], strict=True):
        heights += column * factor
    heights[np.abs(heights) <= tolerance] = 0
    return heights


def _clipped(piece: Piece, heights: Array) -> tuple[Piece, _Outline | None]:
    """A solid's face that lies in the plane goes, since the cap takes its place. Anything else there stays."""
    mesh, indices = piece.mesh, piece.mesh.indices
    sides = np.sign(heights).astype(np.int8)[indices.T]
    lowest, highest = sides.min(0), sides.max(0)
    whole = (highest < 0) | ((highest == 0) & (piece.solid == OPEN))
    if whole.all():
        return piece, None
    crossed = np.flatnonzero(~whole & (lowest < 0))
    # Each crossed element is turned so that its first corner is alone on its side.
    below = sides[:, crossed].T < 0
    tip_stays = below.sum(1) == 1
    turns = (below == tip_stays[:, None]).argmax(1)[:, None] + np.arange(mesh.corners)
    corners = np.take_along_axis(indices[crossed], turns % mesh.corners, 1).astype(np.intp)
    tips, others = corners[:, :1], corners[:, 1:]
    inner, outer = np.where(tip_stays[:, None], tips, others), np.where(tip_stays[:, None], others, tips)
    edges, which = np.unique((inner * len(heights) + outer).ravel(), return_inverse=True)
    rim = np.where(heights[outer] == 0, outer, len(heights) + which.reshape(outer.shape))
    if mesh.corners == 3:
        quads = np.column_stack([rim[:, 0], others, rim[:, 1]])[~tip_stays]
        made = np.concatenate([np.column_stack([tips, rim])[tip_stays], quads[:, :3], quads[:, [0, 2, 3]]])
        parents = np.r_[crossed[tip_stays], crossed[~tip_stays], crossed[~tip_stays]]
        made, parents = made[made[:, 0] != made[:, 2]], parents[made[:, 0] != made[:, 2]]
    else:
        made, parents = np.column_stack([tips, rim]).astype(np.intp), crossed
    elements = np.concatenate([indices.compress(whole, 0), made.astype(np.uint32)])
    used = np.zeros(len(heights) + len(edges), bool)
    used[elements.ravel()] = used[rim.ravel()] = True
    numbers = np.cumsum(used, dtype=np.uint32) - np.uint32(1)
    streams = _streams(mesh, heights, *np.divmod(edges, len(heights)), used)
    rest = Mesh(
        replace(mesh.topology, indices=numbers[elements], closed=False, convex=False, sources=None),
        origin=mesh.origin,
        **streams,
    )
    left = piece._replace(mesh=rest, solid=np.r_[piece.solid[whole], piece.solid[parents]])
    if not (closed := piece.solid[crossed] != OPEN).any():
        return left, None
    ends = numbers[np.where(tip_stays[:, None], rim[:, ::-1], rim)[closed].ravel()]
    colors = np.ones((len(ends), 4), np.float32) if rest.colors is None else rest.colors[ends]
    solid = piece.solid[crossed[closed]].repeat(2)
    shifts = np.zeros((len(ends), 3), np.float32) if rest.shifts is None else rest.shifts[ends]
    mapped = np.zeros((len(ends), 3), np.float32)
    if rest.values is not None and rest.uvs is not None:
        mapped[:, :2], mapped[:, 2] = rest.uvs[ends], rest.values[ends]
    points = rest.positions[ends] + mesh.origin
    return left, _Outline(points, colors, shifts, mapped, solid, np.full(len(ends), piece.source))


def _streams(mesh: Mesh, heights: Array, inner: Array, outer: Array, used: Array) -> dict[str, Any]:
    """The vertices that are `used`, from among the mesh's own and then one on each edge from `inner` to `outer`."""
    share = heights[outer] / (heights[outer] - heights[inner])
    streams = {}
    for name in (*STREAMS, "values"):
        if (values := getattr(mesh, name)) is not None:
            between = values[outer] + (share * (values[inner].astype(float) - values[outer]).T).T
            if name == "normals":
                between = unit(between)
            elif name == "tangents":
                between = np.column_stack([unit(between[:, :3]), values[inner, 3]])
            kept = values.compress(used[: len(values)], 0), between[used[len(values) :]]
            streams[name] = np.concatenate(kept, dtype=np.float32)
    return streams


def plane_axes(normal: Array) -> Array:
    """Two unit rows across a unit normal, which make a right-handed frame with it."""
    across = unit(np.cross(np.eye(3)[np.abs(normal).argmin()], normal))
    return np.array([across, np.cross(normal, across)])


def _caps(
    meshes: Sequence[Mesh], outline: _Outline, normal: Array, number: int, gap: float, kind: Cap
) -> Iterator[Piece]:
    """A cap for each mesh. A region goes to the mesh that has most of its rim."""
    flat = ((outline.points - outline.points[0])[:, None] * plane_axes(normal)).sum(2)
    regions = defaultdict(list)
    for members in groups(outline.solid):
        for region in filled(flat[members], gap):
            rim = members[region.outer]
            lengths = np.linalg.norm(flat[np.roll(rim, 1)] - flat[np.roll(rim, -1)], axis=1) + 1e-6 * gap
            source = int(np.bincount(outline.source[rim], lengths).argmax())
            color = np.average(outline.colors[rim], 0, lengths * (outline.source[rim] == source))
            regions[source].append((members[region.corners], region.triangles, color))
    for source, found in regions.items():
        corners, triangles, colors = zip(*found, strict=True)
        counts, ends, mesh = [*map(len, corners)], np.concatenate(corners), meshes[source]
        indices = np.concatenate(
            [each + start for each, start in zip(triangles, np.cumsum([0, *counts]), strict=False)]
        )
        if len(indices):
            cap = Mesh(
                Topology(indices.astype(np.uint32)),
                (outline.points[ends] - mesh.origin).astype(np.float32),
                mesh.origin,
                np.tile(normal.astype(np.float32), (len(ends), 1)),
                uvs=None if mesh.uvs is None else outline.mapped[ends, :2].copy(),
                values=None if mesh.values is None else outline.mapped[ends, 2],
                shifts=None if mesh.shifts is None else outline.shifts[ends],
            )
            if mesh.colors is not None and kind == "own":
                cap = replace(cap, colors=np.repeat(np.array(colors, np.float32), counts, 0))
            yield Piece(cap, source, outline.solid[ends[indices[:, 0]]], number)
