import io
import struct
import warnings
import zlib

import numpy as np
import PIL.Image
import pytest
from PIL.ImageOps import exif_transpose

from scenegraph.assets.environment import decode_environment
from scenegraph.assets.images import decode_image, image_from_pillow
from scenegraph.problems import Fault, SceneError

NOISE = np.random.default_rng(0).integers(0, 256, (24, 32, 3), np.uint8)


def saved(picture, kind, **options):
    stream = io.BytesIO()
    picture.save(stream, kind, **options)
    return stream.getvalue()


def png(size, depth, color_type, row, key=b""):
    chunks = [b"IHDR" + struct.pack(">IIBB3x", *size, depth, color_type), *([b"tRNS" + key] if key else [])]
    chunks += [b"IDAT" + zlib.compress(b"\0" + row), b"IEND"]
    framed = (struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks)
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)


@pytest.mark.parametrize("mode", ["L", "LA", "P", "PA", "I", "F", "RGB", "RGBa", "RGBX", "CMYK", "YCbCr", "HSV"])
def test_a_grey_is_the_same_in_every_mode(mode):
    picture = PIL.Image.new("RGBA", (2, 1), (102, 102, 102, 255)).convert(mode)
    assert image_from_pillow(picture, "a").pixels[0, 0].tolist() == [102, 102, 102, 255]


@pytest.mark.parametrize(
    "values",
    [
        np.array([0, 0x6666, 0xFFFF], "<u2"),
        np.array([0, 0x6666, 0xFFFF], ">u2"),
        np.array([-5, 0x6666, 0xFFFF], np.int32),
        np.array([0, 0.4 * 2**31, 2**31 - 1], np.int32),
        np.array([np.nan, 0.4, np.inf], np.float32),
        np.array([np.nan, 102, 255], np.float32),
    ],
)
def test_deep_greys_are_scaled(values):
    assert decode_image(saved(PIL.Image.fromarray(values[None]), "TIFF"), "a").pixels[0, :, 0].tolist() == [0, 102, 255]


def test_a_dark_16_bit_pgm_stays_dark():
    assert decode_image(b"P5 1 1 65535\n\x00\xff", "a").pixels[0, 0, 0] == 1


@pytest.mark.parametrize(
    ("depth", "color_type", "row", "key"),
    [
        (1, 0, b"\x80", b"\0\1"),
        (2, 0, b"\x70", b"\0\1"),
        (4, 0, b"\xf3", b"\0\x0f"),
        (8, 0, b"\7\x08", b"\0\7"),
        (16, 0, b"\x80\0\x80\1", b"\x80\0"),
        (8, 2, b"\1\2\3\3\2\1", b"\0\1\0\2\0\3"),
        (16, 2, b"\x80\1" * 3 + b"\1\1" * 3, b"\x80\1" * 3),
    ],
)
def test_the_transparent_colour_of_a_png(depth, color_type, row, key):
    assert decode_image(png((2, 1), depth, color_type, row, key), "a").pixels[0, :, 3].tolist() == [0, 255]


@pytest.mark.parametrize(("kind", "key", "alphas"), [("PNG", b"\x40\xff", [64, 255]), ("GIF", 0, [0, 255])])
def test_a_palette_with_transparency(kind, key, alphas):
    picture = PIL.Image.frombytes("P", (2, 1), b"\0\1")
    picture.putpalette([255, 0, 0, 0, 255, 0])
    assert decode_image(saved(picture, kind, transparency=key), "a").pixels[0, :, 3].tolist() == alphas


@pytest.mark.parametrize(("stored", "read"), [([0, 0], [255, 255]), ([0, 9], [0, 9])])
def test_a_tga_whose_fourth_byte_is_padding_is_opaque(stored, read):
    data = struct.pack("<2xB9xHHBB", 2, 2, 1, 32, 0) + b"".join(bytes([1, 2, 3, alpha]) for alpha in stored)
    assert decode_image(data + bytes(26), "a").pixels[0, :, 3].tolist() == read


@pytest.mark.parametrize("kind", ["PNG", "TIFF", "WEBP"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_photograph_stands_upright(kind, orientation):
    exif = PIL.Image.Exif()
    exif[274] = orientation
    data = saved(PIL.Image.fromarray(NOISE), kind, exif=exif, lossless=True)
    expected = np.asarray(exif_transpose(PIL.Image.open(io.BytesIO(data))))
    assert np.array_equal(decode_image(data, "a", upright=True).pixels[..., :3], expected)
    assert np.array_equal(decode_environment(data, "a").pixels, expected)
    assert kind == "TIFF" or np.array_equal(decode_image(data, "a").pixels[..., :3], NOISE)


def test_damaged_exif_does_not_cost_the_picture():
    data = saved(PIL.Image.fromarray(NOISE), "PNG", exif=b"Exif\0\0nonsense")
    assert np.array_equal(decode_image(data, "a", upright=True).pixels[..., :3], NOISE)


@pytest.mark.filterwarnings("ignore:Corrupt EXIF")
@pytest.mark.parametrize("kind", ["PNG", "JPEG", "TIFF", "WEBP", "BMP", "TGA", "GIF", "DDS"])
def test_a_cut_off_image_is_a_fault(kind):
    data = saved(PIL.Image.fromarray(NOISE), kind)
    for length in (0, 9, len(data) * 2 // 3):
        with pytest.raises(Fault, match="'a'"):
            decode_image(data[:length], "a")


def test_an_unusable_pillow_image_is_a_scene_error():
    cut_off = PIL.Image.open(io.BytesIO(saved(PIL.Image.fromarray(NOISE), "PNG")[:200]))
    for picture in (cut_off, PIL.Image.new("RGB", (0, 0))):
        with pytest.raises(SceneError, match="cannot be read"):
            image_from_pillow(picture, "a")


def test_the_size_limit_is_ours_and_leaves_the_warning_filters_alone(monkeypatch):
    data = saved(PIL.Image.fromarray(NOISE), "PNG")
    with monkeypatch.context() as patch:
        patch.setattr(PIL.Image, "MAX_IMAGE_PIXELS", 10)
        patch.delattr(warnings, "catch_warnings")
        assert decode_image(data, "a").pixels.shape == (24, 32, 4)
    with pytest.raises(Fault, match="20,000 × 20,000"):
        decode_image(png((20_000, 20_000), 8, 0, b""), "a")


@pytest.mark.parametrize(
    ("header", "words"), [(b"FORMAT=32-bit_rle_xyze\n\n-Y 1 +X 1", "XYZ"), (b"\n+X 1 -Y 1", "columns")]
)
def test_a_rare_radiance_file_is_not_called_damaged(header, words):
    with pytest.raises(Fault, match=words):
        decode_environment(b"#?RADIANCE\n" + header + b"\n\x80\x80\x80\x80", "a.hdr")
