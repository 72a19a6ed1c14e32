from itertools import permutations

import numpy as np
import pytest
from helpers import XS, assert_near, card, flat, plain, shoot

import scenegraph as sg


@pytest.mark.parametrize("antialias", ["none", "msaa", "ssaa"])
def test_crossing_sheets_blend_in_their_order_at_each_pixel(antialias):
    red, blue = (card(plain(color, opacity=0.5), rotate=[90, turn, 0]) for color, turn in (("red", 30), ("blue", -30)))
    expected = np.where((XS < 0)[..., None], [127.5, 31.9, 63.75], [63.75, 31.9, 127.5])
    for nodes in permutations([red, blue, card(plain([0, 0.5, 0]), z=-5)]):
        assert_near(shoot(flat(*nodes, color_space="raw", antialias=antialias)), expected, 1)


@pytest.mark.parametrize("lens", [{"type": "orthographic"}, {"near": 0.0001, "far": 1e5}])
@pytest.mark.parametrize("count", [1, 7, 40])
def test_every_layer_counts_once_and_none_behind_a_wall(count, lens):
    sheets = card(plain(1, opacity=0.05), 30, repeat=count, translate=[0, 0, "-0.1 * i"])
    hidden = card(plain(1, opacity=0.5), 30, z=-9)
    scene = flat(
        hidden, sheets, card(plain(0), 30, z=-8), eye={"camera": lens, "translate": [0, 0, 5]}, color_space="raw"
    )
    assert_near(shoot(scene), 255 * (1 - 0.95**count), 1.5)


def test_alpha_is_the_product_of_opacity_and_colour_and_comes_out_straight():
    pixels = sg.render(flat(card(plain("#4080c080", opacity=0.5)), background="transparent")).color
    assert_near(pixels, np.broadcast_to([64, 128, 192, 64], pixels.shape), 1)


def test_fading_in_and_out():
    scene = flat(card(plain(1, opacity={"keys": {0: 0, 1: 1}})), card(plain(0), z=-1), color_space="raw")
    assert_near([shoot(scene, time=time)[0, 0, 0] for time in (0, 0.2, 1, 0.6, 0)], [0, 51, 255, 153, 0], 1)
