import av
import numpy as np
import pytest
from helpers import assert_near
from PIL import Image, ImageSequence

import scenegraph as sg
from scenegraph.output import movies

COLORS = [(255, 0, 0), (0, 255, 0), (0, 0, 255), (20, 20, 20), (255, 255, 255), (200, 120, 40)]


def write(path, frames, fps):
    with movies.writing_movie(path, frames[0].shape[1::-1], fps, "stamp") as movie:
        for frame in frames:
            movie.add(frame)
    return movie.notices


@pytest.mark.parametrize("name", ["a.mp4", "a.webm"])
def test_video_is_tagged_padded_and_true_in_colour(name, tmp_path):
    (notice,) = write(tmp_path / name, [np.full((17, 33, 4), (*color, 255), np.uint8) for color in COLORS], 12.5)
    assert "34×18" in notice
    with av.open(str(tmp_path / name)) as video:
        frames, coder = list(video.decode(video=0)), video.streams.video[0].codec_context
        assert (coder.colorspace, coder.color_primaries, coder.color_trc, coder.color_range) == (1, 1, 13, 1)
    assert_near([frame.time for frame in frames], np.arange(6) * 0.08, 1e-3)
    planes = np.array([frame.to_ndarray() for frame in frames])
    assert planes.shape == (6, 27, 34)
    # BT.709 by its formula, as the decoding of older PyAV ignores the tags.
    colors = np.array(COLORS) / 255
    luma = colors @ [0.2126, 0.7152, 0.0722]
    assert_near(planes[:, 17, 33], 16 + 219 * luma, 2)
    assert_near(planes[:, 18, 0], 128 + 224 * (colors[:, 2] - luma) / 1.8556, 2)
    assert_near(planes[:, 26, 33], 128 + 224 * (colors[:, 0] - luma) / 1.5748, 2)


@pytest.mark.parametrize(("name", "behind"), [("a.gif", (255, 255, 255, 255)), ("a.webp", (0, 0, 0, 0))])
def test_animations_keep_every_pixel_and_do_not_drift(name, behind, tmp_path):
    frames = np.zeros((6, 11, 15, 4), np.uint8)
    for frame, step in zip(frames, (0, 1, 1, 3, 4, 5), strict=True):
        frame[step : step + 3, 2 * step + 1 : 2 * step + 4] = *COLORS[step], 255
    write(tmp_path / name, frames, 30)
    with Image.open(tmp_path / name) as movie:
        shown = [(np.asarray(frame.convert("RGBA")), frame.info["duration"]) for frame in ImageSequence.Iterator(movie)]
        assert movie.info["loop"] == 0
    assert (np.array([pixels for pixels, _ in shown]) == np.where(frames[..., 3:], frames, behind)).all()
    assert sum(delay for _, delay in shown) == 200


@pytest.mark.parametrize("name", ["a.mp4", "a.webm"])
def test_chroma_stands_where_its_tag_says(name, tmp_path):
    pixels = np.full((32, 64, 4), (128, 128, 128, 255), np.uint8)
    pixels[8:24, 24:40, 2] = 255
    write(tmp_path / name, [pixels], 30)
    with av.open(str(tmp_path / name)) as video:
        frame, graph = next(video.decode(video=0)), av.filter.Graph()
        source = graph.add_buffer(template=video.streams.video[0])
        graph.link_nodes(source, graph.add("showinfo"), graph.add("buffersink")).configure()
    av.logging.set_level(av.logging.INFO)  # PyAV has no attribute for this tag
    try:
        with av.logging.Capture() as lines:
            graph.push(frame)
            graph.pull()
    finally:
        av.logging.set_level(None)
    assert "cl:center" in "".join(text for _, _, text in lines)
    blue = (frame.to_ndarray()[32:40].reshape(16, 32) - 128.0).sum(0)
    assert_near(np.average(2 * np.arange(32) + 0.5, weights=blue), 31.5, 0.15)


@pytest.mark.parametrize(
    ("name", "fps", "played"),
    [("a.mp4", 30000 / 1001, None), ("a.mp4", 0.0005, None), ("a.mp4", 2000, None), ("a.webm", 2000, 1000)],
)
def test_video_keeps_its_rate_or_tells(name, fps, played, tmp_path):
    notices = write(tmp_path / name, np.zeros((5, 2, 2, 4), np.uint8), fps)
    with av.open(str(tmp_path / name)) as video:
        assert_near([frame.time * (played or fps) for frame in video.decode(video=0)], range(5), 1e-6)
    assert len(notices) == bool(played)


@pytest.mark.parametrize(("name", "fps", "slowed"), [("a.gif", 50, 0), ("a.gif", 60, 1), ("a.webp", 120, 1)])
def test_no_delay_is_so_short_that_players_stretch_it(name, fps, slowed, tmp_path):
    assert len(write(tmp_path / name, np.zeros((9, 2, 2, 4), np.uint8), fps)) == slowed
    with Image.open(tmp_path / name) as movie:
        assert all(10 < frame.copy().info["duration"] <= 20 for frame in ImageSequence.Iterator(movie))


def test_a_missing_codec_is_named(monkeypatch):
    monkeypatch.setattr(av, "codecs_available", {"libvpx-vp9"})
    movies.check_encoder(".webm")
    with pytest.raises(sg.SceneError, match="no libx264"):
        movies.check_encoder(".mp4")


def test_what_the_encoder_refuses_is_a_clear_error(tmp_path):
    with pytest.raises(sg.SceneError, match="refused"):
        write(tmp_path / "a.webp", [np.zeros((1, 16384, 4), np.uint8)], 30)
    assert not list(tmp_path.iterdir())


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setattr(movies, "find_spec", lambda name: None)
    movies.check_encoder(".gif")
    with pytest.raises(sg.SceneError, match="'video' extra"):
        movies.check_encoder(".webm")
