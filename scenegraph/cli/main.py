"""The `scenegraph` command, and its exit codes."""

import gc
import os
import sys
from typing import Any

import click

from scenegraph import __version__
from scenegraph.cli.check import check
from scenegraph.cli.doctor import doctor
from scenegraph.cli.export import export
from scenegraph.cli.inspect import inspect
from scenegraph.cli.messages import FAULT, NO_ADAPTER, echo_stderr, print_problems
from scenegraph.cli.new import new
from scenegraph.cli.render import render
from scenegraph.cli.schema import schema
from scenegraph.cli.view import view
from scenegraph.problems import DeviceError, SceneError


class _Commands(click.Group):
    def invoke(self, context: click.Context) -> Any:
        try:
            return super().invoke(context)
        except SceneError as error:
            print_problems(error)
            context.exit(FAULT)
        except DeviceError as error:
            echo_stderr(f"error: {error}")
            context.exit(NO_ADAPTER)
        except MemoryError:
            echo_stderr("error: there is not enough memory for this scene at this size.")
            context.exit(FAULT)

    def resolve_command(self, context: click.Context, arguments: list[str]) -> Any:
        if arguments[0] not in self.commands and "." in arguments[0]:
            context.fail(f"Name a command first, as in: scenegraph render {arguments[0]}")
        return super().resolve_command(context, arguments)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(__version__, prog_name="scenegraph", message="%(prog)s %(version)s")
def commands() -> None:
    """Write a 3D scene as a short YAML file; get a picture, a video or exact ground truth.

    \b
    Examples:
      scenegraph new scene.yaml          write a starter
      scenegraph render scene.yaml       draw it to scene.png
      scenegraph view scene.yaml         see it live as you edit
      scenegraph render duck.glb         draw a model file

    Exit codes: 0 done; 1 a fault in a scene, an asset or the output; 2 wrong usage; 3 no usable adapter.
    """


for command in (render, check, inspect, view, new, schema, export, doctor):
    commands.add_command(command)


def main() -> None:
    # Our matrices are small, and the idle threads of a BLAS library would spin on the cores that draw.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Looking for pydantic's plugins reads the metadata of every installed package.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    # Start-up is mostly imports: many objects, and little to collect.
    gc.set_threshold(100_000)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a name that the terminal cannot spell must not end the run
            stream.reconfigure(errors="backslashreplace")
    try:
        commands(prog_name="scenegraph")
    finally:
        gc.freeze()  # spares Python a last search for cycles, in memory that is about to go anyway
