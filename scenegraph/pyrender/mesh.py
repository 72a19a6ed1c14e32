"""Meshes, and how they are made from trimesh's."""

from copy import deepcopy
from typing import Any, Self

import numpy as np

from scenegraph.arrays import Array
from scenegraph.geometry.normals import face_normals, vertex_normals
from scenegraph.pyrender.attributes import Bounded, Checked, Named, instance_of
from scenegraph.pyrender.constants import GLTF
from scenegraph.pyrender.material import Material, MetallicRoughnessMaterial
from scenegraph.pyrender.primitive import Primitive

_PBR_KEYS = (
    *("normalTexture", "occlusionTexture", "emissiveTexture", "emissiveFactor", "alphaCutoff", "baseColorFactor"),
    *("baseColorTexture", "metallicFactor", "roughnessFactor", "metallicRoughnessTexture"),
)


class Mesh(Named, Bounded):
    """A list of primitives, which any number of nodes may show."""

    primitives = Checked[list[Primitive]](lambda value: value)

    def __init__(
        self, primitives: list[Primitive], name: str | None = None, weights: Any = None, is_visible: bool = True
    ) -> None:
        self.primitives, self.name, self.weights, self.is_visible = primitives, name, weights, is_visible

    @property
    def bounds(self) -> Array:
        boxes = np.array([primitive.bounds for primitive in self.primitives], float).reshape(-1, 2, 3)
        return np.array([boxes[:, 0].min(0, initial=np.inf), boxes[:, 1].max(0, initial=-np.inf)])

    @property
    def is_transparent(self) -> bool:
        """Whether any primitive is."""
        return any(primitive.is_transparent for primitive in self.primitives)

    @classmethod
    def from_points(
        cls, points: Any, colors: Any = None, normals: Any = None, is_visible: bool = True, poses: Any = None
    ) -> Self:
        """A point cloud of (n, 3) `points`, with one colour or one each. The renderer's `point_size` is their size."""
        return cls([Primitive(points, normals, color_0=colors, mode=GLTF.POINTS, poses=poses)], is_visible=is_visible)

    @classmethod
    def from_trimesh(
        cls,
        mesh: Any,
        material: Material | None = None,
        is_visible: bool = True,
        poses: Any = None,
        wireframe: bool = False,
        smooth: bool = True,
    ) -> Self:
        """A primitive for a `trimesh.Trimesh`, or for each in a list.

        A copy of `material` replaces the mesh's own colours and material. `poses` are (n, 4, 4) matrices, and the mesh
        is drawn at each. Raises TypeError for what is no Trimesh, and ValueError for face colours with `smooth`.
        """
        import trimesh

        primitives = []
        for part in mesh if isinstance(mesh, list | tuple | set | np.ndarray) else [mesh]:
            if not isinstance(part, trimesh.Trimesh):
                raise TypeError(f"from_trimesh needs a Trimesh or a list of them, not {type(part).__name__}.")
            own = _material_of(part.visual) if material is None else deepcopy(instance_of(Material)(material))
            own.wireframe = wireframe
            primitives.append(Primitive(**_streams(part, smooth, material is None), material=own, poses=poses))
        return cls(primitives, is_visible=is_visible)


def _streams(mesh: Any, smooth: bool, colored: bool) -> dict[str, Any]:
    vertices, faces, visual = np.asarray(mesh.vertices), np.asarray(mesh.faces).reshape(-1, 3), mesh.visual
    streams = {"positions": vertices.astype(np.float32)}
    if colored and visual.kind == "vertex":
        streams["color_0"] = np.asarray(visual.vertex_colors)
    if visual.kind == "texture" and visual.uv is not None and len(visual.uv):
        streams["texcoord_0"] = np.array(visual.uv, np.float32)
    if not smooth:
        streams = {name: values[faces.ravel()] for name, values in streams.items()}
        if colored and visual.kind == "face":
            streams["color_0"] = np.repeat(visual.face_colors, 3, 0)
        return streams | {"normals": face_normals(vertices, faces).repeat(3, 0)}
    if colored and visual.kind == "face":
        raise ValueError("a mesh with face colours cannot be smooth: pass smooth=False.")
    # Normals that came with the mesh are in its cache. trimesh would work out the same as we do, many times slower.
    stated = mesh._cache["vertex_normals"]
    normals = np.array(stated, np.float32) if np.shape(stated) == vertices.shape else vertex_normals(vertices, faces)
    return streams | {"normals": normals, "indices": faces.copy()}


def _material_of(visual: Any) -> Material:
    given = visual.material if visual.kind == "texture" else None
    if hasattr(given, "baseColorFactor"):
        keys = {name: getattr(given, name) for name in _PBR_KEYS}
        return MetallicRoughnessMaterial(alphaMode="BLEND", doubleSided=bool(visual.material.doubleSided), **keys)
    if given is not None and hasattr(given, "diffuse"):
        shininess = float(np.ravel(given.kwargs.get("Ns", 1.0))[0])
        return MetallicRoughnessMaterial(
            alphaMode="BLEND",
            baseColorFactor=given.diffuse,
            baseColorTexture=given.image,
            roughnessFactor=(2 / (shininess + 2)) ** 0.25,
        )
    grey = 1.0 if visual.kind in ("vertex", "face") else 0.3
    return MetallicRoughnessMaterial(
        alphaMode="BLEND", baseColorFactor=[grey] * 3, metallicFactor=0.2, roughnessFactor=0.8
    )
