"""Splits matrices that change with time into glTF's translation, rotation and scale, with no jumps between keys."""

from dataclasses import dataclass
from itertools import pairwise, permutations, product

import numpy as np

from scenegraph.arrays import Array
from scenegraph.expressions.keyframes import same_hemisphere
from scenegraph.geometry.transforms import matrix_quaternion, nearest_rotation

_SHEAR = 1e-6  # of a matrix's largest entry; less than this is rounding
_RELABELLINGS = np.array(
    [
        turn
        for order, signs in product(permutations(range(3)), product((1, -1), repeat=3))
        if np.linalg.det(turn := np.eye(3)[:, order] * signs) > 0
    ]
)


@dataclass(frozen=True)
class Decomposition:
    """Arrays are (times, nodes, width). A sheared node is these, then a child that turns by `inner_rotation`."""

    translation: Array
    rotation: Array
    scale: Array
    inner_rotation: dict[int, Array]


def factor(matrices: Array, written_scales: Array) -> Decomposition:
    linear = matrices[..., :3]
    scale = np.linalg.norm(linear, axis=-2) * np.where(written_scales < 0, -1, 1)
    scale[..., 0] *= np.where(np.linalg.det(linear) * scale.prod(-1) < 0, -1, 1)
    turns = linear / np.where(scale == 0, 1, scale)[..., None, :]
    uneven = np.abs(turns.swapaxes(-1, -2) @ turns - np.eye(3)).max((-1, -2)) > 1e-12
    turns[uneven] = nearest_rotation(turns[uneven])
    _hold_while_collapsed(turns, ~scale.any(-1))
    error = np.abs(turns * scale[..., None, :] - linear).max((-1, -2))
    sheared = np.flatnonzero((error > _SHEAR * np.abs(linear).max((-1, -2))).any(0))
    turns[:, sheared], scale[:, sheared], inner = _steady_svd(linear[:, sheared])
    inner_rotation = dict(zip(sheared.tolist(), _quaternions(inner).swapaxes(0, 1), strict=True))
    return Decomposition(matrices[..., 3], _quaternions(turns), scale, inner_rotation)


def _hold_while_collapsed(turns: Array, unknown: Array) -> None:
    """A node scaled to nothing has any rotation, so it takes that of a neighbouring key and does not spin."""
    for keys in (range(len(turns)), range(len(turns) - 1, -1, -1)):
        for before, now in pairwise(keys):
            held = unknown[now] & ~unknown[before]
            turns[now, held], unknown[now, held] = turns[before, held], False


def _steady_svd(linear: Array) -> tuple[Array, Array, Array]:
    """Rotation, scale and rotation. Axes are relabelled to follow on from the key before."""
    outer, sizes, inner = np.linalg.svd(linear)
    outer_sign, inner_sign = np.sign(np.linalg.det(outer)), np.sign(np.linalg.det(inner))
    outer[..., 2] *= outer_sign[..., None]
    inner[..., 2, :] *= inner_sign[..., None]
    sizes[..., 2] *= outer_sign * inner_sign
    for k in range(1, len(linear)):
        likeness = np.einsum("pji,njk,nik->np", _RELABELLINGS, inner[k], inner[k - 1])
        best = _RELABELLINGS[likeness.argmax(1)]
        outer[k], inner[k] = outer[k] @ best, best.swapaxes(1, 2) @ inner[k]
        sizes[k] = np.einsum("nj,nji->ni", sizes[k], np.abs(best))
    return outer, sizes, inner


def _quaternions(turns: Array) -> Array:
    """Each on the same side as the one before, for players that do not look for the short way round."""
    return same_hemisphere(matrix_quaternion(turns).swapaxes(0, 1)).swapaxes(0, 1).clip(-1, 1)
