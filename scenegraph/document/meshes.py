"""The shapes."""

from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, Any, ClassVar

from scenegraph.document.fields import (
    AsWritten,
    Length,
    LengthOrZero,
    Of,
    Rule,
    Schema,
    TaggedSpec,
    TaggedUnion,
    Value,
)
from scenegraph.document.spec import ValidationContext, key
from scenegraph.expressions import kinds
from scenegraph.expressions.kinds import Kind, whole_number

Segments = Annotated[Value, Of(whole_number(3))]
Points = Annotated[Value, Of(Kind("a list of [x, y, z]", (-1, 3), static=True))]
Lists = Annotated[Any, AsWritten({"type": ["array", "string"]})]


class ShapeSpec(TaggedSpec):
    synonyms: ClassVar = {
        "shape": "type", "sides": "segments", "resolution": "segments", "sections": "segments", "slices": "segments",
        "extents": "size", "dimensions": "size", "width": "size", "depth": "size", "length": "height",
        "major_radius": "radius", "minor_radius": "tube", "positions": "vertices", "points": "vertices",
        "indices": "faces", "triangles": "faces", "edges": "lines",
    }  # fmt: skip
    key_advice: ClassVar = {
        "diameter": "Give half of it as 'radius'.", "color": "Colour goes on the node, as 'material'.",
        "material": "'material' goes on the node, beside 'mesh'.", "file": "A file goes on the node, as 'model'.",
        "translate": "'translate' goes on the node, beside 'mesh'.",
    }  # fmt: skip

    @classmethod
    def union(cls) -> TaggedUnion:
        return SHAPES


class Box(ShapeSpec):
    """A box."""

    noun = "box"
    size: Annotated[Value, Of(replace(kinds.SCALE, wants="one or three lengths from 0 up", low=0, static=True))] = key(
        "One length, or x, y and z.", 1
    )


class Sphere(ShapeSpec):
    """A sphere of rings and meridians."""

    noun = "sphere"
    radius: Length = key("The radius.", 0.5)
    segments: Segments = key("Faces around; there are half as many from pole to pole.", 32)


class SubdividedSphere(ShapeSpec):
    """A tetrahedron whose faces are split in four, again and again."""

    noun = "subdivided_sphere"
    radius: Length = key("The radius.", 0.5)
    subdivisions: Annotated[Value, Of(whole_number(0))] = key("n splits give 4ⁿ⁺¹ triangles.", 4)


class Cylinder(ShapeSpec):
    """A capped cylinder."""

    noun = "cylinder"
    radius: Length = key("The radius.", 0.5)
    height: LengthOrZero = key("Length along the scene's up.", 1)
    segments: Segments = key("Faces around.", 32)


class Cone(Cylinder):
    """A capped cone, with its tip up."""

    noun = "cone"


class Capsule(Cylinder):
    """A cylinder with round ends."""

    noun = "capsule"
    height: LengthOrZero = key("Length of the straight part.", 1)


class Torus(ShapeSpec):
    """A ring that lies flat."""

    noun = "torus"
    radius: Length = key("From the centre to the middle of the tube.", 0.5)
    tube: Length = key("Radius of the tube.", 0.2)
    segments: Segments = key("Faces around the ring; there are half as many around the tube.", 32)


class Plane(ShapeSpec):
    """A rectangle that faces up. A texture's top lies toward −Z (+Y under `up: z`)."""

    noun = "plane"
    size: Annotated[Value, Of(replace(kinds.PAIR, wants="one or two lengths from 0 up", low=0, static=True))] = key(
        "One length, or width and depth.", 1
    )


class Disk(ShapeSpec):
    """A disk or a flat ring that faces up."""

    noun = "disk"
    radius: Length = key("The outer radius.", 0.5)
    inner_radius: LengthOrZero = key("Radius of the hole.", 0)
    segments: Segments = key("Sides.", 32)


class Axes(ShapeSpec):
    """Unlit lines from the origin: X red, Y green, Z blue."""

    noun = "axes"
    size: Length = key("Length of each line.", 1)


class Grid(ShapeSpec):
    """Unlit lines on the floor."""

    noun = "grid"
    size: Length = key("Length of a side.", 10)
    divisions: Annotated[Value, Of(whole_number(1))] = key("Cells along a side.", 10)


class Indexed(ShapeSpec):
    """Your own vertices. With neither `faces` nor `lines` they are points."""

    noun = "indexed"
    exclusive_keys = (("faces", "lines"),)
    vertices: Points = key("A list of [x, y, z].", ...)
    faces: Lists = key("Polygons as lists of vertex numbers from 0, counter-clockwise from the front.")
    lines: Lists = key("Pairs of vertex numbers.")
    normals: Points | None = key("One for each vertex.")
    colors: Lists = key("One colour for each vertex.")
    uvs: Annotated[Value, Of(Kind("a list of [u, v]", (-1, 2), static=True))] | None = key(
        "Texture coordinates for each vertex; (0, 0) is an image's top left."
    )
    crease: LengthOrZero = key("Missing normals are smoothed across edges flatter than this many degrees.", 30)
    source_vertices: Lists = key("For each vertex, its row in the array that `set_vertices` takes. `save` writes it.")

    @classmethod
    def describe(cls, written: Any) -> str:
        return "this indexed mesh"

    def check(self, fault: Callable[[str, str], None]) -> None:
        if self.normals is not None and "crease" in self.written:
            fault("crease", "'normals' and 'crease' contradict each other. Keep one.")


SHAPES = TaggedUnion(
    "shape",
    {
        spec.noun: spec
        for spec in (Box, Sphere, SubdividedSphere, Cylinder, Cone, Capsule, Torus, Plane, Disk, Axes, Grid, Indexed)
    },
    {
        "cube": "box", "cuboid": "box", "ball": "sphere", "uv_sphere": "sphere", "icosphere": "subdivided_sphere",
        "tetrahedron": "subdivided_sphere", "tube": "cylinder", "pyramid": "cone", "donut": "torus", "ring": "disk",
        "circle": "disk", "quad": "plane", "square": "plane", "rectangle": "plane", "floor": "plane",
        "points": "indexed", "lines": "indexed", "triangle": "indexed", "polygon": "indexed", "custom": "indexed",
    },
)  # fmt: skip


class MeshRule(Rule):
    """Text may be a name from `meshes`, so it waits until those are known."""

    def read(self, written: Any, validation: ValidationContext) -> Any:
        return written if isinstance(written, str) else SHAPES.read(written, validation)

    def schema(self, handler: Any) -> Schema:
        return {"anyOf": [{"type": "string"}, *SHAPES.schema(handler)["anyOf"]]}


MeshChoice = Annotated[Any, MeshRule()]
