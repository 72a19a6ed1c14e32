"""Panda3D. Its nodes take its default lighting, which is per vertex; its instancing needs a shader."""

import math
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from direct.showbase.ShowBase import ShowBase
from panda3d import core

from benchmarks import workloads as w

_SETTINGS = f"""
load-display p3headlessgl
window-type offscreen
win-size {w.WIDTH} {w.HEIGHT}
audio-library-name null
sync-video false
coordinate-system y-up-right
"""
_VERTEX = """#version 150
uniform mat4 p3d_ModelViewProjectionMatrix;
uniform samplerBuffer poses;
in vec4 p3d_Vertex;
in vec3 p3d_Normal;
out vec3 place, normal;
void main() {
    int k = 4 * gl_InstanceID;
    mat3x4 rows = mat3x4(texelFetch(poses, k), texelFetch(poses, k + 1), texelFetch(poses, k + 2));
    place = p3d_Vertex * rows;
    normal = vec4(p3d_Normal, 0) * rows;
    gl_Position = p3d_ModelViewProjectionMatrix * vec4(place, 1);
}"""
_FRAGMENT = f"""#version 150
in vec3 place, normal;
out vec4 color;
void main() {{
    vec3 n = normalize(normal), travel = normalize(vec3{w.LIGHT_DIRECTION});
    float shine = pow(max(dot(reflect(travel, n), normalize(vec3{w.EYE} - place)), 0), {w.SHININESS});
    color = vec4(max(-dot(n, travel), 0) * vec3{w.COLOR} + shine * {w.SPECULAR}, 1);
}}"""


def _geom(geometry: w.Geometry) -> Any:
    vertices = core.GeomVertexData("mesh", core.GeomVertexFormat.get_v3n3(), core.Geom.UH_static)
    vertices.modify_array_handle(0).copy_data_from(np.hstack(geometry[:2]))
    triangles = core.GeomTriangles(core.Geom.UH_static)
    triangles.set_index_type(core.Geom.NT_uint32)
    triangles.modify_vertices().modify_handle().copy_data_from(geometry.triangles)
    geom = core.Geom(vertices)
    geom.add_primitive(triangles)
    return geom


def _leaf(parent: Any, geom: Any) -> Any:
    node = core.GeomNode("leaf")
    node.add_geom(geom)
    return parent.attach_new_node(node)


def _nodes(root: Any, workload: w.Workload, geom: Any) -> Callable[[float], None]:
    material, sun = core.Material(), core.DirectionalLight("sun")
    material.diffuse, material.specular, material.shininess = (*w.COLOR, 1), (*[w.SPECULAR] * 3, 1), 4 * w.SHININESS
    sun.direction = w.LIGHT_DIRECTION
    root.set_material(material)
    root.set_light(root.attach_new_node(sun))
    hubs, leaves = [], []
    for position in workload.hub_positions():
        hubs.append(root.attach_new_node("hub"))
        hubs[-1].set_pos(*position)
        for offset in workload.leaf_positions():
            leaves.append(_leaf(hubs[-1], geom))
            leaves[-1].set_pos(*offset)

    def pose(time: float) -> None:
        for nodes, rate in ((hubs, w.HUB_SPIN), (leaves, w.LEAF_SPIN)):
            angle = math.degrees(rate * time)
            for node in nodes:
                node.set_h(angle)

    return pose


def _instances(root: Any, workload: w.Workload, geom: Any) -> Callable[[float], None]:
    count, poses, leaf = workload.hubs * workload.leaves, core.Texture(), _leaf(root, geom)
    poses.setup_buffer_texture(4 * count, core.Texture.T_float, core.Texture.F_rgba32, core.Geom.UH_dynamic)
    leaf.set_shader(core.Shader.make(core.Shader.SL_GLSL, _VERTEX, _FRAGMENT))
    leaf.set_shader_input("poses", poses)
    leaf.set_instance_count(count)
    leaf.node().set_bounds(core.OmniBoundingVolume())
    leaf.node().set_final(True)
    return lambda time: poses.set_ram_image(workload.world_matrices(time).tobytes())


def build(name: str, variant: str) -> w.Frame:
    core.load_prc_file_data("", _SETTINGS)
    base, workload, picture = ShowBase(), w.WORKLOADS[name], core.Texture()
    base.set_background_color(0, 0, 0, 1)
    base.camLens.set_fov(math.degrees(2 * math.atan(math.tan(math.radians(w.FOV) / 2) * w.WIDTH / w.HEIGHT)), w.FOV)
    base.camLens.set_near_far(w.NEAR, w.FAR)
    base.cam.set_mat(core.Mat4(*w.CAMERA_POSE.T.ravel()))
    base.win.add_render_texture(picture, core.GraphicsOutput.RTM_copy_ram)
    pose = (_nodes if variant == "nodes" else _instances)(base.render, workload, _geom(workload.geometry()))

    def frame(time: float, smooth: bool) -> w.Array:
        pose(time)
        base.graphics_engine.render_frame()
        core.TransformState.garbage_collect()  # as its main loop does
        return np.frombuffer(picture.get_ram_image(), np.uint8).reshape(w.HEIGHT, w.WIDTH, -1)[::-1, :, 2::-1]

    return frame


if __name__ == "__main__":
    from PIL import Image

    Image.fromarray(np.ascontiguousarray(build(sys.argv[1], "nodes")(0, False))).save(sys.argv[2])
