"""Compiles a node's `section` into its columns."""

import numpy as np

from scenegraph.document.nodes import Section
from scenegraph.expansion.context import Context, Copies
from scenegraph.expressions.compiler import Compiler
from scenegraph.expressions.kinds import BOOLEAN, COLOR, TRUTH_WORDS
from scenegraph.graph.table import Field


def set_section(context: Context, copies: Copies, spec: Section) -> None:
    tree, rows, place = context.tree, copies.rows, spec.place("cap")
    tree.mark("section", rows, 1)
    context.drive(copies, spec, "normal", "section.")
    context.drive(copies, spec, "point", "section.")
    with context.reporting(place):
        compiler = Compiler(copies.scope, "section.cap", place)
        is_word = isinstance(spec.cap, str) and spec.cap.lower() in TRUTH_WORDS
        is_switch = is_word or compiler.untyped(spec.cap).value.dtype == bool
        tree.write("section.capped", rows, np.ones(1))
        tree.write("section.painted", rows, np.array([not is_switch]))
        column, kind = ("section.capped", BOOLEAN) if is_switch else ("section.color", COLOR)
        tree.drive(column, rows, compiler.typed(spec.cap, kind), Field("cap", kind, place, context.note))
