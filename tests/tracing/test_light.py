"""Traced light against formulas, and against the rasteriser where the two must agree."""

import numpy as np
import PIL.Image
import pytest
from helpers import SIDE, XS, YS, assert_near, card, flat, plain, shoot, to_bytes

import scenegraph as sg

pytest.importorskip("mitsuba")
QUICK = {"engine": "path", "samples": 16, "denoise": False}
MATTE = {"color": "white", "specular": 0}
SUN = {"light": {"type": "directional", "direction": [1, 0, -1], "intensity": 0.7, "shadows": True}}
MIRROR = {"type": "pbr", "color": "white", "metallic": 1, "roughness": 0}
GLASS = {"type": "pbr", "color": "white", "transmission": 1, "roughness": 0}


def sky(intensity):
    return {"light": {"type": "ambient", "intensity": intensity}}


def block_difference(scene, **settings):
    difference = shoot(scene, **QUICK | settings) - shoot(scene, antialias="high")
    return np.abs(difference.reshape(SIDE // 4, 4, SIDE // 4, 4, 3).mean((1, 3)))


@pytest.mark.parametrize(
    ("keys", "falloff"),
    [
        ({}, lambda d: 1),
        ({"attenuation": 0.5}, lambda d: 1 / (1 + 0.5 * d)),
        ({"attenuation": {"constant": 0, "quadratic": 2}}, lambda d: 0.5 / d**2),
        ({"range": 2}, lambda d: 1 - (d / 2) ** 4),
    ],
)
def test_a_lamp_falls_off_as_it_is_told(keys, falloff):
    scene = flat(card(MATTE), {"light": {"type": "point", "intensity": 0.8, **keys}, "translate": [0, 0, 1]}, **QUICK)
    distance = np.sqrt(XS**2 + YS**2 + 1)
    assert_near(shoot(scene)[..., 0], to_bytes(0.8 * falloff(distance) / distance), 2)


@pytest.mark.parametrize(
    "light",
    [
        {"type": "spot", "cutoff": 35, "inner_cutoff": 10, "exponent": 4},
        {"type": "spot", "cutoff": 25, "attenuation": {"constant": 0, "quadratic": 0.5}},
        {"type": "area", "size": [1, 0.5], "intensity": 6},
        {"type": "point", "radius": 0.2, "attenuation": {"constant": 0, "quadratic": 1}},
        {"type": "directional", "angle": 10, "color": "orange", "intensity": 0.6},
    ],
)
def test_each_light_is_as_bright_as_the_rasterisers_and_is_not_seen(light):
    scene = flat(card(MATTE), {"light": light, "translate": [0.2, 0.1, 1.5], "rotate": [10, 15, 0]}, exposure=0.8)
    assert block_difference(scene).mean() < 1.5


def test_the_environment_lies_the_same_way_round(tmp_path):
    colors = np.random.default_rng(1).integers(0, 255, (2, 4, 3), np.uint8).repeat(16, 0).repeat(16, 1)
    PIL.Image.fromarray(colors).save(tmp_path / "sky.png")
    ball = {"mesh": {"type": "sphere", "radius": 0.9}, "material": MATTE}
    scene = flat(ball, sky(0.1), base_dir=tmp_path, environment={"file": "sky.png", "rotate": 50})
    assert block_difference(scene).max() < 6


def test_the_default_rig_lights_each_kind_of_material_in_its_own_way():
    cards = [
        card({"type": kind, "color": 0.6}, 0.9, translate=[x, 0, 0]) for kind, x in (("pbr", -0.5), ("phong", 0.5))
    ]
    assert block_difference(flat(*cards), samples=36).max() < 5


def test_a_closed_room_adds_up_a_geometric_series():
    room = {"mesh": {"type": "box", "size": 30}, "material": {"color": 0.5, "emissive": 0.4, "specular": 0}}
    scene = flat(room, sky(0), color_space="raw", **QUICK)
    for bounces in (1, 4):
        assert_near(shoot(scene, bounces=bounces).mean(), 255 * 0.4 * (2 - 0.5**bounces), 2)


def test_a_room_that_no_light_enters_is_warned_of_and_the_advice_works(recwarn):
    room = {"mesh": {"type": "box", "size": 30}}
    with pytest.warns(sg.SceneWarning, match="no light gets in"):
        assert shoot(flat(room, SUN, sky(0.5), **QUICK)).mean() < 1
    assert shoot(flat(room, {"light": "point"}, **QUICK)).mean() > 100
    assert not shoot(flat(room, sky(0), **QUICK)).any()
    assert not recwarn


def test_a_mirror_shows_an_unlit_surface_which_lights_nothing():
    behind_eye = card(plain("red"), 100, z=11)
    picture = shoot(flat(card(MIRROR, 1), card(MATTE, z=-1), behind_eye, sky(0), **QUICK))
    assert_near(picture[SIDE // 2, SIDE // 2], [255, 0, 0], 3)
    assert not picture[2].any()


def test_an_unlit_colour_is_exact_under_exposure_tone_mapping_and_the_denoiser():
    scene = flat(card(plain("#c08040"), 1), card(MATTE, z=-1), SUN, exposure=3, tone_mapping="aces")
    assert shoot(scene, engine="path", samples=4)[SIDE // 2, SIDE // 2].tolist() == [0xC0, 0x80, 0x40]


def test_what_casts_no_shadow_is_still_seen():
    def blocker(y, **keys):
        return card({"color": "red", "specular": 0}, 0.6, translate=[-0.5, y, 1], **keys)

    picture = shoot(flat(card(MATTE), blocker(0.5), blocker(-0.5, cast_shadow=False), SUN, **QUICK), bounces=1)
    lit = to_bytes(0.7 * 0.5**0.5)
    assert_near(picture[[10, 30], 30, 1], [0, lit], 1)
    assert_near(picture[[10, 30], 10], [[lit, 0, 0]] * 2, 1)


def test_a_lamp_shines_out_of_its_own_bulb():
    bulb = {
        "mesh": {"type": "sphere", "radius": 0.2},
        "material": plain("red"),
        "light": "point",
        "translate": [0, 0, 1],
    }
    assert block_difference(flat(card(MATTE), bulb)).mean() < 1.5


def test_a_shadow_surface_keeps_only_the_light_that_it_loses():
    suns = [SUN, {"light": {"type": "directional", "direction": [0, 1, -1], "intensity": 0.7, "shadows": True}}]
    blocker, hidden = card(MATTE, 0.6, translate=[-0.5, -0.5, 1]), card(MATTE, 0.4, translate=[0.6, 0.6, -1])
    scene = flat(card({"type": "shadow"}), blocker, hidden, *suns, background="transparent", **QUICK)
    alpha = sg.render(scene).color[..., 3]
    assert_near(alpha[26:34, 26:34].mean(), 127.5, 6)
    assert alpha[30, 10] == 255
    assert not alpha[:18, 22:].any()


def test_glass_tints_the_page_and_absorbs_along_the_way():
    slab = GLASS | {"thickness": 1, "ior": 1.001, "attenuation_color": 0.5, "attenuation_distance": 1}
    nodes = [
        card(GLASS | {"color": [1, 0.5, 0], "ior": 1.001}, 0.8, translate=[-0.5, 0, 0]),
        {"mesh": {"type": "box", "size": [0.8, 0.8, 2]}, "translate": [0.5, 0, 0], "material": slab},
    ]
    picture = shoot(flat(*nodes, sky(0), background="white", color_space="raw", **QUICK))
    assert_near(picture[14:26, 4:16].mean((0, 1)), [255, 127.5, 0], 3)
    assert_near(picture[14:26, 24:36].mean(), 255 / 4, 5)


def test_the_denoiser_comes_nearer_to_the_truth():
    scene = flat(
        card(MATTE), {"light": {"type": "area", "intensity": 2, "size": 2}, "translate": [0, 0, 0.4]}, exposure=0.3
    )
    truth = shoot(scene)
    noisy, clean = (np.abs(shoot(scene, engine="path", samples=2, denoise=on) - truth).mean() for on in (False, True))
    assert clean < noisy / 2


@pytest.fixture
def maps(tmp_path):
    random = np.random.default_rng(2).integers(0, 255, (4, 4, 4), np.uint8).repeat(8, 0).repeat(8, 1)
    PIL.Image.fromarray(random).save(tmp_path / "holes.png")
    PIL.Image.fromarray(random[..., :3]).save(tmp_path / "colors.png")
    PIL.Image.fromarray(random[..., :3] // 3 + np.uint8([85, 85, 170])).save(tmp_path / "bumps.png")
    return tmp_path


@pytest.mark.parametrize(
    ("material", "keys"),
    [
        ({"color": "teal", "specular": 0.6, "shininess": 30}, {"rotate": [90, -22, 0]}),
        ({"color": "orange", "texture": {"file": "colors.png", "rotate": 30, "scale": 1.5, "wrap": "mirror"}}, {}),
        ({"texture": "holes.png", "alpha_cutoff": 0.5}, {}),
        ({"texture": "holes.png", "opacity": 0.8}, {}),
        (plain("white", texture="holes.png", alpha_cutoff=0.5), {"rotate": [-90, 0, 0]}),
        ({"type": "pbr", "normal_texture": {"file": "bumps.png", "rotate": 90}}, {}),
        ({"type": "pbr", "normal_texture": "bumps.png"}, {"scale": [-1, 1, 1]}),
        ({"type": "pbr", "metallic": 1, "roughness": 1, "metallic_roughness_texture": "bumps.png"}, {}),
        ({"type": "pbr", "color": 0.2, "emissive": "white", "emissive_texture": "colors.png"}, {}),
        ({"type": "pbr", "color": "red", "clearcoat": 1, "clearcoat_roughness": 0.4}, {"rotate": [90, -22, 0]}),
        ({"color": "red", "double_sided": False}, {"rotate": [-90, 0, 0]}),
    ],
)
def test_materials_match_the_rasterisers_under_direct_light(maps, material, keys):
    scene = flat(card(material, 1.6, **keys), card(plain("navy"), z=-1), SUN, base_dir=maps)
    assert block_difference(scene).mean() < 3


def test_vertex_colours_and_colour_maps_carry_over():
    corners = {"type": "indexed", "vertices": [[-1, -1, 0], [1, -1, 0], [0, 1, 0]], "faces": [[0, 1, 2]]}
    for keys in ({"colors": ["red", "lime", "blue"]}, {"values": [0, 1, 2]}):
        assert block_difference(flat({"mesh": corners | keys}, SUN)).max() < 6
