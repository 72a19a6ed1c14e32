"""Still pictures as files."""

import io
from pathlib import Path
from typing import Any

import numpy as np

from scenegraph.arrays import Array
from scenegraph.files import replacing
from scenegraph.problems import Location, Source, error_at, warn

_JPEG = ("JPEG", {"quality": 95, "subsampling": 0})
PICTURE_FORMATS: dict[str, tuple[str, dict[str, Any]]] = {
    ".png": ("PNG", {"compress_level": 3}),
    ".jpg": _JPEG,
    ".jpeg": _JPEG,
    ".webp": ("WEBP", {"lossless": True, "quality": 30}),
    ".gif": ("GIF", {}),
}
_WITHOUT_ALPHA = (".jpg", ".jpeg", ".gif")


def is_opaque(pixels: Array) -> bool:
    return bool(pixels[..., 3].min() == 255)


def on_white(pixels: Array) -> Array:
    """RGB, for formats that have no alpha."""
    alpha = pixels[..., 3:].astype(np.uint16)
    return ((pixels[..., :3] * alpha + 255 * (255 - alpha) + 127) // 255).astype(np.uint8)


def encode_picture(pixels: Array, ending: str) -> bytes:
    import PIL.Image

    if is_opaque(pixels):
        picture = PIL.Image.fromarray(pixels).convert("RGB")
    else:
        picture = PIL.Image.fromarray(on_white(pixels) if ending in _WITHOUT_ALPHA else pixels)
    stream = io.BytesIO()
    name, options = PICTURE_FORMATS[ending]
    picture.save(stream, name, **options)
    return stream.getvalue()


def write_picture(pixels: Array, path: Path) -> None:
    ending, place = path.suffix.lower(), Location(Source(str(path)))
    if ending not in PICTURE_FORMATS:
        raise error_at(place, f"a picture's name ends in one of: {', '.join(PICTURE_FORMATS)}.")
    if ending in _WITHOUT_ALPHA and not is_opaque(pixels):
        warn(place, "this format has no alpha, so the background is white. Use .png or .webp to keep it.")
    with replacing(path) as scratch:
        try:
            scratch.write_bytes(encode_picture(pixels, ending))
        except ValueError as error:  # such as a side too long for the format
            raise error_at(place, f"cannot write the picture: {error}.") from None
