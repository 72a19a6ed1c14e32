"""A place in a scene, which may hold a mesh, a camera and a light."""

from typing import Any

import numpy as np

from scenegraph.arrays import Array
from scenegraph.geometry.transforms import decompose, matrix_quaternion, quaternion_matrix
from scenegraph.pyrender.attributes import Checked, Named, instance_of
from scenegraph.pyrender.camera import Camera
from scenegraph.pyrender.light import Light
from scenegraph.pyrender.mesh import Mesh


def _shaped(name: str, value: Any, *shape: int) -> Array:
    array = np.asarray(value)
    if array.shape != shape:
        raise ValueError(f"Node.{name}: must have the shape {shape}, not {array.shape}.")
    return array


class Node(Named):
    """Its pose within its parent is a `matrix`, or else a `translation`, a `rotation` (xyzw) and a `scale`.

    As in pyrender, the translation stays a view of the caller's array until the matrix is first read. Programs that
    reuse one array for several lights depend on that for their look.
    """

    camera = Checked[Camera | None](instance_of(Camera), optional=True)  # type: ignore[type-abstract]
    mesh = Checked[Mesh | None](instance_of(Mesh), optional=True)
    light = Checked[Light | None](instance_of(Light), optional=True)  # type: ignore[type-abstract]

    def __init__(
        self,
        name: str | None = None,
        camera: Camera | None = None,
        children: "list[Node] | None" = None,
        skin: Any = None,
        matrix: Any = None,
        mesh: Mesh | None = None,
        rotation: Any = None,
        scale: Any = None,
        translation: Any = None,
        weights: Any = None,
        light: Light | None = None,
    ) -> None:
        self.name, self.camera, self.mesh, self.light = name, camera, mesh, light
        self.children, self.skin, self.weights = [] if children is None else children, skin, weights
        self._matrix: Array | None = None
        self._translation: Array = np.zeros(3)
        # Either the 3×3 part of a matrix that was given, or a rotation and a scale, or both once it has been split.
        self._linear: Array | None = None
        self._split: tuple[Array, Array] | None = np.array([0.0, 0, 0, 1]), np.ones(3)
        # pyrender drops the mirror from a `matrix`, so such a mesh is never inside out. We keep it, and turn the faces.
        self._turns_faces = False
        if matrix is not None:
            self.matrix = matrix
            return
        for key, value in (("rotation", rotation), ("scale", scale), ("translation", translation)):
            if value is not None:
                setattr(self, key, value)

    @property
    def matrix(self) -> Array:
        """Parent from node, 4×4. This is a copy: assign it to change the pose."""
        return np.array(self._settled(), float)

    @matrix.setter
    def matrix(self, value: Any) -> None:
        matrix = _shaped("matrix", value, 4, 4)
        if not np.abs(matrix[3] - (0, 0, 0, 1)).max() < 2e-5:
            raise ValueError(f"Node.matrix: the last row must be 0, 0, 0, 1, not {matrix[3].tolist()}.")
        self._hold(matrix)
        self._matrix, self._turns_faces = None, bool(np.linalg.det(matrix[:3, :3].astype(float)) < 0)

    def _hold(self, matrix: Array) -> None:
        """Keeps the array itself as the pose."""
        self._matrix, self._translation, self._linear = matrix, matrix[:3, 3], matrix[:3, :3].astype(float)
        self._split, self._turns_faces = None, False

    def _settled(self) -> Array:
        if self._matrix is None:
            matrix = np.eye(4)
            matrix[:3, :3] = quaternion_matrix(self.rotation) * self.scale if self._linear is None else self._linear
            matrix[:3, 3] = self._translation
            self._matrix = matrix
        return self._matrix

    def _rotation_and_scale(self) -> tuple[Array, Array]:
        if self._split is None:
            assert self._linear is not None
            _, turn, scale = decompose(np.column_stack([self._linear, np.zeros(3)]))
            quaternion = matrix_quaternion(turn)
            self._split = -quaternion if quaternion[3] < 0 else quaternion, scale
        return self._split

    @property
    def translation(self) -> Array:
        return self._translation

    @translation.setter
    def translation(self, value: Any) -> None:
        self._translation, self._matrix = _shaped("translation", value, 3), None

    @property
    def rotation(self) -> Array:
        """A unit quaternion, xyzw."""
        return self._rotation_and_scale()[0]

    @rotation.setter
    def rotation(self, value: Any) -> None:
        quaternion = _shaped("rotation", value, 4)
        if abs(np.linalg.norm(quaternion) - 1) > 1e-3:
            raise ValueError(f"Node.rotation: the quaternion {quaternion.tolist()} must have length 1.")
        self._split, self._linear, self._matrix = (quaternion, self.scale), None, None

    @property
    def scale(self) -> Array:
        return self._rotation_and_scale()[1]

    @scale.setter
    def scale(self, value: Any) -> None:
        self._split, self._linear, self._matrix = (self.rotation, _shaped("scale", value, 3)), None, None
        self._turns_faces = self._turns_faces and bool(self.scale.prod() < 0)
