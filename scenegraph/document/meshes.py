"""The shapes."""

from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, Any, ClassVar

from scenegraph import limits
from scenegraph.document.fields import (
    KEYFRAMES_SCHEMA,
    AsWritten,
    FileName,
    LengthOrZero,
    Name,
    NotNegative,
    Of,
    Positive,
    Rule,
    Schema,
    TaggedSpec,
    TaggedUnion,
    Value,
    Vector,
)
from scenegraph.document.spec import ValidationContext, key
from scenegraph.document.text import FONT, Anchor, String
from scenegraph.expressions import kinds
from scenegraph.expressions.kinds import Kind, whole_number

Segments = Annotated[Value, Of(whole_number(3))]
POINTS, OUTLINE = Kind("a list of [x, y, z]", (-1, 3)), Kind("a list of [x, y]", (-1, 2))
Points = Annotated[Value, Of(POINTS)]
Switch = Annotated[Value, Of(kinds.BOOLEAN.fixed)]
Interval = Annotated[Value, Of(Kind("two numbers, [first, last]", (2,)))]
Formula = Annotated[Any, AsWritten({"anyOf": [{"type": ["array", "string"]}, KEYFRAMES_SCHEMA]})]
_VALUES = "A number for each vertex, for the material's `colormap`: a list, or an expression in `x`, `y` and `z`."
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
    size: Annotated[Value, Of(replace(kinds.SCALE, wants="one or three lengths from 0 up", low=0))] = key(
        "One length, or x, y and z.", 1
    )


class Sphere(ShapeSpec):
    """A sphere of rings and meridians."""

    noun = "sphere"
    radius: Positive = key("The radius.", 0.5)
    segments: Segments = key("Faces around; there are half as many from pole to pole.", 32)


class SubdividedSphere(ShapeSpec):
    """A tetrahedron whose faces are split in four, again and again."""

    noun = "subdivided_sphere"
    radius: Positive = key("The radius.", 0.5)
    subdivisions: Annotated[Value, Of(whole_number(0))] = key("n splits give 4ⁿ⁺¹ triangles.", 4)


class Cylinder(ShapeSpec):
    """A capped cylinder."""

    noun = "cylinder"
    radius: Positive = key("The radius.", 0.5)
    height: NotNegative = key("Length along the scene's up.", 1)
    segments: Segments = key("Faces around.", 32)


class Cone(Cylinder):
    """A capped cone, with its tip up."""

    noun = "cone"


class Capsule(Cylinder):
    """A cylinder with round ends."""

    noun = "capsule"
    height: NotNegative = key("Length of the straight part.", 1)


class Torus(ShapeSpec):
    """A ring that lies flat."""

    noun = "torus"
    radius: Positive = key("From the centre to the middle of the tube.", 0.5)
    tube: Positive = key("Radius of the tube.", 0.2)
    segments: Segments = key("Faces around the ring; there are half as many around the tube.", 32)


class Plane(ShapeSpec):
    """A rectangle that faces up. A texture's top lies toward −Z (+Y under `up: z`)."""

    noun = "plane"
    size: Annotated[Value, Of(replace(kinds.PAIR, wants="one or two lengths from 0 up", low=0))] = key(
        "One length, or width and depth.", 1
    )


class Disk(ShapeSpec):
    """A disk or a flat ring that faces up."""

    noun = "disk"
    radius: Positive = key("The outer radius.", 0.5)
    inner_radius: NotNegative = key("Radius of the hole.", 0)
    segments: Segments = key("Sides.", 32)


class Axes(ShapeSpec):
    """Unlit lines from the origin: X red, Y green, Z blue."""

    noun = "axes"
    size: Positive = key("Length of each line.", 1)
    arrows: Switch = key("Solid arrows in place of the lines.", False)
    labels: Switch = key("The letters X, Y and Z at their ends.", False)


class Grid(ShapeSpec):
    """Unlit lines on the floor."""

    noun = "grid"
    size: Positive = key("Length of a side.", 10)
    divisions: Annotated[Value, Of(whole_number(1))] = key("Cells along a side.", 10)


class Arrow(ShapeSpec):
    """An arrow whose tip is at `end`. One of length 0 draws nothing."""

    noun = "arrow"
    synonyms: ClassVar = ShapeSpec.synonyms | {
        "from": "start", "origin": "start", "to": "end", "tip": "end", "vector": "end", "direction": "end",
        "head_length": "head", "width": "radius",
    }  # fmt: skip
    start: Vector = key("The tail.", [0, 0, 0])
    end: Vector | None = key("The tip. The default is one unit up from `start`.")
    radius: Positive | None = key("Of the shaft. The default follows `head`, or else the length.")
    head: NotNegative | None = key("The head's length. The default is 8 radii. A short arrow shrinks to fit its head.")
    segments: Segments = key("Faces around.", 16)


class Line(ShapeSpec):
    """A line through points, or along a formula."""

    noun = "line"
    synonyms: ClassVar = ShapeSpec.synonyms | {"vertices": "points", "path": "points", "loop": "closed"}
    key_advice: ClassVar = ShapeSpec.key_advice | {"width": "Its width is the material's 'line_width'."}
    exclusive_keys = (("points", "position"), ("points", "u"), ("points", "segments"))
    points: Formula = key("A list of [x, y, z]. A point with NaN leaves a gap.")
    position: Formula = key("In place of `points`: [x, y, z] as an expression in `u`.")
    u: Interval = key("The first and last value of `u`.", [0, 1])
    segments: Annotated[Value, Of(whole_number(1, limits.CURVE_SEGMENTS))] = key("Steps of `u`.", 200)
    closed: Switch = key("Joins the last point to the first.", False)
    values: Formula = key(_VALUES)

    def check(self, fault: Callable[[str, str], None]) -> None:
        if self.points is None and self.position is None:
            fault("", f"a {self.noun} needs 'points', or a 'position' in terms of u.")


class Tube(Line):
    """A line with a thickness, and capped ends."""

    noun = "tube"
    synonyms: ClassVar = Line.synonyms | {"width": "radius", "thickness": "radius"}
    key_advice: ClassVar = ShapeSpec.key_advice | {"height": "For a straight tube of some height, use a cylinder."}
    radius: Positive = key("The radius.", 0.05)
    sides: Annotated[Value, Of(whole_number(3, 1000))] = key("Faces around.", 16)


class Surface(ShapeSpec):
    """A surface from a formula, or from a grid of heights."""

    noun = "surface"
    exclusive_keys = (*(("heights", other) for other in ("position", "u", "v", "segments")), ("position", "size"))
    position: Formula = key("[x, y, z] as an expression in `u` and `v`.")
    u: Interval = key("The first and last value of `u`.", [0, 1])
    v: Interval = key("The first and last value of `v`.", [0, 1])
    segments: Annotated[Value, Of(replace(whole_number(1, limits.SURFACE_SEGMENTS), shape=(2,), spread=True))] = key(
        "Steps of `u` and of `v`: one number or two.", 64
    )
    heights: Formula = key("In place of `position`: rows of heights, as the `top` view shows them. NaN leaves a hole.")
    size: Annotated[Value, Of(replace(kinds.PAIR, wants="one or two lengths from 0 up", low=0))] = key(
        "With `heights`: one length, or width and depth.", 1
    )
    values: Formula = key(_VALUES)

    def check(self, fault: Callable[[str, str], None]) -> None:
        if self.position is None and self.heights is None:
            fault("", "a surface needs 'heights', or a 'position' in terms of u and v.")


class Lathe(ShapeSpec):
    """A profile that is turned about the scene's up."""

    noun = "lathe"
    synonyms: ClassVar = ShapeSpec.synonyms | {"points": "profile", "outline": "profile"}
    profile: Annotated[Value, Of(Kind("a list of [radius, height]", (-1, 2)))] = key("A list of [radius, height].", ...)
    segments: Segments = key("Faces around.", 64)
    crease: LengthOrZero = key("Corners of the profile that are flatter than this many degrees are smoothed.", 30)


class Extrude(ShapeSpec):
    """An outline that is pushed along the scene's up, and centred along it."""

    noun = "extrude"
    synonyms: ClassVar = ShapeSpec.synonyms | {"points": "outline", "polygon": "outline", "depth": "height"}
    outline: Annotated[Value, Of(OUTLINE)] = key("A list of [x, y], as the `top` view shows them.", ...)
    holes: Lists = key("A list of such lists.")
    height: NotNegative = key("Length along the scene's up.", 1)


class Frustum(ShapeSpec):
    """The lines of a camera's view, in that camera's place, with a mark on the top side."""

    noun = "frustum"
    synonyms: ClassVar = {"size": "depth", "far": "depth", "length": "depth"}
    camera: Name = key("A reference to a camera node.", ...)
    depth: Positive = key("How far from the camera it reaches.", 1)


class Lettering(ShapeSpec):
    """Text as geometry, to be read from the `front` view."""

    noun = "text"
    synonyms: ClassVar = {"text": "string", "size": "height", "thickness": "depth", "align": "anchor"}
    string: String = key("The text.", ...)
    height: Positive = key("The font's em.", 1)
    depth: NotNegative = key("Its thickness.", 0)
    anchor: Anchor = key("The point at the origin. `top` is the capitals' top, and `bottom` the baseline.", "center")
    font: FileName | None = key(FONT)


class Indexed(ShapeSpec):
    """Your own vertices. With neither `faces` nor `lines` they are points."""

    noun = "indexed"
    exclusive_keys = (("faces", "lines"), ("colors", "values"))
    vertices: Points = key("A list of [x, y, z].", ...)
    faces: Lists = key("Polygons as lists of vertex numbers from 0, counter-clockwise from the front.")
    lines: Lists = key("Pairs of vertex numbers.")
    normals: Points | None = key("One for each vertex.")
    colors: Lists = key("One colour for each vertex.")
    uvs: Annotated[Value, Of(Kind("a list of [u, v]", (-1, 2), static=True))] | None = key(
        "Texture coordinates for each vertex; (0, 0) is an image's top left."
    )
    values: Formula = key(_VALUES)
    crease: LengthOrZero = key("Missing normals are smoothed across edges flatter than this many degrees.", 30)
    source_vertices: Lists = key("For each vertex, its row in the array that `set_vertices` takes. `save` writes it.")

    @classmethod
    def describe(cls, written: Any) -> str:
        return "this indexed mesh"

    def check(self, fault: Callable[[str, str], None]) -> None:
        if self.normals is not None and "crease" in self.written:
            fault("crease", "'normals' and 'crease' contradict each other. Keep one.")


PRIMITIVES = (Box, Sphere, SubdividedSphere, Cylinder, Cone, Capsule, Torus, Plane, Disk, Axes, Grid)
SHAPES = TaggedUnion(
    "shape",
    {
        spec.noun: spec
        for spec in (
            *PRIMITIVES, Indexed, Arrow, Line, Tube, Surface, Lathe, Extrude, Frustum, Lettering,
        )
    },
    {
        "cube": "box", "cuboid": "box", "ball": "sphere", "uv_sphere": "sphere", "icosphere": "subdivided_sphere",
        "tetrahedron": "subdivided_sphere", "pipe": "tube", "pyramid": "cone", "donut": "torus", "ring": "disk",
        "circle": "disk", "quad": "plane", "square": "plane", "rectangle": "plane", "floor": "plane",
        "points": "indexed", "lines": "indexed", "triangle": "indexed", "polygon": "indexed", "custom": "indexed",
        "curve": "line", "polyline": "line", "vector": "arrow", "terrain": "surface", "heightfield": "surface",
        "revolve": "lathe", "extrusion": "extrude", "prism": "extrude",
    },
)  # fmt: skip


class MeshRule(Rule):
    """Text may be a name from `meshes`, so it waits until those are known."""

    def read(self, written: Any, validation: ValidationContext) -> Any:
        return written if isinstance(written, str) else SHAPES.read(written, validation)

    def schema(self, handler: Any) -> Schema:
        return {"anyOf": [{"type": "string"}, *SHAPES.schema(handler)["anyOf"]]}


MeshChoice = Annotated[Any, MeshRule()]
