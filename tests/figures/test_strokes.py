"""Joins, dashes, round points and what is drawn on top."""

import numpy as np
import pytest

import scenegraph as sg
from scenegraph.gpu import tile
from tests.helpers import SIDE, XS, YS, assert_near, card, flat, plain, shoot, to_bytes

METHODS = ["none", "msaa", "ssaa", "high", "adaptive"]
ACROSS = {"type": "line", "position": "[u ** 3, 0, 0]", "u": [-1, 1], "segments": 31}


@pytest.mark.parametrize("closed", [False, True])
def test_a_translucent_line_covers_each_pixel_of_its_corners_once(closed):
    square = {"type": "line", "points": [[-0.5, -0.5, 0], [0.5, -0.5, 1], [0.5, 0.5, 0], [-0.5, 0.5, 0]]}
    picture = shoot(flat({"mesh": square | {"closed": closed}, "material": plain("#fff8", line_width=8)}))[..., 0]
    ring = np.abs(np.maximum(np.abs(XS), np.abs(YS)) - 0.5) < 0.2
    assert_near(
        picture, to_bytes(8 / 15) * (ring if closed else ring & (XS > -0.5) & ((XS > 0.3) | (abs(YS) > 0.3))), 1
    )


@pytest.mark.parametrize("antialias", METHODS)
def test_dashes_keep_their_length_across_segments_and_copies(antialias):
    lines = {"repeat": 2, "mesh": ACROSS, "translate": [0, "i - 0.5", 0], "scale": ["1 + i", 1, 1]}
    scene = flat(lines | {"material": plain("white", dash=[5, 3], line_width=4)}, antialias=antialias)
    picture = shoot(scene)[..., 0]
    assert_near(picture[30], 255 * (np.arange(SIDE) % 8 < 5), 1)
    assert_near(picture[10], 255 * ((np.arange(SIDE) + 20) % 8 < 5), 1)


def test_dashes_are_even_in_perspective_and_grow_with_the_pixel_ratio():
    line = {"type": "line", "points": [[-1, 0, -1], [0, 0, -2], [9, 0, -9]]}
    scene = flat({"mesh": line, "material": plain("white", dash=4, line_width=4)}, eye={"camera": {"fov": 90}})
    assert_near(shoot(scene, pixel_ratio=2)[SIDE, :, 0], 255 * (np.arange(2 * SIDE) % 16 < 8))


@pytest.mark.parametrize("antialias", METHODS)
def test_a_round_point_is_a_disk(antialias):
    point = {"type": "indexed", "vertices": [[0, 0, 0]]}
    scene = flat({"mesh": point, "material": plain("white", point_size=30, point_shape="round")}, antialias=antialias)
    frame = sg.render(scene, outputs=["color", "id"])
    assert np.array_equal(frame.id > 0, np.hypot(XS, YS) < 0.75)
    assert (antialias == "none") == (len(np.unique(frame.color[..., 0])) == 2)


@pytest.mark.parametrize("antialias", METHODS)
def test_on_top_is_neither_hidden_nor_shadowed_and_casts_no_shadow(antialias):
    lamp = {"light": {"type": "directional", "shadows": True}}
    marker = {"color": "white", "specular": 0, "on_top": True}
    wall = card({"color": "red", "specular": 0})
    lit = shoot(flat(wall, card(marker, 1, -1), lamp, antialias=antialias))
    assert_near(lit[[20, 2], 20], [[255, 255, 255], [255, 0, 0]], 1)
    slanted = {"light": {"type": "directional", "direction": [1, 0, -1], "shadows": True}}
    picture = shoot(flat(wall, card(marker, 0.5, 0.6), slanted, antialias=antialias))
    assert_near(picture[20, 32], picture[2, 32], 1)


def test_surfaces_on_top_hide_and_tint_each_other_in_order():
    near, far = card(plain("#0000ff80", on_top=True), 1, -1), card(plain("lime", on_top=True), 0.5, -2)
    picture = shoot(flat(card(plain("red")), near, far))
    assert_near(picture[20, [20, 12]], to_bytes(np.array([[0, 127, 128], [127, 0, 128]]) / 255), 1)


def test_tiles_do_not_show(monkeypatch):
    nodes = [
        {"mesh": ACROSS, "rotate": [0, 0, 30], "material": plain("white", dash=[5, 3], line_width=3), "text": "Seam"},
        {"mesh": {"type": "arrow", "start": [-1, 1, 0], "end": [1, -1, 0]}, "material": {"on_top": True}},
    ]
    whole = shoot(flat(*nodes, antialias="ssaa"))
    monkeypatch.setattr(tile, "_LARGEST_TARGET", 32)
    assert np.abs(shoot(flat(*nodes, antialias="ssaa")) - whole).mean() < 0.2
