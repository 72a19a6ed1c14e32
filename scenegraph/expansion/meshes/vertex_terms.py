"""Compiles what has a value at each vertex, and makes the meshes that follow from such terms."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from hashlib import blake2b
from typing import Any, NamedTuple

import numpy as np

from scenegraph.arrays import Array
from scenegraph.document.spec import Spec
from scenegraph.expansion.budget import ShapeRequest
from scenegraph.expansion.context import Context
from scenegraph.expressions.compiler import Compiler, sentence
from scenegraph.expressions.kinds import NUMBER
from scenegraph.expressions.scope import Scope
from scenegraph.expressions.terms import TIME, Program, Term, apply, take
from scenegraph.expressions.values import check_size, copies, describe, numbers
from scenegraph.geometry.mesh import Mesh
from scenegraph.graph.table import Field
from scenegraph.problems import Fault, ValueFault, error_at

Values = Mapping[str, Any]  # of one copy, at one time


class Variant(NamedTuple):
    """A shape, for the `chosen` copies or for all; and the terms for the columns that size or place it."""

    request: ShapeRequest
    chosen: Array | None
    columns: dict[str, Term]
    field: Field


def size_term(context: Context, spec: Spec, key: str, scope: Scope, prefix: str) -> Term:
    """A number of a mesh. One that moves may pass through 0, and is checked at each time."""
    value = getattr(spec, key)
    if value.term is not None:
        return value.term
    compiler = Compiler(scope, prefix + key, spec.place(key))
    term = compiler.typed(value.written, value.kind.inclusive)
    if term.moving:
        return apply(value.kind.inclusive.checked, term)
    if fault := value.kind.fault(term.value):
        raise compiler.error(value.written, fault)
    return term


def clock(terms: Mapping[str, Term]) -> Term:
    """The time, for the column `shape_time`. It ends when the last of these terms does."""
    term = apply(np.copy, TIME)
    term.end = max(each.end for each in terms.values())
    return term


def at_vertices(compiler: Compiler, written: Any, names: Mapping[str, Term], shape: tuple[int, ...]) -> Term:
    """A (copies, vertices, *shape) term. `names` are (copies, vertices) terms, and give way to the author's own."""
    scope, count = compiler.scope, next(iter(names.values())).value.shape[1]
    names = {name: term for name, term in names.items() if name not in scope}

    def compiled(inner: Scope, terms: Mapping[str, Term]) -> Term:
        inner.names |= terms
        return apply(numbers, Compiler(inner, compiler.site, compiler.location).untyped(written))

    try:
        # A trial with one vertex shows whether the copies differ, and whether this is a whole list already.
        trial = compiled(scope.take(np.arange(len(scope))), {name: apply(_first, t) for name, t in names.items()})
        found, many = trial.value.shape[1:], len(trial.value)
        if not shape and len(found) in (1, 2) and np.prod(found) == count:
            return apply(lambda value: value.reshape(len(value), count), trial)
        if found != shape:
            wanted = "[x, y, z]" if shape else f"a number for each of its {count:,} vertices"
            raise ValueFault(f"needs {wanted}, not {describe(trial.value)}.")
        check_size((many, count, *shape))
        inner = scope.take(np.arange(many).repeat(count)) if many > 1 else scope.take(np.zeros(1, np.intp))
        flat = compiled(inner, {name: apply(partial(_flattened, many), term) for name, term in names.items()})
        return apply(partial(_grouped, many, count), flat)
    except Fault as fault:
        raise compiler.error(written, fault) from None


def _first(values: Array) -> Array:
    return values[:, 0]


def _flattened(many: int, values: Array) -> Array:
    return np.broadcast_to(values[:many], (many, values.shape[1])).ravel()


def _grouped(many: int, count: int, values: Array) -> Array:
    return np.broadcast_to(values, (many * count, *values.shape[1:])).reshape(many, count, *values.shape[1:])


def coordinates(points: Term) -> dict[str, Term]:
    return {name: apply(partial(np.take, indices=k, axis=-1), points) for k, name in enumerate("xyz")}


class Evaluation:
    """The values of some terms, worked out once a frame for all the copies of a node."""

    def __init__(self, spec: Spec, terms: Mapping[str, Term]) -> None:
        self.spec, self.moving = spec, [key for key, term in terms.items() if term.moving]
        self._program = Program([terms[key] for key in self.moving])
        self._time: float | None = 0.0
        self._values = {key: term.value for key, term in terms.items()}

    def at(self, time: float, copy: int) -> Values:
        if time != self._time and self.moving:
            self._time = None
            with np.errstate(all="ignore"):
                results = self._program.run(time)
                for key in self.moving:
                    try:
                        self._values[key] = next(results)
                    except Fault as fault:
                        raise error_at(self.spec.place(key), f"at time {time:g}, {sentence(key, fault)}") from None
            self._time = time
        return {key: value[copy % len(value)] for key, value in self._values.items()}


class _MeshCopy:
    """One copy's mesh. `build` gives each vertex the number of its entry in `values` as its value."""

    def __init__(self, evaluation: Evaluation, copy: int, build: Callable[[Values], Mesh]) -> None:
        self._evaluation, self._copy, self._build = evaluation, copy, build

    def first(self) -> Mesh:
        given = self._evaluation.at(0, self._copy)
        mesh = self._mesh = self._build(given)
        if mesh.values is None:
            return replace(mesh)
        self._source = mesh.values.astype(np.intp)
        return replace(mesh, values=given["values"][self._source])

    def values(self, time: float) -> Array | None:
        return self._evaluation.at(time, self._copy).get("values")

    def streams(self, time: float) -> dict[str, Array | None]:
        given, first = self._evaluation.at(time, self._copy), self._mesh
        streams: dict[str, Array | None] = {}
        if "values" in self._evaluation.moving:
            streams["values"] = given["values"][self._source]
        if self._evaluation.moving == ["values"]:
            return streams
        try:
            mesh = self._build(given)
            if mesh.topology is not first.topology and not np.array_equal(mesh.indices, first.indices):
                raise Fault("a point is not a finite number. The gaps in a mesh must hold still.")
        except Fault as fault:
            raise error_at(self._evaluation.spec.place(), f"at time {time:g}, {fault}") from None
        shift = mesh.origin - first.origin
        positions = (mesh.positions + shift).astype(np.float32) if shift.any() else mesh.positions
        return streams | {"positions": positions, "normals": mesh.normals}


def variants_of(
    context: Context,
    spec: Spec,
    terms: Mapping[str, Term],
    builder: Callable[[], Callable[[Values], Mesh]],
    triangles: Callable[[Values], int],
    scale: Term | None = None,
) -> list[Variant]:
    """A shape for each copy, or one for all. Equal meshes that hold still are built once.

    `builder` gives a function that makes one copy's mesh, first at time 0.
    """
    evaluation, count = Evaluation(spec, terms), copies([term.value for term in terms.values()])
    field = Field("mesh", NUMBER, spec.place(), context.note)
    shared = {key: _digest(term.value[0]) for key, term in terms.items() if len(term.value) == 1}
    timing = {"shape_time": clock(terms)} if evaluation.moving else {}
    variants = []
    for k in range(count):
        own, maker = evaluation.at(0, k), _MeshCopy(evaluation, k, builder())
        key: Any = maker
        if not timing:
            key = spec.noun, context.tree.up, *((key, shared.get(key) or _digest(value)) for key, value in own.items())
        request = ShapeRequest(
            key, maker.first, triangles(own), spec.place(), context.note, motions=(maker,) * bool(timing)
        )
        index = None if count == 1 else np.array([k])
        sized = {} if scale is None else {"shape_scale": scale if index is None else take(scale, index)}
        variants.append(Variant(request, index, timing | sized, field))
    return variants


def _digest(value: Any) -> bytes:
    if not isinstance(value, np.ndarray):
        return blake2b(str(value).encode()).digest()
    digest = blake2b(str(value.shape).encode())
    digest.update(np.ascontiguousarray(value).reshape(-1).data)
    return digest.digest()
