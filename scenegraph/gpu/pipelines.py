"""Render pipelines, each specialised to what it draws and made once."""

from typing import Any, Literal, NamedTuple

from scenegraph.gpu.bindings import Signature, declarations, group_layout
from scenegraph.gpu.device import Device
from scenegraph.gpu.flags import Flag
from scenegraph.gpu.layouts import UNIFORMS_WGSL, Stream, vertex_input
from scenegraph.gpu.linker import link
from scenegraph.gpu.targets import DEPTH_FORMAT

# For premultiplied colour, but for `straight`.
_BLENDS = {
    "over": {"src_factor": "one", "dst_factor": "one-minus-src-alpha", "operation": "add"},
    "under": {"src_factor": "one-minus-dst-alpha", "dst_factor": "one", "operation": "add"},
    "straight": {"src_factor": "src-alpha", "dst_factor": "one-minus-src-alpha", "operation": "add"},
    "max": {"src_factor": "one", "dst_factor": "one", "operation": "max"},
}
_RGB, _RGBA = 0b0111, 0b1111


class TargetState(NamedTuple):
    """What a pass writes to, and how. Depth is reversed: 1 is near, which suits the spacing of floats.

    `slope_bias` pushes a triangle back by as much as its depth changes across that many pixels.
    """

    formats: tuple[str, ...]
    samples: int = 1
    depth_test: str | None = "greater-equal"  # None for a pass with no depth buffer
    depth_write: bool = True
    blend: Literal["over", "under", "straight", "max", None] = None
    slope_bias: float = 0.0


class PipelineKey(NamedTuple):
    """`generated` holds the WGSL that was written for this pipeline. `streams` has the fields to read from each."""

    vertex: str
    fragment: str
    flags: Flag
    generated: tuple[str, ...]
    groups: tuple[Signature, ...]
    state: TargetState
    streams: tuple[tuple[Stream, tuple[str, ...]], ...] = ()
    cull: str = "none"
    front_face: str = "ccw"


def pipeline(device: Device, key: PipelineKey) -> Any:
    return device.shared(key, lambda: _link(device, key))


def _link(device: Device, key: PipelineKey) -> Any:
    """Keys that differ only in what their shader never reaches share a pipeline."""
    buffers, vertex = vertex_input(key.streams)
    bound = "".join(declarations(k, group) for k, group in enumerate(key.groups))
    code = link((key.vertex, key.fragment), key.flags, (UNIFORMS_WGSL, bound, vertex, *key.generated))
    plain = key._replace(flags=key.flags & Flag.ALPHA_TO_COVERAGE, generated=())
    return device.shared((_make, code, plain), lambda: _make(device, key, code, buffers))


def _make(device: Device, key: PipelineKey, code: str, buffers: list[dict[str, Any]]) -> Any:
    state, label = key.state, f"{key.fragment}: {key.flags.name}"
    module = device.shared((link, code), lambda: device.handle.create_shader_module(label=label, code=code))
    layouts = [group_layout(device, group) for group in key.groups]
    blend = None if state.blend is None else dict.fromkeys(("color", "alpha"), _BLENDS[state.blend])
    depth = {
        "format": DEPTH_FORMAT,
        "depth_write_enabled": state.depth_write,
        "depth_compare": state.depth_test,
        "depth_bias_slope_scale": -state.slope_bias,
    }
    covers = Flag.ALPHA_TO_COVERAGE in key.flags  # alpha then picks samples, and must not be stored as well
    targets = [{"format": name, "blend": blend, "write_mask": _RGB if covers else _RGBA} for name in state.formats]
    return device.handle.create_render_pipeline(
        label=label,
        layout=device.handle.create_pipeline_layout(label=label, bind_group_layouts=layouts),
        vertex={"module": module, "entry_point": key.vertex, "buffers": buffers},
        primitive={"front_face": key.front_face, "cull_mode": key.cull},
        depth_stencil=depth if state.depth_test else None,
        multisample={"count": state.samples, "alpha_to_coverage_enabled": covers},
        fragment={"module": module, "entry_point": key.fragment, "targets": targets},
    )
