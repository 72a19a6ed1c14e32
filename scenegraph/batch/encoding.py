"""Turns a drawn frame into the bytes of its files."""

import io
import json
import zlib

import numpy as np

from scenegraph.batch.jobs import DrawJob, DrawResult
from scenegraph.output.frame import Frame
from scenegraph.output.pictures import NO_ALPHA, encode_picture, loses_alpha, place_of
from scenegraph.output.previews import preview
from scenegraph.problems import Fault, Problem, problem_at


def encode(job: DrawJob, frame: Frame, problems: list[Problem]) -> DrawResult:
    product, result = job.product, DrawResult(problems)
    if "color" in product.outputs and loses_alpha(frame.color, product.ending):
        problems.append(Problem(NO_ALPHA, severity="warning"))
    if product.movie:
        result.pixels = frame.color
        return result
    try:
        if "color" in product.outputs:  # with a JSON file beside it, the picture needs no stamp
            stamp = "" if product.described else job.stamp
            result.files[product.ending] = encode_picture(frame.color, product.ending, stamp)
    except Fault as fault:
        return DrawResult([*problems, problem_at(place_of(job.path), str(fault))])
    for name in product.truths:
        array, stream = getattr(frame, name), io.BytesIO()
        np.save(stream, array)
        result.files[f".{name}.npy"] = stream.getvalue()
        if product.preview:
            result.files[f".{name}.png"] = encode_picture(preview(name, array), ".png")
    if product.described:
        entries = _description(frame) | ({"annotations": frame.annotations} if product.annotated else {})
        checksums = {ending: zlib.crc32(data) for ending, data in result.files.items()}
        result.files[".json"] = _json_lines(entries | {"fingerprint": job.stamp, "crc32": checksums}).encode()
    return result


def _description(frame: Frame) -> dict[str, object]:
    camera = frame.camera
    return {
        "size": list(camera.size),
        "camera": camera.path,
        "projection": "orthographic" if camera._lens.orthographic else "perspective",
        "intrinsics": camera.intrinsics.tolist(),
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
