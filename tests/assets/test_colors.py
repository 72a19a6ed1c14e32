from PIL import ImageColor

from scenegraph.assets.colors import parse_color
from scenegraph.assets.css_colors import CSS_COLORS


def test_names_and_hex_colours_mean_what_they_do_to_pillow():
    assert CSS_COLORS.keys() == ImageColor.colormap.keys()
    for text in [*CSS_COLORS, "#1aF", "#1aF8", "#12ab9C", "#12ab9C40", "Teal"]:
        assert parse_color(text) == tuple(channel / 255 for channel in ImageColor.getrgb(text))
    assert [parse_color(text) for text in ("#12", "#12345", "#ggg", "tael", "")] == [None] * 5
