"""The objects that an id picture shows, as plain data."""

from typing import Any

import numpy as np

from scenegraph.arrays import Array
from scenegraph.output.coco import run_length_mask
from scenegraph.output.regions import regions_of
from scenegraph.posing.label_map import LabelMap
from scenegraph.posing.matrices import square


def seen_nodes(ids: Array, label_map: LabelMap, world: Array) -> list[dict[str, Any]]:
    """`world` is (3, 4, ids)."""
    return [
        {
            "id": node,
            "path": label_map.paths[node],
            "label": label_map.labels.get(int(label_map.label_of[node])),
            "bbox": box,
            "pixels": pixels,
            "world": square(world[..., node]).tolist(),
        }
        for node, box, pixels, _, _ in regions_of(ids)
    ]


def seen_instances(ids: Array, label_map: LabelMap, world: Array) -> list[dict[str, Any]]:
    """In COCO's form: one for each node that a label is written on, with all its parts."""
    height, width = ids.shape
    return [
        {
            "category_id": int(label_map.label_of[region.value]),
            "path": label_map.paths[region.value],
            "bbox": region.box,
            "area": region.pixels,
            "iscrowd": 0,
            "world": square(world[..., region.value]).tolist(),
            "segmentation": run_length_mask(region, (width, height)),
        }
        for region in regions_of(label_map.label_owner.astype(np.uint32)[ids])
    ]
