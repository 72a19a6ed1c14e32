"""Draws scenes into arrays."""

from collections.abc import Mapping
from typing import Any, Self

from scenegraph.pyrender.constants import RenderFlags
from scenegraph.pyrender.node import Node
from scenegraph.pyrender.renderer import Pictures, Renderer
from scenegraph.pyrender.scene import Scene


class OffscreenRenderer(Renderer):
    """Draws pictures of `viewport_width` by `viewport_height` pixels, in which a point is `point_size` pixels wide.

    It needs no screen, costs nothing to make, need not be deleted, and may be used from any thread.
    """

    def render(
        self, scene: Scene, flags: int = RenderFlags.NONE, seg_node_map: Mapping[Node, Any] | None = None
    ) -> Pictures:
        """Draws the scene from its main camera.

        Args:
            scene: What to draw.
            flags: `RenderFlags`, joined with `|`.
            seg_node_map: Under `RenderFlags.SEG`, the colour of each node to draw, from 0 to 255.

        Returns:
            The colour, as (height, width, 3) bytes, or with 4 channels under `RGBA`; and the depth, as
            (height, width) float32 distances along the view axis, 0 where nothing is. Under `DEPTH_ONLY`,
            the depth alone.

        Raises:
            ValueError: The scene has no camera, a mesh is malformed, or a flag is unknown.
            NotImplementedError: The scene needs something that is not covered, which the message names.
            scenegraph.DeviceError: No graphics driver works, or the process was forked after its parent drew.

        Examples:
            >>> import scenegraph.pyrender as pyrender
            >>> scene = pyrender.Scene()
            >>> node = scene.add(pyrender.PerspectiveCamera(yfov=1.0))
            >>> color, depth = pyrender.OffscreenRenderer(64, 48).render(scene)
        """
        return super().render(scene, flags | RenderFlags.OFFSCREEN, seg_node_map)

    @property
    def _renderer(self) -> Self:
        """Where programs reach for pyrender's shaders. They then get the error that says why they cannot."""
        return self
