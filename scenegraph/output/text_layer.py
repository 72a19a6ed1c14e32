"""Lays captions and overlays on a finished colour picture, whichever renderer and lens made it."""

from collections.abc import Iterator
from itertools import chain, combinations

import numpy as np
from PIL import Image

from scenegraph.arrays import Array
from scenegraph.assets.colors import LUMINANCE
from scenegraph.geometry.markers import AXIS_COLORS
from scenegraph.geometry.projection import Camera
from scenegraph.output.sprites import Rgba, Sprite, Sprites, leader_sprite, sprite_of
from scenegraph.posing.annotations.captions import Captions, Inscription
from scenegraph.posing.annotations.overlay_layout import Panel, lay_out
from scenegraph.posing.snapshot import Snapshot

Placed = tuple[Image.Image, int, int]  # with its left and its top
_HALO_ALPHA = 0.85
_DARK = 0.4  # the luma below which black is hard to read
_BLACK, _WHITE = np.array([0.0, 0, 0, 1]), np.ones(4)
_ARROW_LENGTH, _LETTER_SPACE = 1.7, 0.8  # of a triad, in ems
_NEARER = 1e-3  # of its distance, so that a surface does not hide a caption that lies on it


class TextLayer:
    """Keep one from frame to frame, as it keeps its sprites."""

    def __init__(self) -> None:
        self._sprites = Sprites()

    def laid_on(self, picture: Array, snapshot: Snapshot, camera: Camera, depth: Array | None) -> Array:
        """A new picture, of sRGB bytes with straight alpha. `depth` hides the captions that are not on top."""
        background, ratio = np.array(snapshot.background), snapshot.pixel_ratio
        paper = np.r_[background[:3] * background[3] + 1 - background[3], 1]
        pieces = [] if snapshot.captions is None else [self._captions(snapshot.captions, camera, ratio, paper, depth)]
        panels = lay_out(snapshot.overlays, camera.size, ratio) if snapshot.overlays else []
        pieces += [self._panel(panel, camera, paper) for panel in panels]
        opaque = picture[..., 3].min() == 255
        canvas = Image.frombytes("RGBa", camera.size, picture.tobytes()) if opaque else Image.new("RGBa", camera.size)
        for image, left, top in chain(*pieces):
            canvas.paste(image, (left, top), image)
        if not opaque:
            canvas = Image.alpha_composite(Image.fromarray(picture), canvas.convert("RGBA"))
        return np.frombuffer(bytearray(canvas.tobytes()), np.uint8).reshape(picture.shape)

    def _captions(
        self, captions: Captions, camera: Camera, ratio: float, paper: Array, depth: Array | None
    ) -> Iterator[Placed]:
        """The leaders, and then the captions, each from the farthest to the nearest."""
        size, sizes = np.array(camera.size), captions.sizes(ratio)
        distance = captions.points @ camera.extrinsics[2, :3] + camera.extrinsics[2, 3]
        boxes = captions.boxes(ratio)
        with np.errstate(all="ignore"):
            points = camera.project(captions.points)
            corner = np.floor(points + 1 + 1e-6 + boxes[:, :2])
            extent = np.rint(boxes[:, 2:] - boxes[:, :2])
            ahead = (distance >= 0) | (not camera._lens.orthographic)  # any other lens gives NaN for what it cannot see
            seen = np.flatnonzero(ahead & ((corner < size) & (corner + extent > 0)).all(1))
        seen = seen[np.argsort(-distance[seen], kind="stable")]
        colors = np.where(np.isnan(captions.color), _BLACK, captions.color)
        inks, halos = _inks(colors[seen], captions.background[seen], paper)
        corner, extent, which = corner[seen], extent[seen], captions.which[seen]
        places = np.hstack([corner, extent, corner + (extent - sizes[which]) // 2]).astype(int).tolist()
        hidden_within = np.where(captions.on_top, 0, distance * (1 - _NEARER))[seen].tolist()
        inscriptions, text = captions.scaled(ratio), self._sprites.text
        led = np.flatnonzero(captions.leader[seen])
        for k, ink, halo in zip(led, *_inks(colors[seen[led]], np.zeros((len(led), 4)), paper), strict=True):
            gap = 0.5 if captions.background[seen[k], 3] else 2 * ratio
            tip = points[seen[k]]
            tail = tip.clip(corner[k] - gap, corner[k] + extent[k] - 1 + gap)
            if (tip != tail).any():
                image, (left, top), _ = leader_sprite(tip, tail, ratio, size, ink, halo)
                limit = hidden_within[k]
                yield _unhidden(image, left, top, depth, limit) if limit and depth is not None else (image, left, top)
        columns = which.tolist(), inks, halos, _bytes(captions.background[seen]), places, hidden_within
        for number, ink, halo, fill, (left, top, width, height, x, y), limit in zip(*columns, strict=True):
            image, (right, down), _ = text(inscriptions[number], ink, halo)
            placed = [(self._sprites.block((width, height), fill).image, left, top)] if fill[3] else []
            placed.append((image, x + right, y + down))
            yield from [_unhidden(*each, depth, limit) for each in placed] if limit and depth is not None else placed

    def _panel(self, panel: Panel, camera: Camera, paper: Array) -> Iterator[Placed]:
        overlay, sprites = panel.overlay, self._sprites
        background = np.array([overlay.background or (0.0,) * 4])
        (ink,), (halo,) = _inks(np.array([overlay.color or (np.nan,) * 4]), background, paper)
        parts: list[tuple[Sprite, float, float]] = []
        if overlay.background:
            parts.append((sprites.block(panel.box[2:], _bytes(background)[0]), 0, 0))
        if panel.bar is not None:
            parts += [(sprites.block(box[2:], ink), *box[:2]) for box in (panel.bar, *panel.ticks)]
            parts.append(_gradient(panel))
        parts += [(sprites.text(each.inscription, ink, halo, each.upright), *each.box[:2]) for each in panel.labels]
        if overlay.kind == "axes":
            parts += self._triad(panel, camera, background, paper)
        for (image, (x, y), _), left, top in parts:
            yield image, panel.box[0] + round(left) + x, panel.box[1] + round(top) + y

    def _triad(
        self, panel: Panel, camera: Camera, background: Array, paper: Array
    ) -> list[tuple[Sprite, float, float]]:
        """The arrows from the farthest to the nearest, and then their letters."""
        em, middle, axes = panel.em, np.array(panel.box[2:]) // 2, camera.extrinsics[:3, :3].T
        given = [panel.overlay.color or (*color, 1) for color in AXIS_COLORS]
        colors, halos = _inks(np.array(given, float), background.repeat(3, 0), paper)
        arrows, letters, places = [], [], _letter_places(axes[:, :2]) * em
        for k in np.argsort(-axes[:, 2]).tolist():
            x, y = (round(4 * part) / 4 for part in (axes[k, :2] * _ARROW_LENGTH * em).tolist())
            arrows.append((self._sprites.arrow(x, y, em, colors[k]), middle[0], middle[1]))
            letter = self._sprites.text(Inscription("XYZ"[k], panel.overlay.font, 0.875 * em, 0.5), colors[k], halos[k])
            left, top = middle + places[k] - np.array(letter.box) / 2
            letters.append((letter, left, top))
        return arrows + letters


def _letter_places(axes: Array) -> Array:
    """The middles of a triad's letters, in ems, from its three axes as the picture shows them."""
    length = np.linalg.norm(axes, axis=1, keepdims=True)
    # An axis that points at the eye has its letter on the side away from the others.
    away = np.where(length > 0.2, axes / np.maximum(length, 0.2), -0.9 * np.sign((axes.sum(0) - axes).round(3)))
    places = _ARROW_LENGTH * axes + 0.5 * away
    for a, b in combinations(range(3), 2):  # two axes may point nearly the same way
        apart = np.abs(between := places[b] - places[a])
        if apart.max() < _LETTER_SPACE:
            k = np.abs(places[a] + places[b]).argmin()
            places[[a, b], k] += np.array([-0.5, 0.5]) * np.copysign(_LETTER_SPACE - apart[k], between[k])
    return places


def _bytes(colors: Array) -> list[Rgba]:
    return list(map(tuple, np.rint(255 * colors.clip(0, 1)).astype(int).tolist()))


def _inks(color: Array, background: Array, paper: Array) -> tuple[list[Rgba], list[Rgba]]:
    """The colours of text and of its halo. The halo is that of the paper, if the text stands out on that."""
    behind = (background * background[:, 3:] + paper * (1 - background[:, 3:]))[:, :3] @ LUMINANCE
    color = np.where(np.isnan(color), np.where(behind[:, None] < _DARK, _WHITE, _BLACK), color)
    luma = color[:, :3] @ LUMINANCE
    contrast = np.where(luma[:, None] < 0.55, _WHITE, _BLACK)
    stands_out = np.abs(luma - paper[:3] @ LUMINANCE) + np.ptp(color[:, :3] - paper[:3], axis=1) / 8 > 0.25
    lost = (luma == 0) & (behind < _DARK)  # black text needs its halo even on a box, if that is dark
    halo = np.where((stands_out & ~lost)[:, None], paper, contrast)
    halo[:, 3] = _HALO_ALPHA * color[:, 3] * np.where(lost, 1, 1 - background[:, 3])
    return _bytes(color), _bytes(halo)


def _unhidden(image: Image.Image, left: int, top: int, depth: Array, limit: float) -> Placed:
    """Without the pixels at which a surface is nearer than `limit`."""
    rows = np.arange(top, top + image.height).clip(0, len(depth) - 1)
    behind = depth[rows[:, None], np.arange(left, left + image.width).clip(0, depth.shape[1] - 1)]
    if (shown := (behind <= 0) | (behind >= limit)).all():
        return image, left, top
    pixels = np.frombuffer(image.tobytes(), np.uint8).reshape(*shown.shape, 4)
    return sprite_of(pixels * shown[..., None]).image, left, top


def _gradient(panel: Panel) -> tuple[Sprite, float, float]:
    """What lies within the frame of a colour bar."""
    assert panel.bar is not None and panel.overlay.colormap is not None
    stroke, flat = min(panel.ticks[0][2:]), panel.ticks[0][1] == panel.ticks[-1][1]
    width, height = (max(side - 2 * stroke, 0) for side in panel.bar[2:])
    colors = np.rint(255 * panel.overlay.colormap.at(np.linspace(0, 1, width if flat else height)))
    pixels = np.full((height, width, 4), 255, np.uint8)
    pixels[..., :3] = colors if flat else colors[::-1, None]
    return sprite_of(pixels), panel.bar[0] + stroke, panel.bar[1] + stroke
