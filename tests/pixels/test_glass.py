"""Glass, and the other extensions of the PBR material, against their formulas."""

import numpy as np
import pytest
from helpers import XS, assert_near, card, flat, plain, shoot, to_bytes

import scenegraph as sg

GLASS = {"type": "pbr", "color": "white", "roughness": 0, "transmission": 1}
DARK = {"light": {"type": "ambient", "intensity": 0}}
RIGHT_HALF = card(plain("white"), 8, translate=[4, 0, -3])


def slab(material, **keys):
    return {"mesh": {"type": "box", "size": [5, 5, 1]}, "material": GLASS | material} | keys


@pytest.mark.parametrize("ior", [1, 1.33, 2])
def test_a_slab_shifts_what_is_behind_it_by_snells_law(ior):
    row = shoot(flat(RIGHT_HALF, slab({"thickness": 1, "ior": ior}, rotate=[0, 45, 0]), DARK))[20, :, 0]
    bent = np.arcsin(np.sin(np.pi / 4) / ior)
    assert_near(abs(XS[0][row > 128].min()), np.sin(np.pi / 4 - bent) / np.cos(bent), 0.06)


def test_thick_glass_absorbs_by_beers_law():
    tinted = {"thickness": 1, "ior": 1, "attenuation_color": [1, to_bytes(0.5) / 255, 1], "attenuation_distance": 0.5}
    assert_near(shoot(flat(card(plain("white"), z=-2), slab(tinted), DARK))[20, 20], to_bytes([1, 0.25, 1]), 3)


def test_roughness_blurs_what_is_behind():
    def blurred(roughness):
        row = shoot(flat(RIGHT_HALF, card(GLASS | {"roughness": roughness}), DARK))[20, :, 0]
        return np.count_nonzero((row > 20) & (row < 235))

    assert blurred(0) <= 1 and blurred(0.6) > 4


def test_what_is_in_front_of_glass_is_not_seen_in_it():
    front = card(plain("red"), 0.5, z=2)
    picture = shoot(
        flat(
            card(plain("white"), z=-3),
            slab({"thickness": 1}, rotate=[0, 45, 0]),
            front | {"translate": [0, 0, 4]},
            DARK,
        )
    )
    assert np.count_nonzero(picture[20, :, 1] < 128) == 10


def test_clear_glass_lets_a_transparent_background_through():
    frame = sg.render(flat(card(GLASS), DARK, background="transparent"), outputs=("color", "id"))
    assert frame.color[20, 20, 3] < 30 and frame.id[20, 20] != 0


@pytest.mark.parametrize(
    ("keys", "reflected"),
    [
        ({}, [0.04] * 3),
        ({"ior": 3}, [0.25] * 3),
        ({"specular_intensity": 0.5}, [0.02] * 3),
        ({"specular_color": "red"}, [0.04, 0, 0]),
        ({"specular_intensity": 0, "clearcoat": 1}, [0.04] * 3),
    ],
)
def test_black_paint_reflects_its_fresnel_term_head_on(keys, reflected):
    paint = {"type": "pbr", "color": "black", "roughness": 0} | keys
    picture = shoot(flat(card(paint), {"light": {"type": "ambient", "intensity": 1}}))
    assert_near(picture[20, 20], to_bytes(np.array(reflected)), 3)


def test_sheen_lights_a_balls_rim_in_its_own_colour():
    cloth = {"type": "pbr", "color": "black", "specular_intensity": 0, "sheen_color": "blue", "sheen_roughness": 0.4}
    row = shoot(flat({"mesh": {"type": "sphere", "radius": 1}, "material": cloth}, {"light": "directional"}))[20]
    assert row[2, 2] > row[20, 2] + 40 and row[:, :2].max() == 0


@pytest.mark.parametrize("angle", [0, 10])
@pytest.mark.parametrize(("thickness", "passing"), [(0, 1), (0.2, 0.5)])
def test_a_clear_sheet_casts_no_shadow_and_a_clear_solid_half_of_one(thickness, passing, angle):
    sun = {"light": {"type": "directional", "direction": [1, 0, -1], "shadows": True, "angle": angle}}
    pane = card(GLASS | {"thickness": thickness}, 3, translate=[-3, 0, 3])
    picture = shoot(flat(card({"color": "white", "specular": 0}), pane, sun))
    assert_near(picture[15:25, 15:25].mean(), to_bytes(passing / 2**0.5), 4)
