"""The one mesh type that shapes, importers and the renderer share."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from scenegraph.arrays import Array, unit
from scenegraph.problems import Fault


class Floor(NamedTuple):
    """The plane across `axis` that some lines are painted on. Of two in one place, the higher `coat` shows."""

    axis: int
    coat: int


class Sources(NamedTuple):
    """An author gave `given` vertices, and `rows` says which of those each vertex of the mesh is."""

    rows: Array
    given: int


STREAMS = ("positions", "normals", "colors", "uvs", "second_uvs", "tangents", "shifts")
_SMALL = 64  # triangles, which can be tried against every vertex


@dataclass(frozen=True, eq=False)
class Topology:
    """How vertices join. It never changes, so caches may key on its identity.

    `indices` has 3, 2 or 1 columns. `closed` promises a watertight surface that is wound outward, and `convex`
    that it is its own convex hull as well. Lines that are `stroked` are a figure's: they are dark by default, have
    square ends, and are mitred where one segment starts at the end of the one before. A `marker` is an arrow or
    its like, which is so thin that the scene's edges would hide its colour.
    """

    indices: Array
    closed: bool = False
    convex: bool = False
    floor: Floor | None = None
    sources: Sources | None = None
    stroked: bool = False
    marker: bool = False

    @cached_property
    def used(self) -> Array:
        """For each vertex up to the last that an element uses, whether one does."""
        used = np.zeros(int(self.indices.max(initial=0)) + 1, bool)
        used[self.indices.ravel()] = True
        return used


@dataclass(eq=False)
class Mesh:
    """Indexed triangles, lines or points: a fixed topology, and vertex streams that `update` may replace.

    `positions` are float32 offsets from the float64 `origin`, which keeps the shape of a mesh at map
    coordinates. Triangles with no `normals` are shaded flat. `colors` are sRGB with straight alpha, from 0 to 1.
    Texture coordinate (0, 0) is an image's top left. `tangents` are as in glTF. `shifts` say how far a skin or
    morph targets will move each vertex by the next frame, and are brought up to date only for flow.

    Shapes and models share their meshes, so only the owner of a copy, made by `dataclasses.replace`, updates one.
    """

    topology: Topology
    positions: Array
    origin: Array
    normals: Array | None = None
    colors: Array | None = None
    uvs: Array | None = None
    second_uvs: Array | None = None
    tangents: Array | None = None
    shifts: Array | None = None
    values: Array | None = None  # a float64 or NaN for each vertex, which a colour map turns into colour
    versions: dict[str, int] = field(init=False, default_factory=lambda: dict.fromkeys((*STREAMS, "values"), 0))

    @classmethod
    def of(
        cls,
        vertices: ArrayLike,
        indices: ArrayLike | None = None,
        *,
        normals: ArrayLike | None = None,
        colors: ArrayLike | None = None,
        uvs: ArrayLike | None = None,
        second_uvs: ArrayLike | None = None,
        tangents: ArrayLike | None = None,
        values: ArrayLike | None = None,
        closed: bool = False,
    ) -> Self:
        """Checks and packs arrays of any number type. With no indices, every vertex is a point."""
        points = np.asarray(vertices).reshape(-1, 3)
        elements = np.arange(len(points), dtype=np.uint32)[:, None] if indices is None else np.asarray(indices)
        check_indices(elements, len(points))
        low, high = _extremes(points)
        if not np.abs([low, high]).max() < 1e30:
            raise Fault("a vertex is not a finite number.")
        centre = (low + high) / 2
        origin = centre if np.abs(centre).max() > 4 * (high - low).max() else np.zeros(3)

        def packed(name: str, values: ArrayLike | None) -> Array | None:
            if values is None:
                return None
            with np.errstate(over="ignore", invalid="ignore"):
                array = np.array(values, np.float32, order="C")
            if len(array) != len(points):
                raise Fault(f"there are {len(array)} {name} for {len(points)} vertices; give one for each.")
            return array if np.isfinite(array).all() else np.nan_to_num(array, posinf=0, neginf=0)

        directions, tints = packed("normals", normals), packed("colors", colors)
        if tints is not None and tints.shape[1] == 3:
            tints = np.column_stack([tints, np.ones(len(tints), np.float32)])
        return cls(
            Topology(np.array(elements, np.uint32, order="C"), closed),
            np.array(points - origin if origin.any() else points, np.float32, order="C"),
            origin,
            None if directions is None else unit(directions),
            tints,
            packed("uvs", uvs),
            packed("uvs", second_uvs),
            packed("tangents", tangents),
            values=None if values is None else np.asarray(values, float),
        )

    @classmethod
    def joined(cls, pieces: Sequence[Self]) -> Self:
        """One mesh of several that have the same streams."""
        if len(pieces) == 1:
            return pieces[0]
        starts = np.cumsum([0] + [len(piece.positions) for piece in pieces])
        names = [name for name in (*STREAMS[1:], "values") if getattr(pieces[0], name) is not None]
        streams: dict[str, Any] = {name: np.concatenate([getattr(piece, name) for piece in pieces]) for name in names}
        return cls.of(
            np.concatenate([piece.vertices for piece in pieces]),
            np.concatenate([piece.indices + start for piece, start in zip(pieces, starts, strict=False)]),
            **streams,
        )

    def update(self, **streams: Array | None) -> None:
        """Gives streams new values, packed like the old ones. A renderer sends only these to the GPU again."""
        for name, values in streams.items():
            self.versions[name] += 1
            setattr(self, name, values)
        for name in ("used_positions", "box", "radius", "bulk", "convex", "translucent"):
            self.__dict__.pop(name, None)

    def with_topology(self, **changes: Any) -> Self:
        return replace(self, topology=replace(self.topology, **changes))

    @property
    def dynamic(self) -> bool:
        """Whether its vertices have moved, so that it is not worth preparing for reuse."""
        return self.versions["positions"] > 0

    @property
    def indices(self) -> Array:
        return self.topology.indices

    @property
    def closed(self) -> bool:
        return self.topology.closed

    @property
    def corners(self) -> int:
        """3 for triangles, 2 for lines, 1 for points."""
        return self.indices.shape[1]

    @property
    def vertices(self) -> Array:
        """Every vertex in model space, as float64."""
        return self.positions + self.origin

    @cached_property
    def used_positions(self) -> Array:
        """`positions` without those that no element uses, which must not count toward bounds."""
        used = self.topology.used[: len(self.positions)]
        return self.positions[: len(used)] if used.all() else self.positions[: len(used)][used]

    @cached_property
    def box(self) -> Array:
        """Lowest and highest corner in model space, (2, 3)."""
        return np.array(_extremes(self.used_positions)) + self.origin

    @cached_property
    def radius(self) -> float:
        """Of the sphere about the middle of `box` that holds the mesh."""
        offsets = self.used_positions - (self.box.mean(0) - self.origin)
        return float(np.sqrt(np.einsum("ij,ij->i", offsets, offsets).max(initial=0)))

    @cached_property
    def bulk(self) -> Array | None:
        """Which of `used_positions` are no strays. None unless a few lie so far off that the rest would be a dot."""
        points = self.used_positions
        if len(points) < 200 or self.closed:
            return None
        sample = np.sort(points[:: len(points) // 2000 + 1], axis=0)
        low, high = sample[len(sample) // 100], sample[-1 - len(sample) // 100]
        size = float((high - low).max())
        # A mesh may hold a wide floor, in very few vertices, under a small subject.
        if not 0 < size * (30 if self.corners == 3 else 12) < (self.box[1] - self.box[0]).max():
            return None
        return (np.abs(points - (low + high) / 2) <= 2 * size).all(1)

    @property
    def flat(self) -> bool:
        """Whether it lies in a plane across one of its axes."""
        return bool((self.box[0] == self.box[1]).any())

    @cached_property
    def convex(self) -> bool:
        """Whether it is known to be a convex solid that is wound outward."""
        if self.topology.convex or self.corners != 3 or len(self.indices) > _SMALL:
            return self.topology.convex
        corners = self.positions[self.indices].astype(float)
        normals = unit(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]))
        heights = np.einsum("ti,tvi->tv", normals, corners.reshape(-1, 3) - corners[:, :1])
        ends = [tuple(map(tuple, triangle)) for triangle in corners.tolist()]
        edges = {(triangle[k - 1], triangle[k]) for triangle in ends for k in range(3)}
        return heights.max() <= 1e-6 * self.radius < -heights.min() and edges == {(b, a) for a, b in edges}

    @cached_property
    def translucent(self) -> bool:
        return self.colors is not None and bool((self.colors[:, 3] < 1).any())


def _extremes(points: Array) -> tuple[Array, Array]:
    if len(points) == 0:
        return np.zeros(3), np.zeros(3)
    # A column at a time: numpy reduces a narrow array along its long axis several times slower.
    return np.array([c.min() for c in points.T], float), np.array([c.max() for c in points.T], float)


def check_indices(indices: Array, vertex_count: int) -> None:
    if indices.size and not 0 <= indices.min() <= indices.max() < vertex_count:
        bad = indices.min() if indices.min() < 0 else indices.max()
        raise Fault(f"index {bad} names no vertex: there are {vertex_count}, numbered from 0.")
