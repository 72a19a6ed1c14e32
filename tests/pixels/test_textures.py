import numpy as np
import PIL.Image
import pytest
from helpers import XS, YS, assert_near, card, flat, shoot, to_bytes

import scenegraph as sg
from scenegraph.assets.environment import decode_environment, directions
from scenegraph.assets.prefilter import irradiance

RAMP = np.array([[0, 60, 120, 180]], np.uint8)
BALL = {"type": "sphere", "radius": 0.95, "segments": 64}
INSIDE = XS**2 + YS**2 < 0.7


def painted(image, side=2, **keys):
    return card({"type": "unlit", "texture": {"file": image} | keys}, side)


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"scale": 2}, [0, 60, 120, 180] * 2),
        ({"scale": 2, "wrap": "mirror"}, [0, 60, 120, 180, 180, 120, 60, 0]),
        ({"scale": 2, "wrap": "clamp", "offset": [-0.25, 0]}, [0, 0, 60, 120, 180, 180, 180, 180]),
        ({"offset": ["t / 4", 0]}, [60, 60, 120, 120, 180, 180, 0, 0]),
    ],
)
def test_wrapping_and_transforms(keys, expected):
    assert_near(shoot(flat(painted(RAMP, filter="nearest", **keys)), time=1)[20, 2::5, 0], expected, 1)


def test_a_texture_turns_as_in_gltf():
    assert_near(shoot(flat(painted(RAMP, filter="nearest", rotate=90)))[5::10, 20, 0], RAMP[0], 1)


@pytest.mark.parametrize("mode", ["1", "L", "P", "I;16", "I", "F", "CMYK", "YCbCr", "HSV", "RGBA"])
def test_any_kind_of_pillow_image(mode):
    deep = {"I;16": np.uint16(65535), "I": np.int32(65535), "F": np.float32(1)}
    white = (
        PIL.Image.fromarray(np.full((3, 7), deep[mode]))
        if mode in deep
        else PIL.Image.new("RGB", (7, 3), "white").convert(mode)
    )
    assert_near(shoot(flat(card({"type": "unlit", "color": 0.4, "texture": white}))), 102, 1)


def test_mipmaps_of_any_size_average_light():
    noise = 255 * (np.random.default_rng(1).random((999, 1201)) < 0.25).astype(np.uint8)
    assert shoot(flat(painted(noise))).mean() == pytest.approx(to_bytes(0.25), abs=1.5)


def test_stripes_stay_sharp_at_a_glancing_angle():
    stripes = np.tile(np.repeat([0, 255], 32).astype(np.uint8), (256, 4))
    tilted = painted(stripes) | {"rotate": [7.5, 0, 0]}
    assert np.ptp(shoot(flat(tilted))[20, 2::5, 0]) > 240


def test_clear_texels_lend_no_colour_and_a_cutoff_cuts():
    image = np.array([[[255, 255, 255, 255], [0, 0, 0, 0]]], np.uint8)
    pixels = sg.render(flat(painted(image, wrap="clamp"), background="transparent")).color[20]
    assert (pixels[pixels[:, 3] > 0, :3] >= 254).all()
    assert_near(pixels[:, 3], 255 * np.clip(0.5 - XS[0], 0, 1), 2)
    cut = card({"type": "unlit", "texture": {"file": image, "wrap": "clamp"}, "alpha_cutoff": 0.75}, 2)
    assert_near(shoot(flat(cut))[..., 0], 255 * (XS < -0.25))


def test_a_texture_with_no_coordinates_warns():
    mesh = {"type": "indexed", "vertices": np.eye(3), "faces": [[0, 1, 2]]}
    with pytest.warns(sg.SceneWarning, match="uvs"):
        shoot(flat({"mesh": mesh, "material": {"texture": "checker"}}))


@pytest.mark.parametrize("placing", [{}, {"scale": [-1, 1, 1]}, {"rotate": [90, 180, 0]}])
def test_a_normal_map_tilts_with_its_image(placing):
    toward_right = np.full((2, 2, 3), [218, 128, 218], np.uint8)
    paint = {"type": "pbr", "color": 1, "roughness": 1, "normal_texture": toward_right}
    left, right = (
        shoot(flat(card(paint) | placing, {"light": {"type": "directional", "direction": [x, 0, -1]}}))[20, 20, 0]
        for x in (1, -1)
    )
    # Seen from behind, the whole normal is reversed, so the tilt is to the right again.
    dark, bright = (right, left) if "scale" in placing else (left, right)
    assert dark < 40 < 240 < bright


def test_the_other_pbr_maps():
    def grey(value):
        return np.full((1, 1, 3), value, np.uint8)

    ambient = {"light": "ambient"}
    assert_near(
        shoot(flat(card({"type": "pbr", "color": 1, "occlusion_texture": grey(51)}), ambient)), to_bytes(0.2), 1
    )
    glowing = {"type": "pbr", "color": 0, "emissive_texture": grey(200), "emissive_intensity": 0.5}
    assert_near(shoot(flat(card(glowing), {"light": "point", "visible": False})), to_bytes(0.5 * 0.5776), 1)
    mapped, numbered = {"metallic_roughness_texture": grey([0, 102, 204])}, {"roughness": 0.4, "metallic": 0.8}
    first, second = (shoot(flat({"mesh": BALL, "material": {"type": "pbr"} | keys})) for keys in (mapped, numbered))
    assert_near(first, second, 2)


def radiance_file(rgbe, packed):
    height, width, _ = rgbe.shape
    rows = [
        bytes([2, 2, 0, width]) + b"".join(bytes([width - 4, *plane[:-4], 132, plane[-1]]) for plane in row.T)
        if packed
        else row.tobytes()
        for row in rgbe
    ]
    return f"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y {height} +X {width}\n".encode() + b"".join(rows)


@pytest.mark.parametrize("packed", [False, True])
def test_a_radiance_file(packed):
    rgbe = np.tile(np.array([128, 64, 0, 131], np.uint8), (4, 8, 1))
    rgbe[1, 2] = 0, 0, 192, 127
    data = radiance_file(rgbe, packed)
    assert decode_environment(data, "a.hdr").pixels[1, 1:3].tolist() == [[4, 2, 0], [0, 0, 0.375]]
    for length in range(2, len(data), 7):
        with pytest.raises(Exception, match="damaged"):
            decode_environment(data[:length], "a.hdr")


def test_irradiance_of_a_half_lit_sky():
    light = np.repeat((directions(64)[..., :1] > 0).astype(np.float32), 3, -1)
    assert_near(irradiance(light)[..., 0], (1 + directions(32)[..., 0]) / 2, 0.002)


@pytest.mark.parametrize(
    "paint", [{"color": 1}, *({"type": "pbr", "color": 1, "metallic": m, "roughness": 0.6} for m in (0, 0.5, 1))]
)
def test_a_white_ball_gives_back_an_even_environment(paint, tmp_path):
    PIL.Image.new("L", (8, 4), 255).save(tmp_path / "white.png")
    scene = flat(
        {"mesh": BALL, "material": paint}, base_dir=tmp_path, environment={"file": "white.png", "intensity": 0.4}
    )
    assert_near(shoot(scene)[INSIDE], to_bytes(0.4), 1.5)


@pytest.mark.parametrize("up", "yz")
def test_an_environment_turns_about_up(up, tmp_path):
    """Turned by 90 degrees, what lay to the right lies ahead."""
    world = np.zeros((16, 32, 3), np.uint8)
    world[:8, 20:28, 0] = world[8:, 20:28, 1] = 255
    PIL.Image.fromarray(world).save(tmp_path / "sky.png")
    render = {"size": [8, 8], "environment": {"file": "sky.png", "rotate": 90, "background": True}}
    eye = {"camera": {}, "look_at": [0, 0, -1] if up == "y" else [0, 1, 0]}
    assert shoot(sg.Scene({"up": up, "render": render, "nodes": [eye]}, tmp_path))[[0, 7], 4].tolist() == [
        [255, 0, 0],
        [0, 255, 0],
    ]


def test_a_transformed_texture_takes_a_shadow():
    """Its loop of taps depends on the material's uniform, which has crashed a Vulkan driver."""
    turned = {"specular": 0, "texture": {"file": np.ones((8, 8)), "rotate": 30, "scale": 1.5}}
    sun = {"light": {"type": "directional", "direction": [1, 0, -1], "shadows": True}}
    picture = shoot(flat(card(turned), card("navy", 1, translate=[-2.5, 0, 2]), sun))
    assert picture[20, 10, 0] == 0 and picture[20, 30, 0] > 200
