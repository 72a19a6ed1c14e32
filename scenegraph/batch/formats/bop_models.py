"""BOP's object models. A pose there is rigid, so an instance's scale and the pose of its parts go into its model."""

import hashlib
from collections import Counter
from functools import cached_property
from pathlib import Path
from weakref import WeakKeyDictionary

import numpy as np

from scenegraph.api.state import SceneState
from scenegraph.arrays import Array, groups
from scenegraph.assets.material import Material
from scenegraph.batch.drawing import moment_of
from scenegraph.batch.formats.base import Entries, Finished
from scenegraph.batch.jobs import DrawJob
from scenegraph.export.flattening import Copies, copies_of
from scenegraph.export.ply import ply_bytes, with_normals
from scenegraph.export.surfaces import settled_materials
from scenegraph.files import replacing
from scenegraph.geometry.diameter import diameter
from scenegraph.geometry.mesh import Mesh
from scenegraph.geometry.transforms import affine, rigid_inverse, turn_up
from scenegraph.hints import listing
from scenegraph.posing.label_map import label_map_of
from scenegraph.posing.matrices import square

MILLIMETRES = 1000
_SAME_WITHIN = 1e-5  # scene units
_OFF_ROUND = 0.318  # keeps the edges between steps away from the round numbers that scenes are full of
_digests: WeakKeyDictionary[Mesh, tuple[int, bytes]] = WeakKeyDictionary()


def _mesh_digest(mesh: Mesh) -> bytes:
    version = mesh.versions["positions"]
    if mesh not in _digests or _digests[mesh][0] != version:
        steps = np.floor(mesh.positions / (_SAME_WITHIN * (mesh.radius or 1)) + _OFF_ROUND).astype(np.int64)
        _digests[mesh] = version, hashlib.sha256(steps.tobytes() + mesh.indices.tobytes()).digest()
    return _digests[mesh][1]


class Bodies:
    """The instances of a scene at one time, each by the node that its label is written on."""

    def __init__(self, state: SceneState, time: float, owner_of: Array) -> None:
        self._tree = state.tree
        self._world, self._items, self._meshes = state.evaluator.posed(time)
        owners = owner_of[self._items.node]
        self._parts = {int(owners[members[0]]): members for members in groups(owners)}

    def world_from_body(self, owner: int) -> Array:
        """The node's turn and place, with no scale, shear or mirroring. BOP's models stand with Z up."""
        turn, stretch = np.linalg.qr(self._world[:, :3, owner])
        turn *= np.where(stretch.diagonal() < 0, -1, 1)
        turn[:, 0] *= np.sign(np.linalg.det(turn))
        return affine(turn @ turn_up("z", self._tree.up), self._world[:, 3, owner])

    def digest(self, owner: int) -> str:
        """The same for instances of one shape and size, whatever their colours."""
        parts = self._parts[owner]
        meshes = [self._meshes[k] for k in self._items.mesh[parts]]
        matrices = square(self._items.matrices(self._world, parts, np.array([mesh.origin for mesh in meshes]).T))
        placed = (rigid_inverse(self.world_from_body(owner)) @ matrices)[:, :3]
        placed[..., :3] *= np.array([mesh.radius for mesh in meshes])[:, None, None]
        steps = np.floor(placed / _SAME_WITHIN + _OFF_ROUND) + 0.0
        pieces = sorted(_mesh_digest(mesh) + each.tobytes() for mesh, each in zip(meshes, steps, strict=True))
        return hashlib.sha256(b"".join(pieces)).hexdigest()[:24]

    @cached_property
    def _materials(self) -> tuple[list[Material], Array]:
        return settled_materials(self._tree, self._items)

    def surfaces(self, owner: int) -> list[Copies]:
        """In the body's frame, in millimetres. Lines and points count only if there is nothing else."""
        frame = affine(MILLIMETRES * np.eye(3)) @ rigid_inverse(self.world_from_body(owner))
        everything = copies_of((self._world, self._items, self._meshes), self._materials, self._parts[owner], frame)
        return [with_normals(each) for each in everything if each.mesh.corners == 3] or everything


class Models:
    """Writes each model when its shape is first met.

    A label's first shape has the label's number. Any other shapes follow the highest label, in the order they are met.
    """

    def __init__(self, folder: Path, batch: Finished) -> None:
        self.labels: dict[int, str] = {}
        self.info: dict[int, dict[str, float]] = {}
        self._folder, self._batch = folder, batch
        self._known: dict[tuple[str, str], tuple[int, Array]] = {}
        self._last_number = max(batch.labels.values(), default=0)
        self._posed: tuple[DrawJob, Bodies] | None = None

    def find(self, job: DrawJob, instance: Entries) -> tuple[int, Array]:
        """The number of an instance's model, and where that model's origin is in the body's frame."""
        label, shape = instance["label"], instance["shape"]
        if (label, shape) not in self._known:
            if (number := self._batch.labels[label]) in self.labels:
                number = self._last_number = self._last_number + 1
            self.labels[number] = label
            self._known[label, shape] = number, self._write(number, self._bodies(job).surfaces(instance["id"]))
        return self._known[label, shape]

    def _bodies(self, job: DrawJob) -> Bodies:
        if self._posed is None or self._posed[0] is not job:
            state = self._batch.expand(job)
            time, settings, _ = moment_of(state, job.options, job.camera, job.index)
            self._posed = job, Bodies(state, time, label_map_of(state.tree, state.settings(settings)).label_owner)
        return self._posed[1]

    def _write(self, number: int, surfaces: list[Copies]) -> Array:
        points = np.concatenate(
            [each.vertices[:, each.mesh.topology.used.nonzero()[0]].reshape(-1, 3) for each in surfaces]
        )
        low, high = points.min(0), points.max(0)
        centre, size = (low + high) / 2, (high - low).tolist()
        self.info[number] = {
            "diameter": diameter(points),
            **{f"min_{axis}": -length / 2 for axis, length in zip("xyz", size, strict=True)},
            **{f"size_{axis}": length for axis, length in zip("xyz", size, strict=True)},
        }
        for each in surfaces:
            each.vertices[:] -= centre
        with replacing(self._folder / f"obj_{number:06d}.ply") as scratch:
            scratch.write_bytes(ply_bytes(surfaces))
        return centre

    def finish(self) -> None:
        if varied := [label for label, count in Counter(self.labels.values()).items() if count > 1]:
            self._batch.warn(
                f"BOP's objects are rigid, so each shape and size of {listing(varied)} got a model of its own: "
                f"there are {len(self.labels):,} in all. labels.json gives the label of each."
            )
