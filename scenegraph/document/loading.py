"""Reads a scene file and those that it includes into one `Document`."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from scenegraph import limits
from scenegraph.document.nodes import NodeSpec
from scenegraph.document.reader import read_bytes
from scenegraph.document.scene_file import Param, Prefab, SceneFile
from scenegraph.document.spec import ValidationContext
from scenegraph.document.written import Entries, Text
from scenegraph.files import Files, display_name
from scenegraph.problems import AlreadyReported, Fault, Location, Report, SceneError, Source, where

_SECTIONS = ("params", "data", "let", "materials", "meshes", "prefabs")
_VARIABLES = {"params", "data", "let"}
_INCLUDE_LEVELS = 50


@dataclass
class Document:
    """A validated scene with the definitions of its includes joined in.

    `faulty` holds definitions that were dropped, such as `meshes.wheel`, so that their uses stay quiet.
    """

    main: SceneFile
    folder: Path
    params: dict[str, Param] = field(default_factory=dict)
    data: dict[str, Any] = field(default_factory=dict)
    let: dict[str, Any] = field(default_factory=dict)
    materials: dict[str, Any] = field(default_factory=dict)
    meshes: dict[str, Any] = field(default_factory=dict)
    prefabs: dict[str, Prefab] = field(default_factory=dict)
    faulty: set[str] = field(default_factory=set)
    included_at: dict[Source, Location | None] = field(default_factory=dict)

    def is_faulty(self, section: str, name: str) -> bool:
        return not self.faulty.isdisjoint(("include", section, f"{section}.{name}"))

    def origin_note(self, place: Location) -> str:
        """Says how the text at `place` came into the scene, if that was by a prefab or an include."""
        for name, prefab in self.prefabs.items():
            start = prefab.place()
            inside = start and start.source is place.source and start[1:3] <= place[1:3] < prefab.written.end
            if inside and (use := next((where(n.use) for n in self._nodes() if n.use == name), None)):
                return prefab_note(name, use)
        site = self.included_at.get(place.source)
        return f" (included from {site})" if site else ""

    def _nodes(self) -> Iterator[NodeSpec]:
        pending = [*self.main.nodes, *(node for prefab in self.prefabs.values() for node in prefab.nodes)]
        seen: set[int] = set()
        for node in pending:
            if id(node) not in seen:
                seen.add(id(node))
                pending.extend(node.children or ())
                yield node


def prefab_note(name: str, use: Location | None) -> str:
    return f" (in prefab '{name}'{f', used at {use}' if use else ''})"


def read_file(path: Path, files: Files, report: Report) -> Any:
    return read_bytes(files.read(path, limits.SCENE_FILE_BYTES), display_name(path), report)


def load_document(written: Any, folder: Path, files: Files, report: Report, path: Path | None = None) -> Document:
    """Faults go into `report`. It raises only when nothing valid is left."""
    loader = _Loader(files, report)
    main = loader.validate(written, folder, path)
    document = Document(main, folder)
    for (section, name), (definition, _) in loader.definitions(main, folder, [path.resolve()] if path else []).items():
        getattr(document, section)[name] = definition
    document.faulty, document.included_at = loader.faulty, loader.included_at
    return document


Definitions = dict[tuple[str, str], tuple[Any, SceneFile]]


class _Loader:
    def __init__(self, files: Files, report: Report) -> None:
        self.files = files
        self.report = report
        self.faulty: set[str] = set()
        self.included_at: dict[Source, Location | None] = {}
        self.loaded: dict[Path, Definitions] = {}

    def validate(self, written: Any, folder: Path, path: Path | None) -> SceneFile:
        if not isinstance(written, dict | None):
            place = where(written) or (Location(Source(display_name(path))) if path else None)
            self.report.add(place, f"a scene {SceneFile.not_a_mapping(written)}")
        elif (scene := SceneFile.read(written, ValidationContext(self.report, folder))) is not None:
            self.faulty |= scene.faulty
            return scene
        raise AlreadyReported

    def definitions(self, scene: SceneFile, folder: Path, chain: list[Path]) -> Definitions:
        own = {
            (section, name): (value, scene) for section in _SECTIONS for name, value in getattr(scene, section).items()
        }
        joined: Definitions = {}
        for name in scene.include:
            for entry, (value, owner) in self._include(name, folder, chain).items():
                first = joined.setdefault(entry, (value, owner))[1]
                if first is not owner and entry not in own:
                    places = " and at ".join(str(s.written[entry[0]].place_of_key(entry[1])) for s in (first, owner))
                    message = f"'{entry[1]}' is in the {entry[0]} of two included files, at {places}. Rename one."
                    self.report.add(where(name), message)
        for section, name in own:  # parameters, data and derived values share their names
            for other in _VARIABLES - {section} if section in _VARIABLES else ():
                joined.pop((other, name), None)
        return joined | own

    def _include(self, name: Text, folder: Path, chain: list[Path]) -> Definitions:
        try:
            path = self.files.find(name, folder)
            identity = path.resolve()
            if identity in chain:
                cycle = " -> ".join(step.name for step in [*chain[chain.index(identity) :], identity])
                raise Fault(f"files include each other in a cycle: {cycle}.")
            if len(chain) > _INCLUDE_LEVELS:
                raise Fault(f"includes are nested more than {_INCLUDE_LEVELS} deep.")
            if identity not in self.loaded:
                self.loaded[identity] = {}
                written = read_file(path, self.files, self.report)
                if isinstance(written, Entries) and written.location is not None:
                    self.included_at[written.location.source] = where(name)
                    for left_out in ("nodes", "render", "overrides"):
                        written.pop(left_out, None)
                scene = self.validate(written, path.parent, path)
                self.loaded[identity] = self.definitions(scene, path.parent, [*chain, identity])
            return self.loaded[identity]
        except Fault as fault:
            self.report.add(where(name), str(fault))
        except AlreadyReported:
            pass
        except SceneError as error:
            self.report.absorb(error, f" (included from {where(name)})" if where(name) else "")
        self.faulty.add("include")
        return {}
