"""Says what a trimesh object holds in the keys of the scene language."""

from typing import Any

import numpy as np

from scenegraph.assets.colors import linear_to_srgb
from scenegraph.assets.images import Image, image_from_pillow, without_alpha
from scenegraph.assets.material import CORE_GLTF_MAPS
from scenegraph.problems import warn

# What trimesh puts where it was given nothing.
_UNSET_DIFFUSE, _UNSET_IMAGE = (102, 102, 102, 255), (100, 100, 100, 255)


def trimesh_mesh(mesh: Any) -> dict[str, Any]:
    """Of a `Trimesh` or a `PointCloud`. Points that are not finite are left out, with the faces that use them."""
    keys = _indexed_keys(mesh)
    finite = np.isfinite(keys["vertices"]).all(1)
    if finite.all() or not finite.any():
        return keys
    warn(None, f"{(~finite).sum():,} of a trimesh's {len(finite):,} vertices are left out, as they are not finite.")
    if "faces" in keys:
        keys["faces"] = (np.cumsum(finite) - 1)[keys["faces"][finite[keys["faces"]].all(1)]]
    return keys | {
        name: keys[name][finite] for name in ("vertices", "colors", "uvs", "source_vertices") if name in keys
    }


def _indexed_keys(mesh: Any) -> dict[str, Any]:
    keys, visual = {"type": "indexed", "vertices": mesh.vertices}, mesh.visual
    if not hasattr(mesh, "faces"):
        return keys | ({"colors": mesh.colors / 255} if len(mesh.colors) == len(mesh.vertices) > 0 else {})
    if visual.kind == "face":
        corners = mesh.vertices[mesh.faces.ravel()]
        colors = visual.face_colors.repeat(3, 0) / 255
        faces = np.arange(len(corners)).reshape(-1, 3)
        return keys | {"vertices": corners, "faces": faces, "colors": colors, "source_vertices": mesh.faces.ravel()}
    keys["faces"] = mesh.faces
    if visual.kind == "vertex":
        keys["colors"] = visual.vertex_colors / 255
    elif visual.kind == "texture" and visual.uv is not None:
        keys["uvs"] = visual.uv[:, :2] * (1, -1) + (0, 1)
    if (colors := getattr(visual, "vertex_attributes", {}).get("color")) is not None:  # glTF's, so linear
        colors = colors / (np.iinfo(colors.dtype).max if colors.dtype.kind == "u" else 1)
        keys["colors"] = np.column_stack([linear_to_srgb(colors[:, :3].clip(0, 1)), colors[:, 3:]])
    return keys


def trimesh_material(mesh: Any) -> dict[str, Any]:
    """Empty for a mesh that has none."""
    material, mapped = getattr(mesh.visual, "material", None), getattr(mesh.visual, "uv", None) is not None
    if hasattr(material, "baseColorFactor"):
        return _pbr(material, mapped)
    if mapped and (picture := getattr(material, "image", None)) is not None and not _is_placeholder(picture):
        return {"texture": picture}
    diffuse = tuple(getattr(material, "diffuse", _UNSET_DIFFUSE))
    return {} if diffuse == _UNSET_DIFFUSE else {"color": np.array(diffuse) / 255}


def _is_placeholder(picture: Any) -> bool:
    return picture.size == (2, 2) and picture.mode == "RGBA" and picture.getcolors() == [(4, _UNSET_IMAGE)]


def _pbr(material: Any, mapped: bool) -> dict[str, Any]:
    """trimesh keeps glTF's linear factors, and None for those left at glTF's defaults."""
    base = np.ones(4) if material.baseColorFactor is None else material.baseColorFactor / 255
    opaque = material.alphaMode in (None, "OPAQUE")
    keys = {
        "type": "pbr",
        "color": np.r_[linear_to_srgb(base[:3]), 1 if opaque else base[3]],
        "metallic": 1 if material.metallicFactor is None else material.metallicFactor,
        "roughness": 1 if material.roughnessFactor is None else material.roughnessFactor,
        "emissive": 0 if material.emissiveFactor is None else linear_to_srgb(material.emissiveFactor),
    }
    if material.alphaMode == "MASK":
        keys["alpha_cutoff"] = 0.5 if material.alphaCutoff is None else material.alphaCutoff
    for key, name in CORE_GLTF_MAPS.items():
        if mapped and (picture := getattr(material, name)) is not None:
            image = image_from_pillow(picture, "image")
            keys[key] = Image(without_alpha(image.pixels), image.name) if opaque else image
    return keys
