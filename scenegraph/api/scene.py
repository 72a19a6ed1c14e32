"""`Scene`."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack, overload

import numpy as np

from scenegraph.api.arguments import checked_path, checked_time, files_under
from scenegraph.api.keywords import NodeKeys, Repeat
from scenegraph.api.nodes import Node, Renderable, Selection, add_node, node_at
from scenegraph.api.state import SceneState
from scenegraph.arrays import Array
from scenegraph.document.python_input import from_python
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
    """A hierarchy of nodes, with its parameters and render settings.

    Make a scene from a dict with this class, from a file with `load`, or from YAML text with `loads`. A scene may be
    shared between threads, and can be pickled. Only drawing it needs a graphics driver.

    Args:
        document: A dict with the keys of a scene file. Without it, the scene is empty.
        base_dir: The folder that paths in the scene start from.
        params: Values for the scene's parameters, in place of their defaults.
        seed: The seed of the random functions, in place of the scene's own.
        root: A folder outside which no file is read. Give one for a scene that you do not trust.

    Raises:
        SceneError: The document has faults, or a file that it names cannot be read.

    Examples:
        >>> scene = sg.Scene({"nodes": [{"name": "ring", "mesh": "torus", "material": "gold"}]})
        >>> scene["ring"]
        <Node /ring>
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
        """Finds one node.

        Args:
            reference: A node's path, or a trailing part of the path, such as `"claw"` or `"finger[1]/tip"`.

        Returns:
            The node that matches.

        Raises:
            KeyError: No node matches, or several do. The message suggests references that would work.

        Examples:
            >>> sg.loads("nodes: [{name: arm, children: [{name: claw}]}]")["claw"]
            <Node /arm/claw>
        """
        with self._state.lock:
            rows = find_all(self._state.tree, str(reference))
            if len(rows) != 1:
                raise KeyError(explain(self._state.tree, str(reference), rows))
            return node_at(self._state, rows[0])

    def __contains__(self, reference: object) -> bool:
        """Tells whether a reference matches at least one node.

        Examples:
            >>> "box" in sg.loads("nodes: [{mesh: box}]")
            True
        """
        with self._state.lock:
            return len(find_all(self._state.tree, str(reference))) > 0

    __iter__ = None  # without this, Python would try scene[0], scene[1], ...

    def paths(self) -> list[str]:
        """Lists the nodes.

        Returns:
            The path of every node, in file order.

        Examples:
            >>> sg.loads("nodes: [{name: arm, children: [{name: finger, repeat: 2}]}]").paths()
            ['/arm', '/arm/finger[0]', '/arm/finger[1]']
        """
        with self._state.lock:
            return self._state.tree.all_paths()

    def select(self, reference: str) -> Selection:
        """Finds any number of nodes.

        Args:
            reference: A path, or a trailing part of a path. A name with no index matches every copy of that node.

        Returns:
            The nodes that match, in file order. The selection may be empty.

        Examples:
            >>> sg.loads("nodes: [{name: post, repeat: 5}]").select("post")
            <Selection of 5 nodes>
        """
        with self._state.lock:
            return Selection(self._state, find_all(self._state.tree, str(reference)))

    @overload
    def add(self, *, repeat: None = None, **keys: Unpack[NodeKeys]) -> Node: ...
    @overload
    def add(self, *, repeat: Repeat, **keys: Unpack[NodeKeys]) -> Selection: ...
    def add(self, **keys: Any) -> Node | Selection:
        """Adds a top-level node.

        Args:
            **keys: The keys of a node, as in a scene file. Write `with` as `with_`.

        Returns:
            The new `Node`. If `repeat` is given, the `Selection` of the copies.

        Raises:
            SceneError: A key or a value is refused. The scene stays as it was.

        Examples:
            >>> scene = sg.Scene()
            >>> scene.add(name="ball", mesh="sphere", material="teal")
            <Node /ball>
            >>> scene.add(mesh="box", repeat=3, translate=("i", 1, 0))
            <Selection of 3 nodes>
        """
        with self._state.lock:
            return add_node(self._state, 0, keys)

    def set_params(self, /, **values: Any) -> None:
        """Gives parameters new values, and expands the scene again. Your edits to nodes survive.

        Args:
            **values: The new value of each parameter, by its name.

        Raises:
            SceneError: A name is unknown, or a value is refused. The scene stays as it was.

        Examples:
            >>> scene = sg.loads("{params: {count: 2}, nodes: [{mesh: box, repeat: count}]}")
            >>> scene.set_params(count=5)
            >>> len(scene.select("box"))
            5
        """
        self._state.set_params(values)

    @property
    def params(self) -> dict[str, Any]:
        """The present value of each parameter, by name. This is a copy: change values with `set_params`."""
        return _Params(plain(self._state.graph.params))

    @property
    def duration(self) -> float:
        """The length in seconds: the `duration` setting, or else the end of the last key or clip. A still has 0."""
        with self._state.lock:
            return self._state.graph.duration

    def bounds(self, time: float = 0) -> Array:
        """Measures the smallest box, along the world's axes, that holds all that is visible.

        Args:
            time: The moment, in seconds.

        Returns:
            The lowest and the highest corner, as a (2, 3) array. It is all zeros if nothing is visible.

        Raises:
            SceneError: An expression has no finite value at that time.

        Examples:
            >>> sg.loads("nodes: [{mesh: box, translate: [t, 0, 0]}]").bounds(time=2).tolist()
            [[1.5, -0.5, -0.5], [2.5, 0.5, 0.5]]
        """
        with self._state.lock:
            return self._state.evaluator.bounds(checked_time(time))

    def camera(self, ref: str | Node | None = None, time: float = 0, size: tuple[int, int] | None = None) -> Camera:
        """Gives a camera's matrices, without drawing.

        Args:
            ref: A camera node, or a reference to that node. The default is the camera that `render` would use.
            time: The moment, in seconds.
            size: The picture's width and height, in place of the scene's own.

        Returns:
            The camera as it stands at that time.

        Raises:
            SceneError: `ref` does not name exactly one camera.

        Examples:
            >>> scene = sg.loads("nodes: [{mesh: box}, {name: eye, camera: {}, translate: [0, 0, 5]}]")
            >>> scene.camera(size=(640, 480))
            <Camera /eye at [0.0, 0.0, 5.0]>
        """
        with self._state.lock:
            return self._state.evaluator.camera(self._state.settings({"camera": ref, "size": size}), checked_time(time))

    def to_trimesh(self, time: float = 0) -> "trimesh.Trimesh":
        """Joins all visible triangles into one mesh, for measuring or for other libraries.

        Args:
            time: The moment, in seconds.

        Returns:
            The posed triangles in world space, with their colours at the vertices. Textures are left out.

        Raises:
            SceneError: An expression has no finite value at that time.

        Examples:
            >>> float(sg.loads("nodes: [{mesh: box, scale: 2}]").to_trimesh().volume)
            8.0
        """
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
        """Writes the scene with your edits, or exports its geometry.

        A YAML file keeps the comments and the layout of the text that the scene came from. An export gives a
        `SceneWarning` that lists what the format could not hold.

        Args:
            path: The file. The endings `.yaml` and `.json` give a scene that renders the same. The endings `.glb`,
                `.stl`, `.obj` and `.ply` export.

        Raises:
            SceneError: The ending is unknown, or the file cannot be written.

        Examples:
            >>> scene = sg.Scene()
            >>> ring = scene.add(name="ring", mesh="torus")
            >>> scene.save("ring.yaml")
            >>> sg.load("ring.yaml").paths()
            ['/ring']
        """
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
