"""The materials of a URDF."""

from dataclasses import replace
from xml.etree.ElementTree import Element

import numpy as np

from scenegraph.assets.material import Material, Texture
from scenegraph.assets.model import Part
from scenegraph.geometry.mesh import Mesh
from scenegraph.importers.colors import as_color, unit_colors
from scenegraph.importers.model_file import ModelFile
from scenegraph.importers.urdf.geometry import Geometry
from scenegraph.importers.urdf.packages import locate
from scenegraph.importers.urdf.values import numbers
from scenegraph.importers.xml_tree import line_of


class Materials:
    """Reads each material once.

    As in urdfdom, a name means its first definition, even in a visual that defines it anew. Those at the top level
    come first.
    """

    def __init__(self, file: ModelFile, robot: Element) -> None:
        self._file = file
        self._uncolored: dict[Mesh, Mesh] = {}
        self._materials: dict[Element, Material] = {}
        self._named: dict[str, Element] = {}
        for material in robot.findall("material") + robot.findall("link/visual/material"):
            if material.get("name") and _is_definition(material):
                self._named.setdefault(material.attrib["name"], material)

    def applied(self, geometry: Geometry, visual: Element) -> tuple[Part, ...]:
        return tuple(self._with_material(part, visual, geometry.suffix == ".stl") for part in geometry.parts)

    def _with_material(self, part: Part, visual: Element, is_stl: bool) -> Part:
        """As in RViz, a mesh file's own look wins. The colour in an STL is only the default of a CAD program."""
        if part.material or (part.mesh.colors is not None and not is_stl) or not (material := self._material(visual)):
            return part
        return Part(self.uncolored(part.mesh), material)

    def uncolored(self, mesh: Mesh) -> Mesh:
        return mesh if mesh.colors is None else self._uncolored.setdefault(mesh, replace(mesh, colors=None))

    def _material(self, visual: Element) -> Material | None:
        if (use := visual.find("material")) is None:
            return None
        name = use.get("name", "")
        definition = self._named.get(name, use)
        if not _is_definition(definition):
            if name:
                self._file.warn(f"the material '{name}' is not defined.", "undefined material", name, line_of(use))
            return None
        if definition not in self._materials:
            self._materials[definition] = self._read(definition)
        return self._materials[definition]

    def _read(self, definition: Element) -> Material:
        material = Material()
        if (color := definition.find("color[@rgba]")) is not None:
            with self._file.optional("colour", definition.get("name") or color.attrib["rgba"]):
                channels = numbers(
                    self._file, color, "rgba", *[1] * (3 if len(color.attrib["rgba"].split()) == 3 else 4)
                )
                opacity = float(np.r_[channels, 1][3].clip(0, 1))
                material = Material(color=as_color(unit_colors(channels[:3])), opacity=opacity)
        if (texture := definition.find("texture")) is not None and (name := texture.get("filename")):
            with self._file.optional("texture", name, line_of(texture)):
                material = replace(material, texture=Texture(self._file.image(locate(self._file, name))))
        return material


def _is_definition(material: Element) -> bool:
    return material.find("color") is not None or material.find("texture") is not None
