"""Writes docs/reference/scene.md from the models that validate scenes, so that the two cannot drift apart."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from scenegraph.document.fields import TaggedUnion
from scenegraph.document.schema import TAGGED_UNIONS, scene_schema

PAGE = Path(__file__).resolve().parent.parent / "docs" / "reference" / "scene.md"
INTRODUCTION = """\
# Scene reference

Every key of the language, with its default. [The scene language](language.md) explains how they work together.
This page is generated from the validating models by `make docs`.
"""
SECTIONS = {
    "Top level": ["SceneFile", "Param", "Prefab"],
    "Render settings": ["RenderSpec", "EnvironmentSpec", "ViewSpec"],
    "Nodes": ["NodeSpec", "Step", "Shear", "Repeat", "Section", "OverrideSpec", "Keyframes"],
    "Materials": ["MaterialSpec", "TextureSpec"],
    "Models": ["ModelSpec", "Animation"],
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
    yield f"\n## {union.noun.capitalize()}s\n\nThe key `type` picks one of these. The word alone gives its defaults."
    for word, spec in union.specs.items():
        yield from table(definitions[spec.__name__], f"`{word}`", ["type"])
    if union.noun == "light":
        yield from table(definitions["Attenuation"], "Attenuation")


def reference() -> str:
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


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8")
