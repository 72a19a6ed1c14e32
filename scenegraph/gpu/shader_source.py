"""Assembles WGSL from the files in `shaders/`, keeping only what a set of flags asks for."""

from collections.abc import Collection
from functools import cache

from scenegraph.resources import resource_folder


@cache
def _lines(name: str) -> list[str]:
    return (resource_folder("shaders") / name).read_text(encoding="utf-8").splitlines()


def assemble(name: str, flags: Collection[str]) -> str:
    """Obeys `#include FILE`, and `#if A B` (any of these flags), `#else` and `#endif`."""
    kept: list[str] = []
    open_tests: list[bool] = []
    for line in _lines(name):
        directive, *words = line.split() or [""]
        if directive == "#if":
            open_tests.append(any(word in flags for word in words))
        elif directive == "#else":
            open_tests[-1] = not open_tests[-1]
        elif directive == "#endif":
            open_tests.pop()
        elif all(open_tests):
            kept.append(assemble(words[0], flags) if directive == "#include" else line)
    return "\n".join(kept)
