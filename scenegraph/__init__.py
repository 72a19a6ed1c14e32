"""Write a 3D scene as a short YAML file; get a picture, a video or exact ground truth."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from scenegraph.problems import DeviceError, Problem, SceneError, SceneWarning

if TYPE_CHECKING:
    from scenegraph.api.loading import load, loads
    from scenegraph.api.nodes import Node, Selection
    from scenegraph.api.renderer import Renderer, render
    from scenegraph.api.scene import Scene
    from scenegraph.api.video import write_video
    from scenegraph.batch.iterator import frames
    from scenegraph.geometry.projection import Camera
    from scenegraph.output.frame import Frame
    from scenegraph.viewer.handle import Viewer, view

__version__ = "1.1.0"
__all__ = [
    "Camera",
    "DeviceError",
    "Frame",
    "Node",
    "Problem",
    "Renderer",
    "Scene",
    "SceneError",
    "SceneWarning",
    "Selection",
    "Viewer",
    "frames",
    "load",
    "loads",
    "render",
    "view",
    "write_video",
]

# Imported on first use, so that `scenegraph --help` does not wait for numpy and pydantic.
_HOMES = {
    "api.loading": ("load", "loads"),
    "api.nodes": ("Node", "Selection"),
    "api.renderer": ("Renderer", "render"),
    "api.scene": ("Scene",),
    "api.video": ("write_video",),
    "batch.iterator": ("frames",),
    "geometry.projection": ("Camera",),
    "output.frame": ("Frame",),
    "viewer.handle": ("Viewer", "view"),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            globals()[name] = getattr(import_module(f"scenegraph.{module}"), name)
            return globals()[name]
    raise AttributeError(f"module 'scenegraph' has no attribute '{name}'")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
