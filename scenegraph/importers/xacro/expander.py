"""Expands a template. This runs in a process of its own, as xacro keeps global state and changes PyYAML's."""

import json
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any
from xml.parsers import expat

from scenegraph.files import decode_text, display_name
from scenegraph.hints import suggest
from scenegraph.importers.ros_packages import installed_package, is_package, package_advice, package_below
from scenegraph.importers.xacro.bare_tags import accept_bare_tags


class _Arguments(dict[str, str]):
    """Notes the names that the template declares or reads."""

    def __init__(self, values: dict[str, str]) -> None:
        super().__init__(values)
        self.asked: set[str] = set()

    def __getitem__(self, name: str) -> str:
        self.asked.add(name)
        return super().__getitem__(name)

    def __contains__(self, name: object) -> bool:
        self.asked.add(str(name))
        return super().__contains__(name)


def expand(path: Path, args: dict[str, str], given: dict[str, Path], working_folder: Path) -> bytes:
    """JSON with the `files` that were read, and either an `error`, or the `text` and its `warnings`."""
    environment, nowhere = dict(os.environ), Path.cwd()
    # xacrodoc would ask ROS before it let us look in the file's own folders.
    os.environ.update(ROS_PACKAGE_PATH=str(nowhere), AMENT_PREFIX_PATH=str(nowhere), ROS_ROOT=str(nowhere))
    os.chdir(working_folder)
    import xacro
    from xacrodoc import packages

    accept_bare_tags(xacro)
    # A package that is not found may never be opened, as when only a Gazebo plug-in names it. It gets a stand-in.
    absent = re.compile(re.escape(nowhere.resolve().as_posix()) + r"/([^/\s\"<]+)/?([^\s\"<]*)")
    guessed: set[str] = set()
    while True:
        arguments = _Arguments(args)
        try:
            text = xacro.process_file(str(path), mappings=arguments).documentElement.toxml()
        except Exception as error:  # a template's expressions can raise anything
            causes = list(_causes(error))
            unknown = next((c.args[0] for c in causes if isinstance(c, packages.PackageNotFoundError)), None)
            if unknown is not None:
                packages.update_package_cache(
                    {unknown: _package(unknown, path, given, environment) or nowhere / unknown}
                )
                continue
            message = _explained(causes, path, Path(xacro.filestack[-1] if xacro.filestack else path), xacro.macrostack)
            if isinstance(causes[-1], OSError) and (wanted := absent.match(str(causes[-1].filename))):
                package, rest = wanted.groups()
                home = next((folder for folder in path.parents if (folder / rest).is_file()), None)
                if home and package not in guessed and not (home / "package.xml").exists():  # a renamed download
                    guessed.add(package)
                    packages.update_package_cache({package: home})
                    continue
                message = f"cannot find the package '{package}', for its file '{rest}'. {package_advice(package)}"
            outcome: dict[str, Any] = {"error": message}
        else:
            unused = [name for name in args if name not in arguments.asked]
            outcome = {
                "text": absent.sub(r"package://\1/\2", text).replace("file://package://", "package://"),
                "warnings": [
                    f"there is no argument '{name}'.{suggest(name, sorted(arguments.asked))}" for name in unused
                ],
            }
        read = [*xacro.all_includes, *xacro.filestack]
        return json.dumps(outcome | {"files": [str(name) for name in read if not absent.match(str(name))]}).encode()


def _package(name: str, path: Path, given: dict[str, Path], environment: dict[str, str]) -> Path | None:
    if name in given:
        return given[name]
    above = Path(os.path.normpath(path)).parents
    nearby = (folder for folder in [*above, *(folder / name for folder in above)] if is_package(folder, name))
    listed = [folder for key, folder in given.items() if key.startswith("#")]
    return package_below(listed, name) or next(nearby, None) or installed_package(name, environment)


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error is not None:
        yield error
        error = getattr(error, "exc", None)


def _explained(causes: list[BaseException], top: Path, current: Path, macros: list[Any]) -> str:
    cause, message, line = causes[-1], " ".join(str(causes[0]).split()) or repr(causes[0]), None
    quoted = re.findall(r"(?:expression '(.*?)'(?: when|$)|unknown macro name: '?([\w:.]+))", message)
    sought = "".join(quoted[0]) if quoted else ""
    if isinstance(cause, expat.ExpatError):
        message, line = f"its XML is damaged or cut off ({expat.ErrorString(cause.code)})", cause.lineno
    elif isinstance(cause, OSError) and cause.filename:
        message = f"cannot read '{display_name(Path(cause.filename))}': {cause.strerror}"
        sought = Path(cause.filename).name
    elif type(cause).__name__ == "ArgException":
        sought = f"$(arg {cause})"
        example = f'--model "args={{{cause}: VALUE}}"'
        message = f"the argument '{cause}' has no value. Give it under the model's 'args', as in {example}"
    elif isinstance(cause, NameError) and re.search("'(true|false)'", str(cause)):
        message += ". If it comes from 'args', quote it there to keep its capital, as in 'True'"
    elif isinstance(cause, RecursionError):
        message = "its macros or includes call each other without end"
    if sought:  # xacro keeps no lines, so the text at fault is looked up
        for source in [*(Path(macro.history[-1][-1]) for macro in macros[-1:]), current]:
            if line := _line_with(sought, source):
                current = source
                break
    place = [f"'{display_name(current)}'"] * (current != top) + [f"line {line}"] * bool(line)
    return f"{'in ' * (current != top)}{', '.join(place)}{': ' * bool(place)}{message.rstrip('.')}."


def _line_with(text: str, path: Path) -> int | None:
    with suppress(OSError):
        lines = decode_text(path.read_bytes())[0].splitlines()
        for wanted in (f"${{{text}}}", text):
            if found := next((number for number, line in enumerate(lines, 1) if wanted in line), None):
                return found
    return None
