"""What all the passes of one frame share: the uniforms, the shader features and the textures that light it."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from scenegraph import limits
from scenegraph.arrays import Array
from scenegraph.geometry.projection import Lens
from scenegraph.gpu.batches import Batches
from scenegraph.gpu.bindings import Binding, Group, make_group, smooth_sampler
from scenegraph.gpu.culling import Draw
from scenegraph.gpu.device import Device, aligned
from scenegraph.gpu.drawing import DrawRecorder, Pass
from scenegraph.gpu.layouts import LIGHT, SHADOW, VIEW
from scenegraph.gpu.lighting import Lighting, pack_lights
from scenegraph.gpu.pipelines import DEPTH_FORMAT, Output
from scenegraph.gpu.shadows import Atlas, plan_shadows
from scenegraph.gpu.targets import Targets, begin_pass
from scenegraph.gpu.textures import reflectance_table, upload_sky
from scenegraph.posing.snapshot import Snapshot

_LIGHTS_BYTES = limits.LIGHTS * LIGHT.dtype.itemsize
_MOST_SHADOWS = 6 * limits.LIGHTS
# OpenGL squeezes depth through −1 to 1, which leaves 24 bits. Past this ratio of far to near, shaders write their own.
_OPENGL_DEPTH_RATIO = 2000


class Workspace:
    """What a renderer keeps from frame to frame, besides each scene's batches.

    One uniform buffer holds, each at a multiple of 256 bytes: the view, the lights, the shadow maps' places, and a
    view for each shadow map.
    """

    def __init__(self, device: Device) -> None:
        self.device = device
        self.drawer = DrawRecorder(device)
        self.targets = Targets(device)
        self.most_shadows = min(_MOST_SHADOWS, device.max_uniform // SHADOW.dtype.itemsize)
        self.shadows_bytes = self.most_shadows * SHADOW.dtype.itemsize
        self.lights_offset = VIEW.slot.itemsize
        self.shadows_offset = self.lights_offset + aligned(_LIGHTS_BYTES)
        self.shadow_views_offset = self.shadows_offset + aligned(self.shadows_bytes)
        self.uniforms = device.buffer(self.shadow_views_offset + self.most_shadows * VIEW.slot.itemsize, "UNIFORM")
        self.view_binding = Binding("view", "View", self.uniforms, VIEW.dtype.itemsize)
        self._groups: dict[tuple[Binding, ...], Group] = {}

    def next_frame(self) -> None:
        if self.targets.next_frame() | self.drawer.uploads.sweep():
            self._groups.clear()
        self.drawer.draw_calls = 0

    def group(self, *bindings: Binding) -> Group:
        if bindings not in self._groups:
            self._groups[bindings] = make_group(self.device, bindings)
        return self._groups[bindings]


@dataclass
class FrameSetup:
    """`bindings` and `offsets` are what a lit pass binds; `flags` suit every pass."""

    space: Workspace
    scene: Batches
    snapshot: Snapshot
    draws: list[Draw]
    lighting: Lighting
    flags: frozenset[str]
    bindings: list[Binding]
    offsets: tuple[int, ...]
    atlas: tuple[float, float, float] = (0, 0, 0)

    def lit_pass(self, output: Output, flags: frozenset[str] = frozenset(), *more: Binding) -> Pass:
        group = self.space.group(*self.bindings, *more)
        return Pass(
            self.flags | flags | self.lighting.flags | {"COLOR"}, self.lighting.constants, output, group, self.offsets
        )

    def plain_pass(self, output: Output, flags: set[str], *more: Binding) -> Pass:
        return Pass(self.flags | flags, "", output, self.space.group(self.space.view_binding, *more), (0,))

    def draw(self, encoder: Any, draws: list[Draw], stage: Pass) -> None:
        self.space.drawer.draw(encoder, self.scene, self.snapshot.meshes, draws, stage)

    def write_view(self, lens: Lens, size: tuple[int, int]) -> None:
        """For a picture, or one tile of it, that is `size` pixels when finished."""
        snapshot, lighting = self.snapshot, self.lighting
        view = np.zeros(1, VIEW.slot)
        clip_from_eye = lens.matrix(1)
        if "OWN_DEPTH" in self.flags:  # the far plane is then the shader's business too
            clip_from_eye[2] = 0, 0, 0, lens.near
        view["clip_from_eye"], view["window"] = clip_from_eye.T, (lens.left, lens.right, lens.bottom, lens.top)
        view["ambient"], view["exposure"], view["light_count"] = lighting.ambient, snapshot.exposure, len(lighting.rows)
        view["pixel"], view["near"], view["far"] = (2 / size[0], 2 / size[1]), lens.near, lens.far
        view["atlas"] = self.atlas
        if snapshot.sky is not None:
            view["map_from_eye"][0, :, :3], view["sky_intensity"] = snapshot.sky.map_from_eye.T, snapshot.sky.intensity
        self.space.device.write(self.space.uniforms, np.frombuffer(view.tobytes() + lighting.rows.tobytes(), np.uint8))


def set_up(space: Workspace, scene: Batches, snapshot: Snapshot, color: bool) -> FrameSetup:
    """Draws the shadow maps too, if `color` is wanted."""
    device, lens, sky = space.device, snapshot.lens, snapshot.sky
    assert lens.near is not None and lens.far is not None
    deep = not lens.orthographic and device.backend == "opengl" and lens.far > _OPENGL_DEPTH_RATIO * lens.near
    features = {"SRGB": snapshot.color_space == "srgb", "ORTHOGRAPHIC": lens.orthographic, "OWN_DEPTH": deep}
    features["FLIPPED"] = (lens.right < lens.left) != (lens.top < lens.bottom)
    flags = frozenset(name for name, on in features.items() if on)
    lighting = pack_lights(snapshot)
    bindings = [space.view_binding, Binding("lights", "array<Light, MAX_LIGHTS>", space.uniforms, _LIGHTS_BYTES)]
    setup = FrameSetup(
        space,
        scene,
        snapshot,
        space.drawer.visible_draws(scene, snapshot),
        lighting,
        flags,
        bindings,
        (0, space.lights_offset),
    )
    if not color:
        return setup
    if snapshot.tone_mapping != "none":
        lighting.flags.add(snapshot.tone_mapping.upper())
    if atlas := plan_shadows(snapshot, scene, lighting, space.most_shadows, device.max_side):
        _draw_shadows(setup, atlas)
    if sky is not None:
        decode = "SRGB" in flags
        maps = space.drawer.uploads.get(sky.environment, decode, lambda: upload_sky(device, sky.environment, decode))
        bindings += [
            Binding("sky_specular", "texture", maps.specular),
            Binding("sky_irradiance", "texture", maps.irradiance),
        ]
        bindings.append(Binding("sky_sampler", "sampler", smooth_sampler(device, address_mode_u="repeat")))
        lighting.flags.add("SKY_PBR_ONLY" if sky.pbr_only else "SKY")
    if (sky is not None or "AMBIENT" in lighting.flags) and any(m.type == "pbr" for m in snapshot.surfaces.materials):
        bindings.append(Binding("reflectance", "texture", reflectance_table(device)))
        bindings.append(Binding("reflectance_sampler", "sampler", smooth_sampler(device)))
    return setup


def _draw_shadows(setup: FrameSetup, atlas: Atlas) -> None:
    space, device = setup.space, setup.space.device
    views: Array = np.zeros(len(atlas.tiles), VIEW.slot)
    views["clip_from_eye"] = [tile.clip_from_eye.T for tile in atlas.tiles]
    device.write(space.uniforms, views, space.shadow_views_offset)
    device.write(space.uniforms, atlas.rows, space.shadows_offset)
    target = space.targets.get("shadows", atlas.size, DEPTH_FORMAT)
    stage = replace(setup, flags=setup.flags & {"SRGB"}).plain_pass(Output(()), {"DEPTH_ONLY", "SHADOW_MAP"})
    commands = device.handle.create_command_encoder()
    encoder = begin_pass(commands, [], target)
    for k, tile in enumerate(atlas.tiles):
        encoder.set_viewport(*tile.corner, atlas.side, atlas.side, 0, 1)
        encoder.set_scissor_rect(*tile.corner, atlas.side, atlas.side)
        setup.draw(encoder, tile.draws, stage._replace(offsets=(space.shadow_views_offset + k * VIEW.slot.itemsize,)))
    encoder.end()
    device.queue.submit([commands.finish()])
    setup.bindings += [
        Binding("shadows", f"array<Shadow, {space.most_shadows}>", space.uniforms, space.shadows_bytes),
        Binding("shadow_atlas", "depth", target.view),
        Binding("shadow_sampler", "comparison", smooth_sampler(device, compare="greater-equal")),
    ]
    setup.offsets += (space.shadows_offset,)
    setup.lighting.flags.add("SHADOWS")
    setup.atlas = (1 / atlas.size[0], 1 / atlas.size[1], atlas.side)
