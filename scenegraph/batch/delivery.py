"""Writes prints to their files, in order, on a thread of its own so that the next frame can be drawn meanwhile."""

import errno
from collections import deque
from collections.abc import Callable
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path

from scenegraph.batch.jobs import Print, Shot
from scenegraph.batch.tally import Tally
from scenegraph.files import replacing
from scenegraph.output.movies import MovieWriter, writing_movie
from scenegraph.output.pictures import place_of
from scenegraph.problems import Problem, SceneError, problem_at

_MOST_WAITING = 3
_DISK_FULL = (errno.ENOSPC, errno.EDQUOT)


class Delivery:
    """`abandoned` is the last file that failed. The frames of it that are still to come need not be drawn."""

    def __init__(self, tally: Tally) -> None:
        self.abandoned: Path | None = None
        self._tally = tally
        self._thread = ThreadPoolExecutor(1, "scenegraph-writer")
        self._waiting: deque[Future[None]] = deque()
        self._open = ExitStack()
        self._movie: MovieWriter | None = None
        self._stopped = False

    def add(self, shot: Shot, finish: Callable[[], Print]) -> None:
        self._waiting.append(self._thread.submit(self._deliver, shot, finish))
        while len(self._waiting) > _MOST_WAITING:
            self._waiting.popleft().result()

    def wait(self) -> None:
        while self._waiting:
            self._waiting.popleft().result()

    def close(self) -> None:
        """Drops what is still waiting, and any movie that is not whole."""
        self._thread.shutdown(cancel_futures=True)
        self._discard_movie()

    def _discard_movie(self) -> None:
        self._movie = None
        with suppress(CancelledError, SceneError), self._open:
            raise CancelledError

    def _deliver(self, shot: Shot, finish: Callable[[], Print]) -> None:
        if self._stopped:
            return
        self._tally.advance(1)
        if shot.path == self.abandoned:
            return
        result = finish()
        self._tally.note(result.problems, str(shot.path))
        if result.failed:
            self.abandoned = shot.path
            self._discard_movie()
            return
        try:
            if result.pixels is None:
                self._write_files(shot, result)
            else:
                self._write_frame(shot, result)
        except SceneError as error:
            self.abandoned, self._movie = shot.path, None
            if getattr(error.__context__, "errno", None) in _DISK_FULL:
                self._stopped = True
                advice = Problem("the disk is full. Make room, and run the command again with --resume.")
                raise SceneError([*error.problems, advice]) from None
            self._tally.note(error.problems, str(shot.path))

    def _write_files(self, shot: Shot, result: Print) -> None:
        """None takes its place until all are written. The JSON, which vouches for the rest, goes last."""
        paths = shot.product.paths(shot.path)
        with ExitStack() as stack:
            for ending, path in reversed(paths.items()):
                stack.enter_context(replacing(path)).write_bytes(result.files[ending])
        self._tally.wrote(list(paths.values()))

    def _write_frame(self, shot: Shot, result: Print) -> None:
        assert result.pixels is not None
        with self._open as stack:  # an error, or the last frame, ends the movie
            if self._movie is None:
                height, width, _ = result.pixels.shape
                self._movie = stack.enter_context(
                    writing_movie(shot.path, (width, height), shot.timeline.fps, shot.stamp)
                )
            self._movie.add(result.pixels)
            if shot.index + 1 < shot.timeline.frames:
                self._open = stack.pop_all()
                return
        self._tally.note(problem_at(place_of(shot.path), notice, "warning") for notice in self._movie.notices)
        self._movie = None
        self._tally.wrote([shot.path])
