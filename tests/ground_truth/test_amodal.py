import numpy as np
import pytest
from helpers import flat, plain
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import scenegraph as sg
from scenegraph.output.regions import joined_regions, regions_of
from scenegraph.posing import layers

CROWD = """
render: {size: [64, 48]}
nodes:
  - {camera: {fov: 60}, translate: [0, 0.3, 3]}
  - {name: floor, mesh: {type: plane, size: 50}, translate: [0, -0.5, 0]}
  - name: pair
    repeat: 7
    label: thing
    translate: "random([-2, -0.7, -2], [2, 1, 1.5])"
    rotate: "random([0, 0, 0], 360)"
    children:
      - {name: part, repeat: 2, mesh: "${choice(['box', 'torus'])}", translate: [0.4 * i, 0, 0], scale: 0.7}
  - name: dot
    repeat: 3
    mesh: {type: indexed, vertices: [[0, 0, 0]]}
    translate: [0.2 * i, 0.5, 1.5 + 0.01 * i]
    material: {point_size: 12}
"""
FISHEYE = "{type: intrinsics, fx: 30, fy: 30, cx: 31.5, cy: 23.5, size: [64, 48], lens: fisheye}"


@pytest.mark.parametrize(
    "seed, camera, most_points", [(0, "{fov: 60}", 10**5), (1, "{fov: 60}", 0), (2, FISHEYE, 10**5)]
)
def test_the_share_is_that_of_a_picture_with_all_else_hidden(seed, camera, most_points, monkeypatch):
    monkeypatch.setattr(layers, "_MOST_POINTS", most_points)
    scene = sg.loads(CROWD.replace("{fov: 60}", camera), seed=seed)
    frame = sg.render(scene, amodal=True)
    drawn = [path for path in scene.paths() if "part" in path or "dot" in path or path == "/floor"]
    entries = [(each, each["pixels"]) for each in frame.objects] + [(each, each["area"]) for each in frame.annotations]
    for entry, pixels in entries:
        for path in drawn:
            scene[path].set(visible=path.startswith(entry["path"]))
        alone = np.count_nonzero(sg.render(scene, outputs="id").id)
        assert entry["visible_fraction"] == pytest.approx(pixels / alone, abs=1.1 / alone), entry["path"]
    assert sum(entry["visible_fraction"] < 0.9 for entry, _ in entries) > 4


def test_a_hidden_part_counts_against_its_instance_and_what_is_out_of_the_picture_does_not():
    def card(x, z, **keys):
        return {"mesh": {"type": "box", "size": [1, 1, 0.01]}, "translate": [x, 0, z], "material": plain("red")} | keys

    scene = flat({"label": "pair", "children": [card(-1, 0), card(0, 0)]}, card(0, 1))
    (frame,) = sg.frames(scene, outputs="depth", amodal=True)
    assert [each["visible_fraction"] for each in frame.objects] == [1, 1]
    assert frame.annotations[0]["visible_fraction"] == pytest.approx(1 / 3)
    assert "visible_fraction" not in sg.render(scene, outputs="id").objects[0]


def test_an_empty_picture_and_a_wrong_flag():
    with pytest.warns(sg.SceneWarning):
        assert sg.render(flat(), amodal=True).objects == []
    with pytest.raises(sg.SceneError, match="True or False"):
        sg.render(flat(), amodal="no")


@given(arrays(bool, st.tuples(st.just(3), st.integers(1, 6), st.integers(1, 6))))
def test_joined_regions_cover_what_any_of_them_does(masks):
    regions = [region for value, mask in enumerate(masks, 1) for region in regions_of(value * mask)]
    joined, union = joined_regions(regions, np.array([0, 7, 7, 0])), masks[0] | masks[1]
    assert list(joined) == [7] * bool(union.any())
    for region in joined.values():
        assert np.array_equal(region.mask(union.shape[1]), 255 * union)
        assert (region.pixels, region.box) == (union.sum(), regions_of(1 * union)[0].box)
