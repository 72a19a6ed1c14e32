"""Binds the photograph that stands behind a picture."""

from math import ceil

import numpy as np

from scenegraph.gpu.bindings import Binding
from scenegraph.gpu.frame import Frame
from scenegraph.gpu.layouts import PLACING
from scenegraph.gpu.targets import bytes_format
from scenegraph.gpu.textures import write_texels
from scenegraph.gpu.tile import Region


def photograph_bindings(frame: Frame, region: Region) -> list[Binding]:
    """For a pass whose viewport shows this `region` of the finished picture. It may reach past the picture's sides."""
    image, longest = frame.photograph, frame.device.max_side
    if image is None:
        return []
    pixels, left, top, step = image.pixels, 0, 0, 1
    if max(pixels.shape) > longest:  # then only the part that is needed, and for glass perhaps not every texel
        left, top = max(region.left, 0), max(region.top, 0)
        pixels = pixels[top : region.top + region.height, left : region.left + region.width]
        step = ceil(max(pixels.shape) / longest)
        pixels = pixels[::step, ::step]
    target = frame.space.targets.get(f"photograph / {step}", (pixels.shape[1], len(pixels)), bytes_format(frame.srgb))
    if target.contents != (image, left, top):
        write_texels(frame.device, target.texture, pixels)
        target.contents = image, left, top
    corner = (region.left - left) / step, (region.top - top) / step
    placing = np.array((np.divide(region.size, step), corner), PLACING.dtype)
    return [
        Binding("photograph", "texture", target.view),
        frame.space.uniforms.push("photograph_placing", PLACING, placing),
    ]
