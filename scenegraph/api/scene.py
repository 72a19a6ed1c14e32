"""`Scene`, and the two ways to read one."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack, overload

import numpy as np

from scenegraph.api.arguments import checked_packages, checked_path, checked_time, files_under, wrong_argument
from scenegraph.api.keywords import NodeKeys, Repeat
from scenegraph.api.nodes import Node, Renderable, Selection, add_node, node_at
from scenegraph.api.open_options import OpenOptions
from scenegraph.api.opening import open_file
from scenegraph.api.state import SceneState
from scenegraph.arrays import Array
from scenegraph.document.python_input import from_python
from scenegraph.document.reader import read_bytes, read_text
from scenegraph.document.written import plain
from scenegraph.expansion.library import Library
from scenegraph.geometry.projection import Camera
from scenegraph.graph.references import explain, find_all
from scenegraph.posing.bounds import posed_triangles
from scenegraph.posing.surfaces import tints_of
from scenegraph.problems import Report, SceneError

if TYPE_CHECKING:
    import trimesh

PathLike = str | os.PathLike[str]


class _Params(dict[str, Any]):
    """A copy, so a value that was assigned to it would never reach the scene."""

    def __setitem__(self, name: str, value: object) -> None:
        raise TypeError(f"a parameter cannot be assigned. Write scene.set_params({name}=...).")

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)


class Scene(Renderable):
    """A hierarchy of nodes, made from a dict with the keys of a scene file.

    Paths in it are relative to `base_dir`. With a `root`, no file outside that folder is read.
    `params` and `seed` beat the scene's own. A scene may be shared between threads.
    """

    _advice = "Use set_params() for a parameter, and give a render setting to render(scene, ...)."

    def __init__(
        self,
        document: Mapping[str, Any] | None = None,
        base_dir: PathLike = ".",
        *,
        params: Mapping[str, Any] | None = None,
        seed: int | None = None,
        root: PathLike | None = None,
    ) -> None:
        if not isinstance(document, Mapping | None):
            raise SceneError("Scene() takes a dict. Use load() for a file, and loads() for YAML text.")
        folder = checked_path(base_dir, "base_dir").absolute()
        self._state = SceneState.from_written(
            from_python(document), folder, Library(files_under(root)), params, seed, Report()
        )

    def __getitem__(self, reference: str) -> Node:
        """The one node that a path, or a trailing part of one, matches."""
        with self._state.lock:
            rows = find_all(self._state.tree, str(reference))
            if len(rows) != 1:
                raise KeyError(explain(self._state.tree, str(reference), rows))
            return node_at(self._state, rows[0])

    def __contains__(self, reference: object) -> bool:
        with self._state.lock:
            return len(find_all(self._state.tree, str(reference))) > 0

    __iter__ = None  # without this, Python would try scene[0], scene[1], ...

    def paths(self) -> list[str]:
        """The path of every node, in file order."""
        with self._state.lock:
            return self._state.tree.all_paths()

    def select(self, reference: str) -> Selection:
        """All the nodes that match, which may be none. A name without an index matches every copy."""
        with self._state.lock:
            return Selection(self._state, find_all(self._state.tree, str(reference)))

    @overload
    def add(self, *, repeat: None = None, **keys: Unpack[NodeKeys]) -> Node: ...
    @overload
    def add(self, *, repeat: Repeat, **keys: Unpack[NodeKeys]) -> Selection: ...
    def add(self, **keys: Any) -> Node | Selection:
        """Adds a top-level node, and gives its `Node`; or with `repeat`, the `Selection` of its copies."""
        with self._state.lock:
            return add_node(self._state, 0, keys)

    def set_params(self, /, **values: Any) -> None:
        """Gives parameters new values. Edits to nodes survive."""
        self._state.set_params(values)

    @property
    def params(self) -> dict[str, Any]:
        """The present value of each parameter. Change them with `set_params`."""
        return _Params(plain(self._state.graph.params))

    @property
    def duration(self) -> float:
        """Seconds; 0 for a still."""
        with self._state.lock:
            return self._state.graph.duration

    def bounds(self, time: float = 0) -> Array:
        """The tight box of what is visible, in world space, as (2, 3). All zeros if nothing is."""
        with self._state.lock:
            return self._state.evaluator.bounds(checked_time(time))

    def camera(self, ref: str | Node | None = None, time: float = 0, size: tuple[int, int] | None = None) -> Camera:
        """The camera that a picture of this size would be taken with, or the one that `ref` names."""
        with self._state.lock:
            return self._state.evaluator.camera(self._state.settings({"camera": ref, "size": size}), checked_time(time))

    def to_trimesh(self, time: float = 0) -> "trimesh.Trimesh":
        """All visible triangles, posed, in world space, with their colours at the vertices."""
        import trimesh

        vertices, faces, colors, count = [np.zeros((0, 3))], [np.zeros((0, 3), np.int64)], [np.zeros((0, 4))], 0
        with self._state.lock:
            posed = self._state.evaluator.posed(checked_time(time))
            tints = tints_of(self._state.tree, posed[1]).color
            for members, mesh, points, triangles in posed_triangles(*posed):
                starts = count + len(mesh.positions) * np.arange(len(members))
                vertices.append(points.reshape(-1, 3))
                faces.append((triangles + starts[:, None, None]).reshape(-1, 3))
                own = np.ones((len(mesh.positions), 4)) if mesh.colors is None else mesh.colors
                colors.append((tints[members, None] * own).reshape(-1, 4))
                count += len(vertices[-1])
        paint = np.rint(np.concatenate(colors).clip(0, 1) * 255).astype(np.uint8)
        return trimesh.Trimesh(np.concatenate(vertices), np.concatenate(faces), vertex_colors=paint, process=False)

    def save(self, path: PathLike) -> None:
        """Writes YAML or JSON that renders the same, edits included; or exports to GLB, STL, OBJ or PLY."""
        from scenegraph.api.saving import save

        with self._state.lock:
            save(self._state, checked_path(path, "path"))

    def _repr_png_(self) -> bytes | None:
        from scenegraph.api.renderer import render

        return render(self)._repr_png_()

    def __reduce__(self) -> tuple[Any, ...]:
        from scenegraph.api.saving import edited_document

        with self._state.lock:
            state = self._state
            return _unpickle, (edited_document(state), state.document.folder, state.library.files.root)

    def __repr__(self) -> str:
        return f"<Scene of {len(self._state.tree)} nodes>"


def scene_of(state: SceneState) -> Scene:
    scene = Scene.__new__(Scene)
    scene._state = state
    return scene


def _unpickle(written: Any, folder: Path, root: Path | None) -> Scene:
    return scene_of(SceneState.from_written(written, folder, Library(files_under(root)), None, None, Report()))


def load(
    path: PathLike,
    params: Mapping[str, Any] | None = None,
    seed: int | None = None,
    *,
    root: PathLike | None = None,
    up: str | None = None,
    packages: Mapping[str, PathLike] | Sequence[PathLike] | PathLike | None = None,
    model: Mapping[str, Any] | None = None,
) -> Scene:
    """Reads a scene file. With a `root`, no file outside that folder is read.

    A model file becomes a scene of one node, with the given `up`, and a parameter for each joint of a robot. `model`
    holds any other keys for it, as in `load("arm.xacro", model={"args": {"side": "left"}})`.
    `packages` gives the folder of each ROS package by name, or folders to search, for every robot in the scene.
    """
    if not isinstance(model, Mapping | None):
        raise wrong_argument("'model'", "a dict of a model's keys", model)
    options = OpenOptions(up, checked_packages(packages), model or {})
    return scene_of(open_file(checked_path(path, "path"), files_under(root), params, seed, options))


def loads(
    text: str | bytes,
    base_dir: PathLike = ".",
    *,
    params: Mapping[str, Any] | None = None,
    seed: int | None = None,
    root: PathLike | None = None,
) -> Scene:
    """Reads a scene from YAML text. Paths in it are relative to `base_dir`."""
    if not isinstance(text, str | bytes):
        raise SceneError("loads() takes YAML text. Use load() for a file, and Scene() for a dict.")
    report = Report()
    written = read_bytes(text, "<text>", report) if isinstance(text, bytes) else read_text(text, "<text>", report)
    folder = checked_path(base_dir, "base_dir").absolute()
    return scene_of(SceneState.from_written(written, folder, Library(files_under(root)), params, seed, report))
