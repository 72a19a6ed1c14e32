"""What every step of expansion shares: the document, the tree being filled, and the report."""

from collections.abc import Iterator
from dataclasses import dataclass
from types import TracebackType
from typing import Any

import numpy as np

from scenegraph.arrays import Array
from scenegraph.document.fields import DeferredSpec, Value
from scenegraph.document.loading import Document
from scenegraph.document.spec import Spec
from scenegraph.expansion.budget import TriangleBudget
from scenegraph.expansion.library import Library
from scenegraph.expressions.compiler import Compiler
from scenegraph.expressions.scope import Scope
from scenegraph.expressions.terms import Term
from scenegraph.graph.table import Field
from scenegraph.graph.tree import Tree
from scenegraph.problems import AlreadyReported, Fault, Location, Report, SceneError, where


@dataclass(slots=True, eq=False)
class Copies:
    """Some rows of the tree, with the scope that has a row for each."""

    rows: Array
    scope: Scope

    def take(self, index: Array) -> "Copies":
        return self if len(index) == len(self.rows) else Copies(self.rows[index], self.scope.take(index))


class _Reporting:
    """Turns a fault into an entry of the report, so that expansion goes on and finds the others."""

    __slots__ = ("context", "location")

    def __init__(self, context: "Context", location: Location | None) -> None:
        self.context, self.location = context, location

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, trace: TracebackType | None) -> bool:
        if error is None:
            return False
        if isinstance(error, SceneError):
            self.context.report.absorb(error, self.context.note)
        elif isinstance(error, Fault):
            self.context.fault(self.location, error)
        return isinstance(error, SceneError | Fault | AlreadyReported)


class Context:
    def __init__(
        self, document: Document, library: Library, scope: Scope, report: Report, dry_run: bool = False
    ) -> None:
        self.document = document
        self.library = library
        self.scope = scope
        self.report = report
        self.dry_run = dry_run  # only looks for mistakes: reads no file, and makes one copy of each node
        self.tree = Tree(document.main.up)
        self.budget = TriangleBudget(self.tree)
        self.note = ""  # how the nodes at hand came into the scene
        self.incomplete = "nodes" in document.main.faulty  # a fault left nodes out, so a reference may miss
        self.definitions: dict[tuple[str, str], Any] = {}  # named definitions that were used, as compiled
        self.unresolved_aims = False
        self.picture_size: tuple[int, int] | None = None  # the file's own
        self.warned: set[object] = set()

    def fault(self, location: Location | None, fault: str | Fault) -> None:
        self.report.add(location, fault, self.note)

    def can_look_up(self, name: object) -> bool:
        """A dry run fills `${...}` from defaults, which may be placeholders that name nothing."""
        return not (self.dry_run and isinstance(name, str) and "${" in name)

    def reporting(self, location: Location | None) -> _Reporting:
        return _Reporting(self, location)

    def term(self, spec: Spec, key: str, scope: Scope, prefix: str = "") -> Term:
        value: Value = getattr(spec, key)
        return value.term or Compiler(scope, prefix + key, spec.place(key)).typed(value.written, value.kind)

    def field(self, spec: Spec, key: str) -> Field:
        return Field(key, getattr(spec, key).kind, spec.place(key), self.note)

    def drive(self, copies: Copies, spec: Spec, key: str, prefix: str = "") -> None:
        """Compiles a key into the column of the same name."""
        term = getattr(spec, key).term
        if term is not None:
            self.tree.write(prefix + key, copies.rows, term.value)
            return
        with self.reporting(spec.place(key)):
            term = self.term(spec, key, copies.scope, prefix)
            self.tree.drive(prefix + key, copies.rows, term, self.field(spec, key))


def by_text(copies: Copies, texts: dict[str, Any]) -> Iterator[tuple[Copies, dict[str, Any]]]:
    """Fills in each `${...}`, and splits the copies into groups for which all the texts are the same."""
    templates = {site: text for site, text in texts.items() if isinstance(text, str) and "${" in text}
    if not templates:
        yield copies, texts
        return
    filled = [Compiler(copies.scope, site, where(text)).texts(text) for site, text in templates.items()]
    members: dict[tuple[str, ...], list[int]] = {}
    for k, combination in enumerate(zip(*np.broadcast_arrays(*filled), strict=True)):
        members.setdefault(combination, []).append(k)
    for combination, index in members.items():
        yield (
            copies if len(members) == 1 else copies.take(np.array(index)),
            texts | dict(zip(templates, combination, strict=True)),
        )


def by_type(copies: Copies, spec: Any, site: str) -> Iterator[tuple[Copies, Any]]:
    """Splits the copies by the type that a spec has for each."""
    if not isinstance(spec, DeferredSpec):
        yield copies, spec
        return
    for group, filled in by_text(copies, {f"{site}.type": spec.written["type"]}):
        yield group, spec.resolve(filled[f"{site}.type"])
