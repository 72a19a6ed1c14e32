"""The warnings of a model and of the files that it names. Like faults share one warning, which counts them."""

from typing import Self

from scenegraph.hints import listing

_LISTED = 8


class WarningLog:
    def __init__(self) -> None:
        # By kind of fault, then by file and subject.
        self._messages: dict[str, dict[tuple[str, str], str]] = {}

    def add(self, file: str, message: str, kind: str, subject: str) -> None:
        """`subject` tells this fault from others of its `kind` in the file. A fault that is known counts once."""
        self._messages.setdefault(kind, {}).setdefault((file, subject), message)

    def extend(self, other: Self) -> None:
        for kind, messages in other._messages.items():
            for (file, subject), message in messages.items():
                self.add(file, message, kind, subject)

    def summary(self) -> list[str]:
        """A warning for each kind: the first in full, and then what the others concern."""
        warnings = []
        for messages in self._messages.values():
            first, *others = messages
            warnings.append(f"in '{first[0]}', {messages[first]}")
            if others:
                names = dict.fromkeys(f"'{subject or file}'" for file, subject in others)
                warnings[-1] += f" The same goes for {listing(names, _LISTED)}: {len(messages):,} in all."
        return warnings
