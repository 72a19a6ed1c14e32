"""Changes the values of a YAML or JSON text, and leaves every other character as its author typed it.

A round-trip library such as ruamel.yaml keeps comments, but lays the whole file out anew.
"""

import json
import re
from contextlib import suppress
from typing import Any

import yaml

from scenegraph.document.dumping import block_yaml, flow_yaml
from scenegraph.document.reader import read_text
from scenegraph.document.spans import Span, comments_in, read_spans
from scenegraph.problems import Report, SceneError

_ROUNDS = 6
_LINE_END = re.compile(r"[\r\n]")


def patched(text: str, document: dict[str, Any], as_json: bool) -> str | None:
    """The text, changed so that it reads as `document`; or None if that does not succeed.

    It works in rounds, and reads the text again after each, as a change to an anchor reaches all its aliases.
    """
    with suppress(SceneError, yaml.YAMLError):
        for _ in range(_ROUNDS):
            report = Report()
            present = read_text(text, "", report)
            if report or (span := read_spans(text)) is None:
                break
            if _same(present, document):
                return text
            patch = _Patch(text, as_json)
            patch.change(span, present, document, None, inline=False)
            text = patch.result()
    return None


def _same(a: Any, b: Any) -> bool:
    if isinstance(a, dict) and isinstance(b, dict):
        return a.keys() == b.keys() and all(_same(value, b[key]) for key, value in a.items())
    if isinstance(a, list) and isinstance(b, list):
        return len(a) == len(b) and all(map(_same, a, b))
    return (a == b and isinstance(a, bool) == isinstance(b, bool)) or (a != a and b != b)


class _Patch:
    def __init__(self, text: str, as_json: bool) -> None:
        self.text, self.as_json = text, as_json
        self.newline = "\r\n" if "\r\n" in text else "\n"
        self.edits: list[tuple[int, int, str]] = []
        self.alias_edits: list[tuple[int, int, str]] = []  # these wait, as the anchor's change may be all they need

    def result(self) -> str:
        pieces, done = [], 0
        for start, end, new in sorted(self.edits or self.alias_edits, key=lambda edit: edit[0]):
            pieces += [self.text[done:start], new.replace("\n", self.newline)]
            done = end
        return "".join(pieces) + self.text[done:]

    def change(self, span: Span, old: Any, new: Any, key: Span | None, inline: bool) -> None:
        """`key` is the one that the value stands under. `inline` tells that it is inside [ ] or { }."""
        if _same(old, new):
            return
        inner = span.style == "flow"
        if span.kind == "mapping" and isinstance(new, dict) and old.keys() <= new.keys():
            own = {k.text: (k, value) for k, value in zip(span.parts[::2], span.parts[1::2], strict=True)}
            for name in old.keys() & own.keys():
                self.change(own[name][1], old[name], new[name], own[name][0], inner)
            self._append(span, {name: new[name] for name in new if name not in old}, self.edits)
            merged = {
                name: new[name] for name in new if name in old and name not in own and not _same(old[name], new[name])
            }
            self._append(span, merged, self.alias_edits)
        elif span.kind == "list" and isinstance(new, list) and len(old) <= len(new):
            for part, before, after in zip(span.parts, old, new, strict=False):
                self.change(part, before, after, None, inner)
            self._append(span, new[len(old) :], self.edits)
        elif span.kind == "mapping" and isinstance(new, list) and new and isinstance(new[0], dict):
            self._wrap_in_list(span)
        else:
            self._replace(span, new, key, inline)

    def _flow(self, value: Any) -> str:
        return json.dumps(value, ensure_ascii=False) if self.as_json else flow_yaml(value)

    def _column(self, at: int) -> int:
        return at - self.text.rfind("\n", 0, at) - 1

    def _lines_after(self, at: int, lines: list[str], column: int) -> tuple[int, int, str]:
        end = found.start() if (found := _LINE_END.search(self.text, at)) else len(self.text)
        return end, end, "".join(f"\n{' ' * column}{line}" for line in lines)

    def _append(self, span: Span, more: Any, edits: list[tuple[int, int, str]]) -> None:
        if not more:
            return
        if span.style != "flow":
            first = span.parts[0].start
            column = self._column(first if span.kind == "mapping" else self.text.rfind("-", 0, first))
            edits.append(self._lines_after(span.end, block_yaml(more).removesuffix("\n").split("\n"), column))
        elif not span.parts:
            edits.append((span.end - 1, span.end - 1, self._flow(more)[1:-1]))
        else:
            last = span.parts[-2 if span.kind == "mapping" else -1].start
            indent = self.text[last - self._column(last) : last]
            gap = " " if indent.strip() else f"\n{indent}"
            items = [{key: more[key]} for key in more] if isinstance(more, dict) else [[item] for item in more]
            end = span.parts[-1].end
            edits.append((end, end, "".join(f",{gap}{self._flow(item)[1:-1]}" for item in items)))

    def _wrap_in_list(self, span: Span) -> None:
        if span.style == "flow":
            self.edits += [(span.start, span.start, "["), (span.end, span.end, "]")]
            return
        first = span.parts[0].start
        self.edits.append((first, first, "- "))
        for line in re.compile(r"\n(?=[ \t]*\S)").finditer(self.text, first, span.end):
            self.edits.append((line.end(), line.end(), "  "))

    def _replace(self, span: Span, new: Any, key: Span | None, inline: bool) -> None:
        if span.start == span.end and key and not inline and new and isinstance(new, dict | list):  # as in `nodes:`
            lines = block_yaml(new).removesuffix("\n").split("\n")
            self.edits.append(self._lines_after(span.end, lines, self._column(key.start) + 2))
            return
        start, value = span.start, self._flow(new)
        if isinstance(new, str) and span.style == '"':
            value = json.dumps(new, ensure_ascii=False)
        if span.anchor:
            value = f"&{span.anchor} {value}"
        if span.start == span.end:
            value = f" {value}"
        elif span.parts and not span.style and key:  # a block list may stand right under its key, where [ ] may not
            start, value = self.text.index(":", key.end) + 1, f" {value}"
        (self.alias_edits if span.kind == "alias" else self.edits).append((start, span.end, value))
        if comments := comments_in(self.text, span, start, span.end):
            self.edits.append(self._lines_after(span.end, comments, self._column((key or span).start)))
