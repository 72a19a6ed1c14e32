import json
import sys

import jsonschema
import numpy as np
import PIL.Image
import pytest
import yaml
from click.testing import CliRunner
from helpers import SCENES, assert_near, command

import scenegraph as sg
from scenegraph.cli.main import commands


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: CliRunner().invoke(commands, list(map(str, arguments)), catch_exceptions=False)


def pixels(path):
    with PIL.Image.open(path) as picture:
        return np.asarray(picture)


def test_options_beat_the_file(run, tmp_path):
    (tmp_path / "a.yaml").write_text(
        "params: {paint: red, at: [0, 0, 0]}\nrender: {size: [50, 50], view: top, background: white}\n"
        "nodes: [{name: eye, camera: orthographic, translate: [0, 0, 5]},\n"
        "        {mesh: box, translate: at * t, material: {type: unlit, color: paint}}]"
    )
    options = "--size 4x2 --camera eye --time 0.5 --background 0,0,1 --antialias NONE --set paint=#0f0 --set at=[1,1,0]"
    done = run("render", "a.yaml", *options.split())
    assert (done.exit_code, "a.png" in done.stdout) == (0, True)
    expected = np.full((2, 4, 3), [0, 0, 255])
    expected[0, 2] = 0, 255, 0
    assert_near(pixels("a.png"), expected)


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        (["render", "missing.yaml"], 1, "cannot find"),
        (["render", "bad.yaml", "-o", "kept.png"], 1, "bad.yaml:1:16"),
        (["render", "blind.yaml", "-o", "kept.png", "--strict"], 1, "sees nothing"),
        (["render", "good.yaml", "--set", "x=1"], 1, "unknown parameter"),
        (["render", "good.yaml", "-o", "kept.png/a.png"], 1, "cannot write"),
        (["render", "good.yaml", "--size", "9"], 2, "640x480"),
        (["render", "good.yaml", "--size", "99999x1"], 1, "16,384"),
        (["render", "good.yaml", "--view", "top", "--camera", "a"], 2, "contradict"),
        (["good.yaml"], 2, "scenegraph render good.yaml"),
        (["inspect", "good.yaml", "--node", "bx"], 1, "/box"),
        (["check", "good.yaml", "blind.yaml"], 0, "warning"),
        (["check", "blind.yaml", "--strict"], 1, "sees nothing"),
        (["check", "kept.png"], 1, "needs a mapping"),
        (["new", "good.yaml"], 1, "exists"),
        (["new", "x.yaml", "--from", "discworld"], 2, "diskworld"),
    ],
)
def test_exit_codes_and_that_nothing_is_lost(arguments, code, words, run, tmp_path):
    files = {
        "good.yaml": "nodes: [{mesh: box}]",
        "bad.yaml": "nodes: [{mesh: cube}]",
        "blind.yaml": "nodes: [{camera: {}, translate: [0, 0, -5]}, {mesh: box}]",
        "kept.png": "earlier work",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    done = run(*arguments)
    assert (done.exit_code, words in done.output) == (code, True), done.output
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == files


def test_check_as_json(run, tmp_path):
    (tmp_path / "a.yaml").write_text("nodes:\n- {scale: x}\n- {mesh: y}")
    found = json.loads(run("check", "a.yaml", "--json").stdout)
    assert [(p["file"], p["line"], p["column"], p["severity"]) for p in found] == [
        ("a.yaml", 2, 11, "error"),
        ("a.yaml", 3, 10, "error"),
    ]


def test_inspect(run, tmp_path):
    (tmp_path / "a.yaml").write_text(
        "nodes: [{camera: {type: orthographic, near: 1, far: 5}}, {mesh: box, repeat: 9, translate: [i, 0, -2]}]"
    )
    tree = run("inspect", "a.yaml").stdout
    assert "box[1]  (12 triangles)\n... and 7 more copies" in tree
    assert "108 triangles" in tree
    info = json.loads(
        run("inspect", "a.yaml", "--node", "box[1]", "--point", "0,0.5,0", "--size", "40x20", "--json").stdout
    )
    assert_near([*info["point"]["ndc"], *info["point"]["pixel"]], [0.5, 0.5, 0.25, 30, 5])
    assert "modelview" in run("inspect", "a.yaml", "--node", "box[1]", "--point", "0,0,0").stdout


@pytest.mark.parametrize("example", sorted(path.stem for path in SCENES.glob("*.yaml")))
def test_a_new_file_is_sound_wherever_it_is_put(example, run, tmp_path):
    assert run("new", "far/away.yaml", "--from", example).exit_code == 0
    assert run("check", "far/away.yaml", "--strict", "--root", "far").exit_code == 0
    text = (tmp_path / "far/away.yaml").read_text(encoding="utf-8")
    schema = json.loads((tmp_path / "far" / text.partition("\n")[0].partition("=")[2]).read_text())
    jsonschema.Draft202012Validator(schema).validate(json.loads(json.dumps(yaml.safe_load(text))))


def test_the_schema_describes_every_key_and_catches_mistakes(run):
    schema = json.loads(run("schema").stdout)
    jsonschema.Draft202012Validator.check_schema(schema)
    assert all(
        key["description"] for part in (schema, *schema["$defs"].values()) for key in part["properties"].values()
    )
    validator = jsonschema.Draft202012Validator(schema)
    assert validator.is_valid(
        {"x-note": 1, "nodes": [{"mesh": {"type": "Sphere", "radius": "2 * r"}, "light": "point"}]}
    )
    for node in (
        {"mesh": {"type": "box", "radius": 1}},
        {"material": {"colour": 1}},
        {"translate": [1, 2]},
        {"light": "sun"},
    ):
        assert not validator.is_valid({"nodes": [node]})


def test_version_help_and_doctor(run):
    assert run("--version").stdout == f"scenegraph {sg.__version__}\n"
    assert all(f"scenegraph {name}" in run(name, "--help").stdout for name in commands.commands)
    assert "drew a test frame" in run("doctor").stdout


@pytest.mark.skipif(sys.platform != "linux", reason="hides Linux drivers")
def test_with_no_driver_and_an_ascii_locale(tmp_path):
    hidden = {
        "VK_ICD_FILENAMES": "/none",
        "__EGL_VENDOR_LIBRARY_FILENAMES": "/none",
        "LC_ALL": "C",
        "PYTHONIOENCODING": "ascii",
        "PYTHONUTF8": "0",
    }
    (tmp_path / "a.yaml").write_text("nodes: [{name: Öse, mesh: box}]", encoding="utf-8")
    assert command("inspect", "a.yaml", cwd=tmp_path, env=hidden).returncode == 0
    done = command("render", "a.yaml", cwd=tmp_path, env=hidden)
    assert (done.returncode, "Mesa" in done.stderr, "Traceback" in done.stderr) == (3, True, False)


def test_a_warning_with_no_line_still_names_its_file(tmp_path):
    (tmp_path / "bare.yaml").write_text("nodes: []")
    for name in ("check", "render"):
        assert command(name, "bare.yaml", "--size", "4x4", cwd=tmp_path).stderr.startswith("bare.yaml: warning:")
