"""YAML text to located values, by the scalar rules of YAML 1.2.

Built on the parser's events: PyYAML's loaders are eight times slower, follow YAML 1.1 and forget places.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import yaml

from scenegraph import limits
from scenegraph.assets.colors import HEX_COLOR
from scenegraph.document.syntax_hints import (
    CURLY_QUOTES,
    NO_BREAK_SPACE,
    QUOTE_COLOR,
    QUOTE_EXPRESSION,
    explain_syntax_error,
)
from scenegraph.document.written import MAX_NESTING, TOO_DEEP, Entries, Items, Text, text_at
from scenegraph.files import decode_text
from scenegraph.garbage import collector_paused
from scenegraph.problems import Location, Report, Source, error_at, warn, where

PARSER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
LINE_BREAK = re.compile("\r\n|[\n\r\x85\u2028\u2029]")
_INTEGER = re.compile(r"[-+]?[0-9]{1,300}")
_FLOAT = re.compile(r"[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)([eE][-+]?[0-9]+)?")
_DECIMAL = re.compile(r"-?[0-9]+\.[0-9]+")
_BASED = re.compile(r"0x[0-9a-fA-F]{1,200}|0o[0-7]{1,200}")
SURROGATE_PAIR = re.compile(r"\\u(d[89ab][0-9a-f]{2})\\u(d[c-f][0-9a-f]{2})", re.IGNORECASE)
_IDLE_INDENT = re.compile(r"(?<![^\r\n]) *\t[ \t]*+(?![^#\r\n])")
_TUPLE = re.compile(r"\([^()]*\)")
_WORDS: dict[str, Any] = {
    spelling: value
    for word, value in {"": None, "~": None, "null": None, "true": True, "false": False}.items()
    for spelling in (word, word.title(), word.upper())
}
_WORDS |= {
    f"{sign}.{spelling}": float(sign + spelling)
    for sign in ("", "+", "-")
    for spelling in ("inf", "Inf", "INF", "nan", "NaN", "NAN")
}
_PLAIN_TAGS = {f"tag:yaml.org,2002:{name}" for name in ("int", "float", "bool", "null", "map", "seq")}
_TEXT_TAGS = ("!", "tag:yaml.org,2002:str")
_NO_KEY = Text()
_LOCATED = (Text, Items, Entries)


def resolve_scalar(text: str) -> Any:
    """What unquoted text stands for."""
    if text in _WORDS:
        return _WORDS[text]
    if text[0] in "0123456789+-.":
        if _INTEGER.fullmatch(text):
            return int(text)
        if _FLOAT.fullmatch(text):
            return float(text)
        if _BASED.fullmatch(text):
            return int(text, 0)
    return text


def read_bytes(data: bytes, name: str, report: Report) -> Any:
    text, guessed = decode_text(data)
    return read_text(text, name, report, guessed=guessed)


def read_text(text: str, name: str, report: Report, *, guessed: bool = False) -> Any:
    """Faults that leave the rest readable go into `report`. Others are raised."""
    if len(text) > limits.SCENE_FILE_BYTES:
        raise error_at(Location(Source(name)), f"the scene is larger than {limits.SCENE_FILE_BYTES // 2**20} MB.")
    original = text.lstrip("\ufeff")
    text = without_idle_tabs(original)
    source = Source(name, tuple(LINE_BREAK.split(text)), original)
    if "\\u" in text:  # JSON writes a character past U+FFFF as two escapes, which libyaml refuses
        text = SURROGATE_PAIR.sub(_join_surrogates, text)
    try:
        with collector_paused():
            return _Reader(source, report, guessed).read(iter(PARSER(text).get_event, None))
    except (yaml.YAMLError, UnicodeError) as error:
        raise explain_syntax_error(error, source) from None


def without_idle_tabs(text: str) -> str:
    """YAML allows a tab on a line that is blank or holds only a comment, but libyaml does not. Columns stay."""
    return _IDLE_INDENT.sub(lambda found: " " * len(found[0]), text) if "\t" in text else text


def _join_surrogates(match: re.Match[str]) -> str:
    return f"\\U{ord(bytes.fromhex(match[1] + match[2]).decode('utf-16-be')):08x}"


def _is_bare_decimal(event: Any) -> bool:
    return not (event.style or event.tag or event.anchor) and _DECIMAL.fullmatch(event.value) is not None


@dataclass(slots=True)
class _Open:
    """A list or mapping that is being read. `size` and `height` count through aliases."""

    value: Any
    anchor: str | None
    flow: bool
    key: Any = _NO_KEY
    size: int = 1
    height: int = 0
    row_line: int = -1  # the line that a list starts on


class _Reader:
    def __init__(self, source: Source, report: Report, guessed: bool) -> None:
        self.source = source
        self.report = report
        self.guessed = guessed
        self.anchors: dict[str, tuple[Any, int, int]] = {}
        self.aliased = 0

    def read(self, events: Iterator[Any]) -> Any:
        documents, source = Items(), self.source
        documents.location = Location(source)
        stack = [_Open(documents, None, False)]
        for event in events:
            kind, start, parent = type(event), event.start_mark, stack[-1]
            if kind is yaml.ScalarEvent and parent.row_line == start.line and _is_bare_decimal(event):
                parent.value.append(float(event.value))  # most of a large file, and it needs no place of its own
                parent.size += 1
                continue
            place = tuple.__new__(
                Location, (source, start.line + 1, start.column + 1, event.end_mark.column - start.column)
            )
            size, height, anchor = 1, 0, None
            if kind is yaml.ScalarEvent:
                value, anchor = self._scalar(event, place, parent, events), event.anchor
            elif kind is yaml.MappingStartEvent or kind is yaml.SequenceStartEvent:
                if event.tag:
                    self._check_tag(event, place)
                value = Entries() if kind is yaml.MappingStartEvent else Items()
                value.location = place
                stack.append(_Open(value, event.anchor, bool(event.flow_style)))
                if kind is yaml.SequenceStartEvent:
                    stack[-1].row_line = start.line
                if len(stack) > MAX_NESTING:
                    raise error_at(place, TOO_DEEP)
                continue
            elif kind is yaml.MappingEndEvent or kind is yaml.SequenceEndEvent:
                closed = stack.pop()
                value, size, height, anchor = self._close(closed, event), closed.size, closed.height + 1, closed.anchor
            elif kind is yaml.AliasEvent:
                value, size, height = self._alias(event.anchor, place, len(stack))
            else:
                continue
            if anchor is not None:
                self.anchors[anchor] = value, size, height
            self._attach(stack[-1], value, place, size, height)
        documents[:] = [document for document in documents if document is not None]
        if len(documents) > 1:
            raise error_at(
                where(documents[1]) or Location(self.source), "a scene is one YAML document. Remove the '---'."
            )
        if documents and isinstance(documents[0], int | float):
            return text_at(str(documents[0]), Location(source, 1))
        return documents[0] if documents else Entries((), Location(source))

    def _rest_of_line(self, event: Any) -> str:
        end = event.end_mark
        return self.source.lines[end.line][end.column : end.column + 200] if end.line < len(self.source.lines) else ""

    def _check_tag(self, event: Any, place: Location) -> None:
        if event.tag not in _PLAIN_TAGS and event.tag not in _TEXT_TAGS:
            hint = " To use another file, list it under 'include'." if "include" in event.tag else ""
            self.report.add(place, f"the YAML tag '{event.tag}' means nothing in a scene. Remove it.{hint}")

    def _scalar(self, event: Any, place: Location, parent: _Open, events: Iterator[Any]) -> Any:
        text = event.value
        if event.tag:
            self._check_tag(event, place)
        if not text.isascii():
            text = self._corrected(text, place, bool(event.style))
        if event.style or event.tag in _TEXT_TAGS:
            return text_at(text, place)
        if not text:
            if color := HEX_COLOR.fullmatch(self._rest_of_line(event).strip().partition(" ")[0]):
                self.report.add(place._replace(width=len(color[0]) + 1), QUOTE_COLOR.format(color[0]))
                return text_at(color[0], place)
        elif (
            parent.flow
            and "(" in text
            and text.count("(") > text.count(")")
            and self._rest_of_line(event).lstrip().startswith(",")
        ):
            return self._rejoin(text, place, parent, events)
        value = resolve_scalar(text)
        return text_at(text, place) if value is text else value

    def _corrected(self, text: str, place: Location, quoted: bool) -> str:
        """Reports characters that are not what they seem, and gives the text that was meant."""
        if not quoted and text[0] in "‘’“”„":
            self.report.add(place, CURLY_QUOTES)
            return text.strip("‘’“”„")
        if not quoted and text[0] == "\xa0":
            self.report.add(place, NO_BREAK_SPACE)
            return text.lstrip("\xa0")
        if self.guessed:
            self.guessed = False
            warn(place, f"the file is not UTF-8, so '{text}' was read as Windows-1252. Save it as UTF-8.")
        return text

    def _rejoin(self, text: str, place: Location, parent: _Open, events: Iterator[Any]) -> Text:
        """YAML split a call at its comma. Puts it together again, so that the one mistake gets one message."""
        pieces = 0
        while text.count("(") > text.count(")") or (isinstance(parent.value, dict) and pieces % 2):
            event = next(events)
            if type(event) is not yaml.ScalarEvent:
                raise error_at(place, QUOTE_EXPRESSION)
            text += f", {event.value}" if event.value else ""
            pieces += 1
        if not _TUPLE.fullmatch(text):  # that is no expression with quotes either, and gets its own advice
            message = f'YAML splits this expression at its comma. Put it in quotes: "{text}"'
            self.report.add(place._replace(width=len(text)), message)
        return text_at(text, place)

    def _alias(self, anchor: str, place: Location, depth: int) -> tuple[Any, int, int]:
        if anchor not in self.anchors:
            raise error_at(place, f"the alias '*{anchor}' needs a finished '&{anchor}' earlier in the file.")
        value, size, height = self.anchors[anchor]
        self.aliased += size
        if self.aliased > limits.ALIASED_VALUES:
            raise error_at(
                place,
                f"aliases expand past the limit of {limits.NODES:,} nodes or {limits.ALIASED_VALUES:,} values.",
            )
        if depth + height > MAX_NESTING:
            raise error_at(place, TOO_DEEP)
        return value, size, height

    def _attach(self, parent: _Open, value: Any, place: Location, size: int, height: int) -> None:
        parent.size += size
        if height > parent.height:
            parent.height = height
        container = parent.value
        if type(container) is Items:
            if not isinstance(value, _LOCATED) and place.line != parent.value.location.line:
                container.places = container.places or {}
                container.places[len(container)] = place
            container.append(value)
        elif parent.key is _NO_KEY:
            if isinstance(value, (list, dict)):
                raise error_at(where(value), f"a key must be text. {QUOTE_EXPRESSION}")
            parent.key = value if type(value) is Text else text_at(str(value), place)
        else:
            key, parent.key = parent.key, _NO_KEY
            if key in container:
                first = container.place_of_key(key)
                self.report.add(key.location, f"the key '{key}' is repeated; it first stands on line {first.line}.")
                return
            container[key] = value
            if not isinstance(value, _LOCATED):
                container.places[key] = place

    def _close(self, closed: _Open, event: Any) -> Any:
        value, end = closed.value, event.end_mark
        if closed.flow and end.line + 1 == value.location.line:
            source, line, column, _ = value.location
            value.location = tuple.__new__(Location, (source, line, column, end.column + 1 - column))
        if type(value) is Entries:
            value.end = (end.line + 1, end.column + 1)
            if "<<" in value:
                self._merge(value)
        return value

    def _merge(self, entries: Entries) -> None:
        place, bases = entries.place_of("<<"), entries.pop("<<")
        for base in bases if isinstance(bases, list) else [bases]:
            if not isinstance(base, Entries):
                self.report.add(place, "'<<' merges a mapping, or a list of mappings.")
                continue
            entries.places = {k: p for k, p in base.places.items() if k not in entries} | entries.places
            entries.update({key: value for key, value in base.items() if key not in entries})
