"""Output names with fields in them, such as out/{seed}-{frame:04d}.png."""

import re
import string
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from scenegraph.problems import Fault

OWN_FIELDS = ("scene", "frame", "seed", "camera")
INDEX = "index"  # counts a batch's pictures, unless the scene has a parameter of that name
_UNSAFE = re.compile(r'[\x00-\x1f\x7f/\\:*?"<>|]')
_FORMAT = re.compile(r"(.?[<>^])?[+-]?0?\d{0,2}(\.\d{1,2})?[deEfgxXs]?")


class Argument(NamedTuple):
    """A value, and the text that it was given as."""

    text: str
    value: Any


def _safe_part(text: str) -> str:
    """Text that stays within one name of a path, on any system."""
    return _UNSAFE.sub("_", text) if text.strip(". ") else "_" * max(1, len(text))


class NameTemplate:
    def __init__(self, text: str) -> None:
        self.text = text
        try:
            self._pieces = list(string.Formatter().parse(text))
        except ValueError:
            raise Fault(f"a brace in '{text}' has no partner. Write {{{{ or }}}} for a brace itself.") from None
        for _, name, form, conversion in self._pieces:
            if name is not None and (not name.isidentifier() or conversion or not _FORMAT.fullmatch(form or "")):
                raise Fault(f"cannot read a field of '{text}'. Write them as in {{seed}} or {{frame:04d}}.")
        if "\0" in text:
            raise Fault(f"{text!r} is not a file name.")
        self.fields = {name for _, name, _, _ in self._pieces if name}
        self.ending = Path(text).suffix.lower()

    def fill(self, values: Mapping[str, Argument]) -> Path:
        parts = []
        for literal, name, form, _ in self._pieces:
            parts.append(literal)
            if name:
                try:
                    parts.append(_safe_part(format(values[name].value, form) if form else values[name].text))
                except (ValueError, TypeError, OverflowError):
                    raise Fault(f"{{{name}:{form}}} does not suit the value '{values[name].text}'.") from None
        return Path("".join(parts))
