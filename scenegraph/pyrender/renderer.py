"""The renderer's settings. What it draws with belongs to the process, so making one costs nothing."""

from collections.abc import Mapping
from typing import Any, NoReturn

from scenegraph.arrays import Array
from scenegraph.pyrender.attributes import Checked
from scenegraph.pyrender.constants import MAX_N_LIGHTS, RenderFlags
from scenegraph.pyrender.node import Node
from scenegraph.pyrender.scene import Scene
from scenegraph.pyrender.uncovered import refuse

Pictures = tuple[Array, Array] | Array


class Renderer:
    """Draws at a size in pixels. `point_size` is the side of a point, in pixels too."""

    viewport_width = Checked(int)
    viewport_height = Checked(int)
    point_size = Checked(float)

    def __init__(self, viewport_width: int, viewport_height: int, point_size: float = 1.0) -> None:
        self.viewport_width, self.viewport_height, self.point_size = viewport_width, viewport_height, point_size
        self._token = object()

    def render(self, scene: Scene, flags: int, seg_node_map: Mapping[Node, Any] | None = None) -> Pictures:
        """As `OffscreenRenderer.render`. The flags must include OFFSCREEN, as there is no OpenGL context to draw in."""
        if not flags & RenderFlags.OFFSCREEN:
            refuse("Renderer.render without RenderFlags.OFFSCREEN", "Use OffscreenRenderer.")
        from scenegraph.pyrender.drawing import Request, draw

        size = self.viewport_width, self.viewport_height
        return draw(scene, Request(size, int(flags), self.point_size, seg_node_map, self._token, MAX_N_LIGHTS))

    def delete(self) -> None:
        """There is nothing to free: what is on the GPU goes when its mesh or its scene does.

        A later picture reads every array again, as a new renderer would.
        """
        self._token = object()

    def render_text(self, *arguments: Any, **named: Any) -> NoReturn:
        refuse("Renderer.render_text", "Write on the picture with Pillow.")

    def read_color_buf(self) -> NoReturn:
        refuse("Renderer.read_color_buf", "Use the colour that OffscreenRenderer.render returns.")

    def read_depth_buf(self) -> NoReturn:
        refuse("Renderer.read_depth_buf", "Use the depth that OffscreenRenderer.render returns.")

    @property
    def _program_cache(self) -> NoReturn:
        refuse("custom GLSL (_program_cache)", "RenderFlags.FLAT draws vertex colours as they are.")

    @_program_cache.setter
    def _program_cache(self, cache: Any) -> None:
        self._program_cache  # noqa: B018
