"""A sequence of frames as one file: picks the writer for its format."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Protocol

from scenegraph.arrays import Array
from scenegraph.files import replacing
from scenegraph.hints import missing_extra
from scenegraph.output.pictures import place_of
from scenegraph.problems import Fault, SceneError, error_at

_VIDEO_ENDINGS = (".mp4", ".webm")
# Players stretch a GIF or WebP delay of 10 ms or less to 100 ms, and WebM counts in whole milliseconds.
_FASTEST = {".gif": 50, ".webp": 90, ".webm": 1000}


class MovieWriter(Protocol):
    notices: list[str]

    def add(self, pixels: Array) -> None: ...
    def finish(self) -> None: ...
    def close(self) -> None: ...


def check_encoder(ending: str) -> None:
    if ending not in _VIDEO_ENDINGS:
        return
    others = "\nGIF and WebP need no extra."
    if find_spec("av") is None:
        raise SceneError(missing_extra(f"writing {ending}", "video") + others)
    try:
        from scenegraph.output.mp4_webm import check_codec

        check_codec(ending[1:])
    except (ImportError, Fault) as error:
        advice = "Install its wheel: python -m pip install --force-reinstall --only-binary av av"
        raise SceneError(f"the PyAV that is installed cannot write {ending}: {error}. {advice}{others}") from None


@contextmanager
def writing_movie(path: Path, size: tuple[int, int], fps: float, fingerprint: str) -> Iterator[MovieWriter]:
    """The file takes its place when the block ends with no error."""
    ending = path.suffix.lower()
    played = min(fps, _FASTEST.get(ending, fps))
    refusals: tuple[type[Exception], ...] = (Fault,)
    with replacing(path) as scratch:
        try:
            writer: MovieWriter
            if ending in _VIDEO_ENDINGS:
                from av import FFmpegError

                from scenegraph.output.mp4_webm import VideoWriter

                refusals += (FFmpegError, OverflowError)
                writer = VideoWriter(ending[1:], scratch, size, played, fingerprint)
            else:
                from scenegraph.output.gif_webp import GifWriter, WebpWriter

                writer = (GifWriter if ending == ".gif" else WebpWriter)(scratch, size, played, fingerprint)
            if played < fps:
                writer.notices.append(f"a {ending} file plays at {played} frames a second at most, so it runs slow.")
            with closing(writer):
                yield writer
                writer.finish()
        except OSError:
            raise
        except refusals as error:
            what = f"{size[0]}×{size[1]} at {fps:g} frames a second"
            raise error_at(place_of(path), f"the encoder refused {what}: {error}") from None
