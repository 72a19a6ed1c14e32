import numpy as np
import PIL.Image
import PIL.ImageSequence
import pytest
from helpers import assert_near, card, flat, plain

import scenegraph as sg

BLACK = np.zeros((16, 16, 3), np.uint8)


def greys(path):
    if path.suffix in (".gif", ".webp"):
        with PIL.Image.open(path) as film:
            return [np.mean(frame.convert("RGB")) for frame in PIL.ImageSequence.Iterator(film)]
    with pytest.importorskip("av").open(str(path)) as film:
        assert film.streams.video[0].average_rate == 10
        return [frame.to_ndarray(format="rgb24").mean() for frame in film.decode(video=0)]


@pytest.mark.parametrize("ending", [".gif", ".webp", ".mp4", ".webm"])
def test_frames_and_arrays_become_a_film(ending, tmp_path):
    if ending in (".mp4", ".webm"):
        pytest.importorskip("av")

    def frames():
        yield sg.render(flat(card(plain("white"))))
        reused = np.empty((40, 40, 4), np.uint8)
        for grey in (60, 120):
            reused[:] = grey, grey, grey, 255
            yield reused
        yield np.full((40, 40), 180, np.uint8)
        yield np.zeros((40, 40, 3), np.uint8)

    sg.write_video(tmp_path / f"a{ending}", frames(), fps=10)
    assert_near(greys(tmp_path / f"a{ending}"), [255, 60, 120, 180, 0], 3)


@pytest.mark.parametrize("kind", [KeyError, FileNotFoundError, KeyboardInterrupt])
def test_what_the_iterable_raises_is_passed_on_and_the_older_file_stays(kind, tmp_path):
    def frames():
        yield BLACK
        raise kind

    (tmp_path / "a.gif").write_text("older")
    with pytest.raises(kind):
        sg.write_video(tmp_path / "a.gif", frames())
    assert [path.read_text() for path in tmp_path.iterdir()] == ["older"]


@pytest.mark.parametrize(
    ("name", "frames", "fps", "words"),
    [
        ("a.png", [BLACK], 30, "ends in"),
        ("a.gif", [], 30, "no frames"),
        ("a.gif", 5, 30, "iterable"),
        ("a.gif", [BLACK], 0, "fps"),
        ("a.gif", [BLACK, BLACK[:8]], 30, "16×8"),
        ("a.gif", [BLACK, BLACK / 255], 30, "frame 1 .* float64"),
    ],
)
def test_wrong_arguments_write_nothing(name, frames, fps, words, tmp_path):
    with pytest.raises(sg.SceneError, match=words):
        sg.write_video(tmp_path / name, frames, fps)
    assert not list(tmp_path.iterdir())


def test_lost_alpha_is_told(tmp_path):
    with pytest.warns(sg.SceneWarning, match="no alpha"):
        sg.write_video(tmp_path / "a.gif", [np.zeros((8, 8, 4), np.uint8)])


def test_one_picture_is_not_taken_for_a_film_of_its_rows(tmp_path):
    with pytest.raises(sg.SceneError, match="one picture"):
        sg.write_video(tmp_path / "film.gif", np.zeros((8, 8, 3), np.uint8))
