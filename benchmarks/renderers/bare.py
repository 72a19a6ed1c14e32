"""The floor: one instanced draw on wgpu, with no scene graph. Run as a program, it writes one PNG."""

from functools import cache
from typing import Any

import numpy as np
import wgpu

from benchmarks import workloads as w
from scenegraph.gpu.adapters import is_software, usable_adapters

_FORMAT = "rgba8unorm-srgb"
_FOCAL = 1 / np.tan(np.radians(w.FOV) / 2)
_TO_LIGHT = w.looking_along(w.LIGHT_DIRECTION)[:3, 2] @ w.CAMERA_POSE[:3, :3]
_SURFACE = f"""
struct Fragment {{ @builtin(position) clip: vec4f, @location(0) eye: vec3f, @location(1) normal: vec3f }}

@vertex fn vertex(@location(0) position: vec3f, @location(1) normal: vec3f,
                  @location(2) x: vec4f, @location(3) y: vec4f, @location(4) z: vec4f) -> Fragment {{
    let eye = vec4(position, 1.0) * mat3x4(x, y, z);
    let across = eye.xy * vec2({_FOCAL * w.HEIGHT / w.WIDTH}, {_FOCAL});
    let depth = (-eye.z - {w.NEAR}) * {w.FAR / (w.FAR - w.NEAR)};
    return Fragment(vec4(across, depth, -eye.z), eye, vec4(normal, 0.0) * mat3x4(x, y, z));
}}

@fragment fn fragment(in: Fragment) -> @location(0) vec4f {{
    let normal = normalize(in.normal);
    let light = vec3f{tuple(_TO_LIGHT.tolist())};
    let facing = max(dot(normal, light), 0.0);
    let shine = pow(max(dot(reflect(light, normal), normalize(in.eye)), 1e-9), {w.SHININESS}) * sign(facing);
    return vec4(facing * vec3f{tuple(c**2.2 for c in w.COLOR)} + shine * {w.SPECULAR**2.2}, 1.0);
}}
"""
_SHRINK = f"""
@group(0) @binding(0) var large: texture_2d<f32>;
@group(0) @binding(1) var blend: sampler;

@vertex fn vertex(@builtin(vertex_index) k: u32) -> @builtin(position) vec4f {{
    return vec4(f32(k & 1u) * 4.0 - 1.0, f32(k >> 1u) * 4.0 - 1.0, 0.0, 1.0);
}}

@fragment fn fragment(@builtin(position) pixel: vec4f) -> @location(0) vec4f {{
    return textureSampleLevel(large, blend, pixel.xy / vec2f{w.SIZE}, 0.0);
}}
"""


def _layout(step: str, first: int, count: int, width: int) -> dict[str, Any]:
    attributes = [
        {"format": f"float32x{width}", "offset": 4 * width * k, "shader_location": first + k} for k in range(count)
    ]
    return {"array_stride": 4 * width * count, "step_mode": step, "attributes": attributes}


def build(name: str, variant: str) -> w.Frame:
    workload = w.WORKLOADS[name]
    geometry, count = workload.geometry(), workload.hubs * workload.leaves
    adapter = usable_adapters()[0][1]  # the one that scenegraph picks
    device = adapter.request_device_sync()
    vertices = device.create_buffer_with_data(data=np.hstack(geometry[:2]), usage="VERTEX")
    indices = device.create_buffer_with_data(data=geometry.triangles, usage="INDEX")
    instances = device.create_buffer(size=48 * count, usage="VERTEX|COPY_DST")
    pixels = device.create_buffer(size=4 * w.WIDTH * w.HEIGHT, usage="COPY_DST|MAP_READ")
    view = np.linalg.inv(w.CAMERA_POSE)[:3].astype(np.float32)

    @cache
    def target(kind: str, scale: int, samples: int) -> Any:
        usage = "RENDER_ATTACHMENT" + ("|COPY_SRC|TEXTURE_BINDING" if kind == _FORMAT and samples == 1 else "")
        size = scale * w.WIDTH, scale * w.HEIGHT, 1
        return device.create_texture(size=size, format=kind, usage=usage, sample_count=samples).create_view()

    def pipeline(code: str, buffers: list[dict[str, Any]], **state: Any) -> Any:
        module = device.create_shader_module(code=code)
        fragment = {"module": module, "targets": [{"format": _FORMAT}]}
        vertex = {"module": module, "buffers": buffers}
        return device.create_render_pipeline(layout="auto", vertex=vertex, fragment=fragment, **state)

    @cache
    def surface(samples: int) -> Any:
        return pipeline(
            _SURFACE,
            [_layout("vertex", 0, 2, 3), _layout("instance", 2, 3, 4)],
            primitive={"cull_mode": "back"},
            depth_stencil={"format": "depth32float", "depth_write_enabled": True, "depth_compare": "less"},
            multisample={"count": samples},
        )

    @cache
    def shrinker() -> tuple[Any, Any]:
        shrink = pipeline(_SHRINK, [])
        resources = target(_FORMAT, 2, 1), device.create_sampler(min_filter="linear", mag_filter="linear")
        entries = [{"binding": k, "resource": resource} for k, resource in enumerate(resources)]
        return shrink, device.create_bind_group(layout=shrink.get_bind_group_layout(0), entries=entries)

    def frame(time: float, smooth: bool) -> w.Array:
        scale, samples = ((2, 1) if is_software(adapter.info) else (1, 4)) if smooth else (1, 1)
        device.queue.write_buffer(instances, 0, view @ workload.world_matrices(time))
        commands, result = device.create_command_encoder(), target(_FORMAT, 1, 1)
        clear = {"load_op": "clear", "store_op": "store", "clear_value": (0, 0, 0, 1)}
        color = clear | {"view": target(_FORMAT, scale, samples), "resolve_target": result if samples > 1 else None}
        depth = {"depth_load_op": "clear", "depth_store_op": "discard", "depth_clear_value": 1}
        encoder = commands.begin_render_pass(
            color_attachments=[color], depth_stencil_attachment=depth | {"view": target("depth32float", scale, samples)}
        )
        encoder.set_pipeline(surface(samples))
        encoder.set_vertex_buffer(0, vertices)
        encoder.set_vertex_buffer(1, instances)
        encoder.set_index_buffer(indices, "uint32")
        encoder.draw_indexed(geometry.triangles.size, count)
        encoder.end()
        if scale > 1:
            encoder = commands.begin_render_pass(color_attachments=[clear | {"view": result}])
            encoder.set_pipeline(shrinker()[0])
            encoder.set_bind_group(0, shrinker()[1])
            encoder.draw(3)
            encoder.end()
        destination = {"buffer": pixels, "bytes_per_row": 4 * w.WIDTH}
        commands.copy_texture_to_buffer({"texture": result.texture}, destination, (*w.SIZE, 1))
        device.queue.submit([commands.finish()])
        pixels.map_sync(wgpu.MapMode.READ)
        picture = np.frombuffer(pixels.read_mapped(), np.uint8)
        pixels.unmap()
        return picture.reshape(w.HEIGHT, w.WIDTH, 4)

    return frame
