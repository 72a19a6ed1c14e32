"""Fills `${...}` in text, with Python's number formats."""

import re
from collections.abc import Sequence
from typing import Any

from scenegraph import limits
from scenegraph.arrays import Array
from scenegraph.expressions.values import as_text, copies, objects, refuse_tables, unpack
from scenegraph.problems import Fault

_FORMATTED = re.compile(r"([^?]*):((?:[^'\"]?[<>=^])?[-+ ]?[\w#,.%]+)", re.DOTALL)


def split_format(insertion: str) -> tuple[str, str]:
    """`angle:.1f` gives the expression and its format, which may be empty."""
    found = _FORMATTED.fullmatch(insertion.rstrip())
    if found and re.search(r"[1-9]\d{3}", found[2]):
        raise Fault(f"the format '{found[2]}' asks for more than 999 characters.")
    return (found[1], found[2]) if found else (insertion, "")


def filled(pieces: Sequence[str], formats: Sequence[str], *values: Array) -> Array:
    """The text for each copy: `pieces`, with a formatted value between each two."""
    refuse_tables(*values)
    count = copies(values)
    texts = [pieces[0]] * count
    for value, form, after in zip(values, formats, pieces[1:], strict=True):
        texts = [text + _formatted(item, form) + after for text, item in zip(texts, unpack(value, count), strict=True)]
        if max(map(len, texts)) > limits.TEXT_CHARACTERS:
            raise Fault(f"the text is longer than the limit of {limits.TEXT_CHARACTERS:,} characters.")
    return objects(texts)


def _formatted(item: Any, form: str) -> str:
    if not form or isinstance(item, dict):
        return as_text(item)
    if isinstance(item, list):
        return f"[{', '.join(_formatted(part, form) for part in item)}]"
    try:
        return format(round(item) if form[-1] in "dxXob" and isinstance(item, float) else item, form)
    except (ValueError, TypeError, OverflowError):
        raise Fault(f"'{item}' cannot be written in the format '{form}'. Formats look like .2f, 03d or .1e.") from None
