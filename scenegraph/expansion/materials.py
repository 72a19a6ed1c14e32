"""Works out the material of each copy of a node, through `extends` and the default."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from scenegraph.assets.colormaps import DEFAULT_COLORMAP, ColorScale, colormap_named
from scenegraph.assets.colors import parse_color
from scenegraph.assets.css_colors import CSS_COLORS
from scenegraph.assets.images import Image, checker
from scenegraph.assets.material import (
    PARAMETERS,
    TEXTURE_SLOTS,
    TINT_FIELDS,
    TYPES,
    WORD_FIELDS,
    Material,
    Texture,
)
from scenegraph.document.fields import Value
from scenegraph.document.materials import FILTERS, POINT_SHAPES, WRAPS, MaterialSpec, TextureSpec
from scenegraph.document.written import text_at
from scenegraph.expansion.context import Context, Copies, by_text
from scenegraph.expressions.compiler import Compiler, extension_hint
from scenegraph.expressions.kinds import COLOR
from scenegraph.expressions.terms import Term
from scenegraph.graph.contents import MaterialInstance
from scenegraph.graph.table import Field
from scenegraph.graph.tree import ROOT
from scenegraph.hints import closest, did_you_mean, listing, suggest
from scenegraph.problems import AlreadyReported, Fault, Location, UnconditionalFault, error_at, where

_PLAIN = {word: Material(word) for word in TYPES}  # type: ignore[arg-type]
_FOREIGN_KEYS = {word: {key for key, entry in PARAMETERS.items() if word not in entry.types} for word in TYPES}
_LONGEST_CHAIN = 50


@dataclass(frozen=True)
class MaterialTerms:
    """The keys that were given. A texture's numbers stand among the `terms`, as `texture.scale` and so on."""

    type: Any = "phong"
    terms: dict[str, tuple[Term, Field]] = field(default_factory=dict)
    textures: dict[str, Texture] = field(default_factory=dict)
    words: dict[str, Any] = field(default_factory=dict)  # those of `WORD_FIELDS`

    @property
    def varying(self) -> dict[str, tuple[Term, Field]]:
        return {key: entry for key, entry in self.terms.items() if entry[0].moving or len(entry[0].value) > 1}

    @cached_property
    def values(self) -> dict[str, Any]:
        """Those of the first copy at the start. A factor that a map multiplies is 1 unless it is given."""
        multiplied = [key for slot in self.textures for key in PARAMETERS[slot].multiplies]
        values: dict[str, Any] = {
            key: (1.0, 1.0, 1.0) if PARAMETERS[key].kind == "color" else 1.0 for key in multiplied
        }
        return values | {key: term.value[0].tolist() for key, (term, _) in self.terms.items()}

    @cached_property
    def instance(self) -> MaterialInstance:
        values = self.values | self.words
        tint = {key: values.pop(key) for key in TINT_FIELDS if key in values}
        plain = _PLAIN[self.type]
        material = replace(plain, **self.textures).updated(values) if values or self.textures else plain  # type: ignore[arg-type]
        color, emissive = tint.get("color"), tint.get("emissive", plain.emissive)
        opacity, intensity = tint.get("opacity", 1.0), tint.get("emissive_intensity", 1.0)
        return MaterialInstance(
            material, color and tuple(color), opacity, tuple(emissive[:3]), intensity, frozenset(self.varying)
        )


def set_material(context: Context, copies: Copies, choice: Any, location: Location | None) -> None:
    for group, given in _material_terms(context, copies, choice, "material", location, ()):
        _store(context, group, given)


def set_default_material(context: Context) -> None:
    root = Copies(ROOT, context.scope)
    _store(context, root, MaterialTerms())
    with context.reporting(None):
        _store(context, root, _default(context, ()))


def _store(context: Context, copies: Copies, given: MaterialTerms) -> None:
    context.tree.put("material", copies.rows, given.instance)
    for key, (term, origin) in given.varying.items():
        context.tree.drive(f"material.{key}", copies.rows, term, origin)


def _default(context: Context, chain: tuple[str, ...]) -> MaterialTerms:
    usable = "default" in context.document.materials and "default" not in chain
    return named_material(context, "default", chain) if usable else MaterialTerms()


def named_material(context: Context, name: str, chain: tuple[str, ...] = ()) -> MaterialTerms:
    """A material from `materials`, evaluated once in the scene's scope."""
    if name in chain or len(chain) > _LONGEST_CHAIN:
        raise UnconditionalFault(
            f"materials extend each other in a cycle, or too deeply: {' -> '.join([*chain, name])}."
        )
    key = ("materials", name)
    if key not in context.definitions:
        choice = context.document.materials[name]
        location = where(choice) if isinstance(choice, str) else choice.place()
        given = None
        with context.reporting(location):
            root = Copies(ROOT, context.scope)
            ((_, given),) = _material_terms(context, root, choice, f"materials.{name}", location, (*chain, name))
        context.definitions[key] = given
    if context.definitions[key] is None:
        raise AlreadyReported
    return context.definitions[key]


def _material_terms(
    context: Context, copies: Copies, choice: Any, site: str, location: Location | None, chain: tuple[str, ...]
) -> list[tuple[Copies, MaterialTerms]]:
    if isinstance(choice, str):
        groups = by_text(copies, {site: choice})
        return [
            (group, _from_text(context, group, text_at(texts[site], location), site, chain)) for group, texts in groups
        ]
    groups = by_text(copies, texts_of(choice, site))
    return [(group, _from_spec(context, group, choice, filled, site, chain)) for group, filled in groups]


def texts_of(spec: MaterialSpec, site: str) -> dict[str, Any]:
    """The keys that may hold `${...}`, by site."""
    texts = {f"{site}.type": spec.type, f"{site}.extends": spec.extends}
    texts |= {f"{site}.{key}": getattr(spec, key) for key in spec.model_fields_set.intersection(WORD_FIELDS)}
    for slot in TEXTURE_SLOTS:
        if slot in spec.model_fields_set and (texture := getattr(spec, slot)) is not None:
            texts |= {f"{site}.{slot}.{key}": getattr(texture, key) for key in ("file", "wrap", "filter")}
    return texts


def _from_text(context: Context, copies: Copies, text: str, site: str, chain: tuple[str, ...]) -> MaterialTerms:
    document = context.document
    if text in document.materials and text not in chain[-1:]:
        return named_material(context, text, chain)
    if text.replace("-", "_").isidentifier() and text.partition("-")[0] not in copies.scope and not parse_color(text):
        if document.is_faulty("materials", text):
            raise AlreadyReported
        raise UnconditionalFault(
            f"unknown material or colour '{text}'.{extension_hint(text) or _material_hint(context, text)}"
        )
    base = _default(context, chain)
    term = Compiler(copies.scope, site, where(text)).typed(text, COLOR)
    color = {"color": (term, Field("material", COLOR, where(text), context.note))}
    return replace(base, terms=base.terms | color, words={k: v for k, v in base.words.items() if k != "colormap"})


def _material_hint(context: Context, text: str) -> str:
    names = context.document.materials
    if text.lower() in TYPES:
        return f" Write {{type: {text.lower()}}}."
    if near := closest(text, names) or closest(text, CSS_COLORS):
        return did_you_mean(text, near)
    return f" The materials are: {listing(names)}." if names else " Define it under 'materials', or use a CSS colour."


def _from_spec(
    context: Context, copies: Copies, spec: MaterialSpec, texts: dict[str, Any], site: str, chain: tuple[str, ...]
) -> MaterialTerms:
    if (parent := texts[f"{site}.extends"]) is not None:
        if parent not in context.document.materials:
            if context.document.is_faulty("materials", parent):
                raise AlreadyReported
            hint = extension_hint(parent) or suggest(parent, context.document.materials)
            raise error_at(spec.place("extends"), UnconditionalFault(f"unknown material '{parent}'.{hint}"))
        base = named_material(context, parent, chain)
    else:
        base = MaterialTerms() if spec.type else _default(context, chain)
    word = base.type
    if spec.type:
        word = Compiler(copies.scope, "type", spec.place("type")).word(texts[f"{site}.type"], TYPES)
    foreign = _FOREIGN_KEYS[word]
    replaced = foreign | spec.model_fields_set
    terms = {key: entry for key, entry in base.terms.items() if key.partition(".")[0] not in replaced}
    textures = {slot: texture for slot, texture in base.textures.items() if slot not in replaced}
    given = compile_keys(context, copies, spec, texts, site, [word])
    words = {key: each for key, each in base.words.items() if "color" not in replaced or key != "colormap"}
    return MaterialTerms(word, terms | given.terms, textures | given.textures, words | given.words)


def compile_keys(
    context: Context, copies: Copies, spec: MaterialSpec, texts: dict[str, Any], site: str, types: list[str]
) -> MaterialTerms:
    """The keys that `spec` itself gives. Each must suit one of `types`."""
    terms, textures, words = {}, {}, {}
    for key in sorted(spec.model_fields_set - {"type", "extends", "faulty"}):
        value = getattr(spec, key)
        with context.reporting(spec.place(key)):
            if all(key in _FOREIGN_KEYS[word] for word in types) and not spec.faulty & {"type", "extends"}:
                owners = " or ".join(PARAMETERS[key].types)
                fault = UnconditionalFault(f"'{key}' needs type {owners}, but this material is {' or '.join(types)}.")
                raise error_at(spec.written.place_of_key(key), fault)
            if isinstance(value, Value):
                terms[key] = context.term(spec, key, copies.scope, f"{site}."), context.field(spec, key)
                if key == "range":
                    terms[key] = _shared_range(terms[key][0]), terms[key][1]
                continue
            if key in WORD_FIELDS:
                if key == "colormap":  # so that a mistake in its name is not followed by others
                    words[key] = ColorScale(colormap_named(DEFAULT_COLORMAP))
                if context.can_look_up(value):
                    words[key] = _word(copies, spec, key, texts[f"{site}.{key}"], site)
                continue
            prefix = f"{site}.{key}."
            if isinstance(value, TextureSpec):
                textures[key] = _texture(context, copies, value, texts, prefix)
            for part in {*value.model_fields_set, "enabled"}.intersection(PARAMETERS[key].parts):
                terms[f"{key}.{part}"] = context.term(value, part, copies.scope, prefix), context.field(value, part)
    return MaterialTerms(types[0], terms, textures, words)


def _shared_range(term: Term) -> Term:
    if (term.value != term.value[0]).any():
        raise Fault("'range' needs to be the same for every copy. Scale each copy's 'values' instead.")
    if term.value[0, 0] == term.value[0, 1]:
        raise Fault("'range' needs two different numbers.")
    return Term(term.value[:1])


def _word(copies: Copies, spec: MaterialSpec, key: str, text: str, site: str) -> Any:
    if key == "point_shape":
        return Compiler(copies.scope, key, spec.place(key)).word(text, POINT_SHAPES)
    return ColorScale(colormap_named(str(text)), site if site.startswith("materials.") else f"{site} {id(spec)}")


def _texture(context: Context, copies: Copies, spec: TextureSpec, texts: dict[str, Any], prefix: str) -> Texture:
    wrap, filtering = (
        Compiler(copies.scope, key, spec.place(key)).word(texts[prefix + key], words)
        for key, words in (("wrap", WRAPS), ("filter", FILTERS))
    )
    image = texts[f"{prefix}file"]
    if not isinstance(image, Image):
        image = checker() if context.dry_run else context.library.image(image, spec.file.folder)
    return Texture(image, (wrap, wrap), filtering)
