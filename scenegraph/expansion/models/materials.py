"""Compiles a model's `adjust`."""

from scenegraph.assets.material import TYPES
from scenegraph.assets.model import Model
from scenegraph.document.materials import MaterialSpec
from scenegraph.expansion.context import Context, Copies, by_text
from scenegraph.expansion.materials import compile_keys, texts_of
from scenegraph.expressions.compiler import Compiler
from scenegraph.graph.adjustment import Adjustment
from scenegraph.problems import error_at

_SITE = "model.adjust"


def adjust_materials(context: Context, copies: Copies, spec: MaterialSpec | None, model: Model) -> None:
    """Takes the place of any earlier adjustment."""
    tree = context.tree
    tree.reset("adjust", copies.rows)
    tree.reset_under("adjust.", copies.rows)
    if spec is None:
        return
    if spec.extends is not None:
        raise error_at(spec.place("extends"), "'adjust' starts from the file's materials, so it takes no 'extends'.")
    for group, texts in by_text(copies, texts_of(spec, _SITE)):
        word = spec.type and Compiler(group.scope, "type", spec.place("type")).word(texts[f"{_SITE}.type"], TYPES)
        given = compile_keys(context, group, spec, texts, _SITE, [word] if word else _types(context, group, model))
        tree.put(
            "adjust", group.rows, Adjustment(word, given.values | given.words, given.textures, frozenset(given.varying))
        )
        for key, (term, origin) in given.varying.items():
            tree.drive(f"adjust.{key}", group.rows, term, origin)


def _types(context: Context, copies: Copies, model: Model) -> list[str]:
    """Of the model's materials, and of those that its bare parts inherit."""
    tree, materials = context.tree, [part.material for node in model.nodes for part in node.parts]
    if None in materials:
        inherited, _ = tree.things("material", tree.inherited(tree["material#"] != 0)[copies.rows])
        materials += [instance.material for instance in inherited]
    return sorted({material.type for material in materials if material})
