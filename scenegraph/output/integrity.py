"""Tells whether a picture or a movie that we wrote is all there, without decoding it."""

import mmap
from collections.abc import Callable
from pathlib import Path

from scenegraph.output.pictures import gif_trailer
from scenegraph.output.png import PNG_END


def is_whole(path: Path, fingerprint: str) -> bool:
    """Whether the file holds `fingerprint`, and runs to the end that its format demands."""
    if path.stat().st_size == 0:
        return False
    ending = path.suffix.lower()
    trailers = {".png": PNG_END, ".jpg": b"\xff\xd9", ".jpeg": b"\xff\xd9", ".gif": gif_trailer(fingerprint)}
    with path.open("rb") as stream, mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as data:
        if ending in trailers:
            complete = data[-len(trailers[ending]) :] == trailers[ending]
        else:
            complete = _STATED_LENGTHS[ending](data) == len(data)
        return complete and data.rfind(fingerprint.encode()) >= 0


def _webp_length(data: mmap.mmap) -> int:
    return 8 + int.from_bytes(data[4:8], "little")


def _mp4_length(data: mmap.mmap) -> int:
    """Where the box of frames ends. It is the last, as the index is moved to the front."""
    start = 0
    while start < len(data):
        size, name = int.from_bytes(data[start : start + 4]), data[start + 4 : start + 8]
        if size == 1:  # a box of 4 GB or more
            size = int.from_bytes(data[start + 8 : start + 16])
        if name == b"mdat":
            return start + size
        start += max(size, 8)
    return 0


def _webm_length(data: mmap.mmap) -> int:
    """Where the header and the segment end. Each starts with a 4-byte id and a size of variable width."""
    end = 0
    for _ in range(2):
        start = end + 4
        width = 9 - int.from_bytes(data[start : start + 1]).bit_length()
        end = start + width + int.from_bytes(data[start : start + width]) % 2 ** (7 * width)
    return end


_STATED_LENGTHS: dict[str, Callable[[mmap.mmap], int]] = {
    ".webp": _webp_length,
    ".mp4": _mp4_length,
    ".webm": _webm_length,
}
