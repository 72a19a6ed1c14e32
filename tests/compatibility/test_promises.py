"""What a release has promised. The recorded files may gain entries, and never lose or change one."""

import inspect
import json
import re
from pathlib import Path
from typing import Unpack

import numpy as np
import pytest
from helpers import assert_near, command, shoot

import scenegraph as sg
from scenegraph.cli.main import commands
from scenegraph.document.schema import scene_schema
from scenegraph.expressions.parser import ALL_FUNCTIONS
from scenegraph.expressions.scope import BUILT_IN

HERE = Path(__file__).parent
TIME = 1.3
SAMPLE = "{render: {size: [8, 8]}, nodes: [{mesh: box, label: thing}]}"


def recorded(name):
    return json.loads((HERE / name).read_text(encoding="utf-8"))


def recorded_surface(name):
    return {re.sub(r"\(\*\*\w+\)$", "(**)", entry) for entry in recorded(name)}


def parameters(name, function):
    """Each with its default, and its position if it can be given by one. No caller sees the name of `**keys`."""
    for k, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.kind is parameter.VAR_KEYWORD:
            yield f"{name}(**)"
        elif parameter.name != "self":
            position = f"{k}: " if parameter.kind is parameter.POSITIONAL_OR_KEYWORD else ""
            yield f"{name}({position}{parameter.replace(annotation=parameter.empty)})"


def python_names():
    scene = sg.loads(SAMPLE)
    frame, error = sg.render(scene), sg.SceneError("a fault")
    for name in sg.__all__:
        thing = getattr(sg, name)
        yield name
        if inspect.isfunction(thing) or name in ("Scene", "Renderer"):
            yield from parameters(name, thing)
        for member, value in vars(thing).items() if inspect.isclass(thing) else ():
            if not member.startswith("_"):
                yield f"{name}.{member}"
                yield from parameters(f"{name}.{member}", value) if inspect.isfunction(value) else ()
    for instance in (scene, scene["box"], frame, error, error.problems[0], sg.SceneWarning("a doubt"), sg.Renderer()):
        yield from (f"{type(instance).__name__}.{member}" for member in vars(instance) if not member.startswith("_"))


def flags():
    for name, entry in commands.commands.items():
        for option in entry.params:
            yield from (f"scenegraph {name} {flag}" for flag in option.opts)
            yield from (f"scenegraph {name} {option.opts[0]} {word}" for word in getattr(option.type, "choices", ()))


def words_in(schema):
    if isinstance(schema, dict):
        yield from schema.get("enum", ())
    for inner in schema.values() if isinstance(schema, dict) else schema if isinstance(schema, list) else ():
        yield from words_in(inner)


def language():
    schema = scene_schema()
    for part in (schema, *schema["$defs"].values()):
        for key, entry in part["properties"].items():
            yield (name := f"key of {part.get('title', 'keyframes')}: {key}")
            yield from (f"{name}: {word}" for word in words_in(entry))
    yield from (f"name in expressions: {name}" for name in BUILT_IN)
    for name, function in ALL_FUNCTIONS.items():
        yield f"function in expressions: {name}({', '.join(function.parameters or ['...'])})"


def keys_in(data, path):
    if isinstance(data, dict):
        for key, value in data.items():
            yield f"{path}.{key}"
            yield from keys_in(value, f"{path}.{key}")
    elif isinstance(data, list) and data:
        yield from keys_in(data[0], path)


def json_keys(folder):
    (folder / "s.yaml").write_text(SAMPLE)
    (folder / "bad.yaml").write_text("nodes: 3")
    command("render", "s.yaml", "--outputs", "color,id", "--coco", "coco.json", cwd=folder)
    for name in ("s.json", "coco.json"):
        yield from keys_in(json.loads((folder / name).read_text()), f"key of {name}")
    for line in ("check bad.yaml", "inspect s.yaml", "inspect s.yaml --node box --point 0,0,0", "inspect slider.urdf"):
        printed = command(*line.split(), "--json", cwd=HERE / "v1" if "urdf" in line else folder).stdout
        yield from keys_in(json.loads(printed), f"key of {line}")


def public_surface(folder):
    return {*python_names(), *flags(), *language(), *json_keys(folder)}


@pytest.fixture(scope="module")
def surface(tmp_path_factory):
    return public_surface(tmp_path_factory.mktemp("surface"))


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


@pytest.mark.parametrize("record", ["release_1_0/surface.json", "surface.json"])
def test_every_public_name_flag_and_key_is_still_there(surface, record):
    assert recorded_surface(record) - surface == set()


def test_annotations_are_no_part_of_the_surface():
    def typed(scene: sg.Scene, time: float = 0, **settings: Unpack[dict]) -> None: ...

    assert list(parameters("f", typed)) == ["f(0: scene)", "f(1: time=0)", "f(**)"]


def test_every_public_name_flag_and_key_is_recorded(surface):
    assert surface - recorded_surface("surface.json") == set(), "add these to surface.json"


@pytest.mark.filterwarnings("error::scenegraph.SceneWarning")
@pytest.mark.parametrize("name", recorded("v1.json"))
def test_a_version_1_scene_means_what_it_did(name):
    expected, found = recorded("v1.json")[name], measure(HERE / "v1" / name)
    assert list(found["matrices"]) == list(expected["matrices"])
    for key, values in expected["matrices"].items():
        assert_near(found["matrices"][key], values, 1e-5)
    assert_near(found["blocks"], expected["blocks"], 4)
