"""`scenegraph schema`."""

from pathlib import Path

import click

from scenegraph.cli.options import FILE
from scenegraph.files import replacing


@click.command()
@click.option("--output", "-o", type=FILE, help="Write it to this file.")
def schema(output: Path | None) -> None:
    """Print the JSON Schema of scene files, for editors.

    \b
    Example:
      scenegraph schema -o scenegraph.schema.json
    """
    from scenegraph.document.schema import schema_text

    if output is None:
        click.echo(schema_text(), nl=False)
        return
    with replacing(output) as scratch:
        scratch.write_text(schema_text(), encoding="utf-8")
    click.echo(f"wrote {output}")
