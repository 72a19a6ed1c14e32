import numpy as np
import pytest
from helpers import assert_near, shoot

import scenegraph as sg
from scenegraph.gpu import recorder, scissor


@pytest.mark.parametrize("lens", [{"fov": 70}, {"type": "orthographic", "height": 1.5}])
@pytest.mark.parametrize("scale", [1, [-2, 0.5, 1], [1, 0, 1]])
def test_skipping_clusters_changes_no_pixel(lens, scale, monkeypatch):
    ring = {"mesh": {"type": "torus", "segments": 230}, "scale": scale, "rotate": ["50 + 90 * i", 20, 0], "repeat": 2}
    document = {"render": {"size": [120, 90]}, "nodes": [{"camera": lens, "translate": [0.5, 0, 1.4]}, ring]}
    monkeypatch.setattr(recorder, "_FRAMES_BEFORE_CLUSTERING", 0)
    clustered = shoot(sg.Scene(document))
    monkeypatch.setattr(recorder, "_CLUSTERED_FROM", np.inf)
    assert clustered.std() > 10
    assert_near(clustered, shoot(sg.Scene(document)))


def test_a_crowd_that_is_partly_in_view_loses_nobody():
    crowd = {"repeat": 900, "mesh": {"type": "box", "size": 0.5}, "translate": ["i % 30", "i // 30", 0]}
    eye = {"camera": {"type": "orthographic", "height": 20}, "translate": [14.5, 14.5, 5]}
    ids = sg.render(sg.Scene({"nodes": [crowd, eye]}), size=(16, 80), outputs=["id"]).id
    assert np.unique(ids)[1:].tolist() == [1 + 30 * y + x for y in range(5, 25) for x in range(13, 17)]


@pytest.mark.parametrize("lens", [{"fov": 80}, {"type": "orthographic", "height": 9}])
def test_resolving_only_where_objects_lie_changes_no_pixel(lens, monkeypatch):
    thing = {
        "repeat": 14,
        "mesh": "${choice(['box', 'sphere'])}",
        "translate": "random([-7, -5, -9], [7, 5, -4])",
        "scale": "random([0.1, 0.1, 0.1], 1.5)",
        "rotate": "random([0, 0, 0], 360)",
    }
    render = {"size": [601, 403], "antialias": "ssaa", "background": [0.5, 0.1, 0.3]}
    scene = sg.Scene({"render": render, "nodes": [{"camera": lens}, thing]})
    assert scissor.covering_rectangles(scene._state.evaluator.view(scene._state.settings({}), 0))
    in_parts = shoot(scene)
    monkeypatch.setattr(scissor, "_WORTHWHILE_PIXELS", np.inf)
    assert_near(in_parts, shoot(scene))
