"""Meshes of the author's own vertices."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from scenegraph.arrays import Array, unit
from scenegraph.document.meshes import Indexed
from scenegraph.expansion.context import Context
from scenegraph.expansion.meshes.vertex_terms import Values, Variant, at_vertices, coordinates, size_term, variants_of
from scenegraph.expressions.compiler import NOT_IN_TIME, Compiler
from scenegraph.expressions.kinds import COLOR
from scenegraph.expressions.scope import Scope
from scenegraph.expressions.values import objects
from scenegraph.geometry.mesh import Mesh, Sources, check_indices
from scenegraph.geometry.normals import crease_normals, smoothed_normals, smoothing_groups
from scenegraph.geometry.polygons import triangulate
from scenegraph.problems import Fault, ValueFault, error_at


def indexed_variants(context: Context, spec: Indexed, scope: Scope, prefix: str) -> list[Variant]:
    typed = [key for key in ("vertices", "normals", "uvs", "crease") if getattr(spec, key) is not None]
    terms = {key: size_term(context, spec, key, scope, prefix) for key in typed}
    for key in ("faces", "lines", "colors", "source_vertices"):
        if (written := getattr(spec, key)) is not None:
            compiler = Compiler(scope, prefix + key, spec.place(key))
            terms[key] = compiler.untyped(written)
            if terms[key].moving:
                raise compiler.error(written, ValueFault(NOT_IN_TIME))
    if spec.values is not None:
        compiler = Compiler(scope, prefix + "values", spec.place("values"))
        terms["values"] = at_vertices(compiler, spec.values, coordinates(terms["vertices"]), ())
    return variants_of(context, spec, terms, partial(_builder, spec), lambda own: count_triangles(own.get("faces")))


def _builder(spec: Indexed) -> Callable[[Values], Mesh]:
    """Vertices that move keep the triangles and the creases that they have at time 0."""
    first: Mesh | None = None
    rows = smoothing = np.zeros(0, np.intp)

    def build(values: Values) -> Mesh:
        nonlocal first, rows, smoothing
        if first is None:
            first, rows = _build(spec, values)
            return first
        positions = (values["vertices"][rows] - first.origin).astype(np.float32)
        if "normals" in values:
            return replace(first, positions=positions, normals=unit(values["normals"]).astype(np.float32))
        if first.normals is None:
            return replace(first, positions=positions)
        smoothing = smoothing if len(smoothing) else smoothing_groups(first.positions, first.normals)
        return replace(first, positions=positions, normals=smoothed_normals(positions, first.indices, smoothing))

    return build


def count_triangles(faces: Any) -> int:
    """What `faces` will be split into. Faults in it are found when the mesh is built."""
    if isinstance(faces, np.ndarray) and faces.ndim == 2:
        return len(faces) * max(faces.shape[1] - 2, 0)
    return sum(len(face[2:]) for face in faces if isinstance(face, list)) if isinstance(faces, list) else 0


def _build(spec: Indexed, values: Values) -> tuple[Mesh, Array]:
    """Also gives the written vertex that each of the mesh's is."""
    vertices = values["vertices"]
    source = np.arange(len(vertices))
    attributes: dict[str, Any] = {"values": source} if "values" in values else {}
    indices = None
    key = "vertices"
    try:
        for key in ("normals", "uvs", "colors"):
            if key in values:
                attributes[key] = _colors(values[key]) if key == "colors" else values[key]
                if len(attributes[key]) != len(vertices):
                    raise Fault(f"there are {len(attributes[key])} for {len(vertices)} vertices; give one for each.")
        key = "source_vertices"
        sources = _sources(values.get(key), len(vertices))
        for key in values.keys() & {"faces", "lines"}:
            indices = _elements(vertices, values[key], polygons=key == "faces")
    except Fault as fault:
        raise error_at(spec.place(key), f"in '{key}': {fault}") from None
    if "faces" in values and "normals" not in values and indices is not None and len(indices):
        source, indices, normals = crease_normals(vertices, indices, float(values["crease"]))
        vertices, attributes = vertices[source], {name: value[source] for name, value in attributes.items()}
        attributes["normals"], sources = normals, sources._replace(rows=sources.rows[source])
    return Mesh.of(vertices, indices, **attributes).with_topology(sources=sources), source


def _sources(written: Any, count: int) -> Sources:
    if written is None:
        return Sources(np.arange(count, dtype=np.int32), count)
    is_list = isinstance(written, np.ndarray) and written.shape == (count,) and written.dtype.kind == "f"
    if not is_list or not ((written >= 0) & (written < 2**31)).all() or (written % 1).any():
        raise Fault("give a whole number from 0 for each vertex.")
    return Sources(written.astype(np.int32), int(written.max(initial=-1)) + 1)


def _colors(written: Any) -> Array:
    if not isinstance(written, list | np.ndarray):
        raise Fault("give a list with a colour for each vertex.")
    if isinstance(written, list):
        colors = np.concatenate([COLOR.shaped(objects([item])) for item in written])
    else:
        colors = COLOR.shaped(written)
    if message := COLOR.fault(colors):
        raise Fault(f"a colour {message}")
    return colors


def _elements(vertices: Array, written: Any, polygons: bool) -> Array:
    wanted = "give a list of " + (
        "polygons, each of 3 or more vertex numbers" if polygons else "pairs of vertex numbers"
    )
    if isinstance(written, np.ndarray) and (written.ndim == 2 or written.size == 0):
        corners, sizes = written.ravel(), np.full(len(written), written.shape[-1])
    elif isinstance(written, list) and all(isinstance(item, list) for item in written):
        corners, sizes = objects(list(chain(*written))), np.array([len(item) for item in written])
        if not all(isinstance(corner, int | float) and abs(corner) < 1e18 for corner in corners):
            raise Fault(f"{wanted}.")
    else:
        raise Fault(f"{wanted}, such as [[0, 1{', 2' * polygons}]].")
    corners = corners.astype(float)
    if (sizes < 3 if polygons else sizes != 2).any() or not (np.abs(corners) < 1e18).all() or (corners % 1).any():
        raise Fault(f"{wanted}.")
    corners = corners.astype(np.intp)
    check_indices(corners, len(vertices))
    return corners[triangulate(vertices, corners, sizes)[0]] if polygons else corners.reshape(-1, 2)
