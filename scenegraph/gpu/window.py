"""Opens a native window, if this machine can show one."""

import warnings
from typing import Any

import wgpu

from scenegraph.gpu.adapters import quiet_probing


class NoWindow(Exception):
    """There is no screen, or no adapter that can draw on it."""


def open_window(size: tuple[int, int]) -> tuple[Any, Any]:
    """A rendercanvas canvas and its bitmap context."""
    try:
        import glfw
    except ModuleNotFoundError:
        raise
    except (ImportError, OSError):
        raise NoWindow("the GLFW library does not load") from None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", glfw.GLFWError)
        if not glfw.init():
            raise NoWindow("there is no display")
    from rendercanvas.glfw import RenderCanvas

    canvas = RenderCanvas(size=size, title="scenegraph", max_fps=60)
    try:
        with quiet_probing():
            context: Any = canvas.get_bitmap_context()
            # Presenting with an adapter that does not suit the window aborts the process; asking first only raises.
            suitable = wgpu.gpu.request_adapter_sync(power_preference="high-performance", canvas=context)
            presenting = wgpu.gpu.request_adapter_sync(power_preference="high-performance")
        if suitable.summary == presenting.summary:
            return canvas, context
    except (RuntimeError, wgpu.GPUError):
        pass
    canvas.close()
    raise NoWindow("no graphics adapter can draw on this display")
