"""The <visual> elements of a URDF: primitives, mesh files and materials."""

from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from scenegraph.arrays import Array
from scenegraph.assets.material import Material, Texture
from scenegraph.assets.model import Part
from scenegraph.files import OutsideRoot
from scenegraph.geometry import shapes
from scenegraph.geometry.mesh import Mesh
from scenegraph.geometry.transforms import turn_up
from scenegraph.importers import read_model
from scenegraph.importers.colors import as_color, unit_colors
from scenegraph.importers.hierarchy import flatten
from scenegraph.importers.model_file import ModelFile, normalized_path
from scenegraph.importers.packages import locate
from scenegraph.importers.xml_tree import attribute_numbers, fault_at, required
from scenegraph.problems import Fault

_PRIMITIVES = ("box", "sphere", "cylinder", "capsule")
_SEGMENTS = 48


class Visuals:
    """Reads each mesh file and material once."""

    def __init__(self, file: ModelFile, robot: Element) -> None:
        self._file = file
        self._paths: dict[str, Path] = {}
        self._loaded: dict[Path, tuple[Part, ...]] = {}
        self._uncolored: dict[Mesh, Mesh] = {}
        self._materials: dict[Element, Material] = {}
        self._named: dict[str, Element] = {}
        # A material that one link defines in full may be used by name in any other.
        for material in robot.findall("material") + robot.findall("link/visual/material"):
            if _is_definition(material):
                self._named.setdefault(material.get("name", ""), material)

    def parts(self, visual: Element) -> tuple[tuple[Part, ...], Array]:
        """The parts, and the scale that their node should have."""
        shape = visual.find("geometry/*")
        if shape is None:
            raise fault_at(visual, f"<{visual.tag}> has no geometry.")
        if shape.tag != "mesh":
            mesh, size = _primitive(shape)
            return (Part(mesh, self._material(visual)),), size
        path, parts = self._mesh_file(shape)
        uniform = len(shape.get("scale", "").split()) == 1
        scale = attribute_numbers(shape, "scale", *[1] * (1 if uniform else 3)) * np.ones(3)
        return tuple(self._with_material(part, visual, path.suffix.lower() == ".stl") for part in parts), scale

    def _with_material(self, part: Part, visual: Element, is_stl: bool) -> Part:
        """As in RViz, a mesh file's own look wins. The colour in an STL is only the default of a CAD program."""
        if part.material or (part.mesh.colors is not None and not is_stl) or not (material := self._material(visual)):
            return part
        if part.mesh.colors is None:
            return Part(part.mesh, material)
        return Part(self._uncolored.setdefault(part.mesh, replace(part.mesh, colors=None)), material)

    def _mesh_file(self, shape: Element) -> tuple[Path, tuple[Part, ...]]:
        name = required(shape, "filename")
        try:
            if name not in self._paths:
                self._paths[name] = locate(self._file, name)
            path = self._paths[name]
            if path.suffix.lower() == ".urdf":
                raise Fault(f"'{name}' is a robot, not a mesh.")
            if normalized_path(path) not in self._loaded:
                model = read_model(path, self._file.files)
                self._file.warnings |= dict.fromkeys(model.warnings)
                self._loaded[normalized_path(path)] = flatten(model)
        except OutsideRoot:
            raise
        except Fault as fault:
            raise fault_at(shape, str(fault)) from None
        return path, self._loaded[normalized_path(path)]

    def _material(self, visual: Element) -> Material | None:
        use = visual.find("material")
        if use is None:
            return None
        definition = use if _is_definition(use) else self._named.get(use.get("name", "")) if use.get("name") else None
        if definition is None:
            if use.get("name"):
                self._file.warn(f"the material '{use.get('name')}' is not defined.")
            return None
        if definition not in self._materials:
            self._materials[definition] = self._read_material(definition)
        return self._materials[definition]

    def _read_material(self, definition: Element) -> Material:
        material = Material()
        if (color := definition.find("color[@rgba]")) is not None:
            channels = attribute_numbers(color, "rgba", *[1] * (3 if len(color.attrib["rgba"].split()) == 3 else 4))
            material = Material(
                color=as_color(unit_colors(channels[:3])), opacity=float(np.r_[channels, 1][3].clip(0, 1))
            )
        if (texture := definition.find("texture")) is not None and texture.get("filename"):
            with self._file.optional("a texture"):
                image = self._file.image(locate(self._file, texture.attrib["filename"]))
                material = replace(material, texture=Texture(image))
        return material


def _is_definition(material: Element) -> bool:
    return material.find("color") is not None or material.find("texture") is not None


@lru_cache(maxsize=64)
def _unit_shape(kind: str, straight_part: float) -> Mesh:
    """Of radius 1 about Z. Only a capsule cannot be scaled to its length, and takes that in radii."""
    if kind == "box":
        upright = shapes.box()
    elif kind == "capsule":
        upright = shapes.capsule(straight_part, _SEGMENTS)
    else:
        upright = shapes.sphere(_SEGMENTS) if kind == "sphere" else shapes.cylinder(_SEGMENTS)
    return shapes.turned(upright, turn_up("y", "z"))


def _primitive(shape: Element) -> tuple[Mesh, Array]:
    """A mesh that every shape of its kind shares, and the scale that gives it this one's size."""
    if shape.tag not in _PRIMITIVES:
        raise fault_at(shape, f"<{shape.tag}> is not a shape. Choose from: mesh, {', '.join(_PRIMITIVES)}.")
    if shape.tag == "box":
        return _unit_shape("box", 0), np.abs(attribute_numbers(shape, "size", *[np.nan] * 3))
    radius = abs(float(attribute_numbers(shape, "radius", np.nan)[0]))
    length = radius if shape.tag == "sphere" else abs(float(attribute_numbers(shape, "length", np.nan)[0]))
    if shape.tag == "capsule":
        return _unit_shape("capsule", length / radius if radius else 0), np.full(3, radius)
    return _unit_shape(shape.tag, 0), np.array([radius, radius, length])
