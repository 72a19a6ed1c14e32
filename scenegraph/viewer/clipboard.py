"""Text that takes what was found in the viewer back to a scene file, a program or a command line."""

import shlex
from dataclasses import replace
from itertools import count
from math import atan2, degrees, floor, log10
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from scenegraph.api.state import SceneState
from scenegraph.document.dumping import flow_yaml
from scenegraph.document.reader import resolve_scalar
from scenegraph.document.writer import document_text
from scenegraph.document.written import Entries, Items, plain
from scenegraph.geometry.projection import Camera
from scenegraph.geometry.transforms import matrix_quaternion
from scenegraph.graph.references import find_all
from scenegraph.posing.cameras import DEFAULT_SIZE
from scenegraph.problems import Location
from scenegraph.viewer.navigation import OrbitCamera


class Clipping(NamedTuple):
    text: str
    advice: str


def set_flags(state: SceneState) -> Clipping:
    """For each parameter that is not at its default."""
    flags = []
    for name, param in state.document.params.items():
        value = plain(state.graph.params[name])
        if name in state.given_params and value != plain(param.default):
            bare = isinstance(value, str) and resolve_scalar(value) is value and not value.startswith(tuple("[{'\""))
            flags += ["--set", f"{name}={value if bare else flow_yaml(value)}"]
    return Clipping(shlex.join(flags), "Add these flags to “scenegraph render”.")


def camera_clippings(state: SceneState, eye: OrbitCamera, file: Path | None) -> list[Clipping]:
    """Ways to make `render` see what `eye` sees, the surest first. With no `file`, the scene is a program's."""
    name = next(n for k in count(1) if not len(find_all(state.tree, n := "viewpoint" + f"_{k}" * (k > 1))))
    node = {"name": name} | camera_node(
        eye, state.graph.settings.size or state.graph.settings.photograph_size() or DEFAULT_SIZE
    )
    if file is None:
        keys = "".join(f"    {key}={value!r},\n" for key, value in node.items())
        code = f"scene.add(\n{keys})\nframe = sg.render(scene, camera={name!r})\n"
        return [Clipping(code, "Paste it into your program.")]
    item = "- " + "  ".join(f"{key}: {flow_yaml(value)}\n" for key, value in node.items())
    written = state.document.main.written
    render = written.get("render") or Entries()
    choosers = [key for key in ("view", "camera") if key in render]
    is_model = not (written.location and written.location.source.text)
    if not (choosers or is_model):
        return [Clipping(item, "Paste it first under “nodes:”.")]
    chosen = Entries({key: value for key, value in render.items() if key not in choosers} | {"camera": name})
    edited = written.updated({"render": chosen, "nodes": Items([*(written.get("nodes") or []), node])})
    if "view" in render and (place := render.place_of_key("view")):
        edited.location = _renamed(place, "view", "camera")  # so that the other settings keep their layout
    whole = document_text(edited, file)
    if is_model:
        return [Clipping(whole, f"Save it as a scene file beside {file.name}.")]
    return [
        Clipping(
            whole, f"Paste this over all of {file.name}. It puts the camera in place of the scene's “{choosers[0]}”."
        ),
        Clipping(item, f"Or paste this under “nodes:”, and write “camera: {name}” in place of “{choosers[0]}”."),
    ]


def _renamed(place: Location, old: str, new: str) -> Location:
    """The same place, in a text that has another word there."""
    lines = place.source.text.split("\n")
    if place.line and place.column and place.line <= len(lines):
        line, start = lines[place.line - 1], place.column - 1
        lines[place.line - 1] = line[:start] + line[start:].replace(old, new, 1)
    return place._replace(source=replace(place.source, text="\n".join(lines)))


def camera_node(eye: OrbitCamera, usual_size: tuple[int, int]) -> dict[str, Any]:
    """`usual_size` is that of a picture whose camera has no size of its own."""
    digits = max(0, 6 - floor(log10(eye.span)))
    keys = {key: _short(value) for key, value in _lens_keys(eye, usual_size).items() if value is not None}
    return {
        "camera": keys,
        "translate": (eye.pose[:3, 3].round(digits) + 0.0).tolist(),
        "rotate": {"xyzw": (matrix_quaternion(eye.pose[:3, :3]).round(7) + 0.0).tolist()},
    }


def _short(value: Any) -> Any:
    return float(f"{value:.7g}") if isinstance(value, float) else value


def _lens_keys(eye: OrbitCamera, usual_size: tuple[int, int]) -> dict[str, Any]:
    lens, aspect = eye.lens, eye.size[0] / eye.size[1]
    others: dict[str, Any] = {"near": lens.near, "far": lens.far}
    sides = {"left": lens.left, "right": lens.right, "bottom": lens.bottom, "top": lens.top}
    centred = lens.top > 0 and np.allclose(np.array([*sides.values()]) / lens.top, [-aspect, aspect, -1, 1])
    if lens.orthographic:
        return {"type": "orthographic"} | ({"height": 2 * lens.top} if centred else sides) | others
    if lens.distortion.bends:
        others |= {
            "distortion": list(lens.distortion.coefficients),
            "lens": "fisheye" if lens.distortion.fisheye else None,
        }
    elif centred and eye.size == usual_size:
        return {"fov": 2 * degrees(atan2(lens.top, 1))} | others
    (fx, _, cx), (_, fy, cy), _ = Camera(eye.pose, lens, eye.size).intrinsics.tolist()
    if fx > 0 and fy > 0:
        return {"type": "intrinsics", "fx": fx, "fy": fy, "cx": cx, "cy": cy, "size": list(eye.size)} | others
    near = lens.near or eye.distance / 100  # a mirrored picture
    return {"type": "frustum"} | {name: side * near for name, side in sides.items()} | others | {"near": near}
