"""A tree of nodes, with a background and ambient light."""

from collections.abc import Iterable
from itertools import product
from typing import Any, Self

import numpy as np

from scenegraph.arrays import Array
from scenegraph.geometry.transforms import transform_points
from scenegraph.pyrender.attributes import Bounded, Checked, Named, instance_of
from scenegraph.pyrender.camera import Camera
from scenegraph.pyrender.light import DirectionalLight, Light, PointLight, SpotLight
from scenegraph.pyrender.mesh import Mesh
from scenegraph.pyrender.node import Node
from scenegraph.pyrender.utils import format_color_vector

_HOLDS = {"mesh": Mesh, "camera": Camera, "light": Light}


def _held(nodes: Iterable[Node], slot: str) -> set[Any]:
    return {getattr(node, slot) for node in nodes} - {None}


class Scene(Named, Bounded):
    """`bg_color` is opaque white by default, and `ambient_light` black. `nodes` are added with their children.

    The sets `nodes`, `mesh_nodes`, `camera_nodes` and those for each kind of light are the scene's own, not copies.
    """

    bg_color = Checked(lambda value: format_color_vector(value, 4), default=1.0)
    ambient_light = Checked(lambda value: format_color_vector(value, 3), default=0.0)

    def __init__(
        self,
        nodes: Iterable[Node] | None = None,
        bg_color: Any = None,
        ambient_light: Any = None,
        name: str | None = None,
    ) -> None:
        self.name, self.bg_color, self.ambient_light = name, bg_color, ambient_light
        self.clear()
        given = [] if nodes is None else list(nodes)
        children = {child for node in given for child in node.children}
        for node in given:
            if node not in children:
                self.add_node(node)
        if not self.nodes.issuperset(given):
            raise ValueError("the nodes' children make a loop.")

    def clear(self) -> None:
        """Removes every node."""
        self._parents: dict[Node, Node | None] = {}  # in the order of adding, so a parent is before its children
        self._main_camera_node: Node | None = None
        self.nodes: set[Node] = set()
        self.mesh_nodes: set[Node] = set()
        self.camera_nodes: set[Node] = set()
        self.point_light_nodes: set[Node] = set()
        self.spot_light_nodes: set[Node] = set()
        self.directional_light_nodes: set[Node] = set()

    def _sets(self) -> list[tuple[set[Node], str, type]]:
        """Each set, and what a node holds to belong to it."""
        return [
            (self.mesh_nodes, "mesh", Mesh),
            (self.camera_nodes, "camera", Camera),
            (self.point_light_nodes, "light", PointLight),
            (self.spot_light_nodes, "light", SpotLight),
            (self.directional_light_nodes, "light", DirectionalLight),
        ]

    @property
    def light_nodes(self) -> set[Node]:
        return self.point_light_nodes | self.spot_light_nodes | self.directional_light_nodes

    @property
    def meshes(self) -> set[Mesh]:
        return _held(self.mesh_nodes, "mesh")

    @property
    def cameras(self) -> set[Camera]:
        return _held(self.camera_nodes, "camera")

    @property
    def lights(self) -> set[Light]:
        return _held(self.light_nodes, "light")

    @property
    def point_lights(self) -> set[PointLight]:
        return _held(self.point_light_nodes, "light")

    @property
    def spot_lights(self) -> set[SpotLight]:
        return _held(self.spot_light_nodes, "light")

    @property
    def directional_lights(self) -> set[DirectionalLight]:
        return _held(self.directional_light_nodes, "light")

    @property
    def main_camera_node(self) -> Node | None:
        """The node that pictures are taken from. Until it is assigned, that is the first camera to be added."""
        return self._main_camera_node

    @main_camera_node.setter
    def main_camera_node(self, node: Node) -> None:
        self._main_camera_node = self._own(node)

    @property
    def bounds(self) -> Array:
        """Around every mesh, whether it is visible or not. With no mesh they are zeros."""
        corners = [
            transform_points(self.get_pose(node), np.array(list(product(*node.mesh.bounds.T))))
            for node in self.mesh_nodes
            if node.mesh is not None and node.mesh.primitives
        ]
        return np.array([np.min(corners, (0, 1)), np.max(corners, (0, 1))]) if corners else np.zeros((2, 3))

    def add(
        self,
        obj: Mesh | Light | Camera,
        name: str | None = None,
        pose: Any = None,
        parent_node: Node | None = None,
        parent_name: str | None = None,
    ) -> Node:
        """Adds a node that holds `obj` at the 4×4 `pose`, and returns it.

        Raises TypeError if `obj` is no mesh, light or camera, and ValueError if the parent is not exactly one node.
        """
        held: dict[str, Any] = {slot: obj for slot, kind in _HOLDS.items() if isinstance(obj, kind)}
        if not held:
            raise TypeError(f"add needs a Mesh, a Light or a Camera, not {type(obj).__module__}.{type(obj).__name__}.")
        if parent_node is None and parent_name is not None:
            if len(named := self.get_nodes(name=parent_name)) != 1:
                raise ValueError(f"the parent must be one node, and {len(named)} are named '{parent_name}'.")
            parent_node = named.pop()
        node = Node(name, matrix=pose, **held)
        self.add_node(node, parent_node)
        return node

    def add_node(self, node: Node, parent_node: Node | None = None) -> None:
        """Adds a node with its children. Raises ValueError if one is in the scene already, or the parent is not."""
        added = {instance_of(Node)(node): None if parent_node is None else self._own(parent_node)}
        waiting = [node]
        while waiting:
            parent = waiting.pop(0)
            if parent in self.nodes or not added.keys().isdisjoint(parent.children):
                raise ValueError("a node can be in a scene only once, and have only one parent.")
            added |= dict.fromkeys(parent.children, parent)
            waiting += parent.children
        if parent_node is not None and node not in parent_node.children:
            parent_node.children.append(node)
        self._parents |= added
        self.nodes.update(added)
        for members, slot, kind in self._sets():
            members.update(each for each in added if isinstance(getattr(each, slot), kind))
        if self._main_camera_node is None:
            self._main_camera_node = next((each for each in added if each.camera is not None), None)

    def remove_node(self, node: Node) -> None:
        """Removes a node with its children, which it keeps. Raises ValueError if it is not in the scene."""
        parent = self._parents[self._own(node)]
        if parent is not None and node in parent.children:
            parent.children.remove(node)
        gone = {node}
        for each, above in self._parents.items():
            if above in gone:
                gone.add(each)
        for each in gone:
            del self._parents[each]
        for members in (self.nodes, *(entry[0] for entry in self._sets())):
            members -= gone
        if self._main_camera_node in gone:
            self._main_camera_node = next((each for each in self._parents if each in self.camera_nodes), None)

    def has_node(self, node: Node) -> bool:
        return node in self.nodes

    def get_nodes(
        self, node: Node | None = None, name: str | None = None, obj: Any = None, obj_name: str | None = None
    ) -> set[Node]:
        """A new set of the nodes that have this name, hold this object, and hold an object of this name.

        What is left out is not tested. A `node` is looked for by itself.
        """
        if node is not None:
            return {node} & self.nodes

        def matches(each: Node) -> bool:
            held = [found for slot in _HOLDS if (found := getattr(each, slot)) is not None]
            return (obj is None or obj in held) and (obj_name is None or any(one.name == obj_name for one in held))

        return {each for each in self.nodes if (name is None or each.name == name) and matches(each)}

    def get_pose(self, node: Node) -> Array:
        """World from node, 4×4. Raises ValueError if the node is not in the scene."""
        pose, above = self._own(node).matrix, self._parents[node]
        while above is not None:
            pose, above = above.matrix @ pose, self._parents[above]
        return pose

    def _world_poses(self) -> dict[Node, Array]:
        """Every node's, in the order of adding."""
        poses: dict[Node, Array] = {}
        for node, parent in list(self._parents.items()):
            poses[node] = node.matrix if parent is None else poses[parent] @ node._settled()
        return poses

    def set_pose(self, node: Node, pose: Any) -> None:
        """Sets the node's 4×4 pose within its parent. As in pyrender, the array itself is kept, and not a copy."""
        if (matrix := np.asarray(pose)).shape != (4, 4):
            raise ValueError(f"a pose must have the shape (4, 4), not {matrix.shape}.")
        self._own(node)._hold(matrix)

    def _own(self, node: Node) -> Node:
        if node not in self._parents:
            raise ValueError("the node is not in this scene.")
        return node

    @classmethod
    def from_trimesh_scene(cls, trimesh_scene: Any, bg_color: Any = None, ambient_light: Any = None) -> Self:
        """A node for each place where a `trimesh.Scene` shows a mesh. Its cameras and lights are left behind."""
        scene = cls(bg_color=bg_color, ambient_light=ambient_light)
        meshes = {name: Mesh.from_trimesh(geometry) for name, geometry in trimesh_scene.geometry.items()}
        for place in trimesh_scene.graph.nodes_geometry:
            pose, name = trimesh_scene.graph[place]
            scene.add(meshes[name], pose=np.array(pose))
        return scene
