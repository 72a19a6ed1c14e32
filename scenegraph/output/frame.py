"""A rendered picture with its ground truth."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from scenegraph.arrays import Array
from scenegraph.geometry.projection import Camera
from scenegraph.output.pictures import encode_picture, write_picture
from scenegraph.problems import SceneError, suggest

OUTPUTS = ("color", "depth", "normal", "id", "label")


def checked_outputs(outputs: Any) -> tuple[str, ...]:
    names = tuple(name.strip() for name in outputs.split(",")) if isinstance(outputs, str) else tuple(outputs)
    for name in names or ("",):
        if name not in OUTPUTS:
            raise SceneError(f"unknown output '{name}'.{suggest(str(name), OUTPUTS)}")
    return names


class Frame:
    """The arrays that were asked for, with row 0 at the top. They are the caller's own."""

    def __init__(
        self, arrays: dict[str, Array], camera: Camera, time: float, paths: Mapping[int, str], labels: dict[int, str]
    ) -> None:
        self._arrays = arrays
        self.camera = camera
        """The camera that was used."""
        self.time = time
        self.paths = paths
        """The path of the node with each id."""
        self.labels = labels
        """The name of each label number."""

    def _array(self, name: str) -> Array:
        if name not in self._arrays:
            raise AttributeError(
                f"this frame has no {name}. Ask for it: render(scene, outputs={(*self._arrays, name)})."
            )
        return self._arrays[name]

    @property
    def color(self) -> Array:
        """(height, width, 4) uint8, with straight alpha."""
        return self._array("color")

    @property
    def depth(self) -> Array:
        """(height, width) float32: the distance along the view axis, or 0 where nothing is hit."""
        return self._array("depth")

    @property
    def normal(self) -> Array:
        """(height, width, 3) float32: the world-space unit normal on the side that is seen, or 0."""
        return self._array("normal")

    @property
    def id(self) -> Array:
        """(height, width) uint32: the node, or 0. See `paths`."""
        return self._array("id")

    @property
    def label(self) -> Array:
        """(height, width) uint32: the class, or 0. See `labels`."""
        return self._array("label")

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the colour picture as PNG, JPEG, WebP or GIF. The file appears whole or not at all."""
        write_picture(self.color, Path(path))

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.color, dtype, copy=copy)

    def _repr_png_(self) -> bytes | None:
        return encode_picture(self.color, ".png") if "color" in self._arrays else None

    def __repr__(self) -> str:
        width, height = self.camera.size
        return f"<Frame {width}×{height} at time {self.time:g}: {', '.join(self._arrays)}>"
