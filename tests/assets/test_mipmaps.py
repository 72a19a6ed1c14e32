"""Large images are worked on in bands, which must not show."""

import io

import numpy as np
import PIL.Image
import pytest

from scenegraph.assets import images, mipmaps


@pytest.mark.parametrize("size", [(64, 48), (32, 24)])
@pytest.mark.parametrize("weigh_by_alpha", [False, True])
def test_mipmaps_made_in_bands_match_those_made_whole(monkeypatch, size, weigh_by_alpha):
    pixels = np.random.default_rng(0).integers(1, 256, (48, 64, 4), np.uint8)
    whole = mipmaps.mip_chain(pixels, size, True, weigh_by_alpha)
    monkeypatch.setattr(mipmaps, "_BAND_TEXELS", 1000)
    for banded, level in zip(mipmaps.mip_chain(pixels, size, True, weigh_by_alpha), whole, strict=True):
        np.testing.assert_allclose(banded.astype(int), level, atol=2)


def test_clear_texels_of_a_large_image_take_the_colour_around_them(monkeypatch):
    monkeypatch.setattr(mipmaps, "_BAND_TEXELS", 100)
    pixels = np.zeros((41, 37, 4), np.uint8)
    pixels[:9] = 255, 0, 0, 255
    levels = mipmaps.mip_chain(pixels, (37, 41), True, True)
    assert all((level[..., :3] == (255, 0, 0)).all() for level in levels)
    assert np.array_equal(levels[0][..., 3], pixels[..., 3])


def test_an_image_decoded_in_bands_keeps_its_palette_and_transparency(monkeypatch):
    monkeypatch.setattr(images, "_BAND_TEXELS", 20)
    indices = np.random.default_rng(0).integers(0, 2, (7, 9), np.uint8)
    picture, stream = PIL.Image.fromarray(indices), io.BytesIO()
    picture.putpalette([255, 0, 0, 0, 0, 255])
    picture.save(stream, "PNG", transparency=1)
    wanted = np.array([[255, 0, 0, 255], [0, 0, 255, 0]])[indices]
    assert np.array_equal(images.decode_image(stream.getvalue(), "a").pixels, wanted)
