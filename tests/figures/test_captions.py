"""Captions, overlays and lettering."""

from itertools import combinations

import numpy as np
import pytest
import trimesh
from hypothesis import given
from hypothesis import strategies as st

import scenegraph as sg
from scenegraph.assets.colormaps import colormap_named
from scenegraph.assets.fonts import default_font
from scenegraph.document.text import ANCHORS
from scenegraph.output.text_layer import _letter_places
from scenegraph.posing.annotations.overlay_layout import lay_out, round_ticks
from scenegraph.posing.annotations.overlays import PosedOverlay
from tests.helpers import assert_near, card, flat, plain, problems_of, shoot

BLANK = {"string": "", "background": "red", "size": 8}


def extent(mask):
    rows, columns = np.nonzero(mask)
    return np.array([columns.min(), rows.min(), columns.max() + 1, rows.max() + 1])


def red(picture):
    return (picture[..., :3] == (255, 0, 0)).all(-1)


@pytest.mark.parametrize(("anchor", "share"), ANCHORS.items())
def test_the_anchor_lies_at_the_node_plus_the_offset(anchor, share):
    box = extent(red(shoot(flat({"text": BLANK | {"anchor": anchor, "offset": [3, -2]}, "translate": [0.25, 0, 0]}))))
    assert_near(box[:2] + share * (box[2:] - box[:2]), [28, 18], 0.5)


def test_the_pixel_ratio_multiplies_captions_and_overlays():
    caption = {"text": {"string": "Hg", "offset": [-20, 10]}}
    for scene in (flat(caption), flat(overlay=[{"text": "Hg", "offset": [4, 2]}]), flat(overlay=[{"axes": True}])):
        small, large = (extent(shoot(scene, size=(200, 200), pixel_ratio=ratio).max(-1) > 99) for ratio in (1, 3))
        assert_near(large / 3, small, 1.5)


def test_a_caption_lies_where_a_distorted_lens_shows_its_node():
    lens = {
        "type": "intrinsics",
        "fx": 30,
        "fy": 30,
        "cx": 19.5,
        "cy": 19.5,
        "size": [40, 40],
        "distortion": [-0.4, 0.1, 0, 0],
    }
    box = extent(red(shoot(flat({"text": BLANK, "translate": [0.6, 0, -1]}, eye={"camera": lens}))))
    assert_near((box[:2] + box[2:]) / 2, [20 + 18 * (1 - 0.4 * 0.36 + 0.1 * 0.36**2), 20], 0.5)


def test_a_caption_is_hidden_behind_the_camera_by_its_node_and_if_asked_by_surfaces():
    wall = card(plain("blue"), 2, translate=[1, 0, 0])
    assert not red(shoot(flat(wall, {"text": BLANK, "translate": [0, 0, 11]}, {"text": BLANK, "visible": False}))).any()
    assert extent(red(shoot(flat(wall, {"text": BLANK, "translate": [0, 0, -1]}))))[2] == 23
    frame = sg.render(flat(wall, {"text": BLANK | {"on_top": False}, "translate": [0, 0, -1]}))
    assert extent(red(frame.color))[2] == 20 and not hasattr(frame, "depth")


@pytest.mark.parametrize("paper", ["white", "black", "gray", "navy"])
def test_text_stands_out_on_any_colour(paper):
    for scene in (flat({"text": "Hi"}, background=paper), flat({"text": "Hi"}, card(plain(paper)), background="white")):
        assert np.ptp(shoot(scene).mean(-1)) > 120


def test_text_keeps_its_colour_on_a_transparent_background():
    picture = sg.render(flat({"text": {"string": "H", "size": 40, "color": "red"}}, background=[0, 0, 0, 0])).color
    assert picture[0, 0, 3] == 0 and (picture == (255, 0, 0, 255)).all(-1).any()


@pytest.mark.parametrize("written", ["1.50", "007", "true", "red", "'1 + 1'", "'<b>{0}</b> %s'", "sin(t)"])
def test_a_caption_is_text_whatever_it_holds(written):
    scene = sg.loads(f"nodes:\n  - text: {written}")
    assert scene._state.evaluator.snapshot(scene._state.graph.settings, 0).captions.inscriptions[
        0
    ].text == written.strip("'")


def test_captions_are_set_removed_and_saved_from_python(tmp_path):
    scene = flat(
        {"name": "a", "repeat": 2, "translate": ["i - 0.5", 0, 0], "text": "${i}", "trail": True}, card("gray")
    )
    numbered = shoot(scene)
    scene["a[0]"].set(text=1, trail=False)
    assert np.array_equal(shoot(scene)[:, :20], numbered[:, 20:])
    scene.save(tmp_path / "a.yaml")
    assert np.array_equal(shoot(sg.load(tmp_path / "a.yaml")), shoot(scene))
    scene["a[0]"].set(text=None)
    assert np.ptp(shoot(scene)[:, :20]) < 9


@pytest.mark.parametrize("texture_format", ["rgba8unorm", "rgba8unorm-srgb"])
def test_a_texture_gets_the_text_too(texture_format):
    scene = flat({"text": "Hi"}, card(plain("teal")), overlay=["A"])
    with sg.Renderer() as renderer:
        texture = renderer.device.create_texture(
            size=(64, 40, 1), format=texture_format, usage="RENDER_ATTACHMENT|COPY_SRC"
        )
        renderer.draw(scene, texture)
        data = renderer.device.queue.read_texture({"texture": texture}, {"bytes_per_row": 256}, (64, 40, 1))
        assert_near(np.frombuffer(data, np.uint8).reshape(40, 64, 4), renderer.render(scene, size=(64, 40)).color, 1)


@pytest.mark.parametrize("view", ["front", {"azimuth": 40}, {"azimuth": "90 * t"}])
def test_an_automatic_view_leaves_room_for_captions(view):
    caption = {"string": "A long caption", "anchor": "left", "background": "red"}
    scene = sg.Scene({"nodes": [{"mesh": "box"}, {"translate": [3, 1, 0], "text": caption}]})
    left, _, right, _ = extent(red(shoot(scene, view=view, size=(240, 120))))
    assert left > 0 and right < 240 and right - left > 100


@given(st.floats(-1e9, 1e9), st.floats(1e-3, 1e9), st.integers(3, 9))
def test_ticks_lie_in_the_range_and_say_what_they_are(low, length, most):
    ticks = round_ticks(low, low + length, most)
    assert 2 <= len(ticks) <= most and len({text for _, text in ticks}) == len(ticks)
    for value, text in ticks:
        assert -0.01 <= (value - low) / length <= 1.01
        assert abs(float(text.replace("−", "-")) - value) <= 0.01 * length


OVERLAYS = st.tuples(st.sampled_from(["text", "colorbar", "axes"]), st.sampled_from(list(ANCHORS.values())))


@given(st.lists(OVERLAYS, min_size=1, max_size=5), st.integers(200, 900), st.integers(150, 700))
def test_overlays_stay_inside_the_picture_and_clear_of_each_other(kinds, width, height):
    style = default_font(), "Some words of a title", 16, (0, 0), None, None, colormap_named("gray"), (-1234, 5678)
    panels = lay_out(tuple(PosedOverlay(kind, at, *style) for kind, at in kinds), (width, height), 1)
    boxes = [np.cumsum(np.reshape(panel.box, (2, 2)), 0) for panel in panels]
    assert len(boxes) == len(kinds) and all((low >= 0).all() and (high <= (width, height)).all() for low, high in boxes)
    assert not any((a[0] < b[1]).all() and (b[0] < a[1]).all() for a, b in combinations(boxes, 2))


def test_the_corner_axes_turn_with_the_view():
    scene = sg.Scene({"render": {"overlay": [{"axes": True, "at": "center"}], "size": [320, 320]}})
    for view, side in (("front", 1), ("back", -1)):
        picture = shoot(scene, view=view)
        assert side * (np.nonzero((picture[..., 0] > 180) & (picture[..., 1] < 80))[1].mean() - 160) > 10


def test_lettering_is_as_high_as_its_capitals_and_stands_on_its_anchor():
    for up, axis in (("y", 1), ("z", 2)):
        mesh = {"type": "text", "string": "HE", "height": 2, "depth": 0.5, "anchor": "bottom-left"}
        low, high = sg.Scene({"up": up, "nodes": [{"mesh": mesh}]}).bounds()
        assert_near([low[0], low[axis], high[axis], (high - low)[3 - axis]], [0, 0, 2 * 0.656, 0.5], 0.01)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("nodes: [{text: '${t:zz}'}]", "format"),
        ("nodes: [{text: {string: a, font: none.ttf}}]", "none.ttf"),
        ("nodes: [{text: {string: a, size: 5000}}]", "1,000"),
        (f"nodes: [{{text: {'a' * 2001}}}]", "2,000"),
        ("nodes: [{text: a, repeat: 100001}]", "100,000"),
        ("render: {overlay: [{colorbar: heat}]}", "unknown material"),
        ("{materials: {a: red}, render: {overlay: [{colorbar: a}]}}", "needs a 'colormap'"),
        ("render: {overlay: [{at: top}]}", "needs one of"),
    ],
    ids=lambda value: value[:30],
)
def test_a_mistake_is_told(text, message):
    (problem,) = problems_of(text)
    assert message in problem.message and problem.line == 1


@pytest.mark.parametrize("box", [{}, {"background": "navy"}])
def test_a_caption_is_black_even_where_it_is_dark(box):
    picture = shoot(flat({"text": {"string": "H", "size": 40} | box}, background="navy"))
    assert (picture == 0).all(-1).any() and (picture > 200).all(-1).any()


@given(st.floats(-180, 180), st.floats(-90, 90))
def test_the_letters_of_a_triad_stay_apart(azimuth, elevation):
    turn = trimesh.transformations.euler_matrix(0, *np.radians([azimuth, elevation]), "szyx")
    for a, b in combinations(_letter_places(turn[:2, :3].T), 2):
        assert np.abs(a - b).max() > 0.7


def test_a_tick_has_an_exponent_only_if_that_is_shorter():
    assert [text for _, text in round_ticks(1e6, 1e6 + 2, 3)] == ["1000000", "1000001", "1000002"]
    assert [text for _, text in round_ticks(0, 2e6, 3)] == ["0", "1e6", "2e6"]


def test_a_triad_keeps_to_its_corner_of_a_small_picture():
    triad = PosedOverlay("axes", (0, 1), default_font(), "", 16, (0, 0), None, None)
    assert lay_out((triad,), (200, 150), 1)[0].box[3] <= 50


@pytest.mark.parametrize("ratio", [1, 3])
def test_a_leader_joins_a_caption_to_its_node(ratio):
    def drawn(**keys):
        caption = BLANK | {"color": "lime", "anchor": "left", "offset": [12, 0]} | keys
        return shoot(flat({"text": caption, "translate": [-0.5, 0, 0]}), pixel_ratio=ratio)

    picture = drawn(leader=True)
    line, box = extent(picture[..., 1] > 99), extent(red(picture))
    assert_near(line / ratio, [7.5, 17.5, 22, 22.5], 0.7)  # from a dot about (10, 20)
    assert line[2] == box[0] and (picture[20 * ratio, line[0] : line[2], 1] > 99).all()
    assert not drawn()[..., 1].any() and not drawn(leader=True, offset=[0, 0], anchor="center")[..., 1].any()


def test_a_leader_may_come_from_outside_the_picture_and_may_be_hidden():
    caption = BLANK | {"color": "lime", "offset": [-2000, 0], "leader": True}
    assert shoot(flat({"text": caption, "translate": [100, 0, 0]}))[20, 25:, 1].min() > 99
    hidden = {"text": caption | {"on_top": False}, "translate": [100, 0, 0]}
    assert not shoot(flat(hidden, card(plain("blue"), z=0.5)))[..., 1].any()
