"""The base of the pydantic models. It reports every fault with its place, and keeps what is sound.

Keeping the sound part lets later stages add their own findings to the same report.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, ValidationInfo, model_validator
from pydantic.json_schema import SkipJsonSchema

from scenegraph.document.written import Entries
from scenegraph.expressions.compiler import is_note, sentence, without_notes
from scenegraph.hints import closest, listing
from scenegraph.problems import Location, Report, where

_PYDANTIC_WORDS = {"list_type": "needs a list: start each item with '- '.", "dict_type": "needs a mapping of names."}


@dataclass
class Reading:
    """What validation shares. `done` lets a YAML alias be validated once, however often it is used."""

    report: Report
    folder: Path
    done: dict[tuple[type, int], tuple[Any, Any]] = field(default_factory=dict)


class Reported(ValueError):
    """The fault is in the report already."""


def key(description: str, default: Any = None, *, shown: Any = None, alias: str | None = None) -> Any:
    """A key of the language. `shown` is a default that a later stage applies, given here for the docs."""
    extra = None if shown is None else {"default": shown}
    if default is ...:
        return Field(description=description, alias=alias)
    return Field(
        default, description=description, alias=alias, validate_default=default is not None, json_schema_extra=extra
    )


def _allow_notes(schema: dict[str, Any]) -> None:
    schema["patternProperties"] = {"^x-": {}}


class Spec(BaseModel):
    model_config = ConfigDict(
        extra="forbid", arbitrary_types_allowed=True, defer_build=True, json_schema_extra=_allow_notes
    )

    noun: ClassVar[str]
    other_words: ClassVar[dict[str, str]] = {}  # what other tools call a key: our key, or a sentence of advice
    rivals: ClassVar[tuple[tuple[str, str], ...]] = ()  # pairs of keys that contradict each other
    may_be_empty: ClassVar[frozenset[str]] = frozenset()
    sections: ClassVar[frozenset[str]] = frozenset()  # keys whose value maps the author's own names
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
    def read(cls, written: Any, reading: Reading) -> Self | None:
        try:
            return cls.model_validate(written, context=reading)
        except ValidationError as error:
            cause = error.errors()[0].get("ctx", {}).get("error")
            if not isinstance(cause, Reported):
                reading.report.add(where(written), f"this {cls.noun} {cause}")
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
        near = closest(word, [*choices, *cls.other_words])
        if near is not None:
            near = cls.other_words.get(near, near)
            return near if near.endswith(".") else f"Did you mean '{near}'?"
        if word.isdigit():
            return "If a comma marks a fraction here, write a point: 1.5."
        return f"Its keys are: {listing(choices, 24)}."

    @classmethod
    def advice_within(cls, unknown: str, entries: Entries) -> str:
        """As `advice`, for a mapping whose other keys may tell more."""
        return cls.advice(unknown)

    def place(self, name: str | None = None) -> Location | None:
        return self.written.location if name is None else self.written.place_of(name)

    def check(self, fault: Callable[[str, str], None]) -> None:
        """Reports what involves several keys, as `fault(key, message)`."""

    @model_validator(mode="wrap")  # type: ignore[arg-type]
    @classmethod
    def _validate(cls, written: Any, handler: Callable[[Any], Self], info: "ValidationInfo[Reading]") -> Self:
        reading = info.context
        if (cls, id(written)) in reading.done:
            spec = reading.done[cls, id(written)][0]
        else:
            entries = cls.longhand(written)
            if not isinstance(entries, dict):
                raise ValueError(cls.not_a_mapping(entries))
            if not isinstance(entries, Entries):
                entries = Entries(entries, where(written))
            spec = cls._validate_entries(entries, handler, reading.report)
            reading.done[cls, id(written)] = spec, written
        if spec is None:
            raise Reported
        return spec

    @classmethod
    def not_a_mapping(cls, written: Any) -> str:
        return f"needs a mapping with keys such as {listing(sorted(cls.known_keys)[:4])}."

    @classmethod
    def _validate_entries(cls, entries: Entries, handler: Callable[[Any], Self], report: Report) -> Self | None:
        sound: dict[str, Any] = {}
        faulty: set[str] = set()
        for name, value in entries.items():
            if name not in cls.known_keys:
                if not is_note(name):
                    message = f"unknown key '{name}' in {cls.describe(entries)}. {cls.advice_within(name, entries)}"
                    report.add(entries.place_of_key(name), message)
                    faulty.add(closest(name, cls.known_keys) or "")
            elif value is not None:
                sound[name] = without_notes(value) if name in cls.sections else value
            elif name not in cls.may_be_empty:
                advice = "Write {} for the defaults" if name == "camera" else "Give one, indent the lines under it"
                report.add(entries.place_of_key(name), f"'{name}' has no value. {advice}, or remove it.")
                faulty.add(name)
        for first, second in cls.rivals:
            if first in sound and second in sound:
                report.add(entries.place_of_key(second), f"'{first}' and '{second}' contradict each other. Keep one.")
                del sound[second]
        try:
            spec = handler(sound)
        except ValidationError as error:
            for detail in reversed(error.errors(include_url=False)):
                faulty.add(cls._drop(detail, entries, sound, report, faulty))
            try:
                spec = handler(sound)
            except ValidationError:
                return None
        spec.__dict__["written"] = entries
        if faulty:
            spec.faulty = frozenset(faulty)
        else:
            spec.check(lambda name, message: report.add(entries.place_of(name), message))
        return spec

    @classmethod
    def _drop(cls, detail: Any, entries: Entries, sound: dict[str, Any], report: Report, faulty: set[str]) -> str:
        """Reports one of pydantic's findings, and takes the value at fault out of `sound`."""
        name, *inner = detail["loc"]
        if detail["type"] == "missing":
            if name not in faulty:
                report.add(entries.location, f"{cls.describe(entries)} needs the key '{name}'.")
            return name
        cause = detail.get("ctx", {}).get("error") or _PYDANTIC_WORDS.get(detail["type"], detail["msg"])
        place = where(detail["input"]) or entries.place_of(name)
        container = sound.get(name)
        if inner and isinstance(container, dict):
            place = entries[name].place_of(inner[0])
            sound[name] = {k: v for k, v in container.items() if k != inner[0]}
            name = f"{name}.{inner[0]}"
        elif inner and isinstance(container, list):
            sound[name] = container[: inner[0]] + container[inner[0] + 1 :]
        else:
            sound.pop(name, None)
        if not isinstance(cause, Reported):
            report.add(place, sentence(name, cause))
        return name
