"""A photograph as the background."""

import pickle

import numpy as np
import PIL.Image
import pytest
from helpers import SIDE, XS, YS, assert_near, card, command, flat, plain, problems_of, shoot, to_bytes

import scenegraph as sg
from scenegraph.assets.colors import srgb_to_linear
from scenegraph.gpu import tile

NOISE = np.random.default_rng(0).integers(0, 256, (SIDE, SIDE, 4), np.uint8)
PHOTO = NOISE[..., :3]
OUTSIDE = np.maximum(abs(XS), abs(YS)) > 0.62
FISHEYE = {
    "camera": {
        "type": "intrinsics",
        "fx": 40,
        "fy": 40,
        "cx": 19.5,
        "cy": 19.5,
        "size": [SIDE, SIDE],
        "lens": "fisheye",
    },
    "translate": [0, 0, 2],
}


def saved(folder, name, pixels):
    (folder / name).parent.mkdir(exist_ok=True)
    PIL.Image.fromarray(pixels).save(folder / name)
    return name


@pytest.mark.parametrize(
    ("antialias", "settings"),
    [
        ("none", {"look": "technical"}),
        ("msaa", {}),
        ("high", {"color_space": "raw"}),
        ("adaptive", {"look": "studio", "exposure": 2}),
    ],
)
def test_it_comes_out_byte_for_byte(antialias, settings):
    scene = flat(card("red", 1), antialias=antialias, ground=False, **settings)
    assert np.array_equal(shoot(scene, background=PHOTO)[OUTSIDE], PHOTO[OUTSIDE])


@pytest.mark.parametrize("keys", [{}, {"eye": FISHEYE}])
def test_its_alpha_tiles_and_lenses_change_no_byte(keys, monkeypatch):
    monkeypatch.setattr(tile, "_LARGEST_TARGET", 48)
    picture = sg.render(flat(card(plain("red"), 1), antialias="auto", **keys), background=NOISE).color
    assert np.array_equal(picture[OUTSIDE], NOISE[OUTSIDE]) and picture[20, 20].tolist() == [255, 0, 0, 255]


def test_every_form_and_each_new_array_is_seen(tmp_path):
    scene, name = flat(card("red", 1), base_dir=tmp_path), saved(tmp_path, "a, b.PNG", PHOTO)
    changed = PHOTO.copy()
    changed[5, 20] ^= 255
    forms = [name, tmp_path / name, {"file": name}, {"file": PHOTO, "fit": "contain"}, PHOTO / 255]
    for form in forms:
        assert np.array_equal(shoot(scene, background=form)[OUTSIDE], PHOTO[OUTSIDE])
    for pixels in (PHOTO, changed):
        for form in (pixels, PIL.Image.fromarray(pixels)):
            assert np.array_equal(shoot(scene, background=form)[OUTSIDE], pixels[OUTSIDE])
    assert shoot(flat(card("red", 1), background=PHOTO), background=np.array([0, 0, 1]))[0, 0].tolist() == [0, 0, 255]


def test_the_picture_takes_its_size_unless_another_is_given():
    def size(*nodes, **settings):
        return sg.render(sg.Scene({"nodes": [{"mesh": "box"}, *nodes]}), background=PHOTO[:30], **settings).camera.size

    assert size() == size({"camera": "perspective", "translate": [0, 0, 4]}) == (40, 30)
    assert size(size=(20, 50)) == (20, 50) and size(FISHEYE) == (40, 40)


@pytest.mark.parametrize(
    ("fit", "left", "top"),
    [("cover", [0, 255, 0], [0, 255, 0]), ("stretch", [255, 0, 0], [0, 255, 0]), ("contain", [255, 0, 0], [0, 0, 255])],
)
def test_fits(fit, left, top):
    stripes = np.array([[[255, 0, 0], [0, 255, 0], [0, 255, 0], [255, 0, 0]]], np.uint8).repeat(30, 0).repeat(25, 1)
    picture = shoot(flat(card("red", 0.1), background="blue"), background={"file": stripes, "fit": fit})
    assert (picture[20, 2].tolist(), picture[2, 20].tolist()) == (left, top)


@pytest.mark.parametrize("antialias", ["none", "msaa", "adaptive"])
def test_a_shadow_darkens_it_as_it_would_a_plain_colour(antialias):
    sun = {"light": {"type": "directional", "direction": [1, 0, -1], "shadows": True}}
    nodes = card({"type": "shadow"}), card("red", 0.6, 0.6), sun, {"light": "ambient"}
    scene = flat(*nodes, antialias=antialias)
    passing, seen = srgb_to_linear(shoot(scene, background="white") / 255), abs(XS) > 0.4
    assert passing[20, 32, 0] < 0.6
    assert_near(shoot(scene, background=PHOTO)[seen], to_bytes(passing * srgb_to_linear(PHOTO / 255))[seen], 2)


def test_it_shows_through_translucent_surfaces():
    picture = shoot(flat(card(plain("red", opacity=0.5))), background=PHOTO)
    assert_near(picture, to_bytes((srgb_to_linear(PHOTO / 255) + np.array([1, 0, 0])) / 2), 1.5)


@pytest.mark.parametrize("keys", [{}, {"eye": FISHEYE}])
def test_glass_shows_it_and_a_glass_ball_turns_it_over(keys):
    halves = np.where(XS[..., None] < 0, [255, 0, 0], [0, 0, 255]).astype(np.uint8)
    glass = {"type": "pbr", "color": "white", "transmission": 1, "roughness": 0}
    pane = shoot(flat(card(glass, 1), **keys), background=halves)
    ball = {"mesh": {"type": "sphere", "radius": 0.5}, "material": glass | {"thickness": 8, "ior": 2}}
    bent = shoot(flat(ball, **keys), background=halves)
    assert pane[20, [16, 23]].argmax(1).tolist() == [0, 2] and bent[20, [16, 23]].argmax(1).tolist() == [2, 0]


def test_each_seed_picks_one_and_saving_and_pickling_keep_them(tmp_path):
    names = [saved(tmp_path, f"photos/{k}.png", np.full((8, 9 + k, 3), 50 * k, np.uint8)) for k in range(3)]
    text = f"params: {{photos: {names}}}\nrender: {{background: '${{choice(photos)}}'}}\nnodes: [{{mesh: sphere}}]"
    scenes = [sg.loads(text, tmp_path), flat(card("red", 1), background=PHOTO)]

    def seen(scene):
        return [(f.camera.size, f.color[0, 0].tolist()) for f in sg.frames(scene, seeds=range(8))]

    assert {(size[0], corner[0]) for size, corner in seen(scenes[0])} == {(9, 0), (10, 50), (11, 100)}
    for scene in scenes:
        scene.save(tmp_path / "photos/again.yaml")
        assert seen(sg.load(tmp_path / "photos/again.yaml")) == seen(pickle.loads(pickle.dumps(scene))) == seen(scene)


def test_the_command_line_resumes_by_its_contents_and_keeps_to_the_root(tmp_path):
    (tmp_path / "scenes").mkdir()
    (tmp_path / "scenes/a.yaml").write_text("nodes: [{mesh: sphere}]")
    line = "render", "scenes/a.yaml", "-o", "a.png", "--background", "b, c.png", "--resume"
    for pixels in (PHOTO, 255 - PHOTO):
        saved(tmp_path, "b, c.png", pixels)
        assert command(*line, cwd=tmp_path).returncode == 0
        assert np.array_equal(np.asarray(PIL.Image.open(tmp_path / "a.png"))[0], pixels[0])
    assert "outside" in command(*line, "--root", "scenes", cwd=tmp_path).stderr


@pytest.mark.parametrize(
    ("written", "words"),
    [
        ("gone.jpg", "gone.jpg"),
        ("{file: a.png, fit: fill}", "stretch"),
        ("{fit: cover}", "'file'"),
        ("blu", "blue"),
        ("choice(['a.png'])", "${choice("),
    ],
)
def test_a_wrong_background_is_an_error_at_its_line(written, words):
    problems = problems_of(f"render:\n  background: {written}\nnodes: [{{mesh: box}}]")
    assert any(words in problem.message and problem.line == 2 for problem in problems)


@pytest.fixture
def album(tmp_path):
    for k, name in enumerate(["0.png", "1.PNG", "2.bmp", ".hidden.png"]):
        saved(tmp_path, f"set [1]/{name}", np.full((8, 8, 3), 50 * k, np.uint8))
    (tmp_path / "set [1]/notes.txt").write_text("no picture")
    return tmp_path


@pytest.mark.parametrize(
    ("name", "greys"),
    [("set [1]/", {0, 50, 100}), ("SET [1]\\*.png", {0, 50}), ("*/2*.bmp", {100}), ({"file": "set [1]"}, {0, 50, 100})],
)
def test_each_seed_picks_from_a_folder_or_a_pattern(album, name, greys):
    def seen(scene):
        return [frame.color[0, 0, 0] for frame in sg.frames(scene, seeds=range(12))]

    scene = flat(card("red", 1), background=name, base_dir=album)
    assert set(seen(scene)) == greys
    scene.save(album / "elsewhere/again.yaml")
    assert seen(sg.load(album / "elsewhere/again.yaml")) == seen(scene)


@pytest.mark.parametrize(("name", "greys"), [("set [1]", {0, 50, 100}), ("set [1]/*.png", {0, 50})])
def test_a_command_finds_its_photographs_from_the_current_folder(album, name, greys):
    flat(card("red", 1)).save(album / "scenes/card.yaml")
    done = command(
        "render", "scenes/card.yaml", "--background", name, "--seeds", "0..11", "-o", "{seed}.png", cwd=album
    )
    assert done.returncode == 0, done.stderr
    assert {np.array(PIL.Image.open(file))[0, 0, 0] for file in album.glob("*.png")} == greys


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("set [1]/*.jpg", "found no images"),
        ("nowhere/", "found no images"),
        ("../*.png", "outside the root"),
        ("${choice('photos/*.jpg')}", "with no choice()"),
    ],
)
def test_a_folder_with_no_pictures_to_pick_is_an_error(album, name, words):
    (problem,) = problems_of(f'render: {{background: "{name}"}}\nnodes: [{{mesh: box}}]', base_dir=album, root=album)
    assert words in problem.message


@pytest.mark.parametrize(("theme", "expected"), [({"png": "red"}, [255, 0, 0]), (1, [0, 0, 255])])
def test_an_entry_of_the_authors_mapping_beats_a_file_of_that_name(theme, expected, tmp_path):
    PIL.Image.new("RGB", (8, 8), "blue").save(tmp_path / "theme.png")
    document = {"params": {"theme": theme}, "render": {"background": "theme.png"}, "nodes": [{"mesh": "sphere"}]}
    assert shoot(sg.Scene(document, tmp_path), size=(16, 16))[0, 0].tolist() == expected
