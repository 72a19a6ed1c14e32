"""What a caller says about a file, besides its parameters and its seed."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class OpenOptions:
    """`up` and the keys in `model` are for the scene that is made for a model file.

    `packages` has absolute folders by package name. Folders to search have keys that start with #.
    """

    up: str | None = None
    packages: Mapping[str, Path] = field(default_factory=dict, hash=False)
    model: Mapping[str, Any] = field(default_factory=dict, hash=False)


NO_OPTIONS = OpenOptions()
