"""The ends of messages, which say what to do instead."""

import difflib
import unicodedata
from collections.abc import Iterable

BACKSLASHES = "In double quotes a backslash starts an escape, such as \\n or \\t. Write / in paths, even on Windows."
_ESCAPED = frozenset("\0\a\b\t\n\v\f\r\x1b\x85\xa0\u2028\u2029")


def backslash_hint(file_name: str) -> str:
    """For a name with characters that escapes give, as a Windows path in double quotes has."""
    return "" if _ESCAPED.isdisjoint(file_name) else f" {BACKSLASHES}"


def closest(word: str, choices: Iterable[str], aliases: Iterable[str] = ()) -> str | None:
    """The choice that `word` misspells or abbreviates. An alias is a guess already, so it must match more nearly."""
    word = _composed(word[:100]).lower()
    ranked: list[tuple[int, int, str]] = []
    for names, cutoff in ((choices, 0.65), (aliases, 0.75)):
        by_lower = {_composed(name).lower(): name for name in names}
        for match in difflib.get_close_matches(word, by_lower, 5, cutoff):
            distance = _edit_distance(word, match)
            is_typo = distance <= (max(len(word), len(match)) + 1) // 4
            if is_typo or (names is choices and (word in match or match in word or distance <= len(word) // 3)):
                ranked.append((distance, len(ranked), by_lower[match]))
    return min(ranked)[2] if ranked else None


def _edit_distance(a: str, b: str) -> int:
    """Damerau and Levenshtein's: how many letters must be added, dropped, changed, or swapped with the next."""
    rows = [list(range(len(b) + 1))]
    for i, x in enumerate(a):
        row = [i + 1]
        for j, y in enumerate(b):
            swap = rows[i - 1][j - 1] + 1 if i and j and x == b[j - 1] and y == a[i - 1] else i + j + 1
            row.append(min(row[j] + 1, rows[i][j + 1] + 1, rows[i][j] + (x != y), swap))
        rows.append(row)
    return rows[-1][-1]


def did_you_mean(word: str, near: str) -> str:
    looks_alike = word != near and _composed(word) == _composed(near)
    remark = " Its accents are encoded another way, so copy the name from where it is defined." * looks_alike
    return f" Did you mean '{near}'?{remark}"


def _composed(text: str) -> str:
    return unicodedata.normalize("NFC", text)


def listing(words: Iterable[str], most: int = 12) -> str:
    words = list(words)
    return ", ".join(words[:most]) + (f" and {len(words) - most} more" if len(words) > most else "")


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence to end a message with: the nearest spelling, or else what there is to choose from."""
    choices = list(choices)
    if near := closest(word, choices):
        return did_you_mean(word, near)
    return f" Choose from: {listing(choices, 24)}." if choices else ""


def missing_extra(purpose: str, extra: str) -> str:
    return (
        f"{purpose} needs the '{extra}' extra. In your clone of scenegraph, run: python -m pip install \".[{extra}]\""
    )
