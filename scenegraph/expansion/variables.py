"""Binds parameters and derived values, for the scene and for each use of a prefab."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from scenegraph.assets.colors import parse_color
from scenegraph.document.loading import Document
from scenegraph.document.nodes import NodeSpec
from scenegraph.document.scene_file import Param, Prefab
from scenegraph.expansion.context import Context
from scenegraph.expressions.compiler import Compiler, is_keyframes
from scenegraph.expressions.kinds import BOOLEAN, TRUTH_WORDS, Kind
from scenegraph.expressions.operations import truth
from scenegraph.expressions.scope import Scope
from scenegraph.expressions.terms import Term, apply
from scenegraph.expressions.values import pack
from scenegraph.graph.tree import ROOT_KEY
from scenegraph.hints import suggest
from scenegraph.problems import AlreadyReported, Fault, Report, SceneError


def _is_text(default: Any) -> bool:
    if isinstance(default, list):
        return any(_is_text(item) for item in default)
    return isinstance(default, dict) or (isinstance(default, str) and parse_color(str(default)) is None)


def _range(param: Param) -> Kind:
    low, high = param.limits
    return Kind(f"a value from {low:g} to {high:g}".replace("from -inf", "up").replace("to inf", "up"), (), low, high)


def checked_value(name: str, param: Param, value: Any) -> Any:
    """A value for a parameter, once it is known to be of the default's sort and within its range."""
    if isinstance(param.default, bool):
        value = TRUTH_WORDS.get(value.lower(), value) if isinstance(value, str) else value
        if not isinstance(value, int | float) or value not in (0, 1):
            raise Fault(f"the parameter '{name}' needs true or false, not '{value}'.")
        return bool(value)
    if value is None:
        raise Fault(f"the parameter '{name}' needs a value.")
    if isinstance(param.default, int | float) and _is_text(value):
        raise Fault(
            f"the parameter '{name}' needs a number, not '{value}'." + " Write a fraction as 1.5." * ("," in value)
        )
    packed = pack([value])
    if packed.dtype == float and (message := _range(param).fault(packed)):
        raise Fault(f"the parameter '{name}' {message}")
    return value


def resolve_params(document: Document, given: Mapping[str, Any], report: Report) -> dict[str, Any]:
    """Every parameter's value."""
    for name in given.keys() - document.params.keys():
        if not document.is_faulty("params", name):
            hint = suggest(name, document.params) or " The scene has none."
            report.add(None, f"unknown parameter '{name}'.{hint}")
    values = {}
    for name, param in document.params.items():
        try:
            values[name] = checked_value(name, param, given.get(name, param.default))
        except Fault as fault:
            report.add(None if name in given else param.place("default"), str(fault))
    return values


def param_scope(document: Document, values: Mapping[str, Any], seed: int) -> Scope:
    dropped = [name.partition(".")[2] for name in document.faulty if name.startswith(("params.", "let.", "data."))]
    names: dict[str, Term | None] = dict.fromkeys([*dropped, *document.params])
    return Scope(ROOT_KEY, seed, names | {name: Term(pack([value])) for name, value in values.items()})


def bind_lets(context: Context, lets: Mapping[str, Any], scope: Scope, owner: Prefab) -> None:
    for name, written in lets.items():
        term, place = None, owner.place(f"let.{name}")
        with context.reporting(place):
            term = Compiler(scope, f"let.{name}", place).untyped(written)
        scope.names[name] = term


def prefab_scope(context: Context, name: str, user: NodeSpec, caller: Scope) -> Scope:
    """The scope of a prefab's nodes. It sees the scene's names, and none of the caller's."""
    prefab = context.document.prefabs[name]
    scope = context.scope.inner(caller.keys)
    scope.names = dict.fromkeys(dropped.partition(".")[2] for dropped in prefab.faulty)
    given = user.with_ or {}
    for key in given.keys() - prefab.params.keys() - scope.names.keys():
        hint = suggest(key, prefab.params) or " It has none."
        context.fault(user.place(f"with.{key}"), f"the prefab '{name}' has no parameter '{key}'.{hint}")
    for key, param in prefab.params.items():
        scope.names[key] = None
        place = user.written["with"].place_of(key) if key in given else param.place("default")
        with context.reporting(place):
            if key in given:
                scope.names[key] = _argument(context, Compiler(caller, f"with.{key}", place), param, given[key])
            else:
                scope.names[key] = Term(pack([checked_value(key, param, param.default)]))
    return scope


def _argument(context: Context, compiler: Compiler, param: Param, written: Any) -> Term:
    if isinstance(written, str):
        names_material = written in context.document.materials and written not in compiler.scope
        if (isinstance(param.default, str) and _is_text(param.default)) or names_material:
            return Term(compiler.texts(written))
        if "${" in written:
            raise compiler.error(written, "this parameter takes an expression, so write it without ${...}.")
    elif _is_text(param.default) and not is_keyframes(written) and _is_text(written):
        return Term(pack([written]))
    if isinstance(param.default, bool):
        return apply(truth, compiler.typed(written, BOOLEAN))
    term = compiler.untyped(written)
    if np.isfinite(param.limits).any() and term.value.dtype == float and (message := _range(param).fault(term.value)):
        raise compiler.error(written, message)
    return term


def file_seed(document: Document, scope: Scope, report: Report) -> int:
    settings = document.main.render
    if settings is None or settings.seed is None:
        return 0
    try:
        return int(
            Compiler(scope, "seed", settings.place("seed")).typed(settings.seed.written, settings.seed.kind).value[0]
        )
    except SceneError as error:
        report.absorb(error)
    except AlreadyReported:
        pass
    return 0
