"""`--nerf`: the `transforms.json` of nerfstudio and instant-ngp."""

import json
from collections.abc import Callable
from math import atan

import numpy as np

from scenegraph.api.renderer import Renderer
from scenegraph.api.state import SceneState
from scenegraph.batch.formats.base import Addition, Entries, Finished, Format, name_from
from scenegraph.batch.jobs import DrawJob
from scenegraph.files import replacing
from scenegraph.geometry.projection import OPENCV_FROM_EYE
from scenegraph.geometry.transforms import rigid_inverse
from scenegraph.output.frame import Frame
from scenegraph.problems import SceneError


class Nerf(Format):
    option = "nerf"
    needs_labels = False

    def capture(self, job: DrawJob, frame: Frame, state: SceneState, renderer: Renderer) -> Callable[[], Addition]:
        if frame.camera._lens.orthographic:
            raise SceneError("--nerf needs a perspective camera, and this view is orthographic.")
        if frame.camera.distortion[5:].any():
            raise SceneError("a NeRF file holds k1, k2, p1, p2 and k3, but not the other three of 'distortion'.")
        return Addition

    def write_index(self, batch: Finished) -> None:
        # Readers let a key at the top beat a frame's, so the lens stands there only if every frame has the same.
        lenses = (_lens(entries) for _, entries in batch.pictures())
        first, alike = next(lenses), True
        for lens in lenses:
            alike = alike and lens == first
            if lens["camera_model"] != first["camera_model"]:
                raise SceneError("a NeRF file cannot hold fisheye cameras beside others. Draw them in two batches.")
        head = first if alike else {key: first[key] for key in ("camera_model", "is_fisheye") if key in first}
        with replacing(self.path) as scratch, scratch.open("w", encoding="ascii", newline="\n") as stream:
            stream.write(json.dumps(head, indent=2)[:-2] + ',\n  "frames": [')
            for position, (job, entries) in enumerate(batch.pictures()):
                world_from_eye = rigid_inverse(OPENCV_FROM_EYE @ np.array(entries["extrinsics"])) + 0.0
                frame = {
                    "file_path": name_from(self.path.parent, job.path),
                    **{key: value for key, value in _lens(entries).items() if key not in head},
                    "transform_matrix": world_from_eye.tolist(),
                }
                stream.write("," * bool(position) + "\n    " + json.dumps(frame))
            stream.write("\n  ]\n}\n")


def _lens(entries: Entries) -> Entries:
    """Here the first pixel's centre is at 0.5, where OpenCV has it at 0."""
    (fx, _, cx), (_, fy, cy), _ = entries["intrinsics"]
    (width, height), fisheye = entries["size"], entries["lens"] == "fisheye"
    names = ("k1", "k2", "k3", "k4") if fisheye else ("k1", "k2", "p1", "p2", "k3")
    return {
        **({"camera_model": "OPENCV_FISHEYE", "is_fisheye": True} if fisheye else {"camera_model": "OPENCV"}),
        "fl_x": fx,
        "fl_y": fy,
        "cx": cx + 0.5,
        "cy": cy + 0.5,
        "w": width,
        "h": height,
        "camera_angle_x": 2 * atan(width / (2 * fx)),
        "camera_angle_y": 2 * atan(height / (2 * fy)),
        **dict(zip(names, entries["distortion"], strict=False)),
    }
