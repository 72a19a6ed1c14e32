"""Finds the graphics adapters, picks one, and says what to install when there is none."""

import logging
import os
import platform
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import wgpu

from scenegraph.adapter_choice import BEST_ADAPTER, AdapterChoice
from scenegraph.gpu.gl_lock import gl_lock
from scenegraph.problems import DeviceError

BACKENDS = ("vulkan", "opengl", "metal", "d3d12")
_SOFTWARE = ("llvmpipe", "softpipe", "swiftshader", "basic render")
_PACKAGES = {
    "debian": "sudo apt-get install libegl1 libgl1-mesa-dri mesa-vulkan-drivers",
    "fedora": "sudo dnf install mesa-libEGL mesa-dri-drivers mesa-vulkan-drivers",
    "rhel": "sudo dnf install mesa-libEGL mesa-dri-drivers mesa-vulkan-drivers",
    "arch": "sudo pacman -S mesa vulkan-swrast",
    "suse": "sudo zypper install Mesa-libEGL1 Mesa-dri libvulkan_lvp",
    "alpine": "sudo apk add mesa-egl mesa-dri-gallium mesa-vulkan-swrast",
}
# Kept for good: freeing an OpenGL adapter reaches for the shared context, and Python would do that outside the lock.
_adapters: list[Any] = []


def backend_of(info: dict[str, Any]) -> str:
    return str(info["backend_type"]).lower().replace("opengles", "opengl")


def is_software(info: dict[str, Any]) -> bool:
    return info["adapter_type"] == "CPU" or any(name in str(info["device"]).lower() for name in _SOFTWARE)


def describe(info: dict[str, Any]) -> str:
    return f"{info['device']} ({backend_of(info)}, {'software' if is_software(info) else 'GPU'})"


def _drop(record: logging.LogRecord) -> bool:
    return False


@contextmanager
def quiet_probing() -> Iterator[None]:
    """Drivers complain of the screens and back ends that they do not find, which is no fault of the user's."""
    wanted = {"XDG_RUNTIME_DIR": tempfile.gettempdir(), "EGL_LOG_LEVEL": "fatal"} if sys.platform == "linux" else {}
    missing = {name: value for name, value in wanted.items() if name not in os.environ}
    os.environ.update(missing)
    logging.getLogger("wgpu").addFilter(_drop)
    try:
        yield
    finally:
        logging.getLogger("wgpu").removeFilter(_drop)
        for name in missing:
            del os.environ[name]


def _rank(adapter: Any) -> tuple[bool, bool, bool]:
    """A real GPU first, and its native interface before OpenGL. In software, OpenGL is the faster."""
    info = adapter.info
    return is_software(info), (backend_of(info) == "opengl") != is_software(info), info["adapter_type"] != "DiscreteGPU"


def list_adapters() -> list[Any]:
    """The best first."""
    with gl_lock(None), quiet_probing():
        if not _adapters:
            _adapters.extend(sorted(wgpu.gpu.enumerate_adapters_sync(), key=_rank))
        return list(_adapters)


def usable_adapters(choice: AdapterChoice = BEST_ADAPTER) -> list[tuple[int, Any]]:
    """Those that fit, the best first, each with its number among them all."""
    backend, wanted = choice.with_environment()
    if backend not in (None, *BACKENDS):
        raise DeviceError(f"unknown back end '{backend}'. Choose from: {', '.join(BACKENDS)}.")
    adapters = list(enumerate(list_adapters()))
    fitting = [(number, each) for number, each in adapters if backend in (None, backend_of(each.info))]
    listing = ", ".join(f"{number}: {describe(each.info)}" for number, each in adapters)
    found = f" This machine has: {listing}." if adapters else ""
    if not fitting:
        raise DeviceError(f"no {backend or 'graphics'} adapter was found.{found} {install_advice()}")
    if wanted is not None and wanted.isdecimal() and int(wanted) < len(adapters):
        fitting = [entry for entry in fitting if entry[0] == int(wanted)]
    elif wanted is not None:  # a longer number, such as 4090, is a part of a name
        named = len(wanted) > 2 or not wanted.isdecimal()
        fitting = [entry for entry in fitting if named and wanted.lower() in describe(entry[1].info).lower()]
    if not fitting:
        raise DeviceError(f"no {backend or 'graphics'} adapter matches '{wanted}'.{found}")
    return fitting


def install_advice() -> str:
    if sys.platform == "darwin":
        return "Metal is part of macOS; a virtual machine may lack it."
    if sys.platform != "linux":
        return (
            "Install or update the graphics driver. With no GPU, Windows 10 and later draw in software through d3d12."
        )
    try:
        release = platform.freedesktop_os_release()
    except OSError:
        release = {}
    family = f"{release.get('ID', '')} {release.get('ID_LIKE', '')}"
    command = next((command for name, command in _PACKAGES.items() if name in family), None)
    advice = "No GPU is needed: install Mesa's software drivers"
    return f"{advice} with\n    {command}" if command else f"{advice} for EGL (llvmpipe) or Vulkan (lavapipe)."
