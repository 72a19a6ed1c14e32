"""Chooses for each batch the smallest shader that serves it in a pass."""

from typing import NamedTuple

from scenegraph.assets.material import Texture
from scenegraph.gpu.batches import Batch
from scenegraph.gpu.flags import Flag
from scenegraph.gpu.layouts import (
    MODELVIEW_ROWS,
    MOTION_ROWS,
    MOVING_PLACEMENT,
    NORMAL_ROWS,
    PLACEMENT,
    TINT,
    VERTEX_STREAMS,
    WORLD_PLACEMENT,
    Stream,
    located,
    varyings,
)
from scenegraph.gpu.materials import lobe_flags, map_functions
from scenegraph.gpu.pipelines import TargetState
from scenegraph.posing.surfaces import has_surface_alpha
from scenegraph.problems import warn


class MeshPass(NamedTuple):
    """How a pass draws meshes. `targets` are the members of the shader's `Targets`, one for each format.

    `needs` holds what the pass's `generated` code reads of a surface, whatever its material.
    """

    flags: Flag
    state: TargetState
    targets: tuple[str, ...] = ()
    generated: tuple[str, ...] = ()
    needs: Flag = Flag.NONE


class Variant(NamedTuple):
    flags: Flag
    generated: tuple[str, ...]
    streams: tuple[tuple[Stream, tuple[str, ...]], ...]
    vertex_streams: tuple[str, ...]
    textures: dict[str, Texture]


def is_lit(batch: Batch) -> bool:
    return batch.solid and batch.material.type != "unlit"


def glows(batch: Batch) -> bool:
    """Lines and points are unlit, and yet glTF adds their emission to their colour."""
    return batch.emissive and (is_lit(batch) or batch.mesh.corners < 3)


def _textures(batch: Batch, shaded: bool, colored: bool, room: int) -> dict[str, Texture]:
    textures = batch.material.textures
    if shaded and is_lit(batch):
        slots = [slot for slot in textures if not slot.endswith("normal_texture") or batch.mesh.uvs is not None]
        if left_out := ", ".join(f"'{slot}'" for slot in slots[room:]):
            warn(
                None, f"a material has more maps than this device can read at once, so it is drawn without {left_out}."
            )
        return {slot: textures[slot] for slot in slots[:room]}
    wanted = {"texture": colored, "emissive_texture": shaded and glows(batch)}
    return {slot: each for slot, each in textures.items() if wanted.get(slot)}


def variant_of(batch: Batch, mesh_pass: MeshPass, software: bool, room: int) -> Variant:
    """`room` is the number of maps that can be bound."""
    mesh, material, needs = batch.mesh, batch.material, mesh_pass.needs
    shaded = bool(mesh_pass.flags & (Flag.COLOR | Flag.GBUFFER))
    lit, alpha, cuts = shaded and is_lit(batch), has_surface_alpha(mesh, material), material.alpha_cutoff is not None
    lit |= shaded and Flag.PYRENDER in mesh_pass.flags and material.type != "unlit"  # lines and points too
    colored = shaded or alpha or cuts or Flag.TINT in needs
    oriented = lit or Flag.NORMALS in needs
    textures = _textures(batch, shaded, colored, room)
    normals = oriented and (batch.solid or lit) and mesh.normals is not None
    mapped = "normal_texture" in textures or "clearcoat_normal_texture" in textures
    # Drivers interpolate whatever is handed on, and the G-buffer of a closed, smooth shape needs no position.
    placed = (oriented and not (normals and mesh.closed)) or (lit and Flag.COLOR in mesh_pass.flags) or mapped
    placed |= mesh.corners == 1 and Flag.SHADED_POINTS in mesh_pass.flags
    flags = (
        mesh_pass.flags
        | (Flag.POINTS if mesh.corners == 1 else Flag.LINES).when(not batch.solid)
        | Flag.ON_FLOOR.when(mesh.topology.floor is not None)
        | Flag.MITRED.when(mesh.topology.stroked)
        | Flag.DASHED.when(batch.dashed)
        | Flag.ROUND_POINTS.when(batch.round_points)
        | Flag.CLOSED.when(mesh.closed)
        | Flag.EYE_POSITION.when(placed or Flag.EYE_POSITION in needs or Flag.OWN_DEPTH in mesh_pass.flags)
        | Flag.TINT.when(colored)
        | (Flag.MOTION | Flag.SHIFTS.when(mesh.shifts is not None)).when(Flag.MOTION in needs)
        | Flag.NORMALS.when(normals)
        | Flag.TANGENTS.when(normals and mapped and mesh.tangents is not None)
        | Flag.VERTEX_COLORS.when(colored and mesh.colors is not None)
        | Flag.UV.when(textures or Flag.UV in needs)
        | Flag.SECOND_UV.when(any(texture.uv_set for texture in textures.values()))
        | (Flag.LIT | lobe_flags(material)).when(lit)
        | Flag.EMISSIVE.when(shaded and (glows(batch) or batch.glass))
        | Flag.NORMAL_MAP.when("normal_texture" in textures)
        | Flag.CLEARCOAT_NORMAL_MAP.when("clearcoat_normal_texture" in textures)
        | Flag.SURFACE_ALPHA.when(alpha)
        | Flag.CUTOUT.when(cuts)
        | Flag.ALPHA_TO_COVERAGE.when(cuts and alpha and mesh_pass.state.samples > 1)
        | Flag.BLEND.when(batch.blends)
        | Flag.GLASS.when(lit and batch.glass)
        | Flag.HALF_SHADOW.when(Flag.SHADOW_MAP in mesh_pass.flags and material.is_clear)
    )
    # A struct cannot be empty.
    members = list(mesh_pass.targets) or ([] if Flag.OWN_DEPTH in flags else ["unused: f32"])
    targets = located("Targets", members, *["@builtin(frag_depth) depth_value: f32"] * (Flag.OWN_DEPTH in flags))
    generated = [*mesh_pass.generated, targets, varyings(flags), map_functions(textures, software)]
    if floor := mesh.topology.floor:
        generated.append(f"const FLOOR_AXIS = {floor.axis};\nconst FLOOR_COAT = {floor.coat};")
    names = _present(flags, _VERTEX_INPUTS)
    placement = MOVING_PLACEMENT if Flag.MOTION in flags else WORLD_PLACEMENT if Flag.SHADOW_MAP in flags else PLACEMENT
    streams = (
        (placement, MODELVIEW_ROWS + NORMAL_ROWS * normals + MOTION_ROWS * (Flag.MOTION in flags)),
        (TINT, _present(flags, _TINT_INPUTS)),
        *((VERTEX_STREAMS[name], (name,)) for name in names),
    )
    return Variant(flags, tuple(generated), streams, names, textures)


_VERTEX_INPUTS = {
    "position": Flag.NONE, "other_end": Flag.LINES, "normal": Flag.NORMALS, "color": Flag.VERTEX_COLORS,
    "uv": Flag.UV, "second_uv": Flag.SECOND_UV, "tangent": Flag.TANGENTS, "shift": Flag.SHIFTS,
    "neighbor": Flag.MITRED, "dash_phase": Flag.DASHED,
}  # fmt: skip
_TINT_INPUTS = {"tint": Flag.NONE, "emissive": Flag.EMISSIVE, "id": Flag.GROUND_TRUTH}


def _present(flags: Flag, inputs: dict[str, Flag]) -> tuple[str, ...]:
    return tuple(name for name, flag in inputs.items() if flag in flags)
