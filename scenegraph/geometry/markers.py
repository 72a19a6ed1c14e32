"""Arrows, triads and frusta. Each copy is one of a few unit meshes under a (3, 4) matrix of its own."""

from dataclasses import replace

import numpy as np

from scenegraph.arrays import Array
from scenegraph.geometry.mesh import Mesh
from scenegraph.geometry.profiles import lathe
from scenegraph.geometry.shapes import turned

AXIS_COLORS = ((0.84, 0.15, 0.16), (0.13, 0.6, 0.2), (0.12, 0.35, 0.85))
_RADIUS = 0.022  # of the length
_HEAD_LENGTH, _HEAD_RADIUS = 8.0, 2.8  # in radii of the shaft
_LONGEST_HEAD = 0.6  # of the length, where the head is left to the default


def _convex(profile: list[list[float]], segments: int) -> Mesh:
    return lathe(np.array(profile, float), segments, 30, False).with_topology(convex=True, marker=True)


def shaft(segments: int) -> Mesh:
    return _convex([[0, 0], [1, 0], [1, 1], [0, 1]], segments)


def head(segments: int) -> Mesh:
    return _convex([[0, 0], [1, 0], [0, 1]], segments)


def arrow(segments: int) -> Mesh:
    """One unit up, in the default proportions."""
    neck = 1 - _HEAD_LENGTH * _RADIUS
    profile = [[0, 0], [_RADIUS, 0], [_RADIUS, neck], [_HEAD_RADIUS * _RADIUS, neck], [0, 1]]
    return lathe(np.array(profile), segments, 30, False).with_topology(marker=True)


def arrow_frames(start: Array, end: Array) -> Array:
    """(arrows, 3, 4) matrices that take `arrow` from start to end."""
    along = np.ascontiguousarray((end - start).T)
    length = np.sqrt(np.einsum("in,in->n", along, along))
    x, y, z = along / np.maximum(length, 1e-300)
    # Duff et al., "Building an Orthonormal Basis, Revisited" (2017).
    sign = np.copysign(1, z)
    a = -1 / (sign + z)
    b = x * y * a
    frames = np.empty((3, 4, len(length)))
    frames[:, 0], frames[:, 2] = (b, sign + y * y * a, -y), (1 + sign * x * x * a, sign * b, -sign * x)
    frames[:, ::2] *= length
    frames[:, 1], frames[:, 3] = along, start.T
    return frames.transpose(2, 0, 1)


def arrow_proportions(frames: Array, radius: Array, head_length: Array) -> Array:
    """The shaft's radius and the head's length, as shares of the length. NaN stands for a default.

    An arrow that is too short for its head shrinks as a whole.
    """
    length = np.maximum(np.sqrt(np.einsum("ni,ni->n", frames[..., 1], frames[..., 1])), 1e-100)
    longest = np.where(np.isnan(head_length), _LONGEST_HEAD, 1)
    radius = np.where(np.isnan(radius), head_length / _HEAD_LENGTH + (head_length == 0) * _RADIUS * length, radius)
    head_length = np.where(np.isnan(head_length), _HEAD_LENGTH * radius, head_length)
    unit_length = np.maximum(length, head_length / longest)
    return np.array(np.broadcast_arrays(radius / unit_length, head_length / unit_length)).T


def _sized(frames: Array, width: Array, start: Array | float, length: Array) -> Array:
    source = frames.transpose(1, 2, 0)
    result = np.empty((3, 4, max(len(frames), len(width))))
    np.multiply(source[:, ::2], width * (length > 0), out=result[:, ::2])
    result[:, 1], result[:, 3] = source[:, 1] * length, source[:, 3] + source[:, 1] * start
    return result.transpose(2, 0, 1)


def shaft_frames(frames: Array, proportions: Array) -> Array:
    return _sized(frames, proportions[:, 0], 0, 1 - proportions[:, 1])


def head_frames(frames: Array, proportions: Array) -> Array:
    return _sized(frames, _HEAD_RADIUS * proportions[:, 0], 1 - proportions[:, 1], proportions[:, 1])


def triad() -> Mesh:
    one = arrow(24)
    return Mesh.joined(
        [
            replace(
                turned(one, np.roll(np.eye(3), k - 1, 0)),
                colors=np.tile(np.array([*color, 1], np.float32), (len(one.positions), 1)),
            )
            for k, color in enumerate(AXIS_COLORS)
        ]
    ).with_topology(marker=True)


def frustum(orthographic: bool) -> Mesh:
    """Looks down −Z at a window from −1 to 1, one unit away. A triangle stands on the window's top."""
    window = np.array([[-1.0, -1, -1], [1, -1, -1], [1, 1, -1], [-1, 1, -1]])
    mark = [[-0.3, 1, -1], [0, 1.4, -1], [0.3, 1, -1]]
    loop = np.array([[0, 1], [1, 2], [2, 3], [3, 0]])
    edges = [*loop, [4, 5], [5, 6], *[[7 + k, k] for k in range(4)], *(loop + 7 if orthographic else ())]
    return Mesh.of(np.vstack([window, mark, window * (orthographic, orthographic, 0)]), edges).with_topology(
        stroked=True
    )
