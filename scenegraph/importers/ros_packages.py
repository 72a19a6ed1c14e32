"""Looks for a ROS package on this machine's disk, as ROS does."""

import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from xml.etree import ElementTree

_IGNORE_MARKS = frozenset({"CATKIN_IGNORE", "COLCON_IGNORE", "AMENT_IGNORE"})


def package_advice(package: str) -> str:
    return f"Give the folder of '{package}' under the model's 'packages', or with --package {package}=FOLDER."


def is_package(folder: Path, package: str) -> bool:
    """By its manifest, or by its own name if it has none."""
    with suppress(OSError, ElementTree.ParseError, ValueError, LookupError):
        return (ElementTree.parse(folder / "package.xml").findtext("name") or "").strip() == package
    return folder.name == package and folder.is_dir()


def package_below(folders: Iterable[Path], package: str, permits: Callable[[Path], bool] = bool) -> Path | None:
    """At any depth, but not inside another package."""
    seen: set[Path] = set()
    for top in folders:
        for name, subfolders, names in os.walk(top, followlinks=True):
            folder = Path(name)
            if not permits(folder) or folder.resolve() in seen or _IGNORE_MARKS.intersection(names):
                subfolders.clear()
                continue
            seen.add(folder.resolve())
            candidate = "package.xml" in names or top in (folder, folder.parent)
            if candidate and permits(folder / "package.xml") and is_package(folder, package):
                return folder
            subfolders[:] = [] if "package.xml" in names else sorted(n for n in subfolders if not n.startswith("."))
    return None


def installed_package(
    package: str, environment: Mapping[str, str], permits: Callable[[Path], bool] = bool
) -> Path | None:
    """In ROS_PACKAGE_PATH, and then in AMENT_PREFIX_PATH."""

    def listed(variable: str) -> list[Path]:
        return [Path(entry).absolute() for entry in environment.get(variable, "").split(os.pathsep) if entry]

    shares = (prefix / "share" / package for prefix in listed("AMENT_PREFIX_PATH"))
    found = package_below(listed("ROS_PACKAGE_PATH"), package, permits)
    return found or next((share for share in shares if permits(share) and share.is_dir()), None)
