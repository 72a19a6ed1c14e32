"""Node trees: laying one out within the limits, and collapsing one into bare parts."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from scenegraph import limits
from scenegraph.arrays import Array, unit
from scenegraph.assets.deformation import deform
from scenegraph.assets.model import Model, ModelNode, Part
from scenegraph.geometry.mesh import Mesh
from scenegraph.geometry.transforms import affine, cofactors, transform_points
from scenegraph.problems import FatalFault, Fault

Item = TypeVar("Item", bound=Hashable)


def depth_first(roots: Sequence[Item], children: Callable[[Item], Sequence[Item]]) -> list[tuple[Item, int]]:
    """Each item with the position of its parent, parents first. An item with two parents stands twice."""
    below: dict[Item, Sequence[Item]] = {}
    measured: dict[Item, tuple[int, int]] = {}

    def measure(item: Item, level: int) -> tuple[int, int]:
        """The nodes and the levels of a subtree. Shared subtrees can multiply, so count before expanding."""
        if item not in measured and level <= limits.NODE_LEVELS:
            if item in below:
                raise Fault("its nodes form a cycle: one of them contains itself.")
            below[item] = children(item)
            sizes = [measure(child, level + 1) for child in below[item]]
            measured[item] = 1 + sum(count for count, _ in sizes), 1 + max((depth for _, depth in sizes), default=0)
        if item not in measured or level + measured[item][1] - 1 > limits.NODE_LEVELS:
            raise Fault(f"its nodes are nested more than {limits.NODE_LEVELS} levels deep.")
        return measured[item]

    total = sum(measure(root, 1)[0] for root in roots)
    if total > (limit := min(limits.FREE_MODEL_NODES + limits.MODEL_NODES_PER_WRITTEN * len(measured), limits.NODES)):
        raise FatalFault(f"its {len(measured):,} nodes expand to more than the limit of {limit:,} nodes.")
    order: list[tuple[Item, int]] = []
    waiting = [(root, -1) for root in reversed(roots)]
    while waiting:
        order.append(waiting.pop())
        waiting.extend((child, len(order) - 1) for child in reversed(below[order[-1][0]]))
    return order


def node_from_matrix(matrix: Array, name: str, parent: int, parts: tuple[Part, ...] = ()) -> ModelNode:
    """A node with exactly this matrix: any shear stays in its rotation."""
    linear = matrix[:3, :3]
    scale = np.linalg.norm(linear, axis=0)
    if np.linalg.det(linear) < 0:
        scale[0] *= -1
    rotation = np.where(scale == 0, np.eye(3), linear / np.where(scale == 0, 1, scale))
    return ModelNode(name, parent, matrix[:3, 3].copy(), rotation, scale, parts)


def world_matrices(nodes: Sequence[ModelNode]) -> list[Array]:
    matrices: list[Array] = []
    for node in nodes:
        local = affine(node.rotation * node.scale, node.translation)
        matrices.append(local if node.parent < 0 else matrices[node.parent] @ local)
    return matrices


def rest_pose(model: Model) -> Iterator[tuple[Part, Array]]:
    """Each visible part, deformed as it is at rest, with the world matrices that it is drawn under."""
    worlds = np.array(world_matrices(model.nodes))
    shown: list[bool] = []
    for node, world in zip(model.nodes, worlds, strict=True):
        shown.append(node.visible and (node.parent < 0 or shown[node.parent]))
        skin = node.skin
        joints = None if skin is None else np.linalg.pinv(world) @ worlds[skin.joints] @ skin.inverse_binds
        for part in node.parts if shown[-1] else ():
            if part.deformation is not None:
                part = Part(replace(part.mesh, **deform(part, node.morph_weights, joints)), part.material)
            yield part, world[None] if node.instances is None else world @ node.instances


def flatten(model: Model, reserve: Callable[[int], None] = lambda elements: None) -> tuple[Part, ...]:
    """The parts at rest, with their transforms baked into the vertices. `reserve` is told the size beforehand."""
    placed = list(rest_pose(model))
    if sum(len(matrices) for _, matrices in placed) > limits.FREE_MODEL_NODES:
        raise FatalFault(f"a mesh file expands to more than the limit of {limits.FREE_MODEL_NODES:,} parts.")
    reserve(sum(len(part.mesh.indices) * len(matrices) for part, matrices in placed))
    return tuple(
        Part(transformed(part.mesh, matrix), part.material) for part, matrices in placed for matrix in matrices
    )


def bounding_box(placed: Iterable[tuple[Part, Array]]) -> Array:
    """The lowest and the highest corner of parts, each under its matrices. Zeros if there are none."""
    corners = []
    for part, matrices in placed:
        for matrix in matrices if len(part.mesh.indices) else ():
            along_axes = np.count_nonzero(matrix[:3, :3], axis=1).max() <= 1
            points = part.mesh.box if along_axes else part.mesh.used_positions + part.mesh.origin
            columns = transform_points(matrix, points).T
            corners += [[column.min() for column in columns], [column.max() for column in columns]]
    return np.array([np.min(corners, 0), np.max(corners, 0)]) if corners else np.zeros((2, 3))


def transformed(mesh: Mesh, matrix: Array) -> Mesh:
    if np.array_equal(matrix, np.eye(4)):
        return mesh
    linear = matrix[:3, :3]
    handedness = -1 if np.linalg.det(linear) < 0 else 1
    tangents = mesh.tangents
    if tangents is not None:
        tangents = np.column_stack([unit(tangents[:, :3] @ linear.T), tangents[:, 3] * handedness])
    moved = Mesh.of(
        transform_points(matrix, mesh.vertices),
        mesh.indices[:, ::handedness],
        normals=None if mesh.normals is None else unit(mesh.normals @ cofactors(linear).T * handedness),
        tangents=tangents,
    )
    return replace(moved, colors=mesh.colors, uvs=mesh.uvs, second_uvs=mesh.second_uvs)
