"""Edges and the looks, and that all of the new light is the same in tiles, at any scale and by any method."""

import numpy as np
import pytest
from helpers import XS, YS, assert_near, card, flat, plain, shoot

import scenegraph as sg
from scenegraph.gpu import tile

WHITE_BOX = {"mesh": "box", "material": plain("white")}


def still_life(scale=1, glass=True, **settings):
    clear = {"type": "pbr", "color": "lightblue", "roughness": 0.1, "transmission": 1, "thickness": 0.6}
    things = [
        {"mesh": "box", "material": {"type": "pbr", "color": "tomato", "clearcoat": 1}},
        {"mesh": "torus", "translate": [-1.2, 0, 0.3], "rotate": [60, 0, 0]},
        {"mesh": {"type": "sphere", "radius": 0.4}, "translate": [0.4, -0.1, 1.1], "material": clear if glass else {}},
    ]
    render = {"size": [128, 96], "look": "studio", "edges": True} | settings
    return sg.Scene({"render": render, "nodes": [{"scale": scale, "children": things}]})


def assert_alike(first, second, mean=0.3, worst=12):
    difference = np.abs(first.astype(int) - second)
    assert difference.mean() < mean and np.percentile(difference, 99.5) < worst


@pytest.mark.parametrize("settings", [{}, {"view": "isometric", "background": "transparent"}, {"glass": False}])
def test_tiles_leave_no_seams(settings, monkeypatch):
    whole = sg.render(still_life(**settings)).color
    monkeypatch.setattr(tile, "_LARGEST_TARGET", 110)
    assert_alike(sg.render(still_life(**settings)).color, whole, 0.1, 4)


@pytest.mark.parametrize("view", [None, "isometric"])
@pytest.mark.parametrize("scale", [0.001, 10_000])
def test_the_picture_is_the_same_at_any_scale(scale, view):
    assert_alike(shoot(still_life(scale), view=view), shoot(still_life(), view=view), 0.5)


@pytest.mark.parametrize("antialias", ["msaa", "adaptive", "high"])
def test_each_method_gives_the_supersampled_picture(antialias):
    scene = still_life(glass=False, edges=False)
    assert_alike(shoot(scene, antialias=antialias), shoot(scene, antialias="ssaa"), 0.8, 30)


def test_a_film_does_not_flicker_where_nothing_moves():
    nodes = [{"mesh": "box"}, {"mesh": "sphere", "translate": [6, "0.5 + 0.3 * sin(t)", 0]}]
    scene = sg.Scene({"render": {"size": [200, 100], "look": "studio", "duration": 3}, "nodes": nodes})
    first, *others = (shoot(scene, time=time)[:, :80] for time in (0, 0.04, 1.5))
    assert first.std() > 10
    for other in others:
        assert_alike(other, first, 0.1, 3)


def test_edges_are_outlines_and_creases_without_the_hidden_ones():
    hidden = WHITE_BOX | {"scale": 0.4, "translate": [0, 0, -3]}
    dark = shoot(flat(WHITE_BOX, hidden, background="white", edges={"width": 2}))[..., 0] < 128
    assert np.array_equal(dark, np.abs(np.maximum(abs(XS), abs(YS)) - 0.5) < 0.05)


@pytest.mark.parametrize(("crease", "drawn"), [(30, True), (50, False)])
def test_a_fold_is_an_edge_if_it_is_sharper_than_the_crease(crease, drawn):
    rise = 3 * np.tan(np.radians(20))
    vertices = [[x, y, rise * (x == 0)] for x in (-3, 0, 3) for y in (-3, 3)]
    roof = {"type": "indexed", "vertices": vertices, "faces": [[0, 2, 3, 1], [2, 4, 5, 3]]}
    picture = shoot(
        flat({"mesh": roof, "material": plain("white")}, edges={"crease": crease, "color": "red", "width": 2})
    )
    assert (picture[20, 20].tolist() == [255, 0, 0]) == drawn and picture[20, 10].min() == 255


def test_a_materials_edges_beat_the_pictures():
    left, right = (
        card(plain("white", **keys), 0.6, translate=[x, 0, 0]) for x, keys in ((-0.5, {"edges": False}), (0.5, {}))
    )
    picture = shoot(flat(left, right, background="white", edges=True))
    assert picture[:, :20].min() == 255 and picture[:, 20:].min() == 0


def test_a_look_only_supplies_defaults():
    nodes = [{"mesh": "box"}, {"light": {"type": "directional", "direction": [-1, -2, -3]}}]
    scene = sg.Scene({"render": {"size": [48, 36]}, "nodes": nodes})
    assert_near(shoot(scene, look="technical", edges=False, ambient_occlusion=False), shoot(scene), 1)


@pytest.mark.parametrize("look", ["studio", "technical"])
def test_these_looks_frame_the_subject_and_not_its_floor(look):
    nodes = [{"mesh": "box", "name": "subject"}, {"mesh": {"type": "plane", "size": 60}, "translate": [0, -0.5, 0]}]
    frame = sg.render(sg.Scene({"nodes": nodes}), size=(64, 48), look=look, outputs=("id",))
    assert frame.paths[frame.id[24, 32]] == "/subject" and (frame.id == frame.id[24, 32]).mean() > 0.2


def test_a_white_thing_stands_out_from_the_page():
    scene = sg.Scene({"nodes": [{"mesh": "sphere", "material": {"color": "white"}}]})
    frame = sg.render(scene, size=(64, 64), look="auto", antialias="none", outputs=("color", "id"))
    hit = frame.id > 0
    outline = hit & ~(np.roll(hit, 1, 0) & np.roll(hit, -1, 0) & np.roll(hit, 1, 1) & np.roll(hit, -1, 1))
    assert frame.color[outline, :3].max() < 240


@pytest.mark.parametrize("intensity", [1e-3, 1e5])
def test_automatic_exposure_ignores_the_lamps_unit_and_holds_still(intensity):
    def lit(power, time=0):
        lamp = {"light": {"type": "point", "intensity": f"{power} / (1 + t)"}, "translate": [0, 0, 3]}
        return shoot(flat(card({"color": 0.8, "specular": 0}), lamp, exposure="auto"), time=time)

    assert_near(lit(intensity), lit(1), 1)
    assert 170 < lit(intensity)[20, 20, 0] < 240 and lit(intensity, 1)[20, 20, 0] < lit(intensity)[20, 20, 0] - 30


def test_pixel_ratio_scales_the_picture_and_its_edges():
    picture = shoot(flat(WHITE_BOX, background="white", edges={"width": 2}, pixel_ratio=2))
    assert picture.shape == (80, 80, 3) and np.count_nonzero(picture[40, :, 0] < 128) == 8


def test_an_automatic_view_frames_the_duration_that_is_asked_for():
    scene = sg.Scene({"nodes": [{"mesh": "box", "translate": ["4 * t", 0, 0]}], "render": {"size": [64, 32]}})
    for frame in sg.frames(scene, duration=3, fps=1, outputs=("id",)):
        assert frame.id.any() and not frame.id[:, [0, -1]].any()


@pytest.mark.parametrize("antialias", ["none", "auto"])
@pytest.mark.parametrize("tilt", [0, 50])
def test_a_sheet_much_thinner_than_a_pixel_hides_the_edges_behind_it(tilt, antialias):
    def picture(z):
        things = [card(plain("white"), 9), WHITE_BOX | {"translate": [0, 0, z]}]
        return shoot(flat({"rotate": [tilt, 10, 0], "children": things}, edges=True, antialias=antialias))

    assert picture(-0.51).min() == 255
    assert (picture(-0.5)[..., 0] < 200).sum() > 50  # flush with it


def test_edges_show_through_glass():
    pane = card({"type": "pbr", "color": "white", "roughness": 0, "transmission": 1, "ior": 1}, z=2)
    bare, behind = (shoot(flat(WHITE_BOX, *more, background="white", edges={"width": 2})) for more in ([], [pane]))
    assert np.array_equal(bare < 128, behind < 128) and bare.min() == 0


def test_a_shadow_fades_out_before_the_rim_of_a_transparent_picture():
    sun = {"light": {"type": "directional", "direction": [1, -0.2, 0], "shadows": True}}
    sky = {"light": {"type": "ambient", "intensity": 0.1}}
    scene = sg.Scene({"render": {"look": "studio", "size": [80, 60]}, "nodes": [{"mesh": "box"}, sun, sky]})
    on_white = sg.render(scene, background="white").color[..., 0]
    alpha = sg.render(scene, background="transparent").color[..., 3]
    assert on_white[:, -1].min() < 200 and alpha[:, -10].max() > 100
    assert not alpha[[0, -1]].any() and not alpha[:, [0, -1]].any()
    assert (np.diff(alpha[:, -8:].max(0).astype(int)) < 0).all()
    scene.add(camera={"fov": 30}, translate=[0, 2, 4], look_at=[0, 0, 0])
    assert sg.render(scene, background="transparent").color[:, -1, 3].max() > 100


ROOM = {"mesh": {"type": "box", "size": [4, 4, 12]}, "material": plain("white")}
INSIDE = {"camera": {"fov": 60}, "translate": [0, 0, 4]}


def test_a_room_has_edges_from_within():
    picture = shoot(flat(ROOM, eye=INSIDE, edges={"width": 2}))[..., 0]
    assert np.count_nonzero(picture[20] < 128) == 4 and picture[20, 20] == 255


def test_the_back_of_a_sheet_shows_however_near_the_near_plane_is():
    turned = card(plain("red"), 2, rotate=[-90, 0, 0], translate=[0, 0, -5])
    assert shoot(flat(ROOM, turned, eye=INSIDE))[20, 20].tolist() == [255, 0, 0]


def test_the_auto_look_keeps_the_alpha_of_plain():
    scene = sg.Scene({"render": {"size": [160, 120], "background": "transparent"}, "nodes": [{"mesh": "torus"}]})
    assert_near(*(sg.render(scene, look=look).color[..., 3] for look in ("auto", "plain")))


@pytest.mark.parametrize("environment", [None, "studio"])
def test_lamps_that_the_studio_replaces_do_not_set_the_exposure(environment, tmp_path):
    lamp = {"light": {"type": "directional", "intensity": 5000}}
    for name, more in (("bare", []), ("lit", [lamp])):
        sg.Scene({"nodes": [{"mesh": "box"}, *more]}).save(tmp_path / f"{name}.glb")
    settings = {"size": (48, 36), "look": "studio", "environment": environment, "exposure": "auto"}
    assert_near(*(shoot(sg.load(tmp_path / f"{name}.glb"), **settings) for name in ("lit", "bare")), 1)
