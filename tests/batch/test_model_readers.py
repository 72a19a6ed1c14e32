"""Formats that another project reads, in scenes, batches and the viewer."""

import json
import os
from pathlib import Path

import numpy as np
import pytest
from importers import building as b
from importers.step_files import one_pin

import scenegraph as sg
from scenegraph.api.opening import open_file
from scenegraph.batch.inputs import RecordingFiles, ShippedFiles
from scenegraph.importers import conversions, isolation
from scenegraph.problems import Fault
from scenegraph.viewer.live_scene import LiveScene

XACRO = '<robot name="r" xmlns:xacro="http://www.ros.org/wiki/xacro">{}</robot>'.format
FILES = {
    "s.yaml": """
up: z
render: {size: [48, 16], view: front}
nodes:
  - {name: a, model: a.xacro, translate: [-4, 0, 0]}
  - {name: b, model: b.xml}
  - {name: c, model: c.step, translate: [4, 0, -1], repeat: 2, rotate: [0, 0, "random(0, 90)"]}
  - {name: d, model: d.xyz, translate: [8, 0, 0], label: cloud}
overrides: {a/base: {label: link}, b/torso: {label: body}, c/pin: {label: part, material: red}}
""",
    "a.xacro": XACRO('<xacro:include filename="a2.xacro"/>'),
    "a2.xacro": XACRO(b.link("base", '<sphere radius="1.0"/>')),
    "b.xml": '<mujoco><include file="b2.xml"/></mujoco>',
    "b2.xml": '<mujoco><worldbody><body name="torso"><geom size="1.0"/></body></worldbody></mujoco>',
    "c.step": one_pin(height=2),
    "d.xyz": b.lines(b.CUBE),
}


@pytest.fixture
def scene(render):
    for name, text in FILES.items():
        b.write(Path(name), text)
    return Path("s.yaml").absolute()


def enlarge(name):
    b.write(Path(name), FILES[name].replace('"1.0"', '"1.25"'))


def test_labels_export_and_resume(render, scene):
    batch = "s.yaml --seeds 0..1 -o out/{seed}.png --coco out/coco.json --resume"
    render(batch)
    coco = json.loads(Path("out/coco.json").read_text())
    seen = {annotation["category_id"] for annotation in coco["annotations"]}
    assert {each["name"] for each in coco["categories"] if each["id"] in seen} == {"link", "body", "part", "cloud"}
    assert "kept 2" in render(batch).output
    for included in "a2.xacro", "b2.xml":
        enlarge(included)
        assert "kept" not in render(batch).output
    whole = sg.load(scene)
    whole.save("all.glb")
    b.close(sg.load("all.glb", up="z").bounds(), whole.bounds())


def test_the_viewer_reloads_for_an_included_file_and_meshes_once(scene, monkeypatch):
    live = LiveScene(scene, None, {}, None, {}, False, lambda problems: None)
    monkeypatch.setattr("scenegraph.importers.step.assembly.run_isolated", None)
    for included in "a2.xacro", "b2.xml":
        before = live.state
        live.reload_if_changed()
        assert live.state is before
        enlarge(included)
        live.reload_if_changed()
        assert live.state is not before and live.problems == []


def test_a_clusters_worker_needs_neither_the_files_nor_the_readers(scene, monkeypatch):
    files = RecordingFiles(None)
    here = open_file(scene, files, None, 0)
    files.inputs.contents = {path: path.read_bytes() for path in files.inputs.digests}
    for name in FILES:
        Path(name).unlink()
    monkeypatch.setattr(conversions, "_latest", {})
    monkeypatch.setattr(isolation, "find_spec", lambda name: None)
    there = open_file(scene, ShippedFiles(files.inputs), None, 0)
    for ours, theirs in zip(here.evaluator.posed(0)[2], there.evaluator.posed(0)[2], strict=True):
        assert np.array_equal(ours.vertices, theirs.vertices)


def test_a_pools_workers_share_a_conversion(tmp_path, monkeypatch):
    monkeypatch.setattr(conversions, "shared_folder", tmp_path / "shared")
    for answer in b"first", b"second":
        monkeypatch.setattr(conversions, "_latest", {})  # as in another process
        assert conversions.converted(RecordingFiles(None), lambda answer=answer: answer, b"input") == b"first"


@pytest.mark.parametrize(("name", "extra"), [("a.xacro", "robots"), ("b.xml", "robots"), ("c.step", "cad")])
def test_a_missing_reader_names_its_extra(scene, monkeypatch, name, extra):
    monkeypatch.setattr(conversions, "_latest", {})
    monkeypatch.setattr(isolation, "find_spec", lambda name: None)
    with pytest.raises(sg.SceneError, match=f"'{extra}' extra"):
        sg.load(name)


def test_a_reader_that_dies_is_an_error():
    with pytest.raises(Fault, match="Reader crashed on it"):
        isolation.run_isolated("Reader", os._exit, 139)
