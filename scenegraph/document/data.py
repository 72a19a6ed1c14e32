"""The `data` section, and the log that a robot plays."""

from typing import Annotated, Any, ClassVar

from scenegraph.document.fields import AnyText, Name, Rule, Schema, Words, is_array
from scenegraph.document.spec import Spec, ValidationContext, key
from scenegraph.problems import ValueFault

ANGLE_UNITS = ("radians", "degrees")


class DataRule(Rule):
    def read(self, written: Any, validation: ValidationContext) -> Any:
        if isinstance(written, str):
            return AnyText(names_file=True).read(written, validation)
        if not (is_array(written) or isinstance(written, dict)):
            raise ValueFault("needs a file's name, a list, or a mapping from names to columns.")
        return written

    def schema(self, handler: Any) -> Schema:
        return {"type": ["string", "array", "object"]}


class Trajectory(Spec):
    """A table whose columns are named after a robot's joints. You may write just the table's name."""

    noun = "trajectory"
    synonyms: ClassVar = {"table": "data", "units": "angles"}
    key_advice: ClassVar = {"file": "Name the file under 'data' at the top of the scene, and give that name here."}
    data: Name = key("A name from `data`.", ...)
    time: Name = key("The column of times, in seconds or as ISO dates. Times count from the first row.", "time")
    angles: Annotated[str, Words(ANGLE_UNITS, (("rad", "radians"), ("deg", "degrees")))] = key(
        "`radians` or `degrees`.", "radians"
    )

    @classmethod
    def longhand(cls, written: Any) -> Any:
        return {"data": written} if isinstance(written, str) else written
