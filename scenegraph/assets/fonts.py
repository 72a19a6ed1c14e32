"""Fonts: text as coverage masks for captions, by Pillow, and as outlines for lettering, by fontTools."""

import io
import unicodedata
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from math import ceil, floor
from pathlib import Path
from typing import Any

import numpy as np

from scenegraph.arrays import Array
from scenegraph.problems import Fault

LINE_HEIGHT = 1.25  # in ems
_BASELINE = 0.95  # below the top of a line, which puts the middle of a capital in the middle of the line
_CURVE_STEPS = 6
_MOST_PIXELS = 2**24


@dataclass(frozen=True, eq=False)
class Mask:
    """`coverage` is (height, width, 2) bytes: the ink, and the ink with its halo.

    `box` is the width and height that the text is laid out in, and `corner` is where `coverage` starts from there.
    """

    coverage: Array
    box: tuple[int, int]
    corner: tuple[int, int]


def tidied(text: str) -> str:
    """With accents composed, as fonts have them, and only line feeds for control characters."""
    return text if text.isascii() and text.isprintable() else "\n".join(_lines(unicodedata.normalize("NFC", text)))


def _lines(text: str) -> list[str]:
    return text.expandtabs(4).splitlines() or [""]


class Font:
    def __init__(self, data: bytes, name: str) -> None:
        from fontTools.ttLib import TTFont

        self.name, self._data = name, data
        self._sized, self.box = lru_cache(32)(self._pillow_font), lru_cache(8192)(self._box)
        try:
            self._tables = TTFont(io.BytesIO(data), fontNumber=0, lazy=True)
            self._glyph_names: dict[int, str] = dict(self._tables.getBestCmap())
            self._em = self._tables["head"].unitsPerEm
            self._sized(16)
        except Exception:  # fontTools raises whatever its parsing runs into
            raise Fault(f"'{name}' is not a TTF or OTF font, or is damaged.") from None

    def __reduce__(self) -> tuple[Any, ...]:
        return Font, (self._data, self.name)

    def missing(self, text: str) -> list[str]:
        return sorted(c for c in set(tidied(text)) - {"\n"} if ord(c) not in self._glyph_names)

    def _pillow_font(self, size: float) -> Any:
        from PIL import ImageFont

        # The other layout engine is there only on some machines, so pictures would differ.
        return ImageFont.truetype(io.BytesIO(self._data), size, layout_engine=ImageFont.Layout.BASIC)

    @cached_property
    def _advances(self) -> dict[str, float]:
        metrics = self._tables["hmtx"].metrics
        return {name: advance / self._em for name, (advance, _) in metrics.items()}

    def _glyph_name(self, character: str) -> str:
        return self._glyph_names.get(ord(character)) or self._tables.getGlyphName(0)

    def _box(self, text: str, size: float) -> tuple[int, int]:
        """The width and height of some text, in pixels."""
        lines, font = tidied(text).split("\n"), self._sized(max(size, 1))
        return ceil(max(map(font.getlength, lines))), round(len(lines) * LINE_HEIGHT * size)

    def mask(self, text: str, size: float, align: float, halo: float) -> Mask:
        """`align` runs from 0 for lines that are flush left to 1 for flush right. `halo` is a width in pixels."""
        from PIL import Image, ImageDraw

        lines, font = tidied(text).split("\n"), self._sized(max(size, 1))
        width, height = self.box(text, size)
        margin = ceil(halo + 0.3 * size)  # for glyphs that overhang
        shape = width + 2 * margin, height + 2 * margin
        if shape[0] * shape[1] > _MOST_PIXELS:
            raise Fault(f"the text '{text[:20]}...' would cover more than the limit of {_MOST_PIXELS:,} pixels.")
        ink = Image.new("L", shape)
        pen = ImageDraw.Draw(ink)
        for k, line in enumerate(lines):
            left = floor(align * (width - font.getlength(line))) if len(lines) > 1 else 0
            pen.text((margin + left, margin + round((k * LINE_HEIGHT + _BASELINE) * size)), line, 255, font, "ls")
        return mask_of(ink, (width, height), margin, halo)

    def outlines(self, text: str, align: float) -> tuple[list[tuple[str, Array]], float]:
        """Each glyph's name and place, in ems from the first baseline; and the height of a capital."""
        placed = []
        for k, line in enumerate(tidied(text).split("\n")):
            names = [self._glyph_name(character) for character in line]
            starts = np.cumsum([0.0, *(self._advances[name] for name in names)])
            placed += [
                (name, np.array([starts[j] - align * starts[-1], -k * LINE_HEIGHT])) for j, name in enumerate(names)
            ]
        capital = self.contours(self._glyph_name("H"))
        return placed, max((float(contour[:, 1].max()) for contour in capital), default=0.7)

    def contours(self, glyph: str) -> list[Array]:
        """Closed polygons, in ems."""
        from fontTools.pens.basePen import decomposeQuadraticSegment
        from fontTools.pens.recordingPen import DecomposingRecordingPen

        try:
            glyphs = self._tables.getGlyphSet()
            glyphs[glyph].draw(pen := DecomposingRecordingPen(glyphs, reverseFlipped=True))
        except Exception:
            raise Fault(f"the font '{self.name}' is damaged, or has no outlines.") from None
        contours: list[list[Any]] = []
        for action, points in pen.value:
            if action == "qCurveTo" and points[-1] is None:  # a contour with no point on the curve
                start = tuple((np.array(points[0]) + points[-2]) / 2)
                contours.append([start])
                points = (*points[:-1], start)
            if action == "moveTo":
                contours.append([*points])
            elif action == "lineTo":
                contours[-1] += points
            elif action in ("qCurveTo", "curveTo"):
                for piece in decomposeQuadraticSegment(points) if action == "qCurveTo" and points[1:] else [points]:
                    contours[-1] += _bezier(np.array([contours[-1][-1], *piece], float))
        return [np.array(contour, float) / self._em for contour in contours if len(contour) > 2]


def _bezier(controls: Array) -> list[Array]:
    steps = (len(controls) - 1) * _CURVE_STEPS // 2
    fractions, points = np.linspace(0, 1, steps + 1)[1:, None, None], controls[None]
    while points.shape[1] > 1:
        points = points[:, :-1] * (1 - fractions) + points[:, 1:] * fractions
    return list(points[:, 0])


def mask_of(ink: Any, box: tuple[int, int], margin: int, halo: float) -> Mask:
    """From a grey Pillow image that reaches `margin` pixels beyond the box."""
    left, top, right, bottom = ink.getbbox() or (margin, margin, margin, margin)
    reach = ceil(halo)
    pixels = np.asarray(ink.crop((left - reach, top - reach, right + reach, bottom + reach)))
    return Mask(np.stack([pixels, _grown(pixels, halo)], -1), box, (left - reach - margin, top - reach - margin))


def _grown(pixels: Array, radius: float) -> Array:
    """By a pixel at a time, in turn as a square and as a cross, which comes close to a disk."""
    for step in range(ceil(radius)):
        wide = pixels.copy()
        np.maximum(wide[:, 1:], pixels[:, :-1], out=wide[:, 1:])
        np.maximum(wide[:, :-1], pixels[:, 1:], out=wide[:, :-1])
        source, pixels = (pixels if step % 2 else wide), wide.copy()
        np.maximum(pixels[1:], source[:-1], out=pixels[1:])
        np.maximum(pixels[:-1], source[1:], out=pixels[:-1])
    return pixels


@cache
def default_font() -> Font:
    import font_source_sans_pro

    return Font(Path(font_source_sans_pro.font_files_ttf["SourceSansPro"]).read_bytes(), "Source Sans Pro")
