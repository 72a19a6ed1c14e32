"""Settles how a frame is anti-aliased, and whether its opaque surfaces are lit as they are drawn or afterwards."""

from typing import NamedTuple

from scenegraph.gpu.batches import Batches
from scenegraph.gpu.device import Device
from scenegraph.gpu.flags import Flag
from scenegraph.gpu.layouts import MATERIAL
from scenegraph.gpu.variants import glows, is_lit
from scenegraph.graph.contents import AMBIENT
from scenegraph.posing.snapshot import Snapshot

# The G-buffer has a word for each of these, and the last three only in a frame that needs them.
GBUFFER_WORDS = {
    "albedo_word": Flag.GBUFFER,
    "normal_word": Flag.GBUFFER,
    "finish_word": Flag.GBUFFER_FINISH,
    "emissive_word": Flag.GBUFFER_EMISSIVE,
    "smooth_normal_word": Flag.GBUFFER_SMOOTH_NORMAL,
}
_MOST_MATERIALS = 256  # a sample has 8 bits for its material's number
_FINISH_MAPS = {"metallic_roughness_texture", "occlusion_texture"}
_STORED_MAPS = {"texture", "normal_texture", "emissive_texture", *_FINISH_MAPS}
# In units of what one plain light costs on a software driver.
_SHADOW_COST, _ENVIRONMENT_COST, _WORTH_DEFERRING = 3, 3, 5


class Sampling(NamedTuple):
    """Meshes are drawn at `grid` times the picture's size, with `samples` in each texel of that.

    With `gbuffer` flags they are drawn into a G-buffer, and each 2 × 2 of it is lit as one texel of the scene.
    """

    grid: int = 1
    samples: int = 1
    gbuffer: Flag = Flag.NONE

    @property
    def scene_scale(self) -> int:
        return self.grid // 2 if self.gbuffer else self.grid


def automatic_antialias(device: Device) -> str:
    """A software driver is slow at multisampling, and a GPU does it in hardware."""
    return "adaptive" if device.software else "msaa"


def sampling_for(device: Device, snapshot: Snapshot, scene: Batches, plain_background: bool, edges: bool) -> Sampling:
    method = automatic_antialias(device) if snapshot.antialias == "auto" else snapshot.antialias
    if method == "none":
        return Sampling()
    # Peeling and edges read depth, which OpenGL cannot do with several samples. A cut-out's coverage uses up its alpha.
    # Dashes and round points discard whole pixels.
    if (
        method == "msaa"
        and not edges
        and not any(
            batch.blends
            or batch.dashed
            or batch.round_points
            or (batch.material.alpha_cutoff is not None and not plain_background)
            for batch in scene.batches
        )
    ):
        return Sampling(samples=4)
    deferred = (method == "adaptive" or (method == "high" and device.software)) and _lighting_cost(
        snapshot
    ) >= _WORTH_DEFERRING
    return Sampling(4 if method == "high" else 2, 1, _gbuffer_flags(device, snapshot, scene) if deferred else Flag.NONE)


def _lighting_cost(snapshot: Snapshot) -> float:
    lights = snapshot.lights
    direct = (lights.kind != AMBIENT).sum() + _SHADOW_COST * (lights.shadows != 0).sum()
    return direct + _ENVIRONMENT_COST * ((snapshot.environment is not None) + (snapshot.occlusion is not None))


def _gbuffer_flags(device: Device, snapshot: Snapshot, scene: Batches) -> Flag:
    """None are set if the G-buffer cannot hold the frame's surfaces, or none of them is lit."""
    opaque = [batch for batch in scene.batches if not batch.blends and not batch.material.on_top]
    lit = {batch.material for batch in opaque if is_lit(batch)}
    maps = {slot for material in lit for slot in material.textures}
    room = min(_MOST_MATERIALS, device.max_uniform // MATERIAL.dtype.itemsize) - 1  # number 0 is for what is unlit
    if not lit or maps - _STORED_MAPS or len(snapshot.surfaces.materials) > room or any(b.glass for b in opaque):
        return Flag.NONE
    soft = (snapshot.lights.shadows * snapshot.lights.sized).any()
    flags = (
        Flag.GBUFFER
        | Flag.GBUFFER_FINISH.when(maps & _FINISH_MAPS)
        | Flag.GBUFFER_EMISSIVE.when(any(map(glows, opaque)))
        | Flag.GBUFFER_SMOOTH_NORMAL.when("normal_texture" in maps and (soft or any(m.clearcoat for m in lit)))
    )
    # A shadow surface's opacity, like the shading of points, has no place in the G-buffer.
    faint = any(
        b.catcher and (snapshot.tints.color[scene.order[b.first : b.first + b.count], 3] < 1).any() for b in opaque
    )
    points = snapshot.occlusion and snapshot.occlusion.points and any(b.mesh.corners == 1 for b in opaque)
    fits = sum(flag in flags for flag in GBUFFER_WORDS.values()) <= device.max_attachments
    return flags.when(fits and not faint and not points)
