"""Puts a picture that was finished in memory into a texture that can only be drawn into."""

from typing import Any

from scenegraph.arrays import Array
from scenegraph.gpu.bindings import Binding, make_group
from scenegraph.gpu.device import Device
from scenegraph.gpu.flags import Flag
from scenegraph.gpu.pipelines import PipelineKey, TargetState, pipeline
from scenegraph.gpu.targets import Target, color_attachment
from scenegraph.gpu.textures import upload_levels


def copy_picture(device: Device, picture: Array, texture: Any) -> None:
    group = make_group(
        device, (Binding("picture", "texture", upload_levels(device, "picture", [picture], "rgba8unorm")),)
    )
    flags, state = (
        Flag.SRGB_TARGET.when(texture.format.endswith("srgb")),
        TargetState((texture.format,), depth_test=None),
    )
    surface = texture.create_view(label="destination", dimension="2d", mip_level_count=1, array_layer_count=1)
    target = Target(texture, surface, texture.format, texture.size[:2])
    commands = device.handle.create_command_encoder(label="copy")
    encoder = commands.begin_render_pass(label="copy", color_attachments=[color_attachment(target, (0, 0, 0, 0))])
    encoder.set_pipeline(
        pipeline(device, PipelineKey("screen_vertex", "copy_fragment", flags, (), (group.signature,), state))
    )
    encoder.set_bind_group(0, group.handle)
    encoder.draw(3)
    encoder.end()
    device.queue.submit([commands.finish()])
