"""Values that may change with time.

A value is an array whose first axis runs over the copies of a node, or has length 1 when all share it.
Text, mappings and uneven lists are held in one-dimensional object arrays.
Whatever does not depend on time is folded when a term is made, so a frame runs only the rest.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from operator import is_

import numpy as np

from scenegraph.arrays import Array

Operation = Callable[..., Array]
_MERGEABLE_SIZE = 1024


class Term:
    """`value` is the value at time 0. A moving term also knows how to compute it for other times.

    `end` is the time of the last key or clip that it depends on.
    """

    __slots__ = ("arguments", "end", "moving", "operation", "value")

    def __init__(self, value: Array, operation: Operation | None = None, arguments: tuple["Term", ...] = ()) -> None:
        self.value = value
        self.operation = operation
        self.arguments = arguments
        self.moving = operation is not None
        self.end: float = max(argument.end for argument in arguments) if arguments else 0.0


TIME = Term(np.zeros(1))
TIME.moving = True


def constant(value: object) -> Term:
    return Term(np.array([value], float))


def key_times(times: Array) -> Term:
    term = Term(times)
    term.end = float(times.max())
    return term


def apply(operation: Operation, *arguments: Term) -> Term:
    with np.errstate(all="ignore"):
        return apply_unguarded(operation, arguments)


def apply_unguarded(operation: Operation, arguments: Sequence[Term]) -> Term:
    """As `apply`, for a caller that silences numpy's warnings once for many operations."""
    value = operation(*[argument.value for argument in arguments])
    for argument in arguments:
        if argument.moving:
            return Term(value, operation, tuple(arguments))
    return Term(value)


def _in_order(root: Term, seen: set[Term]) -> Iterator[Term]:
    """Arguments before their users, each once. A loop, as long sums nest deeper than Python can recurse."""
    stack = [(root, False)]
    while stack:
        term, ready = stack.pop()
        if ready:
            yield term
        elif term not in seen:
            seen.add(term)
            stack.append((term, True))
            stack.extend((argument, False) for argument in term.arguments)


def take(term: Term, index: Array) -> Term:
    """The term for the copies that `index` picks."""
    if len(term.value) == 1:
        return term
    taken: dict[Term, Term] = {}
    for part in _in_order(term, set()):
        if len(part.value) > 1:
            taken[part] = Term(part.value[index], part.operation, tuple(taken.get(a, a) for a in part.arguments))
    taken[term].end = term.end
    return taken[term]


def outline(term: Term) -> Hashable:
    """Equal for terms that differ only in their constants, which `merge` can then join."""
    numbers = {part: k for k, part in enumerate(_in_order(term, set()))}
    return tuple(
        (part.operation, *[numbers[a] for a in part.arguments])
        if part.moving
        else (part.value.shape[1:], part.value.dtype, id(part) if part.value.size > _MERGEABLE_SIZE else 0)
        for part in numbers
    )


def merge(terms: Sequence[Term], counts: Sequence[int]) -> Term:
    """One term for the copies of several that share an outline, so that a frame runs it once."""
    merged: dict[Term, Term] = {TIME: TIME}
    for parts in zip(*(_in_order(term, set()) for term in terms), strict=True):
        first = parts[0]
        if first.operation is not None:
            merged[first] = apply(first.operation, *[merged[a] for a in first.arguments])
        elif len(first.value) == 1 and all(part is first for part in parts):
            merged[first] = first
        else:
            values = np.concatenate([part.value for part in parts])
            if len(values) == len(parts) and values.dtype != object and (values == values[0]).all():
                merged[first] = first
            else:
                repeats = [[n] if len(p.value) == 1 else [1] * n for p, n in zip(parts, counts, strict=True)]
                merged[first] = Term(np.repeat(values, np.concatenate(repeats), axis=0))
    return merged[terms[0]]


class Program:
    """Moving terms laid out as flat steps. What they share is computed once."""

    def __init__(self, terms: Sequence[Term]) -> None:
        slots = {TIME: 0}
        seen = {TIME}
        self._last: list[Array] | None = None
        self._initial: list[Array] = [TIME.value]
        self._outputs: list[tuple[list[tuple[int, Operation, list[int]]], int]] = []
        for term in terms:
            steps = []
            for part in _in_order(term, seen):
                slots[part] = len(self._initial)
                self._initial.append(TIME.value if part.moving else part.value)
                if part.operation is not None:
                    steps.append((slots[part], part.operation, [slots[a] for a in part.arguments]))
            self._outputs.append((steps, slots[term]))

    def run(self, time: float) -> Iterator[Array]:
        """The value of each term in turn. The caller silences numpy's warnings and checks the results.

        What follows only from switches that have not flipped since the last run is the same array as it was then.
        """
        values, last, self._last = self._initial.copy(), self._last, None
        values[0] = np.array([time], float)
        for steps, output in self._outputs:
            for slot, operation, arguments in steps:
                inputs = [values[k] for k in arguments]
                if last is not None and all(map(is_, inputs, map(last.__getitem__, arguments))):
                    values[slot] = last[slot]
                    continue
                value = values[slot] = operation(*inputs)
                if last is not None and value.dtype == bool and value.tobytes() == last[slot].tobytes():
                    values[slot] = last[slot]
            self._last = values if steps is self._outputs[-1][0] else None
            yield values[output]


def value_at(term: Term, time: float) -> Array:
    if not term.moving or time == 0:
        return term.value
    with np.errstate(all="ignore"):
        return next(Program([term]).run(time))
