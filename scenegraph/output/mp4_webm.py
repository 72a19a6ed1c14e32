"""MP4 and WebM, through PyAV."""

from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from typing import Any

import av
import numpy as np

from scenegraph.arrays import Array
from scenegraph.output.pictures import on_white
from scenegraph.problems import Fault

_CODECS = {
    "mp4": ("libx264", {"crf": "17", "preset": "fast"}, {"movflags": "+faststart"}),
    "webm": ("libvpx-vp9", {"crf": "20", "b": "0", "cpu-used": "4", "row-mt": "1"}, {}),
}
# Code points of ITU-T H.273. With no tags a player guesses the matrix from the size, and colours shift.
_BT709, _SRGB_CURVE, _LIMITED_RANGE = 1, 13, 1
# FFmpeg's scaler takes chroma between four pixels. Untagged, a player puts it half a pixel to the left.
_CHROMA_SITING = {"chroma_sample_location": "center"}


def check_codec(container: str) -> None:
    """An FFmpeg that was built from source may lack it."""
    codec = _CODECS[container][0]
    if codec not in av.codecs_available:
        raise Fault(f"it has no {codec} encoder")


def _rate(fps: float) -> Fraction:
    """In small terms, as FFmpeg holds them in 32 bits."""
    return Fraction(fps).limit_denominator(1001) if fps >= 1 else 1 / (1 / Fraction(fps)).limit_denominator(1001)


class VideoWriter:
    def __init__(self, container: str, path: Path, size: tuple[int, int], fps: float, fingerprint: str) -> None:
        codec, codec_options, options = _CODECS[container]
        self._padding = (0, size[1] % 2), (0, size[0] % 2), (0, 0)
        width, height = (side + side % 2 for side in size)
        padded = f"video needs even sides, so {size[0]}×{size[1]} is padded to {width}×{height}."
        self.notices = [] if (width, height) == size else [padded]
        self._count = 0
        # An absolute path cannot be mistaken for one of FFmpeg's protocols.
        self._file = av.open(str(path.absolute()), "w", container, options=options | {"fflags": "+bitexact"})
        self._file.metadata["comment"] = fingerprint
        self._stream: Any = self._file.add_stream(codec, _rate(fps), codec_options | _CHROMA_SITING)
        coder: Any = self._stream.codec_context
        coder.width, coder.height, coder.pix_fmt = width, height, "yuv420p"
        coder.colorspace = coder.color_primaries = _BT709
        coder.color_trc, coder.color_range = _SRGB_CURVE, _LIMITED_RANGE

    def add(self, pixels: Array) -> None:
        rgb = av.VideoFrame.from_ndarray(np.pad(on_white(pixels), self._padding, "edge"), "rgb24")
        frame = rgb.reformat(format="yuv420p", dst_colorspace="ITU709", dst_color_range="MPEG")
        frame.pts, self._count = self._count, self._count + 1
        self._file.mux(self._stream.encode(frame))

    def finish(self) -> None:
        self._file.mux(self._stream.encode(None))
        self._file.close()

    def close(self) -> None:
        with suppress(av.FFmpegError):
            self._file.close()
