"""Columns of per-node values, some of which follow terms through time."""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from scenegraph.arrays import Array, groups
from scenegraph.expressions.compiler import sentence
from scenegraph.expressions.kinds import Kind
from scenegraph.expressions.terms import Program, Term, merge, outline, take, value_at
from scenegraph.graph.columns import Versions, declared, declared_prefix
from scenegraph.problems import Fault, Location, Report

Rows = Array | slice
# Every other column starts as zeros.
_DEFAULTS = {"rotation": np.eye(3), "scale": np.ones(3), "shape_scale": np.ones(3), "visible": np.ones(())}
_MERGED_COPIES = 256  # a track with more copies than this is worth a step of its own


def as_slice(rows: Array) -> Rows:
    """A slice if the rows are consecutive, which numpy reads and writes far faster."""
    count = len(rows)
    if count and rows[-1] - rows[0] == count - 1 and (count < 3 or (rows[1:] > rows[:-1]).all()):
        return slice(rows[0], rows[0] + count)
    return rows


def rows_last(values: Array) -> Array:
    return values.T if values.ndim < 3 else values.transpose(1, 2, 0)


def rows_first(values: Array) -> Array:
    return values.T if values.ndim < 3 else values.transpose(2, 0, 1)


@dataclass(frozen=True)
class Field:
    """Where a moving value was written, and what it must be."""

    name: str
    kind: Kind
    location: Location | None
    note: str = ""


@dataclass(eq=False)
class _Track:
    column: str
    rows: Array
    term: Term
    field: Field

    @cached_property
    def outline(self) -> Hashable:
        return (self.column, self.field.kind, outline(self.term)) if len(self.rows) <= _MERGED_COPIES else self


class Table:
    """A column is made when it is first written, so a scene pays only for the keys that it uses.

    Rows are the last axis, which keeps each component contiguous for arithmetic over many nodes.
    Every write counts up the column's version, which later stages key their caches on.
    """

    def __init__(self) -> None:
        self.capacity = 64
        self.columns: dict[str, Array] = {}
        self.versions = Versions()
        self._tracks: dict[int, _Track] = {}
        self._drivers: dict[str, Array] = {}  # for each row, the number of the track that it follows, or 0
        self._track_count = 0
        self._tracks_kept = 0
        self._plan: tuple[int, Program, list[tuple[str, Rows, list[_Track]]]] = (0, Program([]), [])
        self._written: dict[int, Array] = {}  # the last result of each step of the plan
        self._time: float | None = 0.0

    def reserve(self, count: int) -> None:
        if count <= self.capacity:
            return
        used, self.capacity = self.capacity, max(count + 64, 2 * self.capacity)
        for store in (self.columns, self._drivers):
            for name, old in store.items():
                store[name] = self._blank(name if store is self.columns else "", old.shape[:-1], old.dtype)
                store[name][..., :used] = old

    def _blank(self, name: str, shape: tuple[int, ...], dtype: Any) -> Array:
        if name in _DEFAULTS:
            return np.repeat(_DEFAULTS[name][..., None], self.capacity, -1)
        return np.zeros((*shape, self.capacity), dtype)

    def has(self, name: str) -> bool:
        """Whether a column was ever written."""
        return declared(name) in self.columns

    def names_under(self, prefix: str) -> list[str]:
        """Of the columns that were ever written."""
        return [name for name in self.columns if name.startswith(prefix)]

    def column(self, name: str, shape: tuple[int, ...] = (), dtype: Any = float) -> Array:
        if not self.has(name):
            self.columns[name] = self._blank(name, shape, dtype)
        return self.columns[name]

    def read(self, name: str, rows: Rows) -> Array:
        """The values with a row each. A column that was never written reads as zeros, or its default."""
        if self.has(name) or name in _DEFAULTS:
            return rows_first(self.column(name)[..., rows])
        return np.broadcast_to(0, self.capacity)[rows]

    def rows_with(self, name: str) -> Array:
        """The rows where a column of single numbers or objects is set."""
        column = self.columns.get(f"{name}#", self.columns.get(declared(name)))
        return np.zeros(0, np.intp) if column is None else np.flatnonzero(column)

    def write(self, name: str, rows: Rows, values: Array) -> None:
        """`values` has a row each, or one for all."""
        self.column(name, values.shape[1:], values.dtype)[..., rows] = rows_last(values)
        self.versions[name] += 1
        if name in self._drivers and self._drivers[name][rows].any():
            self._drivers[name][rows] = 0
            self.versions["tracks"] += 1

    def mark(self, name: str, rows: Rows, value: int) -> None:
        """Writes a whole number, but leaves the version alone if nothing changes."""
        if (self.has(name) or value) and (self.read(name, rows) != value).any():
            self.write(name, rows, np.array([value], np.int32))

    def reset(self, name: str, rows: Rows) -> None:
        if self.has(name):
            column = self.columns[name]
            self.write(name, rows, _DEFAULTS.get(name, np.zeros(column.shape[:-1], column.dtype))[None])
            if column.dtype == object:
                self.reset(f"{name}#", rows)

    def reset_under(self, prefix: str, rows: Rows) -> None:
        for name in self.names_under(declared_prefix(prefix)):
            self.reset(name, rows)

    def put(self, name: str, rows: Rows, thing: object) -> None:
        """Stores one object for some rows. Its identity goes in a second column, so that rows group quickly."""
        self.column(name, (), object)[rows] = np.fromiter([thing], object, 1)
        self.column(f"{name}#", (), np.intp)[rows] = id(thing)
        self.versions[name] += 1

    def put_each(self, name: str, rows: Array, things: list[Any]) -> None:
        """As `put`, with an object for each row."""
        self.column(name, (), object)[rows] = np.fromiter(things, object, len(things))
        self.column(f"{name}#", (), np.intp)[rows] = list(map(id, things))
        self.versions[name] += 1

    def things(self, name: str, rows: Array) -> tuple[list[Any], Array]:
        """The distinct objects of some rows, in order of appearance, and which one each row has."""
        identities = self.read(f"{name}#", rows)
        if len(rows) == 0 or (identities == identities[0]).all():
            return list(self.read(name, rows[:1])), np.zeros(len(rows), np.intp)
        _, first, which = np.unique(identities, return_index=True, return_inverse=True)
        order = np.argsort(first)
        return list(self.read(name, rows[first[order]])), np.argsort(order)[which]

    def grouped(self, name: str, rows: Array) -> list[tuple[Any, Array]]:
        """Each distinct object, with the places in `rows` that have it."""
        things, which = self.things(name, rows)
        return list(zip(things, groups(which), strict=True))

    def drive(self, name: str, rows: Array, term: Term, field: Field) -> None:
        """Writes a term's value, and keeps it up to date if it moves."""
        where = as_slice(rows)
        self.write(name, where, term.value)
        if term.moving:
            self._track_count += 1
            self._tracks[self._track_count] = _Track(name, rows, term, field)
            if name not in self._drivers:
                self._drivers[name] = np.zeros(self.capacity, np.int64)
            self._drivers[name][where] = self._track_count
            self.versions["tracks"] += 1
            self._time = 0.0 if self._time == 0 else None
            if len(self._tracks) > 2 * self._tracks_kept + 1000:
                self._prune()

    def driven(self, *names: str) -> Array:
        """For each row, whether any of these columns follows a track."""
        found = np.zeros(self.capacity, bool)
        for name in self._drivers.keys() & map(declared, names):
            found |= self._drivers[name] > 0
        return found

    @property
    def moves(self) -> bool:
        return bool(self._steps())

    @property
    def end(self) -> float:
        """The time of the last key or clip."""
        return max((track.term.end for _, _, tracks in self._steps() for track in tracks), default=0.0)

    def animate(self, time: float) -> None:
        """Brings every moving value to a time."""
        steps = self._steps()
        if time == self._time:
            return
        self._time = None
        with np.errstate(all="ignore"):
            results = self._plan[1].run(time)
            for k, (name, rows, tracks) in enumerate(steps):
                try:
                    values = next(results)
                    if values is self._written.get(k):
                        continue
                    if tracks[0].field.kind.fault(values):
                        raise Fault
                except Fault:
                    self._explain(time)
                    raise
                self._written[k] = values
                column, values = self.columns[name], rows_last(values)
                # Switches and colours mostly hold still, and an unchanged version spares later stages their work.
                if name in ("translate", "rotation") or (column[..., rows] != values).any():
                    column[..., rows] = values
                    self.versions[name] += 1
        self._time = time

    def _explain(self, time: float) -> None:
        report = Report()
        for track in self._tracks.values():
            if message := fault_at(track.term, track.field, time):
                report.add(track.field.location, message, track.field.note)
        report.raise_if_any()

    def _prune(self) -> None:
        """Narrows each track to the rows that still follow it."""
        for number, track in list(self._tracks.items()):
            following = np.flatnonzero(self._drivers[track.column][track.rows] == number)
            if len(following) == 0:
                del self._tracks[number]
            elif len(following) < len(track.rows):
                self._tracks[number] = _Track(
                    track.column, track.rows[following], take(track.term, following), track.field
                )
        self._tracks_kept = len(self._tracks)

    def _steps(self) -> list[tuple[str, Rows, list[_Track]]]:
        """Tracks of one outline run as one, so a frame does not loop over written-out nodes."""
        if self._plan[0] != self.versions["tracks"]:
            self._prune()
            alike: dict[Hashable, list[_Track]] = defaultdict(list)
            for track in self._tracks.values():
                alike[track.outline].append(track)
            terms = [
                merge([t.term for t in tracks], [len(t.rows) for t in tracks]) if len(tracks) > 1 else tracks[0].term
                for tracks in alike.values()
            ]
            steps = [(ts[0].column, as_slice(np.concatenate([t.rows for t in ts])), ts) for ts in alike.values()]
            self._plan = self.versions["tracks"], Program(terms), steps
            self._written.clear()
        return self._plan[2]


def fault_at(term: Term, field: Field, time: float) -> str | None:
    try:
        fault: object = field.kind.fault(value_at(term, time))
    except Fault as error:
        fault = error
    return f"at time {time:g}, {sentence(field.name, fault)}" if fault else None
