"""The skins of a compiled MuJoCo model: meshes whose vertices follow several bodies."""

from types import SimpleNamespace

import numpy as np

from scenegraph.arrays import Array
from scenegraph.assets.material import Material
from scenegraph.assets.model import Deformation, ModelNode, Part, Skin
from scenegraph.geometry.mesh import Mesh
from scenegraph.geometry.normals import smoothed_normals, weld
from scenegraph.geometry.transforms import affine, quaternion_matrix, rigid_inverse


def skin_node(compiled: SimpleNamespace, skin: int, name: str, material: Material) -> ModelNode:
    """A child of the world. Each body must be the node of its own number."""
    vertices = _rows(compiled.skin_vert, compiled.skin_vertadr, compiled.skin_vertnum, skin)
    triangles = _rows(compiled.skin_face, compiled.skin_faceadr, compiled.skin_facenum, skin)
    bones = _rows(np.arange(len(compiled.skin_bonebodyid)), compiled.skin_boneadr, compiled.skin_bonenum, skin)
    start = compiled.skin_texcoordadr[skin]
    uvs = compiled.skin_texcoord[start:][: len(vertices)] if start >= 0 else None
    normals = smoothed_normals(vertices, triangles, weld(vertices))
    mesh = Mesh.of(vertices + compiled.skin_inflate[skin] * normals, triangles, normals=normals, uvs=uvs)
    binds = [
        affine(quaternion_matrix(np.roll(compiled.skin_bonebindquat[bone], -1)), compiled.skin_bonebindpos[bone])
        for bone in bones
    ]
    part = Part(mesh, material, _influences(compiled, bones, len(vertices)))
    rig = Skin(compiled.skin_bonebodyid[bones].astype(np.intp), np.array([rigid_inverse(bind) for bind in binds]))
    return ModelNode(name, 0, parts=(part,), skin=rig)


def _rows(table: Array, starts: Array, counts: Array, owner: int) -> Array:
    return table[starts[owner] :][: counts[owner]]


def _influences(compiled: SimpleNamespace, bones: Array, count: int) -> Deformation:
    """MuJoCo lists the vertices of each bone, and this lists the bones of each vertex."""
    vertex, weight = (
        np.concatenate([_rows(table, compiled.skin_bonevertadr, compiled.skin_bonevertnum, bone) for bone in bones])
        for table in (compiled.skin_bonevertid, compiled.skin_bonevertweight)
    )
    joint = np.arange(len(bones)).repeat(compiled.skin_bonevertnum[bones])
    order = np.lexsort((-weight, vertex))
    order = order[weight[order] != 0]
    vertex = vertex[order]
    slot = np.arange(len(order)) - np.searchsorted(vertex, vertex)
    joints, weights = (np.zeros((count, slot.max() + 1), kind) for kind in (np.intp, np.float32))
    joints[vertex, slot], weights[vertex, slot] = joint[order], weight[order]
    return Deformation(joints, weights)
