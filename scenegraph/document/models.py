"""A model file in a scene, and the clip that it plays."""

from typing import Annotated, Any, ClassVar

from scenegraph.document.data import Trajectory
from scenegraph.document.fields import AnyText, FileName, Length, Name, Nested, Number, Of, Value, Words
from scenegraph.document.materials import MaterialSpec
from scenegraph.document.meshes import Formula
from scenegraph.document.spec import Spec, ValidationContext, key
from scenegraph.document.written import Text
from scenegraph.expressions.kinds import BOOLEAN

ORIGINS = ("file", "center", "bottom")


class TextOrEmpty(AnyText):
    def read(self, written: Any, validation: ValidationContext) -> Text:
        return Text() if isinstance(written, str) and not written else super().read(written, validation)


class Animation(Spec):
    """A clip of a glTF file. You may write just the clip's name or number."""

    noun = "animation"
    clip: Name = key("The clip's name, or its number from 0.", 0)
    time: Number | None = key("The time within the clip, which loops.", shown="t")

    @classmethod
    def longhand(cls, written: Any) -> Any:
        return written if isinstance(written, dict) else {"clip": written}


class ModelSpec(Spec):
    """A glTF, GLB, OBJ, STL, PLY, OFF, 3MF, COLLADA, STEP, PCD, XYZ, URDF, xacro or MJCF file.

    You may write just the file's name.
    """

    noun = "model"
    synonyms: ClassVar = {
        "path": "file", "src": "file", "url": "file", "size": "fit", "clip": "animation", "pose": "joints",
        "arguments": "args", "mappings": "args", "deflection": "tolerance",
    }  # fmt: skip
    key_advice: ClassVar = {
        "scale": "Put 'scale' beside 'model', or use 'fit'.",
        "material": "Put 'material' beside 'model', or use 'adjust' to change the file's materials.",
    }  # fmt: skip
    sections = frozenset({"packages", "args"})
    file: FileName = key("The file.", ...)
    fit: Length | None = key("Scales the longest side to this length, and centres the model unless `origin` is given.")
    origin: Annotated[str, Words(ORIGINS, (("centre", "center"), ("base", "bottom")))] | None = key(
        "The point of the model that stands at the node: the file's own origin, the centre of its bounds, or the "
        "middle of their underside. The default is `center` with `fit`, and otherwise `file`."
    )
    up: Annotated[str, Words(("x", "y", "z"))] | None = key("The file's up axis, which is turned to the scene's.")
    mesh_up: Annotated[str, Words(("y", "z"))] | None = key(
        "The up axis of a URDF's glTF meshes. The default is what fits the collision shapes better, or else `y`."
    )
    adjust: Annotated[MaterialSpec, Nested(MaterialSpec)] | None = key(
        "Material keys to lay over each of the file's materials, such as `{opacity: 0.3}` for a ghost."
    )
    variant: Name | None = key("The name of one of a glTF file's material variants.")
    animation: Annotated[Animation, Nested(Animation, ({"type": ["string", "integer"]},))] | None = key(
        "A glTF clip to play. Without it the model is at rest."
    )
    joints: dict[str, Number] | None = key("A robot's joint values by name: degrees, or a length for a sliding joint.")
    trajectory: Annotated[Trajectory, Nested(Trajectory)] | None = key(
        "A table from `data` that a robot plays. A joint under `joints` keeps the value given there."
    )
    values: Formula = key(
        "A number for each vertex, for the material's `colormap`: a property of a PLY or PCD file, "
        "a list, or an expression in `x`, `y`, `z` and the properties."
    )
    packages: dict[str, FileName] | None = key("The folder of each `package://` name, or a list of folders to search.")
    args: dict[str, Annotated[Text, TextOrEmpty()]] | None = key("The arguments of a xacro template, by name.")
    keyframe: Name | None = key("The keyframe of an MJCF file to rest in: its name, or its number from 0.")
    collisions: Annotated[Value, Of(BOOLEAN.fixed)] | None = key(
        "Draws a robot's collision shapes, translucent, over its visuals.", shown=False
    )
    tolerance: Length | None = key(
        "How far, in millimetres, the triangles of a STEP file may stray from its true surfaces. By default a circle "
        "has at least 40 sides."
    )

    @classmethod
    def longhand(cls, written: Any) -> Any:
        if isinstance(written, dict) and isinstance(folders := written.get("packages"), str | list):
            listed = {f"#{k}": folder for k, folder in enumerate([folders] if isinstance(folders, str) else folders)}
            return written.updated({"packages": type(written)(listed)})  # type: ignore[attr-defined]
        return {"file": written} if isinstance(written, str) else written
