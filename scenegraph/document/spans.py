"""Where each value starts and ends in a YAML text."""

import re
from dataclasses import dataclass, field
from typing import Literal

import yaml

from scenegraph.document.reader import LINE_BREAK, PARSER, SURROGATE_PAIR, without_idle_tabs

_COMMENT = re.compile(r"(?<!\S)#[^\r\n]*")


@dataclass(slots=True)
class Span:
    """`start` includes the anchor. A mapping's `parts` are its keys and values in turn."""

    kind: Literal["scalar", "alias", "list", "mapping"]
    start: int
    end: int
    anchor: str | None = None
    style: str = ""  # "flow" for [ ] and { }, or a scalar's quote
    text: str = ""
    parts: list["Span"] = field(default_factory=list)


def read_spans(text: str) -> Span | None:
    """The span of the text's one document."""
    starts = [0, *(found.end() for found in LINE_BREAK.finditer(text)), len(text)]
    parsed = SURROGATE_PAIR.sub(lambda pair: "_" * len(pair[0]), without_idle_tabs(text))
    stack = [Span("list", 0, 0)]
    for event in iter(PARSER(parsed).get_event, None):
        start, end = (min(starts[m.line] + m.column, len(text)) for m in (event.start_mark, event.end_mark))
        if isinstance(event, yaml.ScalarEvent):
            end = start + len(text[start:end].rstrip())
            stack[-1].parts.append(Span("scalar", start, end, event.anchor, event.style or "", event.value))
        elif isinstance(event, yaml.AliasEvent):
            stack[-1].parts.append(Span("alias", start, end))
        elif isinstance(event, yaml.CollectionStartEvent):
            style = "flow" if event.flow_style else ""
            is_list = isinstance(event, yaml.SequenceStartEvent)
            stack.append(Span("list" if is_list else "mapping", start, end, event.anchor, style))
        elif isinstance(event, yaml.CollectionEndEvent):
            span = stack.pop()
            span.end = end if span.style else span.parts[-1].end  # the parser ends a block at whatever follows it
            stack[-1].parts.append(span)
    return next((span for span in stack[0].parts if span.kind != "scalar"), None)


def comments_in(text: str, span: Span | None, start: int, end: int) -> list[str]:
    """The comments from `start` to `end`, a stretch that holds `span` and no other value."""
    found, pending = [], [] if span is None else [span]
    while pending:
        part = pending.pop()
        pending += reversed(part.parts)
        if part.kind == "scalar":
            found += _COMMENT.findall(text, start, part.start)
            start = part.end
    return found + _COMMENT.findall(text, start, end)
