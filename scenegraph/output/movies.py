"""A sequence of frames as one file: picks the writer for its format."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Protocol

from scenegraph.arrays import Array
from scenegraph.files import replacing
from scenegraph.output.pictures import place_of
from scenegraph.problems import Fault, SceneError, error_at, missing_extra

VIDEO_ENDINGS = (".mp4", ".webm")


class MovieWriter(Protocol):
    notices: list[str]

    def add(self, pixels: Array) -> None: ...
    def finish(self) -> None: ...
    def close(self) -> None: ...


def check_encoder(ending: str) -> None:
    if ending in VIDEO_ENDINGS and find_spec("av") is None:
        raise SceneError(missing_extra(f"writing {ending}", "video") + "\nGIF and WebP need no extra.")


@contextmanager
def writing_movie(path: Path, size: tuple[int, int], fps: float, stamp: str) -> Iterator[MovieWriter]:
    """The file takes its place when the block ends with no error."""
    ending = path.suffix.lower()
    refusals: tuple[type[Exception], ...] = (Fault,)
    with replacing(path) as scratch:
        try:
            writer: MovieWriter
            if ending in VIDEO_ENDINGS:
                from av import FFmpegError

                from scenegraph.output.mp4_webm import VideoWriter

                refusals += (FFmpegError, OverflowError)
                writer = VideoWriter(ending[1:], scratch, size, fps, stamp)
            else:
                from scenegraph.output.gif_webp import GifWriter, WebpWriter

                writer = (GifWriter if ending == ".gif" else WebpWriter)(scratch, size, fps, stamp)
            with closing(writer):
                yield writer
                writer.finish()
        except OSError:
            raise
        except refusals as error:
            what = f"{size[0]}×{size[1]} at {fps:g} frames a second"
            raise error_at(place_of(path), f"the encoder refused {what}: {error}") from None
