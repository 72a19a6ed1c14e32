"""The base of the pydantic models. It reports every fault with its place, and keeps what is valid.

Keeping the valid part lets later stages add their own findings to the same report.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, ValidationInfo, model_validator
from pydantic.json_schema import SkipJsonSchema

from scenegraph.document.written import Entries, Items
from scenegraph.expressions.compiler import is_extension, sentence, without_extensions
from scenegraph.hints import closest, listing
from scenegraph.problems import AlreadyReported, Location, Report, ValueFault, where

_PYDANTIC_WORDS = {"list_type": "needs a list: start each item with '- '.", "dict_type": "needs a mapping of names."}


@dataclass
class ValidationContext:
    """What validation shares. `done` lets a YAML alias be validated once, however often it is used."""

    report: Report
    folder: Path
    done: dict[tuple[type, int], tuple[Any, Any]] = field(default_factory=dict)
    entries: Entries = field(default_factory=Entries)  # the innermost mapping that is being validated
    field_name: str | None = None  # the key of it that is being validated

    def place_of(self, written: Any) -> Location | None:
        """Where the value at hand stands, even if it is a number."""
        if not isinstance(written, int | float | None):
            return where(written)
        name = (self.field_name or "").rstrip("_")
        holder = self.entries.get(name)
        if isinstance(holder, Entries):
            return holder.place_of(next((inner for inner, value in holder.items() if value is written), ""))
        if isinstance(holder, Items):
            return holder.place_of(next((k for k, value in enumerate(holder) if value is written), -1))
        return self.entries.place_of(name)


def key(description: str, default: Any = None, *, shown: Any = None, alias: str | None = None) -> Any:
    """A key of the language. `shown` is a default that a later stage applies, given here for the docs."""
    extra = None if shown is None else {"default": shown}
    if default is ...:
        return Field(description=description, alias=alias)
    return Field(
        default, description=description, alias=alias, validate_default=default is not None, json_schema_extra=extra
    )


def _allow_extensions(schema: dict[str, Any]) -> None:
    schema["patternProperties"] = {"^x-": {}}


class Spec(BaseModel):
    model_config = ConfigDict(
        extra="forbid", arbitrary_types_allowed=True, defer_build=True, json_schema_extra=_allow_extensions
    )

    noun: ClassVar[str]
    synonyms: ClassVar[dict[str, str]] = {}  # what other tools call a key, and our key
    key_advice: ClassVar[dict[str, str]] = {}  # keys that people try here, and a sentence that says what to do
    exclusive_keys: ClassVar[tuple[tuple[str, str], ...]] = ()  # pairs of keys that contradict each other
    may_be_empty: ClassVar[frozenset[str]] = frozenset()
    sections: ClassVar[frozenset[str]] = frozenset()  # keys whose value maps the author's own names
    ignored_keys: ClassVar[frozenset[str]] = frozenset()
    known_keys: ClassVar[frozenset[str]]

    written: SkipJsonSchema[Any] = None
    faulty: SkipJsonSchema[frozenset[str]] = frozenset()  # keys, and names under keys, that were dropped

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        cls.known_keys = frozenset(info.alias or name for name, info in cls.model_fields.items()) - {
            "written",
            "faulty",
        }

    @classmethod
    def read(cls, written: Any, validation: ValidationContext, place: Location | None = None) -> Self | None:
        try:
            return cls.model_validate(written, context=validation)
        except ValidationError as error:
            cause = error.errors()[0].get("ctx", {}).get("error")
            if not isinstance(cause, AlreadyReported):
                validation.report.add(where(written) or place, f"this {cls.noun} {cause}")
            return None

    @classmethod
    def longhand(cls, written: Any) -> Any:
        """The mapping that a shorthand stands for."""
        return written

    @classmethod
    def describe(cls, written: Entries) -> str:
        return f"this {cls.noun}"

    @classmethod
    def advice(cls, unknown: str) -> str:
        if ":" in unknown:
            return "A colon needs a space after it."
        word = unknown.lower().replace("-", "_").replace(" ", "_")
        choices = sorted(cls.known_keys)
        near = closest(word, choices, [*cls.synonyms, *cls.key_advice])
        if near and (advice := cls.key_advice.get(near) or cls.suggestion(cls.synonyms.get(near, near))):
            return advice
        if word.isdigit():
            return "If a comma marks a fraction here, write a point: 1.5."
        return f"Its keys are: {listing(choices, 24)}."

    @classmethod
    def suggestion(cls, meant: str) -> str:
        return f"Did you mean '{meant}'?"

    @classmethod
    def advice_within(cls, unknown: str, entries: Entries) -> str:
        """As `advice`, for a mapping whose other keys may tell more."""
        return cls.advice(unknown)

    def place(self, name: str | None = None) -> Location | None:
        return self.written.location if name is None else self.written.place_of(name)

    def without(self, names: set[str]) -> Self:
        """As if these fields had been left out."""
        return self.model_copy(update=dict.fromkeys(names)) if names else self

    def check(self, fault: Callable[[str, str], None]) -> None:
        """Reports what involves several keys, as `fault(key, message)`."""

    @model_validator(mode="wrap")  # type: ignore[arg-type]
    @classmethod
    def _validate(cls, written: Any, handler: Callable[[Any], Self], info: "ValidationInfo[ValidationContext]") -> Self:
        validation = info.context
        if (cls, id(written)) in validation.done:
            spec = validation.done[cls, id(written)][0]
        else:
            entries = cls.longhand(written)
            if not isinstance(entries, dict):
                raise ValueError(ValueFault(cls.not_a_mapping(entries)))
            if not isinstance(entries, Entries):
                entries = Entries(entries, validation.place_of(written))
            outer, validation.entries = validation.entries, entries
            try:
                spec = cls._validate_entries(entries, handler, validation.report)
            finally:
                validation.entries = outer
            if not isinstance(written, int | float | None):  # equal numbers may be one object, wherever they stand
                validation.done[cls, id(written)] = spec, written
        if spec is None:
            raise AlreadyReported
        return spec

    @classmethod
    def not_a_mapping(cls, written: Any) -> str:
        return f"needs a mapping with keys such as {listing(sorted(cls.known_keys)[:4])}."

    @classmethod
    def _validate_entries(cls, entries: Entries, handler: Callable[[Any], Self], report: Report) -> Self | None:
        valid: dict[str, Any] = {}
        faulty: set[str] = set()
        for name, value in entries.items():
            if name not in cls.known_keys:
                if not is_extension(name) and name not in cls.ignored_keys:
                    message = f"unknown key '{name}' in {cls.describe(entries)}. {cls.advice_within(name, entries)}"
                    report.add(entries.place_of_key(name), message)
                    faulty.add(closest(name, cls.known_keys) or "")
            elif value is not None:
                valid[name] = without_extensions(value) if name in cls.sections else value
            elif name not in cls.may_be_empty:
                advice = "Write {} for the defaults" if name == "camera" else "Give one, indent the lines under it"
                report.add(entries.place_of_key(name), f"'{name}' has no value. {advice}, or remove it.")
                faulty.add(name)
        for first, second in cls.exclusive_keys:
            if first in valid and second in valid:
                report.add(entries.place_of_key(second), f"'{first}' and '{second}' contradict each other. Keep one.")
                del valid[second]
        try:
            spec = handler(valid)
        except ValidationError as error:
            for detail in reversed(error.errors(include_url=False)):
                faulty.add(cls._drop(detail, entries, valid, report, faulty))
            try:
                spec = handler(valid)
            except ValidationError:
                return None
        spec.__dict__["written"] = entries
        if faulty:
            spec.faulty = frozenset(faulty)
        else:
            spec.check(lambda name, message: report.add(entries.place_of(name), message))
        return spec

    @classmethod
    def _drop(cls, detail: Any, entries: Entries, valid: dict[str, Any], report: Report, faulty: set[str]) -> str:
        """Reports one of pydantic's findings, and takes the value at fault out of `valid`."""
        name, *inner = detail["loc"]
        if detail["type"] == "missing":
            if name not in faulty:
                report.add(entries.location, f"{cls.describe(entries)} needs the key '{name}'.")
            return name
        cause = detail.get("ctx", {}).get("error")
        if cause is None:
            cause = ValueFault(_PYDANTIC_WORDS[detail["type"]]) if detail["type"] in _PYDANTIC_WORDS else detail["msg"]
        elif cause.args:
            cause = cause.args[0]
        place = where(detail["input"]) or entries.place_of(name)
        container = valid.get(name)
        if inner and isinstance(container, dict) and inner[0] in container:
            place = entries[name].place_of(inner[0]) or place
            valid[name] = {k: v for k, v in container.items() if k != inner[0]}
            name = f"{name}.{inner[0]}"
        elif inner and isinstance(container, list):
            if isinstance(entries[name], Items):
                place = where(detail["input"]) or entries[name].place_of(inner[0]) or place
            valid[name] = container[: inner[0]] + container[inner[0] + 1 :]
        else:
            valid.pop(name, None)
        if not isinstance(cause, AlreadyReported):
            report.add(place, sentence(name, cause))
        return name
