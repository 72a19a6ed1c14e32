"""Turns a drawn frame into the bytes of its files."""

import io
import json
import zlib
from collections.abc import Callable

import numpy as np

from scenegraph.batch.formats.base import Addition
from scenegraph.batch.jobs import DrawJob, DrawResult
from scenegraph.output.frame import Frame
from scenegraph.output.pictures import NO_ALPHA, encode_picture, loses_alpha, place_of
from scenegraph.output.table import preview
from scenegraph.problems import Fault, Problem, problem_at


def encode(job: DrawJob, frame: Frame, additions: list[Callable[[], Addition]], problems: list[Problem]) -> DrawResult:
    output, result = job.output, DrawResult(problems)
    if "color" in output.outputs and loses_alpha(frame.color, output.ending):
        problems.append(Problem(NO_ALPHA, severity="warning"))
    if output.movie:
        result.pixels = frame.color
        return result
    try:
        if "color" in output.outputs:  # with a JSON file beside it, the picture needs no fingerprint
            fingerprint = "" if output.has_sidecar else job.fingerprint
            result.files[output.ending] = encode_picture(frame.color, output.ending, fingerprint)
    except Fault as fault:
        return DrawResult([*problems, problem_at(place_of(job.path), str(fault))])
    for name in output.ground_truth:
        array, stream = getattr(frame, name), io.BytesIO()
        np.save(stream, array)
        result.files[f".{name}.npy"] = stream.getvalue()
        if output.preview:
            result.files[f".{name}.png"] = encode_picture(preview(name, array), ".png")
    if output.has_sidecar:
        entries = _sidecar_entries(frame) | ({"annotations": frame.annotations} if output.annotated else {})
        for files, more in (make() for make in additions):
            result.files |= files
            entries |= more
        checksums = {ending: zlib.crc32(data) for ending, data in result.files.items()}
        result.files[".json"] = _json_lines(entries | {"fingerprint": job.fingerprint, "crc32": checksums}).encode()
    return result


def _sidecar_entries(frame: Frame) -> dict[str, object]:
    camera = frame.camera
    return {
        "size": list(camera.size),
        "camera": camera.path,
        "projection": "orthographic" if camera._lens.orthographic else "perspective",
        "intrinsics": camera.intrinsics.tolist(),
        "distortion": camera.distortion.tolist(),
        "lens": camera.lens,
        "extrinsics": camera.extrinsics.tolist(),
        "time": frame.time,
        "seed": frame.seed,
        "params": frame.params,
        "labels": {name: number for number, name in frame.labels.items()},
        "objects": frame.objects,
    }


def _json_lines(entries: dict[str, object]) -> str:
    """A line for each key and for each object, where `indent` would give one for each number."""

    def text(value: object) -> str:
        if isinstance(value, list) and value and isinstance(value[0], dict):
            return "[\n    " + ",\n    ".join(map(json.dumps, value)) + "\n  ]"
        return json.dumps(value)

    return "{\n" + ",\n".join(f'  "{key}": {text(value)}' for key, value in entries.items()) + "\n}\n"
