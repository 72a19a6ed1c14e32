"""Prints faults and warnings as a compiler would."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import click

from scenegraph.problems import Problem, SceneError, noting_warnings

FAULT, NO_ADAPTER = 1, 3
_MAX_SHOWN = 100


def echo_stderr(text: object) -> None:
    click.echo(str(text), err=True)


def print_problems(error: SceneError) -> None:
    for problem in error.problems[:_MAX_SHOWN]:
        echo_stderr(problem)
    if len(error.problems) > _MAX_SHOWN:
        echo_stderr(f"... and {len(error.problems) - _MAX_SHOWN} more. 'scenegraph check --json' lists them all.")


@contextmanager
def printing_warnings(strict: bool, quiet: bool) -> Iterator[None]:
    """Prints warnings; or if `strict`, raises them as errors when the block ends."""
    held: list[Problem] = []
    with noting_warnings(held.append if strict or quiet else echo_stderr):
        yield
    if strict and held:
        raise SceneError(replace(problem, severity="error") for problem in held)
