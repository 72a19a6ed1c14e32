"""A rendered picture with its ground truth."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from scenegraph.arrays import Array
from scenegraph.document.written import plain
from scenegraph.geometry.projection import Camera
from scenegraph.output.instances import seen_instances, seen_nodes
from scenegraph.output.pictures import encode_picture, write_picture
from scenegraph.output.regions import Region, regions_of
from scenegraph.posing.label_map import LabelMap
from scenegraph.problems import SceneError


@dataclass(frozen=True, eq=False)
class Subject:
    """What a frame was drawn from. `world` (3, 4, ids) comes with a frame that has ids.

    `silhouettes` come with an amodal frame, and are what each node would cover if it were alone.
    """

    time: float
    seed: int
    params: Mapping[str, Any]
    label_map: LabelMap
    world: Array | None
    silhouettes: list[Region] | None = None


class Frame:
    """A picture with its ground truth, as `render` and `frames` give it.

    Each output is a numpy array with row 0 at the top, and is yours to keep or change. Reading an output that was not
    asked for raises `AttributeError`. `np.asarray(frame)` is the colour picture, and a notebook shows that picture.

    Examples:
        >>> frame = sg.render(sg.loads("nodes: [{mesh: box, label: crate}]"), size=(64, 48), outputs=["id", "label"])
        >>> frame.paths[frame.id[24, 32]], frame.labels[frame.label[24, 32]]
        ('/box', 'crate')
        >>> [seen["path"] for seen in frame.objects]
        ['/box']
    """

    def __init__(self, arrays: dict[str, Array], camera: Camera, subject: Subject, index: int = 0) -> None:
        self._arrays, self._subject = arrays, subject
        self.camera = camera
        """The camera that was used."""
        self.time = subject.time
        """The moment that is shown, in seconds."""
        self.seed = subject.seed
        """The seed that the random functions had."""
        self.index = index
        """The frame's number in its sequence, from 0."""
        self.paths = subject.label_map.paths
        """The path of the node with each id."""
        self.labels = dict(subject.label_map.labels)
        """The name of each label number."""

    @cached_property
    def params(self) -> dict[str, Any]:
        """The value that each parameter had."""
        return plain(dict(self._subject.params))

    @cached_property
    def objects(self) -> list[dict[str, Any]]:
        """Each node that is seen: its `id`, `path`, `label`, `bbox`, `pixels` and `world` matrix.

        With `amodal=True`, `visible_fraction` is its pixels over those that it would cover in this picture alone.
        """
        return seen_nodes(*self._sightings())

    @cached_property
    def annotations(self) -> list[dict[str, Any]]:
        """COCO's instances: one for each node that a label is written on, with all its parts and its `world` matrix.

        With `amodal=True`, each has a `visible_fraction`, as in `objects`.
        """
        return seen_instances(*self._sightings(), self.camera.size)

    @cached_property
    def _regions(self) -> list[Region]:
        return regions_of(self.id)

    def _sightings(self) -> tuple[list[Region], list[Region] | None, LabelMap, Array]:
        seen, subject = self._regions, self._subject
        assert subject.world is not None
        return seen, subject.silhouettes, subject.label_map, subject.world

    def _array(self, name: str) -> Array:
        if name not in self._arrays:
            raise AttributeError(
                f"this frame has no {name}. Ask for it: render(scene, outputs={(*self._arrays, name)})."
            )
        return self._arrays[name]

    @property
    def color(self) -> Array:
        """(height, width, 4) uint8: red, green, blue and straight (not premultiplied) alpha."""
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
        """(height, width) uint32: the id of the node that is seen, or 0 where there is none. `paths` names the ids."""
        return self._array("id")

    @property
    def label(self) -> Array:
        """(height, width) uint32: the class number, or 0 where there is none. `labels` names the numbers."""
        return self._array("label")

    @property
    def position(self) -> Array:
        """(height, width, 3) float32: the world point that is seen, or 0."""
        return self._array("position")

    @property
    def albedo(self) -> Array:
        """(height, width, 3) uint8: the sRGB colour of that point before lighting, or 0."""
        return self._array("albedo")

    @property
    def flow(self) -> Array:
        """(height, width, 2) float32: how many pixels right and down that point moves in the next `1 / fps` seconds.

        It is 0 where nothing is hit, and NaN where the point will be behind the camera. It cannot foresee an edit,
        so the vertices of `set_vertices` count as fixed to their node.
        """
        return self._array("flow")

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the colour picture. The file appears whole or not at all.

        Args:
            path: The file. Its ending picks PNG, JPEG, WebP or GIF. Missing folders are created.

        Raises:
            SceneError: The ending is unknown, or the file cannot be written.
            AttributeError: The frame was drawn without the output `color`.

        Examples:
            >>> sg.render(sg.loads("nodes: [{mesh: torus}]"), size=(64, 48)).save("out/ring.png")
        """
        if not isinstance(path, str | os.PathLike) or "\0" in str(path):
            raise SceneError(f"'path' must be a path, as text or a Path, not {type(path).__name__}.")
        write_picture(self.color, Path(path))

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.color, dtype, copy=copy)

    def _repr_png_(self) -> bytes | None:
        return encode_picture(self.color, ".png") if "color" in self._arrays else None

    def __repr__(self) -> str:
        width, height = self.camera.size
        return f"<Frame {width}×{height} at time {self.time:g}: {', '.join(self._arrays)}>"
