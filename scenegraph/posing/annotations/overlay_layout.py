"""Lays overlays out: inside the picture, and clear of each other. All lengths are true pixels."""

from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import pairwise
from math import ceil, floor, log10

from scenegraph.assets.fonts import LINE_HEIGHT, Font
from scenegraph.posing.annotations.captions import PADDING, Inscription
from scenegraph.posing.annotations.overlays import PosedOverlay

Box = tuple[int, int, int, int]  # left, top, width and height
_MARGIN = 12.0
_SMALLEST_EM = 4.0
_TICK_SIZE, _BAR_WIDTH, _TRIAD_SIDE = 0.875, 1.0, 5.5  # in ems
_BAR_SHARE, _TRIAD_SHARE = 0.6, 0.3  # of the picture


@dataclass(frozen=True)
class Label:
    """`upright` text reads from the bottom to the top, and its box is as it stands on the picture."""

    inscription: Inscription
    box: Box
    upright: bool = False


@dataclass(frozen=True)
class Panel:
    """An overlay in its `box`. The other boxes count from that one's corner."""

    overlay: PosedOverlay
    box: Box
    em: float
    labels: list[Label] = field(default_factory=list)
    bar: Box | None = None
    ticks: list[Box] = field(default_factory=list)


def round_ticks(low: float, high: float, most: int) -> list[tuple[float, str]]:
    """At most that many multiples of 1, 2, 2.5 or 5 times a power of ten; or the two ends, if that leaves fewer."""
    low, high = sorted((low, high))
    slack = 1e-3 * (high - low)  # under a pixel, so that values which nearly reach a round end get its tick
    power = floor(log10((high - low) / max(most, 2)))
    for step, digits in ((m * 10.0 ** (power + e), (m == 2.5) - power - e) for e in (0, 1) for m in (1, 2, 2.5, 5)):
        values = [k * step for k in range(ceil((low - slack) / step), floor((high + slack) / step) + 1)]
        if 2 <= len(values) <= most:
            return [(value, _number(value, digits, max(-low, high))) for value in values]
    return [(value, _number(value, 2 - floor(log10(high - low)), max(-low, high))) for value in (low, high)]


def _number(value: float, decimals: int, largest: float) -> str:
    needs_its_digits = 1e6 <= largest < 1e15 and decimals >= -2  # an exponent would only make it longer
    if 1e-3 <= largest < 1e6 or needs_its_digits:
        text = f"{value:z.{max(decimals, 0)}f}"
    elif value == 0:
        text = "0"
    else:
        digits, _, exponent = f"{value:.{max(floor(log10(abs(value)) + 1e-9) + decimals, 0)}e}".partition("e")
        text = f"{digits}e{int(exponent)}"
    return text.replace("-", "−")


def _wrapped(text: str, font: Font, em: float, width: int) -> str:
    lines = []
    for paragraph in text.split("\n"):
        first, *words = paragraph.split(" ") if font.box(paragraph, em)[0] > width else [paragraph]
        lines.append(first)
        for word in words:
            if font.box(f"{lines[-1]} {word}", em)[0] <= width:
                lines[-1] += f" {word}"
            else:
                lines.append(word)
    return "\n".join(lines)


def _label(overlay: PosedOverlay, text: str, em: float, align: float = 0.5) -> Label:
    return Label(Inscription(text, overlay.font, em, align), (0, 0, *overlay.font.box(text, em)))


def _moved(label: Label, left: float, top: float) -> Label:
    return replace(label, box=(round(left), round(top), *label.box[2:]))


def _text(overlay: PosedOverlay, em: float, room: tuple[int, int]) -> Panel:
    label = _label(overlay, _wrapped(overlay.text, overlay.font, em, room[0]), em, overlay.at[0])
    return Panel(overlay, label.box, em, [label])


@lru_cache(maxsize=32)
def _colorbar(overlay: PosedOverlay, em: float, room: tuple[int, int]) -> Panel:
    """It lies flat at the middle of the top or the bottom, and stands anywhere else."""
    flat, (low, high), small = overlay.at[0] == 0.5 and overlay.at[1] != 0.5, overlay.range, em * _TICK_SIZE
    along = 0 if flat else 1
    length, width = max(round(min(_BAR_SHARE * room[along], 26 * em)), 2), max(round(em * _BAR_WIDTH), 1)
    stroke, tick, gap = max(round(em / 16), 1), round(em / 4), round(em / 4)
    for most in range(min(max(int(length / ((2 if flat else 1.6) * LINE_HEIGHT * small)), 3), 9), 1, -1):
        marks = round_ticks(low, high, most)
        shares = [min(max((value - low) / (high - low), 0), 1) for value, _ in marks]
        places = [round((share if flat else 1 - share) * (length - stroke)) for share in shares]
        labels = [_label(overlay, text, small) for _, text in marks]
        needed = max(label.box[2 + along] for label in labels) + flat * small
        if all(abs(a - b) >= needed for a, b in pairwise(places)):
            break
    start, across = width + tick + gap * (not flat), max(label.box[3 - along] for label in labels)
    if flat:
        bar, ticks = (0, 0, length, width), [(place, width, stroke, tick) for place in places]
        labels = [_moved(each, at + (stroke - each.box[2]) / 2, start) for each, at in zip(labels, places, strict=True)]
    else:
        bar, ticks = (0, 0, width, length), [(width, place, tick, stroke) for place in places]
        labels = [_moved(each, start, at + (stroke - each.box[3]) / 2) for each, at in zip(labels, places, strict=True)]
    if overlay.text:
        title = _label(overlay, _wrapped(overlay.text, overlay.font, em, room[along]), em)
        long, high_ = title.box[2:]
        standing = Label(title.inscription, (start + across + gap, (length - long) // 2, high_, long), upright=True)
        labels.append(_moved(title, (length - long) / 2, -high_ - gap) if flat else standing)
    boxes = [bar, *(label.box for label in labels)]
    left, top = (min(box[k] for box in boxes) for k in (0, 1))
    right, bottom = (max(box[k] + box[k + 2] for box in boxes) for k in (0, 1))
    return _shifted(Panel(overlay, (0, 0, right - left, bottom - top), em, labels, bar, ticks), -left, -top)


def _shifted(panel: Panel, x: int, y: int) -> Panel:
    """With its content moved within its box."""

    def moved(box: Box) -> Box:
        return box[0] + x, box[1] + y, box[2], box[3]

    labels = [replace(label, box=moved(label.box)) for label in panel.labels]
    return replace(panel, labels=labels, bar=panel.bar and moved(panel.bar), ticks=list(map(moved, panel.ticks)))


def _panel(overlay: PosedOverlay, em: float, room: tuple[int, int]) -> Panel:
    x, y = (
        (0, 0) if overlay.background is None else (round(em * PADDING[0]), round(em * PADDING[overlay.kind == "text"]))
    )
    if overlay.kind == "axes":
        em = min(em, max(_TRIAD_SHARE * min(room) / _TRIAD_SIDE, em / 2))  # it lies over the scene, so it stays small
        panel = Panel(overlay, (0, 0, round(_TRIAD_SIDE * em), round(_TRIAD_SIDE * em)), em)
    else:
        panel = (_text if overlay.kind == "text" else _colorbar)(overlay, em, (room[0] - 2 * x, room[1] - 2 * y))
    return replace(_shifted(panel, x, y), box=(0, 0, panel.box[2] + 2 * x, panel.box[3] + 2 * y))


def _meets(a: Box, b: Box) -> bool:
    return all(a[k] < b[k] + b[k + 2] and b[k] < a[k] + a[k + 2] for k in (0, 1))


def _placed(panel: Panel, others: list[Panel], size: tuple[int, int], margin: int, ratio: float) -> Panel:
    """At its anchor; or if that is taken, the first free place toward the middle. It may end up outside."""
    at, extent = panel.overlay.at, panel.box[2:]
    wanted = [margin + at[k] * (size[k] - 2 * margin - extent[k]) + panel.overlay.offset[k] * ratio for k in (0, 1)]
    corner = [max(min(round(wanted[k]), size[k] - extent[k]), 0) for k in (0, 1)]
    axis = 0 if at[1] == 0.5 and at[0] != 0.5 and panel.overlay.kind != "text" else 1
    gap = margin if panel.overlay.kind != "text" else margin // 4
    for _ in others:
        box = (corner[0], corner[1], *extent)
        if (taken := next((other.box for other in others if _meets(box, other.box)), None)) is None:
            break
        corner[axis] = taken[axis] - extent[axis] - gap if at[axis] == 1 else taken[axis] + taken[axis + 2] + gap
    return replace(panel, box=(corner[0], corner[1], *extent))


def _fits(panel: Panel, size: tuple[int, int]) -> bool:
    inside = all(0 <= panel.box[k] <= size[k] - panel.box[k + 2] for k in (0, 1))
    return inside and not any(_meets(a.box, b.box) for a, b in pairwise(panel.labels))


def _has_strayed(panel: Panel, size: tuple[int, int]) -> bool:
    """Whether others have pushed a colour bar wholly into the far half of the picture."""
    at, box = panel.overlay.at, panel.box
    far = [box[k] > size[k] / 2 if at[k] == 0 else box[k] + box[k + 2] < size[k] / 2 for k in (0, 1) if at[k] != 0.5]
    return panel.bar is not None and not any(panel.overlay.offset) and any(far)


@lru_cache(maxsize=8)
def lay_out(overlays: tuple[PosedOverlay, ...], size: tuple[int, int], ratio: float) -> list[Panel]:
    """All shrink together until they fit. In a picture too small even for that, those that do not fit are left out."""
    scale = ratio
    while True:
        margin = round(min(_MARGIN * scale, min(size) / 16))
        room, panels = (size[0] - 2 * margin, size[1] - 2 * margin), list[Panel]()
        for overlay in overlays:
            own = room if overlay.kind == "text" else (round(room[0] * scale / ratio), round(room[1] * scale / ratio))
            panels.append(_placed(_panel(overlay, overlay.size * scale, own), panels, size, margin, ratio))
        is_tidy = all(_fits(panel, size) and not _has_strayed(panel, size) for panel in panels)
        if is_tidy or max(panel.em for panel in panels) < _SMALLEST_EM:
            return [panel for panel in panels if _fits(panel, size)]
        scale *= 0.875


def reserved(panels: list[Panel], size: tuple[int, int]) -> tuple[int, int, int, int]:
    """The bands at the left, top, right and bottom that an automatic view keeps out of. A triad needs none."""
    bands = [0, 0, 0, 0]
    for panel in panels:
        at, box = panel.overlay.at, panel.box
        stands = panel.bar is not None and panel.bar[3] > panel.bar[2]
        axis = 0 if stands or at[1] == 0.5 else 1
        if panel.overlay.kind != "axes" and at[axis] != 0.5:
            side, band = (axis, box[axis] + box[axis + 2]) if at[axis] == 0 else (axis + 2, size[axis] - box[axis])
            bands[side] = max(bands[side], min(band - size[axis] // 40, size[axis] // 3))
    return bands[0], bands[1], bands[2], bands[3]
