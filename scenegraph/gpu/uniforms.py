"""The uniform buffer that a frame's views, lights and shadow maps share, each at a multiple of 256 bytes."""

import numpy as np

from scenegraph.arrays import Array
from scenegraph.gpu.bindings import Binding
from scenegraph.gpu.device import Device, aligned
from scenegraph.gpu.layouts import Struct
from scenegraph.problems import DeviceError

_BYTES = 2**19


class Uniforms:
    """Filled from its start in every frame. So offsets repeat, and recorded draws that hold them stay valid."""

    def __init__(self, device: Device) -> None:
        self._device, self._buffer = device, device.buffer("frame uniforms", _BYTES, "UNIFORM")
        self._waiting = bytearray()
        self._sent = 0

    @property
    def used(self) -> int:
        return self._sent + len(self._waiting)

    def rewind(self, used: int = 0) -> None:
        self._sent, self._waiting = used, bytearray()

    def push(self, name: str, struct: Struct, values: Array) -> Binding:
        """One struct, or an array of them.

        An array is declared little longer than it is, as Direct3D's compiler is very slow on long ones.
        """
        kind, size = struct.name, struct.dtype.itemsize
        if values.ndim:
            count = min(max(1 << (len(values) - 1).bit_length(), 8), self._device.max_uniform // size)
            kind, size = f"array<{struct.name}, {count}>", count * size
        if self.used + size > _BYTES:  # wgpu would abort the process
            raise DeviceError("the frame has too many shadow maps. Let fewer lights cast shadows.")
        binding = Binding(name, kind, self._buffer, size, self.used)
        self._waiting += values.tobytes().ljust(aligned(size), b"\0")
        return binding

    def flush(self) -> None:
        self._device.write(self._buffer, np.frombuffer(self._waiting, np.uint8), self._sent)
        self.rewind(self.used)
