"""`save` keeps what the author typed, and saving again and again does not pile up."""

import json
import random
from contextlib import suppress

import numpy as np
import pytest
from helpers import SCENES
from hypothesis import given, settings
from hypothesis import strategies as st

import scenegraph as sg
from scenegraph.document import writer
from scenegraph.document.patching import patched
from scenegraph.document.reader import read_text
from scenegraph.document.written import plain
from scenegraph.problems import Report

YARD = """\
# Measured on Monday
params:
    gap:   &gap 2     # metres
    lift: {default: 0, min: 0}

nodes:
    -   mesh: box   # the crate
        scale: *gap
\t
    -   {mesh: cone, translate: [gap, lift, 0]}   # für später 🙂
# The end
"""


def saved(file, text, edit, name=None):
    file.write_bytes(text.encode())
    scene = sg.load(file)
    edit(scene)
    scene.save(name or file)
    return (name or file).read_bytes().decode()


@pytest.mark.parametrize("file", sorted(SCENES.glob("*.yaml")), ids=lambda f: f.stem)
def test_saving_elsewhere_changes_only_paths(file, tmp_path):
    sg.load(file).save(tmp_path / file.name)
    before, after = (f.read_text("utf-8").splitlines() for f in (file, tmp_path / file.name))
    assert all(a == b or "/" in b for a, b in zip(before, after, strict=True))
    assert sg.load(tmp_path / file.name).paths() == sg.load(file).paths()


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_only_what_changed_is_rewritten(tmp_path, newline):
    def edit(scene):
        scene.set_params(gap=3, lift=1)
        scene.add(mesh="torus")
        scene["cone"].set(scale=2)

    expected = (
        YARD.replace("&gap 2", "&gap 3").replace("*gap", "2").replace("default: 0", "default: 1")
        .replace("# The end", "    - {mesh: torus, name: torus}\noverrides:\n  /cone: {scale: 2}\n# The end")
    )  # fmt: skip
    assert saved(tmp_path / "a.yaml", YARD.replace("\n", newline), edit) == expected.replace("\n", newline)


def test_repeated_saves_do_not_pile_up(tmp_path):
    text, sizes = YARD + "overrides:\n  cone: {scale: 3}  # by hand\n", []
    for k in range(1, 6):

        def edit(scene, k=k):
            scene["cone"].set(translate=(k, 0, 0))
            scene["box"].set(material=(k / 10, 0, 0), children=[{"mesh": "disk", "scale": k}])
            scene["cone"].set(scale=k)

        text = saved(tmp_path / "a.yaml", text, edit)
        sizes.append(len(text))
    assert len(set(sizes[1:])) == 1 and "# by hand" in text
    assert sg.loads(text)["cone"].world_matrix()[0].tolist() == [5, 0, 0, 5]


def test_json_keeps_its_layout_and_schema(tmp_path):
    text = '{\n\t"$schema": "s.json",\n\t"nodes": [\n\t\t{"mesh": "box", "label": "\\ud83d\\ude42"}\n\t]\n}\n'
    after = saved(tmp_path / "a.json", text, lambda scene: scene.add(name="b"))
    assert after == text.replace('"}\n', '"},\n\t\t{"name": "b"}\n')
    assert json.loads(after)["nodes"][1] == {"name": "b"}


@pytest.mark.parametrize("text", ["# soon\n", "nodes:  # soon\n", "{nodes: []}  # soon", "---\n# soon\nup: y\n...\n"])
def test_an_empty_scene_keeps_its_comment(tmp_path, text):
    after = saved(tmp_path / "a.yaml", text, lambda scene: scene.add(mesh="box"))
    assert "# soon" in after and sg.loads(after).paths() == ["/box"]


SAMPLE = """\
a: &x  # 1
  - 1  # 2
  - {k: "#no", m: [1,  # 3
      2]}
b: *x
c:
- p: |
    text # no
  # 4
  q:
- [] # 5
d: &d {r: 1}
e:
  <<: *d
  s: 'é'  # 6
"""
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text("a1:#, \n'\"é-[", max_size=4),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from("kmrz"), inner, max_size=2),
    max_leaves=4,
)


@settings(max_examples=150)
@given(st.randoms(use_true_random=False), VALUES)
def test_any_change_of_a_value_keeps_every_comment(draw, value):
    holder = document = plain(read_text(SAMPLE, "", Report()))
    while True:
        key = draw.choice([*holder, "new"] if isinstance(holder, dict) else range(len(holder) + 1))
        if key in ("new", len(holder)) or not isinstance(holder[key], dict | list) or draw.random() < 0.3:
            break
        holder = holder[key]
    if key == len(holder):
        holder.append(value)
    else:
        holder[key] = value
    text = patched(SAMPLE, document, as_json=False)
    if not isinstance(document["d"], dict):  # `e` cannot merge it, so the file is written anew
        text = writer._as_yaml(document := {"version": 1} | document, SAMPLE)
    assert all(f"# {k}" in text for k in range(1, 7))
    assert json.dumps(plain(read_text(text, "", Report())), sort_keys=True) == json.dumps(document, sort_keys=True)


GROVE = """\
# kept
prefabs: {tree: {params: {h: 1}, nodes: [{name: top, translate: [0, h, 0]}]}}
nodes:
  - {name: a, use: tree, repeat: 2, translate: [i, 0, 0]}
  - {name: b, translate: [0, 0, 3], children: [{name: c}]}
overrides:
  /b: {scale: 2}
  a: {scale: 3}
"""


@settings(max_examples=40)
@given(st.integers())
def test_edits_over_many_saves_give_what_they_gave_in_memory(tmp_path_factory, seed):
    draw, file = random.Random(seed), tmp_path_factory.mktemp("saves") / "a.yaml"
    file.write_text(GROVE)
    for _ in range(4):
        scene = sg.load(file)
        for _ in range(5):
            paths, x = scene.paths() or [scene.add().path], round(draw.random(), 2)
            choices = [
                {"translate": (x, 1, 2)}, {"translate": None}, {"scale": 1 + x}, {"rotate": (0, 90 * x + 7, 0)},
                {"look_at": draw.choice(paths)}, {"look_at": None}, {"matrix": np.diag([1, 2, x + 1, 1])},
                {"matrix": None}, {"with": {"h": x}}, {"children": [{"name": "c"}]}, {"repeat": draw.choice([1, 3])},
                {"name": draw.choice("abc")}, {"add": {"name": "d"}},
            ]  # fmt: skip
            node = scene[draw.choice(paths)]
            with suppress(sg.SceneError):
                node.remove() if x < 0.05 else node.set(**draw.choice(choices))
        try:
            scene.bounds(), [scene[path].world_matrix() for path in scene.paths()]
        except sg.SceneError:  # an edit has moved a node onto its target
            return
        scene.save(file)
        again = sg.load(file)
        assert again.paths() == scene.paths() and file.read_text().startswith(GROVE[:100])
        assert all(np.allclose(again[path].world_matrix(), scene[path].world_matrix()) for path in scene.paths())


def test_edits_that_reach_beyond_their_node_are_saved(tmp_path):
    def edit(scene):
        scene["a[0]"].set(repeat=3)
        scene["a[0]"].remove()
        scene["c"].set(add={"name": "one"})
        scene["c"].set(add={"name": "two"})

    paths = sg.loads(saved(tmp_path / "a.yaml", GROVE, edit)).paths()
    assert paths == ["/a[1]", "/a[1]/top", "/a[2]", "/a[2]/top", "/b", "/b/c", "/b/c/one", "/b/c/two"]
