"""Handles on one node and on many. They hold no data of their own, and stay valid through edits."""

from collections.abc import Iterator, Sequence
from typing import Any, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike

from scenegraph.api.arguments import checked_time
from scenegraph.api.keywords import NodeKeys, OverrideKeys, Repeat
from scenegraph.api.state import SceneState
from scenegraph.arrays import Array, groups
from scenegraph.assets.material import TEXTURE_SLOTS
from scenegraph.document.python_input import from_python
from scenegraph.document.written import Entries
from scenegraph.expressions.compiler import PerNode
from scenegraph.graph.table import as_slice
from scenegraph.posing.matrices import square
from scenegraph.problems import SceneError, warn

# Keys for which an array of three or four numbers is one value, even in a selection of three or four nodes.
_VECTOR_KEYS = frozenset(
    {
        "translate",
        "rotate",
        "look_at",
        "up",
        "direction",
        "axis",
        "xyzw",
        "wxyz",
        "material",
        "color",
        "specular",
        "emissive",
    }
)
_NEVER_PER_NODE = frozenset(
    {"vertices", "faces", "lines", "normals", "colors", "uvs", "source_vertices", "file", "over", *TEXTURE_SLOTS}
)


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
    """One node of a scene. Matrices are float64 and act on column vectors."""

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
        """The last part of the path, with its index if the node is a copy."""
        return self._state.tree.paths.name(self._row)

    @property
    def path(self) -> str:
        return self._state.tree.paths[self._row]

    @property
    def parent(self) -> "Node | None":
        """None for a top-level node."""
        row = self._state.tree["parent"][self._row]
        return node_at(self._state, row) if row else None

    @property
    def children(self) -> "list[Node]":
        with self._state.lock:
            tree = self._state.tree
            return [node_at(self._state, row) for row in tree.in_file_order(tree.children(np.array([self._row])))]

    def set(self, **keys: Unpack[OverrideKeys]) -> None:
        """Replaces the whole value of each key; None takes a key away. A refused change leaves the scene as it was."""
        with self._state.lock:
            self._state.change((np.array([self._row]), from_python(keys)))

    def set_vertices(
        self, vertices: ArrayLike, normals: ArrayLike | None = None, colors: ArrayLike | None = None
    ) -> None:
        """Moves the vertices of a mesh that came from arrays or a trimesh. Its faces, UVs and material stay.

        `vertices` and `normals` are (N, 3), in the order first given. Normals that are left out are worked out anew,
        smooth where they were smooth. `colors` are (N, 3) or (N, 4), from 0 to 1 or as uint8; left out, they stay.
        Other nodes that shared the mesh keep the old one.

        Raises `SceneError`, and changes nothing, for a wrong shape or a number that is not finite.

            cloth.set_vertices(rest + [0, 0.1, 0] * np.sin(rest[:, :1] + time))
        """
        with self._state.lock:
            self._state.set_vertices(self._row, vertices, normals, colors)

    @overload
    def add(self, *, repeat: None = None, **keys: Unpack[NodeKeys]) -> "Node": ...
    @overload
    def add(self, *, repeat: Repeat, **keys: Unpack[NodeKeys]) -> "Selection": ...
    def add(self, **keys: Any) -> "Node | Selection":
        """Adds a child, and gives its `Node`; or with `repeat`, the `Selection` of its copies."""
        with self._state.lock:
            return add_node(self._state, self._row, keys)

    def remove(self) -> None:
        """Removes the node and its descendants."""
        with self._state.lock:
            self._state.remove(np.array([self._row]))

    def local_matrix(self, time: float = 0) -> Array:
        """Parent from model, 4×4."""
        with self._state.lock:
            return self._state.evaluator.matrices.local(self._row, checked_time(time))

    def world_matrix(self, time: float = 0) -> Array:
        """World from model, 4×4."""
        with self._state.lock:
            return square(self._state.evaluator.matrices.pose(checked_time(time))[..., self._row])

    def modelview_matrix(self, time: float = 0, camera: Any = None) -> Array:
        """Eye from model, 4×4. `camera` is a reference, a `Node` or a `Camera`; the default is the scene's."""
        with self._state.lock:
            if not hasattr(camera, "view_matrix"):
                camera = self._state.evaluator.camera(self._state.settings({"camera": camera}), checked_time(time))
            return camera.view_matrix @ self.world_matrix(time)

    def normal_matrix(self, time: float = 0, camera: Any = None) -> Array:
        """The 3×3 inverse transpose of the modelview's linear part; the pseudo-inverse where a scale is zero."""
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
    """The nodes that a reference matched, in file order."""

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
        """As `Node.set`, with one value for all the nodes, or a numpy array with a row for each."""
        texts = {key: value for key, value in keys.items() if isinstance(value, np.ndarray) and value.dtype.kind == "U"}
        others = from_python({key: value for key, value in keys.items() if key not in texts})
        with self._state.lock:
            if not len(self):
                warn(None, "the selection is empty, so 'set' changes nothing.")
                return
            rows = self._rows
            changes = [(rows, _mark_rows(others, "", len(rows)))] if others else []
            for key, values in texts.items():
                if values.shape != rows.shape:
                    raise SceneError(f"'{key}' has the shape {values.shape}, but {len(rows)} nodes are selected.")
                changes += [(rows[index], from_python({key: values[index[0]]})) for index in groups(values)]
            self._state.change(*changes)

    def remove(self) -> None:
        """Removes all the nodes."""
        with self._state.lock:
            if len(self):
                self._state.remove(self._rows)

    def __repr__(self) -> str:
        return f"<Selection of {len(self)} nodes>"


def _mark_rows(written: Any, key: str, count: int) -> Any:
    if key in _NEVER_PER_NODE and not isinstance(written, dict):
        return written
    if isinstance(written, dict):
        return Entries({inner: _mark_rows(value, inner, count) for inner, value in written.items()})
    if isinstance(written, list):
        if key in ("translate", "rotate", "scale", "label") and len(written) == count and _has_rows(written, key):
            raise SceneError(f"'{key}' is a list, which is one value for all. For one each, give a numpy array.")
        return [_mark_rows(item, "", count) if isinstance(item, dict | np.ndarray) else item for item in written]
    if not isinstance(written, np.ndarray):
        return written
    one_value = (written.ndim == 2 and key in ("matrix", "extrinsics", "K")) or (
        key in _VECTOR_KEYS and written.shape in ((3,), (4,))
    )
    if not one_value and len(written) == count:
        return PerNode(written)
    if not one_value and key in _VECTOR_KEYS | {"matrix", "visible"}:
        raise SceneError(f"'{key}' has {len(written)} rows, but {count} nodes are selected.")
    return written


def _has_rows(items: list[Any], key: str) -> bool:
    return key == "label" or all(isinstance(item, list | np.ndarray) for item in items)
