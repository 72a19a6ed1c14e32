"""The renderer's meshes and materials for pyrender's. Each is kept for as long as its source lasts unchanged."""

from collections import deque
from collections.abc import Callable
from hashlib import sha1
from typing import Any, Generic, TypeVar
from weakref import WeakKeyDictionary, WeakValueDictionary

import numpy as np

from scenegraph.arrays import Array
from scenegraph.assets import material as ours
from scenegraph.assets.images import Image
from scenegraph.assets.material import CORE_GLTF_MAPS
from scenegraph.geometry.mesh import Mesh
from scenegraph.problems import Fault
from scenegraph.pyrender.constants import GLTF
from scenegraph.pyrender.material import Material, MetallicRoughnessMaterial
from scenegraph.pyrender.primitive import GEOMETRY, Primitive
from scenegraph.pyrender.texture import GL_TEXTURE_2D, Texture
from scenegraph.pyrender.uncovered import refuse

T = TypeVar("T")
_WRAPS = {GLTF.REPEAT: "repeat", GLTF.CLAMP_TO_EDGE: "clamp", GLTF.MIRRORED_REPEAT: "mirror"}
_MAGNIFYING = {None: "linear", GLTF.LINEAR: "linear", GLTF.NEAREST: "nearest"}
_SHRINKING = {
    None: "linear linear",
    GLTF.NEAREST: "nearest none",
    GLTF.LINEAR: "linear none",
    GLTF.NEAREST_MIPMAP_NEAREST: "nearest nearest",
    GLTF.LINEAR_MIPMAP_NEAREST: "linear nearest",
    GLTF.NEAREST_MIPMAP_LINEAR: "nearest linear",
    GLTF.LINEAR_MIPMAP_LINEAR: "linear linear",
}
_RECENT_IMAGES = 4


class _Converted(Generic[T]):
    """What was made from each source. Sources with equal contents share it.

    Contents are read again when an attribute was assigned, or when another renderer draws: only then does pyrender
    notice an array that was changed in place.
    """

    def __init__(self, recent: int = 0) -> None:
        self._by_source: WeakKeyDictionary[Any, tuple[object, T]] = WeakKeyDictionary()
        self._by_contents: WeakValueDictionary[bytes, T] = WeakValueDictionary()
        self._recent: deque[T] = deque(maxlen=recent)  # a program may copy one material anew for every picture

    def get(self, source: Any, token: object, contents: Callable[[], list[Any]], make: Callable[[], T]) -> T:
        stamp, kept = (source._revision, token), self._by_source.get(source)
        if kept is not None and kept[0] == stamp:
            return kept[1]
        digest = sha1(usedforsecurity=False)
        for part in contents():
            if isinstance(part, np.ndarray):
                digest.update(part.ravel().data)
                part = part.shape, part.dtype.str
            digest.update(repr(part).encode())
        if (made := self._by_contents.get(digest.digest())) is None:
            made = self._by_contents[digest.digest()] = make()
            self._recent.append(made)
        self._by_source[source] = stamp, made
        return made


_meshes = _Converted[Mesh]()
_images = _Converted[Image](_RECENT_IMAGES)


def _elements(mode: int, run: Array) -> Array:
    """A row of 1, 2 or 3 indices for each point, line or triangle."""
    if mode in (GLTF.POINTS, GLTF.LINES, GLTF.TRIANGLES):
        corners = min(mode + 1, 3)
        return run[: len(run) - len(run) % corners].reshape(-1, corners)
    if mode in (GLTF.LINE_LOOP, GLTF.LINE_STRIP):
        return np.column_stack([run, np.roll(run, -1)])[: None if mode == GLTF.LINE_LOOP else -1]
    k = np.arange(max(len(run) - 2, 0))
    return run[
        np.column_stack([0 * k, k + 1, k + 2] if mode == GLTF.TRIANGLE_FAN else [k + k % 2, k + 1 - k % 2, k + 2])
    ]


def transient_mesh(positions: Array, elements: Array, **streams: Any) -> Mesh:
    """Marked as dynamic, so that it is never culled by clusters: that needs true windings, and a plain lens."""
    try:
        mesh = Mesh.of(positions, elements, **streams)
    except Fault as fault:
        raise ValueError(f"a Primitive cannot be drawn: {fault}") from None
    mesh.update(positions=mesh.positions)
    return mesh


def _mesh(primitive: Primitive) -> Mesh:
    positions, indices, uvs = primitive.positions, primitive.indices, primitive.texcoord_0
    if positions.size and positions.shape[1:] != (3,):
        raise ValueError(f"Primitive.positions: must have the shape (n, 3), not {positions.shape}.")
    run = np.arange(len(positions)) if indices is None else indices.ravel().astype(np.intp, copy=False)
    elements = _elements(primitive.mode, run)
    if not np.isfinite(positions).all():  # OpenGL draws the rest, as with the holes in a scan
        finite: Any = np.isfinite(positions).all(1)
        elements = elements[finite.take(elements, mode="clip").all(1)]
        positions = np.where(finite[:, None], positions, positions[finite][0] if finite.any() else 0)
    return transient_mesh(
        positions,
        elements,
        normals=primitive.normals,
        colors=primitive.color_0,
        uvs=None if uvs is None else uvs * (1, -1) + (0, 1),
        tangents=primitive.tangents,
    )


def mesh_of(primitive: Primitive, token: object) -> Mesh:
    return _meshes.get(
        primitive, token, lambda: [getattr(primitive, name) for name in GEOMETRY], lambda: _mesh(primitive)
    )


def _image(source: Array, first: int) -> Image:
    """With the source's channels from the `first` on. OpenGL fills the others with black, and alpha with white."""
    given = np.atleast_3d(source)[..., : 4 - first]
    pixels = np.zeros((*given.shape[:2], 4), np.uint8)
    pixels[..., 3] = 255
    pixels[..., first : first + given.shape[2]] = given
    return Image(pixels, "texture")


def _texture(texture: Texture, slot: str, token: object) -> ours.Texture:
    source, sampler = texture.source, texture.sampler
    if source is None or not source.size or texture.tex_type != GL_TEXTURE_2D:
        refuse(f"a {CORE_GLTF_MAPS[slot]} that is no 2D image", "Give the Texture a source.")
    first = int(slot == "metallic_roughness_texture")  # pyrender keeps glTF's green and blue as its first two channels
    image = _images.get(texture, (token, first), lambda: [source, first], lambda: _image(source, first))
    try:
        filters = f"{_MAGNIFYING[sampler.magFilter]} {_SHRINKING[sampler.minFilter]}"
        return ours.Texture(image, (_WRAPS[sampler.wrapS], _WRAPS[sampler.wrapT]), filters)
    except KeyError as error:
        raise ValueError(
            f"the Sampler of a {CORE_GLTF_MAPS[slot]} has {error}, which is not one of GLTF's values there."
        ) from None


def drawable(material: Material) -> MetallicRoughnessMaterial:
    if not isinstance(material, MetallicRoughnessMaterial):
        refuse(f"drawing a {type(material).__name__}", "Use a MetallicRoughnessMaterial.")
    return material


def material_keys(primitive: Primitive, lit: bool, token: object) -> dict[str, Any]:
    """Fields of our `Material`, but for the colours. Without texture coordinates there are no maps."""
    material = drawable(primitive.material)
    keys: dict[str, Any] = {}
    if lit:
        keys = {"type": "pbr", "metallic": material.metallicFactor, "roughness": material.roughnessFactor}
    for slot, name in CORE_GLTF_MAPS.items() if primitive.texcoord_0 is not None else ():
        if (texture := getattr(material, name)) is not None and (lit or slot == "texture"):
            keys[slot] = _texture(texture, slot, token)
    return keys
