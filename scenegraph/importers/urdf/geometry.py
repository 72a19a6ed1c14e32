"""The <geometry> of a URDF's visuals and collisions: primitives and mesh files."""

from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from scenegraph.arrays import Array
from scenegraph.assets.model import Part
from scenegraph.files import OutsideRoot
from scenegraph.geometry.mesh import Mesh
from scenegraph.importers import read_model_file
from scenegraph.importers.formats import ROBOT_FORMATS, model_format
from scenegraph.importers.hierarchy import flatten
from scenegraph.importers.model_file import ModelFile, normalized_path
from scenegraph.importers.robot_shapes import unit_shape
from scenegraph.importers.text import at_line
from scenegraph.importers.urdf.packages import locate
from scenegraph.importers.urdf.values import numbers, origin
from scenegraph.importers.xml_tree import fault_at, line_of, required
from scenegraph.problems import FatalFault, Fault

_PRIMITIVES = ("box", "sphere", "cylinder", "capsule")


class Geometry(NamedTuple):
    """Parts, and where they stand in their link. `suffix` is that of their mesh file, if they have one."""

    parts: tuple[Part, ...]
    translation: Array
    rotation: Array
    scale: Array
    suffix: str = ""

    @property
    def is_gltf(self) -> bool:
        return self.suffix in (".gltf", ".glb")


class Geometries:
    """Reads each mesh file once."""

    def __init__(self, file: ModelFile) -> None:
        self._file = file
        self._paths: dict[str, Path] = {}
        self._loaded: dict[Path, tuple[Part, ...] | Fault] = {}

    def read(self, owner: Element) -> Geometry:
        """`owner` is a <visual> or a <collision>."""
        if (shape := shape_of(owner)) is None:
            raise fault_at(owner, f"<{owner.tag}> has no geometry.")
        if shape.tag != "mesh":
            mesh, size = _primitive(self._file, shape)
            return Geometry((Part(mesh),), *origin(self._file, owner), size)
        text = shape.get("scale", "")
        uniform = len(text.split()) == 1 and text.count(",") < 2
        scale = numbers(self._file, shape, "scale", *[1] * (1 if uniform else 3)) * np.ones(3)
        name = required(shape, "filename")
        try:
            if name not in self._paths:
                self._paths[name] = locate(self._file, name)
            parts = self._parts(self._paths[name])
        except Fault as fault:
            raise type(fault)(at_line(line_of(shape), str(fault))) from fault.__cause__
        return Geometry(parts, *origin(self._file, owner), scale, self._paths[name].suffix.lower())

    def _parts(self, path: Path) -> tuple[Part, ...]:
        key = normalized_path(path)
        if key not in self._loaded:
            if model_format(path, self._file.files) in ROBOT_FORMATS:
                raise Fault(f"'{path.name}' is a robot, not a mesh.")
            mesh_file = ModelFile(path, self._file.files, texels=self._file.texels, in_robot=True)
            try:
                self._loaded[key] = flatten(read_model_file(mesh_file), self._file.reserve)
                self._file.warnings.extend(mesh_file.warnings)
            except (OutsideRoot, FatalFault):
                raise
            except Fault as fault:
                self._loaded[key] = fault
        if isinstance(loaded := self._loaded[key], Fault):
            raise loaded
        return loaded


def shape_of(owner: Element) -> Element | None:
    """Of the elements that other tools add to a <geometry>, only Drake's capsule is known."""
    listed = owner.findall("geometry/*")
    return next((shape for shape in listed if ":" not in shape.tag), listed[0] if listed else None)


def _primitive(file: ModelFile, shape: Element) -> tuple[Mesh, Array]:
    """A mesh that every shape of its kind shares, and the scale that gives it this one's size."""
    kind = "capsule" if shape.tag.endswith(":capsule") else shape.tag
    if kind not in _PRIMITIVES:
        raise fault_at(shape, f"<{shape.tag}> is not a shape. Choose from: mesh, {', '.join(_PRIMITIVES)}.")
    if kind == "box":
        return unit_shape("box"), np.abs(numbers(file, shape, "size", *[np.nan] * 3))
    radius = abs(float(numbers(file, shape, "radius", np.nan)[0]))
    length = radius if kind == "sphere" else abs(float(numbers(file, shape, "length", np.nan)[0]))
    if kind == "capsule":
        return unit_shape("capsule", length / radius if radius > 1e-12 * length else 0), np.full(3, radius)
    return unit_shape(kind), np.array([radius, radius, length])
