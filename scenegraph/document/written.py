"""Text, lists and mappings that remember where they were written."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from scenegraph import limits
from scenegraph.problems import Location, where

MAX_NESTING = 2 * limits.NODE_LEVELS + limits.VALUE_LEVELS
TOO_DEEP = f"the scene is nested too deeply: the limit is {limits.NODE_LEVELS} levels of nodes."


class Text(str):
    """`folder` is set on text that names a file: the folder that it is relative to."""

    location: Location | None = None
    folder: Path | None = None


class Items(list[Any]):
    """`places` locates the items that cannot remember a place, in a list of several lines."""

    location: Location | None = None
    places: dict[int, Location] | None = None

    def place_of(self, index: int) -> Location | None:
        return (self.places or {}).get(index) or self.location


class Entries(dict[str, Any]):
    """Keys are always text. `places` locates the values that cannot remember a place, such as numbers."""

    __slots__ = ("end", "location", "places")

    def __init__(self, entries: Any = (), location: Location | None = None) -> None:
        super().__init__(entries)
        self.location = location
        self.places: dict[str, Location] = {}
        self.end = (0, 0)

    def place_of(self, key: str) -> Location | None:
        """Where a key's value stands. `section.name` gives the place of that name within a section."""
        if key in self:
            return getattr(self[key], "location", None) or self.places.get(key) or self.location
        section, _, name = key.partition(".")
        return self[section].place_of_key(name) if isinstance(self.get(section), Entries) else self.location

    def place_of_key(self, key: str) -> Location | None:
        return next((where(written) for written in self if written == key), None) or self.location

    def updated(self, changes: Mapping[str, Any]) -> "Entries":
        result = Entries({**self, **changes}, self.location)
        result.places = self.places | getattr(changes, "places", {})
        return result


def text_at(text: str, location: Location | None) -> Text:
    result = Text(text)
    result.location = location
    return result


def plain(value: Any) -> Any:
    """A written value in Python's own types."""
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list):
        return [plain(item) for item in value]
    return str(value) if isinstance(value, str) else value.tolist() if isinstance(value, np.ndarray) else value
