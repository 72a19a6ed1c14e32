"""A document, expanded for one set of parameter values and one seed."""

from collections.abc import Callable, Mapping
from typing import Any

from scenegraph.document.loading import Document
from scenegraph.document.nodes import NodeSpec
from scenegraph.document.scene_file import Override
from scenegraph.document.settings import RenderSpec
from scenegraph.document.written import Entries
from scenegraph.expansion.changes import TreeEditor
from scenegraph.expansion.context import Context, Copies
from scenegraph.expansion.data import bind_data
from scenegraph.expansion.library import Library
from scenegraph.expansion.materials import named_material, set_default_material
from scenegraph.expansion.meshes.building import named_mesh
from scenegraph.expansion.nodes import ChildGroup, Expander
from scenegraph.expansion.placement import resolve_aims
from scenegraph.expansion.settings import compile_settings
from scenegraph.expansion.siblings import Siblings
from scenegraph.expansion.size import check_size
from scenegraph.expansion.variables import bind_lets, file_seed, param_scope, resolve_params
from scenegraph.expressions.compiler import is_extension
from scenegraph.graph.references import find_all, find_copies
from scenegraph.graph.settings import Settings
from scenegraph.graph.tree import ROOT
from scenegraph.problems import Report, warn, where

_MANY_NODES = 32


class Graph:
    """Faults gather in `report` until `finalize` raises them."""

    def __init__(
        self, document: Document, library: Library, params: Mapping[str, Any], seed: int | None, report: Report
    ) -> None:
        self.params = resolve_params(document, params, report)
        scope = param_scope(document, self.params, 0)
        self.seed = scope.seed = file_seed(document, scope, report) if seed is None else seed
        self.context = context = Context(document, library, scope, report)
        self.tree = context.tree
        self.editor = TreeEditor(context)
        bind_data(context)
        bind_lets(context, document.let, scope, document.main)
        set_default_material(context)
        self.settings = self.compile_settings(document.main.render, Settings())
        context.picture_size = self.settings.size
        _expand(context, document.main.nodes)
        for override in document.main.overrides:
            self._override(override)

    def compile_settings(self, spec: RenderSpec | None, base: Settings) -> Settings:
        return compile_settings(self.context, spec, base)

    def _override(self, override: Override) -> None:
        reference, spec = override
        if is_extension(reference):
            for row in find_all(self.tree, reference)[:1]:
                advice = f"To change that node, write '{self.tree.paths[row]}'."
                warn(where(reference), f"'{reference}' is ignored, as it starts with x-. {advice}")
            return
        resolve_aims(self.context, final=False)
        with self.context.reporting(None if self.context.incomplete else where(reference)):
            if reference == "/" and spec is not None and set(spec.written) == {"add"}:
                self.editor.change(ROOT, spec)
            elif not self.context.incomplete:
                rows = find_copies(self.tree, reference)
                if spec is None:
                    self.editor.remove(rows)
                else:
                    self.editor.change(rows, spec)

    def finalize(self, last_check: Callable[[], None]) -> None:
        """`last_check` needs a whole graph, so it runs only if nothing else is wrong."""
        context = self.context
        context.budget.build_shapes(context.report)
        resolve_aims(context, final=True)
        if not context.report:
            with context.reporting(None):
                last_check()
        context.incomplete = False
        context.report.raise_if_any(context.document.origin_note)

    @property
    def duration(self) -> float:
        if self.settings.duration is not None:
            return self.settings.duration
        terms = [*self.context.scope.names.values(), *(term for term, _ in self.settings.terms.values())]
        return max([0.0, self.tree.end, *(term.end for term in terms if term is not None)])

    def check_unused(self) -> None:
        """Looks for mistakes in the file's own definitions that no node uses."""
        context, main = self.context, self.context.document.main
        dry_run = Context(context.document, context.library, context.scope, Report(), dry_run=True)
        for section, compile_named in (("materials", named_material), ("meshes", named_mesh)):
            for name in getattr(main, section):
                if (section, name) not in context.definitions:
                    with dry_run.reporting(None):
                        compile_named(dry_run, name)
        unused = [name for name in main.prefabs if ("prefabs", name) not in context.definitions]
        _expand(dry_run, [NodeSpec.model_construct(use=str(name), written=Entries()) for name in unused])
        context.report.absorb_unconditional(dry_run.report)


def _has_many(specs: list[NodeSpec]) -> bool:
    """Whether so many nodes are written out that making them together pays."""
    pending = specs[:_MANY_NODES]
    for spec in pending:
        if len(pending) >= _MANY_NODES:
            return True
        pending += (spec.children or [])[:_MANY_NODES]
    return False


def _expand(context: Context, specs: list[NodeSpec]) -> None:
    incomplete, context.incomplete = context.incomplete, True
    with context.reporting(None):
        check_size(context, specs, 1)
        context.incomplete = incomplete
        expander = Expander(context, stacking=not context.dry_run and _has_many(specs))
        expander.attach([ChildGroup(specs, Copies(ROOT, context.scope))], Siblings())
        expander.finish()
