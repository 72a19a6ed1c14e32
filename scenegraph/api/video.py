"""`write_video`: a film from frames that a Python program makes."""

import math
import os
from collections.abc import Iterable
from numbers import Real
from typing import Any

import numpy as np

from scenegraph.api.arguments import checked_path, wrong_argument
from scenegraph.api.keywords import SupportsArray
from scenegraph.arrays import Array
from scenegraph.output.frame import Frame
from scenegraph.output.movies import check_encoder, writing_movie
from scenegraph.output.pictures import NO_ALPHA, loses_alpha, place_of
from scenegraph.problems import SceneError, error_at, warn

_ENDINGS = (".mp4", ".webm", ".gif", ".webp")


class _CallersError(Exception):
    """Carries what the caller's iterable raised past the writer, which would take an `OSError` for its own."""


def write_video(path: str | os.PathLike[str], frames: Iterable[Frame | SupportsArray], fps: float = 30) -> None:
    """Writes frames as a film, one at a time.

    The file appears whole or not at all. If `frames` raises, the error is passed on, and an older file of that name
    is left as it was.

    Args:
        path: The file. Its ending picks MP4, WebM, GIF or WebP. Missing folders are created.
        frames: `Frame`s, or uint8 arrays that are grey, RGB or RGBA. All have one size.
        fps: The number of frames a second.

    Raises:
        SceneError: An argument or a frame is refused, or the file cannot be written.

    Examples:
        >>> scene = sg.loads("nodes: [{mesh: box, rotate: [0, 90 * t, 0]}]")
        >>> sg.write_video("film.gif", sg.frames(scene, duration=1, fps=4, size=(64, 48)), fps=4)
    """
    target = checked_path(path, "path")
    ending, place = target.suffix.lower(), place_of(target)
    if ending not in _ENDINGS:
        raise error_at(place, f"a film's name ends in one of: {', '.join(_ENDINGS)}.")
    if isinstance(fps, bool) or not isinstance(fps, Real) or not 0 < float(fps) < math.inf:
        raise wrong_argument("'fps'", "a number above 0", fps)
    if not np.iterable(frames):
        raise wrong_argument("'frames'", "an iterable of Frames or uint8 arrays", frames)
    if isinstance(frames, np.ndarray) and frames.ndim == 3 and frames.shape[2] in (3, 4):
        raise SceneError("'frames' is one picture, whose rows would be taken for frames. Give a list of pictures.")
    check_encoder(ending)
    pictures = (_pixels(frame, number) for number, frame in enumerate(frames))
    if (pixels := next(pictures, None)) is None:
        raise error_at(place, "there are no frames to write.")
    size, lost_alpha = (pixels.shape[1], pixels.shape[0]), False
    try:
        with writing_movie(target, size, float(fps), "scenegraph") as movie:
            while pixels is not None:
                if (other := pixels.shape[1::-1]) != size:
                    raise error_at(place, f"a frame is {other[0]}×{other[1]}, but the first is {size[0]}×{size[1]}.")
                lost_alpha = lost_alpha or loses_alpha(pixels, ending)
                movie.add(pixels)
                try:
                    pixels = next(pictures, None)
                except Exception as error:
                    raise _CallersError(error) from None
    except _CallersError as carrier:
        failure = carrier.args[0]
    else:
        for notice in movie.notices + [NO_ALPHA] * lost_alpha:
            warn(place, notice)
        return
    raise failure


def _pixels(frame: Any, number: int) -> Array:
    """A copy as RGBA, since the caller may fill the same array again while an encoder holds it."""
    wanted = f"frame {number} must be a Frame with 'color', or a uint8 array that is grey, RGB or RGBA"
    try:
        given = np.asarray(frame)
    except (AttributeError, TypeError, ValueError):
        raise SceneError(f"{wanted}.") from None
    if given.dtype != np.uint8 or given.ndim < 2 or given.shape[2:] not in ((), (1,), (3,), (4,)) or given.size == 0:
        raise SceneError(f"{wanted}, not {given.dtype} of the shape {given.shape}.")
    pixels = np.full((*given.shape[:2], 4), 255, np.uint8)
    pixels[..., : 4 if given.shape[2:] == (4,) else 3] = np.atleast_3d(given)
    return pixels
