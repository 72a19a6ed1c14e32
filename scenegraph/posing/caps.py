"""How the caps of a section look, and which of them shows where solids overlap."""

from dataclasses import replace
from typing import Any

import numpy as np

from scenegraph.arrays import Array, distinct_rows
from scenegraph.assets.colors import linear_to_srgb, srgb_to_linear
from scenegraph.assets.images import Image
from scenegraph.assets.material import PARAMETERS, Material, Texture
from scenegraph.geometry.mesh import Mesh
from scenegraph.graph.contents import MaterialInstance

_LIFT = 2e-4  # as a share of a solid's size: too little to see, and enough for a depth buffer
_SAMPLES = 4096
_RELIEF = ("normal_texture", "occlusion_texture")  # these belong to the outside alone


def coplanar(normals: Array, points: Array, gap: float) -> list[Array]:
    """The groups of two or more planes that face one way, and lie within `gap` of each other."""
    facing = distinct_rows(normals.round(6))[1]
    offsets = np.einsum("ni,ni->n", normals, points - points[:1])
    order = np.lexsort((offsets, facing))
    apart = (np.diff(facing[order]) != 0) | (np.diff(offsets[order]) > gap)
    return [np.sort(group) for group in np.split(order, np.flatnonzero(apart) + 1) if len(group) > 1]


def lifts(low: Array, high: Array) -> Array:
    """How far to move the plane for each solid, so that its cap lies over those of the larger solids that it meets.

    `low` and `high` are the (2, solids) corners of their rectangles in the plane.
    """
    order = np.argsort(-(high - low).prod(0).astype(np.float32), kind="stable")
    sizes = (high - low).max(0)[order]
    low, high = low[:, order] + _LIFT * sizes, high[:, order] - _LIFT * sizes
    lifted = np.zeros(len(order))
    for k in range(1, len(order)):
        under = np.flatnonzero(((low[:, :k] < high[:, k, None]) & (high[:, :k] > low[:, k, None])).all(0))
        lifted[k] = (lifted[under] + _LIFT * np.minimum(sizes[under], 10 * sizes[k])).max(initial=0)
    return lifted[np.argsort(order)]


def cap_material(own: MaterialInstance, mesh: Mesh, color: tuple[float, ...] | None) -> MaterialInstance:
    """The solid's material, with each map but a colour map as its mean; or a `color` of the same opacity."""
    if color is not None:
        material = own.material
        paint = Material(material.type, specular=material.specular, wireframe=material.wireframe)
        fading = {"opacity"}
        return replace(
            MaterialInstance.of(paint),
            color=color,
            opacity=own.opacity,
            varying=own.varying & fading,
            adjusted=own.adjusted & fading,
        )
    maps: dict[str, Any] = {
        slot: None if slot.endswith(_RELIEF) else _mean(texture, mesh, PARAMETERS[slot].kind == "color_map")
        for slot, texture in own.material.textures.items()
    }
    if own.material.colormap is not None and mesh.values is not None:
        maps.pop("texture", None)  # it is the colour map
    varying, adjusted = (frozenset(name for name in names if "." not in name) for names in (own.varying, own.adjusted))
    return replace(own, material=replace(own.material, **maps), varying=varying, adjusted=adjusted)


def _mean(texture: Texture, mesh: Mesh, is_srgb: bool) -> Texture:
    """One opaque texel: the mean of those at the middles of the mesh's triangles."""
    pixels = texture.image.pixels
    uvs = mesh.second_uvs if texture.uv_set and mesh.second_uvs is not None else mesh.uvs
    if uvs is None or texture.transformed:
        at = np.random.default_rng(0).random((_SAMPLES, 2))
    else:
        at = uvs[mesh.indices[:: len(mesh.indices) // _SAMPLES + 1]].mean(1) % 1
    x, y = (at * pixels.shape[1::-1]).astype(np.intp).T
    texels = pixels[y % pixels.shape[0], x % pixels.shape[1], :3] / 255
    mean = linear_to_srgb(srgb_to_linear(texels).mean(0)) if is_srgb else texels.mean(0)
    return Texture(Image(np.rint(255 * np.r_[mean, 1]).astype(np.uint8)[None, None], texture.image.name))
