"""Turns a drawn frame into the bytes of its files."""

import io
import json
from collections.abc import Callable

import numpy as np

from scenegraph.arrays import Array
from scenegraph.batch.formats.base import Addition
from scenegraph.batch.jobs import DrawJob, DrawResult, Pieces
from scenegraph.output.deflate import crc32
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
            result.files[output.ending] = (encode_picture(frame.color, output.ending, fingerprint),)
    except Fault as fault:
        return DrawResult([*problems, problem_at(place_of(job.path), str(fault))])
    for name in output.ground_truth:
        array = getattr(frame, name)
        result.files[f".{name}.npy"] = _npy(array)
        if output.preview:
            result.files[f".{name}.png"] = (encode_picture(preview(name, array), ".png"),)
    if output.has_sidecar:
        entries = _sidecar_entries(frame) | ({"annotations": frame.annotations} if output.annotated else {})
        for files, more in (make() for make in additions):
            result.files |= {part: (data,) for part, data in files.items()}
            entries |= more
        checksums = {part: _checksum(pieces) for part, pieces in result.files.items()}
        text = _json_lines(entries | {"fingerprint": job.fingerprint, "crc32": checksums})
        result.files[".json"] = (text.encode(),)
    return result


def _npy(array: Array) -> Pieces:
    array, header = np.ascontiguousarray(array), io.BytesIO()
    np.lib.format.write_array_header_1_0(header, np.lib.format.header_data_from_array_1_0(array))
    return header.getvalue(), array


def _checksum(pieces: Pieces) -> int:
    checksum = 0
    for piece in pieces:
        checksum = crc32(piece, checksum)
    return checksum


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
