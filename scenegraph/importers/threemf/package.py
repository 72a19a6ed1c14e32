"""The zip archive of a 3MF file, and the model documents in it."""

import io
import posixpath
import re
import zipfile
import zlib
from dataclasses import dataclass
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from scenegraph.arrays import Array
from scenegraph.assets.images import Image, decode_image
from scenegraph.assets.texel_budget import TexelBudget
from scenegraph.importers.threemf.mesh_tables import ROW_FORMATS, extract_tables
from scenegraph.importers.xml_tree import parse_xml
from scenegraph.problems import Fault

# Meshes as XML shrink some 5 to 20 times; a zip bomb about 1,000 times.
_MOST_RATIO = 100
_FREE_BYTES = 16 * 2**20
_MOST_BYTES = 2**31 - 1
_SUPPORTED_EXTENSIONS = ("/core/", "/material/", "/production/", "/trianglesets/")
_SLICER_PAINT = re.compile(rb"(?:paint_color|mmu_segmentation)\s*=\s*[\"'][^\"']")
_SLICER_SETTINGS = ("metadata/model_settings.config", "metadata/slic3r_pe_model.config")
_SLICER_HELPER = re.compile(rb'<part [^>]*subtype="(?!normal_part)|key="volume_type" value="(?!ModelPart)')
_OWN_NAMESPACES = ("/3dmanufacturing/core/", "/3dmanufacturing/material/")


@dataclass(frozen=True, eq=False)
class Document:
    """One .model part. Resources are by their id, which is unique only within the part."""

    root: Element
    resources: dict[str, Element]
    tables: dict[str, Array]


class Package:
    def __init__(self, data: bytes, texels: TexelBudget) -> None:
        self._texels = texels
        try:
            self._archive = zipfile.ZipFile(io.BytesIO(data))
        except (zipfile.BadZipFile, NotImplementedError, OSError, ValueError):
            raise Fault("it is cut off, or is not a zip archive as 3MF files are.") from None
        self._entries = {_normal(entry.filename): entry for entry in self._archive.infolist()}
        self._allowance = min(_FREE_BYTES + _MOST_RATIO * len(data), _MOST_BYTES)
        self._documents: dict[str, Document] = {}
        self._images: dict[str, Image] = {}
        self.has_slicer_paint = False  # in the documents read so far

    def main_document(self) -> Document:
        links = parse_xml(self._read("_rels/.rels"), "Relationships") if "_rels/.rels" in self._entries else ()
        targets = (link.get("Target", "") for link in links if link.get("Type", "").endswith("/3dmodel"))
        return self.document(next(targets, "3D/3dmodel.model"))

    def document(self, name: str) -> Document:
        if _normal(name) not in self._documents:
            data = self._read(name)
            if b"_" in data and (b"paint_color" in data or b"mmu_segmentation" in data):  # quicker than the pattern
                self.has_slicer_paint |= _SLICER_PAINT.search(data) is not None
            data, tables = extract_tables(data)
            try:
                root = parse_xml(data, "model", _OWN_NAMESPACES, ROW_FORMATS)
            except Fault as fault:
                raise Fault(f"in its part '{name}', {fault}") from None
            for prefix in root.get("requiredextensions", "").split():
                namespace = root.get(f"xmlns:{prefix}", prefix)
                if not any(known in namespace for known in _SUPPORTED_EXTENSIONS):
                    raise Fault(f"it requires the 3MF extension {namespace}, which is not supported.")
            foreign_first = sorted(root.iterfind("resources/*"), key=lambda entry: ":" not in entry.tag)
            resources = {entry.get("id", "").strip(): entry for entry in foreign_first}
            self._documents[_normal(name)] = Document(root, resources, tables)
        return self._documents[_normal(name)]

    def has_slicer_helpers(self) -> bool:
        """Whether a slicer's own settings mark some of the meshes as modifiers, negative parts or the like."""
        return any(name in self._entries and _SLICER_HELPER.search(self._read(name)) for name in _SLICER_SETTINGS)

    def image(self, name: str) -> Image:
        if _normal(name) not in self._images:
            self._images[_normal(name)] = decode_image(self._read(name), name, self._texels)
        return self._images[_normal(name)]

    def _read(self, name: str) -> bytes:
        if (entry := self._entries.get(_normal(name))) is None:
            raise Fault(f"the archive has no part '{name}'.")
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise Fault(f"its part '{name}' is packed by a method that 3MF does not allow.")
        if entry.file_size > self._allowance:
            raise Fault(f"its part '{name}' would unpack to {entry.file_size:,} bytes, too many for such an archive.")
        self._allowance -= entry.file_size
        try:
            with self._archive.open(entry) as stream:
                return stream.read(entry.file_size)  # with no size, it would inflate past a false one
        except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
            raise Fault(f"its part '{name}' cannot be unpacked ({error}).") from None


def _normal(name: str) -> str:
    """Part names ignore letter case and percent escapes."""
    return posixpath.normpath("/" + unquote(name).replace("\\", "/")).lstrip("/").lower()
