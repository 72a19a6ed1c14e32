"""The ends of messages, which say what to do instead."""

import difflib
from collections.abc import Iterable


def closest(word: str, choices: Iterable[str]) -> str | None:
    by_lower = {choice.lower(): choice for choice in choices}
    matches = difflib.get_close_matches(word.lower()[:100], by_lower, 1, 0.65)
    return by_lower[matches[0]] if matches else None


def listing(words: Iterable[str], most: int = 12) -> str:
    words = list(words)
    return ", ".join(words[:most]) + (f" and {len(words) - most} more" if len(words) > most else "")


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence to end a message with: the nearest spelling, or else what there is to choose from."""
    choices = list(choices)
    if near := closest(word, choices):
        return f" Did you mean '{near}'?"
    return f" Choose from: {listing(choices, 24)}." if choices else ""


def missing_extra(purpose: str, extra: str) -> str:
    return (
        f"{purpose} needs the '{extra}' extra. In your clone of scenegraph, run: python -m pip install \".[{extra}]\""
    )
