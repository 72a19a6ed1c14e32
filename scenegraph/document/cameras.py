"""Cameras."""

from collections.abc import Callable
from typing import Annotated, Any, ClassVar

from scenegraph import limits
from scenegraph.arrays import Array
from scenegraph.document.fields import Matrix, Number, Of, Positive, TaggedSpec, TaggedUnion, Value, Words
from scenegraph.document.spec import ValidationContext, key
from scenegraph.document.written import Entries
from scenegraph.expressions.kinds import Kind

SIDES = ("left", "right", "bottom", "top")
_PINHOLE = ("fx", "fy", "cx", "cy")
LENSES = ("pinhole", "fisheye")
_LENS_WORDS = (("equidistant", "fisheye"), ("plumb_bob", "pinhole"), ("radtan", "pinhole"))
_DISTORTION_WORDS = ("d", "dist", "dist_coeffs", "distortion_coefficients", "k1", "k2", "k3", "k4", "p1", "p2")
_SIZE = Kind(
    f"a width and a height from 1 to {limits.PICTURE_SIDE:,} pixels",
    (2,),
    1,
    limits.PICTURE_SIDE,
    whole=True,
    static=True,
)


class _Coefficients(Kind):
    def _shaped(self, value: Array) -> Array:
        """OpenCV gives them as a matrix of one row or one column."""
        return super()._shaped(value.reshape(len(value), -1) if value.ndim == 3 and 1 in value.shape[1:] else value)


class SizeRule(Of):
    def read(self, written: Any, validation: ValidationContext) -> Value:
        sides = written.lower().replace("×", "x").split("x") if isinstance(written, str) else []
        if len(sides) == 2 and all(side.strip().isdecimal() and len(side) < 20 for side in sides):
            written = [int(side) for side in sides]
        return super().read(written, validation)


Size = Annotated[Value, SizeRule(_SIZE)]


class CameraSpec(TaggedSpec):
    synonyms: ClassVar = {
        "fovy": "fov", "field_of_view": "fov", "znear": "near", "zfar": "far", "lens": "focal_length",
        "projection": "type",
    }  # fmt: skip
    key_advice: ClassVar = {
        "yfov": "Did you mean 'fov'? It is in degrees.", "aspect": "The aspect ratio follows 'size' under 'render'.",
        "position": "A camera moves with its node: put 'translate' beside 'camera'.",
        "translate": "A camera moves with its node: put 'translate' beside 'camera'.",
        "target": "Aim the node: put 'look_at' beside 'camera'.", "look_at": "Put 'look_at' beside 'camera'.",
    }  # fmt: skip

    near: Positive | None = key("Nothing closer is drawn. The default is fitted to the scene.")
    far: Positive | None = key("Nothing farther is drawn. The default is fitted to the scene.")

    @classmethod
    def advice_within(cls, unknown: str, entries: Entries) -> str:
        if unknown == "lens" and not isinstance(entries[unknown], str):
            return cls.suggestion("focal_length")
        return super().advice_within(unknown, entries)

    @classmethod
    def union(cls) -> TaggedUnion:
        return CAMERAS


class PerspectiveCamera(CameraSpec):
    """An ordinary lens. This is the default type."""

    noun = "perspective camera"
    exclusive_keys = (("fov", "focal_length"),)
    fov: Annotated[Value, Of(Kind("an angle between 0 and 180 degrees", low=0, high=180, exclusive=True))] = key(
        "The vertical field of view, in degrees.", 45
    )
    focal_length: Positive | None = key("In place of `fov`, which is then `2·atan(sensor_height / (2·focal_length))`.")
    sensor_height: Positive = key("In the unit of `focal_length`.", 24)

    def check(self, fault: Callable[[str, str], None]) -> None:
        if "sensor_height" in self.written and "focal_length" not in self.written:
            fault("sensor_height", "'sensor_height' needs a 'focal_length' beside it.")


class OrthographicCamera(CameraSpec):
    """Parallel projection."""

    noun = "orthographic camera"
    exclusive_keys = tuple(("height", side) for side in SIDES)
    near: Number | None = key("Nothing closer is drawn; it may be negative. The default is fitted to the scene.")
    far: Number | None = key("Nothing farther is drawn. The default is fitted to the scene.")
    height: Positive = key("How much the picture shows from bottom to top.", 2)
    left: Number | None = key("In place of `height`, with the other three sides.")
    right: Number | None = key("The right side.")
    bottom: Number | None = key("The bottom side.")
    top: Number | None = key("The top side.")

    def check(self, fault: Callable[[str, str], None]) -> None:
        given = [side for side in SIDES if side in self.model_fields_set]
        if 0 < len(given) < len(SIDES):
            fault(given[0], "give all of 'left', 'right', 'bottom' and 'top', or just 'height'.")


class FrustumCamera(CameraSpec):
    """A perspective view through a window on the plane `near`, which may be off centre."""

    noun = "frustum camera"
    near: Positive = key("The distance to the window. Nothing closer is drawn.", ...)
    left: Number = key("The window's left side.", ...)
    right: Number = key("Its right side.", ...)
    bottom: Number = key("Its bottom side.", ...)
    top: Number = key("Its top side.", ...)


class IntrinsicsCamera(CameraSpec):
    """A calibrated camera, by OpenCV's rules: the first pixel's centre is (0, 0)."""

    noun = "intrinsics camera"
    synonyms: ClassVar = (
        CameraSpec.synonyms
        | {"k": "K", "camera_matrix": "K", "intrinsics": "K"}
        | dict.fromkeys(_DISTORTION_WORDS, "distortion")
    )
    exclusive_keys = tuple(("K", name) for name in _PINHOLE)
    fx: Positive | None = key("The horizontal focal length, in pixels.")
    fy: Positive | None = key("The vertical focal length, in pixels.")
    cx: Number | None = key("The column of the principal point.")
    cy: Number | None = key("The row of the principal point.")
    K: Annotated[Value, Of(Kind("three rows of three numbers", (3, 3)))] | None = key(
        "In place of those four: the matrix `[[fx, 0, cx], [0, fy, cy], [0, 0, 1]]`."
    )
    size: Size = key("The picture size that these hold for, and the default one. Another size scales them.", ...)
    distortion: Annotated[Value, Of(_Coefficients("a list of numbers", (-1,)))] | None = key(
        "OpenCV's 4, 5 or 8 coefficients: k1, k2, p1, p2, k3, k4, k5, k6. For a fisheye, k1 to k4."
    )
    lens: Annotated[str, Words(LENSES, _LENS_WORDS)] = key("`pinhole`, or `fisheye` as in `cv2.fisheye`.", "pinhole")
    extrinsics: Matrix | None = key("The 3×4 or 4×4 matrix from the node's frame to OpenCV's camera axes.")

    def check(self, fault: Callable[[str, str], None]) -> None:
        for name in _PINHOLE if self.K is None else ():
            if name not in self.written:
                fault("", f"this {self.noun} needs the key '{name}', or else 'K'.")


CAMERAS = TaggedUnion(
    "camera",
    {
        "perspective": PerspectiveCamera,
        "orthographic": OrthographicCamera,
        "frustum": FrustumCamera,
        "intrinsics": IntrinsicsCamera,
    },
    {"ortho": "orthographic", "parallel": "orthographic", "pinhole": "intrinsics", "opencv": "intrinsics"},
    default="perspective",
)
