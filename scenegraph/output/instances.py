"""The objects that an id picture shows, as plain data."""

from typing import Any

from scenegraph.arrays import Array
from scenegraph.output.coco import run_length_mask
from scenegraph.output.regions import Region, joined_regions
from scenegraph.posing.label_map import LabelMap
from scenegraph.posing.matrices import square


def seen_nodes(
    seen: list[Region], silhouettes: list[Region] | None, label_map: LabelMap, world: Array
) -> list[dict[str, Any]]:
    """`silhouettes` are what each node would cover alone. `world` is (3, 4, ids)."""
    alone = None if silhouettes is None else {region.value: region for region in silhouettes}
    return [
        {
            "id": region.value,
            "path": label_map.paths[region.value],
            "label": label_map.labels.get(int(label_map.label_of[region.value])),
            "bbox": region.box,
            "pixels": region.pixels,
            **_visibility(region, alone),
            "world": square(world[..., region.value]).tolist(),
        }
        for region in seen
    ]


def seen_instances(
    seen: list[Region], silhouettes: list[Region] | None, label_map: LabelMap, world: Array, size: tuple[int, int]
) -> list[dict[str, Any]]:
    """In COCO's form: one for each node that a label is written on, with all its parts."""
    alone = None if silhouettes is None else joined_regions(silhouettes, label_map.label_owner)
    return [
        {
            "category_id": int(label_map.label_of[owner]),
            "path": label_map.paths[owner],
            "bbox": region.box,
            "area": region.pixels,
            **_visibility(region, alone),
            "iscrowd": 0,
            "world": square(world[..., owner]).tolist(),
            "segmentation": run_length_mask(region, size),
        }
        for owner, region in joined_regions(seen, label_map.label_owner).items()
    ]


def _visibility(seen: Region, alone: dict[int, Region] | None) -> dict[str, float]:
    if alone is None:
        return {}
    return {"visible_fraction": seen.pixels / max(seen.pixels, alone.get(seen.value, seen).pixels)}
