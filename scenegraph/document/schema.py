"""The JSON Schema of scene files, made from the same models that validate them."""

import json
from typing import Any

from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from scenegraph.document.backgrounds import PhotographSpec
from scenegraph.document.cameras import CAMERAS
from scenegraph.document.data import Trajectory
from scenegraph.document.fields import words_schema
from scenegraph.document.lights import LIGHTS, Attenuation
from scenegraph.document.materials import MaterialSpec, TextureSpec
from scenegraph.document.meshes import SHAPES
from scenegraph.document.models import Animation, ModelSpec
from scenegraph.document.nodes import NodeSpec, OverrideSpec, Repeat, Section, Shear, Step
from scenegraph.document.scene_file import Param, Prefab, SceneFile
from scenegraph.document.settings import EnvironmentSpec, RenderSpec, ViewSpec
from scenegraph.document.spec import Spec
from scenegraph.document.switches import EdgesSpec, OcclusionSpec
from scenegraph.document.text import Caption, OverlaySpec, Trail
from scenegraph.expressions.keyframes import EASES, LOOPS

TAGGED_UNIONS = (SHAPES, LIGHTS, CAMERAS)
SPECS: tuple[type[Spec], ...] = (
    SceneFile, Param, Prefab, RenderSpec, EnvironmentSpec, ViewSpec, NodeSpec, OverrideSpec, Step, Shear, Repeat,
    Section, PhotographSpec, OcclusionSpec, EdgesSpec,
    MaterialSpec, TextureSpec, Attenuation, ModelSpec, Animation, Trajectory, Caption, Trail, OverlaySpec,
    *(spec for union in TAGGED_UNIONS for spec in union.specs.values()),
)  # fmt: skip
_KEYFRAMES = {
    "type": "object",
    "description": "A value that changes with time.",
    "properties": {
        "keys": {"type": "object", "description": "The value at each time, in seconds."},
        "ease": {**words_schema(EASES), "default": "linear", "description": "How it moves between keys."},
        "loop": {
            **words_schema(LOOPS),
            "default": "hold",
            "description": "What it does beyond the first and last key.",
        },
    },
    "required": ["keys"],
    "patternProperties": {"^x-": {}},
    "additionalProperties": False,
}


class _Generator(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def nullable_schema(self, schema: Any) -> Any:
        """None stands for a key that is left out, which a file does not write."""
        return self.generate_inner(schema["schema"])


def _tidied(schema: Any) -> Any:
    """Our own references go through pydantic under another name, as it refuses those that it did not make."""
    if isinstance(schema, list):
        return [_tidied(item) for item in schema]
    if not isinstance(schema, dict):
        return schema
    entries = {key: _tidied(value) for key, value in schema.items() if (key, value) != ("default", None)}
    if "refers_to" in entries:
        entries["$ref"] = f"#/$defs/{entries.pop('refers_to')}"
    return entries


def scene_schema() -> dict[str, Any]:
    _, schema = models_json_schema([(spec, "validation") for spec in SPECS], schema_generator=_Generator)
    definitions = _tidied(schema["$defs"]) | {"Keyframes": _KEYFRAMES}
    for spec in SPECS:
        definition = definitions[spec.__name__]
        definition["title"] = spec.noun.strip("'")
        definition["properties"] = {
            name: _or_null(entry) if name in spec.may_be_empty else entry
            for name in (field.alias or key for key, field in spec.model_fields.items())
            if (entry := definition["properties"].get(name)) is not None
        }
        for name in spec.sections & definition["properties"].keys():
            entry = definition["properties"][name]
            entry.get("anyOf", [entry])[0]["patternProperties"] = {"^x-": {}}
    for union in TAGGED_UNIONS:
        for word, spec in union.specs.items():
            definition = definitions[spec.__name__]
            definition["properties"]["type"] = {**words_schema([word]), "description": definition["description"]}
            if word != union.default:
                definition["required"] = ["type", *definition.get("required", [])]
    top = definitions.pop(SceneFile.__name__)
    top["patternProperties"] = {r"^x-|^\$schema$": {}}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **top, "$defs": definitions}


def _or_null(entry: dict[str, Any]) -> dict[str, Any]:
    notes: dict[str, Any] = {key: entry.pop(key) for key in ("description", "default") if key in entry}
    return {**notes, "anyOf": [entry, {"type": "null"}]}


def schema_text() -> str:
    return json.dumps(scene_schema(), indent=1) + "\n"
