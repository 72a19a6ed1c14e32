"""One frame of a batch, which knows what it was made from and what it shows."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from scenegraph.arrays import Array
from scenegraph.output.coco import run_length_mask
from scenegraph.output.frame import Frame
from scenegraph.output.regions import regions_of


@dataclass(frozen=True)
class Nodes:
    """For each id: its label's number in the batch, the id that the label is written on, and its 3×4 world matrix."""

    label: Array
    label_owner: Array
    world: Array


class Sample(Frame):
    """`labels` are those of the whole batch. `nodes` come with a frame that has ids."""

    def __init__(
        self,
        frame: Frame,
        index: int,
        seed: int,
        params: dict[str, Any],
        labels: Mapping[str, int],
        nodes: Nodes | None,
    ) -> None:
        names = {number: name for name, number in labels.items()}
        super().__init__(dict(frame._arrays), frame.camera, frame.time, frame.paths, names)
        self.index = index
        """The frame's number in its sequence, from 0."""
        self.seed, self.params = seed, params
        self._nodes = nodes
        if nodes is not None:
            self._arrays["label"] = nodes.label[self.id]

    @cached_property
    def objects(self) -> list[dict[str, Any]]:
        """Each node that is seen: its `id`, `path`, `label`, `bbox`, `pixels` and `world` matrix."""
        ids, nodes = self.id, self._nodes
        assert nodes is not None
        return [
            {
                "id": node,
                "path": self.paths[node],
                "label": self.labels.get(int(nodes.label[node])),
                "bbox": box,
                "pixels": pixels,
                "world": [*nodes.world[..., node].tolist(), [0.0, 0.0, 0.0, 1.0]],
            }
            for node, box, pixels, _, _ in regions_of(ids)
        ]

    @cached_property
    def annotations(self) -> list[dict[str, Any]]:
        """COCO's instances: one for each node that a label is written on, with all its parts."""
        ids, nodes = self.id, self._nodes
        assert nodes is not None
        return [
            {
                "category_id": int(nodes.label[region.value]),
                "path": self.paths[region.value],
                "bbox": region.box,
                "area": region.pixels,
                "iscrowd": 0,
                "segmentation": run_length_mask(region, self.camera.size),
            }
            for region in regions_of(nodes.label_owner.astype(np.uint32)[ids])
        ]

    def description(self) -> dict[str, Any]:
        """What the JSON file beside a picture says of it."""
        return {
            "size": list(self.camera.size),
            "camera": self.camera.path,
            "projection": "orthographic" if self.camera._lens.orthographic else "perspective",
            "intrinsics": self.camera.intrinsics.tolist(),
            "extrinsics": self.camera.extrinsics.tolist(),
            "time": self.time,
            "seed": self.seed,
            "params": self.params,
            "labels": {name: number for number, name in self.labels.items()},
            "objects": self.objects,
        }
