"""`--bop`: the layout of the BOP benchmark for object poses, in millimetres."""

import json
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import ExitStack
from itertools import count, groupby, takewhile
from pathlib import Path

import numpy as np

from scenegraph.api.renderer import Renderer
from scenegraph.api.state import SceneState
from scenegraph.batch.formats.base import Addition, Entries, Finished, Layout
from scenegraph.batch.formats.bop_models import MILLIMETRES, Models
from scenegraph.batch.formats.bop_picture import MASKS, capture_picture
from scenegraph.batch.jobs import DrawJob
from scenegraph.files import replacing
from scenegraph.output.frame import Frame

_PICTURES_PER_SCENE = 1000  # as in BOP's own synthetic sets


class Bop(Layout):
    option = "bop"
    outputs = ("depth",)

    def picture(self, number: int) -> Path:
        scene, image = divmod(number, _PICTURES_PER_SCENE)
        return self.path / "train" / f"{scene:06d}" / "rgb" / f"{image:06d}.png"

    def path_of(self, picture: Path, part: str) -> Path:
        """The format's own parts are "depth", and for each instance such as "mask/000002"."""
        if part.startswith("."):
            return picture.parents[1] / "ground_truth" / (picture.stem + part)
        folder, _, instance = part.partition("/")
        return picture.parents[1] / folder / f"{picture.stem}{'_' * bool(instance)}{instance}.png"

    def surplus(self, picture: Path, parts: Collection[str]) -> Iterator[Path]:
        for folder in MASKS:
            first = sum(part.startswith(f"{folder}/") for part in parts)
            yield from takewhile(Path.is_file, (self.path_of(picture, f"{folder}/{k:06d}") for k in count(first)))

    def capture(self, job: DrawJob, frame: Frame, state: SceneState, renderer: Renderer) -> Callable[[], Addition]:
        return capture_picture(job, frame, state, renderer)

    def index_files(self) -> list[Path]:
        return [self.path / name for name in ("camera.json", "labels.json", "models/models_info.json")]

    def may_write(self, path: Path) -> bool:
        return path.match("obj_*.ply") and path.parent.resolve() == (self.path / "models").resolve()

    def write_index(self, batch: Finished) -> None:
        camera_file, labels_file, models_file = self.index_files()
        models = Models(models_file.parent, batch)
        for folder, pictures in groupby(batch.pictures(), lambda picture: picture[0].path.parents[1]):
            _write_scene(folder, pictures, models)
        models.finish()
        _, first = next(batch.pictures())
        ((fx, _, cx), (_, fy, cy), _), (width, height) = first["intrinsics"], first["size"]
        camera = {"cx": cx, "cy": cy, "fx": fx, "fy": fy, "width": width, "height": height}
        for path, contents in (
            (camera_file, camera | {"depth_scale": first["bop"]["depth_scale"]}),
            (labels_file, dict(sorted(models.labels.items()))),
            (models_file, dict(sorted(models.info.items()))),
        ):
            with replacing(path) as scratch:
                scratch.write_bytes(json.dumps(contents, indent=2).encode() + b"\n")


def _write_scene(folder: Path, pictures: Iterable[tuple[DrawJob, Entries]], models: Models) -> None:
    """Holds one picture's entries at a time."""
    with ExitStack() as stack:
        scratches = [stack.enter_context(replacing(folder / f"scene_{n}.json")) for n in ("camera", "gt", "gt_info")]
        streams = [stack.enter_context(path.open("w", encoding="ascii", newline="\n")) for path in scratches]
        for position, (job, entries) in enumerate(pictures):
            camera_from_world, instances = np.array(entries["extrinsics"]), entries["bop"]["instances"]
            camera = {
                "cam_K": np.ravel(entries["intrinsics"]).tolist(),
                "cam_R_w2c": camera_from_world[:3, :3].ravel().tolist(),
                "cam_t_w2c": (MILLIMETRES * camera_from_world[:3, 3]).tolist(),
                "depth_scale": entries["bop"]["depth_scale"],
            }
            poses = []
            for instance in instances:
                number, centre = models.find(job, instance)
                pose = np.array(instance["pose"])
                poses.append(
                    {
                        "obj_id": number,
                        "cam_R_m2c": pose[:, :3].ravel().tolist(),
                        "cam_t_m2c": (pose[:, :3] @ centre + MILLIMETRES * pose[:, 3]).tolist(),
                    }
                )
            for stream, value in zip(streams, (camera, poses, [each["info"] for each in instances]), strict=True):
                stream.write(f'{"," if position else "{"}\n  "{int(job.path.stem)}": {json.dumps(value)}')
        for stream in streams:
            stream.write("\n}\n")
