"""Makes one shader from the library in `shaders/`, keeping only what a set of flags and its entry points need.

The files are plain WGSL. An `if` that tests nothing but flags is settled here, and then every declaration that is
no longer reached is dropped. So code may name a binding or a vertex attribute that only exists under its flag.
"""

import re
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache

from scenegraph.gpu.flags import Flag
from scenegraph.resources import resource_folder

_COMMENT = re.compile(r"\s*//.*")
_START = re.compile(r"(?:@\w+(?:\(\w+\))?\s+)*(?:fn|struct|const|var(?:<\w+>)?) (\w+)")
_NAME = re.compile(r"(?<![.\w])[A-Za-z_]\w*\b(?!:)")  # not a member or a parameter
_FLAG_TEST = re.compile(r"( *)if ([A-Z_ !&|()]+) \{$")


@lru_cache(maxsize=256)
def _declarations(text: str) -> dict[str, str]:
    """A declaration starts in the first column, and goes on for as long as its lines do not."""
    parts = re.split(r"(?<!@vertex)(?<!@fragment)\n(?=[^\s})])", _COMMENT.sub("", text))
    return {start[1]: part.rstrip() for part in parts if (start := _START.match(part))}


@cache
def library() -> dict[str, str]:
    found: dict[str, str] = {}
    for path in sorted(resource_folder("shaders").glob("*.wgsl")):
        declared = _declarations(path.read_text(encoding="utf-8"))
        assert not declared.keys() & found.keys(), f"{path.name} declares a name again"
        found |= declared
    return found


def holds(test: str, flags: Flag) -> bool:
    """For flags joined by `!`, `&&`, `||` and brackets. An undeclared flag is a KeyError."""
    while inner := re.search(r"\(([^()]*)\)", test):
        test = test[: inner.start()] + str(holds(inner[1], flags)) + test[inner.end() :]

    def value(word: str) -> bool:
        name = word.lstrip("!")
        return (name == "True" if name in ("True", "False") else Flag[name] in flags) != word.startswith("!")

    return any([all([value(word.strip()) for word in term.split("&&")]) for term in test.split("||")])  # noqa: C419


def _specialised(lines: list[str], flags: Flag) -> Iterator[str]:
    """Each branch that is taken stays as a plain block. Branches end at their own indentation."""
    at = 0
    while at < len(lines):
        if not (test := _FLAG_TEST.match(lines[at])):
            yield lines[at]
            at += 1
            continue
        indent = test[1]
        ends = [k for k in range(at + 1, len(lines)) if lines[k].startswith(f"{indent}}}")]
        last = next(k for k in ends if lines[k] == f"{indent}}}")
        if holds(test[2], flags):
            yield from _specialised([f"{indent}{{", *lines[at + 1 : ends[0]], lines[last]], flags)
        elif ends[0] != last:
            yield from _specialised([lines[ends[0]].replace("} else ", "", 1), *lines[ends[0] + 1 : last + 1]], flags)
        at = last + 1


def link(entry_points: Iterable[str], flags: Flag, generated: Iterable[str]) -> str:
    """`generated` holds more declarations: structs, bindings, and functions that are written for one pipeline."""
    known = dict(library())
    for text in generated:
        known |= _declarations(text)
    kept: dict[str, str] = {}
    waiting = list(entry_points)
    while waiting:
        if (name := waiting.pop()) in kept:
            continue
        if name in Flag.__members__:
            kept[name] = f"const {name} = {str(Flag[name] in flags).lower()};"
            continue
        kept[name] = "\n".join(_specialised(known[name].split("\n"), flags))
        waiting += [word for word in _NAME.findall(kept[name]) if word in known or word in Flag.__members__]
    return "\n".join(kept[name] for name in sorted(kept))
