"""Builds the mesh of each copy of a node."""

from typing import Any

from scenegraph.arrays import Array
from scenegraph.document.fields import word_hint
from scenegraph.document.meshes import PRIMITIVES, SHAPES, Indexed
from scenegraph.document.spec import ValidationContext
from scenegraph.expansion.context import Context, Copies, by_text, by_type
from scenegraph.expansion.lint import insertion_hint
from scenegraph.expansion.meshes.primitives import primitive_variants
from scenegraph.expansion.meshes.vertex_terms import Variant
from scenegraph.expressions.compiler import extension_hint
from scenegraph.expressions.scope import Scope
from scenegraph.graph.tree import ROOT
from scenegraph.importers import MODEL_SUFFIXES
from scenegraph.problems import AlreadyReported, UnconditionalFault, where

_NEEDED_KEYS = {
    "line": "points: [...]", "tube": "points: [...]", "surface": "position: ...", "lathe": "profile: [...]",
    "extrude": "outline: [...]", "frustum": "camera: NAME", "text": "string: ...",
}  # fmt: skip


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
    for request, index, columns, field in variants:
        chosen = rows if index is None else rows[index]
        context.budget.place(chosen, request)
        if request.material is not None:
            tree.write("shape_level", chosen, tree["level"][chosen])
        for column, term in columns.items():
            if term.value.dtype != object:
                tree.drive(column, chosen, term, field)
            elif len(term.value) == 1:
                tree.put(column, chosen, term.value[0])
            else:
                tree.put_each(column, chosen, term.value.tolist())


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
    if name.lower() in _NEEDED_KEYS:
        raise UnconditionalFault(f"this mesh needs its data: {{type: {name.lower()}, {_NEEDED_KEYS[name.lower()]}}}.")
    if name.lower() not in SHAPES.specs:
        hint = extension_hint(name) or word_hint(name, [*document.meshes, *SHAPES.specs], SHAPES.synonyms)
        raise UnconditionalFault(f"unknown mesh '{name}'.{hint}")
    return SHAPES.read(name, ValidationContext(context.report, document.folder))


def _variants(context: Context, spec: Any, scope: Scope, prefix: str) -> list[Variant]:
    if isinstance(spec, Indexed):
        from scenegraph.expansion.meshes.indexed import indexed_variants

        return indexed_variants(context, spec, scope, prefix)
    if isinstance(spec, PRIMITIVES):
        return primitive_variants(context, spec, scope, prefix)
    from scenegraph.expansion.meshes.figure_shapes import FigureShapes

    return FigureShapes(context, spec, scope, prefix).variants()
