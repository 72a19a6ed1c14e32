"""Instance annotations in the COCO format."""

import json
import shutil
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from scenegraph.files import replacing
from scenegraph.output.regions import Region


class CocoImage(NamedTuple):
    number: int
    file_name: str
    size: tuple[int, int]
    annotations: list[dict[str, Any]]


def run_length_mask(region: Region, size: tuple[int, int]) -> dict[str, Any]:
    """COCO's compressed form: lengths of gaps and runs in turn, as differences, five bits to a character."""
    width, height = size
    edges = np.concatenate([[0], np.column_stack([region.starts, region.ends]).ravel(), [width * height]])
    touching = np.zeros(len(edges), bool)  # runs that go on into the next column are one
    touching[2:-2:2] = touching[3:-1:2] = region.starts[1:] == region.ends[:-1]
    touching[-1] = edges[-1] == edges[-2]
    edges = edges[~touching]
    lengths = edges[1:] - edges[:-1]
    numbers = np.concatenate([lengths[:3], lengths[3:] - lengths[1:-2]])
    shifted = numbers[:, None] >> np.arange(0, 35, 5)
    continues = (shifted < -16) | (shifted > 15)
    used = np.column_stack([np.ones(len(numbers), bool), continues[:, :-1]])
    characters = (48 + (shifted & 31) + 32 * continues)[used]
    return {"size": [height, width], "counts": characters.astype(np.uint8).tobytes().decode()}


def write_coco(path: Path, labels: Mapping[str, int], images: Iterable[CocoImage]) -> None:
    """Holds one picture's annotations at a time."""
    categories = [{"id": number, "name": name, "supercategory": name} for name, number in labels.items()]
    head = {"info": {"description": "Rendered by scenegraph"}, "licenses": [], "categories": categories}
    count = 0
    with (
        replacing(path) as scratch,
        scratch.open("w", encoding="ascii", newline="\n") as stream,
        tempfile.TemporaryFile("w+", encoding="ascii", dir=scratch.parent) as later,
    ):
        stream.write(json.dumps(head)[:-1] + ',\n"images": [')
        for position, (number, name, (width, height), annotations) in enumerate(images):
            entry = {"id": number, "file_name": name, "width": width, "height": height}
            stream.write(("," if position else "") + "\n" + json.dumps(entry))
            for annotation in annotations:
                count += 1
                later.write(
                    ("," if count > 1 else "") + "\n" + json.dumps({"id": count, "image_id": number} | annotation)
                )
        stream.write('],\n"annotations": [')
        later.seek(0)
        shutil.copyfileobj(later, stream)
        stream.write("]}\n")
