"""Repacks the images of other material models into the maps that `Material` has."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from scenegraph.arrays import Array, unit
from scenegraph.assets.images import Image, image_from_array
from scenegraph.assets.material import Texture
from scenegraph.importers.colors import Color
from scenegraph.importers.model_file import ModelFile

# A height map has no unit. This is the rise from black to white, as a share of the image's width.
_BUMP_HEIGHT = 0.01


def common_pixels(*images: Image | None) -> list[Array]:
    """The pixels of each at the size of the largest. An absent image is white."""
    import PIL.Image

    height, width = np.max([image.pixels.shape[:2] for image in images if image], axis=0).tolist()

    def stretched(pixels: Array) -> Array:
        if pixels.shape[:2] == (height, width):
            return pixels
        # A band at a time, since Pillow would otherwise weight the colours by alpha, which here is plain data.
        bands = PIL.Image.fromarray(pixels).split()
        return np.dstack([np.asarray(band.resize((width, height), PIL.Image.Resampling.BILINEAR)) for band in bands])

    white = np.broadcast_to(np.uint8(255), (height, width, 4))
    return [stretched(image.pixels) if image else white for image in images]


def check_same_mapping(file: ModelFile, leading: Texture | None, other: Texture | None) -> None:
    """For two maps that are about to become one, texel by texel."""
    if leading and other and replace(other, image=leading.image, wrap=leading.wrap, filter=leading.filter) != leading:
        message = f"'{other.image.name}' loses its own coordinates, and is laid like '{leading.image.name}'."
        file.warn(message, "merged maps", other.image.name)


def with_pixels(file: ModelFile, texture: Texture, pixels: Array) -> Texture:
    return replace(texture, image=file.charged(Image(pixels, texture.image.name)))


def with_uv_transform(texture: Texture, offset: Sequence[float], scale: Sequence[float]) -> Texture:
    """With an offset and a scale that were given for UVs whose origin is the image's bottom left."""
    return replace(texture, offset=(offset[0], 1 - scale[1] - offset[1]), scale=(scale[0], scale[1]))


def with_opacity_map(
    file: ModelFile, color: Texture | None, opacity: Texture, inverted: bool = False, weights: Color = (0, 1, 0)
) -> Texture:
    """The colour map with an alpha from `opacity`: that image's own alpha if it has any, or else its weighted RGB."""
    check_same_mapping(file, color, opacity)
    if color and color.image is opacity.image and not inverted:
        return color
    image = file.derived(_with_alpha, color and color.image, opacity.image, inverted, weights)
    return replace(color or opacity, image=image)


def _with_alpha(color: Image | None, opacity: Image, inverted: bool, weights: Color) -> Image:
    colors, mask = common_pixels(color, opacity)
    if opacity.translucent:
        alpha = mask[..., 3]
    else:
        alpha = np.rint(sum(mask[..., k] * np.float32(weights[k]) for k in range(3) if weights[k])).astype(np.uint8)
    return Image(np.dstack([colors[..., :3], 255 - alpha if inverted else alpha]), (color or opacity).name)


def metallic_roughness_map(file: ModelFile, metallic: Texture | None, roughness: Texture | None) -> Texture | None:
    """Two grey maps packed as glTF packs them."""
    if (layout := metallic or roughness) is None:
        return None
    check_same_mapping(file, metallic, roughness)
    images = metallic and metallic.image, roughness and roughness.image
    return replace(layout, image=file.derived(_packed, *images, layout.image.name))


def _packed(metallic: Image | None, roughness: Image | None, name: str) -> Image:
    metal, rough = common_pixels(metallic, roughness)
    full = np.full(metal.shape[:2], 255, np.uint8)
    return Image(np.dstack([full, rough[..., 1], metal[..., 2], full]), name)


def normal_map(file: ModelFile, bump: Texture | None) -> Texture | None:
    return bump and replace(bump, image=file.derived(_as_normals, bump.image))


def _as_normals(bump: Image) -> Image:
    """Exporters put both height maps and normal maps under "bump". The latter are known by their blue cast."""
    red, green, blue = bump.pixels[::4, ::4, :3].mean((0, 1))
    if blue > max(red, green) + 32:
        return bump
    height = bump.pixels[..., 1] * np.float32(_BUMP_HEIGHT * bump.pixels.shape[1] / 255)
    down, right = ((np.roll(height, -1, axis) - np.roll(height, 1, axis)) / 2 for axis in (0, 1))
    return image_from_array(np.clip(unit(np.dstack([-right, down, np.ones_like(height)])) / 2 + 0.5, 0, 1), bump.name)
