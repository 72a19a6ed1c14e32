import numpy as np
import pytest
from helpers import XS, YS, assert_near, card, flat, plain, shoot

import scenegraph as sg

CHALK = {"color": 1, "specular": 0}
# Each throws the middle of a card at (-2, 0, 1) onto the origin; those with a position make it twice as large.
LIGHTS = {
    "directional": ({"light": {"type": "directional", "direction": [2, 0, -1], "shadows": True}}, 0.4),
    "point": ({"light": {"type": "point", "shadows": True}, "translate": [-4, 0, 2]}, 0.8),
    "spot": ({"light": {"type": "spot", "shadows": True}, "translate": [-4, 0, 2], "look_at": [0, 0, 0]}, 0.8),
}


def shadow(light, blocker, scale=1):
    """Where the blocker, which is out of the picture, darkens the wall."""
    eye = {"camera": {"type": "orthographic", "height": 2 * scale}, "translate": [0, 0, 9 * scale]}
    lit, shaded = (
        shoot(flat({"scale": scale, "children": [card(CHALK), light, *more]}, eye=eye))[..., 0]
        for more in ([], [blocker])
    )
    assert lit.min() > 100
    return 1 - shaded / lit


@pytest.mark.parametrize("scale", [0.001, 1, 10000])
@pytest.mark.parametrize("kind", LIGHTS)
def test_a_shadow_has_its_place_and_size_at_any_scale(kind, scale):
    light, half = LIGHTS[kind]
    beyond_edge = np.maximum(abs(XS), abs(YS)) - half
    clear = abs(beyond_edge) > 0.05  # the edge itself is soft
    assert_near(shadow(light, card(CHALK, 0.8, translate=[-2, 0, 1]), scale)[clear], beyond_edge[clear] < 0, 0.02)


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"cast_shadow": False}, 0 * XS),
        ({"material": {"opacity": 0.4}}, 0 * XS),
        ({"material": {"wireframe": True}}, 0 * XS),
        (
            {"material": {"opacity": 0.6, "double_sided": False}, "rotate": [-90, 0, 0]},
            np.maximum(abs(XS), abs(YS)) < 0.4,
        ),
        (
            {
                "material": plain(
                    1, alpha_cutoff=0.5, texture={"file": np.array([[[1.0, 1], [1, 0]]]), "filter": "nearest"}
                )
            },
            (abs(XS + 0.2) < 0.2) & (abs(YS) < 0.4),
        ),
    ],
)
def test_what_casts_a_shadow(keys, expected):
    assert_near(shadow(LIGHTS["directional"][0], card(CHALK, 0.8, translate=[-2, 0, 1]) | keys), expected, 0.02)


@pytest.mark.parametrize("kind", ["directional", "point", "spot"])
def test_a_convex_shape_does_not_shadow_itself(kind):
    def ball(shadows):
        light = {"light": {"type": kind, "shadows": shadows}, "translate": [3, 2, 2], "look_at": [0, 0, 0]}
        return shoot(
            flat({"mesh": {"type": "sphere", "radius": 0.9, "segments": 96}, "material": CHALK}, light),
            size=(150, 150),
            color_space="raw",
        )

    assert_near(ball(True), ball(False), 4)


@pytest.mark.parametrize("floor", [{"type": "plane", "size": 2000}, {"type": "box", "size": [2000, 0.01, 2000]}])
def test_a_shadow_on_a_vast_floor_is_sharp_and_touches_its_object(floor):
    nodes = [
        {"camera": {}, "translate": [0, 2, 5], "look_at": [0, 0.8, 0]},
        {"light": {"type": "directional", "direction": [1, -1, 0], "shadows": True}},
        {"mesh": floor, "material": CHALK},
        {"mesh": "box", "translate": [0, 0.5, 0]},
    ]
    frame = sg.render(sg.Scene({"nodes": nodes}), size=(400, 300), antialias="none")

    def brightness(x, z):
        column, row, depth = frame.camera.intrinsics @ (frame.camera.extrinsics @ [x, 0, z, 1])[:3]
        return frame.color[round(row / depth), round(column / depth), 0]

    assert max(brightness(0.56, 0.4), brightness(1.42, 0)) < 10
    assert_near([brightness(1.58, 0), brightness(1, 0.6), brightness(-20, -60)], 219, 2)
