import numpy as np
import pytest
from helpers import XS, YS, assert_near, card, flat, plain, shoot, to_bytes

import scenegraph as sg

CHALK = {"color": 1, "specular": 0}
DOWN = {"light": "directional"}


def lamp(height, **keys):
    return {"translate": [0, 0, height], "light": {"type": "point"} | keys}


@pytest.mark.parametrize("antialias", ["none", "msaa", "ssaa"])
@pytest.mark.parametrize("space", ["srgb", "raw"])
def test_every_level_of_an_unlit_colour_comes_out_as_typed(space, antialias):
    strip = card(plain("[i, 255 - i, 0] / 255"), 2, repeat=256, translate=["2 * i - 255", 0, 0])
    picture = shoot(flat(strip, size=(256, 1), color_space=space, antialias=antialias))
    assert_near(picture[0, :, :2], np.column_stack([np.arange(256), 255 - np.arange(256)]), 0)


def test_a_phong_highlight_under_an_orthographic_camera():
    paint = {"color": 0.5, "specular": 0.25, "shininess": 6, "emissive": 0.125}
    cosine = 0.8 / np.sqrt(XS**2 + YS**2 + 0.64)  # both N·L and R·V
    picture = shoot(flat(card(paint), lamp(0.8), color_space="raw"))
    assert_near(picture[..., 0], 255 * (0.125 + 0.5 * cosine + 0.25 * cosine**6), 1)


@pytest.mark.parametrize("extra_lights", [0, 70])
def test_attenuation_range_and_a_soft_cone(extra_lights):
    spot = lamp(
        1,
        type="spot",
        attenuation={"constant": 0.5, "linear": 0.25, "quadratic": 1},
        range=1.6,
        cutoff=45,
        inner_cutoff=20,
    )
    distance = np.sqrt(XS**2 + YS**2 + 1)
    outer, inner = np.cos(np.radians([45, 20]))
    cone = np.clip((1 / distance - outer) / (inner - outer), 0, 1) ** 2
    falloff = np.clip(1 - (distance / 1.6) ** 4, 0, 1) / (0.5 + distance / 4 + distance**2)
    picture = shoot(flat(card(CHALK), spot, lamp(-1) | {"repeat": extra_lights}))
    assert_near(picture[..., 0], to_bytes(cone * falloff / distance), 1.5)


def test_too_many_lights_are_refused():
    with pytest.raises(sg.SceneError, match="limit is 128"):
        shoot(flat(card(CHALK), lamp(1) | {"repeat": 129}))


def test_a_cone_keeps_its_normal_up_to_the_tip():
    cone = {"mesh": {"type": "cone", "radius": 0.9, "height": 1.8, "segments": 64}, "material": CHALK}
    assert_near(shoot(flat(cone, DOWN, color_space="raw", size=(41, 41)))[3:38, 20, 0], 255 * 2 / 5**0.5, 1)


def test_normals_follow_a_shear_and_a_mirror():
    sheared = {
        "transform": [{"shear": {"zx": 1}}, {"scale": [-1, 1, 1]}],
        "children": [card(CHALK | {"double_sided": False})],
    }
    light = {"light": {"type": "directional", "direction": [-1, 0, -1]}}
    assert_near(shoot(flat(sheared, light)), 255, 1)


def test_the_inside_of_a_closed_shape_shows():
    room = {"mesh": {"type": "box", "size": 40}, "material": CHALK}
    assert_near(shoot(flat(room, DOWN)), 255, 1)
    cutting = {"camera": {"type": "orthographic", "near": 10}, "translate": [0, 0, 10]}
    assert_near(shoot(flat(room | {"scale": 0.1}, DOWN, eye=cutting)), 255, 1)


def test_materials_are_inherited_extended_and_animated():
    scene = sg.loads("""
      render: {size: [4, 1], antialias: none}
      materials:
        default: {type: unlit}
        warm: {color: {keys: {0: red, 2: "#0000ff"}}}
        faint: {extends: warm, opacity: 0}
      nodes:
        - {camera: orthographic, translate: [0, 0, 5]}
        - material: warm
          children:
            - {mesh: box, translate: [-3, 0, 0]}
            - {mesh: box, translate: [-1, 0, 0], material: lime}
            - {mesh: box, translate: [1, 0, 0], material: faint}
            - {mesh: box, translate: [3, 0, 0], material: {color: black, wireframe: t > 1}}
    """)
    assert shoot(scene)[0].tolist() == [[255, 0, 0], [0, 255, 0], [255] * 3, [0] * 3]
    assert shoot(scene, time=2)[0, 0].tolist() == [0, 0, 255]


def test_vertex_colours_blend_in_linear_light():
    corners = [[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]]
    mesh = {"type": "indexed", "vertices": corners, "faces": [[0, 1, 2, 3]], "colors": ["black", 1, "#fff", [0, 0, 0]]}
    assert_near(shoot(flat({"mesh": mesh, "material": {"type": "unlit"}}))[..., 0], to_bytes((XS + 1) / 2), 1.5)


@pytest.mark.parametrize(("metallic", "expected"), [(0, 0.96 + 0.04 * 0.25 / 0.8**4), (1, 0.25 / 0.8**4)])
def test_pbr_head_on(metallic, expected):
    """With N = L = V, π·D is 1 / roughness⁴ and the visibility term is 1/4."""
    paint = {"type": "pbr", "color": 1, "metallic": metallic, "roughness": 0.8}
    assert_near(shoot(flat(card(paint), DOWN, exposure=0.5)), to_bytes(0.5 * expected), 1)


@pytest.mark.parametrize(("method", "expected"), [("neutral", 0.5 - 0.04), ("aces", 0.5580)])
def test_tone_mapping_leaves_unlit_surfaces_alone(method, expected):
    unlit = card(plain(0.5), 2, translate=[1, 0, 1])
    picture = shoot(flat(card(CHALK), unlit, DOWN, exposure=0.5, tone_mapping=method))
    assert_near(picture[20, [5, 35], 0], [to_bytes(expected), 127.5], 1)


@pytest.mark.parametrize("size", [1e-4, 1e5])
def test_the_default_look_is_the_same_at_any_scale(size):
    def look(scale):
        return shoot(sg.Scene({"nodes": [{"mesh": "torus", "scale": scale}]}), size=(60, 45))

    assert 120 < np.median(look(1)[look(1) < 250]) < 220
    assert np.abs(look(size) - look(1)).mean() < 0.1


def test_depth_holds_from_a_pebble_to_a_distant_wall():
    pebble = card(plain("lime"), 0.0005, z=-0.002)
    near, far = card(plain("red"), 9000, z=-5000), card(plain("blue"), 9000, z=-5000.5)
    for walls in ((near, far), (far, near)):
        picture = shoot(flat(pebble, *walls, eye={"camera": {}}))
        assert picture[[20, 2], 20].tolist() == [[0, 255, 0], [255, 0, 0]]
        assert not picture[..., 2].any()


def test_only_moving_objects_are_sent_again_and_none_is_left_behind():
    crowd = card(plain("red"), 0.1, repeat=400, translate="[i % 20 - 9.5, i // 20 - 9.5, 0] / 10")
    runner = card(plain("lime"), 0.5, translate=["t", 0, 1], scale=["1 - 2 * t", 1, 1])
    scene = flat(runner, crowd)
    for time in (0, 0.25, 0.75, 3, 0):
        assert_near(shoot(scene, time=time), shoot(flat(runner, crowd), time=time))
