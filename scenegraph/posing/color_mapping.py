"""Turns values into colour. A colour map becomes a texture, and each value a texture coordinate.

So a value is interpolated before it is looked up, and whatever can draw or export a texture shows the map.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from scenegraph.arrays import Array, groups
from scenegraph.assets.colormaps import DEFAULT_COLORMAP, ColorScale, colormap_named
from scenegraph.assets.material import Material, Texture
from scenegraph.geometry.mesh import Mesh
from scenegraph.graph.contents import MaterialInstance
from scenegraph.graph.tree import Tree
from scenegraph.posing.items import Items, list_items
from scenegraph.problems import SceneError, warn

Range = tuple[float, float]
_NAN_ROW = 64.0  # far down the image, so that all of a triangle with a NaN corner is grey
_TIMES = 48  # at which values that move are looked at, to find their range
_FOLLOWED = ("positions", "normals", "tangents", "shifts")


class ColorMapper:
    """Keeps its last result. Values that move get one range for all of the first `span` seconds."""

    def __init__(self, tree: Tree) -> None:
        self._tree = tree
        self._result: tuple[object, Items] | None = None
        self._meshes: WeakKeyDictionary[Mesh, dict[Range, Mesh]] = WeakKeyDictionary()
        self._materials: WeakKeyDictionary[MaterialInstance, MaterialInstance] = WeakKeyDictionary()
        self._followers: dict[Mesh, tuple[Mesh, Range]] = {}
        self._followed: WeakKeyDictionary[Mesh, dict[str, int]] = WeakKeyDictionary()

    def mapped(self, items: Items, span: float) -> Items:
        """`items` must be posed."""
        if self._result is None or self._result[0] != (items, span):
            self._result = (items, span), self._map(items, span)
        for copy, (mesh, extent) in self._followers.items():
            if (seen := self._followed[copy]) != mesh.versions:
                streams = {name: getattr(mesh, name) for name in _FOLLOWED if getattr(mesh, name) is not None}
                if seen["values"] != mesh.versions["values"]:
                    streams["uvs"] = _coordinates(mesh, extent)
                copy.update(**streams)
                self._followed[copy] = dict(mesh.versions)
        self._result[1].revision = items.revision
        return self._result[1]

    def _map(self, items: Items, span: float) -> Items:
        meshes, materials = list(items.meshes), list(items.materials)
        mesh_of, material_of, self._followers = items.mesh.copy(), items.material.copy(), {}
        for members, mesh, instance in _valued(items):
            if (scale := _scale_of(instance)) is None:
                path = self._tree.paths[items.node[members[0]]]
                warn(None, f"'{path}' has 'values', but they do not show: its material has no 'colormap'.")
                continue
            extent = range_of(self._tree, instance.material, span)
            copies = self._meshes.setdefault(mesh, {})
            if extent not in copies:
                if len(copies) > 8:
                    copies.clear()
                copies[extent] = replace(mesh, uvs=_coordinates(mesh, extent), second_uvs=mesh.uvs, colors=None)
                self._followed[copies[extent]] = dict(mesh.versions)
            if instance not in self._materials:
                self._materials[instance] = _mapped_material(instance, scale)
            self._followers[copies[extent]] = mesh, extent
            mesh_of[members], material_of[members] = len(meshes), len(materials)
            meshes.append(copies[extent])
            materials.append(self._materials[instance])
        used, mesh_of = np.unique(mesh_of, return_inverse=True)
        return replace(items, mesh=mesh_of, meshes=[meshes[k] for k in used], material=material_of, materials=materials)


def _valued(items: Items) -> Iterator[tuple[Array, Mesh, MaterialInstance]]:
    """The items that have values, grouped by mesh and material."""
    chosen = np.flatnonzero(np.array([mesh.values is not None for mesh in items.meshes], bool)[items.mesh])
    for index in groups(items.mesh[chosen] * len(items.materials) + items.material[chosen]):
        first = chosen[index[0]]
        yield chosen[index], items.meshes[items.mesh[first]], items.materials[items.material[first]]


def _scale_of(instance: MaterialInstance) -> ColorScale | None:
    """A material with no colour of its own shows values in the default map."""
    material = instance.material
    if material.colormap is None and instance.color is None and material.texture is None:
        return ColorScale(colormap_named(DEFAULT_COLORMAP))
    return material.colormap


def range_of(tree: Tree, material: Material, span: float) -> Range:
    """A range to map by, even if there are no values, or all are equal."""
    if material.range is not None:
        return material.range
    found = tree.cached(_extremes, ("shape", "material", "adjust"), span)
    low, high = found.get(material.colormap.owner if material.colormap else "", (0.0, 1.0))
    margin = 0 if high - low > 1e-12 * abs(high) else max(abs(high) / 10, 0.5)
    return low - margin, high + margin


def _extremes(tree: Tree, span: float) -> dict[str, Range]:
    """By the owner of each colour map. Hidden nodes count, so that the colours hold still as those come and go."""
    items, found = list_items(tree, tree.rows_with("shape")), dict[str, Range]()
    owned = [
        (mesh, scale.owner)
        for _, mesh, instance in _valued(items)
        if instance.material.range is None and (scale := _scale_of(instance))
    ]
    # Uneven steps, so that motion which repeats is not always caught at the same phase.
    later = [span * (k + (k * 0.618) % 1) / _TIMES for k in range(1, _TIMES)] + [span * k / 4 for k in range(1, 5)]
    for time in [0.0, *(later if span else ())]:
        for mesh, owner in owned:
            with suppress(SceneError):  # a value that fails at another time is reported when that time is drawn
                motion = items.motions.get(mesh)
                values = motion.values(time) if motion else None if time else mesh.values
                if values is not None and (finite := np.isfinite(values)).any():
                    low, high = found.get(owner, (np.inf, -np.inf))
                    found[owner] = (
                        float(values.min(where=finite, initial=low)),
                        float(values.max(where=finite, initial=high)),
                    )
    return found


def _coordinates(mesh: Mesh, extent: Range) -> Array:
    assert mesh.values is not None
    uvs, missing = np.empty((len(mesh.values), 2), np.float32), np.isnan(mesh.values)
    uvs[:, 0] = np.where(missing, 0, (mesh.values - extent[0]) / (extent[1] - extent[0])).clip(-1e6, 1e6)
    uvs[:, 1] = 0.25 + _NAN_ROW * missing
    return uvs


def _mapped_material(instance: MaterialInstance, scale: ColorScale) -> MaterialInstance:
    """The map takes the place of the colour and its texture. Other maps move to the second set of coordinates."""
    maps = {slot: replace(texture, uv_set=1) for slot, texture in instance.material.textures.items()}
    maps["texture"] = Texture(scale.colormap.image, ("clamp", "clamp"), "nearest nearest none")
    varying, adjusted = (
        frozenset(name for name in names if name != "color" and not name.startswith("texture."))
        for names in (instance.varying, instance.adjusted)
    )
    material = replace(instance.material, colormap=scale, **maps)  # type: ignore[arg-type]
    alpha = 1.0 if instance.color is None else instance.color[3]
    return replace(instance, material=material, color=(1.0, 1.0, 1.0, alpha), varying=varying, adjusted=adjusted)


def with_vertex_colors(mesh: Mesh, material: Material) -> tuple[Mesh, Material]:
    """What `ColorMapper` gave, for a format that has no textures."""
    if material.colormap is None or mesh.values is None or mesh.uvs is None:
        return mesh, material
    colors = material.colormap.colormap.at(np.where(mesh.uvs[:, 1] > 0.5, np.nan, mesh.uvs[:, 0]))
    colors = np.column_stack([colors, np.ones(len(colors))]).astype(np.float32)
    return replace(mesh, colors=colors), replace(material, texture=None, colormap=None, range=None)
