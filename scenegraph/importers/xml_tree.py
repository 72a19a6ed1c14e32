"""XML as elements that know their line and whether they belong to the format, with no entities."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, TypeAlias
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

import numpy as np

from scenegraph.arrays import Array
from scenegraph.files import decode_text
from scenegraph.importers.encodings import decoded
from scenegraph.importers.formats import EXPAND_XACRO
from scenegraph.importers.text import at_line, parse_numbers
from scenegraph.problems import FatalFault, Fault

RowFormats: TypeAlias = Mapping[str, Callable[[dict[str, str]], str]]

_LINE = "@line"  # no attribute of a document can have this name
_COMMENT = re.compile(r"<!--.*?(?:-->|\Z)", re.DOTALL)
_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]{0,60}encoding=["']([\w-]+)""")


def parse_xml(
    data: bytes,
    root_tag: str,
    namespaces: tuple[str, ...] | None = None,
    rows: RowFormats | None = None,
    numbered: bool = True,
) -> Element:
    """The format's own tags lose their prefix. Any other tag has a colon, as in "drake:joint" or ":node".

    An element is the format's own if its namespace is the root's, holds one of `namespaces`, or is not declared.
    With no `namespaces`, only the prefix counts, as in ROS. All that is inside a foreign element is foreign too.

    An element named in `rows` becomes a line of its parent's text, made from its attributes, so that a
    million vertices do not cost a million elements. Unless the text is `numbered`, every element has the line 0.
    """
    # ROS accepts comments that XML does not: ruled with dashes, or before the declaration.
    text = _COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), _decoded(data)).rstrip("\0")
    trimmed = text.lstrip()
    skipped_lines = text.count("\n", 0, len(text) - len(trimmed))
    builder, parser, row_formats = TreeBuilder(), expat.ParserCreate(), rows or {}
    # For each open element: its tag, and whether each prefix that is declared there is the format's own.
    stack: list[tuple[str, dict[str, bool]]] = []
    home: list[str] = []  # the root's prefix and namespace

    def start(name: str, attributes: dict[str, str]) -> None:
        prefix, _, tag = name.rpartition(":")
        if not stack:
            home[:] = prefix, attributes.get(f"xmlns:{prefix}".rstrip(":"), "")
        outer, is_own = stack[-1] if stack else ("", {})
        if namespaces is not None and "xmlns" in "".join(attributes):
            is_own = is_own | {
                key[6:]: uri in ("", home[1]) or any(part in uri for part in namespaces)
                for key, uri in attributes.items()
                if key.partition(":")[0] == "xmlns"
            }
        if ":" in outer or not is_own.get(prefix, namespaces is not None or prefix in ("", home[0])):
            tag = f"{prefix}:{tag}"
        stack.append((tag, is_own))
        if tag not in row_formats:
            builder.start(tag, {**attributes, _LINE: str(parser.CurrentLineNumber + skipped_lines if numbered else 0)})
            return
        if len(stack) == 1:
            raise Fault(f"line {parser.CurrentLineNumber + skipped_lines}: it begins with <{tag}>, not <{root_tag}>.")
        try:
            builder.data(row_formats[tag](attributes))
        except KeyError as error:
            raise Fault(f"line {parser.CurrentLineNumber + skipped_lines}: <{tag}> lacks {error}.") from None

    def end(name: str) -> None:
        if (tag := stack.pop()[0]) not in row_formats:
            builder.end(tag)

    def refuse_definitions(name: str, system: Any, public: Any, has_definitions: Any) -> None:
        if has_definitions:
            raise Fault("its DOCTYPE holds definitions. Those are refused, since entities can expand without limit.")

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.StartDoctypeDeclHandler = refuse_definitions
    if not row_formats:
        parser.CharacterDataHandler = builder.data
    try:
        parser.Parse(trimmed, True)
    except expat.ExpatError as error:
        if namespaces is not None or stack or not home:  # ROS ignores whatever follows the root
            reason = expat.ErrorString(error.code)
            raise Fault(f"line {error.lineno + skipped_lines}: its XML is damaged or cut off ({reason}).") from None
    root = builder.close()
    if root.tag != root_tag:
        raise fault_at(root, f"it begins with <{root.tag}>, not <{root_tag}>.")
    return root


def _decoded(data: bytes) -> str:
    if (declared := _DECLARED_ENCODING.match(data)) and decode_text(data)[1]:
        with suppress(LookupError, ValueError):
            return data.decode(declared[1].decode())
    return decoded(data)


def line_of(element: Element) -> int:
    return int(element.attrib[_LINE])


def fault_at(element: Element, message: str) -> Fault:
    return Fault(at_line(int(element.get(_LINE, 0)), message))


def required(element: Element, attribute: str) -> str:
    if (value := element.get(attribute)) is None:
        raise fault_at(element, f"<{element.tag}> lacks '{attribute}'.")
    return value


def own_text(element: Element) -> str:
    """With what follows any foreign elements inside it."""
    return "".join([element.text or "", *(child.tail or "" for child in element)])


def text_numbers(element: Element | None, kind: type = float) -> Array:
    if element is None:
        return np.zeros(0, kind)
    return parse_numbers(own_text(element).encode(), lambda row: line_of(element) + row, kind)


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
        raise FatalFault(
            at_line(line_of(element), f"'{attribute}' holds the xacro expression '{text}'. {EXPAND_XACRO}")
        )
    if text.count(",") > len(text.split()) or ", " in text:
        raise fault_at(element, f"'{attribute}' of <{element.tag}> parts its numbers with commas. Use spaces.")
    values = parse_numbers(text.encode(), lambda _: line_of(element))
    if len(values) != len(default) or not np.isfinite(values).all():
        amount = "a finite number" if len(default) == 1 else f"{len(default)} finite numbers"
        raise fault_at(element, f"'{attribute}' of <{element.tag}> should be {amount}.")
    return values


def attribute_count(element: Element, attribute: str, default: float = np.nan) -> int:
    value = attribute_numbers(element, attribute, default)[0]
    if not 0 <= value < 2**32 or value % 1:
        raise fault_at(element, f"'{attribute}' of <{element.tag}> should be a whole number.")
    return int(value)
