"""Works out each item's material and tint."""

import numpy as np

from scenegraph.arrays import Array, distinct_rows, groups
from scenegraph.assets.material import TINT_FIELDS, Material
from scenegraph.geometry.mesh import Mesh
from scenegraph.graph.table import as_slice
from scenegraph.graph.tree import Tree
from scenegraph.posing.items import Items
from scenegraph.posing.snapshot import Surfaces, Tints
from scenegraph.problems import warn

_PREFIXES = ("material.", "adjust.")
_TINT_COLUMNS = tuple(prefix + name for prefix in _PREFIXES for name in TINT_FIELDS)
_GREY, _WHITE = (0.8, 0.8, 0.8, 1.0), (1.0, 1.0, 1.0, 1.0)
_INK = (0.3, 0.33, 0.38, 1.0)


def surfaces_of(tree: Tree, items: Items) -> Surfaces:
    varying = [name for prefix in _PREFIXES for name in tree.names_under(prefix) if name not in _TINT_COLUMNS]
    return tree.cached(_list_surfaces, ("cast_shadow", "has_cast_shadow", *varying), items)


def _list_surfaces(tree: Tree, items: Items) -> Surfaces:
    numbers: dict[Material, int] = {}
    material = np.array([numbers.setdefault(instance.material, len(numbers)) for instance in items.materials], np.intp)[
        items.material
    ]
    for k, instance in enumerate(items.materials):
        if not (names := sorted((instance.varying | instance.adjusted).difference(TINT_FIELDS))):
            continue
        members = np.flatnonzero(items.material == k)
        values = [
            tree.read(f"adjust.{name}", items.adjuster[members])
            if name in instance.adjusted
            else tree.read(f"material.{name}", items.owner[members])
            for name in names
        ]
        for index in groups(distinct_rows(np.column_stack(values))[1]):
            own = instance.material.updated(
                {name: value[index[0]].tolist() for name, value in zip(names, values, strict=True)}
            )
            material[members[index]] = numbers.setdefault(own, len(numbers))
    casts = np.ones(len(items), bool)
    if tree.has("has_cast_shadow"):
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
    if any(mapped := [m.colormap is not None for m in surfaces.materials]):
        bare = np.array(mapped)[material] & np.array([mesh.values is None for mesh in items.meshes], bool)[items.mesh]
        for node in items.node[bare & (items.owner == items.node)][:1]:  # one that only inherits the map is spared
            warn(None, f"'{tree.paths[node]}' has a 'colormap', but its mesh has no 'values' to show.")
    return surfaces


def tints_of(tree: Tree, items: Items) -> Tints:
    return tree.cached(_tints, _TINT_COLUMNS, items)


def _default_color(material: Material) -> tuple[float, ...]:
    return (0.0, 0.0, 0.0, 1.0) if material.type == "shadow" else _GREY if material.texture is None else _WHITE


def _fixed_tints(tree: Tree, items: Items) -> tuple[dict[str, Array], dict[str, tuple[Array, Array]]]:
    """The values that instances hold themselves; and for each column, the items that read it from their owners."""
    instances = items.materials
    values = {
        "color": [p.color or _default_color(p.material) for p in instances],
        "opacity": [p.opacity for p in instances],
        "emissive": [(*p.emissive, 1) for p in instances],
        "emissive_intensity": [p.emissive_intensity for p in instances],
    }
    fixed = {name: np.array(rows, np.float32)[items.material] for name, rows in values.items()}
    if len(items):
        plain = np.array([p.color is None for p in instances])[items.material]
        fixed["color"][plain & np.array([mesh.colors is not None for mesh in items.meshes])[items.mesh]] = 1
        inked = np.array([mesh.topology.stroked and mesh.colors is None for mesh in items.meshes])[items.mesh]
        fixed["color"][plain & inked] = _INK
    else:
        fixed |= {name: np.zeros((0, 4), np.float32) for name in ("color", "emissive")}
    readers = {}
    for name in TINT_FIELDS:
        for column, owners, varies in (
            (f"material.{name}", items.owner, [name in p.varying for p in instances]),
            (f"adjust.{name}", items.adjuster, [name in p.adjusted for p in instances]),
        ):
            if any(varies) and len(members := np.flatnonzero(np.array(varies)[items.material])):
                readers[column] = members, owners[members]
    return fixed, readers


def _tints(tree: Tree, items: Items) -> Tints:
    fixed, readers = tree.cached(_fixed_tints, (), items)
    changing = {"color", *(column.partition(".")[2] for column in readers)}
    values = {name: array.copy() if name in changing else array for name, array in fixed.items()}
    for column, (members, owners) in readers.items():
        values[column.partition(".")[2]][as_slice(members)] = tree.read(column, as_slice(owners))
    values["color"][:, 3] *= values["opacity"]
    return Tints(values["color"], values["emissive"][:, :3], values["emissive_intensity"])


def has_surface_alpha(mesh: Mesh, material: Material) -> bool:
    """Whether alpha varies across the surface."""
    texture = material.texture
    return not material.ignore_alpha and (mesh.translucent or (texture is not None and texture.image.translucent))
