"""Errors that name the parts of pyrender which are not covered."""

from typing import Any, NoReturn


def refuse(what: str, advice: str) -> NoReturn:
    raise NotImplementedError(f"scenegraph.pyrender does not cover {what}. {advice}")


def stand_in(name: str, advice: str) -> type:
    """A class that can be imported and subclassed, so that a program fails only if it comes to use it."""

    def refusing(self: object, *arguments: Any, **named: Any) -> None:
        refuse(name, advice)

    return type(name, (), {"__init__": refusing})
