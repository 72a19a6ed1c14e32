"""The top level of a scene file, and its prefabs and parameters."""

from collections.abc import Callable
from typing import Annotated, Any, ClassVar

from pydantic import BeforeValidator

from scenegraph.document.data import DataRule
from scenegraph.document.fields import (
    AsWritten,
    FileName,
    Rule,
    Schema,
    Unchecked,
    Words,
    check_variable_name,
    read_nested,
    schema_of,
)
from scenegraph.document.materials import MaterialChoice
from scenegraph.document.meshes import MeshChoice
from scenegraph.document.nodes import NodeSpec, OverrideSpec, as_list
from scenegraph.document.settings import RenderSpec
from scenegraph.document.spec import Spec, ValidationContext, key
from scenegraph.document.written import Entries
from scenegraph.expressions.compiler import is_extension
from scenegraph.problems import ValueFault, error_at, where

VERSION = 1
SCENE_SUFFIXES = (".yaml", ".yml", ".json")
Override = tuple[str, OverrideSpec | None]


class Param(Spec):
    """A constant that a caller may override. You may write just the default value."""

    noun = "parameter"
    default: Unchecked = key("A number, true or false, text, a list or a mapping. Text is not an expression here.", ...)
    min: Annotated[Any, AsWritten({"type": "number"})] = key("The least value allowed.")
    max: Annotated[Any, AsWritten({"type": "number"})] = key("The greatest value allowed.")

    @classmethod
    def longhand(cls, written: Any) -> Any:
        return written if isinstance(written, dict) and "default" in written else {"default": written}

    @property
    def limits(self) -> tuple[float, float]:
        low, high = (end if isinstance(end, int | float) else None for end in (self.min, self.max))
        return -float("inf") if low is None else low, float("inf") if high is None else high

    def check(self, fault: Callable[[str, str], None]) -> None:
        for end in ("min", "max"):
            if not isinstance(getattr(self, end), int | float | None):
                fault(end, f"'{end}' needs a number.")


class ParamRule(Rule):
    def read(self, written: Any, validation: ValidationContext) -> Any:
        if written is None:
            raise ValueFault("needs a default value.")
        return read_nested(Param, written, validation)

    def schema(self, handler: Any) -> Schema:
        return {"if": {"type": "object", "required": ["default"]}, "then": schema_of(Param)}


class OverridesRule(Rule):
    def read(self, written: Any, validation: ValidationContext) -> list[Override]:
        overrides: list[Override] = []
        for changes in as_list(written):
            if not isinstance(changes, dict):
                raise ValueFault("needs a mapping from references to node keys.")
            for reference, keys in changes.items():
                if keys is None or is_extension(reference):  # a note is kept only to warn if it names a node
                    overrides.append((reference, None))
                elif (spec := OverrideSpec.read(keys, validation, where(reference))) is not None:
                    overrides.append((reference, spec))
        return overrides

    def schema(self, handler: Any) -> Schema:
        change = {"anyOf": [{"type": "null"}, schema_of(OverrideSpec)]}
        changes = {"type": "object", "patternProperties": {"^x-": {}}, "additionalProperties": change}
        return {"anyOf": [changes, {"type": "array", "items": changes}]}


class Prefab(Spec):
    """Nodes to use many times. They see `t`, the scene's `params` and `let`, and the prefab's own."""

    noun = "prefab"
    synonyms: ClassVar = {"children": "nodes", "parameters": "params", "vars": "let"}
    key_advice: ClassVar = {"mesh": "List the prefab's nodes under 'nodes'."}
    may_be_empty = frozenset({"params", "let", "nodes"})
    sections = frozenset({"params", "let", "materials", "meshes", "prefabs", "data"})

    params: dict[str, Annotated[Param, ParamRule()]] = key(
        "Constants with defaults: a value, or `{default, min, max}`.", {}
    )
    let: dict[str, Unchecked] = key("Derived values. Each may use `t`, parameters and earlier ones.", {})
    nodes: list[NodeSpec] = key("A list of nodes.", [])

    def check(self, fault: Callable[[str, str], None]) -> None:
        for section in ("params", "let"):
            for name in getattr(self, section):
                if message := check_variable_name(name):
                    fault(f"{section}.{name}", message)
        for name in self.let.keys() & self.params.keys():
            fault(f"let.{name}", f"'{name}' is a parameter already. Choose another name.")


class SceneFile(Prefab):
    """A scene. Every key is optional."""

    noun = "scene"
    synonyms: ClassVar = {
        "objects": "nodes", "children": "nodes", "scene": "nodes", "parameters": "params", "variables": "let",
        "vars": "let", "settings": "render", "output": "render", "import": "include", "templates": "prefabs",
    }  # fmt: skip
    key_advice: ClassVar = {
        **{word: f"A {word} is a node: list it under 'nodes'." for word in ("camera", "light", "mesh", "model")},
        **dict.fromkeys(("size", "background", "environment", "duration", "fps", "view"), "It goes under 'render'."),
    }  # fmt: skip
    ignored_keys = frozenset({"$schema"})  # how a JSON file tells an editor its schema
    may_be_empty = Prefab.may_be_empty | {"include", "data", "render", "materials", "meshes", "prefabs", "overrides"}

    version: Annotated[Any, AsWritten({"const": VERSION})] = key("The version of the language.", VERSION)
    up: Annotated[str, Words(("y", "z"), templates=False)] = key(
        "`y` or `z`: the axis of the shapes, and the up of `look_at`, views, environments and imports.", "y"
    )
    include: Annotated[list[FileName], BeforeValidator(as_list, json_schema_input_type=str | list[str])] = key(
        "Files whose `params`, `data`, `let`, `materials`, `meshes` and `prefabs` join this one's.", []
    )
    data: dict[str, Annotated[Any, DataRule()]] = key(
        "Names for tables and arrays: each a CSV, TSV, NPY, NPZ or JSON file, a list, or a mapping of columns.", {}
    )
    render: RenderSpec | None = key("Picture settings.")
    materials: dict[str, MaterialChoice] = key(
        "Named materials. If you name a material `default`, the other materials start from its values.", {}
    )
    meshes: dict[str, MeshChoice] = key("Named meshes.", {})
    prefabs: dict[str, Prefab] = key("Named groups of nodes, for `use`.", {})
    overrides: Annotated[list[Override], OverridesRule()] = key(
        "Changes to expanded nodes, by reference, or `null` to remove one. A list of such mappings acts in order.", []
    )

    @classmethod
    def longhand(cls, written: Any) -> Any:
        version = written.get("version", VERSION) if isinstance(written, dict) else VERSION
        if (
            isinstance(version, bool)
            or not isinstance(version, int | float | str)
            or version not in (VERSION, str(VERSION))
        ):
            newer = isinstance(version, int | float) and version > VERSION
            advice = "Upgrade scenegraph to read this file." if newer else f"Write 'version: {VERSION}'."
            raise error_at(
                written.place_of("version"), f"this scenegraph reads version {VERSION} of the language. {advice}"
            )
        return Entries() if written is None else written

    def check(self, fault: Callable[[str, str], None]) -> None:
        super().check(fault)
        for name in self.data:
            if message := check_variable_name(name):
                fault(f"data.{name}", message)
            elif name in self.params or name in self.let:
                fault(f"data.{name}", f"'{name}' is under 'params' or 'let' already. Choose another name.")

    @classmethod
    def describe(cls, written: Any) -> str:
        return "the scene"

    @classmethod
    def not_a_mapping(cls, written: Any) -> str:
        is_name = isinstance(written, str) and written.lower().endswith(SCENE_SUFFIXES)
        hint = " To read a file from Python, use load(), not loads()." * is_name
        return f"needs a mapping at its top, with its nodes listed under 'nodes:'.{hint}"
