"""Sorts a scene's items into instanced draws, and keeps their per-object buffers up to date."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from scenegraph.arrays import Array
from scenegraph.assets.colors import srgb_to_linear
from scenegraph.assets.material import Material
from scenegraph.geometry.mesh import Mesh
from scenegraph.gpu.device import Device
from scenegraph.gpu.layouts import MATERIAL_BLOCK, PLACEMENT, TINT
from scenegraph.gpu.materials import material_blocks
from scenegraph.posing.snapshot import Snapshot, Surfaces, Tints
from scenegraph.posing.surfaces import has_surface_alpha
from scenegraph.posing.view import EyeSpace, View

# What sets items of one mesh and material apart, as bits.
_MIRRORED, _TRANSLUCENT, _NO_SHADOW, _UNSEEN = 1, 2, 4, 8
_KINDS = 16
_CHUNK = 4096
_FEW = 200  # instances, which are quicker to send again than to pick from
_PLACEMENT_FLOATS = PLACEMENT.dtype.itemsize // 4


@dataclass(eq=False)
class Batch:
    """Instances `first` to `first + count` of the per-object buffers."""

    mesh: Mesh
    material: Material
    material_offset: int
    first: int
    count: int
    mirrored: bool
    blends: bool
    casts_shadow: bool
    solid: bool  # triangles, rather than lines or points
    closed: bool  # no back face can show while the eye is outside
    emissive: bool = False
    dash_phases: dict[Any, Any] = field(default_factory=dict)  # a buffer for each piece whose segments join
    prepared: dict[Any, Any] = field(default_factory=dict)  # what drawing it takes, by pass

    @cached_property
    def glass(self) -> bool:
        return self.solid and self.material.is_glass

    @property
    def dashed(self) -> bool:
        return not self.solid and self.mesh.corners > 1 and self.material.is_dashed

    @property
    def round_points(self) -> bool:
        return self.mesh.corners == 1 and self.material.point_shape == "round"

    @property
    def catcher(self) -> bool:
        """Whether it shows only the shadows that fall on it."""
        return self.solid and self.material.type == "shadow"


class Batches:
    """The GPU's copy of one scene. Each part is redone only when the snapshot's part is a new object."""

    def __init__(self, device: Device) -> None:
        self.device = device
        self.batches: list[Batch] = []
        self.order = np.zeros(0, np.intp)  # the item of each instance
        self.starts = np.zeros(0, np.intp)
        self.placements: Any = None
        self.world_placements: Any = None  # made by the first shadow map
        self.moving_placements: Any = None  # made by the first flow
        self.tints: Any = None
        self.materials: Any = None
        self.material_blocks = np.zeros(0, MATERIAL_BLOCK.slot)
        self.recordings: dict[Any, Any] = {}
        self._surfaces: Surfaces | None = None
        self._tints: Tints | None = None
        self._eye: EyeSpace | None = None
        self._revision = 0
        self._decode = True
        self._kinds = self._tint_kinds = np.zeros(0, np.uint8)
        self._in_order, self._has_thick_glass = True, False
        self._rows = np.zeros((0, _PLACEMENT_FLOATS), np.float32)
        self._instance_of = self.order

    def update(self, view: View) -> None:
        snapshot, eye = view.snapshot, view.eye
        surfaces, tints, decode = snapshot.surfaces, snapshot.tints, snapshot.color_space == "srgb"
        new_surfaces = surfaces is not self._surfaces or decode != self._decode
        new_tints = new_surfaces or tints is not self._tints
        moved = eye is not self._eye or eye.revision != self._revision
        if not (new_tints or moved):
            return
        self._surfaces, self._decode = None, decode
        if new_tints:
            alpha = tints.color[:, 3]
            shadowless = (alpha < 0.5) | ~surfaces.casts_shadow
            self._tint_kinds = ((alpha < 1) * _TRANSLUCENT + shadowless * _NO_SHADOW + (alpha <= 0) * _UNSEEN).astype(
                np.uint8
            )
        kinds = self._tint_kinds | eye.mirrored.view(np.uint8)
        regrouped = new_surfaces or not np.array_equal(kinds, self._kinds)
        if regrouped:
            self._group(surfaces, snapshot.meshes, kinds)
        if regrouped or new_tints or self._has_thick_glass:
            self._write_tints(snapshot)
        if regrouped or moved:
            self._write_placements(eye, snapshot.placements.moving, whole=regrouped or eye is not self._eye)
        self._surfaces, self._tints, self._eye, self._revision, self._kinds = surfaces, tints, eye, eye.revision, kinds

    def _group(self, surfaces: Surfaces, meshes: list[Mesh], kinds: Array) -> None:
        keys = (surfaces.material * len(meshes) + surfaces.mesh) * _KINDS + kinds
        self._in_order = bool((keys[1:] >= keys[:-1]).all())
        self.order = np.arange(len(keys)) if self._in_order else np.argsort(keys, kind="stable")
        self._instance_of = np.empty_like(self.order)
        self._instance_of[self.order] = np.arange(len(keys))
        self.starts = np.flatnonzero(np.diff(keys[self.order], prepend=-1))
        items, counts = self.order[self.starts], np.diff(self.starts, append=len(keys))
        columns = (surfaces.mesh[items], surfaces.material[items], kinds[items], self.starts, counts)
        self.batches = [
            _batch(meshes[mesh], number, surfaces.materials[number], kind, first, count)
            for mesh, number, kind, first, count in zip(*(column.tolist() for column in columns), strict=True)
        ]
        self._has_thick_glass = any(material.is_glass and material.thickness for material in surfaces.materials)
        self.recordings.clear()
        self.material_blocks = material_blocks(surfaces.materials, self._decode)
        self.materials = self.device.upload("materials", self.material_blocks, "UNIFORM")
        if len(self._rows) != len(keys):
            self._rows = np.empty((len(keys), _PLACEMENT_FLOATS), np.float32)
            self.placements = self.device.buffer("placements", self._rows.nbytes, "VERTEX")
            self.world_placements = self.moving_placements = None
            self.tints = self.device.buffer("tints", len(keys) * TINT.dtype.itemsize, "VERTEX")

    def _write_tints(self, snapshot: Snapshot) -> None:
        if not self.batches:
            return
        surfaces, tints = snapshot.surfaces, snapshot.tints
        order: Any = slice(None) if self._in_order else self.order
        rows = np.zeros(len(self.order), TINT.dtype)
        rows["id"], rows["tint"] = surfaces.node[order], tints.color[order]
        if self._decode:
            rows["tint"][:, :3] = srgb_to_linear(rows["tint"][:, :3])
        if self._has_thick_glass:
            axes = snapshot.placements.world[:, :3, surfaces.node[order]]
            rows["emissive"][:, 3] = np.sqrt(np.einsum("ijn,ijn->n", axes, axes) / 3)
        if tints.emissive.any():
            emissive = srgb_to_linear(tints.emissive) if self._decode else tints.emissive
            rows["emissive"][:, :3] = (emissive * tints.emissive_intensity[:, None])[order]
            for k in np.flatnonzero(np.logical_or.reduceat(rows["emissive"][:, :3].any(1), self.starts)).tolist():
                if not self.batches[k].emissive:  # once a batch has glowed it keeps that shader, to spare recompiling
                    self.batches[k].emissive = True
                    self.batches[k].prepared.clear()
                    self.recordings.clear()
        self.device.write(self.tints, rows)

    def _write_placements(self, eye: EyeSpace, moving: Array, whole: bool) -> None:
        rows, count = self._rows, len(self._rows)
        modelview, normal = eye.modelview.reshape(12, count), eye.normal.reshape(9, count)
        if not whole and 2 * len(moving) < count - _FEW:
            at = self._instance_of[moving]
            rows[at, :12], rows[at, 12:] = modelview[:, moving].T, normal[:, moving].T
            at = np.sort(at)
            # A few uploads that skip the longest stretches of static objects.
            cuts = np.flatnonzero(np.diff(at) > count // 16 + 64) + 1
            for first, last in zip(at[np.r_[0, cuts]].tolist(), at[np.r_[cuts - 1, -1]].tolist(), strict=True):
                self.device.write(self.placements, rows[first : last + 1], first * rows.strides[0])
            return
        for start in range(0, count, _CHUNK):
            part = slice(start, start + _CHUNK)
            if self._in_order:
                rows[part, :12], rows[part, 12:] = modelview[:, part].T, normal[:, part].T
            else:
                rows[part, :12], rows[part, 12:] = (
                    modelview.take(self.order[part], 1).T,
                    normal.take(self.order[part], 1).T,
                )
        self.device.write(self.placements, rows)

    def write_world_placements(self, matrices: Array) -> None:
        """`matrices` are (3, 4, items)."""
        rows = self.in_instance_order(matrices.reshape(12, -1).T.astype(np.float32))
        if self.world_placements is None:
            self.world_placements = self.device.buffer("world placements", rows.nbytes, "VERTEX")
        self.device.write(self.world_placements, rows)

    def write_moving_placements(self, view: View) -> None:
        matrices = np.concatenate([view.eye.modelview, view.motions()], dtype=np.float32)
        rows = np.ascontiguousarray(self.in_instance_order(matrices.reshape(24, -1).T))
        if self.moving_placements is None:
            self.moving_placements = self.device.buffer("moving placements", rows.nbytes, "VERTEX")
        self.device.write(self.moving_placements, rows)

    def for_each_item(self, values: list[bool]) -> Array:
        """From a value for each batch."""
        return np.repeat(np.array(values, bool), np.diff(self.starts, append=len(self.order)))[self._instance_of]

    def in_instance_order(self, values: Array) -> Array:
        return values if self._in_order else values[self.order]


def _batch(mesh: Mesh, number: int, material: Material, kind: int, first: int, count: int) -> Batch:
    cuts = material.alpha_cutoff is not None
    solid = mesh.corners == 3 and not material.wireframe
    translucent = not cuts and (bool(kind & _TRANSLUCENT) or has_surface_alpha(mesh, material))
    # Glass and shadow surfaces hide what is behind them, and make their own use of alpha.
    glass, catcher = solid and material.is_glass, solid and material.type == "shadow"
    blends = translucent and not glass and not catcher
    casts = solid and not kind & _NO_SHADOW and not catcher and not (material.is_clear and not material.thickness)
    casts &= not material.on_top
    closed = solid and mesh.closed and not cuts and not blends
    offset = number * MATERIAL_BLOCK.slot.itemsize
    return Batch(
        mesh,
        material,
        offset,
        first,
        0 if kind & _UNSEEN else count,
        bool(kind & _MIRRORED),
        blends,
        casts,
        solid,
        closed,
    )
