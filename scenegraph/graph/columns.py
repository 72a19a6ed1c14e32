"""Every column that a tree may have. A name that is not declared here is a bug, and fails wherever it is used."""

from functools import cache

from scenegraph.assets.material import PARAMETERS

_NODE = {
    # The hierarchy
    "parent", "level", "name", "name_hash", "copy", "rank", "key", "maker",
    # Where a node was written
    "origin", "slot", "edited",
    # Its transform
    "translate", "rotation", "scale", "whole", "frame", "framed", "up", "aim", "aim_point", "aim_slot", "aim_source",
    # What it holds
    "shape", "shape_level", "shape_scale", "material", "light", "camera", "model", "model_copy", "model_slot",
    "adjust", "shape_framed", "shape_frame.0", "shape_frame.1", "shape_time", "shape_camera", "shape_depth",
    "shape_labelled", "trail", "trail.duration", "trail.color", "trail.width",
    "text", "text.string", "text.size", "text.anchor", "text.offset", "text.on_top", "text.color", "text.has_color",
    "text.background", "text.leader",
    # What its descendants inherit
    "visible", "label", "cast_shadow", "has_cast_shadow",
    "section", "section.normal", "section.point", "section.capped", "section.painted", "section.color",
}  # fmt: skip
LIGHT_SCALARS = (
    "intensity", "range", "cutoff", "inner_cutoff", "exponent", "shadows", "constant", "linear", "quadratic",
    "angle", "radius",
)  # fmt: skip
_CAMERA = (
    "near", "far", "fov", "focal_length", "sensor_height", "height", "left", "right", "bottom", "top",
    "fx", "fy", "cx", "cy", "K", "size", "extrinsics", "distortion4", "distortion5", "distortion8",
)  # fmt: skip
_MATERIAL = (
    *PARAMETERS,
    *(f"{name}.{part}" for name, entry in PARAMETERS.items() for part in entry.parts),
)
_COUNTERS = {"structure", "tracks", "renames"}  # these have a version, but no values
_DECLARED = {
    *_NODE,
    *_COUNTERS,
    *(f"light.{name}" for name in (*LIGHT_SCALARS, "color", "direction", "size", "imported")),
    *(f"camera.{name}" for name in _CAMERA),
    *(f"{owner}.{name}" for owner in ("material", "adjust") for name in _MATERIAL),
}


@cache
def declared(name: str) -> str:
    """Gives the name back. `NAME#` holds the identities of a column of objects, and `morph.N` holds N weights."""
    if name.removesuffix("#") not in _DECLARED and not name.removeprefix("morph.").isdigit():
        raise KeyError(f"'{name}' is not a column that graph/columns.py declares.")
    return name


@cache
def declared_prefix(prefix: str) -> str:
    if not any(name.startswith(prefix) for name in _DECLARED):
        raise KeyError(f"no column that graph/columns.py declares starts with '{prefix}'.")
    return prefix


class Versions(dict[str, int]):
    """How often each column has been written."""

    def __missing__(self, name: str) -> int:
        self[declared(name)] = 0
        return 0
