"""Encodes PNG.

Pillow tries every filter on every row, whatever it is told, and that takes twice as long as compressing. Subtracting
the row above suits rendered pictures nearly as well.
"""

import struct

import numpy as np

from scenegraph.arrays import Array
from scenegraph.output import deflate

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_COLOR_TYPES = {1: 0, 3: 2, 4: 6}  # by the number of channels
_UP_FILTER = 2
_BAND_BYTES = 2**18  # filtered at a time, so that a large picture is never copied whole


def _chunk(name: bytes, body: bytes) -> bytes:
    return struct.pack(">I", len(body)) + name + body + struct.pack(">I", deflate.crc32(name + body))


PNG_END = _chunk(b"IEND", b"")


def encode_png(pixels: Array, channels: int, fingerprint: str = "") -> bytes:
    """Writes the first 3 or 4 `channels` of uint8 `pixels`. A `fingerprint` goes into a private chunk."""
    height, width = pixels.shape[:2]
    compressor, pieces = deflate.compressobj(deflate.LEVEL), []
    band_height, above = max(1, _BAND_BYTES // (width * channels)), np.zeros_like(pixels[:1])
    for top in range(0, height, band_height):
        band = pixels[top : top + band_height]
        differences, above = np.diff(band, axis=0, prepend=above), band[-1:]
        rows = np.full((len(band), 1 + width * channels), _UP_FILTER, np.uint8)
        for channel in range(channels):  # several times faster than one copy whose last axis is 3 long
            rows[:, 1 + channel :: channels] = differences[..., channel]
        pieces.append(compressor.compress(rows.data))
    pieces.append(compressor.flush())
    return _file(width, height, 8, _COLOR_TYPES[channels], pieces, fingerprint)


def encode_grey_png(pixels: Array) -> bytes:
    """Writes (height, width) uint8 or uint16."""
    height, width = pixels.shape
    values = pixels.astype(pixels.dtype.newbyteorder(">"), copy=False).view(np.uint8)
    rows = np.full((height, 1 + values.shape[1]), _UP_FILTER, np.uint8)
    rows[0, 1:] = values[0]
    np.subtract(values[1:], values[:-1], out=rows[1:, 1:])
    return _file(width, height, 8 * pixels.itemsize, _COLOR_TYPES[1], [deflate.compress(rows.data, deflate.LEVEL)])


def _file(width: int, height: int, bits: int, color_type: int, pieces: list[bytes], fingerprint: str = "") -> bytes:
    header = _chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, bits, color_type, 0, 0, 0))
    private = _chunk(b"sgFP", fingerprint.encode()) if fingerprint else b""
    return b"".join([_SIGNATURE, header, *(_chunk(b"IDAT", piece) for piece in pieces if piece), private, PNG_END])
