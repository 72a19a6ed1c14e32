"""The property groups of 3MF: the colours, materials and textures that a triangle's corners index."""

from dataclasses import dataclass
from xml.etree.ElementTree import Element

import numpy as np

from scenegraph.arrays import Array
from scenegraph.assets.colors import linear_to_srgb, parse_color, srgb_to_linear
from scenegraph.assets.material import Material, Texture
from scenegraph.importers.colors import DEFAULT_GREY
from scenegraph.importers.corners import flip_v
from scenegraph.importers.model_file import ModelFile
from scenegraph.importers.text import parse_numbers
from scenegraph.importers.texture_maps import with_pixels
from scenegraph.importers.threemf.mesh_tables import table_of
from scenegraph.importers.threemf.package import Document, Package
from scenegraph.importers.xml_tree import fault_at, line_of, required

_DEEPEST = 8  # the specification allows three
_WRAPS = {"mirror": "mirror", "clamp": "clamp", "none": "clamp"}


@dataclass(frozen=True, eq=False)
class Group:
    """For each index an RGBA colour and, in a group with a textured `material`, a UV."""

    colors: Array
    uvs: Array | None = None
    material: Material | None = None


class Properties:
    def __init__(self, file: ModelFile, package: Package) -> None:
        self._file, self._package = file, package
        self._groups: dict[Element, Group | None] = {}
        self._depth = 0

    def group(self, document: Document, identifier: str, user: Element) -> Group | None:
        if (element := document.resources.get(identifier)) is None:
            message = f"the property group {identifier} is not defined, so its colours are left out."
            self._file.warn(message, "undefined group", f"group {identifier}", line_of(user))
            return None
        if element not in self._groups:
            self._groups[element] = None  # which also ends a cycle
            with self._file.optional("property group", identifier):
                if self._depth >= _DEEPEST:
                    raise fault_at(element, "property groups are nested too deeply.")
                self._depth += 1
                try:
                    self._groups[element] = self._read(document, element)
                finally:
                    self._depth -= 1
        return self._groups[element]

    def in_range(self, group: Group, identifier: str, indices: Array, user: Element) -> Array:
        """Which of the indices the group has, with a warning of the others."""
        known = (indices >= 0) & (indices < len(group.colors))
        if not known.all():
            message = f"the property group {identifier} has no entry {indices[~known][0]}, so that colour is left out."
            self._file.warn(message, "colour index", f"group {identifier}", line_of(user))
        return known

    def _read(self, document: Document, element: Element) -> Group | None:
        if "displaypropertiesid" in element.attrib:
            self._file.warn("display properties, such as metal or translucency, are left out.", line=line_of(element))
        if element.tag == "basematerials":
            colors = _colors(element.findall("base"), "displaycolor")
            colors[colors[:, 3] == 0, 3] = 1  # some CAD programs write 00 for opaque
            return Group(colors)
        if element.tag == "colorgroup":
            return Group(_colors(element.findall("color"), "color"))
        if element.tag == "texture2dgroup":
            uvs = flip_v(table_of(element, {}))
            texture = self._texture(document, element)
            return Group(np.ones((len(uvs), 4)), uvs, Material(texture=texture, ignore_alpha=True))
        if element.tag == "compositematerials":
            return self._composite_materials(document, element)
        if element.tag == "multiproperties":
            return self._multiproperties(document, element)
        raise fault_at(element, f"<{element.tag}> is not supported.")

    def _texture(self, document: Document, group: Element) -> Texture:
        if (source := document.resources.get(required(group, "texid"))) is None:
            raise fault_at(group, f"the texture {group.get('texid')} is not defined.")
        across, down = (_WRAPS.get(source.get(f"tilestyle{axis}", ""), "repeat") for axis in "uv")
        sampling = "nearest" if source.get("filter") == "nearest" else "linear"
        return Texture(self._package.image(required(source, "path")), (across, down), sampling)

    def _composite_materials(self, document: Document, element: Element) -> Group | None:
        if (bases := self.group(document, required(element, "matid"), element)) is None:
            return None
        rows = _numbers(element, "matindices", int)
        known = self.in_range(bases, required(element, "matid"), rows, element)
        if not known.any():
            return None
        colors = bases.colors[rows[known]]
        shares = _lists(element.findall("composite"), "values", len(rows), float)[:, known]
        shares[~shares.any(1)] = 1
        shares /= shares.sum(1, keepdims=True)
        return Group(np.column_stack([linear_to_srgb(shares @ srgb_to_linear(colors[:, :3])), shares @ colors[:, 3]]))

    def _multiproperties(self, document: Document, element: Element) -> Group:
        """Colour layers are blended. A texture is laid over their average, since a part has one colour map."""
        identifiers = required(element, "pids").split()
        if not identifiers:
            raise fault_at(element, "<multiproperties> has no layers.")
        indices = _lists(element.findall("multi"), "pindices", len(identifiers), int)
        methods = ["cover", *element.get("blendmethods", "").split(), *["mix"] * len(identifiers)]
        colors = np.full((len(indices), 3), srgb_to_linear(DEFAULT_GREY))
        uvs = texture = None
        first = document.resources.get(identifiers[0])
        if first is not None and first.tag in ("basematerials", "compositematerials") and methods[1] == "multiply":
            methods[1] = "cover"  # the layers above a material are blended among themselves, and then laid on it
        for identifier, rows, method in zip(identifiers, indices.T, methods, strict=False):
            if (layer := self.group(document, identifier, element)) is None:
                continue
            if texture:
                message = f"the layers above the first texture of group {element.get('id')} are left out."
                self._file.warn(message, "upper layers", f"group {element.get('id')}", line_of(element))
                break
            if not (known := self.in_range(layer, identifier, rows, element)).any():
                continue
            rows = np.where(known, rows, 0)
            tint, alpha = srgb_to_linear(layer.colors[rows, :3]), layer.colors[rows, 3:]
            if layer.uvs is not None and layer.material and layer.material.texture:
                uvs, texture = layer.uvs[rows], layer.material.texture
                texture = (
                    _composited(self._file, texture, linear_to_srgb(colors.mean(0))) if method == "mix" else texture
                )
            share = alpha if method == "mix" else 1
            blended = colors * tint if method == "multiply" else colors + share * (tint - colors)
            colors = np.where(known[:, None], blended, colors)
        opaque = np.column_stack([linear_to_srgb(colors), np.ones(len(colors))])
        return Group(opaque, uvs, Material(texture=texture, ignore_alpha=True) if texture else None)


def _composited(file: ModelFile, texture: Texture, background: Array) -> Texture:
    if not texture.image.translucent:
        return texture
    pixels = texture.image.pixels.copy()
    alpha = pixels[..., 3:] / np.float32(255)
    pixels[..., :3] = np.rint(pixels[..., :3] * alpha + (255 * background).astype(np.float32) * (1 - alpha))
    pixels[..., 3] = 255
    return with_pixels(file, texture, pixels)


def _colors(entries: list[Element], attribute: str) -> Array:
    colors = np.ones((len(entries), 4))
    for row, entry in zip(colors, entries, strict=True):
        if (color := parse_color(required(entry, attribute))) is None:
            raise fault_at(entry, f"'{entry.get(attribute)}' is not a colour.")
        row[: len(color)] = color
    return colors


def _numbers(element: Element, attribute: str, kind: type) -> Array:
    return parse_numbers(required(element, attribute).encode(), lambda _: line_of(element), kind)


def _lists(entries: list[Element], attribute: str, width: int, kind: type) -> Array:
    """Short lists are filled with zeros, as the specification asks."""
    lines = (" ".join([*required(entry, attribute).split(), *["0"] * width][:width]) for entry in entries)
    values = parse_numbers("\n".join(lines).encode(), lambda row: line_of(entries[row]), kind)
    return values.reshape(len(entries), width)
