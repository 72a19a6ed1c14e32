"""Meshes and cameras as real files have them, and pictures that deserve a warning."""

import numpy as np
import pytest
from helpers import assert_near, card, flat, plain, shoot

import scenegraph as sg
from scenegraph.gpu.adapters import usable_adapters

SQUARE = [[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]]
METHODS = ["none", "msaa", "ssaa", "adaptive"]


def sheet(faces, material, **keys):
    return {"mesh": {"type": "indexed", "vertices": SQUARE, "faces": faces} | keys, "material": material}


@pytest.mark.parametrize("antialias", METHODS)
@pytest.mark.parametrize("order", [1, -1])
def test_of_two_faces_back_to_back_the_one_that_faces_the_eye_wins(order, antialias):
    sides = [sheet([[0, 1, 2, 3]], plain("lime")), sheet([[1, 0, 3, 2]], plain("red"))][::order]
    for turn, expected in ((30, [0, 255, 0]), (210, [255, 0, 0])):
        picture = shoot(flat({"children": sides, "rotate": [20, turn, 0]}, antialias=antialias))
        assert_near(picture[12:28, 12:28] - expected, 0)


def test_stated_normals_beat_a_winding_that_disagrees():
    wrong = sheet([[3, 2, 1, 0]], {"color": "white", "specular": 0}, normals=[[0, 0, 1]] * 4)
    frame = sg.render(flat(wrong, {"light": "directional"}), outputs=("color", "normal"))
    assert frame.color[20, 20, 0] == 255
    assert_near(frame.normal[20, 20], [0, 0, 1], 1e-3)


def test_a_cut_out_keeps_its_coverage_when_it_is_small():
    leaves = np.ones((256, 256, 4))
    leaves[..., 3] = np.random.default_rng(0).random((256, 256)) < 0.3
    covered = shoot(flat(card(plain("white", texture=leaves, alpha_cutoff=0.5), 2)))[..., 0] > 128
    assert 0.12 < covered.mean() < 0.4  # plain averaging would leave none


def test_a_cut_outs_edge_is_smooth_under_msaa():
    disc = np.ones((64, 64, 4))
    disc[..., 3] = np.hypot(*(np.indices((64, 64)) - 31.5)) < 25
    picture = shoot(flat(card(plain("white", texture=disc, alpha_cutoff=0.5), 2), antialias="msaa"))
    assert np.count_nonzero((picture[..., 0] > 20) & (picture[..., 0] < 235)) > 30


@pytest.mark.parametrize(("intensity", "advice"), [(1e5, "exposure"), (1e-6, "intensity")])
def test_a_picture_that_is_wholly_burnt_out_or_black_is_warned_of(intensity, advice):
    with pytest.warns(sg.SceneWarning, match=advice):
        shoot(
            flat({"mesh": "sphere", "material": {"color": 0.5}}, {"light": {"type": "ambient", "intensity": intensity}})
        )


def test_a_stray_point_does_not_shrink_the_subject():
    points = np.vstack([np.random.default_rng(0).uniform(-1, 1, (5000, 3)), [[1e4, 0, 0]]])
    with pytest.warns(sg.SceneWarning):
        frame = sg.render(
            sg.Scene({"nodes": [{"mesh": {"type": "indexed", "vertices": points}}]}), size=(64, 64), outputs=("id",)
        )
    assert (frame.id > 0).mean() > 0.2


def test_an_adapter_is_chosen_by_part_of_its_name():
    name = usable_adapters()[0][1].info["device"]
    assert sg.Renderer(adapter=name[:6].upper()).render(flat(card(plain("red")))).color[20, 20, 0] == 255
    with pytest.raises(sg.DeviceError, match=name[:6]):
        sg.Renderer(adapter="no such card").render(flat(card({})))


@pytest.mark.parametrize("side", [110, 70, 45, 27])
def test_fine_bars_keep_their_coverage_between_mip_levels(side):
    bars = np.ones((512, 512, 4))
    bars[..., 3] = np.arange(512) % 8 < 2
    picture = shoot(flat(card(plain("white", texture=bars, alpha_cutoff=0.5), 2)), size=(side, side))
    assert 0.18 < (picture[..., 0] > 128).mean() < 0.34
