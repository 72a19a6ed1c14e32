"""A snapshot's items as Mitsuba's shapes: meshes in their places, and instances where there are many copies."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from scenegraph.arrays import Array, distinct_rows, groups
from scenegraph.assets.material import Material
from scenegraph.geometry.mesh import Mesh
from scenegraph.graph.contents import AMBIENT
from scenegraph.tracing.bsdfs import Finish, bsdf_of, medium_of
from scenegraph.tracing.items import SortedItems, Space
from scenegraph.tracing.meshes import Triangles, mitsuba_mesh
from scenegraph.tracing.paint import Paint, is_bumped, with_emissive_uvs, working_color
from scenegraph.tracing.plugins import Kept, Plugin, load, transform

_FEW_TRIANGLES = 200_000  # in the copies of a mesh; so few are quicker to merge than to trace as instances
_MOST_TRIANGLES, _MOST_TEXELS, _MOST_PAINTS = 1_000_000, 2**26, 4096  # spent on the colours of one mesh's copies
_FEWEST_PAINTS = 27
_FLATTENED = 1e-5  # a matrix that squeezes one axis this much has no useful inverse


class _Style(NamedTuple):
    """What the items of a batch share."""

    mesh: Mesh
    versions: tuple[int, ...]
    material: Material
    decode: bool
    sky_lit: bool
    finish: Finish
    solid_glass: bool
    glows: bool
    seen_from_behind: bool
    mirrored: bool
    may_be_instance: bool
    space: Space
    eye: tuple[float, ...] | None  # if the triangles that face away from it are left out


class Shapes:
    """The items that are `culled` lose their back faces."""

    def __init__(self, kept: Kept, items: SortedItems, space: Space, culled: Array) -> None:
        self._kept, self._items, self._space, self._culled = kept, items, space, culled
        snapshot, pose = items.snapshot, items.view.pose
        self._decode = snapshot.color_space == "srgb"
        ambient, strengths = snapshot.lights.kind == AMBIENT, snapshot.lights.intensity
        self._sky_lit = snapshot.environment is not None or bool(strengths[ambient].sum() > strengths[~ambient].sum())
        self._matrices = items.matrices * space.units
        self._matrices[:, :, 3] = space.place(items.matrices[:, :, 3])
        self._eye = (*pose[:3, 2], 0.0) if items.view.lens.orthographic else (*space.place(pose[:3, 3]), 1.0)
        self._tints = np.column_stack([snapshot.tints.color, snapshot.tints.emissive]).astype(float)
        volumes, sizes = np.linalg.det(self._matrices[:, :, :3]), np.abs(self._matrices[:, :, :3]).max((1, 2))
        flattened = np.abs(volumes) <= (_FLATTENED * sizes) ** 2 * sizes
        # Mitsuba 3.9 aborts when a ray from the camera meets an instance behind a lamp that is hidden from it.
        self._never_instances = flattened | culled | items.behind_lamps()
        self._mirrored = (volumes < 0) & items.whose(is_bumped)
        self._moving = np.zeros(len(sizes), bool)
        self._moving[snapshot.placements.moving] = True
        self._extended = sizes > 0

    def of(self, chosen: Array, finish: Finish, glowing: Array) -> list[Any]:
        """The shapes of the `chosen` items, of which the `glowing` ones give off their light."""
        items, at = self._items, np.flatnonzero(chosen & self._extended)
        snapshot, behind = items.snapshot, glowing & (items.around_eye | items.masked)
        traits = glowing, behind, self._culled, self._mirrored, self._moving, self._never_instances
        shapes = []
        for members in groups(distinct_rows(np.column_stack([items.pair, *traits])[at])[1]):
            first = at[members[0]]
            mesh = snapshot.meshes[snapshot.surfaces.mesh[first]]
            material = snapshot.surfaces.materials[snapshot.surfaces.material[first]]
            material = with_emissive_uvs(material) if glowing[first] else material
            style = _Style(
                mesh,
                tuple(mesh.versions.values()),
                material,
                self._decode,
                self._sky_lit,
                finish.of(material),
                bool(items.solid_glass[first]),
                bool(glowing[first]),
                bool(glowing[first] and material.double_sided and (behind[first] or not mesh.closed)),
                bool(self._mirrored[first]),
                not (self._never_instances[first] or glowing[first]),  # no instance can give light
                self._space,
                self._eye if self._culled[first] else None,
            )
            shapes += self._batch(style, at[members])
        return list({id(shape): shape for shape in shapes}.values())

    def _batch(self, style: _Style, members: Array) -> list[Any]:
        """Instances share their colour. So copies of many colours are merged if they fit, or else share a palette."""
        material, tints, triangles = style.material, self._tints[members], len(style.mesh.indices)
        colored = style.finish is not Finish.CLEAR or material.is_glass or (style.glows and material.type == "unlit")
        tints[:, :3] = tints[:, :3] if colored and material.type != "shadow" else 1
        tints[:, 4:] *= style.glows
        snapshot = self._items.snapshot
        strength = snapshot.tints.emissive_intensity[members] * snapshot.exposure * style.glows
        tints = np.column_stack([tints, strength])
        placed = not style.may_be_instance or triangles * (len(members) - 1) <= _FEW_TRIANGLES
        fits = triangles * len(members) <= _MOST_TRIANGLES or placed
        many = len(distinct_rows(tints[:, :3])[0]) > 1 + len(members) // 16
        merged = fits and many and material.texture is None and not material.is_glass
        most = _most_paints(material, 4 * _MOST_TRIANGLES // (1 if fits else triangles))
        shapes = []
        for alike in self._palette(tints[:, 3 * merged :], most):
            paints = tints[alike] if merged else tints[alike].mean(0, keepdims=True)
            matrices = self._matrices[members[alike]]
            key = style, paints.tobytes(), matrices.tobytes()
            shapes += self._kept.get(key, lambda: self._made(style, paints, matrices, placed or merged))  # noqa: B023
        return shapes

    def _palette(self, tints: Array, most: int) -> list[Array]:
        """At most so many groups of rows that are alike."""
        firsts, which = distinct_rows(tints)
        levels, span = 256.0, np.maximum(tints.max(0), 1)
        while len(firsts) > most:
            levels *= 0.8
            firsts, which = distinct_rows(np.rint(tints / span * levels))
        if levels < 32:
            self._kept.losses.add("the exact shades of a mesh that comes in very many colours")
        return groups(which)

    def _made(self, style: _Style, paints: Array, matrices: Array, placed: bool) -> list[Any]:
        if placed or len(matrices) == 1:
            return self._meshes(style, paints, matrices)
        group = self._kept.get((style, paints.tobytes()), lambda: _group(self._meshes(style, paints, None)))
        return [group, *(load({"type": "instance", "group": group, "to_world": transform(each)}) for each in matrices)]

    def _meshes(self, style: _Style, paints: Array, matrices: Array | None) -> list[Any]:
        mesh, material = style.mesh, style.material
        colors = np.column_stack([working_color(paints[:, :3], style.decode), paints[:, 3]])
        vertex_color = len(paints) > 1 or mesh.colors is not None
        tints = np.broadcast_to(colors, (1 if matrices is None else len(matrices), 4)) if vertex_color else None
        triangles = Triangles.of(mesh, material, tints, style.decode, matrices)
        if style.eye is not None:
            triangles = triangles.facing(np.array(style.eye))
        emissive = working_color(paints[0, 4:7], style.decode) * paints[0, 7]
        color, alpha = tuple(colors[0, :3].tolist()), float(colors[0, 3])
        paint = Paint(self._kept, material, style.decode, color, alpha, tuple(emissive.tolist()), style.sky_lit)
        made = []
        for part, own in self._colored_parts(triangles, paint):
            sides = [(part, False)]
            if is_bumped(material):
                flipped = part.mirrored_uvs != (style.mirrored and matrices is None)
                sides = [(part.only(flipped == flip), flip) for flip in (False, True)]
            made += [each for side, flip in sides if len(side.indices) for each in _painted(side, own, style, flip)]
        return made

    def _colored_parts(self, triangles: Triangles, paint: Paint) -> Iterator[tuple[Triangles, Paint]]:
        """A texture cannot be multiplied by vertex colours. So under one, each triangle has a single colour."""
        if triangles.colors is None:
            yield triangles, paint
        elif paint.material.texture is None:
            yield triangles, replace(paint, vertex_color=True, vertex_alpha=bool(triangles.colors[:, 3].min() < 1))
        else:
            corners = triangles.colors[triangles.indices]
            if np.ptp(corners, axis=1).max(initial=0) > 0.05:
                paint.lose("the blend of vertex colours under a texture")
            colors = corners.mean(1)
            for alike in self._palette(np.sqrt(colors), _most_paints(paint.material)):
                *color, alpha = colors[alike].mean(0).tolist()
                yield replace(triangles, colors=None).only(alike), replace(paint, color=tuple(color), alpha=alpha)


def _most_paints(material: Material, most: int = _MOST_PAINTS) -> int:
    """Each colour takes a copy of the texture."""
    texels = 1 if material.texture is None else material.texture.image.pixels.size // 4
    return max(min(most, _MOST_PAINTS, _MOST_TEXELS // texels), _FEWEST_PAINTS)


def _painted(triangles: Triangles, paint: Paint, style: _Style, flipped: bool) -> list[Any]:
    parts: dict[str, Plugin | None] = {"bsdf": bsdf_of(paint, style.finish, style.solid_glass, flipped)}
    if style.solid_glass:
        parts["interior"] = medium_of(paint, style.space.units)
    if style.glows and triangles.face_normals.any():
        parts["emitter"] = _emitter(paint)
    meshes = [mitsuba_mesh(triangles, parts)]
    if "emitter" in parts and style.seen_from_behind:  # Mitsuba's emitters have one side
        if paint.opacity() is not None or paint.material.is_glass:
            parts = {"bsdf": {"type": "null"}, "emitter": parts["emitter"]}
        meshes.append(mitsuba_mesh(triangles.back_side(), parts))
    return meshes


def _emitter(paint: Paint) -> Plugin:
    """Rays aim only at what glows evenly: Mitsuba misjudges a texture that repeats, and aborts on vertex colours."""
    radiance = {"type": "srgb", "color": [1.0] * 3} if paint.material.type == "shadow" else paint.emission()
    aimed_at = isinstance(radiance, dict) and radiance["type"] == "srgb" and paint.material.type in ("phong", "pbr")
    return {"type": "area", "radiance": radiance, "sampling_weight": float(aimed_at)}


def _group(meshes: list[Any]) -> Any:
    return load({"type": "shapegroup", **{f"mesh{k}": mesh for k, mesh in enumerate(meshes)}})
