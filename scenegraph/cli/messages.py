"""Prints faults and warnings as a compiler would."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import click

from scenegraph.problems import Problem, SceneError, noting_warnings

FAULT, NO_ADAPTER = 1, 3
_MOST_SHOWN = 100


def tell(text: object) -> None:
    click.echo(str(text), err=True)


def tell_error(error: SceneError) -> None:
    for problem in error.problems[:_MOST_SHOWN]:
        tell(problem)
    if len(error.problems) > _MOST_SHOWN:
        tell(f"... and {len(error.problems) - _MOST_SHOWN} more. 'scenegraph check --json' lists them all.")


@contextmanager
def telling_warnings(strict: bool, quiet: bool) -> Iterator[None]:
    """Prints warnings; or if `strict`, raises them as errors when the block ends."""
    held: list[Problem] = []
    with noting_warnings(held.append if strict or quiet else tell):
        yield
    if strict and held:
        raise SceneError(replace(problem, severity="error") for problem in held)
