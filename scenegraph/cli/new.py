"""`scenegraph new`."""

from pathlib import Path

import click

from scenegraph.cli.options import FILE
from scenegraph.files import replacing
from scenegraph.hints import suggest
from scenegraph.problems import Location, Source, error_at
from scenegraph.resources import resource_folder

SCHEMA_FILE = "scenegraph.schema.json"


def _examples() -> dict[str, Path]:
    return {path.stem: path for path in sorted(resource_folder("scenes").glob("*.yaml"))}


@click.command(epilog=f"The examples are: {', '.join(_examples())}.")
@click.argument("file", type=FILE)
@click.option("--from", "example", default="starter", metavar="EXAMPLE", help="Start from a shipped example.")
@click.option("--quiet", "-q", is_flag=True, help="Print errors only.")
def new(file: Path, example: str, quiet: bool) -> None:
    """Write a commented starter, or a shipped example. Never overwrites.

    It also writes the schema beside the file, which gives editors completion.

    \b
    Examples:
      scenegraph new scene.yaml
      scenegraph new world.yaml --from diskworld
    """
    from scenegraph.document.schema import schema_text

    examples, name = _examples(), Path(example).stem.lower().replace("-", "_")
    if name not in examples:
        raise click.BadParameter(f"there is no example '{example}'.{suggest(name, examples)}", param_hint="--from")
    file = file if file.suffix or file.is_dir() else file.with_suffix(".yaml")
    if file.suffix.lower() not in (".yaml", ".yml"):
        raise error_at(Location(Source(str(file))), "give the new file a name that ends in .yaml.")
    header = f"# yaml-language-server: $schema={SCHEMA_FILE}\n".encode()
    text = examples[name].read_text(encoding="utf-8")
    folders = [path for path in examples[name].parent.iterdir() if path.is_dir() and f"{path.name}/" in text]
    companions = sorted(path for folder in folders for path in folder.rglob("*") if path.is_file())
    contents = {file.parent / path.relative_to(examples[name].parent): path.read_bytes() for path in companions}
    contents = {path: data for path, data in contents.items() if not (path.is_file() and path.read_bytes() == data)}
    contents = {file: header + examples[name].read_bytes(), **contents}
    for path in contents:
        if path.exists() or path.is_symlink():
            raise error_at(
                Location(Source(str(path))), "this file exists already, and is left as it is. Choose another name."
            )
    if not (file.parent / SCHEMA_FILE).exists():
        contents[file.parent / SCHEMA_FILE] = schema_text().encode()
    for path, data in contents.items():
        with replacing(path) as scratch:
            scratch.write_bytes(data)
        if not quiet:
            click.echo(f"wrote {path}")
