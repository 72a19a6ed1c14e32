"""Still pictures as files."""

import io
from pathlib import Path
from typing import Any

import numpy as np

from scenegraph.arrays import Array
from scenegraph.files import replacing
from scenegraph.output.png import encode_png
from scenegraph.problems import Fault, Location, Source, error_at, warn

_JPEG = ("JPEG", {"quality": 95, "subsampling": 0})
_PILLOW_FORMATS: dict[str, tuple[str, dict[str, Any]]] = {
    ".jpg": _JPEG,
    ".jpeg": _JPEG,
    ".webp": ("WEBP", {"lossless": True, "quality": 30}),
    ".gif": ("GIF", {}),
}
PICTURE_FORMATS = (".png", *_PILLOW_FORMATS)
_WITH_ALPHA = (".png", ".webp")
NO_ALPHA = "this format has no alpha, so the background is white. Use .png or .webp to keep it."


def place_of(path: Path | str) -> Location:
    return Location(Source(str(path)))


def is_opaque(pixels: Array) -> bool:
    return bool(pixels[..., 3].min() == 255)


def loses_alpha(pixels: Array, ending: str) -> bool:
    return ending not in _WITH_ALPHA and not is_opaque(pixels)


def on_white(pixels: Array) -> Array:
    """RGB, for formats that have no alpha."""
    if is_opaque(pixels):
        return pixels[..., :3]
    alpha = pixels[..., 3:].astype(np.uint16)
    return ((pixels[..., :3] * alpha + 255 * (255 - alpha) + 127) // 255).astype(np.uint8)


def gif_trailer(fingerprint: str) -> bytes:
    """A comment and the byte that ends a GIF. That byte alone could stand last by chance in a file cut short."""
    return b"!\xfe" + bytes([len(fingerprint)]) + fingerprint.encode() + b"\0;"


def encode_picture(pixels: Array, ending: str, fingerprint: str = "") -> bytes:
    """`pixels` are RGB or RGBA. A `fingerprint` goes into the file's metadata."""
    opaque = pixels.shape[2] == 3 or is_opaque(pixels)
    if ending == ".png":
        return encode_png(pixels, 3 if opaque else 4, fingerprint)
    import PIL.Image

    if opaque:
        picture = PIL.Image.fromarray(pixels).convert("RGB")
    else:
        picture = PIL.Image.fromarray(pixels if ending in _WITH_ALPHA else on_white(pixels))
    stream = io.BytesIO()
    name, options = _PILLOW_FORMATS[ending]
    if fingerprint and name == "WEBP":
        options = options | {"xmp": f'<x:xmpmeta xmlns:x="adobe:ns:meta/" x:xmptk="{fingerprint}"/>'.encode()}
    elif fingerprint and name == "JPEG":
        options = options | {"comment": fingerprint}
    try:
        picture.save(stream, name, **options)
    except ValueError as error:  # such as a side too long for the format
        raise Fault(f"cannot write the picture: {error}.") from None
    data = stream.getvalue()
    return b"GIF89a" + data[6:-1] + gif_trailer(fingerprint) if fingerprint and name == "GIF" else data


def write_picture(pixels: Array, path: Path) -> None:
    ending, place = path.suffix.lower(), place_of(path)
    if ending not in PICTURE_FORMATS:
        raise error_at(place, f"a picture's name ends in one of: {', '.join(PICTURE_FORMATS)}.")
    if loses_alpha(pixels, ending):
        warn(place, NO_ALPHA)
    try:
        data = encode_picture(pixels, ending)
    except Fault as fault:
        raise error_at(place, str(fault)) from None
    with replacing(path) as scratch:
        scratch.write_bytes(data)
