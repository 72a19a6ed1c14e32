"""Builds the mesh of each copy of a node."""

from functools import partial
from hashlib import blake2b
from typing import Any

import numpy as np

from scenegraph.arrays import Array, distinct_rows, groups
from scenegraph.assets.material import Material
from scenegraph.document.fields import word_hint
from scenegraph.document.meshes import SHAPES, Indexed
from scenegraph.document.spec import ValidationContext
from scenegraph.expansion.budget import ShapeRequest
from scenegraph.expansion.context import Context, Copies, by_text, by_type
from scenegraph.expansion.indexed import build_indexed, count_triangles, indexed_values
from scenegraph.expansion.lint import insertion_hint
from scenegraph.expressions.compiler import extension_hint
from scenegraph.expressions.scope import Scope
from scenegraph.expressions.values import copies as count_copies
from scenegraph.geometry import shapes
from scenegraph.geometry.mesh import Mesh
from scenegraph.geometry.transforms import turn_up
from scenegraph.graph.tree import ROOT
from scenegraph.importers import MODEL_SUFFIXES
from scenegraph.problems import AlreadyReported, UnconditionalFault, where

Variant = tuple[ShapeRequest, Array | None, Array | None]  # with the copies that have it, and their scale
_ONE = np.ones(1)


def set_mesh(context: Context, copies: Copies, choice: Any) -> None:
    if not isinstance(choice, str):
        for group, spec in by_type(copies, choice, "mesh"):
            _store(context, group.rows, _variants(context, spec, group.scope, "mesh."))
        return
    for group, filled in by_text(copies, {"mesh": choice}):
        name = filled["mesh"]
        is_known = name in context.document.meshes or name.lower() in SHAPES.specs
        if not is_known and (hint := insertion_hint(name, group.scope)):
            raise UnconditionalFault(f"unknown mesh '{name}'.{hint}")
        _store(context, group.rows, named_mesh(context, name))


def _store(context: Context, rows: Array, variants: list[Variant]) -> None:
    tree = context.tree
    for request, index, scale in variants:
        chosen = rows if index is None else rows[index]
        context.budget.place(chosen, request)
        if request.material is not None:
            tree.write("shape_level", chosen, tree["level"][chosen])
        if scale is not None:
            tree.write("shape_scale", chosen, scale)


def named_mesh(context: Context, name: str, passed: tuple[str, ...] = ()) -> list[Variant]:
    """A mesh from `meshes`, or a shape with its defaults. Either is built once."""
    document = context.document
    defined = name in document.meshes and name not in passed and len(passed) < 50
    key = ("meshes" if defined else "shapes", name)
    if key not in context.definitions:
        scene = Copies(ROOT, context.scope)
        choice = document.meshes[name] if defined else None
        with context.reporting(where(choice) or getattr(getattr(choice, "written", None), "location", None)):
            if isinstance(choice, str):
                ((_, filled),) = by_text(scene, {f"meshes.{name}": choice})
                context.definitions[key] = named_mesh(context, filled[f"meshes.{name}"], (*passed, name))
            elif defined:
                ((_, spec),) = by_type(scene, choice, f"meshes.{name}")
                context.definitions[key] = _variants(context, spec, context.scope, f"meshes.{name}.")
        if not defined:
            context.definitions[key] = _variants(context, _default_spec(context, name), context.scope, "")
    return context.definitions.setdefault(key, [])


def _default_spec(context: Context, name: str) -> Any:
    document = context.document
    if document.is_faulty("meshes", name) and name.lower() not in SHAPES.specs:
        raise AlreadyReported
    if "." in name and f".{name.rpartition('.')[2].lower()}" in MODEL_SUFFIXES:
        raise UnconditionalFault(f"'mesh' takes a shape. For a file, write 'model: {name}'.")
    if name in document.prefabs and name.lower() not in SHAPES.specs:
        raise UnconditionalFault(f"'{name}' is a prefab, not a mesh. Write 'use: {name}'.")
    if name.lower() == "indexed":
        raise UnconditionalFault("an indexed mesh needs its data: {type: indexed, vertices: [...], faces: [...]}.")
    if name.lower() not in SHAPES.specs:
        hint = extension_hint(name) or word_hint(name, [*document.meshes, *SHAPES.specs], SHAPES.synonyms)
        raise UnconditionalFault(f"unknown mesh '{name}'.{hint}")
    return SHAPES.read(name, ValidationContext(context.report, document.folder))


def _variants(context: Context, spec: Any, scope: Scope, prefix: str) -> list[Variant]:
    if isinstance(spec, Indexed):
        return _indexed_variants(context, spec, scope, prefix)
    values = {key: context.term(spec, key, scope, prefix).value for key in spec.known_keys - {"type"}}
    if context.dry_run:
        return []
    word, up = spec.noun, context.tree.up
    arguments, scale = _unit_shape(word, values)
    if word == "axes":
        arguments = [np.array(["xyz".index(up)])]
    turned = up != "y" and word not in ("box", "axes")
    if turned:
        scale = scale[:, [0, 2, 1]]

    def shape_of(row: list[float]) -> ShapeRequest:
        def build() -> Mesh:
            mesh = getattr(shapes, word)(*row[:-1], *map(int, row[-1:]))
            return shapes.turned(mesh, turn_up("y", up)) if turned else mesh

        triangles = shapes.triangle_count(word, int(row[-1]) if row else 0)
        material = Material("unlit") if word == "axes" else None
        return ShapeRequest((word, turned, *row), build, triangles, spec.place(), context.note, material)

    if count_copies(arguments) == 1:
        return [(shape_of([float(argument[0]) for argument in arguments]), None, scale)]
    table = np.column_stack(np.broadcast_arrays(*arguments))
    return [
        (shape_of(table[index[0]].tolist()), index, scale if len(scale) == 1 else scale[index])
        for index in groups(distinct_rows(table)[1])
    ]


def _unit_shape(word: str, values: dict[str, Array]) -> tuple[list[Array], Array]:
    """The arguments of a shape of unit size, and the scale that gives it its own.

    Copies that differ only in size then share one mesh and one draw. The last argument is a whole number.
    """
    counts = [values[key] for key in ("segments", "subdivisions", "divisions") if key in values]
    if word == "box":
        return [], values["size"]
    if word == "plane":
        return [], np.insert(values["size"], 1, 1, axis=1)
    size = values.get("radius", values.get("size", _ONE))
    if word in ("cylinder", "cone"):
        return counts, np.column_stack(np.broadcast_arrays(size, values["height"], size))
    ratios = [(values[key] / size).round(12) for key in ("height", "tube", "inner_radius") if key in values]
    return ratios + counts, size[:, None].repeat(3, 1)


def _indexed_variants(context: Context, spec: Indexed, scope: Scope, prefix: str) -> list[Variant]:
    values = indexed_values(context, spec, scope, prefix)
    count = count_copies(list(values.values()))
    shared = {key: _digest(value[0]) for key, value in values.items() if len(value) == 1}
    variants: list[Variant] = []
    for k in range(count):
        own = {key: value[k % len(value)] for key, value in values.items()}
        identity = tuple((key, shared.get(key) or _digest(value)) for key, value in own.items())
        if k == 0 or "faces" not in shared:
            triangles = count_triangles(own.get("faces"))
        request = ShapeRequest(identity, partial(build_indexed, spec, own), triangles, spec.place(), context.note)
        variants.append((request, None if count == 1 else np.array([k]), None))
    return variants


def _digest(value: Any) -> bytes:
    if not isinstance(value, np.ndarray):
        return blake2b(str(value).encode()).digest()
    digest = blake2b(str(value.shape).encode())
    digest.update(np.ascontiguousarray(value).reshape(-1).data)
    return digest.digest()
