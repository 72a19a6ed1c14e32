"""Tells a model's format by its ending, or by the root element of an XML file."""

import re
from pathlib import Path

from scenegraph.files import Files, decode_text, display_name
from scenegraph.problems import Fault

# Each of these modules has a function `read(file: ModelFile) -> Model`.
READERS = {
    "glTF": "gltf.scene",
    "OBJ": "obj.objects",
    "STL": "stl",
    "PLY": "ply.geometry",
    "OFF": "off",
    "3MF": "threemf.scene",
    "COLLADA": "collada.scene",
    "URDF": "urdf.robot",
    "xacro": "xacro.template",
    "MJCF": "mjcf.bodies",
    "STEP": "step.assembly",
    "PCD": "pcd",
    "XYZ": "xyz",
}
ROBOT_FORMATS = ("URDF", "xacro", "MJCF")
_BY_SUFFIX = {f".{name.lower()}": name for name in READERS if name != "COLLADA"} | {
    ".glb": "glTF",
    ".dae": "COLLADA",
    ".stp": "STEP",
}
_BY_ROOT = {"robot": "URDF", "mujoco": "MJCF", "COLLADA": "COLLADA"}
MODEL_SUFFIXES = frozenset({*_BY_SUFFIX, ".xml"})
ENDINGS = ", ".join(sorted(MODEL_SUFFIXES))
EXPAND_XACRO = "A template is expanded only if its name ends in .xacro, so rename it."

# For each format to convert to, the formats that are not read, with their endings.
_FOREIGN = {
    "GLB": {
        "FBX": "fbx", "USD": "usd usda usdc usdz", "Blender": "blend", "Draco (DRC)": "drc", "3DS": "3ds",
        "3ds Max": "max", "Maya": "ma mb", "Cinema 4D": "c4d", "Alembic": "abc", "SketchUp": "skp", "X3D": "x3d",
        "VRML": "wrl vrml", "LightWave": "lwo", "IFC": "ifc",
    },
    "STEP": {
        "IGES": "igs iges", "DXF": "dxf", "DWG": "dwg", "SolidWorks": "sldprt sldasm", "Inventor": "ipt iam",
        "CATIA": "catpart catproduct", "Fusion": "f3d f3z", "FreeCAD": "fcstd", "Rhino": "3dm", "JT": "jt",
        "Parasolid": "x_t x_b", "ACIS": "sat sab", "Creo or NX": "prt", "BREP": "brep",
    },
    "URDF or MJCF": {"SDF": "sdf world", "compiled MuJoCo (MJB)": "mjb"},
    "PLY": {"VTK": "vtk vtp vtu", "LAS": "las laz", "E57": "e57", "Gaussian splat": "splat spz"},
    "3MF or STL": {"OpenSCAD": "scad", "AMF": "amf"},
}  # fmt: skip
_PROLOG = re.compile(r"<!--.*?(?:-->|\Z)|<[?!][^>]*>|<(?:[\w.-]+:)?([\w.-]+)", re.DOTALL)


def model_format(path: Path, files: Files) -> str | None:
    """None for a file that is no model. One in a known format that is not read is a `Fault`."""
    suffix = path.suffix.lower()
    if suffix != ".xml":
        _refuse_foreign(suffix[1:], display_name(path))
        return _BY_SUFFIX.get(suffix)
    return xml_format(files.read(path), display_name(path))


def xml_format(data: bytes, name: str) -> str:
    if (tag := root_tag(data)) in _BY_ROOT:
        return _BY_ROOT[tag]
    _refuse_foreign(tag.lower() if tag.lower() in ("sdf", "x3d", "amf") else "", name)
    found = f"begins with <{tag}>" if tag else "holds no XML"
    advice = " Open the model that includes it." * (tag == "mujocoinclude")
    raise Fault(f"'{name}' {found}, but a model begins with <mujoco>, <robot> or <COLLADA>.{advice}")


def root_tag(data: bytes) -> str:
    return next((found[1] for found in _PROLOG.finditer(decode_text(data)[0]) if found[1]), "")


def _refuse_foreign(ending: str, name: str) -> None:
    for target, formats in _FOREIGN.items():
        for foreign, endings in formats.items():
            if ending in endings.split():
                raise Fault(f"the {foreign} file '{name}' cannot be read. Convert it to {target}.")
