"""The types of the language's fields, each with its validation and its JSON Schema."""

import keyword
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from pydantic import ValidationInfo
from pydantic_core import core_schema

from scenegraph.document.spec import Reading, Reported, Spec
from scenegraph.document.written import Entries, Text, text_at
from scenegraph.expressions import kinds
from scenegraph.expressions.compiler import is_literal, literal
from scenegraph.expressions.kinds import Kind
from scenegraph.expressions.terms import Term
from scenegraph.hints import closest, suggest
from scenegraph.problems import Fault, where

Schema = dict[str, Any]
KEYFRAMES_SCHEMA: Schema = {"refers_to": "Keyframes"}
TEMPLATE_SCHEMA: Schema = {"type": "string", "pattern": r"\$\{"}


@dataclass(frozen=True, slots=True, eq=False)
class Value:
    """A number, vector, colour or true/false. Plain numbers are checked at once and have their `term`."""

    written: Any
    kind: Kind
    term: Term | None


class Rule:
    """Annotates a field with a way to read it and a schema."""

    def read(self, written: Any, reading: Reading) -> Any:
        return written

    def schema(self, handler: Any) -> Schema:
        return {}

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        def validate(written: Any, info: "ValidationInfo[Reading]") -> Any:
            try:
                return self.read(written, info.context)
            except Fault as fault:
                raise ValueError(str(fault)) from None

        return core_schema.with_info_plain_validator_function(validate)

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> Schema:
        return self.schema(handler)


def schema_of(spec: type[Spec]) -> Schema:
    return {"refers_to": spec.__name__}


@dataclass(frozen=True, eq=False)
class Of(Rule):
    kind: Kind

    def read(self, written: Any, reading: Reading) -> Value:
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
    other_words: tuple[tuple[str, str], ...] = ()
    templates: bool = True

    def read(self, written: Any, reading: Reading) -> str:
        if self.templates and isinstance(written, str) and "${" in written:
            return written
        word = written.lower() if isinstance(written, str) else str(written)[:40]
        if word not in self.choices:
            raise Fault(f"unknown word '{word}'.{word_hint(word, self.choices, dict(self.other_words))}")
        return word

    def schema(self, handler: Any) -> Schema:
        return words_schema(self.choices)


def word_hint(word: str, choices: Any, other_words: dict[str, str]) -> str:
    near = closest(word, [*choices, *other_words])
    return f" Did you mean '{other_words.get(near, near)}'?" if near else suggest(word, choices)


def words_schema(choices: Any) -> Schema:
    any_case = "|".join("".join(f"[{c}{c.upper()}]" if c.isalpha() else c for c in word) for word in choices)
    return {"anyOf": [{"enum": list(choices)}, {"type": "string", "pattern": f"^({any_case})$"}, TEMPLATE_SCHEMA]}


@dataclass(frozen=True, eq=False)
class AnyText(Rule):
    names_file: bool = False

    def read(self, written: Any, reading: Reading) -> Text:
        if isinstance(written, int | float):
            written = str(written).lower()
        if not isinstance(written, str) or not written:
            raise Fault("needs text.")
        text = written if isinstance(written, Text) else Text(written)
        if self.names_file and text.folder is None:
            text.folder = reading.folder
        return text

    def schema(self, handler: Any) -> Schema:
        return {"type": ["string", "number", "boolean"]}


@dataclass(frozen=True, eq=False)
class Nested(Rule):
    """A spec that has shorthands, which the schema must allow too."""

    spec: type[Spec]
    shorthands: tuple[Schema, ...] = ({"type": "string"},)

    def read(self, written: Any, reading: Reading) -> Any:
        return read_nested(self.spec, written, reading)

    def schema(self, handler: Any) -> Schema:
        return {"anyOf": [*self.shorthands, schema_of(self.spec)]}


def read_nested(spec: type[Spec], written: Any, reading: Reading) -> Any:
    if not isinstance(longhand := spec.longhand(written), dict):
        raise Fault(spec.not_a_mapping(longhand))
    if (result := spec.read(written, reading)) is None:
        raise Reported
    return result


@dataclass(frozen=True, eq=False)
class Undecided:
    """A mapping whose `type` holds `${...}`. It is validated for each type that this turns out to be."""

    family: "Family"
    written: Entries
    reading: Reading

    def decide(self, word: str) -> Any:
        typed = self.written.updated({"type": text_at(word, where(self.written["type"]))})
        return self.family.read(typed, self.reading)


@dataclass(frozen=True, eq=False)
class Family(Rule):
    """A mapping whose `type` picks its spec, or just that word."""

    noun: str
    specs: dict[str, type[Spec]]
    other_words: dict[str, str]
    default: str | None = None

    def read(self, written: Any, reading: Reading) -> Any:
        if isinstance(written, str):
            written = Entries({"type": written}, where(written))
        if not isinstance(written, Entries):
            raise Fault(f"needs a mapping, or just a type: {', '.join(self.specs)}.")
        word = written.get("type", self.default)
        if not isinstance(word, str):
            spacing = " A colon needs a space after it." * any(":" in key for key in written)
            raise Fault(f"needs a 'type': {', '.join(self.specs)}.{spacing}")
        if "${" in word:
            return Undecided(self, written, reading)
        if word.lower() not in self.specs:
            hint = word_hint(word, self.specs, self.other_words)
            reading.report.add(written.place_of("type"), f"unknown {self.noun} '{word}'.{hint}")
            raise Reported
        return read_nested(self.specs[word.lower()], written, reading)

    def schema(self, handler: Any) -> Schema:
        undecided = {"type": "object", "properties": {"type": TEMPLATE_SCHEMA}, "required": ["type"]}
        return {"anyOf": [words_schema(self.specs), *map(schema_of, self.specs.values()), undecided]}


class Member(Spec):
    """One type of a family. A key that belongs to another type gets advice that says so."""

    type: Annotated[str, AsWritten()] = ""

    @classmethod
    def family(cls) -> Family | None:
        return None

    @classmethod
    def advice(cls, unknown: str) -> str:
        family = cls.family()
        owners = [word for word, spec in family.specs.items() if unknown in spec.known_keys] if family else []
        own = ", ".join(sorted(cls.known_keys - {"type"}))
        return (
            f"It belongs to type {' or '.join(owners[:3])}; this type has: {own}."
            if owners
            else super().advice(unknown)
        )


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
