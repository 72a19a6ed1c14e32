"""Writes results to their files, in order, on a thread of its own so that the next frame can be drawn meanwhile."""

import errno
from collections import deque
from collections.abc import Callable
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path

from scenegraph.batch.jobs import DrawJob, DrawResult
from scenegraph.batch.reporter import Reporter
from scenegraph.files import replacing
from scenegraph.output.movies import MovieWriter, writing_movie
from scenegraph.output.pictures import place_of
from scenegraph.problems import Problem, SceneError, has_error, problem_at

_MAX_PENDING = 3
_DISK_FULL = (errno.ENOSPC, errno.EDQUOT)


class Writer:
    """`abandoned` is the last file that failed. The frames of it that are still to come need not be drawn."""

    def __init__(self, reporter: Reporter) -> None:
        self.abandoned: Path | None = None
        self._reporter = reporter
        self._thread = ThreadPoolExecutor(1, "scenegraph-writer")
        self._waiting: deque[Future[None]] = deque()
        self._open = ExitStack()
        self._movie: MovieWriter | None = None
        self._stopped = False

    def add(self, job: DrawJob, finish: Callable[[], DrawResult]) -> None:
        self._waiting.append(self._thread.submit(self._write, job, finish))
        while len(self._waiting) > _MAX_PENDING:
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

    def _write(self, job: DrawJob, finish: Callable[[], DrawResult]) -> None:
        if self._stopped:
            return
        self._reporter.advance(1)
        if job.path == self.abandoned:
            return
        result = finish()
        self._reporter.note(result.problems, str(job.path))
        if has_error(result.problems):
            self.abandoned = job.path
            self._discard_movie()
            return
        try:
            if result.pixels is None:
                self._write_files(job, result)
            else:
                self._write_frame(job, result)
        except SceneError as error:
            self.abandoned, self._movie = job.path, None
            if getattr(error.__context__, "errno", None) in _DISK_FULL:
                self._stopped = True
                advice = Problem("the disk is full. Make room, and run the command again with --resume.")
                raise SceneError([*error.problems, advice]) from None
            self._reporter.note(error.problems, str(job.path))

    def _write_files(self, job: DrawJob, result: DrawResult) -> None:
        """None takes its place until all are written. The JSON, which vouches for the rest, goes last."""
        paths = {part: job.output.path_of(job.path, part) for part in result.files}
        with ExitStack() as stack:
            for part, path in reversed(paths.items()):
                with stack.enter_context(replacing(path)).open("wb") as stream:
                    stream.writelines(result.files[part])
            if layout := job.output.layout:
                for path in reversed(list(layout.surplus(job.path, result.files))):
                    path.unlink()
        self._reporter.wrote([job.path] if layout else list(paths.values()))

    def _write_frame(self, job: DrawJob, result: DrawResult) -> None:
        assert result.pixels is not None
        with self._open as stack:  # an error, or the last frame, ends the movie
            if self._movie is None:
                height, width, _ = result.pixels.shape
                self._movie = stack.enter_context(
                    writing_movie(job.path, (width, height), job.timeline.fps, job.fingerprint)
                )
            self._movie.add(result.pixels)
            if job.index + 1 < job.timeline.frames:
                self._open = stack.pop_all()
                return
        self._reporter.note(problem_at(place_of(job.path), notice, "warning") for notice in self._movie.notices)
        self._movie = None
        self._reporter.wrote([job.path])
