"""Node trees: laying one out within the limits, and collapsing one into bare parts."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from scenegraph import limits
from scenegraph.arrays import Array, unit
from scenegraph.assets.model import Model, ModelNode, Part
from scenegraph.geometry.mesh import Mesh
from scenegraph.geometry.transforms import affine, cofactors, transform_points
from scenegraph.problems import Fault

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

    if sum(measure(root, 1)[0] for root in roots) > limits.NODES:
        raise Fault(f"it expands to more than {limits.NODES:,} nodes.")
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


def flatten(model: Model) -> tuple[Part, ...]:
    """Every part of a model, undeformed, with the transforms of its nodes worked into the vertices."""
    placed = [
        (part, matrix[None] if node.instances is None else matrix @ node.instances)
        for node, matrix in zip(model.nodes, world_matrices(model.nodes), strict=True)
        for part in node.parts
    ]
    if sum(len(part.mesh.indices) * len(matrices) for part, matrices in placed) > limits.TRIANGLES:
        raise Fault(f"a mesh expands to more than {limits.TRIANGLES:,} triangles.")
    return tuple(
        Part(transformed(part.mesh, matrix), part.material) for part, matrices in placed for matrix in matrices
    )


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
