import io
import zlib

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from PIL import Image
from pycocotools import mask

from scenegraph.output import deflate
from scenegraph.output.coco import run_length_mask
from scenegraph.output.png import encode_grey_png
from scenegraph.output.regions import regions_of
from scenegraph.output.table import preview


@given(arrays(np.uint32, array_shapes(min_dims=2, max_dims=2, max_side=70), elements=st.integers(0, 3)))
@example(np.pad(np.ones((2, 2), np.uint32), 900))
def test_regions_and_masks_equal_those_of_pycocotools(picture):
    regions = list(regions_of(picture))
    assert [region.value for region in regions] == sorted(set(np.unique(picture)) - {0})
    for region in regions:
        theirs = mask.encode(np.asfortranarray(picture == region.value, np.uint8))
        assert run_length_mask(region, picture.shape[::-1]) == theirs | {"counts": theirs["counts"].decode()}
        assert (region.box, region.pixels) == (mask.toBbox(theirs).tolist(), mask.area(theirs))


def test_previews_are_black_only_where_nothing_is_hit():
    nothing, near, middle, far = preview("depth", np.array([[0, 1, 2, 1e6]], np.float32))[0].sum(1)
    assert near > middle > far > nothing == 0
    assert preview("depth", np.ones((1, 1))).any() and not preview("depth", np.zeros((1, 1))).any()
    assert preview("normal", np.array([[[0, 0, 0], [0, 0, 1.0]]])).tolist() == [[[0, 0, 0], [128, 128, 255]]]
    colors = preview("id", np.arange(200, dtype=np.uint32)[None])[0]
    assert len(np.unique(colors, axis=0)) == 200 and not colors[0].any()


@pytest.mark.parametrize("library", [zlib, deflate])
@pytest.mark.parametrize("kind", [np.uint8, np.uint16])
def test_pillow_reads_grey_pngs_from_either_library(kind, library, monkeypatch):
    monkeypatch.setattr(deflate, "compress", library.compress)
    pixels = np.random.default_rng(0).integers(0, np.iinfo(kind).max, (5, 7), kind)
    assert np.array_equal(Image.open(io.BytesIO(encode_grey_png(pixels))), pixels)
