"""Occlusion, lights with a size and shadow surfaces, against closed forms."""

import numpy as np
import pytest
from helpers import XS, YS, assert_near, card, flat, shoot, to_bytes

import scenegraph as sg

MATTE = {"color": "white", "specular": 0}
AMBIENT = {"light": {"type": "ambient", "intensity": 1}}


def linear(picture):
    return np.interp(picture, to_bytes(np.linspace(0, 1, 4096)), np.linspace(0, 1, 4096))


def hidden_half_plane(height):
    """A blocker over x < -2. A sun that slants by 2 / height lays its shadow's edge on x = 0."""
    return card(MATTE, 40, translate=[-22, 0, height])


def disc_share(u):
    """The share of the unit disc where x < u."""
    u = np.clip(u, -1, 1)
    return 0.5 + (u * np.sqrt(1 - u * u) + np.arcsin(u)) / np.pi


@pytest.mark.parametrize("antialias", ["none", "msaa", "adaptive"])
def test_a_ball_blocks_its_form_factor_of_the_sky(antialias):
    """A ball of radius r that rests on a floor covers r³ / (r² + d²)^1.5 at a distance d from where it touches."""
    ball = {"mesh": {"type": "sphere", "radius": 0.4}, "translate": [0, 0, 0.4], "material": MATTE}
    scene = flat(card(MATTE), ball, AMBIENT, size=[160, 160], antialias=antialias, ambient_occlusion={"radius": 1.5})
    seen, distance = linear(shoot(scene)[2::4, 2::4, 0]), np.hypot(XS, YS)
    around = (distance > 0.47) & (distance < 0.95)
    assert_near(seen[around], 1 - 0.4**3 / (0.16 + distance[around] ** 2) ** 1.5, 0.05)


def test_occlusion_spares_open_ground_direct_light_and_emission():
    slope = card(MATTE, 30, rotate=[25, 0, 0])
    assert_near(shoot(flat(slope, AMBIENT, ambient_occlusion=True)), 255, 1)
    for material in (MATTE, {"color": "black", "emissive": 0.5}, {"type": "unlit", "color": 0.5}):
        scene = flat(card(material), {"mesh": "box", "material": material}, {"light": "directional"})
        assert_near(shoot(scene, ambient_occlusion=True), shoot(scene), 1)


def test_strength_scales_what_is_lost():
    scene = flat(card(MATTE), {"mesh": "box", "material": MATTE}, AMBIENT)
    full, half = (1 - linear(shoot(scene, ambient_occlusion={"strength": s, "radius": 1})) for s in (1, 0.5))
    assert full.max() > 0.2
    assert_near(half, full / 2, 0.015)


@pytest.mark.parametrize(("height", "angle"), [(4, 2), (4, 12), (8, 6)])
def test_a_suns_penumbra_is_its_disc_behind_an_edge(height, angle):
    sun = {"light": {"type": "directional", "direction": [2, 0, -height], "angle": angle, "shadows": True}}
    picture = linear(shoot(flat(card(MATTE), hidden_half_plane(height), sun))[..., 0]).mean(0)
    distance = np.hypot(2, height)
    half_width = distance * np.tan(np.radians(angle / 2)) * distance / height
    assert_near(picture / (height / distance), disc_share(XS[0] / half_width), 0.07)


def test_a_bulbs_shadow_widens_with_the_distance_from_its_blocker():
    def penumbra(height):
        bulb = {"light": {"type": "point", "radius": 0.5, "shadows": True}, "translate": [-12 / height, 0, 6]}
        row = linear(
            shoot(flat(card(MATTE), hidden_half_plane(height), bulb, size=[160, 16]), size=(160, 160))[80, :, 0]
        )
        return np.count_nonzero((row > 0.1 * row[-1]) & (row < 0.9 * row[-1]))

    assert 4 < penumbra(1) < penumbra(3) / 2


def test_an_area_light_gives_its_form_factor_everywhere():
    def corner(a, b):
        """Of a rectangle a × b at height 1, under one of its corners."""
        ra, rb = np.hypot(1, a), np.hypot(1, b)
        return (a / ra * np.arctan(b / ra) + b / rb * np.arctan(a / rb)) / (2 * np.pi)

    lamp = {"light": {"type": "area", "size": [1.2, 0.6], "intensity": 3}, "translate": [0, 0, 1]}
    share = sum(sx * sy * corner(sx * 0.6 - XS, sy * 0.3 - YS) for sx in (-1, 1) for sy in (-1, 1))
    assert_near(shoot(flat(card(MATTE), lamp))[..., 0], to_bytes(3 * share), 2)


@pytest.mark.parametrize("antialias", ["none", "msaa", "ssaa", "adaptive"])
def test_a_shadow_surface_holds_the_share_of_light_that_it_loses(antialias):
    sun = {"light": {"type": "directional", "direction": [1, 0, -1], "intensity": 0.3 * 2**0.5, "shadows": True}}
    sky = {"light": {"type": "ambient", "intensity": 0.1}}
    behind = card(MATTE, z=-1)
    scene = flat(card({"type": "shadow"}), behind, hidden_half_plane(2), sun, sky, background="transparent")
    frame = sg.render(scene, antialias=antialias, outputs=("color", "depth"))
    assert_near(frame.color[20, 5], [0, 0, 0, 0.75 * 255], 2)
    assert frame.color[20, 35, 3] == 0


def test_the_ground_is_no_part_of_framing_bounds_or_ground_truth():
    scene = sg.Scene({"nodes": [{"mesh": "box"}], "render": {"size": [64, 48], "background": "transparent"}})
    bare, grounded = (sg.render(scene, ground=ground, outputs=("color", "depth", "id")) for ground in (False, True))
    assert np.array_equal(bare.id, grounded.id)
    assert_near(bare.depth, grounded.depth, 1e-4)
    assert_near(scene.bounds(), [[-0.5] * 3, [0.5] * 3])
    assert ((grounded.color[..., 3] > 40) & (bare.color[..., 3] == 0)).sum() > 50
    assert grounded.color[0, 0, 3] == 0


def test_too_many_soft_shadows_are_an_error_and_no_crash():
    bulbs = {"light": {"type": "point", "radius": 0.3, "shadows": True}, "repeat": 90, "translate": ["i / 200", 0, 0]}
    with pytest.raises(sg.DeviceError, match="shadow maps"):
        shoot(flat({"mesh": {"type": "box", "size": 4}}, bulbs))


@pytest.mark.parametrize("scale", [1, [-1, 1, 1]])
def test_a_ball_under_a_wide_near_panel_blocks_its_form_factor(scale):
    """From near the ball, all of it is seen against the panel."""
    ball = {"mesh": {"type": "sphere", "radius": 0.3, "segments": 32}, "translate": [0, 0, 0.7], "material": MATTE}
    panel = {"light": {"type": "area", "size": 6, "shadows": True}, "translate": [0, 0, 2.5], "scale": scale}
    lit, shaded = (linear(shoot(flat(card(MATTE), panel, *more))[..., 0]) for more in ([], [ball]))
    distance = np.hypot(XS, YS)
    around = (distance > 0.34) & (distance < 0.5)
    assert_near((lit - shaded)[around], 0.3**2 * 0.7 / (0.49 + distance[around] ** 2) ** 1.5, 0.04)


def test_the_walls_of_a_room_do_not_shade_each_other():
    walls = [
        {"mesh": {"type": "box", "size": [8, 8, 0.2]}, "rotate": [0, 45 * side, 0], "material": MATTE}
        for side in (-1, 1)
    ]

    def lit(shadows):
        bulb = {"light": {"type": "point", "radius": 0.7, "shadows": shadows}, "translate": [0, 0, 3.5]}
        return shoot(flat(*walls, bulb, size=[80, 80]))

    assert np.percentile(np.abs(lit(True) - lit(False)), 97) <= 1


@pytest.mark.parametrize("camera", [{"fov": 30}, {"type": "orthographic", "height": 2}])
def test_the_inside_of_a_closed_shape_is_occluded_as_a_floor_is(camera):
    ball = {"mesh": {"type": "sphere", "radius": 0.4}, "translate": [0, 0, 0.4], "material": MATTE}
    room = {"mesh": {"type": "box", "size": 40}, "translate": [0, 0, 20], "material": MATTE}
    eye = {"camera": camera, "translate": [0, 0, 4]}
    inside, outside = (
        shoot(flat(floor, ball, AMBIENT, eye=eye, ambient_occlusion={"radius": 1})) for floor in (room, card(MATTE))
    )
    assert outside.min() < 230
    assert np.abs(inside - outside).mean() < 1


def test_a_ground_with_no_shadow_to_show_is_warned_of():
    with pytest.warns(sg.SceneWarning, match="no shadow to show"):
        shoot(flat({"mesh": "box"}, {"light": "directional"}, ground=True))
