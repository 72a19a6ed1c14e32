"""Still pictures as files."""

import io
from pathlib import Path
from typing import Any

import numpy as np

from scenegraph.arrays import Array
from scenegraph.files import replacing
from scenegraph.problems import Fault, Location, Source, error_at, warn

_JPEG = ("JPEG", {"quality": 95, "subsampling": 0})
PICTURE_FORMATS: dict[str, tuple[str, dict[str, Any]]] = {
    ".png": ("PNG", {"compress_level": 3}),
    ".jpg": _JPEG,
    ".jpeg": _JPEG,
    ".webp": ("WEBP", {"lossless": True, "quality": 30}),
    ".gif": ("GIF", {}),
}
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


def _fingerprint_options(name: str, fingerprint: str) -> dict[str, Any]:
    if name == "PNG":
        from PIL.PngImagePlugin import PngInfo

        info = PngInfo()
        info.add(b"sgFP", fingerprint.encode(), after_idat=True)  # last, so that a file cut short has none
        return {"pnginfo": info}
    if name == "WEBP":
        return {"xmp": f'<x:xmpmeta xmlns:x="adobe:ns:meta/" x:xmptk="{fingerprint}"/>'.encode()}
    return {"comment": fingerprint}


def encode_picture(pixels: Array, ending: str, fingerprint: str = "") -> bytes:
    """`pixels` are RGB or RGBA. A `fingerprint` goes into the file's metadata."""
    import PIL.Image

    if pixels.shape[2] == 3 or is_opaque(pixels):
        picture = PIL.Image.fromarray(pixels).convert("RGB")
    else:
        picture = PIL.Image.fromarray(pixels if ending in _WITH_ALPHA else on_white(pixels))
    stream = io.BytesIO()
    name, options = PICTURE_FORMATS[ending]
    try:
        picture.save(stream, name, **options, **(_fingerprint_options(name, fingerprint) if fingerprint else {}))
    except ValueError as error:  # such as a side too long for the format
        raise Fault(f"cannot write the picture: {error}.") from None
    return stream.getvalue()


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
