"""Writes a scene as a model file."""

from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path

from scenegraph.export.gltf.scene import encode_glb
from scenegraph.export.job import ExportJob
from scenegraph.export.obj import encode_obj
from scenegraph.export.ply import encode_ply
from scenegraph.export.stl import encode_stl
from scenegraph.files import replacing
from scenegraph.graph.settings import Settings
from scenegraph.posing.evaluator import Evaluator
from scenegraph.problems import Fault, Location, Source, error_at, warn

_ENCODERS = {".glb": encode_glb, ".stl": encode_stl, ".obj": encode_obj, ".ply": encode_ply}
EXPORT_SUFFIXES = tuple(_ENCODERS)


def encode(
    evaluator: Evaluator, settings: Settings, path: Path, duration: float, time: float | None = None
) -> dict[Path, bytes]:
    """The content of `path` and of the files that go with it. A `time` asks for that one moment."""
    suffix, place = path.suffix.lower(), Location(Source(str(path)))
    if suffix not in _ENCODERS:
        raise error_at(place, f"a scene is exported as one of: {', '.join(EXPORT_SUFFIXES)}.")
    job = ExportJob(evaluator, settings, path, duration, time)
    try:
        contents = _ENCODERS[suffix](job)
    except Fault as fault:
        raise error_at(place, str(fault)) from None
    job.note_lost_annotations()
    if job.losses:
        warn(place, f"{suffix[1:].upper()} cannot hold: {'; '.join(job.losses)}.")
    return contents


def write_all(contents: Mapping[Path, bytes]) -> None:
    """No file takes its place until all are written."""
    with ExitStack() as stack:
        for path, data in contents.items():
            stack.enter_context(replacing(path)).write_bytes(data)
