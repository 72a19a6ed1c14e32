"""`load` and `loads`."""

from collections.abc import Mapping, Sequence
from typing import Any

from scenegraph.api.arguments import checked_packages, checked_path, files_under, wrong_argument
from scenegraph.api.open_options import OpenOptions
from scenegraph.api.opening import open_file
from scenegraph.api.scene import PathLike, Scene, scene_of
from scenegraph.api.state import SceneState
from scenegraph.document.reader import read_bytes, read_text
from scenegraph.expansion.library import Library
from scenegraph.problems import Report, SceneError


def load(
    path: PathLike,
    params: Mapping[str, Any] | None = None,
    seed: int | None = None,
    *,
    root: PathLike | None = None,
    up: str | None = None,
    packages: Mapping[str, PathLike] | Sequence[PathLike] | PathLike | None = None,
    model: Mapping[str, Any] | None = None,
) -> Scene:
    """Reads a scene file or a model file.

    A model file becomes a scene of one node. Each joint of a robot becomes a parameter of that scene.

    Args:
        path: A YAML or JSON scene, or a model in any format that scenegraph reads.
        params: Values for the scene's parameters, in place of their defaults.
        seed: The seed of the random functions, in place of the scene's own.
        root: A folder outside which no file is read. Give one for a scene that you do not trust.
        up: For a model file, the axis that points up: `"y"` or `"z"`.
        packages: The folder of each ROS package by name, or folders to search. It serves every robot in the scene.
        model: For a model file, any other keys of `model`, such as `{"args": {"side": "left"}}`.

    Returns:
        The scene.

    Raises:
        SceneError: The file cannot be read, or has faults. The error lists them all, with their lines.

    Examples:
        >>> sg.load("scenes/starter.yaml", params={"count": 12}).params["count"]
        12
        >>> robot = sg.load("scenes/robot/arm.urdf", up="z", params={"shoulder": 40})
    """
    if not isinstance(model, Mapping | None):
        raise wrong_argument("'model'", "a dict of a model's keys", model)
    options = OpenOptions(up, checked_packages(packages), model or {})
    return scene_of(open_file(checked_path(path, "path"), files_under(root), params, seed, options))


def loads(
    text: str | bytes,
    base_dir: PathLike = ".",
    *,
    params: Mapping[str, Any] | None = None,
    seed: int | None = None,
    root: PathLike | None = None,
) -> Scene:
    """Reads a scene from YAML or JSON text.

    Args:
        text: What a scene file would hold.
        base_dir: The folder that paths in the scene start from.
        params: Values for the scene's parameters, in place of their defaults.
        seed: The seed of the random functions, in place of the scene's own.
        root: A folder outside which no file is read. Give one for a scene that you do not trust.

    Returns:
        The scene.

    Raises:
        SceneError: The text has faults, or a file that it names cannot be read.

    Examples:
        >>> sg.loads("nodes: [{mesh: torus, material: gold}]").paths()
        ['/torus']
    """
    if not isinstance(text, str | bytes):
        raise SceneError("loads() takes YAML text. Use load() for a file, and Scene() for a dict.")
    report = Report()
    written = read_bytes(text, "<text>", report) if isinstance(text, bytes) else read_text(text, "<text>", report)
    folder = checked_path(base_dir, "base_dir").absolute()
    return scene_of(SceneState.from_written(written, folder, Library(files_under(root)), params, seed, report))
