"""Boxes, spheres and the like. Copies that differ only in size share one mesh of unit size, and one draw."""

from functools import cache, partial
from typing import Any

import numpy as np

from scenegraph.arrays import Array, distinct_rows, groups
from scenegraph.assets.material import Material
from scenegraph.expansion.budget import ShapeRequest
from scenegraph.expansion.context import Context
from scenegraph.expansion.meshes.vertex_terms import Values, Variant, size_term, variants_of
from scenegraph.expressions.kinds import NOT_NEGATIVE
from scenegraph.expressions.scope import Scope
from scenegraph.expressions.terms import Operation, Term, apply, constant, take
from scenegraph.expressions.values import copies
from scenegraph.geometry import shapes
from scenegraph.geometry.mesh import Mesh
from scenegraph.geometry.transforms import turn_up
from scenegraph.graph.table import Field

_LEAST_RATIO = 1e-9  # at 0 a shape would have fewer triangles


def primitive_variants(context: Context, spec: Any, scope: Scope, prefix: str) -> list[Variant]:
    terms = {key: size_term(context, spec, key, scope, prefix) for key in spec.known_keys - {"type"}}
    if context.dry_run:
        return []
    word, up = spec.noun, context.tree.up
    turned = up != "y" and word not in ("box", "axes")
    arguments, scale = _unit_shape(word, terms, turned)
    if word == "axes":
        arguments = [terms["arrows"], terms["labels"], constant("xyz".index(up))]

    def build(row: list[float]) -> Mesh:
        mesh = _axes(*row) if word == "axes" else getattr(shapes, word)(*row[:-1], *map(int, row[-1:]))
        return shapes.turned(mesh, turn_up("y", up)) if turned else mesh

    def triangles(row: list[float]) -> int:
        return shapes.triangle_count(word, int(row[-1]) if row else 0)

    if any(argument.moving for argument in arguments):

        def build_moving(values: Values) -> Mesh:
            mesh = build([max(float(value), _LEAST_RATIO) for value in values.values()])
            return mesh.with_topology(closed=word == "capsule", convex=word == "capsule")

        ratio = next(key for key in ("height", "tube", "inner_radius") if key in terms)
        named = dict(zip((ratio, "segments"), arguments, strict=True))
        return variants_of(context, spec, named, lambda: build_moving, lambda own: triangles([*own.values()]), scale)

    def variant(row: list[float], index: Array | None) -> Variant:
        request = ShapeRequest((word, turned, *row), partial(build, row), triangles(row), spec.place(), context.note)
        columns = {"shape_scale": scale if index is None else take(scale, index)}
        if word == "axes":
            request.material = Material(specular=(0.1, 0.1, 0.1)) if row[0] else Material("unlit")
            columns |= {"shape_labelled": constant(1)} if row[1] else {}
        moving = next((key for key, term in sorted(terms.items()) if term.moving), None)
        field = Field(moving or "mesh", NOT_NEGATIVE, spec.place(moving), context.note)
        return Variant(request, index, columns, field)

    values = [argument.value for argument in arguments]
    if copies(values) == 1:
        return [variant([float(value[0]) for value in values], None)]
    table = np.column_stack(np.broadcast_arrays(*values))
    return [variant(table[index[0]].tolist(), index) for index in groups(distinct_rows(table)[1])]


def _axes(arrows: float, _labels: float, up: float) -> Mesh:
    from scenegraph.geometry.markers import triad

    return triad() if arrows else shapes.axes(int(up))


def _unit_shape(word: str, terms: dict[str, Term], turned: bool) -> tuple[list[Term], Term]:
    """The arguments of a shape of unit size, the last being a whole number; and the scale that gives it its own."""
    counts = [terms[key] for key in ("segments", "subdivisions", "divisions") if key in terms]
    size = terms["radius" if "radius" in terms else "size"]
    if word == "box":
        return [], size
    if word == "plane":
        return [], apply(_flat_scale(turned), size)
    if word in ("cylinder", "cone"):
        return counts, apply(stacked, size, *((size, terms["height"]) if turned else (terms["height"], size)))
    ratios = [apply(_ratio, terms[key], size) for key in ("height", "tube", "inner_radius") if key in terms]
    if word == "disk" and not terms["inner_radius"].moving and not terms["inner_radius"].value.any():
        ratios = [terms["inner_radius"]]
    return ratios + counts, apply(stacked, size, size, size)


def stacked(*columns: Array) -> Array:
    result = np.empty((copies(columns), len(columns)))
    for k, column in enumerate(columns):
        result[:, k] = column
    return result


@cache
def _flat_scale(turned: bool) -> Operation:
    return partial(np.insert, obj=1 + turned, values=1, axis=1)


def _ratio(length: Array, size: Array) -> Array:
    return np.where(size > 0, length / size, 0).round(12)
