"""Images of any kind that Pillow reads, as 8-bit RGBA."""

import io
import struct
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any

import numpy as np

from scenegraph import limits
from scenegraph.arrays import Array
from scenegraph.assets.texel_budget import TexelBudget
from scenegraph.problems import FatalFault, Fault, SceneError

_BAND_TEXELS = 2**20
_PNG_DEPTH = 24  # where the header has its bits a sample
_ORIENTATION_TAG = 274
# Whether rows and columns change places, and then the step down and the step across.
_ORIENTATIONS = {
    2: (False, 1, -1),
    3: (False, -1, -1),
    4: (False, -1, 1),
    5: (True, 1, 1),
    6: (True, 1, -1),
    7: (True, -1, -1),
    8: (True, -1, 1),
}


@dataclass(frozen=True, eq=False)
class Image:
    """(height, width, 4) uint8 with straight alpha, top row first. Caches key on its identity."""

    pixels: Array = field(repr=False)
    name: str

    @cached_property
    def translucent(self) -> bool:
        return bool(self.pixels[..., 3].min() < 255)


def decode_image(data: bytes, name: str, budget: TexelBudget | None = None, *, upright: bool = False) -> Image:
    """`upright` obeys a photograph's EXIF orientation, which model formats ignore."""
    budget = budget or TexelBudget()
    try:
        if (picture := _open(data)) is not None:
            with picture:
                budget.check(name, picture.width, picture.height, len(data))
                pixels = _pixels(picture)
                image = Image(_upright(pixels, picture) if upright else pixels, name)
                budget.charge(image, picture.width * picture.height, len(data))
                return image
    except FatalFault:
        raise
    except MemoryError:
        raise FatalFault(f"there is not enough memory for the image '{name}'. Use a smaller one.") from None
    except Exception as error:  # Pillow's decoders raise many kinds on damaged data
        raise Fault(_unreadable(name, error)) from None
    raise Fault(f"'{name}' is damaged, or not an image in a format that can be read, such as PNG, JPEG or WebP.")


def image_from_pillow(picture: Any, name: str) -> Image:
    try:
        return Image(_pixels(picture), name)
    except (OSError, SyntaxError, ValueError) as error:  # Pillow reads a file only now
        raise SceneError(_unreadable(name, error)) from None


def _unreadable(name: str, error: Exception) -> str:
    return f"the image '{name}' cannot be read: {str(error).rstrip('.') or type(error).__name__}."


def _open(data: bytes) -> Any:
    """Asks Pillow's readers in turn. Its own `open` has a lower size limit, which only global settings can lift."""
    import PIL.Image

    PIL.Image.init()
    for kind, (reader, accepts) in list(PIL.Image.OPEN.items()):
        with suppress(SyntaxError, IndexError, TypeError, struct.error):  # how a reader says "not mine"
            # Pillow would run Ghostscript on EPS. A text in answer means that the codec is not installed.
            if kind == "EPS" or not (answer := accepts is None or accepts(data[:16])) or isinstance(answer, str):
                continue
            picture = reader(io.BytesIO(data), "")
            if picture.width * picture.height > limits.PICTURE_SIDE**2:
                side = f"{limits.PICTURE_SIDE:,}"
                raise ValueError(f"at {picture.width:,} × {picture.height:,}, it has more pixels than {side} × {side}")
            if kind == "PNG" and picture.mode in ("L", "RGB") and "transparency" in picture.info:
                picture.info["transparency"] = _eight_bit_key(picture.info["transparency"], data[_PNG_DEPTH])
            return picture
    return None


def _eight_bit_key(key: Any, depth: int) -> Any:
    """Pillow brings a PNG's samples to 8 bits, but not the colour that stands for transparent."""
    if isinstance(key, tuple):
        return tuple(channel >> 8 for channel in key) if max(key) > 255 else key
    return key * 255 // (2**depth - 1) if key < 2**depth else key


def _pixels(picture: Any) -> Array:
    picture.load()  # which may turn a TIFF
    if 0 in picture.size:
        raise ValueError("it has no pixels")
    if picture.mode == "F" or picture.mode.startswith("I"):
        return _deep_grey(picture)
    width, height = picture.size
    pixels = np.empty((height, width, 4), np.uint8)
    rows = max(_BAND_TEXELS // width, 1)  # converting the whole at once would hold it three times
    for top in range(0, height, rows):
        band = picture if rows >= height else picture.crop((0, top, width, min(top + rows, height)))
        pixels[top : top + rows] = np.asarray((band.convert("LA") if band.mode == "La" else band).convert("RGBA"))
    if picture.format == "TGA" and not pixels[..., 3].any():  # many writers leave the spare bits empty
        pixels[..., 3] = 255
    return pixels


def _deep_grey(picture: Any) -> Array:
    """Pillow's own conversion clips these. Modes F and I state no range, so the brightest pixel chooses one."""
    values = np.asarray(picture)
    brightest = values.max(initial=0, where=np.isfinite(values))
    if picture.mode == "F":
        white = 255 if brightest > 1.5 else 1
    elif picture.mode != "I" or picture.format == "PPM":
        white = 2**16 - 1
    else:
        white = next(top for top in (2**8 - 1, 2**16 - 1, 2**31 - 1) if brightest <= top)
    grey = np.rint(np.nan_to_num(values.astype(np.float32)).clip(0, white) * (255 / white)).astype(np.uint8)
    alpha = np.where(values == picture.info.get("transparency", np.nan), np.uint8(0), np.uint8(255))
    return np.dstack([grey, grey, grey, alpha])


def _upright(pixels: Array, picture: Any) -> Array:
    try:
        swapped, down, across = _ORIENTATIONS[picture.getexif().get(_ORIENTATION_TAG)]
    except Exception:  # there is none, or it is damaged, which does the picture no harm
        return pixels
    return np.ascontiguousarray((pixels.swapaxes(0, 1) if swapped else pixels)[::down, ::across])


def without_alpha(pixels: Array) -> Array:
    return pixels | np.array([0, 0, 0, 255], np.uint8)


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
