"""Compiles captions, trails and overlays."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np

from scenegraph import limits
from scenegraph.arrays import Array
from scenegraph.assets.fonts import Font, default_font
from scenegraph.document.text import ANCHORS, Caption, OverlaySpec, Trail
from scenegraph.expansion.context import Context, Copies, by_text
from scenegraph.expansion.materials import named_material
from scenegraph.expressions.compiler import Compiler
from scenegraph.expressions.kinds import Kind
from scenegraph.expressions.scope import Scope
from scenegraph.expressions.terms import Term, apply
from scenegraph.graph.settings import Overlay, Settings
from scenegraph.graph.table import Field
from scenegraph.hints import suggest
from scenegraph.problems import AlreadyReported, Fault, Location, error_at, warn

_TEXT = Kind("text")
_NAMED_CHARACTERS = 8
_DEFAULT_PLACES = {"text": "top-left", "colorbar": "right", "axes": "bottom-left"}


def font_of(context: Context, spec: Any, scope: Scope) -> Font:
    if spec.font is None or context.dry_run:
        return default_font()
    try:
        name = Compiler(scope, "font", spec.place("font")).text(spec.font)
        return context.library.font(name, spec.font.folder or context.document.folder)
    except Fault as fault:
        raise error_at(spec.place("font"), fault) from None


def warn_of_missing(font: Font, texts: Iterable[str], location: Location | None) -> None:
    _warn_of(font, font.missing("\n".join(texts)), location)


def _warn_of(font: Font, missing: list[str], location: Location | None) -> None:
    if missing:
        named = [f"'{c}' (U+{ord(c):04X})" if c.isprintable() else f"U+{ord(c):04X}" for c in missing]
        more = f" and {len(named) - _NAMED_CHARACTERS} more" * (len(named) > _NAMED_CHARACTERS)
        lacks = ", ".join(named[:_NAMED_CHARACTERS]) + more
        advice = "Name a TTF or OTF file that has them as 'font'." + " For a diameter, Ø will do." * ("⌀" in missing)
        warn(location, f"the font {font.name} lacks {lacks}. {advice}")


def _checked(font: Font, location: Location | None, seen: set[str], texts: Array) -> Array:
    if max(map(len, texts)) > limits.CAPTION_CHARACTERS:
        raise Fault(f"the text is longer than the limit of {limits.CAPTION_CHARACTERS:,} characters.")
    if not seen.issuperset(characters := "\n".join(texts)):
        _warn_of(font, [c for c in font.missing(characters) if c not in seen], location)
        seen.update(characters, font.missing(characters))
    return texts


def _string(context: Context, spec: Any, key: str, scope: Scope, font: Font) -> tuple[Term, Field]:
    written, place = getattr(spec, key), spec.place(key)
    compiler = Compiler(scope, f"text.{key}", place)
    try:
        term = apply(partial(_checked, font, place, set()), compiler.template(written))
    except Fault as fault:
        raise compiler.error(written, fault) from None
    return term, Field(key, _TEXT, place, context.note)


def set_caption(context: Context, copies: Copies, spec: Caption) -> None:
    tree = context.tree
    if len(copies.rows) > limits.CAPTIONS:
        raise Fault(f"the scene would have more than the limit of {limits.CAPTIONS:,} captions.")
    font = font_of(context, spec, copies.scope)
    tree.put("text", copies.rows, font)
    tree.drive("text.string", copies.rows, *_string(context, spec, "string", copies.scope, font))
    for group, filled in by_text(copies, {"text.anchor": spec.anchor}):
        word = Compiler(group.scope, "anchor", spec.place("anchor")).word(filled["text.anchor"], tuple(ANCHORS))
        tree.write("text.anchor", group.rows, np.array([ANCHORS[word]]))
    for key in ("size", "offset", "on_top", "leader", "color", "background"):
        if getattr(spec, key) is not None:
            context.drive(copies, spec, key, "text.")
    tree.mark("text.has_color", copies.rows, spec.color is not None)


def set_trail(context: Context, copies: Copies, spec: Trail) -> None:
    if len(copies.rows) > limits.TRAILS:
        raise Fault(f"the scene would have more than the limit of {limits.TRAILS:,} trails.")
    context.tree.write("trail", copies.rows, np.ones(1))
    for key in ("duration", "color", "width"):
        if getattr(spec, key) is not None:
            context.drive(copies, spec, key, "trail.")


def compile_overlays(context: Context, specs: list[OverlaySpec], settings: Settings) -> None:
    """In place of those that `settings` has."""
    settings.terms = {name: entry for name, entry in settings.terms.items() if not name.startswith("overlay.")}
    settings.overlays = ()
    for spec in specs:
        with context.reporting(spec.place()):
            _compile_overlay(context, spec, settings)


def _compile_overlay(context: Context, spec: OverlaySpec, settings: Settings) -> None:
    kind = next((key for key in _DEFAULT_PLACES if getattr(spec, key) is not None), None)
    if kind is None:
        raise AlreadyReported
    prefix, scope, font = f"overlay.{len(settings.overlays)}.", context.scope, font_of(context, spec, context.scope)
    at = Compiler(scope, "at", spec.place("at")).word(spec.at or _DEFAULT_PLACES[kind], tuple(ANCHORS))
    material = None if spec.colorbar is None else _mapped_material(context, spec)
    terms, worded = {}, "text" if kind == "text" else "title"
    if getattr(spec, worded):
        terms["text"] = _string(context, spec, worded, scope, font)
    for key in ("size", "offset", "color", "background", "axes"):
        if getattr(spec, key) is not None:
            terms[key] = context.term(spec, key, scope, prefix), context.field(spec, key)
    settings.terms |= {prefix + key: entry for key, entry in terms.items()}
    settings.overlays += (Overlay(kind, ANCHORS[at], font, material),)


def _mapped_material(context: Context, spec: OverlaySpec) -> Any:
    place, materials = spec.place("colorbar"), context.document.materials
    name = Compiler(context.scope, "colorbar", place).text(spec.colorbar or "")
    if name not in materials:
        if context.document.is_faulty("materials", name):
            raise AlreadyReported
        hint = suggest(name, materials) or " Define one with a 'colormap' under 'materials'."
        raise error_at(place, f"unknown material '{name}'.{hint}")
    material = named_material(context, name).instance.material
    if material.colormap is None:
        raise error_at(place, f"the material '{name}' needs a 'colormap' to have a colour bar.")
    return material
