"""Every GPU struct, declared once. Each declaration gives both the numpy dtype and the WGSL text."""

from typing import Any

import numpy as np

from scenegraph import limits
from scenegraph.assets.material import TEXTURE_SLOTS
from scenegraph.gpu.device import UNIFORM_ALIGNMENT, aligned
from scenegraph.graph.contents import DIRECTIONAL, SPOT

# WGSL type: its alignment, and its numpy form. Matrices are stored by column, each padded to 16 bytes.
_TYPES: dict[str, tuple[int, Any]] = {
    "f32": (4, np.dtype("f4")),
    "u32": (4, np.dtype("u4")),
    "vec2f": (8, np.dtype(("f4", 2))),
    "vec3f": (16, np.dtype(("f4", 3))),
    "vec4f": (16, np.dtype(("f4", 4))),
    "mat3x3f": (16, np.dtype(("f4", (3, 4)))),
    "mat4x4f": (16, np.dtype(("f4", (4, 4)))),
}
_VERTEX_FORMATS = {"u32": "uint32", "vec2f": "float32x2", "vec3f": "float32x3", "vec4f": "float32x4"}


class Struct:
    """A uniform struct. `slot` is the same, padded so that an array of them suits dynamic offsets."""

    def __init__(self, name: str, **fields: str) -> None:
        offsets, end = [], 0
        for kind in fields.values():
            offsets.append(aligned(end, _TYPES[kind][0]))
            end = offsets[-1] + _TYPES[kind][1].itemsize
        layout: Any = {
            "names": list(fields),
            "formats": [_TYPES[kind][1] for kind in fields.values()],
            "offsets": offsets,
        }
        self.dtype = np.dtype({**layout, "itemsize": aligned(end, 16)})  # type: ignore[call-overload]
        self.slot = np.dtype({**layout, "itemsize": aligned(end, UNIFORM_ALIGNMENT)})  # type: ignore[call-overload]
        self.wgsl = f"struct {name} {{ {', '.join(f'{field}: {kind}' for field, kind in fields.items())} }}\n"


class Stream:
    """A vertex buffer, tightly packed."""

    def __init__(self, step: str, **fields: str) -> None:
        self.step, self.fields = step, fields
        self.dtype = np.dtype([(name, _TYPES[kind][1]) for name, kind in fields.items()])


def vertex_input(streams: list[tuple[Stream, frozenset[str] | None]]) -> tuple[list[dict[str, Any]], str]:
    """The buffer layouts and the WGSL struct for some streams, each with the fields to read, or None for all."""
    layouts, members = [], ["@builtin(vertex_index) index: u32"]
    for stream, wanted in streams:
        attributes = []
        for name, kind in stream.fields.items():
            if wanted is None or name in wanted:
                location = len(members) - 1
                members.append(f"@location({location}) {name}: {kind}")
                offset = stream.dtype.fields[name][1]  # type: ignore[index]
                attributes.append({"format": _VERTEX_FORMATS[kind], "offset": offset, "shader_location": location})
        layouts.append({"array_stride": stream.dtype.itemsize, "step_mode": stream.step, "attributes": attributes})
    return layouts, f"struct Vertex {{ {', '.join(members)} }}\n"


VIEW = Struct(
    "View",
    clip_from_eye="mat4x4f",
    map_from_eye="mat3x3f",
    window="vec4f",  # left, right, bottom, top
    ambient="vec3f",
    exposure="f32",
    pixel="vec2f",  # the size of one pixel of the finished picture, in normalised device coordinates
    near="f32",
    far="f32",
    atlas="vec3f",  # one over the shadow atlas's width and height, and the side of a tile
    sky_intensity="f32",
    light_count="u32",
)
LIGHT = Struct(
    "Light",
    color="vec3f",
    kind="u32",
    direction="vec3f",
    exponent="f32",
    position="vec3f",
    inverse_range="f32",
    attenuation="vec3f",
    cos_cutoff="f32",
    edge_sharpness="f32",  # 1 / (cos inner − cos outer), or 0 for a hard edge
    first_shadow="u32",
    shadow_count="u32",
)
SHADOW = Struct(
    "Shadow",
    tile_from_eye="mat4x4f",  # to (u, v, depth), each from 0 to 1 across the tile
    corner="vec2f",  # of the tile, in texels of the atlas
    texel="f32",  # its size in the scene: at distance 1, for a light with a position
    reach="f32",  # the eye depth that this cascade serves up to
)
MATERIAL = Struct(
    "Material",
    specular="vec3f",
    shininess="f32",
    metallic="f32",
    roughness="f32",
    alpha_cutoff="f32",
    line_width="f32",
    point_size="f32",
    normal_scale="f32",
    occlusion_strength="f32",
    transmission="f32",
    **{f"{slot}_{axis}": "vec3f" for slot in TEXTURE_SLOTS for axis in "uv"},  # the rows of each texture transform
)
_CONSTANTS = {"MAX_LIGHTS": limits.LIGHTS, "DIRECTIONAL": DIRECTIONAL, "SPOT": SPOT}
UNIFORMS_WGSL = "".join(
    [struct.wgsl for struct in (VIEW, LIGHT, SHADOW, MATERIAL)]
    + [f"const {name} = {value}u;\n" for name, value in _CONSTANTS.items()]
)

# Per object: the rows of the modelview and normal matrices, which change often, and then what seldom does.
PLACEMENT = Stream(
    "instance",
    **{f"modelview_{axis}": "vec4f" for axis in "xyz"},
    **{f"normal_{axis}": "vec3f" for axis in "xyz"},
)
TINT = Stream("instance", tint="vec4f", emissive="vec3f", id="u32")
VERTEX_STREAMS = {
    name: Stream("vertex", **{name: kind})
    for name, kind in {
        "position": "vec3f",
        "normal": "vec3f",
        "other_end": "vec3f",
        "color": "vec4f",
        "uv": "vec2f",
        "second_uv": "vec2f",
        "tangent": "vec4f",
    }.items()
}
