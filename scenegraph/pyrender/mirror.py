"""Keeps a scene of our own like a pyrender scene, for the viewer to show."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from scenegraph.api import nodes as handles
from scenegraph.api.scene import Scene as OwnScene
from scenegraph.arrays import Array
from scenegraph.assets.colors import linear_to_srgb
from scenegraph.geometry.mesh import Mesh
from scenegraph.pyrender.camera import IntrinsicsCamera, OrthographicCamera, PerspectiveCamera
from scenegraph.pyrender.light import DirectionalLight, Light, SpotLight
from scenegraph.pyrender.node import Node
from scenegraph.pyrender.primitive import Primitive
from scenegraph.pyrender.resources import drawable, material_keys, mesh_of
from scenegraph.pyrender.scene import Scene
from scenegraph.pyrender.strokes import NORMALS_COLOR, normal_lines, wireframe

Keys = dict[str, Any]


class _Shown(NamedTuple):
    """`contents` are the keys of the handle's children, with meshes still as ours, so that they can be compared."""

    handle: handles.Node
    contents: list[Keys]
    pose: Array


def _srgb(color: Array) -> list[float]:
    return linear_to_srgb(np.clip(color, 0, 1)).tolist()


def _indexed(mesh: Mesh) -> Keys:
    keys: Keys = {"type": "indexed", "vertices": mesh.vertices}
    if mesh.corners == 3:
        streams = {"faces": mesh.indices, "normals": mesh.normals, "uvs": mesh.uvs}
        keys |= {name: values for name, values in streams.items() if values is not None}
    elif mesh.corners == 2:
        keys["lines"] = mesh.indices
    if mesh.colors is not None:
        colors = mesh.colors.clip(0, 1)
        keys["colors"] = np.column_stack([linear_to_srgb(colors[:, :3]), colors[:, 3]])
    if mesh.corners == 1:
        keys |= {name: keys[name][mesh.indices[:, 0]] for name in ("vertices", "colors") if name in keys}
    return keys


def _light(light: Light, shadows: bool) -> Keys:
    # A light of ours that has intensity 1 makes a white surface white, which takes π in pyrender.
    keys: Keys = {"color": _srgb(light.color), "intensity": max(light.intensity, 0) / np.pi, "shadows": shadows}
    if isinstance(light, DirectionalLight):
        return keys | {"type": "directional"}
    keys |= {"type": "point", "attenuation": {"constant": 0, "quadratic": 1}}
    if isinstance(light, SpotLight):
        outer, inner = np.degrees([light.outerConeAngle, light.innerConeAngle]).tolist()
        keys |= {"type": "spot", "cutoff": outer, "inner_cutoff": min(inner, outer)}
    return keys


def _camera(camera: Any, size: tuple[int, int]) -> Keys | None:
    """None for one that our language cannot say. The viewer then frames the scene."""
    if isinstance(camera, PerspectiveCamera) and camera.yfov < np.pi:
        return {"fov": float(np.degrees(camera.yfov))}
    if isinstance(camera, OrthographicCamera):
        return {"type": "orthographic", "height": 2 * camera.ymag}
    if isinstance(camera, IntrinsicsCamera) and min(camera.fx, camera.fy) > 0:
        pinhole = {"fx": camera.fx, "fy": camera.fy, "cx": camera.cx - 0.5, "cy": camera.cy - 0.5}
        return {"type": "intrinsics", "size": list(size), **pinhole}
    return None


class Mirror:
    """`own` follows `source` whenever `update` is called, with the flags of a `Viewer`."""

    def __init__(self, source: Scene, size: tuple[int, int]) -> None:
        self.own, self._source, self._size = OwnScene(), source, size
        self._shown: dict[Node | None, _Shown] = {}

    def update(self, flags: Mapping[str, Any]) -> None:
        source = self._source
        own_lights = not (flags["use_raymond_lighting"] or flags["use_direct_lighting"])
        wanted: dict[Node | None, tuple[list[Keys], Array]] = {
            node: (list(self._contents(node, flags, own_lights)), pose) for node, pose in source._world_poses().items()
        }
        world: list[Keys] = [{"mesh": "axes"}] if flags["show_world_axis"] else []
        if own_lights and (source.light_nodes or source.ambient_light.any()):
            world.append({"light": {"type": "ambient", "color": _srgb(source.ambient_light)}})
        wanted[None] = world, np.eye(4)
        for node, shown in list(self._shown.items()):
            if node not in wanted or wanted[node][0] != shown.contents:
                self._shown.pop(node).handle.remove()
        for node, (contents, pose) in wanted.items():
            if node not in self._shown and contents:
                handle = self.own.add(matrix=pose)
                for keys in contents:
                    _add(handle, keys)
                self._shown[node] = _Shown(handle, contents, pose)
            elif contents and not np.array_equal(pose, self._shown[node].pose):
                self._shown[node].handle.set(matrix=pose)
                self._shown[node] = self._shown[node]._replace(pose=pose)

    def _contents(self, node: Node, flags: Mapping[str, Any], own_lights: bool) -> Iterator[Keys]:
        if node is self._source.main_camera_node and (camera := _camera(node.camera, self._size)):
            yield {"camera": camera}
        if node.light is not None and own_lights:
            yield {"light": _light(node.light, bool(flags["shadows"]))}
        if node.mesh is not None and node.mesh.is_visible:
            for primitive in node.mesh.primitives:
                yield from self._surfaces(primitive, flags)
            if flags["show_mesh_axes"]:
                yield {"mesh": "axes"}

    def _surfaces(self, primitive: Primitive, flags: Mapping[str, Any]) -> Iterator[Keys]:
        mesh, given = mesh_of(primitive, None), drawable(primitive.material)
        poses = np.eye(4)[None] if primitive.poses is None else primitive.poses
        if not len(mesh.indices) or not len(poses):
            return
        material = {
            name: getattr(value, "image", value) for name, value in material_keys(primitive, True, None).items()
        }
        material |= {
            "color": _srgb(given.baseColorFactor[:3]),
            "opacity": float(given.baseColorFactor[3].clip(0, 1)) if given.alphaMode == "BLEND" else 1,
            "emissive": _srgb(given.emissiveFactor**2),
            "double_sided": given.doubleSided or not flags["cull_faces"],
            "point_size": flags["point_size"],
        }
        wired = flags["all_wireframe"] or (not flags["all_solid"] and given.wireframe != flags["flip_wireframe"])
        placed = {"source": mesh, "poses": poses.astype(float).tobytes()}
        yield placed | {"wired": wired and mesh.corners == 3, "material": material}
        if flags["vertex_normals"] or flags["face_normals"]:
            wanted = flags["vertex_normals"], flags["face_normals"]
            yield placed | {"normals": wanted, "material": NORMALS_COLOR.tolist()}


def _add(parent: handles.Node, keys: Keys) -> None:
    if "source" not in keys:
        parent.add(**keys)
        return
    mesh, poses = keys["source"], np.frombuffer(keys["poses"]).reshape(-1, 4, 4)
    if keys.get("wired"):
        mesh = wireframe(mesh, None, False)
    elif "normals" in keys:
        mesh = normal_lines(mesh, *keys["normals"])
    if len(mesh.indices):
        parent.add(repeat=len(poses), mesh=_indexed(mesh), material=keys["material"]).set(matrix=poses)
