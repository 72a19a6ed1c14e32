"""Small pictures of text, colour bars and triads. Each is premultiplied, to be laid on a picture in one step."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw

from scenegraph.arrays import Array
from scenegraph.assets.fonts import Mask, mask_of
from scenegraph.posing.annotations.captions import Inscription
from scenegraph.problems import Fault, SceneError

Rgba = tuple[int, ...]  # four bytes of sRGB, with straight alpha
_KEPT_PIXELS = 2**24
_HALO = 0.1  # in ems
_FINE = 4  # samples across a pixel of a triad


class Sprite(NamedTuple):
    """`corner` is where `image` starts, from the corner of the `box` that the sprite is laid out in."""

    image: Image.Image
    corner: tuple[int, int]
    box: tuple[int, int]


class Sprites:
    """Keeps sprites from frame to frame, up to a limit."""

    def __init__(self) -> None:
        self._known: dict[Hashable, Sprite] = {}
        self._pixels = 0

    def _kept(self, key: Hashable, make: Callable[[], Sprite]) -> Sprite:
        if key not in self._known:
            if self._pixels > _KEPT_PIXELS:
                self._known, self._pixels = {}, 0
            try:
                sprite = self._known[key] = make()
            except Fault as fault:
                raise SceneError(str(fault)) from None
            self._pixels += sprite.image.width * sprite.image.height + 200
        return self._known[key]

    def text(self, inscription: Inscription, ink: Rgba, halo: Rgba, upright: bool = False) -> Sprite:
        """`upright` text reads from the bottom to the top."""
        key = inscription, ink, halo, upright
        return self._known.get(key) or self._kept(key, lambda: _tinted(_text_mask(inscription, upright), ink, halo))

    def arrow(self, x: float, y: float, em: float, ink: Rgba) -> Sprite:
        """From its box's corner, which is a point."""
        return self._kept((x, y, em, ink), lambda: _tinted(_arrow_mask(x, y, em), ink, (0, 0, 0, 0)))

    def block(self, size: tuple[int, int], color: Rgba) -> Sprite:
        return self._kept((size, color), partial(_block, size, color))


def premultiplied(color: Rgba) -> Array:
    return np.array([*color[:3], 255], np.float32) * (color[3] / 255)


def sprite_of(pixels: Array, corner: tuple[int, int] = (0, 0), box: tuple[int, int] | None = None) -> Sprite:
    """From (height, width, 4) premultiplied bytes."""
    size = pixels.shape[1], pixels.shape[0]
    return Sprite(Image.frombytes("RGBa", size, pixels.tobytes()), corner, box or size)


def leader_sprite(tip: Array, tail: Array, ratio: float, size: Array, ink: Rgba, halo: Rgba) -> Sprite:
    """A line with a dot at its tip, cut to a picture of that `size`. Its corner counts from the picture's."""
    dot, rim, along = 2.5 * ratio, max(ratio, 1), (tail - tip).tolist()
    low = np.floor(np.minimum(tip, tail) - dot - rim).clip(0, size - 1).astype(int)
    high = np.ceil(np.maximum(tip, tail) + dot + rim).clip(0, size - 1).astype(int)
    x, y = ((np.arange(low[k], high[k] + 1) - tip[k]).astype(np.float32) for k in (0, 1))
    y = y[:, None]
    share = ((x * along[0] + y * along[1]) / (along[0] ** 2 + along[1] ** 2)).clip(0, 1)
    outside = np.minimum(np.hypot(x - share * along[0], y - share * along[1]) - 0.6 * ratio, np.hypot(x, y) - dot)
    coverage = np.stack([(255 * (reach - outside).clip(0, 1)).astype(np.uint8) for reach in (0.5, 0.5 + rim)], -1)
    return _tinted(Mask(coverage, (0, 0), (int(low[0]), int(low[1]))), ink, halo)


def _block(size: tuple[int, int], color: Rgba) -> Sprite:
    return Sprite(Image.new("RGBa", size, tuple(np.rint(premultiplied(color)).astype(int).tolist())), (0, 0), size)


def _tinted(mask: Mask, ink: Rgba, halo: Rgba) -> Sprite:
    shares = mask.coverage * np.float32(1 / 255)
    shares[..., 1] *= 1 - shares[..., 0] * (ink[3] / 255)
    pixels = shares @ np.array([premultiplied(ink), premultiplied(halo)]) + 0.5
    return sprite_of(pixels.astype(np.uint8), mask.corner, mask.box)


def _text_mask(inscription: Inscription, upright: bool) -> Mask:
    text, font, size, align = inscription
    mask = font.mask(text if size >= 1 else "", size, align, max(round(_HALO * size), 1))
    if not upright:
        return mask
    corner = mask.corner[1], mask.box[0] - mask.corner[0] - mask.coverage.shape[1]
    return Mask(np.rot90(mask.coverage), mask.box[::-1], corner)


def _arrow_mask(x: float, y: float, em: float) -> Mask:
    margin, length = round(2 * em) + 2, float(np.hypot(x, y))
    fine = _FINE if em < 200 else 1
    image = Image.new("L", (2 * margin * fine,) * 2)
    pen, shaft, head = ImageDraw.Draw(image), em / 16, min(0.5 * em, 0.6 * length)
    radius = shaft if length > 0.2 * em else 0.2 * em
    low = (margin - radius) * fine
    pen.ellipse([low] * 2 + [max((margin + radius) * fine - 1, low)] * 2, 255)
    if length > 0.2 * em:
        side = [(0, shaft), (length - head, shaft), (length - head, 0.2 * em)]
        outline = np.array([*side, (length, 0), *((a, -b) for a, b in reversed(side))]) @ [[x, y], [-y, x]] / length
        pen.polygon(((outline + margin) * fine - 0.5).ravel().tolist(), 255)
    return mask_of(image.reduce(fine), (0, 0), margin, 0)
