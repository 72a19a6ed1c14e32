"""Every GPU struct, declared once. Each declaration gives both the numpy dtype and the WGSL text."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from scenegraph.assets.material import PARAMETERS, TEXTURE_SLOTS, TYPES
from scenegraph.gpu.device import UNIFORM_ALIGNMENT, aligned
from scenegraph.gpu.flags import Flag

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
_VERTEX_FORMATS = {"u32": "uint32", "f32": "float32", "vec2f": "float32x2", "vec3f": "float32x3", "vec4f": "float32x4"}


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
        _TYPES[name] = 16, self.dtype  # so that another struct may hold this one
        self.name = name
        self.wgsl = f"struct {name} {{ {', '.join(f'{field}: {kind}' for field, kind in fields.items())} }}\n"


class Stream:
    """A vertex buffer, tightly packed."""

    def __init__(self, step: str, **fields: str) -> None:
        self.step, self.fields = step, fields
        self.dtype = np.dtype([(name, _TYPES[kind][1]) for name, kind in fields.items()])


def vertex_input(streams: Iterable[tuple[Stream, tuple[str, ...]]]) -> tuple[list[dict[str, Any]], str]:
    """The buffer layouts and the WGSL struct for some streams, each with the fields to read."""
    layouts, members = [], list[str]()
    for stream, wanted in streams:
        attributes = []
        for name in wanted:
            kind, offset = stream.fields[name], stream.dtype.fields[name][1]  # type: ignore[index]
            attributes.append({"format": _VERTEX_FORMATS[kind], "offset": offset, "shader_location": len(members)})
            members.append(f"{name}: {kind}")
        layouts.append({"array_stride": stream.dtype.itemsize, "step_mode": stream.step, "attributes": attributes})
    return layouts, located("Vertex", members, "@builtin(vertex_index) index: u32")


# What the vertex stage hands on, each under a flag.
_VARYINGS = {
    Flag.EYE_POSITION: "eye: vec3f",
    Flag.TINT: "@interpolate(flat) tint: vec4f",
    Flag.NORMALS: "normal: vec3f",
    Flag.VERTEX_COLORS: "color: vec4f",
    Flag.UV: "uvs: vec4f",
    Flag.TANGENTS: "tangent: vec4f",
    Flag.EMISSIVE: "@interpolate(flat) emissive: vec4f",
    Flag.GROUND_TRUTH: "@interpolate(flat) id: u32",
    Flag.DASHED: "along: vec2f",  # pixels times w, and w: OpenGL ES cannot interpolate across the screen
    Flag.ROUND_POINTS: "corner: vec2f",
    Flag.MOTION: "motion: vec3f",
}


def located(name: str, members: list[str], *built_in: str) -> str:
    """A struct that passes between stages."""
    numbered = [f"@location({k}) {member}" for k, member in enumerate(members)]
    return f"struct {name} {{ {', '.join([*built_in, *numbered])} }}\n"


def varyings(flags: Flag) -> str:
    # Invariant, because a translucent layer is found in one pass and shaded at equal depth in another.
    members = [member for flag, member in _VARYINGS.items() if flag in flags]
    return located("Varyings", members, "@builtin(position) @invariant clip: vec4f")


PROJECTION = Struct(
    "Projection",
    focal="vec2f",
    centre="vec2f",  # in pixels from the picture's corner
    above="vec4f",  # these and the next three are a `Distortion`'s
    below="vec3f",
    limit="f32",
    tangential="vec2f",
    size="vec2f",
)
PLACING = Struct("Placing", factor="vec2f", offset="vec2f")
VIEW = Struct(
    "View",
    clip_from_eye="mat4x4f",
    world_from_eye="mat3x3f",
    environment_from_eye="mat3x3f",
    camera_from_eye="mat3x3f",  # a wide lens is drawn as several faces, each turned its own way
    projection="Projection",
    next_projection="Projection",
    eye_in_world="vec3f",
    window="vec4f",  # the lens's left, right, bottom and top
    inner="vec4f",  # the corners of a tile without its margins, as shares of the whole tile
    background="vec4f",  # premultiplied
    occlusion_map="vec4f",  # a factor and an offset, from the lens's window to the texture coordinates of that picture
    transmission_map="vec4f",
    ambient="vec3f",
    exposure="f32",
    pixel="vec2f",  # the unit of line widths and point sizes, in normalised device coordinates
    pixel_size="vec2f",  # of a pixel of the finished picture, as a share of the tile
    window_step="vec2f",  # from one pixel to the next, rightward and downward
    noise_origin="vec2f",  # the tile's corner, in texels of what is lit
    depth_terms="vec2f",  # depth times the first, plus the second, is the distance; in perspective, one over it
    shadow_texel="vec2f",  # one over the shadow atlas's width and height
    near="f32",
    far="f32",
    depth_scale="f32",  # over the distance, this is the depth that a shader writes under OWN_DEPTH
    environment_intensity="f32",
    occlusion_radius="f32",
    occlusion_reach="f32",  # the most that the radius may be, at distance 1 in perspective
    occlusion_strength="f32",
    transmission_height="f32",  # of the whole picture, in texels of that texture
    rim="f32",
)
LIGHT = Struct(
    "Light",
    color="vec3f",
    group_end="u32",  # past the last light that has the same features
    direction="vec3f",
    exponent="f32",
    position="vec3f",
    inverse_range="f32",
    attenuation="vec3f",
    cos_cutoff="f32",
    cascade_ends="vec3f",  # the distances from the eye at which the next shadow map takes over
    edge_sharpness="f32",  # 1 / (cos inner − cos outer), or 0 for a hard edge
    side_x="vec3f",  # from the middle of an area light to its sides
    first_shadow="u32",
    side_y="vec3f",
    size="f32",  # the source's radius; for a directional light, at distance 1
)
SHADOW = Struct(
    "Shadow",
    **{f"{name}_row": "vec4f" for name in ("u", "v", "depth", "distance")},  # from eye space to texels of the atlas
    kernel="vec4f",  # a matrix from the unit disc to the penumbra, in texels for each unit of depth to the blocker
    corner="vec2f",  # the first place that the filter may stand at
    span="f32",  # from there to the last
    quarter="f32",  # the side of each quarter of a map that is drawn from four places; otherwise 0
    parallax="f32",  # how far those places lie from the middle of the unit disc, along each axis
    texel="f32",  # its size in the scene: at distance 1, for a light with a position
    search_depth="f32",  # blockers are looked for as far as the penumbra of one this much nearer the light
)
UNIFORM_PARAMETERS = {
    name: entry for name, entry in PARAMETERS.items() if entry.storage == "uniform" and not entry.is_map
}
MATERIAL = Struct(
    "Material",
    **{name: "vec3f" for name, entry in UNIFORM_PARAMETERS.items() if entry.kind == "color"},
    **{name: "f32" for name, entry in UNIFORM_PARAMETERS.items() if entry.kind != "color"},
    model="u32",
)
MATERIAL_BLOCK = Struct(
    "MaterialBlock",
    values="Material",
    dash="vec2f",
    number="u32",
    **{f"{slot}_{axis}": "vec3f" for slot in TEXTURE_SLOTS for axis in "uv"},  # the rows of each texture transform
)
UNIFORMS_WGSL = "".join(
    [struct.wgsl for struct in (PROJECTION, PLACING, VIEW, LIGHT, SHADOW, MATERIAL, MATERIAL_BLOCK)]
    + [f"const {word.upper()}_MODEL = {number}u;\n" for number, word in enumerate(TYPES)]
)

# Per object: the rows of the modelview and normal matrices, which change often, and then what seldom does.
MODELVIEW_ROWS, NORMAL_ROWS = (tuple(f"{matrix}_{axis}" for axis in "xyz") for matrix in ("modelview", "normal"))
PLACEMENT = Stream("instance", **dict.fromkeys(MODELVIEW_ROWS, "vec4f"), **dict.fromkeys(NORMAL_ROWS, "vec3f"))
# The same for shadow maps, whose "eye" is a fixed point of the world.
WORLD_PLACEMENT = Stream("instance", **dict.fromkeys(MODELVIEW_ROWS, "vec4f"))
# And for flow, with how much the modelview matrix grows by the next frame.
MOTION_ROWS = tuple(f"motion_{axis}" for axis in "xyz")
MOVING_PLACEMENT = Stream("instance", **dict.fromkeys(MODELVIEW_ROWS + MOTION_ROWS, "vec4f"))
# The fourth number of `emissive` is the node's scale, which multiplies the thickness of glass.
TINT = Stream("instance", tint="vec4f", emissive="vec4f", id="u32")
SEGMENT = Stream("instance", start="vec3f", end="vec3f", color="vec4f", width="f32")
WARP_VERTEX = Stream("vertex", pixel="vec2f", uv="vec2f")
VERTEX_STREAMS = {
    name: Stream("vertex", **{name: kind})
    for name, kind in {
        "position": "vec3f",
        "normal": "vec3f",
        "other_end": "vec3f",
        "neighbor": "vec3f",
        "dash_phase": "f32",
        "color": "vec4f",
        "uv": "vec2f",
        "second_uv": "vec2f",
        "tangent": "vec4f",
        "shift": "vec3f",
    }.items()
}
