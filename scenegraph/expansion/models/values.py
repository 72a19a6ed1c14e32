"""Gives the vertices of a model their `values`."""

from dataclasses import dataclass, replace

import numpy as np

from scenegraph.arrays import Array
from scenegraph.assets.model import Model, Part
from scenegraph.document.models import ModelSpec
from scenegraph.expansion.context import Context, Copies
from scenegraph.expansion.meshes.vertex_terms import Evaluation, at_vertices, clock, coordinates
from scenegraph.expressions.compiler import Compiler
from scenegraph.expressions.kinds import NUMBER
from scenegraph.expressions.terms import Term
from scenegraph.geometry.transforms import affine, transform_points
from scenegraph.graph.table import Field
from scenegraph.hints import suggest
from scenegraph.importers.hierarchy import world_matrices
from scenegraph.problems import Fault


def set_values(context: Context, copies: Copies, spec: ModelSpec, model: Model, rows: Array, turn: Array) -> None:
    """Takes the place of any earlier values. `rows` has a row for each of the model's nodes.

    x, y and z are the model's own coordinates at rest, after `turn` has stood it upright.
    """
    tree, term = context.tree, None
    drawn = [k for k, node in enumerate(model.nodes) if node.parts]
    parts = [(k, part) for k in drawn for part in model.nodes[k].parts]
    if spec.values is not None and parts:
        worlds = world_matrices(model.nodes)
        points = np.vstack([transform_points(affine(turn) @ worlds[k], part.mesh.vertices) for k, part in parts])
        term = _compile(copies, spec, points, [part for _, part in parts])
        evaluation = Evaluation(spec, {"values": term})
    ends = np.cumsum([0, *(len(part.mesh.positions) for _, part in parts)])
    for copy in range(1 if term is None else len(term.value)):
        for k in drawn:
            held = rows[k] if term is None or len(term.value) == 1 else rows[k, [copy]]
            held = held[held > 0] if model.nodes[k].instances is None else tree.children(held[held > 0])
            for shape, index in tree.grouped("shape", held):
                if not shape or len(shape.parts) != len(model.nodes[k].parts):
                    continue
                own, motions = model.nodes[k].parts, tuple[_MovingValues, ...]()
                tree.reset("shape_time", held[index])
                if term is not None:
                    spans = [slice(ends[j], ends[j + 1]) for j, (node, _) in enumerate(parts) if node == k]
                    own = tuple(_valued(part, term.value[copy, span]) for part, span in zip(own, spans, strict=True))
                    if term.moving:
                        motions = tuple(_MovingValues(evaluation, copy, span) for span in spans)
                        field = Field("values", NUMBER, spec.place("values"))
                        tree.drive("shape_time", held[index], clock({"values": term}), field)
                if term is not None or shape.parts[0].mesh.values is not None:
                    tree.put("shape", held[index], replace(shape, parts=own, motions=motions))


def _compile(copies: Copies, spec: ModelSpec, points: Array, parts: list[Part]) -> Term:
    written, names = spec.values, coordinates(Term(points[None]))
    properties = list(dict.fromkeys(name for part in parts for name in part.properties))

    def column(name: str) -> Term:
        columns = [part.properties.get(name, np.full(len(part.mesh.positions), np.nan)) for part in parts]
        return Term(np.concatenate(columns, dtype=float)[None])

    if isinstance(written, str) and written not in copies.scope:
        if written in properties:
            return column(written)
        if written.isidentifier() and written not in names:
            raise Fault(f"the model has no property '{written}'.{suggest(written, [*properties, *names])}")
    names = {name: column(name) for name in properties if isinstance(written, str) and name in written} | names
    return at_vertices(Compiler(copies.scope, "model.values", spec.place("values")), written, names, ())


def _valued(part: Part, values: Array) -> Part:
    return replace(part, mesh=replace(part.mesh, values=values))


@dataclass(frozen=True)
class _MovingValues:
    evaluation: Evaluation
    copy: int
    span: slice

    def values(self, time: float) -> Array:
        return self.evaluation.at(time, self.copy)["values"][self.span]

    def streams(self, time: float) -> dict[str, Array | None]:
        return {"values": self.values(time)}
