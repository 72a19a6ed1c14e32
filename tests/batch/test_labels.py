import json

import numpy as np
import pytest
from helpers import assert_near, command

import scenegraph as sg

SMALL = "render: {size: [16, 12]%s}\nparams: {kind: cat}\nnodes: [{name: a, mesh: box, label: '${kind}'}]"


def number_in(frame):
    return int(frame.label.max())


@pytest.mark.parametrize(("labels", "number"), [(None, 1), (["dog", "cat"], 2), ({"cat": 17, "dog": 3}, 17)])
def test_labels_fix_the_numbers_from_a_file_or_a_call(labels, number):
    written = sg.loads(SMALL % (f", labels: {json.dumps(labels)}" if labels else ""))
    frames = [
        sg.render(written, outputs=["label"]),
        *sg.frames(written, outputs=["label"]),
        sg.render(sg.loads(SMALL % ""), outputs=["label"], labels=labels),
        *sg.frames(sg.loads(SMALL % ""), outputs=["label"], labels=labels),
    ]
    assert [(number_in(frame), frame.labels[number]) for frame in frames] == [(number, "cat")] * 4


@pytest.mark.parametrize(
    ("labels", "words"),
    [(["dog"], "'cat'"), (["cat", "cat"], "2 times"), ({"cat": 1, "dog": 1}, "2 times"), ({"cat": 0}, "from 1 up")],
)
def test_labels_that_do_not_fit_are_refused(labels, words):
    with pytest.raises(sg.SceneError, match=words):
        sg.render(sg.loads(SMALL % ""), outputs=["label"], labels=labels)


def test_a_labelled_group_is_one_instance_with_its_own_pose():
    scene = sg.loads("nodes: [{label: cart, translate: [5, 0, 0], children: [{mesh: box, repeat: 2, scale: 1 + i}]}]")
    frame = sg.render(scene, outputs=["label"], size=(16, 12))
    (instance,) = frame.annotations
    assert (instance["path"], instance["area"]) == ("/node", np.count_nonzero(frame.label))
    assert_near(instance["world"], scene["node"].world_matrix())


def test_an_edit_in_the_loop_reaches_the_next_frame():
    scene, places = sg.loads(SMALL % ", duration: 1, fps: 3"), []
    for frame in sg.frames(scene, outputs=["id"]):
        places.append(frame.objects[0]["world"][0][3])
        scene["a"].set(translate=(frame.index + 1, 0, 0))
    assert places == [0, 1, 2]


def test_the_command_numbers_classes_as_told_and_owns_up_to_stale_files(tmp_path):
    (tmp_path / "s.yaml").write_text(SMALL % "")
    first = command("render", "s.yaml", "--outputs", "color,depth,label", "--labels", "dog=5,cat=9", cwd=tmp_path)
    assert (first.returncode, first.stderr, np.load(tmp_path / "s.label.npy").max()) == (0, "", 9)
    second = command("render", "s.yaml", "--outputs", "color,label", "--set", "kind=dog", cwd=tmp_path)
    assert second.returncode == 0
    assert ".depth.npy files from an earlier run" in second.stderr


def test_scenes_that_number_classes_differently_are_refused(tmp_path):
    for name, labels in (("a", "[cat, dog]"), ("b", "[dog, cat]")):
        (tmp_path / f"{name}.yaml").write_text(SMALL % f", labels: {labels}")
    done = command("render", "a.yaml", "b.yaml", "--outputs", "label", cwd=tmp_path)
    assert (done.returncode, "number the classes differently" in done.stderr) == (1, True)


def test_check_finds_a_label_that_is_not_listed(tmp_path):
    (tmp_path / "s.yaml").write_text(SMALL % ", labels: {dog: 1, x-note: Some words}")
    assert "s.yaml:1:34: error: the scene has the label 'cat'" in command("check", "s.yaml", cwd=tmp_path).stderr
