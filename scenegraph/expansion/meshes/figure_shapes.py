"""Arrows, curves, surfaces, lathes, extrusions, frusta and lettering."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from scenegraph import limits
from scenegraph.arrays import Array, groups
from scenegraph.assets.lettering import lettering
from scenegraph.document.meshes import OUTLINE, POINTS, Arrow, Extrude, Frustum, Lathe, Lettering, Line, Surface, Tube
from scenegraph.document.text import ANCHORS
from scenegraph.expansion.budget import ShapeRequest
from scenegraph.expansion.context import Context
from scenegraph.expansion.meshes.primitives import stacked
from scenegraph.expansion.meshes.vertex_terms import Values, Variant, at_vertices, coordinates, size_term, variants_of
from scenegraph.expansion.text import font_of, warn_of_missing
from scenegraph.expressions.compiler import Compiler
from scenegraph.expressions.kinds import NUMBER, Kind
from scenegraph.expressions.operations import item_getter, length_of
from scenegraph.expressions.scope import Scope
from scenegraph.expressions.terms import Term, apply, constant, take
from scenegraph.expressions.values import check_size, objects
from scenegraph.geometry import curves, markers, profiles
from scenegraph.geometry.mesh import Mesh
from scenegraph.geometry.shapes import turned
from scenegraph.geometry.transforms import UP_VECTORS, turn_up
from scenegraph.graph.contents import FrustumOf
from scenegraph.graph.table import Field
from scenegraph.problems import AlreadyReported, Fault, ValueFault, warn

_HEIGHTS = Kind("rows of numbers, at least two of two", (-1, -1))
_LINE_COST = 10  # triangles that a line's segment counts as
_GLYPH_COST = 400
_DEFAULT = constant(np.nan)
_FRAMED = {"shape_framed": constant(1)}


class FigureShapes:
    """Compiles one written mesh for the copies of a node."""

    def __init__(self, context: Context, spec: Any, scope: Scope, prefix: str) -> None:
        self.context, self.spec, self.scope, self.prefix = context, spec, scope, prefix
        self.field = Field("mesh", NUMBER, spec.place(), context.note)

    def variants(self) -> list[Variant]:
        methods: dict[type, Callable[[], list[Variant]]] = {
            Arrow: self._arrow, Line: self._curve, Tube: self._curve, Surface: self._surface, Lathe: self._lathe,
            Extrude: self._extrude, Frustum: self._frustum, Lettering: self._lettering,
        }  # fmt: skip
        return methods[type(self.spec)]()

    def _term(self, key: str) -> Term:
        return size_term(self.context, self.spec, key, self.scope, self.prefix)

    def _compiler(self, key: str) -> Compiler:
        return Compiler(self.scope, self.prefix + key, self.spec.place(key))

    def _shared(self, key: str) -> Array:
        value = self._term(key).value
        if (value != value[0]).any():
            raise self._compiler(key).error(None, ValueFault("needs to be the same for every copy."))
        return value[0]

    def _with_gaps(self, key: str, kind: Kind) -> Term:
        """A list in which NaN may stand."""
        compiler, written = self._compiler(key), getattr(self.spec, key)
        try:
            if isinstance(written, list) and len({len(row) for row in written if isinstance(row, list)}) > 1:
                raise ValueFault("has rows of different lengths.")
            term = apply(kind.shaped, compiler.untyped(written))
            if min(term.value.shape[1:]) < 2:
                raise ValueFault(f"needs {kind.wants}" + ", with at least two points" * (kind is POINTS) + ".")
            return term
        except Fault as fault:
            raise compiler.error(written, fault) from None

    def _position(self, parameters: dict[str, Term]) -> Term:
        compiler, written = self._compiler("position"), self.spec.position
        if written is None:
            raise AlreadyReported
        for name in parameters:
            if name in self.scope and re.search(rf"\b{name}\b", str(written)):
                warn(
                    compiler.location,
                    f"'{name}' here is the scene's own name, and not the {self.spec.noun}'s. Rename it.",
                )
        try:
            return apply(
                partial(_finite, tuple(parameters)),
                at_vertices(compiler, written, parameters, (3,)),
                *parameters.values(),
            )
        except Fault as fault:
            raise compiler.error(written, fault) from None

    def _values(self, points: Term, parameters: dict[str, Term]) -> dict[str, Term]:
        if self.spec.values is None:
            return {}
        return {"values": at_vertices(self._compiler("values"), self.spec.values, coordinates(points) | parameters, ())}

    def _request(self, key: tuple[Any, ...], build: Any, triangles: int) -> ShapeRequest:
        return ShapeRequest(key, build, triangles, self.spec.place(), self.context.note)

    def _arrow(self) -> list[Variant]:
        spec, start = self.spec, self._term("start")
        end = (
            apply(np.add, start, constant(UP_VECTORS[self.context.tree.up])) if spec.end is None else self._term("end")
        )
        frames, segments = apply(markers.arrow_frames, start, end), int(self._shared("segments"))
        if spec.radius is None and spec.head is None:
            request = self._request(("arrow", segments), partial(markers.arrow, segments), 6 * segments)
            return [Variant(request, None, _FRAMED | {"shape_frame.0": frames}, self.field)]
        sizes = [_DEFAULT if getattr(spec, key) is None else self._term(key) for key in ("radius", "head")]
        proportions = apply(markers.arrow_proportions, frames, *sizes)
        columns = _FRAMED | {
            "shape_frame.0": apply(markers.shaft_frames, frames, proportions),
            "shape_frame.1": apply(markers.head_frames, frames, proportions),
        }
        request = self._request(
            ("shaft and head", segments),
            lambda: (markers.shaft(segments), markers.head(segments)),
            6 * segments,
        )
        return [Variant(request, None, columns, self.field)]

    def _curve(self) -> list[Variant]:
        spec, parameters = self.spec, {}
        if spec.points is not None:
            key, points = "points", self._with_gaps("points", POINTS)
            if points.value.shape[1] > limits.CURVE_SEGMENTS + 1:
                raise Fault(f"a {spec.noun} has more than the limit of {limits.CURVE_SEGMENTS:,} segments.")
        else:
            parameters["u"] = apply(partial(_steps, int(self._shared("segments")) + 1), self._term("u"))
            key, points = "position", self._position(parameters)
        terms = {key: points, "closed": self._term("closed"), **self._values(points, parameters)}
        terms |= {key: self._term(key) for key in ("radius", "sides") if isinstance(spec, Tube)}

        def builder() -> Callable[[Values], Mesh]:
            count = 0

            def build(given: Values) -> Mesh:
                nonlocal count
                at, closed = given[key], bool(given["closed"])
                if not count:  # a loop whose last point is its first needs that point once
                    repeats = np.abs(at[-1] - at[0]).max() <= 1e-6 * np.ptp(np.nan_to_num(at), axis=0).max()
                    count = len(at) - bool(closed and repeats and len(at) > 2)
                order = np.arange(count) if "values" in given else None
                if isinstance(spec, Tube):
                    return curves.tube(at[:count], closed, order, float(given["radius"]), int(given["sides"]))
                return curves.line(at[:count], closed, order)

            return build

        def triangles(given: Values) -> int:
            return len(given[key]) * int(2 * given["sides"] if "sides" in given else _LINE_COST)

        return variants_of(self.context, spec, terms, builder, triangles)

    def _surface(self) -> list[Variant]:
        spec, parameters, up = self.spec, {}, self.context.tree.up
        if spec.heights is not None:
            heights = self._with_gaps("heights", _HEIGHTS)
            key, shape = "heights", heights.value.shape[1:]
            points = apply(partial(_height_fields, turn_up("y", up)), heights, self._term("size"))
        else:
            columns, rows = (self._shared("segments") + 1).astype(int).tolist()
            key, shape = "position", (rows, columns)
            parameters["u"] = apply(lambda ends: np.tile(_steps(columns, ends), rows), self._term("u"))
            parameters["v"] = apply(lambda ends: _steps(rows, ends).repeat(columns, 1), self._term("v"))
            points = self._position(parameters)
        terms = {key: points, "segments": constant(shape), **self._values(points, parameters)}
        order = None if spec.values is None else np.arange(np.prod(shape), dtype=float)

        def build(given: Values) -> Mesh:
            rows = slice(None, None, -1 if key == "heights" else 1)  # so that heights face up
            grid = given[key].reshape(*shape, 3)[rows]
            return curves.surface(grid, None if order is None else order.reshape(shape)[rows].ravel())

        return variants_of(self.context, spec, terms, lambda: build, lambda given: 2 * len(given[key]))

    def _lathe(self) -> list[Variant]:
        terms = {key: self._term(key) for key in ("profile", "segments", "crease")}
        moving, turn = terms["profile"].moving, turn_up("y", self.context.tree.up)

        def build(given: Values) -> Mesh:
            return turned(profiles.lathe(given["profile"], int(given["segments"]), given["crease"], moving), turn)

        return variants_of(
            self.context, self.spec, terms, lambda: build, lambda own: 2 * len(own["profile"]) * int(own["segments"])
        )

    def _extrude(self) -> list[Variant]:
        terms, height = {"outline": self._term("outline")}, self._term("height")
        terms |= {f"holes[{k}]": hole for k, hole in enumerate(self._holes())}
        moving, turn = any(term.moving for term in terms.values()), turn_up("y", self.context.tree.up)
        terms["solid"] = Term((height.value > 0) | height.moving)

        def build(given: Values) -> Mesh:
            outline, *holes, solid = given.values()
            if not moving:
                profiles.check_outline(outline, holes)
            return turned(profiles.extrude(outline, holes, float(solid), moving), turn)

        sizes = [constant(1)] * 2
        sizes.insert("xyz".index(self.context.tree.up), apply(_thickness, height, terms["solid"]))
        return variants_of(
            self.context,
            self.spec,
            terms,
            lambda: build,
            lambda own: 2 * sum(map(np.size, own.values())),
            apply(stacked, *sizes),
        )

    def _holes(self) -> list[Term]:
        written, compiler = self.spec.holes, self._compiler("holes")
        if written is None or isinstance(written, list):
            return [compiler.typed(hole, OUTLINE, f"[{k}]") for k, hole in enumerate(written or ())]
        try:
            holes = compiler.untyped(written)
            each = [apply(item_getter(False), holes, constant(k)) for k in range(int(length_of(holes.value).max()))]
            return [apply(OUTLINE.checked, apply(OUTLINE.shaped, hole)) for hole in each]
        except Fault as fault:
            raise compiler.error(written, fault) from None

    def _frustum(self) -> list[Variant]:
        request = self._request(("frustum",), lambda: (markers.frustum(False), markers.frustum(True)), 0)
        references = self._compiler("camera").texts(self.spec.camera)
        known = {name: FrustumOf(name, self.context.picture_size, self.spec.place("camera")) for name in references}
        cameras = Term(objects([known[name] for name in references]))
        return [
            Variant(request, None, _FRAMED | {"shape_camera": cameras, "shape_depth": self._term("depth")}, self.field)
        ]

    def _lettering(self) -> list[Variant]:
        spec, height, depth = self.spec, self._term("height"), self._term("depth")
        font = font_of(self.context, spec, self.scope)
        anchor = ANCHORS[self._compiler("anchor").word(spec.anchor, tuple(ANCHORS))]
        solid, turn = Term((depth.value > 0) | depth.moving), turn_up("y", self.context.tree.up)
        depth = apply(_thickness, depth, solid)
        scale = apply(stacked, height, *((height, depth) if self.context.tree.up == "y" else (depth, height)))
        strings, solids = np.broadcast_arrays(self._compiler("string").texts(spec.string), solid.value)
        if max(map(len, strings)) > limits.TEXT_CHARACTERS:
            raise Fault(f"the text is longer than the limit of {limits.TEXT_CHARACTERS:,} characters.")
        warn_of_missing(font, strings, spec.place("string"))
        variants = []
        for index in groups(2 * np.unique(strings, return_inverse=True)[1] + solids):
            text, is_solid = str(strings[index[0]]), bool(solids[index[0]])
            build = partial(_turned_lettering, turn, font, text, anchor, is_solid)
            request = self._request(
                ("text", turn.tobytes(), font, text, anchor, is_solid), build, _GLYPH_COST * len(text)
            )
            whole = len(strings) == 1
            columns = {"shape_scale": scale if whole else take(scale, index)}
            variants.append(Variant(request, None if whole else index, columns, self.field))
        return variants


def _turned_lettering(turn: Array, *arguments: Any) -> Mesh:
    return turned(lettering(*arguments), turn)


def _thickness(length: Array, solid: Array) -> Array:
    """A flat mesh keeps a scale of 1, and so its normals."""
    return np.where(solid, length, 1)


def _steps(count: int, ends: Array) -> Array:
    check_size((len(ends), count))
    return np.linspace(ends[:, 0], ends[:, 1], count, axis=1)


def _height_fields(turn: Array, heights: Array, sizes: Array) -> Array:
    count = max(len(heights), len(sizes))
    check_size((count, *heights.shape[1:], 3))
    grids = [curves.height_field(heights[k % len(heights)], sizes[k % len(sizes)]) for k in range(count)]
    return np.array(grids).reshape(count, -1, 3) @ turn.T


def _finite(names: tuple[str, ...], points: Array, *parameters: Array) -> Array:
    if not np.isfinite(points.sum()):
        copy, vertex = np.argwhere(~np.isfinite(points.sum(-1)))[0]
        at = " and ".join(f"{name} = {p[copy % len(p), vertex]:g}" for name, p in zip(names, parameters, strict=True))
        raise ValueFault(f"is not a finite number at {at}. Look for a division by zero, or a root out of range.")
    return points
