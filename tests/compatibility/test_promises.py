"""What a release has promised. The recorded files may gain entries, and never lose or change one."""

import inspect
import json
from pathlib import Path

import numpy as np
import pytest
from helpers import assert_near, shoot

import scenegraph as sg
from scenegraph.cli.main import commands
from scenegraph.document.schema import scene_schema

HERE = Path(__file__).parent
TIME = 1.3


def recorded(name):
    return json.loads((HERE / name).read_text(encoding="utf-8"))


def parameters(name, function):
    """Each with its default, and its position if it can be given by one."""
    for k, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.name != "self":
            position = "" if parameter.kind is parameter.KEYWORD_ONLY else f"{k}: "
            yield f"{name}({position}{parameter.replace(annotation=parameter.empty)})"


def public_surface():
    for name in sg.__all__:
        thing = getattr(sg, name)
        yield name
        if inspect.isfunction(thing) or name in ("Scene", "Renderer"):
            yield from parameters(name, thing)
        for member, value in vars(thing).items() if inspect.isclass(thing) else ():
            if not member.startswith("_"):
                yield f"{name}.{member}"
                yield from parameters(f"{name}.{member}", value) if inspect.isfunction(value) else ()
    for name, command in commands.commands.items():
        yield from (f"scenegraph {name} {flag}" for option in command.params for flag in option.opts)
    schema = scene_schema()
    for part in (schema, *schema["$defs"].values()):
        yield from (f"key of {part.get('title', 'keyframes')}: {key}" for key in part["properties"])


def measure(path):
    scene = sg.load(path)
    picture = shoot(scene, time=TIME)
    cameras = {path: scene.camera(path).projection_matrix for path in ("/flat", "/window", "/pinhole") if path in scene}
    return {
        "matrices": {path: scene[path].world_matrix(TIME)[:3] for path in scene.paths()}
        | {f"projection of {path}": matrix for path, matrix in cameras.items()}
        | {
            "view": scene.camera(time=TIME).view_matrix,
            "bounds": scene.bounds(TIME),
            "duration": np.array(scene.duration),
        },
        "blocks": picture.reshape(4, 16, 6, 16, 3).mean((1, 3)),
    }


def test_every_public_name_flag_and_key_is_still_there():
    assert set(recorded("surface.json")) - set(public_surface()) == set()


def test_every_public_name_flag_and_key_is_recorded():
    assert set(public_surface()) - set(recorded("surface.json")) == set(), "add these to surface.json"


@pytest.mark.filterwarnings("error::scenegraph.SceneWarning")
@pytest.mark.parametrize("name", recorded("v1.json"))
def test_a_version_1_scene_means_what_it_did(name):
    expected, found = recorded("v1.json")[name], measure(HERE / "v1" / name)
    assert list(found["matrices"]) == list(expected["matrices"])
    for key, values in expected["matrices"].items():
        assert_near(found["matrices"][key], values, 1e-5)
    assert_near(found["blocks"], expected["blocks"], 4)
