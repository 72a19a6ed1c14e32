"""Finds the files that a URDF names, package:// names above all."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from scenegraph.files import MissingFile
from scenegraph.importers.encodings import legacy_spellings
from scenegraph.importers.model_file import ModelFile, normalized_path
from scenegraph.importers.ros_packages import installed_package, package_advice, package_below
from scenegraph.importers.uris import unescaped
from scenegraph.importers.xml_tree import parse_xml
from scenegraph.problems import Fault

_IN_PACKAGE = re.compile(r"(?:(?:package|model):/+|(?:file://)?\$\(find(?:-pkg-share)? +)([^/)]+)\)?/+(.+)")
_MANIFEST_BYTES = 2**20


def locate(file: ModelFile, name: str) -> Path:
    try:
        return _locate(file, name)
    except MissingFile:
        for spelling in legacy_spellings(unescaped(name)):
            with suppress(MissingFile):
                return _locate(file, spelling)
        raise


def _locate(file: ModelFile, name: str) -> Path:
    name = name.strip().replace("\\", "/")
    above = list(normalized_path(file.path).parents)
    if not (match := _IN_PACKAGE.fullmatch(name)):
        try:
            return file.find_uri(name)
        except MissingFile:  # a path from the package's top, in a file that lies in its urdf folder
            if found := file.probe([(name, above[:2][-1])]):
                return found
            raise
    package, rest = match.groups()
    spellings = dict.fromkeys([rest, unescaped(rest)])
    if package in file.packages:
        folder = file.packages[package]
        return file.probe((spelling, folder) for spelling in spellings) or file.files.find(rest, folder)
    folders = [folder for key, folder in file.packages.items() if key.startswith("#")] or above
    if found := file.probe(place for spelling in spellings for place in _candidates(file, package, spelling, folders)):
        return found
    installed = _installed(file, package)
    if installed and (found := file.probe((spelling, installed) for spelling in spellings)):
        return found
    advice = package_advice(package)
    for folder in folders:  # any that merely holds such a file
        if found := file.probe((spelling, folder) for spelling in spellings):
            if (other := _declared_name(file, folder)) and other != package:
                message = f"the files of the package '{package}' are taken from the package '{other}'. {advice}"
                file.warn(message, "another package", package)
            return found
    if home := next(_package_roots(file, package, folders), installed):
        return file.files.find(rest, home)
    raise MissingFile(f"cannot find '{name}'. {advice}")


def _installed(file: ModelFile, package: str) -> Path | None:
    """At any depth below the folders that were given to search, or else where ROS looks."""
    listed, permits = [folder for key, folder in file.packages.items() if key.startswith("#")], file.files.permits

    def search() -> bytes:
        found = package_below(listed, package, permits) or installed_package(package, os.environ, permits)
        return os.fsencode(found or "")

    if package not in file.installed_packages:
        found = file.files.computed(f"package {package} {listed!a}", search)
        file.installed_packages[package] = Path(os.fsdecode(found)) if found else None
    return file.installed_packages[package]


def _package_roots(file: ModelFile, package: str, folders: list[Path]) -> Iterator[Path]:
    return (folder for folder in folders if package == folder.name or package == _declared_name(file, folder))


def _candidates(file: ModelFile, package: str, rest: str, folders: list[Path]) -> Iterator[tuple[str, Path]]:
    """In the folders that are known to be the package, and then in subfolders of its name."""
    yield from ((rest, home) for home in _package_roots(file, package, folders))
    yield from ((f"{package}/{rest}", folder) for folder in folders)


def _declared_name(file: ModelFile, folder: Path) -> str | None:
    manifest = folder / "package.xml"
    if not file.files.permits(manifest) or not file.files.is_file(manifest):
        return None
    try:
        return (parse_xml(file.files.read(manifest, _MANIFEST_BYTES), "package").findtext("name") or "").strip()
    except Fault:  # some other program's file of that name
        return None
