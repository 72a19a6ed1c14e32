"""pyrender's choice of an EGL device."""

from scenegraph.pyrender.platforms import ADVICE
from scenegraph.pyrender.uncovered import stand_in

EGLDevice, EGLPlatform, query_devices, get_default_device, get_device_by_index = (
    stand_in(f"platforms.egl.{name}", ADVICE)
    for name in ("EGLDevice", "EGLPlatform", "query_devices", "get_default_device", "get_device_by_index")
)
