"""Lists what is visible, and works out each item's material."""

from dataclasses import dataclass, field

import numpy as np

from scenegraph.arrays import Array, distinct_rows, groups
from scenegraph.assets.deformation import deform
from scenegraph.assets.material import Material
from scenegraph.assets.model import Part
from scenegraph.geometry.mesh import Mesh
from scenegraph.graph.contents import TINT_FIELDS, Paint, Shape
from scenegraph.graph.table import as_slice
from scenegraph.graph.tree import Tree
from scenegraph.posing.matrices import square
from scenegraph.posing.snapshot import Legend, Surfaces, Tints
from scenegraph.problems import SceneError, warn

_GREY, _WHITE = (0.8, 0.8, 0.8, 1.0), (1.0, 1.0, 1.0, 1.0)


@dataclass(frozen=True, eq=False)
class Bent:
    """An item that a skin or morph targets bend. It has a place of its own in the list of meshes."""

    item: int
    shape: Shape
    part: Part


@dataclass(eq=False)
class Items:
    """`owner` is the node whose `paint` an item takes. `scale` (3, items) sizes a shape, without touching children."""

    node: Array
    mesh: Array
    meshes: list[Mesh]
    scale: Array | None
    owner: Array
    paint: Array
    paints: list[Paint]
    bent: list[Bent]
    _bent_for: dict[int, tuple[bytes, Mesh]] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.node)

    def posed_meshes(self, tree: Tree, world: Array) -> list[Mesh]:
        if not self.bent:
            return self.meshes
        meshes = list(self.meshes)
        for bent in self.bent:
            row, column = self.node[bent.item], bent.shape.morph_column
            weights = None if column is None else tree[column][:, row]
            joints = _joint_matrices(tree, world, row, bent.shape)
            state = b"".join(array.tobytes() for array in (weights, joints) if array is not None)
            if self._bent_for.get(bent.item, (None,))[0] != state:
                self._bent_for[bent.item] = state, deform(bent.part, weights, joints)
            meshes[self.mesh[bent.item]] = self._bent_for[bent.item][1]
        return meshes


def _joint_matrices(tree: Tree, world: Array, row: int, shape: Shape) -> Array | None:
    if shape.rig is None:
        return None
    joints = tree.rows_of(shape.rig.joint_keys[tree["model_slot"][row]])
    if (joints < 0).any():
        raise SceneError(f"a joint of the skin of '{tree.paths[row]}' was removed. Remove the skinned part as well.")
    own, matrices = square(world[..., row]), square(world[..., joints])
    matrices[:, :3, 3] -= own[:3, 3]
    own[:3, 3] = 0
    return np.linalg.pinv(own) @ matrices @ shape.rig.skin.inverse_binds


def shown_rows(tree: Tree) -> Array:
    """For each row, whether it and all its ancestors are visible."""

    def compute() -> Array:
        if "visible" not in tree.columns:
            return np.ones(tree.count, bool)
        return tree.inherited(tree["visible"] == 0) == 0

    return tree.cached("shown", ("visible",), compute)


def items_of(tree: Tree) -> Items:
    return tree.cached("items", ("shape", "shape_scale", "paint", "visible"), lambda: _list_items(tree))


def _list_items(tree: Tree) -> Items:
    rows = tree.rows_with("shape")
    rows = rows[shown_rows(tree)[rows]]
    owners = tree.inherited(tree["paint#"] != 0)[rows]
    paints, paint_of = tree.things("paint", owners)
    keeps_own = tree["level"][owners] < tree.read("shape_level", rows)
    meshes: list[Mesh] = []
    numbers: dict[Mesh, int] = {}
    bent: list[Bent] = []
    none = np.zeros(0, np.intp)
    places, mesh_of, paint_numbers, count = [none], [none], [none], 0
    for shape, index in tree.grouped("shape", rows):
        for part, own_paint in zip(shape.parts, shape.paints, strict=True):
            if len(part.mesh.indices) == 0:
                continue
            if part.deformation is not None:
                bent += [Bent(count + k, shape, part) for k in range(len(index))]
                mesh_of.append(len(meshes) + np.arange(len(index)))
                meshes += [part.mesh] * len(index)
            else:
                if numbers.setdefault(part.mesh, len(meshes)) == len(meshes):
                    meshes.append(part.mesh)
                mesh_of.append(np.full(len(index), numbers[part.mesh]))
            paint_numbers.append(paint_of[index])
            if own_paint is not None:
                paint_numbers[-1] = np.where(keeps_own[index], len(paints), paint_of[index])
                paints.append(own_paint)
            places.append(index)
            count += len(index)
    index = np.concatenate(places)
    scale = tree["shape_scale"][:, rows[index]] if "shape_scale" in tree.columns else None
    return Items(
        rows[index], np.concatenate(mesh_of), meshes, scale, owners[index], np.concatenate(paint_numbers), paints, bent
    )


def surfaces_of(tree: Tree) -> Surfaces:
    varying = [name for name in tree.columns if name.startswith("paint.") and name[6:] not in TINT_FIELDS]
    columns = ("shape", "shape_scale", "paint", "visible", "cast_shadow", "has_cast_shadow", *varying)
    return tree.cached("surfaces", columns, lambda: _list_surfaces(tree, items_of(tree)))


def _list_surfaces(tree: Tree, items: Items) -> Surfaces:
    numbers: dict[Material, int] = {}
    material = np.array([numbers.setdefault(paint.material, len(numbers)) for paint in items.paints], np.intp)[
        items.paint
    ]
    for k, paint in enumerate(items.paints):
        if not (names := sorted(paint.varying.difference(TINT_FIELDS))):
            continue
        members = np.flatnonzero(items.paint == k)
        values = [tree.read(f"paint.{name}", items.owner[members]) for name in names]
        for index in groups(distinct_rows(np.column_stack(values))[1]):
            own = paint.material.updated(
                {name: value[index[0]].tolist() for name, value in zip(names, values, strict=True)}
            )
            material[members[index]] = numbers.setdefault(own, len(numbers))
    casts = np.ones(len(items), bool)
    if "has_cast_shadow" in tree.columns:
        owners = tree.inherited(tree["has_cast_shadow"] != 0)[items.node]
        casts = (owners == 0) | (tree.read("cast_shadow", owners) != 0)
    used, material = (
        np.unique(material, return_inverse=True) if len(numbers) > 1 else (np.arange(len(numbers)), material)
    )
    materials = list(numbers)
    surfaces = Surfaces(items.node, items.mesh, material, [materials[k] for k in used], casts)
    textured = np.array([bool(m.textures) and not m.wireframe for m in surfaces.materials], bool)[material]
    bare = textured & np.array([mesh.uvs is None and mesh.corners == 3 for mesh in items.meshes], bool)[items.mesh]
    if bare.any():
        path = tree.paths[items.node[bare.argmax()]]
        warn(None, f"'{path}' has a texture, but its mesh has no texture coordinates ('uvs'), so it shows one texel.")
    return surfaces


def tints_of(tree: Tree) -> Tints:
    columns = ("shape", "shape_scale", "paint", "visible")
    fixed = tree.cached("fixed tints", columns, lambda: _fixed_tints(items_of(tree)))
    return tree.cached("tints", (*columns, *(f"paint.{name}" for name in TINT_FIELDS)), lambda: _tints(tree, *fixed))


def _fixed_tints(items: Items) -> tuple[dict[str, Array], dict[str, tuple[Array, Array]]]:
    """The values that paints hold themselves; and for each field, the items that read it from their owners."""
    paints = items.paints
    values = {
        "color": [p.color or (_GREY if p.material.texture is None else _WHITE) for p in paints],
        "opacity": [p.opacity for p in paints],
        "emissive": [(*p.emissive, 1) for p in paints],
        "emissive_intensity": [p.emissive_intensity for p in paints],
    }
    fixed = {name: np.array(rows, np.float32)[items.paint] for name, rows in values.items()}
    if len(items):
        plain = np.array([p.color is None for p in paints])[items.paint]
        fixed["color"][plain & np.array([mesh.colors is not None for mesh in items.meshes])[items.mesh]] = 1
    else:
        fixed |= {name: np.zeros((0, 4), np.float32) for name in ("color", "emissive")}
    readers = {}
    for name in TINT_FIELDS:
        members = np.flatnonzero(np.array([name in p.varying for p in paints], bool)[items.paint])
        if len(members):
            readers[name] = members, items.owner[members]
    return fixed, readers


def _tints(tree: Tree, fixed: dict[str, Array], readers: dict[str, tuple[Array, Array]]) -> Tints:
    values = {name: array.copy() if name in readers or name == "color" else array for name, array in fixed.items()}
    for name, (members, owners) in readers.items():
        values[name][as_slice(members)] = tree.read(f"paint.{name}", as_slice(owners))
    values["color"][:, 3] *= values["opacity"]
    return Tints(values["color"], values["emissive"][:, :3], values["emissive_intensity"])


def legend_of(tree: Tree) -> Legend:
    def compute() -> Legend:
        rows = tree.rows_with("label")
        texts, which = tree.things("label", rows)
        names = {name: number for number, name in enumerate(sorted(set(texts)), 1)}
        own = np.zeros(tree.count, np.uint32)
        own[rows] = np.array([names[text] for text in texts], np.uint32)[which]
        owners = tree.inherited(own != 0)
        return Legend(tree.frozen_paths, {number: name for name, number in names.items()}, own[owners], owners)

    return tree.cached("legend", ("label",), compute)
