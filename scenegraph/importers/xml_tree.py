"""XML as elements that know their line, with no namespaces and no entities."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, TypeAlias
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

import numpy as np

from scenegraph.arrays import Array
from scenegraph.files import decode_text
from scenegraph.importers import EXPAND_XACRO
from scenegraph.importers.text import parse_numbers
from scenegraph.problems import Fault

Folds: TypeAlias = Mapping[str, Callable[[dict[str, str]], str]]

_LINE = "@line"  # no attribute of a document can have this name
_COMMENT = re.compile(r"<!--.*?(?:-->|\Z)", re.DOTALL)
_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]{0,60}encoding=["']([\w-]+)""")


def parse_xml(data: bytes, root_tag: str, folds: Folds | None = None) -> Element:
    """Tags lose their prefix, which need not be declared: hand-written URDF often omits that.

    An element named in `folds` becomes a line of its parent's text, made from its attributes, so that a
    million vertices do not cost a million elements.
    """
    # ROS accepts comments that XML does not: ruled with dashes, or before the declaration.
    text = _COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), _decoded(data)).rstrip("\0")
    trimmed = text.lstrip()
    skipped_lines = text.count("\n", 0, len(text) - len(trimmed))
    builder, parser, folded = TreeBuilder(), expat.ParserCreate(), folds or {}

    def start(tag: str, attributes: dict[str, str]) -> None:
        tag = tag[tag.find(":") + 1 :]
        if tag not in folded:
            builder.start(tag, {**attributes, _LINE: str(parser.CurrentLineNumber + skipped_lines)})
            return
        try:
            builder.data(folded[tag](attributes))
        except KeyError as error:
            raise Fault(f"line {parser.CurrentLineNumber + skipped_lines}: <{tag}> lacks {error}.") from None

    def end(tag: str) -> None:
        if (tag := tag[tag.find(":") + 1 :]) not in folded:
            builder.end(tag)

    def refuse_definitions(name: str, system: Any, public: Any, has_definitions: Any) -> None:
        if has_definitions:
            raise Fault("its DOCTYPE holds definitions. Those are refused, since entities can expand without limit.")

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.StartDoctypeDeclHandler = refuse_definitions
    if not folded:
        parser.CharacterDataHandler = builder.data
    try:
        parser.Parse(trimmed, True)
    except expat.ExpatError as error:
        reason = expat.ErrorString(error.code)
        raise Fault(f"line {error.lineno + skipped_lines}: its XML is damaged or cut off ({reason}).") from None
    root = builder.close()
    if root.tag != root_tag:
        raise fault_at(root, f"it begins with <{root.tag}>, not <{root_tag}>.")
    return root


def _decoded(data: bytes) -> str:
    text, guessed = decode_text(data)
    if guessed and (declared := _DECLARED_ENCODING.match(data)):
        with suppress(LookupError, ValueError):
            return data.decode(declared[1].decode())
    return text


def fault_at(element: Element, message: str) -> Fault:
    return Fault(f"line {element.get(_LINE)}: {message}")


def required(element: Element, attribute: str) -> str:
    if (value := element.get(attribute)) is None:
        raise fault_at(element, f"<{element.tag}> lacks '{attribute}'.")
    return value


def text_numbers(element: Element | None, kind: type = float) -> Array:
    if element is None:
        return np.zeros(0, kind)
    return parse_numbers((element.text or "").encode(), lambda row: int(element.attrib[_LINE]) + row, kind)


def finite_numbers(element: Element, count: int) -> Array:
    values = text_numbers(element)
    if len(values) != count or not np.isfinite(values).all():
        raise fault_at(element, f"<{element.tag}> should hold {count} finite numbers.")
    return values


def attribute_numbers(element: Element | None, attribute: str, *default: float) -> Array:
    """As many finite numbers as there are in `default`. A default of NaN makes the attribute a required one."""
    if element is None or (not element.get(attribute, "").strip() and not np.isnan(default).any()):
        return np.array(default, float)
    text = required(element, attribute)
    if "${" in text or "$(" in text:
        raise fault_at(element, f"'{attribute}' holds the xacro expression '{text}'. {EXPAND_XACRO}")
    if text.count(",") > len(text.split()) or ", " in text:
        raise fault_at(element, f"'{attribute}' of <{element.tag}> parts its numbers with commas. Use spaces.")
    values = parse_numbers(text.encode(), lambda _: int(element.attrib[_LINE]))
    if len(values) != len(default) or not np.isfinite(values).all():
        amount = "a finite number" if len(default) == 1 else f"{len(default)} finite numbers"
        raise fault_at(element, f"'{attribute}' of <{element.tag}> should be {amount}.")
    return values


def attribute_count(element: Element, attribute: str, default: float = np.nan) -> int:
    value = attribute_numbers(element, attribute, default)[0]
    if not 0 <= value < 2**32 or value % 1:
        raise fault_at(element, f"'{attribute}' of <{element.tag}> should be a whole number.")
    return int(value)
