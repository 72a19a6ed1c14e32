"""Images of any kind that Pillow reads, as 8-bit RGBA."""

import io
import warnings
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any

import numpy as np

from scenegraph.arrays import Array
from scenegraph.problems import Fault


@dataclass(frozen=True, eq=False)
class Image:
    """(height, width, 4) uint8 with straight alpha, top row first. Caches key on its identity."""

    pixels: Array = field(repr=False)
    name: str

    @cached_property
    def translucent(self) -> bool:
        return bool(self.pixels[..., 3].min() < 255)


def decode_image(data: bytes, name: str, *, upright: bool = False) -> Image:
    """`upright` obeys a photograph's EXIF orientation, which model formats ignore."""
    import PIL.Image
    import PIL.ImageOps

    PIL.Image.init()
    formats = [kind for kind in PIL.Image.ID if kind != "EPS"]  # Pillow would run Ghostscript on it
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", PIL.Image.DecompressionBombWarning)
            with PIL.Image.open(io.BytesIO(data), formats=formats) as opened:
                return image_from_pillow(PIL.ImageOps.exif_transpose(opened) if upright else opened, name)
    except PIL.UnidentifiedImageError:
        raise Fault(f"'{name}' is not an image in a format that can be read, such as PNG, JPEG or WebP.") from None
    except Exception as error:  # Pillow's decoders raise many kinds on damaged data
        raise Fault(f"the image '{name}' cannot be read: {error}.") from None


def image_from_pillow(picture: Any, name: str) -> Image:
    if picture.mode == "F":
        values = np.asarray(picture)
        return image_from_array(np.clip(np.nan_to_num(values / 255 if values.max() > 1.5 else values), 0, 1), name)
    if picture.mode.startswith("I"):  # Pillow's own conversion clips 16-bit grey instead of scaling it
        return image_from_array(np.clip(np.asarray(picture), 0, 65535).astype(np.uint16), name)
    if picture.mode == "La":
        picture = picture.convert("LA")
    return Image(np.asarray(picture.convert("RGBA")), name)


def image_from_array(array: Array, name: str) -> Image:
    """Grey, grey and alpha, RGB or RGBA; floats from 0 to 1, 16-bit, or other integers from 0 to 255."""
    if array.ndim == 2:
        array = array[..., None]
    if array.ndim != 3 or array.shape[2] > 4 or array.size == 0 or array.dtype.kind not in "biuf":
        raise Fault(f"an image array has the shape (height, width) or (height, width, 1 to 4), not {array.shape}.")
    if array.dtype != np.uint8:
        top = 1 if array.dtype.kind in "bf" else 65535 if array.dtype == np.uint16 else 255
        if not 0 <= array.min() <= array.max() <= top:
            raise Fault(f"an image array of {array.dtype} runs from 0 to {top}; use uint8 for 0 to 255.")
        array = np.rint(array * (255 / top)).astype(np.uint8)
    pixels = np.full((*array.shape[:2], 4), 255, np.uint8)
    pixels[..., :3] = array[..., :3] if array.shape[2] > 2 else array[..., :1]
    if array.shape[2] in (2, 4):
        pixels[..., 3] = array[..., -1]
    return Image(pixels, name)


def encode_png(image: Image) -> bytes:
    import PIL.Image

    stream = io.BytesIO()
    PIL.Image.fromarray(image.pixels if image.translucent else image.pixels[..., :3]).save(stream, "PNG")
    return stream.getvalue()


@cache
def checker() -> Image:
    """Eight squares by eight, white and grey."""
    squares = (np.indices((512, 512)) // 64).sum(0) % 2
    return image_from_array(np.where(squares, 140, 255).astype(np.uint8), "checker")
