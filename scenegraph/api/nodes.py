"""Handles on one node and on many. They hold no data of their own, and stay valid through edits."""

from collections.abc import Iterator, Sequence
from typing import Any, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike

from scenegraph.api.arguments import checked_time
from scenegraph.api.keywords import NodeKeys, OverrideKeys, Repeat
from scenegraph.api.per_node import mark_rows
from scenegraph.api.state import SceneState
from scenegraph.arrays import Array, groups
from scenegraph.document.python_input import from_python
from scenegraph.graph.table import as_slice
from scenegraph.posing.matrices import square
from scenegraph.problems import SceneError, warn


class Handle:
    """Refuses `node.scale = 2`, which Python would accept and the picture would not show."""

    _advice = "Write .set({name}=...)."

    def __setattr__(self, name: str, value: object) -> None:
        if not name.startswith("_") and type(self).__module__.startswith("scenegraph."):
            raise AttributeError(f"'{name}' cannot be assigned. {self._advice.format(name=name)}")
        super().__setattr__(name, value)


class Renderable(Handle):
    """A `Scene`, as a renderer knows it."""

    _state: SceneState


def state_of(scene: Renderable) -> SceneState:
    if not isinstance(scene, Renderable):
        raise SceneError(f"render needs a Scene, not {type(scene).__name__}. Make one with load(), loads() or Scene().")
    return scene._state


class Node(Handle):
    """One node of a scene. You get a node from `scene[reference]` or from `add`.

    A node is a handle: it holds no data of its own, and stays valid through edits. Once the node has been removed,
    using the handle raises `SceneError`. Matrices are float64, and act on column vectors.

    Examples:
        >>> claw = sg.Scene().add(name="arm").add(name="claw")
        >>> claw.name, claw.path, claw.parent, claw.children
        ('claw', '/arm/claw', <Node /arm>, [])
    """

    def __init__(self, state: SceneState, row: int, key: int) -> None:
        self._state, self._known_row, self._key = state, row, key

    @property
    def _row(self) -> int:
        keys = self._state.tree["key"]
        if self._known_row >= len(keys) or keys[self._known_row] != self._key:
            (row,) = self._state.tree.rows_of(np.array([self._key], np.uint64))
            if row < 0:
                raise SceneError("this node is no longer in its scene.")
            self._known_row = int(row)
        return self._known_row

    @property
    def name(self) -> str:
        """The last part of the path. The name of a copy ends in its index, as in `finger[1]`."""
        return self._state.tree.paths.name(self._row)

    @property
    def path(self) -> str:
        """The names from the top of the scene down to this node, as in `/arm/claw`."""
        return self._state.tree.paths[self._row]

    @property
    def parent(self) -> "Node | None":
        """The node that holds this one, or None for a top-level node."""
        row = self._state.tree["parent"][self._row]
        return node_at(self._state, row) if row else None

    @property
    def children(self) -> "list[Node]":
        """The nodes directly below this one, in file order."""
        with self._state.lock:
            tree = self._state.tree
            return [node_at(self._state, row) for row in tree.in_file_order(tree.children(np.array([self._row])))]

    def set(self, **keys: Unpack[OverrideKeys]) -> None:
        """Changes some of the node's keys. Each value replaces the whole of the old value.

        `rotate` and `look_at` take each other's place. `matrix` or `transform` takes the place of `translate`, `rotate`
        and `scale`; to go back to those, add `matrix=None`. Setting `use`, `with_`, `children` or `repeat`, or a
        `model` with another file, makes the descendants anew. New `joints` for the same file keep the descendants.

        Args:
            **keys: The keys of a node, as in a scene file. None takes a key away. Write `with` as `with_`.

        Raises:
            SceneError: A key or a value is refused. The scene stays as it was.

        Examples:
            >>> ball = sg.Scene().add(mesh="sphere")
            >>> ball.set(translate=(0, "2 * t", 0), material={"type": "pbr", "color": "gold", "metallic": 1})
            >>> ball.world_matrix(time=3)[:3, 3].tolist()
            [0.0, 6.0, 0.0]
        """
        with self._state.lock:
            self._state.change((np.array([self._row]), from_python(keys)))

    def set_vertices(
        self, vertices: ArrayLike, normals: ArrayLike | None = None, colors: ArrayLike | None = None
    ) -> None:
        """Moves the vertices of a mesh that came from arrays or from a trimesh.

        The mesh keeps its faces, texture coordinates and material. Other nodes that shared the mesh keep the old shape.

        Args:
            vertices: The new positions as (N, 3), in the order in which they were first given.
            normals: The new normals as (N, 3). If they are left out, they are worked out anew, and are smooth where
                they were smooth before.
            colors: (N, 3) or (N, 4), from 0 to 1 or as uint8. If they are left out, the colours stay.

        Raises:
            SceneError: An array has the wrong shape, or a number that is not finite. The scene stays as it was.

        Examples:
            >>> scene = sg.Scene()
            >>> sail = scene.add(mesh={"type": "indexed", "vertices": np.eye(3), "faces": [[0, 1, 2]]})
            >>> sail.set_vertices(2 * np.eye(3))
            >>> scene.bounds()[1].tolist()
            [2.0, 2.0, 2.0]
        """
        with self._state.lock:
            self._state.set_vertices(self._row, vertices, normals, colors)

    @overload
    def add(self, *, repeat: None = None, **keys: Unpack[NodeKeys]) -> "Node": ...
    @overload
    def add(self, *, repeat: Repeat, **keys: Unpack[NodeKeys]) -> "Selection": ...
    def add(self, **keys: Any) -> "Node | Selection":
        """Adds a child, which is placed in this node's frame.

        Args:
            **keys: The keys of a node, as in a scene file. Write `with` as `with_`.

        Returns:
            The new `Node`. If `repeat` is given, the `Selection` of the copies.

        Raises:
            SceneError: A key or a value is refused. The scene stays as it was.

        Examples:
            >>> arm = sg.Scene().add(name="arm")
            >>> arm.add(name="claw", mesh="cone", translate=(1, 0, 0))
            <Node /arm/claw>
        """
        with self._state.lock:
            return add_node(self._state, self._row, keys)

    def remove(self) -> None:
        """Removes the node and its descendants.

        Raises:
            SceneError: The node has been removed already.

        Examples:
            >>> scene = sg.loads("nodes: [{mesh: box}, {mesh: cone}]")
            >>> scene["box"].remove()
            >>> scene.paths()
            ['/cone']
        """
        with self._state.lock:
            self._state.remove(np.array([self._row]))

    def local_matrix(self, time: float = 0) -> Array:
        """Gives the matrix that takes a point from this node's frame to its parent's.

        Args:
            time: The moment, in seconds.

        Returns:
            A 4×4 array.

        Raises:
            SceneError: The node has been removed, or an expression has no finite value at that time.

        Examples:
            >>> claw = sg.Scene().add(translate=(1, 0, 0)).add(translate=(0, 2, 0))
            >>> claw.local_matrix()[:3, 3].tolist()
            [0.0, 2.0, 0.0]
        """
        with self._state.lock:
            return self._state.evaluator.matrices.local(self._row, checked_time(time))

    def world_matrix(self, time: float = 0) -> Array:
        """Gives the matrix that takes a point from this node's frame to the world's.

        Args:
            time: The moment, in seconds.

        Returns:
            A 4×4 array. Its last column is the node's position in the world.

        Raises:
            SceneError: The node has been removed, or an expression has no finite value at that time.

        Examples:
            >>> claw = sg.Scene().add(translate=(1, 0, 0)).add(translate=(0, 2, 0))
            >>> claw.world_matrix()[:3, 3].tolist()
            [1.0, 2.0, 0.0]
        """
        with self._state.lock:
            return square(self._state.evaluator.matrices.pose(checked_time(time))[..., self._row])

    def modelview_matrix(self, time: float = 0, camera: Any = None) -> Array:
        """Gives the matrix that takes a point from this node's frame to a camera's eye space.

        Args:
            time: The moment, in seconds.
            camera: A `Camera`, a camera node, or a reference to that node. The default is the scene's camera.

        Returns:
            A 4×4 array: the camera's view matrix times this node's world matrix.

        Raises:
            SceneError: `camera` does not name exactly one camera, or the node has been removed.

        Examples:
            >>> scene = sg.loads("nodes: [{mesh: box, scale: [2, 1, 1]}, {camera: {}, translate: [0, 0, 5]}]")
            >>> scene["box"].modelview_matrix()[:3, 3].tolist()
            [0.0, 0.0, -5.0]
        """
        with self._state.lock:
            if not hasattr(camera, "view_matrix"):
                camera = self._state.evaluator.camera(self._state.settings({"camera": camera}), checked_time(time))
            return camera.view_matrix @ self.world_matrix(time)

    def normal_matrix(self, time: float = 0, camera: Any = None) -> Array:
        """Gives the matrix that takes a normal from this node's frame to a camera's eye space.

        Args:
            time: The moment, in seconds.
            camera: A `Camera`, a camera node, or a reference to that node. The default is the scene's camera.

        Returns:
            The inverse transpose of the modelview matrix's upper 3×3. Where a scale is zero, the pseudo-inverse
            stands in for the inverse.

        Raises:
            SceneError: `camera` does not name exactly one camera, or the node has been removed.

        Examples:
            >>> scene = sg.loads("nodes: [{mesh: box, scale: [2, 1, 1]}, {camera: {}, translate: [0, 0, 5]}]")
            >>> scene["box"].normal_matrix().diagonal().tolist()
            [0.5, 1.0, 1.0]
        """
        return np.linalg.pinv(self.modelview_matrix(time, camera)[:3, :3]).T

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Node) and other._state is self._state and other._key == self._key

    def __hash__(self) -> int:
        return hash(self._key)

    def __repr__(self) -> str:
        try:
            return f"<Node {self.path}>"
        except SceneError:
            return "<Node, removed>"


def node_at(state: SceneState, row: int) -> Node:
    return Node(state, int(row), int(state.tree["key"][row]))


def add_node(state: SceneState, parent: int, keys: dict[str, Any]) -> "Node | Selection":
    rows = state.add(parent, from_python({key: value for key, value in keys.items() if value is not None}))
    return node_at(state, rows[0]) if keys.get("repeat") is None else Selection(state, rows)


class Selection(Handle, Sequence[Node]):
    """A sequence of nodes in file order, which can be changed all at once.

    You get a selection from `Scene.select`, or from `add` with `repeat`. An index gives a `Node`, and a slice gives
    a smaller selection.

    Examples:
        >>> posts = sg.Scene().add(name="post", mesh="cylinder", repeat=5)
        >>> len(posts), posts[0], posts[::2]
        (5, <Node /post[0]>, <Selection of 3 nodes>)
    """

    def __init__(self, state: SceneState, rows: Array) -> None:
        self._state, self._known_rows = state, rows
        self._keys = state.tree["key"][rows]

    @property
    def _rows(self) -> Array:
        keys, rows = self._state.tree["key"], self._known_rows
        if rows.max(initial=0) >= len(keys) or not np.array_equal(keys[as_slice(rows)], self._keys):
            rows = self._state.tree.rows_of(self._keys)
            if (rows < 0).any():
                raise SceneError("some of the selected nodes are no longer in their scene. Select them again.")
            self._known_rows = rows
        return rows

    def __len__(self) -> int:
        return len(self._keys)

    @overload
    def __getitem__(self, index: int) -> Node: ...
    @overload
    def __getitem__(self, index: slice) -> "Selection": ...
    def __getitem__(self, index: int | slice) -> "Node | Selection":
        if isinstance(index, slice):
            return Selection(self._state, self._rows[index])
        return Node(self._state, int(self._known_rows[index]), int(self._keys[index]))

    def __iter__(self) -> Iterator[Node]:
        return (Node(self._state, *place) for place in zip(self._known_rows.tolist(), self._keys.tolist(), strict=True))

    def set(self, **keys: Unpack[OverrideKeys]) -> None:
        """Changes keys of all the nodes, as `Node.set` does. This is the fast way to move many nodes.

        For `scale`, a flat array as long as the selection gives one number to each node. Shape the array as (N, 3) to
        leave no doubt. An empty selection gives a `SceneWarning`.

        Args:
            **keys: The keys of a node. Each is one value for all the nodes, or a numpy array with a row for each node.

        Raises:
            SceneError: A value is refused, or an array has the wrong number of rows. The scene stays as it was.

        Examples:
            >>> dots = sg.Scene().add(mesh="sphere", repeat=100)
            >>> dots.set(translate=np.arange(300).reshape(100, 3), material="teal")
            >>> dots[1].world_matrix()[:3, 3].tolist()
            [3.0, 4.0, 5.0]
        """
        texts = {key: value for key, value in keys.items() if isinstance(value, np.ndarray) and value.dtype.kind == "U"}
        others = from_python({key: value for key, value in keys.items() if key not in texts})
        with self._state.lock:
            if not len(self):
                warn(None, "the selection is empty, so 'set' changes nothing.")
                return
            rows = self._rows
            changes = [(rows, mark_rows(others, "", len(rows)))] if others else []
            for key, values in texts.items():
                if values.shape != rows.shape:
                    raise SceneError(f"'{key}' has the shape {values.shape}, but {len(rows)} nodes are selected.")
                changes += [(rows[index], from_python({key: values[index[0]]})) for index in groups(values)]
            self._state.change(*changes)

    def remove(self) -> None:
        """Removes all the nodes and their descendants.

        Raises:
            SceneError: Some of the nodes have been removed already.

        Examples:
            >>> scene = sg.loads("nodes: [{name: post, repeat: 4}]")
            >>> scene.select("post")[1:].remove()
            >>> scene.paths()
            ['/post[0]']
        """
        with self._state.lock:
            if len(self):
                self._state.remove(self._rows)

    def __repr__(self) -> str:
        return f"<Selection of {len(self)} nodes>"
