"""`--yolo`: Ultralytics' layout for detection."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import yaml

from scenegraph.api.renderer import Renderer
from scenegraph.api.state import SceneState
from scenegraph.batch.formats.base import Addition, Finished, Layout
from scenegraph.batch.jobs import DrawJob
from scenegraph.files import replacing
from scenegraph.output.frame import Frame

# With no `path`, Ultralytics looks beside this file, so the folder can be moved.
_HEAD = """\
train: images/train
val: images/train  # for a fair score, name a folder of other pictures here
"""


class Yolo(Layout):
    option = "yolo"

    def picture(self, number: int) -> Path:
        return self.path / "images" / "train" / f"{number:06d}.png"

    def path_of(self, picture: Path, part: str) -> Path:
        folder, ending = ("labels", ".txt") if part == "boxes" else ("ground_truth", part)
        return self.path / folder / "train" / (picture.stem + ending)

    def capture(self, job: DrawJob, frame: Frame, state: SceneState, renderer: Renderer) -> Callable[[], Addition]:
        return partial(_boxes, frame)

    def index_files(self) -> list[Path]:
        return [self.path / "data.yaml"]

    def write_index(self, batch: Finished) -> None:
        """Every name is quoted, as readers differ on which bare words are numbers or truth values."""
        names = sorted(batch.labels, key=batch.labels.__getitem__)
        quoted = (yaml.safe_dump(name, default_style='"', width=2**30) for name in names)
        listing = "".join(f"  {number}: {name}" for number, name in enumerate(quoted))
        with replacing(self.index_files()[0]) as scratch:
            scratch.write_bytes(f"{_HEAD}nc: {len(names)}\nnames:{'' if names else ' {}'}\n{listing}".encode())


def _boxes(frame: Frame) -> Addition:
    """Classes must count from 0 with no gaps, so each is its label's place among the label numbers."""
    classes = {number: place for place, number in enumerate(sorted(frame.labels))}
    (width, height), lines = frame.camera.size, []
    for annotation in frame.annotations:
        left, top, across, down = annotation["bbox"]
        shares = (left + across / 2) / width, (top + down / 2) / height, across / width, down / height
        lines.append(f"{classes[annotation['category_id']]} {' '.join(f'{share:.6f}' for share in shares)}\n")
    return Addition({"boxes": "".join(lines).encode()})
