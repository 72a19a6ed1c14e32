"""Gathers a MuJoCo model and all that it names, so that MuJoCo reads only copies and never the user's disk."""

import re
from contextlib import suppress
from pathlib import Path, PurePosixPath
from xml.etree.ElementTree import Element
from xml.sax.saxutils import quoteattr

from scenegraph import limits
from scenegraph.files import MissingFile, display_name
from scenegraph.importers.formats import root_tag
from scenegraph.importers.model_file import ModelFile, normalized_path
from scenegraph.importers.text import at_line
from scenegraph.importers.xml_tree import line_of, parse_xml, required
from scenegraph.problems import FatalFault, Fault

_MOST_MODELS = 50  # levels of includes and attached models
# MuJoCo would open the files that a file of another kind, such as USD, names.
_SELF_CONTAINED = re.compile(r"\.(?:stl|obj|msh|png|ktx|skn|bin)|", re.IGNORECASE)
_PLAIN_TEXTURE = {"builtin": "flat", "rgb1": "1 1 1", "rgb2": "1 1 1", "width": "1", "height": "1"}


class Bundle:
    """`contents` has each copy by its name in the bundle, and `main` is the name of the model's own.

    A copy has its includes written in, and each element on a line whose number no other copy uses.
    """

    def __init__(self, file: ModelFile) -> None:
        self._file = file
        self.contents: dict[str, bytes] = {}
        self._names: dict[Path, str] = {}
        self._sources: dict[Element, Path] = {}
        self._lines: list[Element | None] = []
        self.main = self._add_model(file.path, file.data, ())

    def place(self, line: int) -> str:
        """How a message begins that is about a line of a copy."""
        element = self._lines[line - 1] if 0 < line <= len(self._lines) else None
        return "" if element is None else self._place(element)

    def original_names(self, message: str) -> str:
        for path, name in self._names.items():
            message = message.replace(name, display_name(path))
        return message

    def _place(self, element: Element) -> str:
        source = self._sources[element]
        return f"in {display_name(source)!r}, " * (source != self._file.path) + at_line(line_of(element), "")

    def _add_model(self, path: Path, data: bytes, above: tuple[Path, ...]) -> str:
        root = self._parsed(path, data, "mujoco", path.parent, above)
        compiler = {key: value for element in root.iter("compiler") for key, value in element.attrib.items()}
        for element in list(root.iter()):
            if element.tag == "compiler":  # fusing would lose bodies, and the rest is for paths, which are settled here
                for key in ("assetdir", "meshdir", "texturedir", "strippath", "fusestatic"):
                    element.attrib.pop(key, None)
            try:
                for key in [key for key, name in element.attrib.items() if key.startswith("file") and name]:
                    self._add_named(element, key, path, compiler, above)
            except Fault as fault:
                raise type(fault)(f"{self._place(element)}{fault}") from None
        lines = ["\n" * len(self._lines)]
        self._write(root, lines, 0)
        name = f"{len(self.contents)}.xml"
        self.contents[name] = "".join(lines).encode()
        return name

    def _parsed(self, path: Path, data: bytes, tag: str, home: Path, above: tuple[Path, ...]) -> Element:
        """With its includes written in."""
        if normalized_path(path) in above or len(above) > _MOST_MODELS:
            raise Fault(f"'{display_name(path)}' ends up including itself.")
        try:
            root = parse_xml(data, tag, numbered=bool(above) or self._file.numbered)
        except Fault as fault:
            raise Fault(f"in '{display_name(path)}', {fault}" if above else fault) from None
        elements = list(root.iter())
        self._sources |= dict.fromkeys(elements, path)
        if len(self._sources) > limits.NODES:
            raise FatalFault(f"its includes expand to more than the limit of {limits.NODES:,} elements.")
        for parent in elements:
            children: list[Element] = []
            for child in parent:
                if child.tag == "include":
                    try:
                        found = self._find(required(child, "file"), [home, path.parent])
                    except Fault as fault:
                        raise type(fault)(f"{self._place(child)}{fault}") from None
                    text = self._file.files.read(found)
                    children += self._parsed(found, text, root_tag(text), home, (*above, normalized_path(path)))
                elif ":" not in child.tag and child.tag != "custom":  # custom data changes no picture
                    children.append(child)
            parent[:] = children
        return root

    def _find(self, name: str, folders: list[Path]) -> Path:
        for folder in folders[:-1]:
            with suppress(MissingFile):
                return self._file.files.find(name, folder)
        return self._file.probe([(name, folders[-1])]) or self._file.files.find(name, folders[0])

    def _add_named(
        self, element: Element, key: str, model: Path, compiler: dict[str, str], above: tuple[Path, ...]
    ) -> None:
        if (name := element.get(key)) is None:
            return
        name, beside = name.replace("\\", "/"), self._sources[element].parent
        if element.tag == "model":
            path = self._find(name, [model.parent, beside])
            if path not in self._names:
                self._names[path] = self._add_model(path, self._file.files.read(path), (*above, normalized_path(model)))
            element.set(key, self._names[path])
            return
        if compiler.get("strippath") == "true":
            name = PurePosixPath(name).name
        folder = compiler.get("texturedir" if element.tag == "texture" else "meshdir", compiler.get("assetdir", ""))
        folder = folder.replace("\\", "/")
        try:
            path = self._find(name, [model.parent / folder, beside / folder, beside])
        except MissingFile as fault:
            if element.tag != "texture":
                raise
            self._leave_out_texture(element, name, fault)
            return
        declared = element.get("content_type", "")
        if self._file.files.root is not None and ("usd" in declared or not _SELF_CONTAINED.fullmatch(path.suffix)):
            raise FatalFault(f"'{name}' could name files outside the root folder.")
        if path not in self._names:  # MuJoCo names an asset after its file, so the copy keeps that name
            self._names[path] = f"copy-{len(self.contents)}/{PurePosixPath(name).name}"
            self.contents[self._names[path]] = self._file.files.read(path)
        element.set(key, self._names[path])

    def _leave_out_texture(self, element: Element, name: str, fault: Fault) -> None:
        if element.get("type") != "skybox":
            message = f"the texture '{name}' is left out: {fault}"
            self._file.warn(message, "texture", name, line_of(element), self._sources[element])
        dropped = ("file", "grid", "content_type")
        kept = {key: value for key, value in element.attrib.items() if not key.startswith(dropped)}
        element.attrib = {"name": PurePosixPath(name).stem} | kept | _PLAIN_TEXTURE

    def _write(self, element: Element, lines: list[str], level: int) -> None:
        if level > 2 * limits.NODE_LEVELS:
            raise Fault(f"its elements are nested more than {2 * limits.NODE_LEVELS} levels deep.")
        attributes = "".join(f" {key}={quoteattr(value)}" for key, value in element.attrib.items() if key[0] != "@")
        lines.append(f"<{element.tag}{attributes}>\n")
        self._lines.append(element)
        for child in element:
            self._write(child, lines, level + 1)
        lines.append(f"</{element.tag}>")
