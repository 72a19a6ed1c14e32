"""What the formats of scanners share: points with colours, normals and named properties."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from scenegraph.arrays import Array
from scenegraph.assets.model import Part
from scenegraph.geometry.mesh import Mesh
from scenegraph.importers.colors import mostly_above
from scenegraph.importers.finite import all_finite, finite_points
from scenegraph.importers.model_file import ModelFile

_SAMPLE = 100_000


class Properties(Mapping[str, Array]):
    """A file's columns, for the points that were `kept`. Most are views of its bytes, and are unpacked when used."""

    def __init__(self, columns: Mapping[str, Array], kept: Array | None = None) -> None:
        self._columns, self._kept = columns, kept

    def __getitem__(self, name: str) -> Array:
        column = self._columns[name]
        return np.array(column if self._kept is None else column[self._kept], float)

    def __contains__(self, name: object) -> bool:
        return name in self._columns

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)


def point_parts(
    file: ModelFile,
    vertices: Array,
    colors: Array | None,
    normals: Array | None,
    columns: Mapping[str, Array],
    shown: Array | None = None,
) -> tuple[Part, ...]:
    """One part, or none if no point is left. `shown` marks the points to keep, and the rest go with no warning."""
    if (finite := finite_points(vertices)) is not None:
        wanted = len(vertices) if shown is None else np.count_nonzero(shown)
        shown = finite if shown is None else shown & finite
        if lost := wanted - np.count_nonzero(shown):
            message = f"{lost:,} of {wanted:,} points are left out, because their coordinates are not finite."
            file.warn(message, "points that are not finite")
    if shown is not None and shown.all():
        shown = None
    if shown is not None:
        vertices = vertices[shown]
        colors, normals = (None if values is None else values[shown] for values in (colors, normals))
    if len(vertices) == 0:
        return ()
    if normals is not None and not (np.abs(normals[:: len(normals) // _SAMPLE + 1]) > 0).any():  # never filled in
        normals = None
    # Colours that are packed already are taken as they are, since a copy would be as large as the file.
    packed = colors is not None and colors.dtype == np.float32 and colors.shape[1] == 4 and all_finite(colors)
    mesh = Mesh.of(vertices, colors=None if packed else colors, normals=normals)
    return (
        Part(
            replace(mesh, colors=np.ascontiguousarray(colors)) if packed else mesh,
            properties=Properties(columns, shown),
        ),
    )


def stacked(columns: Mapping[str, Array], *spellings: str) -> Array | None:
    """The columns of the first spelling, such as "x y z", that is there in full."""
    for names in map(str.split, spellings):
        if all(name in columns for name in names):
            return np.column_stack([columns[name] for name in names])
    return None


def named_colors(columns: Mapping[str, Array]) -> Array | None:
    """From a column for each channel, which may run to 1, 255 or 65,535."""
    for names in map(str.split, ("red green blue", "r g b", "rf gf bf")):
        if all(name in columns for name in names):
            colors = np.ones((len(columns[names[0]]), 4), np.float32)
            for channel, name in enumerate(names):
                colors[:, channel] = columns[name]
            sample = colors[:: len(colors) // _SAMPLE + 1, :3]
            colors[:, :3] /= 65535 if mostly_above(sample, 255) else 255 if mostly_above(sample, 2) else 1
            return np.clip(colors, 0, 1, out=colors)
    return None
