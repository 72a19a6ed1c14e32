"""Writes the scene reference from the validating models, and the command reference from the commands' own help."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click

from scenegraph.cli.main import commands
from scenegraph.document.fields import TaggedUnion
from scenegraph.document.schema import TAGGED_UNIONS, scene_schema

FOLDER = Path(__file__).resolve().parent.parent / "docs" / "reference"
INTRODUCTION = """\
# Scene reference

Every key of the language, with its default. [The scene language](language.md) explains how they work together.
This page is generated from the validating models by `make docs`.
"""
COMMANDS_INTRODUCTION = """\
# Commands

`FILE` is a scene file or a model file. An option on the command line beats the same setting in the file.
This page is generated from each command's `--help` by `make docs`.

| Exit code | Meaning |
| --- | --- |
| 0 | The command succeeded. |
| 1 | A scene, an asset or the output is at fault. |
| 2 | The command was used wrongly. |
| 3 | The [graphics adapter](../recipes/troubleshooting.md#choose-a-graphics-adapter) is missing, or could not draw. |
| 130 | `render` was stopped with Ctrl-C. |
"""
SECTIONS = {
    "Top level": ["SceneFile", "Param", "Prefab"],
    "Render settings": ["RenderSpec", "EnvironmentSpec", "ViewSpec", "PhotographSpec", "OcclusionSpec", "EdgesSpec"],
    "Nodes": ["NodeSpec", "Step", "Shear", "Repeat", "Section", "OverrideSpec", "Keyframes"],
    "Materials": ["MaterialSpec", "TextureSpec"],
    "Models": ["ModelSpec", "Animation", "Trajectory"],
    "Captions, trails and overlays": ["Caption", "Trail", "OverlaySpec"],
}


def shown(default: Any) -> str:
    if isinstance(default, str):
        return f"`{default}`"
    return "" if default in ({}, []) else f"`{json.dumps(default)}`"


def table(definition: dict[str, Any], title: str, without: Any = ()) -> Iterator[str]:
    yield f"\n### {title}\n\n{definition['description']}\n\n| key | default | meaning |\n| --- | --- | --- |"
    for name, entry in definition["properties"].items():
        if name not in without:
            default = "required" if name in definition.get("required", ()) else shown(entry.get("default", []))
            yield f"| `{name}` | {default} | {entry['description']} |"


def union_section(union: TaggedUnion, definitions: dict[str, Any]) -> Iterator[str]:
    yield f"\n## {union.noun.capitalize()}s\n\nThe key `type` picks a kind. For its defaults, write just its name."
    for word, spec in union.specs.items():
        yield from table(definitions[spec.__name__], f"`{word}`", ["type"])
    if union.noun == "light":
        yield from table(definitions["Attenuation"], "Attenuation")


def scene_reference() -> str:
    schema = scene_schema()
    definitions = schema["$defs"] | {"SceneFile": schema}
    lines = [INTRODUCTION.rstrip()]
    for heading, names in SECTIONS.items():
        lines.append(f"\n## {heading}")
        for name in names:
            inherited = definitions["NodeSpec"]["properties"] if name == "OverrideSpec" else ()
            lines += table(definitions[name], definitions[name].get("title", name).capitalize(), inherited)
    for union in TAGGED_UNIONS:
        lines += union_section(union, definitions)
    return "\n".join(lines) + "\n"


def command_reference() -> str:
    sections = [COMMANDS_INTRODUCTION]
    for name, command in commands.commands.items():
        context = click.Context(
            command, info_name=f"scenegraph {name}", terminal_width=100, **commands.context_settings
        )
        sections.append(f"## {name}\n\n```text\n{command.get_help(context)}\n```\n")
    return "\n".join(sections)


def pages() -> dict[Path, str]:
    return {FOLDER / "scene.md": scene_reference(), FOLDER / "commands.md": command_reference()}


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")
