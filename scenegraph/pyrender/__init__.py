"""pyrender's classes and pictures, from scenegraph's renderer: `import scenegraph.pyrender as pyrender`."""

import sys
from importlib import import_module
from pathlib import Path
from typing import Any

from scenegraph.pyrender.camera import Camera, IntrinsicsCamera, OrthographicCamera, PerspectiveCamera
from scenegraph.pyrender.constants import GLTF, RenderFlags, TextAlign
from scenegraph.pyrender.light import DirectionalLight, Light, PointLight, SpotLight
from scenegraph.pyrender.material import Material, MetallicRoughnessMaterial
from scenegraph.pyrender.mesh import Mesh
from scenegraph.pyrender.node import Node
from scenegraph.pyrender.offscreen import OffscreenRenderer
from scenegraph.pyrender.primitive import Primitive
from scenegraph.pyrender.renderer import Renderer
from scenegraph.pyrender.sampler import Sampler
from scenegraph.pyrender.scene import Scene
from scenegraph.pyrender.texture import Texture
from scenegraph.pyrender.version import __version__
from scenegraph.pyrender.viewer import Viewer

__all__ = [
    "GLTF",
    "Camera",
    "DirectionalLight",
    "IntrinsicsCamera",
    "Light",
    "Material",
    "Mesh",
    "MetallicRoughnessMaterial",
    "Node",
    "OffscreenRenderer",
    "OrthographicCamera",
    "PerspectiveCamera",
    "PointLight",
    "Primitive",
    "RenderFlags",
    "Renderer",
    "Sampler",
    "Scene",
    "SpotLight",
    "TextAlign",
    "Texture",
    "Viewer",
    "__version__",
]
_SUBMODULES = (
    *("camera", "constants", "font", "light", "material", "mesh", "node", "offscreen", "platforms", "primitive"),
    *("renderer", "sampler", "scene", "shader_program", "texture", "trackball", "utils", "version", "viewer"),
)


def install() -> None:
    """Makes `import pyrender`, and imports of its submodules, give this package from now on.

    Call it before importing the code that uses pyrender.

    Raises:
        RuntimeError: The real pyrender has been imported already, so some code may hold its classes.
    """
    this = sys.modules[__name__]
    if sys.modules.get("pyrender") not in (None, this):
        raise RuntimeError("pyrender has been imported already. Call scenegraph.pyrender.install() before that.")
    sys.modules["pyrender"] = this
    for name in (*_SUBMODULES, "platforms.egl", "platforms.osmesa"):
        sys.modules[f"pyrender.{name}"] = import_module(f"{__name__}.{name}")
    # A spawned worker is a new interpreter that is handed this path, so it finds the module there.
    if (alias := str(Path(__file__).parent / "alias")) not in sys.path:
        sys.path.insert(1, alias)


def __getattr__(name: str) -> Any:
    if name in _SUBMODULES:
        return import_module(f"{__name__}.{name}")
    raise AttributeError(f"scenegraph.pyrender has no '{name}'.")
