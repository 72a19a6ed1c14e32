"""The material libraries of an OBJ file."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from scenegraph.assets.material import Material, Texture
from scenegraph.importers.colors import BLACK, WHITE, Color, as_color, encoded_color
from scenegraph.importers.model_file import ModelFile
from scenegraph.importers.text import plain_text
from scenegraph.importers.texture_maps import (
    metallic_roughness_map,
    normal_map,
    with_opacity_map,
    with_uv_transform,
)

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
_OPTION = re.compile(
    rf"-(?:(?P<numeric>[ost]|mm|bm|boost|texres)(?P<numbers>(?:\s+{_NUMBER}(?=\s)){{1,3}})"
    r"|(?P<worded>blend[uv]|cc|clamp|imfchan|type|colorspace)\s+(?P<word>\S+))\s+",
    re.IGNORECASE,
)
_AFTER_LIBRARY = re.compile(r"(?<=\.mtl)\"?\s+", re.IGNORECASE)
_COMMENT = re.compile(r"(?<=\.\w{3})\s+#.*|\s+#\s[^.]*$")  # a file name may hold a # too
_HEADER = re.compile(r"(?:\s*#.*)*")
_BLENDER = re.compile(r"#\s*Blender.*MTL File", re.IGNORECASE)
_TRIMESH = "github.com/mikedh/trimesh"
_TRIMESH_UNSET = (0.4, 0.4, 0.4)
_NO_MATERIAL = {"", "(null)", "none", "default"}
_IGNORED_MAPS = (
    "map_ks",
    "map_ns",
    "map_tr",
    "map_orm",
    "map_rma",
    "disp",
    "map_disp",
    "decal",
    "refl",
    "map_refl",
)


@dataclass
class _Definition:
    """`header` is the comment at the top of its file, which says what wrote it."""

    path: Path
    header: str
    statements: dict[str, str] = field(default_factory=dict)
    lines: dict[str, int] = field(default_factory=dict)

    def numbers(self, keyword: str) -> list[float]:
        """Passes over words such as xyz and -halo."""
        found = []
        for word in self.statements.get(keyword, "").partition("#")[0].replace(",", ".").split():
            with suppress(ValueError):
                found.append(float(word))
        return [value for value in found if math.isfinite(value)]

    def number(self, keyword: str, default: float, most: float = 1) -> float:
        return min(max(next(iter(self.numbers(keyword)), default), 0), most)

    def color(self, keyword: str) -> Color | None:
        values = self.numbers(keyword)
        if not values:
            return None
        channels = np.array(values[:3] if len(values) >= 3 else values[:1] * 3)
        if _TRIMESH in self.header and "map_kd" in self.statements and tuple(channels) == _TRIMESH_UNSET:
            return None
        return encoded_color(channels) if _BLENDER.search(self.header) else as_color(channels)


class MaterialLibrary:
    """Builds each material once, and only if it is used."""

    def __init__(self, file: ModelFile) -> None:
        self._file = file
        self._definitions: dict[str, _Definition] = {}
        self._materials: dict[str, Material | None] = {}
        self._was_read: dict[str, bool] = {}
        self._first_use: dict[str, int] = {}

    @property
    def is_named(self) -> bool:
        """Whether the OBJ file has an mtllib statement."""
        return bool(self._was_read)

    def note_use(self, name: str, line: int) -> None:
        self._first_use.setdefault(name, line)

    def add(self, names: str, line: int) -> None:
        """Takes the text of an mtllib statement, where a space may part two names or lie within one."""
        for name in (name.strip('"') for name in _AFTER_LIBRARY.split(names)):
            if name and not name.startswith("#") and name not in self._was_read:
                self._was_read[name] = False
                with self._file.optional("material library", name, line):
                    self._read(self._file.find(name))
                    self._was_read[name] = True

    def get(self, name: str) -> Material | None:
        if name not in self._materials:
            definition = self._definitions.get(name)
            self._materials[name] = self._material(definition) if definition else None
            all_read = self.is_named and all(self._was_read.values())
            if not definition and all_read and name.lower() not in _NO_MATERIAL:
                message = f"the material '{name}' is not defined in {' or '.join(self._was_read)}."
                self._file.warn(message, "undefined material", name, self._first_use.get(name))
        return self._materials[name]

    def _read(self, path: Path) -> None:
        text = plain_text(self._file.files.read(path)).decode()
        header = opening[0] if (opening := _HEADER.match(text)) else ""
        definition = _Definition(path, header)
        for number, line in enumerate(text.split("\n"), 1):
            keyword, *rest = line.split(None, 1) or [""]
            if keyword.lower() == "newmtl":
                definition = _Definition(path, header)
                self._definitions.setdefault("".join(rest).strip(), definition)
            elif rest:
                definition.statements[keyword.lower()] = rest[0].strip()
                definition.lines[keyword.lower()] = number

    def _material(self, definition: _Definition) -> Material:
        for keyword in _IGNORED_MAPS:
            if keyword in definition.statements:
                message, line = f"{keyword} maps are not supported.", definition.lines[keyword]
                self._file.warn(message, "unsupported map", keyword, line, definition.path)
        texture, color = self._map(definition, "map_kd")[0], definition.color("kd")
        if color == BLACK and "map_kd" in definition.statements:  # Maya's way to say that the map replaces the colour
            color = None
        if opacity_map := self._map(definition, "map_d", "map_opacity")[0]:
            texture = with_opacity_map(self._file, texture, opacity_map)
        emissive_map, emissive = self._map(definition, "map_ke", "map_emissive")[0], definition.color("ke") or BLACK
        bump, bump_scale = self._map(definition, "norm", "map_kn", "map_bump", "bump")
        shininess = definition.number("ns", Material.shininess, 1e4)
        # An exponent of 0 would spread the highlight evenly over the surface. Exporters mean "no highlight".
        matte = shininess < 1 or definition.number("illum", 2, 10) < 2
        material = Material(
            color=color,
            opacity=_opacity(definition),
            specular=BLACK if matte else definition.color("ks") or BLACK,
            shininess=max(shininess, 1),
            emissive=WHITE if emissive_map and emissive == BLACK else emissive,
            texture=texture,
            emissive_texture=emissive_map,
            normal_texture=normal_map(self._file, bump),
            normal_scale=bump_scale,
        )
        if not definition.statements.keys() & {"pr", "pm", "map_pr", "map_pm"}:
            return material
        metal, rough = self._map(definition, "map_pm")[0], self._map(definition, "map_pr")[0]
        return replace(
            material,
            type="pbr",
            metallic=1.0 if metal else definition.number("pm", Material.metallic),
            roughness=1.0 if rough else definition.number("pr", Material.roughness),
            metallic_roughness_texture=metallic_roughness_map(self._file, metal, rough),
        )

    def _map(self, definition: _Definition, *keywords: str) -> tuple[Texture | None, float]:
        """The map under the first of `keywords` that is there, and its bump multiplier."""
        keyword = next((key for key in keywords if key in definition.statements), "")
        name, numbers, words = _split_options(_COMMENT.sub("", definition.statements.get(keyword, "")))
        if name:
            with self._file.optional("texture", name, definition.lines[keyword], definition.path):
                image = self._file.image(self._file.find(name, definition.path.parent))
                offset, scale = [*numbers.get("o", []), 0.0, 0.0], [*numbers.get("s", []), 1.0, 1.0]
                wrap = "clamp" if words.get("clamp") == "on" else "repeat"
                texture = with_uv_transform(Texture(image, (wrap, wrap)), offset, scale)
                return texture, numbers.get("bm", [1.0])[0]
        return None, 1.0


def _split_options(text: str) -> tuple[str, dict[str, list[float]], dict[str, str]]:
    """A map's file name, which may hold spaces, and the options before or after it."""
    numbers, words = {}, {}
    text += " "
    for option in _OPTION.finditer(text):
        if option.start() and not text[option.start() - 1].isspace():
            continue
        if option["numeric"]:
            values = [float(word) for word in option["numbers"].split()]
            if all(map(math.isfinite, values)):
                numbers[option["numeric"].lower()] = values
        else:
            words[option["worded"].lower()] = option["word"].lower()
        text = text[: option.start()] + " " * len(option[0]) + text[option.end() :]
    return text.strip().strip('"'), numbers, words


def _opacity(definition: _Definition) -> float:
    if definition.numbers("d"):
        return definition.number("d", 1)
    transparency = definition.number("tr", 0)
    return 1.0 if transparency == 1 else 1 - transparency  # MeshLab writes Tr 1 for opaque
