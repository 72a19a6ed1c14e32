"""The types of the language's fields, each with its validation and its JSON Schema."""

import keyword
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from pydantic import ValidationInfo
from pydantic_core import core_schema

from scenegraph.document.spec import Spec, ValidationContext
from scenegraph.document.written import Entries, Text, text_at
from scenegraph.expressions import kinds
from scenegraph.expressions.compiler import is_literal, literal
from scenegraph.expressions.kinds import Kind
from scenegraph.expressions.terms import Term
from scenegraph.hints import closest, did_you_mean, suggest
from scenegraph.problems import AlreadyReported, Fault, ValueFault, where

Schema = dict[str, Any]
KEYFRAMES_SCHEMA: Schema = {"refers_to": "Keyframes"}
TEMPLATE_SCHEMA: Schema = {"type": "string", "pattern": r"\$\{"}


@dataclass(slots=True, eq=False)
class Value:
    """A number, vector, colour or true/false. Plain numbers are checked at once and have their `term`."""

    written: Any
    kind: Kind
    term: Term | None


class Rule:
    """Annotates a field with a way to read it and a schema."""

    def read(self, written: Any, validation: ValidationContext) -> Any:
        return written

    def schema(self, handler: Any) -> Schema:
        return {}

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        def validate(written: Any, info: "ValidationInfo[ValidationContext]") -> Any:
            validation = info.context
            validation.field_name = info.field_name
            try:
                return self.read(written, validation)
            except Fault as fault:
                raise ValueError(fault) from None

        return core_schema.with_info_plain_validator_function(validate)

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> Schema:
        return self.schema(handler)


def schema_of(spec: type[Spec]) -> Schema:
    return {"refers_to": spec.__name__}


@dataclass(frozen=True, eq=False)
class Of(Rule):
    kind: Kind

    def read(self, written: Any, validation: ValidationContext) -> Value:
        return Value(written, self.kind, literal(written, self.kind) if is_literal(written) else None)

    def schema(self, handler: Any) -> Schema:
        kind = self.kind
        forms: list[Schema] = [{"type": "string"}]
        if kind.boolean:
            forms.append({"type": "boolean"})
        if not kind.shape or kind.spread or kind.color:
            forms.append({"type": "number"})
        if kind.shape and kind.shape[0] > 0:
            least = 3 if kind.color or len(kind.shape) == 2 else kind.shape[0]
            forms.append({"type": "array", "minItems": least, "maxItems": kind.shape[0]})
        elif kind.shape:
            forms.append({"type": "array"})
        return {"anyOf": forms if kind.static else [*forms, KEYFRAMES_SCHEMA]}


@dataclass(frozen=True, eq=False)
class AsWritten(Rule):
    """A value whose meaning depends on the names in scope. It is checked when it is compiled."""

    shape: Schema | None = None

    def schema(self, handler: Any) -> Schema:
        return dict(self.shape or {})


@dataclass(frozen=True, eq=False)
class Words(Rule):
    """One of a fixed list, in any letter case; or text with `${...}`, to be checked once it is filled in."""

    choices: tuple[str, ...]
    synonyms: tuple[tuple[str, str], ...] = ()
    templates: bool = True

    def read(self, written: Any, validation: ValidationContext) -> str:
        if self.templates and isinstance(written, str) and "${" in written:
            return written
        word = written.lower() if isinstance(written, str) else str(written)[:40]
        if word not in self.choices:
            raise Fault(f"unknown word '{word}'.{word_hint(word, self.choices, dict(self.synonyms))}")
        return word

    def schema(self, handler: Any) -> Schema:
        return words_schema(self.choices)


def word_hint(word: str, choices: Any, synonyms: dict[str, str]) -> str:
    near = closest(word, choices, synonyms)
    return did_you_mean(word, synonyms.get(near, near)) if near else suggest(word, choices)


def words_schema(choices: Any) -> Schema:
    any_case = "|".join("".join(f"[{c}{c.upper()}]" if c.isalpha() else c for c in word) for word in choices)
    return {"anyOf": [{"enum": list(choices)}, {"type": "string", "pattern": f"^({any_case})$"}, TEMPLATE_SCHEMA]}


@dataclass(frozen=True, eq=False)
class AnyText(Rule):
    names_file: bool = False

    def read(self, written: Any, validation: ValidationContext) -> Text:
        if isinstance(written, int | float):
            written = text_at(str(written).lower(), validation.place_of(written))
        if not isinstance(written, str) or not written:
            raise ValueFault("needs text.")
        text = written if isinstance(written, Text) else Text(written)
        if self.names_file and text.folder is None:
            text.folder = validation.folder
        return text

    def schema(self, handler: Any) -> Schema:
        return {"type": ["string", "number", "boolean"]}


@dataclass(frozen=True, eq=False)
class Nested(Rule):
    """A spec that has shorthands, which the schema must allow too."""

    spec: type[Spec]
    shorthands: tuple[Schema, ...] = ({"type": "string"},)

    def read(self, written: Any, validation: ValidationContext) -> Any:
        return read_nested(self.spec, written, validation)

    def schema(self, handler: Any) -> Schema:
        return {"anyOf": [*self.shorthands, schema_of(self.spec)]}


def read_nested(spec: type[Spec], written: Any, validation: ValidationContext) -> Any:
    if not isinstance(longhand := spec.longhand(written), dict):
        raise ValueFault(spec.not_a_mapping(longhand))
    if (result := spec.read(written, validation)) is None:
        raise AlreadyReported
    return result


@dataclass(frozen=True, eq=False)
class DeferredSpec:
    """A mapping whose `type` holds `${...}`. It is validated for each type that this turns out to be."""

    union: "TaggedUnion"
    written: Entries
    validation: ValidationContext

    def resolve(self, word: str) -> Any:
        typed = self.written.updated({"type": text_at(word, where(self.written["type"]))})
        return self.union.read(typed, self.validation)


@dataclass(frozen=True, eq=False)
class TaggedUnion(Rule):
    """A mapping whose `type` picks its spec, or just that word."""

    noun: str
    specs: dict[str, type[Spec]]
    synonyms: dict[str, str]
    default: str | None = None

    def read(self, written: Any, validation: ValidationContext) -> Any:
        if isinstance(written, str):
            written = Entries({"type": written}, where(written))
        if not isinstance(written, Entries):
            raise ValueFault(f"needs a mapping, or just a type: {', '.join(self.specs)}.")
        word = written.get("type", self.default)
        if not isinstance(word, str):
            spacing = " A colon needs a space after it." * any(":" in key for key in written)
            raise ValueFault(f"needs a 'type': {', '.join(self.specs)}.{spacing}")
        if "${" in word:
            return DeferredSpec(self, written, validation)
        if word.lower() not in self.specs:
            hint = word_hint(word, self.specs, self.synonyms)
            validation.report.add(written.place_of("type"), f"unknown {self.noun} '{word}'.{hint}")
            raise AlreadyReported
        return read_nested(self.specs[word.lower()], written, validation)

    def schema(self, handler: Any) -> Schema:
        deferred = {"type": "object", "properties": {"type": TEMPLATE_SCHEMA}, "required": ["type"]}
        return {"anyOf": [words_schema(self.specs), *map(schema_of, self.specs.values()), deferred]}


class TaggedSpec(Spec):
    """One type of a tagged union. A key that belongs to another type gets advice that says so."""

    type: Annotated[str, AsWritten()] = ""

    @classmethod
    def union(cls) -> TaggedUnion | None:
        return None

    @classmethod
    def advice(cls, unknown: str) -> str:
        return cls._other_type_advice(unknown) or super().advice(unknown)

    @classmethod
    def suggestion(cls, meant: str) -> str:
        return super().suggestion(meant) if meant in cls.known_keys else cls._other_type_advice(meant)

    @classmethod
    def _other_type_advice(cls, name: str) -> str:
        union = cls.union()
        owners = [word for word, spec in union.specs.items() if name in spec.known_keys] if union else []
        own = ", ".join(sorted(cls.known_keys - {"type"}))
        return f"It belongs to type {' or '.join(owners[:3])}; this type has: {own}." if owners else ""


def check_variable_name(name: str) -> str | None:
    if not name.isidentifier() or keyword.iskeyword(name):
        return f"'{name}' cannot be used in an expression. Use letters, digits and _, and no reserved word."
    if name in ("t", "true", "false"):
        return f"the name '{name}' is built in. Choose another."
    return None


def is_array(written: Any) -> bool:
    return isinstance(written, list | np.ndarray)


Number = Annotated[Value, Of(kinds.NUMBER)]
Positive = Annotated[Value, Of(kinds.POSITIVE)]
NotNegative = Annotated[Value, Of(kinds.NOT_NEGATIVE)]
Fraction = Annotated[Value, Of(kinds.FRACTION)]
Vector = Annotated[Value, Of(kinds.VECTOR)]
Direction = Annotated[Value, Of(kinds.DIRECTION)]
Scale = Annotated[Value, Of(kinds.SCALE)]
Pair = Annotated[Value, Of(kinds.PAIR)]
Matrix = Annotated[Value, Of(kinds.MATRIX)]
Boolean = Annotated[Value, Of(kinds.BOOLEAN)]
Color = Annotated[Value, Of(kinds.COLOR)]
Length = Annotated[Value, Of(kinds.POSITIVE.fixed)]
LengthOrZero = Annotated[Value, Of(kinds.NOT_NEGATIVE.fixed)]
Name = Annotated[Text, AnyText()]
FileName = Annotated[Text, AnyText(names_file=True)]
Unchecked = Annotated[Any, AsWritten()]
