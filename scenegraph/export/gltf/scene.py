"""A scene's hierarchy as a GLB file. Where one glTF node cannot do what one of ours does, it gets helpers."""

from collections import defaultdict
from pathlib import Path

import numpy as np

from scenegraph.arrays import Array
from scenegraph.export.gltf.baking import record
from scenegraph.export.gltf.container import GlbBuilder, Json
from scenegraph.export.gltf.decomposition import Decomposition, factor
from scenegraph.export.gltf.lights_cameras import camera_of, light_of
from scenegraph.export.gltf.meshes import Meshes, Primitive
from scenegraph.export.gltf.nodes import Nodes
from scenegraph.export.job import ExportJob
from scenegraph.geometry.transforms import affine, decompose, matrix_quaternion, turn_up
from scenegraph.posing.cameras import camera_rows
from scenegraph.posing.items import shown_rows

_FAR = 100  # times its travel, past which a moving position is keyed as an offset, since keys are float32


def encode_glb(job: ExportJob) -> dict[Path, bytes]:
    return {job.path: _Writer(job).write()}


class _Writer:
    def __init__(self, job: ExportJob) -> None:
        self._job, self._tree = job, job.tree
        self._box = job.evaluator.bounds(job.start)
        self._recording = record(job)
        self._framed = {row for row, _ in self._recording.frames}
        self._container = GlbBuilder()
        self._nodes, self._meshes = Nodes(self._container, self._recording.times), Meshes(self._container)
        self._frames: dict[int, int] = {}  # by row, the node that has its whole transform
        self._holders: dict[int, int] = {}  # and the one that holds its children, which may blink
        self._bare = np.ones(self._tree.count, bool)  # nothing but its own mesh depends on its scale
        self._bare[np.r_[self._tree["parent"][: self._tree.count], self._tree.rows_with("camera")]] = False
        self._bare[self._tree.rows_with("light")] = False

    def write(self) -> bytes:
        job, tree = self._job, self._tree
        job.note_loss("the environment", job.settings.environment)
        job.note_loss("'color_space: raw'", job.settings.color_space == "raw")
        if tree.up != "y":
            self._holders[0] = self._nodes.add("y_up", None, rotation=matrix_quaternion(turn_up(tree.up, "y"))[None])
        places: dict[int, tuple[Decomposition, int]] = {}
        for poses in self._recording.poses:
            factors = factor(poses.matrices, poses.scales)
            places |= {row: (factors, k) for k, row in enumerate(poses.rows.tolist())}
        sizes = {row: self._place(row, *places[row]) for row in tree.in_file_order(np.array([*places], int)).tolist()}
        for row, primitives in self._recording.primitives.items():
            self._attach_meshes(row, primitives, sizes[row])
        self._add_cameras_and_lights()
        self._container.root["scene"] = self._container.add(
            "scenes", {"nodes": self._nodes.roots} if self._nodes.roots else {}
        )
        return self._container.glb()

    def _place(self, row: int, factors: Decomposition, k: int) -> Array:
        """Gives the scale that the row's shape still needs."""
        tree, nodes = self._tree, self._nodes
        name, parent = tree.paths.name(row), self._holders.get(tree["parent"][row])
        translation, scale = factors.translation[:, k], factors.scale[:, k]
        size = tree["shape_scale"][:, row] if tree.has("shape_scale") and row not in self._framed else np.ones(3)
        if len(translation) > 1 and 0 < _FAR * np.ptp(translation, axis=0).max() < np.abs(translation[0]).max():
            parent = nodes.add(f"{name}.start", parent, translation=translation[:1])
            translation = translation - translation[0]
        if self._bare[row] and k not in factors.inner_rotation:
            scale, size = scale * size, np.ones(3)
        node = nodes.add(name, parent, translation=translation, rotation=factors.rotation[:, k], scale=scale)
        if k in factors.inner_rotation:
            node = nodes.add(f"{name}.shear", node, rotation=factors.inner_rotation[k])
        self._frames[row] = node
        if row in self._recording.visible:
            node = nodes.add(f"{name}.visible", node)
            nodes.set(node, "scale", self._recording.visible[row][:, None] * np.ones(3), "STEP")
        self._holders[row] = node
        return size

    def _attach_meshes(self, row: int, primitives: list[Primitive], size: Array) -> None:
        tree, nodes = self._tree, self._nodes
        alike: dict[tuple[bytes, bool, int], list[Primitive]] = defaultdict(list)
        for primitive in primitives:
            self._job.note_lost_widths(primitive.material)
            if row not in self._framed or self._recording.frames[row, primitive.part].any():
                part = primitive.part if row in self._framed else 0
                alike[primitive.mesh.origin.tobytes(), primitive.skinned, part].append(primitive._replace(part=part))
        for members in alike.values():
            if (mesh := self._meshes.index(tuple(members))) is None:
                continue
            node, first = self._holders[row], members[0]
            if row in self._framed:
                node = self._frame_node(row, first.part)
            if "mesh" in nodes[node] or first.mesh.origin.any() or (size != 1).any():
                name = f"{tree.paths.name(row)}.mesh"
                node = nodes.add(name, node, translation=(size * first.mesh.origin)[None], scale=size[None])
            nodes[node]["mesh"] = mesh
            if first.targets:
                at_rest = tree[tree["shape"][row].morph_column][None, :, row]
                nodes.set(node, "weights", self._recording.weights.get(row, at_rest))
            if first.skinned:
                nodes[node]["skin"] = self._skin(row, first.mesh.origin)

    def _frame_node(self, row: int, part: int) -> int:
        """A node that sizes and places one part of a shape."""
        frames, name = self._recording.frames[row, part], f"{self._tree.paths.name(row)}.shape"
        factors = factor(frames[:, None], np.ones((len(frames), 1, 3)))
        tracks = {path: getattr(factors, path)[:, 0] for path in ("translation", "rotation", "scale")}
        node = self._nodes.add(name, self._holders[row], **tracks)
        return (
            self._nodes.add(f"{name}.shear", node, rotation=factors.inner_rotation[0])
            if factors.inner_rotation
            else node
        )

    def _skin(self, row: int, origin: Array) -> int:
        tree = self._tree
        rig = tree["shape"][row].rig
        joints = tree.rows_of(rig.joint_keys[tree["model_slot"][row]]).tolist()
        self._job.note_loss(
            "a skin that is hidden apart from its joints",
            any(self._sometimes_hidden(j) != self._sometimes_hidden(row) for j in joints),
        )
        binds = rig.skin.inverse_binds @ affine(translation=origin)
        binds[:, 3] = 0, 0, 0, 1
        entry = {
            "joints": [self._frames[joint] for joint in joints],
            "inverseBindMatrices": self._container.accessor(binds.swapaxes(1, 2)),
        }
        return self._container.add("skins", entry)

    def _sometimes_hidden(self, row: int) -> set[int]:
        """The rows at or above this one that are hidden for part of the time."""
        if not row or not self._recording.visible:
            return set()
        return ({row} & self._recording.visible.keys()) | self._sometimes_hidden(int(self._tree["parent"][row]))

    def _add_cameras_and_lights(self) -> None:
        job, tree, container = self._job, self._tree, self._container
        for row in camera_rows(job.evaluator.tree).tolist():
            job.note_loss(
                "a camera below a node that is hidden at times", self._sometimes_hidden(int(tree["parent"][row]))
            )
            camera, pose = camera_of(job, row, self._box)
            self._posed_node(row, "camera", pose)["camera"] = container.add("cameras", camera)
        for row in tree.rows_with("light").tolist():
            job.note_loss("changes to lights over time", self._sometimes_hidden(row))
            if shown_rows(tree)[row] and (found := light_of(job, row, self._box)):
                lights = container.extend(container.root, "KHR_lights_punctual", {"lights": []})["lights"]
                container.extend(
                    self._posed_node(row, "light", found[1]), "KHR_lights_punctual", {"light": len(lights)}
                )
                lights.append(found[0])

    def _posed_node(self, row: int, kind: str, pose: Array) -> Json:
        node = self._frames[row]
        if not np.allclose(pose, np.eye(4), rtol=0, atol=1e-12):
            offset, turn, _ = decompose(pose[None])
            name = f"{self._tree.paths.name(row)}.{kind}"
            node = self._nodes.add(name, node, translation=offset, rotation=matrix_quaternion(turn))
        return self._nodes[node]
