"""Animated GIF and WebP, written a frame at a time.

Pillow codes each frame. Its own animation writers are not used, as they hold every frame until the last.
"""

import struct
from pathlib import Path

import numpy as np

from scenegraph.arrays import Array
from scenegraph.output.pictures import encode_picture, gif_trailer, on_white
from scenegraph.problems import Fault


class _Animation:
    """Stores only the box that changed since the last frame."""

    ticks_per_second: int

    def __init__(self, path: Path, size: tuple[int, int], fps: float, fingerprint: str) -> None:
        self.notices: list[str] = []
        self._stream = path.open("wb")
        self._size, self._fps, self._fingerprint = size, fps, fingerprint
        self._count = 0
        self._last: Array | None = None

    def _advance(self, pixels: Array) -> tuple[int, int, Array, int]:
        """The changed box's left, top and pixels, and its delay. Delays are rounded so that they do not drift."""
        changed = np.ones(pixels.shape[:2], bool) if self._last is None else (pixels != self._last).any(-1)
        rows, columns = (np.flatnonzero(changed.any(axis)).tolist() or [0] for axis in (1, 0))
        left, top = columns[0] // 2 * 2, rows[0] // 2 * 2  # WebP stores half of each
        start, end = (round(k * self.ticks_per_second / self._fps) for k in (self._count, self._count + 1))
        self._last, self._count = pixels, self._count + 1
        return left, top, pixels[top : rows[-1] + 1, left : columns[-1] + 1], end - start

    def close(self) -> None:
        self._stream.close()


class GifWriter(_Animation):
    ticks_per_second = 100

    def add(self, pixels: Array) -> None:
        from PIL import GifImagePlugin, Image

        if self._count == 0:
            self._stream.write(b"GIF89a" + struct.pack("<HHBBB", *self._size, 0x70, 0, 0))
            self._stream.write(b"!\xff\x0bNETSCAPE2.0\x03\x01\0\0\0")  # loop for ever
        left, top, box, delay = self._advance(on_white(pixels))
        picture = Image.fromarray(box).quantize(256, Image.Quantize.MEDIANCUT)
        milliseconds = 10 * min(delay, 0xFFFF)
        self._stream.writelines(
            GifImagePlugin.getdata(picture, (left, top), duration=milliseconds, disposal=1, include_color_table=True)
        )

    def finish(self) -> None:
        self._stream.write(gif_trailer(self._fingerprint))


def _chunk(name: bytes, body: bytes) -> bytes:
    return name + struct.pack("<I", len(body)) + body + bytes(len(body) % 2)


def _three_bytes(*numbers: int) -> bytes:
    return b"".join(number.to_bytes(3, "little") for number in numbers)


class WebpWriter(_Animation):
    ticks_per_second = 1000

    def add(self, pixels: Array) -> None:
        if self._count == 0:
            canvas = b"\x12\0\0\0" + _three_bytes(self._size[0] - 1, self._size[1] - 1)  # animated, with alpha
            self._stream.write(_chunk(b"RIFF", b"WEBP") + _chunk(b"VP8X", canvas) + _chunk(b"ANIM", bytes(6)))
        left, top, box, delay = self._advance(pixels)
        lossless_chunk = encode_picture(box, ".webp")[12:]
        place = _three_bytes(left // 2, top // 2, box.shape[1] - 1, box.shape[0] - 1, min(delay, 0xFFFFFF))
        self._stream.write(_chunk(b"ANMF", place + b"\x02" + lossless_chunk))  # replaces what is under it
        if self._stream.tell() > 2**32 - 2**10:
            raise Fault("a WebP file holds 4 GB at most. Use .mp4 or .webm.")

    def finish(self) -> None:
        self._stream.write(_chunk(b"sgFP", self._fingerprint.encode()))
        length = self._stream.tell() - 8
        self._stream.seek(4)
        self._stream.write(struct.pack("<I", length))
