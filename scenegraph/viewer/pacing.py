"""When to draw, and how finely: quick frames while things move, then one sharp frame, then nothing."""

from time import monotonic
from typing import NamedTuple


class Quality(NamedTuple):
    scale: float
    antialiased: bool = False


SHARP = Quality(1, True)
# Few steps, so that the renderer can keep its targets from one frame to the next.
_LADDER = (SHARP, *map(Quality, (1, 0.84, 0.7, 0.6, 0.5, 0.42, 0.35)))
_TOO_SLOW, _FAST_ENOUGH = 0.036, 0.022  # seconds to draw
_SETTLING = 0.2
_SHORTEST_FRAME = 1 / 60


class FramePacer:
    def __init__(self) -> None:
        self._due: float | None = 0.0
        self._moving = False
        self._step = 3
        self._votes = 0
        self._last_start = 0.0

    def changed(self, moving: bool) -> None:
        self._moving = moving
        self._due = self._last_start + _SHORTEST_FRAME

    def wait(self) -> float | None:
        """Seconds until the next frame, or None if the last one stands."""
        return None if self._due is None else max(self._due - monotonic(), 0)

    def begin(self) -> Quality:
        self._last_start, self._due = monotonic(), None
        return _LADDER[self._step] if self._moving else SHARP

    def finish(self, quality: Quality) -> None:
        now = monotonic()
        if self._moving:
            self._adapt(now - self._last_start)
        self._moving = False
        if quality != SHARP:
            self._due = now + _SETTLING

    def _adapt(self, seconds: float) -> None:
        """One odd frame, such as the first with a new shader, changes nothing."""
        vote = (seconds > _TOO_SLOW) - (seconds < _FAST_ENOUGH)
        self._votes = self._votes + vote if vote * self._votes > 0 else vote
        if not -6 < self._votes < 2:
            self._step, self._votes = min(max(self._step + vote, 0), len(_LADDER) - 1), 0


class Clock:
    """The scene's time. It loops over a duration, or runs on if there is none."""

    def __init__(self, time: float) -> None:
        self.time = time
        self._ticked: float | None = None

    @property
    def playing(self) -> bool:
        return self._ticked is not None

    def play(self, playing: bool) -> None:
        self._ticked = monotonic() if playing else None

    def tick(self, duration: float) -> None:
        if self._ticked is not None:
            now = monotonic()
            self.time, self._ticked = self.time + now - self._ticked, now
            if duration:
                self.time %= duration
