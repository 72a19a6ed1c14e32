from itertools import count, islice

import numpy as np
import pytest
from helpers import SCENES, assert_near

import scenegraph as sg


@pytest.fixture
def tiles(render):
    return sg.load("tiles.yaml")


def test_frames_run_through_values_cameras_and_time(tiles):
    frames = list(sg.frames(tiles, sweep={"blue": [0, 1]}, camera="all", fps=2))
    expected = [(blue, camera, k) for blue in (0, 1) for camera in ("/front", "/back") for k in (0, 1)]
    assert [(frame.params["blue"], frame.camera.path, frame.index) for frame in frames] == expected
    assert_near(frames[-1].color[0, 0], [127.5, 127.5, 255, 255], 1)
    assert tiles.params["blue"] == 0


def test_frames_equal_the_files_of_the_command(render, tiles):
    render("tiles.yaml --seeds 0..5 --outputs label -o {seed}.png")
    for frame in sg.frames(tiles, seeds=range(6), time=0, outputs=["label"]):
        assert (frame.label == np.load(f"{frame.seed}.label.npy")).all() and len(frame.objects) == 2


def test_endless_seeds_need_their_labels_named(tiles):
    with pytest.raises(sg.SceneError, match="Name them"):
        sg.frames(tiles, seeds=count(), outputs=["label"])
    stream = sg.frames(tiles, seeds=count(7), time=0, outputs=["label"], labels=["doe", "cat", "bee", "ant", "elk"])
    assert [(frame.seed, frame.labels[5]) for frame in islice(stream, 2)] == [(7, "elk"), (8, "elk")]
    with pytest.raises(sg.SceneError, match="not among"):
        next(sg.frames(tiles, outputs=["label"], labels=["elk"]))


def test_edits_are_seen_and_a_turntable_goes_once_round(tiles):
    tiles.select("tile").set(translate=[0, 0, 0])
    backs = [frame.camera.view_matrix[2, :3] for frame in sg.frames(tiles, turntable=True)]
    assert_near(backs, [[0, 0, 1], [1, 0, 0], [0, 0, -1], [-1, 0, 0]])


@pytest.mark.parametrize("keys", [{"time": 1, "fps": 2}, {"seeds": 5}, {"sweep": {"blue": 1}}, {"sise": (8, 8)}])
def test_mistakes_are_told_at_the_call(tiles, keys):
    with pytest.raises(sg.SceneError):
        sg.frames(tiles, **keys)


def test_the_shipped_data_set_shows_its_objects():
    for frame in sg.frames(sg.load(SCENES / "dataset.yaml"), seeds=range(4), size=(96, 72), outputs=["id"]):
        assert 5 <= len(frame.annotations) <= 10 and frame.id.all()
