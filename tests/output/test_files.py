import io
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from scenegraph import SceneError, files
from scenegraph.output.pictures import encode_picture


@given(st.integers(1, 400), st.integers(1, 700), st.sampled_from(["rgb", "opaque", "translucent"]))
def test_pillow_reads_back_every_pixel_of_a_png(height, width, kind):
    pixels = np.random.default_rng(height).integers(0, 255, (height, width, 4), np.uint8)[::-1]
    pixels[..., 3] |= 255 * (kind == "opaque")
    data = encode_picture(pixels[..., :3] if kind == "rgb" else pixels, ".png", "fingerprint")
    Image.open(io.BytesIO(data)).verify()
    assert np.array_equal(Image.open(io.BytesIO(data)), pixels if kind == "translucent" else pixels[..., :3])


@pytest.mark.parametrize(("refusals", "kept"), [(2, "new"), (3, "old")])
def test_a_rename_that_windows_refuses_is_tried_again_for_a_while(tmp_path, monkeypatch, refusals, kept):
    target, replace, tries = tmp_path / "a.txt", Path.replace, iter(range(9))
    target.write_text("old")

    def busy(source, target):
        if next(tries) < refusals:
            raise PermissionError(13, "Access is denied")
        return replace(source, target)

    monkeypatch.setattr(files, "_RENAME_PAUSES", (0, 0))
    monkeypatch.setattr(Path, "replace", busy)
    try:
        with files.replacing(target) as scratch:
            scratch.write_text("new")
    except SceneError as error:
        assert kept == "old" and "Access is denied" in str(error)
    assert [path.read_text() for path in tmp_path.iterdir()] == [kept]
