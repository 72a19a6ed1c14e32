"""Rotations and affine matrices. Every function takes any leading axes. Angles are degrees; quaternions are xyzw."""

import numpy as np
from numpy.typing import ArrayLike

from scenegraph.arrays import Array, unit

UP_VECTORS = {"x": np.array([1.0, 0, 0]), "y": np.array([0, 1.0, 0]), "z": np.array([0, 0, 1.0])}
_Y_UP_FROM = {
    "x": np.array([[0, -1.0, 0], [1, 0, 0], [0, 0, 1]]),
    "y": np.eye(3),
    "z": np.array([[1.0, 0, 0], [0, 0, 1], [0, -1, 0]]),
}
_NEXT, _LAST = np.array([1, 2, 0]), np.array([2, 0, 1])


def turn_up(source: str, target: str) -> Array:
    """The 3×3 turn that carries the up axis `source` to `target`, keeping the front in front."""
    return _Y_UP_FROM[target].T @ _Y_UP_FROM[source]


def cross(a: Array, b: Array) -> Array:
    """As `np.cross`, whose set-up costs more than the product itself for a few vectors."""
    return a[..., _NEXT] * b[..., _LAST] - a[..., _LAST] * b[..., _NEXT]


def _matrices(*entries: Array) -> Array:
    return np.array(entries).reshape(9, -1).T.reshape(*np.shape(entries[0]), 3, 3)


def euler_matrix(degrees: ArrayLike) -> Array:
    """Rz · Ry · Rx."""
    radians = np.radians(degrees)
    sines, cosines = np.sin(radians), np.cos(radians)
    if radians.size == 3:  # for one rotation, plain floats are several times quicker
        (sx, sy, sz), (cx, cy, cz) = sines.ravel().tolist(), cosines.ravel().tolist()
    else:
        (sx, sy, sz), (cx, cy, cz) = np.moveaxis(sines, -1, 0), np.moveaxis(cosines, -1, 0)
    sxsy, cxsy = sx * sy, cx * sy
    return _matrices(
        cy * cz, sxsy * cz - cx * sz, cxsy * cz + sx * sz,
        cy * sz, sxsy * sz + cx * cz, cxsy * sz - sx * cz,
        -sy, sx * cy, cx * cy,
    ).reshape(*radians.shape, 3)  # fmt: skip


def matrix_euler(rotation: Array) -> Array:
    """The degrees that `euler_matrix` turns into this 3×3 rotation. Where Y is ±90, Z is 0."""
    level = np.hypot(rotation[0, 0], rotation[1, 0])
    y, z = np.arctan2(-rotation[2, 0], level), np.arctan2(rotation[1, 0], rotation[0, 0]) if level > 1e-9 else 0.0
    _, cosine, minus_sine = np.cos(z) * rotation[1] - np.sin(z) * rotation[0]
    return np.degrees([np.arctan2(-minus_sine, cosine), y, z])


def axis_angle_quaternion(axis: ArrayLike, degrees: ArrayLike) -> Array:
    half = np.radians(degrees)[..., None] / 2
    vector = unit(np.asarray(axis, float)) * np.sin(half)
    return np.concatenate([vector, np.broadcast_to(np.cos(half), (*vector.shape[:-1], 1))], -1)


def quaternion_matrix(xyzw: ArrayLike) -> Array:
    q = unit(np.asarray(xyzw, float))
    x, y, z, w = q[..., 0], q[..., 1], q[..., 2], q[..., 3]
    return _matrices(
        1 - 2 * (y * y + z * z), 2 * (x * y - z * w), 2 * (x * z + y * w),
        2 * (x * y + z * w), 1 - 2 * (x * x + z * z), 2 * (y * z - x * w),
        2 * (x * z - y * w), 2 * (y * z + x * w), 1 - 2 * (x * x + y * y),
    )  # fmt: skip


def matrix_quaternion(rotation: Array) -> Array:
    """Shepperd's method: each row of this matrix is a multiple of the quaternion, so take the largest."""
    (a, b, c), (d, e, f), (g, h, i) = np.moveaxis(rotation, (-2, -1), (0, 1))
    rows = [
        [1 + a - e - i, b + d, c + g, h - f],
        [b + d, 1 - a + e - i, f + h, c - g],
        [c + g, f + h, 1 - a - e + i, d - b],
        [h - f, c - g, d - b, 1 + a + e + i],
    ]
    products = np.moveaxis(np.array(rows), (0, 1), (-2, -1))
    best = np.einsum("...ii->...i", products).argmax(-1)
    return unit(np.take_along_axis(products, best[..., None, None], -2)[..., 0, :])


def slerp(start: Array, end: Array, fraction: Array) -> Array:
    """Between quaternions the short way round. `fraction` has a last axis of length 1."""
    start, end = unit(start), unit(end)
    cosine = (start * end).sum(-1, keepdims=True)
    turns = np.arccos(np.minimum(np.abs(cosine), 1)) / np.pi
    # sin(k·a) / a, written with sinc so that equal quaternions need no special case.
    weights = [k * np.sinc(k * turns) for k in (1 - fraction, fraction)]
    return unit(weights[0] * start + weights[1] * np.where(cosine < 0, -end, end))


def affine(linear: ArrayLike = _Y_UP_FROM["y"], translation: ArrayLike = (0, 0, 0)) -> Array:
    linear, translation = np.asarray(linear), np.asarray(translation)
    matrix = np.zeros((*np.broadcast_shapes(linear.shape[:-2], translation.shape[:-1]), 4, 4))
    matrix[..., :3, :3] = linear
    matrix[..., :3, 3] = translation
    matrix[..., 3, 3] = 1
    return matrix


def decompose(matrix: Array) -> tuple[Array, Array, Array]:
    """Translation, 3×3 rotation and scale. They multiply back to `matrix` only if it has no shear."""
    linear = matrix[..., :3, :3]
    scale = np.linalg.norm(linear, axis=-2)
    scale[..., 0] *= np.where(np.linalg.det(linear) < 0, -1, 1)
    return matrix[..., :3, 3], nearest_rotation(linear / np.where(scale == 0, 1, scale)[..., None, :]), scale


def nearest_rotation(linear: Array) -> Array:
    u, _, vt = np.linalg.svd(linear)
    u[..., :, 2] *= np.sign(np.linalg.det(u @ vt))[..., None]
    return u @ vt


def cofactors(linear: Array) -> Array:
    """The inverse transpose times the determinant. It turns normals, and exists for flattened objects too."""
    return cross(linear[..., _NEXT, :], linear[..., _LAST, :])


def transform_points(matrix: Array, points: Array) -> Array:
    """(..., 4, 4) matrices on (..., n, 3) points."""
    return points @ np.swapaxes(matrix[..., :3, :3], -1, -2) + matrix[..., None, :3, 3]


def facing(back: Array, up: Array, fallback_up: Array) -> Array:
    """The rotation whose +Z is `back` and whose +Y leans toward `up`, or `fallback_up` where those are parallel."""
    back = unit(back)
    right = cross(unit(up), back)
    for spare in (fallback_up, UP_VECTORS["y"], UP_VECTORS["z"]):
        parallel = (right * right).sum(-1, keepdims=True) < 1e-18
        if not parallel.any():
            break
        right = np.where(parallel, cross(spare, back), right)
    right = unit(right)
    return np.stack([right, cross(back, right), np.broadcast_to(back, right.shape)], -1)


def rigid_inverse(pose: Array) -> Array:
    turn = pose[:3, :3].T
    return affine(turn, -turn @ pose[:3, 3])
