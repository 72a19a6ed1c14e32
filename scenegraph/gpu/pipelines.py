"""Render pipelines, each specialised to what it draws and made once."""

from typing import Any, NamedTuple

from scenegraph.gpu.bindings import Signature, declarations, group_layout
from scenegraph.gpu.device import Device
from scenegraph.gpu.layouts import PLACEMENT, TINT, UNIFORMS_WGSL, VERTEX_STREAMS, vertex_input
from scenegraph.gpu.shader_source import assemble

DEPTH_FORMAT = "depth32float"
_UNDER = {"src_factor": "one-minus-dst-alpha", "dst_factor": "one", "operation": "add"}
_POSITION_ROWS = frozenset(f"modelview_{axis}" for axis in "xyz")


class Output(NamedTuple):
    """What a pass writes to. Depth is reversed: 1 is near, which suits the spacing of floats."""

    formats: tuple[str, ...]
    samples: int = 1
    depth_test: str | None = "greater-equal"  # None for a pass with no depth buffer
    depth_write: bool = True
    under: bool = False  # blend behind what is there


class PipelineKey(NamedTuple):
    """`streams` is None for a shader that covers the screen. `constants` are lines of WGSL."""

    shader: str
    flags: frozenset[str]
    groups: tuple[Signature, ...]
    output: Output
    streams: tuple[str, ...] | None = None
    constants: str = ""
    cull: bool = False
    mirrored: bool = False


def pipeline(device: Device, recipe: PipelineKey) -> Any:
    return device.shared(recipe, lambda: _make(device, recipe))


def _make(device: Device, recipe: PipelineKey) -> Any:
    output, buffers = recipe.output, list[dict[str, Any]]()
    code = UNIFORMS_WGSL + recipe.constants + "".join(declarations(k, group) for k, group in enumerate(recipe.groups))
    if recipe.streams is not None:
        tint = {"tint", "emissive" * ("EMISSIVE" in recipe.flags), "id" * ("TRUTH" in recipe.flags)}
        instance = [(PLACEMENT, None if "NORMALS" in recipe.flags else _POSITION_ROWS), (TINT, frozenset(tint))]
        buffers, vertex = vertex_input([*instance, *((VERTEX_STREAMS[name], None) for name in recipe.streams)])
        code += vertex
    code += assemble(recipe.shader, recipe.flags)
    module = device.shared(code, lambda: device.handle.create_shader_module(code=code))
    layouts = [group_layout(device, group) for group in recipe.groups]
    blend = {"color": _UNDER, "alpha": _UNDER} if output.under else None
    depth = {"format": DEPTH_FORMAT, "depth_write_enabled": output.depth_write, "depth_compare": output.depth_test}
    return device.handle.create_render_pipeline(
        layout=device.handle.create_pipeline_layout(bind_group_layouts=layouts),
        vertex={"module": module, "entry_point": "vertex", "buffers": buffers},
        primitive={"front_face": "cw" if recipe.mirrored else "ccw", "cull_mode": "back" if recipe.cull else "none"},
        depth_stencil=depth if output.depth_test else None,
        multisample={"count": output.samples},
        fragment={
            "module": module,
            "entry_point": "fragment",
            "targets": [{"format": f, "blend": blend} for f in output.formats],
        },
    )
