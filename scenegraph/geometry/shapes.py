"""The built-in shapes, centred on the origin with +Y up and, where they have a radius, of radius 1."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from scenegraph.arrays import Array, unit
from scenegraph.geometry.mesh import Floor, Mesh
from scenegraph.problems import Fault

_QUAD = np.array([[0, 1, 2], [0, 2, 3]])
_QUAD_UVS = np.array([[0, 1], [1, 1], [1, 0], [0, 0]])


def triangle_count(shape: str, n: int) -> int:
    """Of the shape whose last argument is `n`, without building it. A grid's line costs as much as ten triangles."""
    return {
        "box": 12,
        "plane": 2,
        "sphere": 2 * n * (max(n // 2, 2) - 1),
        "cylinder": 4 * n,
        "cone": 2 * n,
        "capsule": 4 * n * max(n // 4, 1),
        "torus": 2 * n * max(n // 2, 3),
        "disk": 2 * n,
        "subdivided_sphere": 4 ** (min(n, 30) + 1),
        "axes": 0,
        "grid": 20 * (n + 1),
    }[shape]


def box() -> Mesh:
    x, y, z = np.eye(3)
    sides = [(z, x, y), (-z, -x, y), (x, -z, y), (-x, z, y), (y, x, -z), (-y, x, z)]  # normal, right, up
    signs = _QUAD_UVS * (2, -2) + (-1, 1)
    vertices = [(normal + a * right + b * up) / 2 for normal, right, up in sides for a, b in signs]
    return Mesh.of(
        vertices,
        np.concatenate([_QUAD + 4 * k for k in range(6)]),
        normals=np.repeat([side[0] for side in sides], 4, 0),
        uvs=np.tile(_QUAD_UVS, (6, 1)),
    ).with_topology(closed=True, convex=True)


def plane() -> Mesh:
    vertices = np.insert(_QUAD_UVS - 0.5, 1, 0, axis=1)
    return Mesh.of(vertices, _QUAD, normals=[[0, 1, 0]] * 4, uvs=_QUAD_UVS)


def circle(segments: int) -> tuple[Array, Array]:
    """Sines and cosines once round. The ends are equal to the bit, so that seams weld."""
    angles = 2 * np.pi * (np.arange(segments + 1) % segments) / segments
    return np.sin(angles).round(15), np.cos(angles).round(15)


def revolved(profile: ArrayLike, normals: ArrayLike, v: ArrayLike | None, segments: int) -> Mesh:
    """Turns a profile of (radius, height), listed from the top with the outside on its left, about Y.

    The seam lies toward −Z, so a texture's middle faces the front. With no `v` the texture is laid on from above.
    """
    profile, normals = np.asarray(profile, float), np.asarray(normals, float)
    sines, cosines = circle(segments)

    def turned(rings: Array) -> Array:
        result = np.empty((len(rings), segments + 1, 3), np.float32)
        result[..., 0], result[..., 1], result[..., 2] = -rings[:, :1] * sines, rings[:, 1:], -rings[:, :1] * cosines
        return result.reshape(-1, 3)

    vertices = turned(profile)
    if v is None:
        uvs = vertices[:, ::2] * (0.5, 0.5 * normals[0, 1]) + 0.5
    else:
        uvs = np.stack(
            np.meshgrid(np.linspace(0, 1, segments + 1, dtype=np.float32), np.asarray(v, np.float32)), -1
        ).reshape(-1, 2)
    width = segments + 1
    corner = (np.arange(len(profile) - 1)[:, None] * width + np.arange(segments)).astype(np.uint32)
    triangles = corner[..., None, None] + np.array([[0, width, width + 1], [0, width + 1, 1]], np.uint32)
    has_area = np.column_stack([profile[1:, 0], profile[:-1, 0]]) != 0
    triangles = triangles[np.broadcast_to(has_area[:, None], triangles.shape[:3])]
    return Mesh.of(vertices, triangles, normals=turned(normals), uvs=uvs)


def _solid(*pieces: Mesh) -> Mesh:
    return Mesh.joined(pieces).with_topology(closed=True, convex=True)


def _meridian(steps: int) -> Array:
    """(radius, height) from the top pole to the bottom one."""
    angles = np.linspace(0, np.pi, steps + 1)
    return np.column_stack([np.sin(angles), np.cos(angles)]).round(15)


def _cap(height: float, side: int, segments: int) -> Mesh:
    return revolved([[0, height], [1, height]][::side], [[0, side]] * 2, None, segments)


def sphere(segments: int) -> Mesh:
    profile = _meridian(max(segments // 2, 2))
    return _solid(revolved(profile, profile, np.linspace(0, 1, len(profile)), segments))


def cylinder(segments: int) -> Mesh:
    side = revolved([[1, 0.5], [1, -0.5]], [[1, 0]] * 2, [0, 1], segments)
    return _solid(side, _cap(0.5, 1, segments), _cap(-0.5, -1, segments))


def cone(segments: int) -> Mesh:
    # A zero normal at the tip leaves each line up the side with the normal of its foot, once normalised.
    side = revolved([[0, 0.5], [1, -0.5]], [[0, 0], [1, 1]], [0, 1], segments)
    assert side.uvs is not None
    side.uvs[: segments + 1, 0] += 0.5 / segments
    return _solid(side, _cap(-0.5, -1, segments))


def capsule(height: float, segments: int) -> Mesh:
    steps = max(segments // 4, 1)
    ball = _meridian(2 * steps)
    normals = np.concatenate([ball[: steps + 1], ball[steps + (height == 0) :]])
    profile = normals + np.where(np.arange(len(normals))[:, None] <= steps, 1, -1) * (0, height / 2)
    along = np.r_[0, np.linalg.norm(np.diff(profile, axis=0), axis=1).cumsum()]
    return _solid(revolved(profile, normals, along / along[-1], segments))


def torus(tube: float, segments: int) -> Mesh:
    sines, cosines = circle(max(segments // 2, 3))
    normals = np.column_stack([-cosines, sines])
    ring = revolved(normals * tube + (1, 0), normals, np.linspace(0, 1, len(normals)), segments)
    return ring.with_topology(closed=tube < 1)


def disk(inner_radius: float, segments: int) -> Mesh:
    if inner_radius >= 1:
        raise Fault("'inner_radius' must be less than 'radius'.")
    return revolved(np.array([[inner_radius, 0], [1, 0]]), [[0, 1]] * 2, None, segments)


def subdivided_sphere(subdivisions: int) -> Mesh:
    angles = np.radians([0, 120, 240])
    foot = np.column_stack([8**0.5 * np.sin(angles), -np.ones(3), 8**0.5 * np.cos(angles)])
    points = unit(np.vstack([[0, 1, 0], foot]))
    triangles = np.array([[0, 1, 2], [0, 2, 3], [0, 3, 1], [1, 3, 2]])
    for _ in range(subdivisions):
        ends = np.sort(np.stack([triangles, triangles[:, [1, 2, 0]]], -1), -1)
        edges, which = np.unique(ends[..., 0] * len(points) + ends[..., 1], return_inverse=True)
        six = np.hstack([triangles, len(points) + which.reshape(-1, 3)])
        points = np.vstack([points, unit(points[edges // len(points)] + points[edges % len(points)])])
        triangles = six[:, [[0, 3, 5], [1, 4, 3], [2, 5, 4], [3, 4, 5]]].reshape(-1, 3)
    u = np.arctan2(points[:, 0], points[:, 2]) / (2 * np.pi) + 0.5
    uvs = np.column_stack([u, np.arccos(points[:, 1].clip(-1, 1)) / np.pi])
    # Triangles across the seam get vertices of their own, one turn further on.
    wraps = (np.ptp(u[triangles], axis=1) > 0.5)[:, None] & (u[triangles] < 0.5)
    copied = triangles[wraps]
    triangles[wraps] = len(points) + np.arange(len(copied))
    points, uvs = np.vstack([points, points[copied]]), np.vstack([uvs, uvs[copied] + (1, 0)])
    return Mesh.of(points, triangles, normals=points, uvs=uvs).with_topology(closed=True, convex=True)


def axes(up: int) -> Mesh:
    vertices = np.eye(3).repeat(2, 0) * np.tile([[0], [1]], (3, 1))
    return Mesh.of(vertices, np.arange(6).reshape(3, 2), colors=np.eye(3).repeat(2, 0)).with_topology(
        floor=Floor(up, 2)
    )


def grid(divisions: int) -> Mesh:
    steps, ends = np.meshgrid(np.linspace(-0.5, 0.5, divisions + 1), [-0.5, 0.5], indexing="ij")
    one_way = np.stack([steps, 0 * steps, ends], -1).reshape(-1, 3)
    lines = Mesh.of(np.vstack([one_way, one_way[:, ::-1]]), np.arange(2 * len(one_way)).reshape(-1, 2))
    return lines.with_topology(floor=Floor(1, 1))


def turned(mesh: Mesh, rotation: Array) -> Mesh:
    turn = rotation.T.astype(np.float32)
    normals = None if mesh.normals is None else mesh.normals @ turn
    if floor := mesh.topology.floor:
        mesh = mesh.with_topology(floor=floor._replace(axis=int(np.abs(rotation[:, floor.axis]).argmax())))
    return replace(mesh, positions=mesh.positions @ turn, origin=rotation @ mesh.origin, normals=normals)
