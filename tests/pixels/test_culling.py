import numpy as np
import pytest
from helpers import assert_near, shoot

import scenegraph as sg
from scenegraph.gpu import geometry


@pytest.mark.parametrize("lens", [{"fov": 70}, {"type": "orthographic", "height": 1.5}])
@pytest.mark.parametrize("scale", [1, [-2, 0.5, 1], [1, 0, 1]])
def test_skipping_clusters_changes_no_pixel(lens, scale, monkeypatch):
    ring = {"mesh": {"type": "torus", "segments": 230}, "scale": scale, "rotate": ["50 + 90 * i", 20, 0], "repeat": 2}
    document = {"render": {"size": [120, 90]}, "nodes": [{"camera": lens, "translate": [0.5, 0, 1.4]}, ring]}
    clustered = shoot(sg.Scene(document))
    monkeypatch.setattr(geometry, "_CLUSTERED_FROM", np.inf)
    assert clustered.std() > 10
    assert_near(clustered, shoot(sg.Scene(document)))


def test_a_crowd_that_is_partly_in_view_loses_nobody():
    crowd = {"repeat": 900, "mesh": {"type": "box", "size": 0.5}, "translate": ["i % 30", "i // 30", 0]}
    eye = {"camera": {"type": "orthographic", "height": 20}, "translate": [14.5, 14.5, 5]}
    ids = sg.render(sg.Scene({"nodes": [crowd, eye]}), size=(16, 80), outputs=["id"]).id
    assert np.unique(ids)[1:].tolist() == [1 + 30 * y + x for y in range(5, 25) for x in range(13, 17)]
