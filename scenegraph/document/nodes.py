"""Nodes, and the parts of a node that have no page of their own."""

from collections.abc import Callable
from typing import Annotated, Any, ClassVar

from pydantic import BeforeValidator

from scenegraph.document.cameras import CAMERAS
from scenegraph.document.fields import (
    KEYFRAMES_SCHEMA,
    AsWritten,
    Boolean,
    Direction,
    Matrix,
    Name,
    Nested,
    Number,
    Of,
    Scale,
    Schema,
    Unchecked,
    Value,
    Vector,
    check_variable_name,
    is_array,
)
from scenegraph.document.lights import LIGHTS
from scenegraph.document.materials import MaterialChoice
from scenegraph.document.meshes import SHAPES, MeshChoice
from scenegraph.document.models import ModelSpec
from scenegraph.document.spec import Spec, key
from scenegraph.document.text import CaptionChoice, TrailChoice
from scenegraph.document.written import Entries
from scenegraph.expressions.kinds import whole_number

_CONTENTS = {"light": LIGHTS, "camera": CAMERAS, "mesh": SHAPES}
_THREE: Schema = {"type": "array", "minItems": 3, "maxItems": 3}
_ROTATION: Schema = {
    "anyOf": [
        _THREE,
        {"type": "string"},
        {"type": "object", "required": ["axis", "angle"]},
        {"type": "object", "required": ["xyzw"]},
        {"type": "object", "required": ["wxyz"]},
        KEYFRAMES_SCHEMA,
    ]
}
Rotation = Annotated[Any, AsWritten(_ROTATION)]
_ROTATE = (
    "`[x, y, z]` in degrees, about the fixed X, then Y, then Z axis; or `{axis, angle}`; "
    "or a quaternion, `{xyzw: [...]}` or `{wxyz: [...]}`."
)
_TRANSFORM_WORDS = {
    "position": "translate", "pos": "translate", "location": "translate", "translation": "translate",
    "offset": "translate", "move": "translate", "xyz": "translate",
    "rotation": "rotate", "orientation": "rotate", "euler": "rotate", "quaternion": "rotate",
    "scaling": "scale", "pose": "matrix",
}  # fmt: skip
_TRANSFORM_ADVICE = {"rpy": "Did you mean 'rotate'? It is in degrees."}


class Shear(Spec):
    """With `xy: k`, x gains k·y."""

    noun = "shear"
    xy: Number = key("x gains this much of y.", 0)
    xz: Number = key("x gains this much of z.", 0)
    yx: Number = key("y gains this much of x.", 0)
    yz: Number = key("y gains this much of z.", 0)
    zx: Number = key("z gains this much of x.", 0)
    zy: Number = key("z gains this much of y.", 0)


class Step(Spec):
    """One step of a `transform`. It has exactly one key."""

    noun = "transform step"
    synonyms: ClassVar = _TRANSFORM_WORDS
    key_advice: ClassVar = _TRANSFORM_ADVICE
    translate: Vector | None = key("A move.")
    rotate: Rotation = key("A turn, written as on a node.")
    scale: Scale | None = key("One number or three.")
    shear: Shear | None = key("A shear.")
    matrix: Matrix | None = key("Four rows of four.")

    def check(self, fault: Callable[[str, str], None]) -> None:
        if len(self.model_fields_set) != 1:
            fault("", "a step has exactly one of translate, rotate, scale, shear and matrix. Start each with '- '.")


class Repeat(Spec):
    """Copies of a node, called `name[0]`, `name[1]` and so on. They see `i`, from 0, and `n`."""

    noun = "repeat"
    synonyms: ClassVar = {"times": "count", "n": "count", "in": "over", "each": "over", "items": "over", "var": "as"}
    exclusive_keys = (("count", "over"),)
    count: Annotated[Value, Of(whole_number(0))] | None = key("How many.")
    over: Annotated[Any, AsWritten({"type": ["array", "string"]})] = key("A list. Each item gets a copy.")
    as_: Annotated[Any, AsWritten({"type": ["array", "string"]})] = key(
        "A name for the number or the item; or a list of names, to unpack each item.", alias="as"
    )

    @classmethod
    def longhand(cls, written: Any) -> Any:
        return written if isinstance(written, dict) or is_array(written) else {"count": written}

    @classmethod
    def not_a_mapping(cls, written: Any) -> str:
        return "needs a count. For one copy an item, write {over: [...], as: item}."

    @property
    def names(self) -> list[Any]:
        return [] if self.as_ is None else self.as_ if isinstance(self.as_, list) else [self.as_]

    @property
    def valid(self) -> bool:
        return not self.faulty and not self._fault()

    def _fault(self) -> tuple[str, str] | None:
        if self.count is None and self.over is None:
            return "", "'repeat' needs 'count' or 'over'."
        if isinstance(self.as_, list) and self.over is None:
            return "as", "a list of names needs 'over', with items to unpack."
        return next((("as", message) for name in self.names if (message := check_variable_name(str(name)))), None)

    def check(self, fault: Callable[[str, str], None]) -> None:
        if found := self._fault():
            fault(*found)


class Section(Spec):
    """A plane in the node's frame. What lies on the side that `normal` points to is cut away."""

    noun = "section"
    synonyms: ClassVar = {
        "direction": "normal", "axis": "normal", "origin": "point", "position": "point", "color": "cap", "fill": "cap",
    }  # fmt: skip
    normal: Direction = key("Points to the side that is cut away.", ...)
    point: Vector = key("A point on the plane.", [0, 0, 0])
    cap: Annotated[Any, AsWritten({"type": ["boolean", "string", "number", "array", "object"]})] = key(
        "Whether the cut through a closed mesh is filled, in the mesh's own colour; or a colour to fill it with.", True
    )


def as_list(written: Any) -> Any:
    return written if isinstance(written, list) else [written]


def _keys_of(content: str, node: Entries) -> frozenset[str]:
    """The keys of the light, camera or shape that a node holds, if it does."""
    if (written := node.get(content)) is None:
        return frozenset()
    union = _CONTENTS[content]
    spec = union.specs.get(str(written.get("type", union.default) if isinstance(written, dict) else written).lower())
    return frozenset() if spec is None else spec.known_keys


class NodeSpec(Spec):
    """A place in the hierarchy, and what it holds. Its local matrix is `T · R · S`."""

    noun = "node"
    synonyms: ClassVar = _TRANSFORM_WORDS | {
        "id": "name", "geometry": "mesh", "shape": "mesh", "type": "mesh", "file": "model", "target": "look_at",
        "prefab": "use", "instance": "use", "params": "with", "args": "with", "nodes": "children", "count": "repeat",
        "class": "label", "category": "label", "shadows": "cast_shadow", "clip": "section", "cut": "section",
        "caption": "text",
    }  # fmt: skip
    key_advice: ClassVar = _TRANSFORM_ADVICE | {
        "color": "Did you mean 'material'? It takes a colour.", "colour": "Did you mean 'material'? It takes a colour.",
        "size": "Use 'scale', or put it inside 'mesh': {type: box, size: 2}.",
        "radius": "It goes inside 'mesh': {type: sphere, radius: 2}.", "opacity": "It goes inside 'material'.",
        "texture": "It goes inside 'material'.", "fov": "It goes inside 'camera'.",
        "intensity": "It goes inside 'light'.", "joints": "It goes inside 'model'.",
        "hidden": "Write 'visible: false' to hide a node.",
        **dict.fromkeys(("width", "height", "depth"), "Use 'scale', or a mesh with a size: {type: box, size: 2}."),
        "parent": "List the node under its parent's 'children'.",
    }  # fmt: skip
    exclusive_keys = (
        ("rotate", "look_at"),
        ("transform", "matrix"),
        *((part, whole) for whole in ("transform", "matrix") for part in ("translate", "rotate", "scale", "look_at")),
    )
    may_be_empty = frozenset({"children", "with"})
    sections = frozenset({"with"})

    name: Name | None = key("Unique among siblings. By default the node is named after what it holds.")
    translate: Vector | None = key("The position in the parent's frame.", shown=[0, 0, 0])
    rotate: Rotation = key(_ROTATE, shown=[0, 0, 0])
    scale: Scale | None = key("One number or three. Negative and zero are fine.", shown=1)
    look_at: Annotated[Any, AsWritten({"anyOf": [_THREE, {"type": ["string", "number"]}, KEYFRAMES_SCHEMA]})] = key(
        "In place of `rotate`: points −Z at a node, or at a world position."
    )
    up: Direction | None = key("With `look_at`: the world direction that +Y leans toward. The default is the scene's.")
    transform: list[Step] | None = key("In place of all of those: steps that act on the object in the order written.")
    matrix: Matrix | None = key("In place of all of those: four rows of four.")
    mesh: MeshChoice = key("A shape's name, a name from `meshes`, or a mapping with a `type`.")
    model: Annotated[ModelSpec, Nested(ModelSpec)] | None = key("A model file, whose parts become descendants.")
    camera: Annotated[Any, CAMERAS] = key("A camera, which looks down the node's −Z.")
    light: Annotated[Any, LIGHTS] = key("A light, or just its type.")
    text: CaptionChoice | None = key("A caption at the node's origin: text, or a mapping.")
    trail: TrailChoice = key("Draws the path that the node's origin has taken: `true`, or a mapping.")
    material: MaterialChoice = key("A name from `materials`, a colour or a mapping. Descendants inherit it.")
    label: Name | None = key("A class name for segmentation. Descendants inherit it.")
    visible: Boolean | None = key("False hides the node, its descendants and their lights.", shown=True)
    cast_shadow: Boolean | None = key("Whether it blocks light. Descendants inherit it.", shown=True)
    section: Section | None = key("Cuts away what lies on one side of a plane, from the node and its descendants.")
    use: Name | None = key("A prefab, whose nodes become children.")
    with_: dict[str, Unchecked] | None = key("Values for the prefab's parameters.", alias="with")
    repeat: Annotated[Repeat, Nested(Repeat, ({"type": ["string", "integer"]},))] | None = key(
        "Copies the node: a count, `{count, as}` or `{over, as}`."
    )
    children: list["NodeSpec"] | None = key("A list of nodes.")

    @classmethod
    def describe(cls, written: Any) -> str:
        return f"node '{written['name']}'" if isinstance(written.get("name"), str | int) else "this node"

    @classmethod
    def advice_within(cls, unknown: str, entries: Entries) -> str:
        advice = cls.advice(unknown)
        if empty := [key for key in ("mesh", "light", "camera", "material", "model") if entries.get(key, ...) is None]:
            return f"If it belongs to '{empty[0]}', indent it further."
        if unknown != "type" and (holder := next((k for k in _CONTENTS if unknown in _keys_of(k, entries)), None)):
            return f"It goes inside '{holder}'."
        if unknown == "type" and str(entries[unknown]).lower() not in {*SHAPES.specs, *SHAPES.synonyms}:
            return "A node has no type. It holds a 'mesh', a 'model', a 'light' or a 'camera'."
        return f"{advice} A prefab's parameter goes under 'with'." if "use" in entries else advice

    @classmethod
    def not_a_mapping(cls, written: Any) -> str:
        if isinstance(written, str) and ":" in written:
            return "needs a mapping for each node. A colon needs a space after it."
        shape = written if isinstance(written, str) and written.isalpha() else "box"
        return f"needs a mapping for each node, such as {{mesh: {shape}}}."

    def check(self, fault: Callable[[str, str], None]) -> None:
        if self.up is not None and "look_at" not in self.written and self.model is not None:
            self.up = None
            fault("up", "a file's up axis goes inside 'model': {file: NAME, up: z}. The scene's goes at the top.")
        if self.up is not None and "look_at" not in self.written:
            fault("up", "'up' needs a 'look_at' beside it.")
        if self.with_ and self.use is None:
            fault("with", "'with' needs a 'use' beside it, to name the prefab.")


class OverrideSpec(NodeSpec):
    """Changes to an expanded node: any key of a node, with `null` to take a key away, and `add`."""

    noun = "override"
    may_be_empty = NodeSpec.known_keys - {"name"}
    add: Annotated[list[NodeSpec], BeforeValidator(as_list)] | None = key("Nodes to add to its children.")

    @classmethod
    def not_a_mapping(cls, written: Any) -> str:
        return "needs a mapping of node keys, such as {material: red}; or null, to remove the node."

    def check(self, fault: Callable[[str, str], None]) -> None:
        """The keys that it needs may be on the node already."""
