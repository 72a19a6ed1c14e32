"""Text as a mesh that is read from +Z, with an em of 1."""

from dataclasses import replace

import numpy as np

from scenegraph.arrays import Array
from scenegraph.assets.fonts import LINE_HEIGHT, Font, tidied
from scenegraph.geometry.mesh import Mesh
from scenegraph.geometry.profiles import area_of, contains, extrude
from scenegraph.geometry.shapes import turned

_STANDING = np.array([[1.0, 0, 0], [0, 0, -1], [0, 1, 0]])


def lettering(font: Font, text: str, anchor: tuple[float, float], solid: bool) -> Mesh:
    """A solid is 1 deep. The anchor's box runs across the ink, and from the capitals down to the last baseline."""
    placed, capital = font.outlines(text, anchor[0])
    glyphs = {name: _glyph(font.contours(name), solid) for name in {name for name, _ in placed}}
    pieces = [replace(piece, origin=piece.origin + np.r_[at, 0]) for name, at in placed for piece in glyphs[name]]
    if not pieces:
        return Mesh.of(np.zeros((1, 3)), np.zeros((0, 3), int))
    mesh = Mesh.joined(pieces)
    (left, bottom, _), (right, top, _) = mesh.box
    height = capital + tidied(text).count("\n") * LINE_HEIGHT
    shift = (left + anchor[0] * (right - left), capital - anchor[1] * height, 0)
    uvs = (mesh.vertices[:, :2] - (left, top)) / (right - left, bottom - top)
    return Mesh.of(mesh.vertices - shift, mesh.indices, normals=mesh.normals, uvs=uvs, closed=solid)


def _glyph(contours: list[Array], solid: bool) -> list[Mesh]:
    """Contours that run the way the largest does are outlines. Each other is a hole in the least that holds it."""
    contours = sorted((ring for ring in contours if abs(area_of(ring)) > 1e-9), key=lambda ring: abs(area_of(ring)))
    outward = [area_of(ring) * area_of(contours[-1]) > 0 for ring in contours]
    holes: dict[int, list[Array]] = {k: [] for k, is_outline in enumerate(outward) if is_outline}
    for k in (k for k, is_outline in enumerate(outward) if not is_outline):
        holder = next((j for j in holes if j > k and contains(contours[j], contours[k]).mean() > 0.5), None)
        if holder is None:
            holes[k] = []
        else:
            holes[holder].append(contours[k])
    return [turned(extrude(contours[k], inner, float(solid)), _STANDING) for k, inner in holes.items()]
