"""Bind groups, with their layouts and their WGSL declarations, from one list of what is bound."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import wgpu

from scenegraph.gpu.device import Device

_KINDS: dict[str, tuple[str, dict[str, Any]]] = {
    "texture": ("texture_2d<f32>", {"texture": {"sample_type": "float"}}),
    "floats": ("texture_2d<f32>", {"texture": {"sample_type": "unfilterable-float"}}),  # how OpenGL can read depth
    "words": ("texture_2d<u32>", {"texture": {"sample_type": "uint"}}),
    "nearest": ("sampler", {"sampler": {"type": "non-filtering"}}),
    "depth": ("texture_depth_2d", {"texture": {"sample_type": "depth"}}),
    "sampler": ("sampler", {"sampler": {"type": "filtering"}}),
    "comparison": ("sampler_comparison", {"sampler": {"type": "comparison"}}),
}
_UNIFORM = {"buffer": {"type": "uniform", "has_dynamic_offset": True}}

Signature = tuple[tuple[str, str], ...]


class Binding(NamedTuple):
    """`kind` is a key of `_KINDS`; or the WGSL type of a uniform, which has a `size` and a dynamic `offset`."""

    name: str
    kind: str
    resource: Any
    size: int = 0
    offset: int = 0


@dataclass(frozen=True, eq=False)
class Group:
    signature: Signature
    handle: Any


def _label(signature: Signature) -> str:
    return ", ".join(name for name, _ in signature)


def group_layout(device: Device, signature: Signature) -> Any:
    def make() -> Any:
        stages = wgpu.ShaderStage
        entries = [
            {"binding": k, "visibility": stages.FRAGMENT, **_KINDS[kind][1]}
            if kind in _KINDS
            else {"binding": k, "visibility": stages.VERTEX | stages.FRAGMENT, **_UNIFORM}
            for k, (_, kind) in enumerate(signature)
        ]
        return device.handle.create_bind_group_layout(label=_label(signature), entries=entries)

    return device.shared((group_layout, signature), make)


def declarations(index: int, signature: Signature) -> str:
    return "".join(
        f"@group({index}) @binding({k}) "
        + (f"var {name}: {_KINDS[kind][0]};\n" if kind in _KINDS else f"var<uniform> {name}: {kind};\n")
        for k, (name, kind) in enumerate(signature)
    )


def make_group(device: Device, bindings: tuple[Binding, ...]) -> Group:
    signature = tuple((binding.name, binding.kind) for binding in bindings)
    entries = [
        {"binding": k, "resource": {"buffer": b.resource, "offset": 0, "size": b.size} if b.size else b.resource}
        for k, b in enumerate(bindings)
    ]
    layout = group_layout(device, signature)
    return Group(signature, device.handle.create_bind_group(label=_label(signature), layout=layout, entries=entries))


def sampler(device: Device, **settings: Any) -> Any:
    def make() -> Any:
        return device.handle.create_sampler(label=" ".join(map(str, ["sampler", *settings.values()])), **settings)

    return device.shared((sampler, *settings.items()), make)


def smooth_sampler(device: Device, **settings: Any) -> Any:
    return sampler(device, mag_filter="linear", min_filter="linear", mipmap_filter="linear", **settings)
