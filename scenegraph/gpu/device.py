"""A wgpu device with what must go with it: one lock, a guard against forks, and what is kept on it."""

import os
import threading
import weakref
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from typing import Any, Generic, TypeVar

import numpy as np
import wgpu

from scenegraph.adapter_choice import AdapterChoice
from scenegraph.arrays import Array
from scenegraph.gpu.adapters import backend_of, describe, is_software, quiet_probing, usable_adapters
from scenegraph.gpu.gl_lock import gl_lock
from scenegraph.problems import DeviceError

UNIFORM_ALIGNMENT = 256
_MOST_STAGED = 2**26
T = TypeVar("T")

_devices: dict[int, "Device"] = {}  # by the number of the adapter
_chosen: dict[AdapterChoice, "Device"] = {}
_adopted: "weakref.WeakValueDictionary[int, Device]" = weakref.WeakValueDictionary()
# When an OpenGL device goes, it takes the shared context's vertex array along, and the others then draw nothing.
_never_dropped: set[Any] = set()
_opening = threading.Lock()
_owner_process: list[int] = []


def _check_process() -> None:
    if not _owner_process:
        _owner_process.append(os.getpid())
    if _owner_process[0] != os.getpid():
        raise DeviceError(
            "this process was forked after its parent began to render, and graphics drivers hang in a forked child. "
            'Use spawn: multiprocessing.get_context("spawn"), or DataLoader(..., multiprocessing_context="spawn"). '
            "Or start the workers before the parent renders."
        )


class Device:
    def __init__(self, handle: Any) -> None:
        self.handle = handle
        self.queue = handle.queue
        info = handle.adapter.info
        self.backend, self.software, self.name = backend_of(info), is_software(info), describe(info)
        self.max_side: int = handle.limits["max-texture-dimension-2d"]
        self.max_buffer: int = min(handle.limits["max-buffer-size"], 2**30)
        self.max_uniform: int = handle.limits["max-uniform-buffer-binding-size"]
        self.max_attachments: int = handle.limits["max-color-attachments"]
        self.max_textures: int = min(
            handle.limits[f"max-{kind}-per-shader-stage"] for kind in ("sampled-textures", "samplers")
        )
        self._lock = threading.RLock()
        self._staged = 0
        self._shared: dict[Hashable, Any] = {}
        if self.backend == "opengl":
            _never_dropped.add(handle)

    @contextmanager
    def using(self) -> Iterator[None]:
        _check_process()
        with gl_lock(self) if self.backend == "opengl" else self._lock:
            try:
                yield
            except wgpu.GPUError as error:
                raise DeviceError(f"{self.name} could not draw the frame: {error}") from None

    def shared(self, key: Hashable, make: Callable[[], T]) -> T:
        """Something small that lasts as long as the device, such as a pipeline or a sampler.

        A key is, or starts with, the function or the type that owns it, so two users cannot clash or misspell one.
        """
        found = self._shared.get(key)
        if found is None:
            found = self._shared[key] = make()
        return found

    def buffer(self, label: str, size: int, usage: str) -> Any:
        if size > self.max_buffer:
            raise DeviceError(f"the scene needs a buffer of {size:,} bytes; {self.name} allows {self.max_buffer:,}.")
        return self.handle.create_buffer(label=label, size=max(aligned(size, 4), 4), usage=f"{usage}|COPY_DST")

    def upload(self, label: str, array: Array, usage: str) -> Any:
        buffer = self.buffer(label, array.nbytes, usage)
        self.write(buffer, array)
        return buffer

    def write(self, buffer: Any, array: Array, offset: int = 0) -> None:
        data = np.ascontiguousarray(array).reshape(-1).view(np.uint8)
        if len(data):
            self.queue.write_buffer(buffer, offset, np.pad(data, (0, -len(data) % 4)) if len(data) % 4 else data)
        self._staged += len(data)
        if self._staged > _MOST_STAGED:  # wgpu keeps a copy of all that is written until the next submission
            self._staged = 0
            self.queue.submit([])


def aligned(size: int, step: int = UNIFORM_ALIGNMENT) -> int:
    return -(-size // step) * step


def request_device(adapter: Any) -> Any:
    # Software adapters would accept less, and so hide a mistake that a real GPU refuses.
    with gl_lock(None), quiet_probing():
        return adapter.request_device_sync(required_limits={"min-uniform-buffer-offset-alignment": UNIFORM_ALIGNMENT})


def open_device(choice: AdapterChoice) -> Device:
    """One for each adapter and process, as software drivers leak memory with every device."""
    choice = choice.with_environment()
    _check_process()
    with _opening:
        if choice not in _chosen:
            _chosen[choice] = _first_working(usable_adapters(choice))
        return _chosen[choice]


def _first_working(adapters: list[tuple[int, Any]]) -> Device:
    failures = []
    for number, adapter in adapters:
        try:
            return _devices.get(number) or _devices.setdefault(number, Device(request_device(adapter)))
        except (wgpu.GPUError, RuntimeError) as error:
            failures.append(f"{describe(adapter.info)}: {error}")
    raise DeviceError(f"no adapter gave a device. {'; '.join(failures)}")


def adopt_device(handle: Any) -> Device:
    """The caller's own wgpu device. Renderers that share it share its lock."""
    if not isinstance(handle, wgpu.GPUDevice):
        raise TypeError(f"device must be a wgpu.GPUDevice, not {type(handle).__name__}.")
    _check_process()
    with _opening:
        known = next((device for device in _devices.values() if device.handle is handle), None)
        return known or _adopted.setdefault(id(handle), Device(handle))


class Attached(Generic[T]):
    """GPU resources that last as long as the objects that they were made from.

    They are let go in `sweep`, under the device's lock. Left to the garbage collector they could go from another
    thread in the middle of a frame, and OpenGL aborts the process if it waits long for its context.
    """

    def __init__(self) -> None:
        self._entries: dict[int, tuple[weakref.ref[Any], dict[Hashable, T]]] = {}
        self._dead: list[int] = []

    def get(self, owner: object, key: Hashable, make: Callable[[], T]) -> T:
        identity = id(owner)
        entry = self._entries.get(identity)
        if entry is None or entry[0]() is not owner:
            dead = self._dead
            entry = self._entries[identity] = weakref.ref(owner, lambda _: dead.append(identity)), {}
        if key not in entry[1]:
            entry[1][key] = make()
        return entry[1][key]

    def forget(self, owner: object) -> None:
        self._entries.pop(id(owner), None)

    def sweep(self) -> bool:
        """True if anything was let go."""
        before = len(self._entries)
        while self._dead:
            identity = self._dead.pop()
            if identity in self._entries and self._entries[identity][0]() is None:
                del self._entries[identity]
        return len(self._entries) < before

    def clear(self) -> None:
        self._entries.clear()
