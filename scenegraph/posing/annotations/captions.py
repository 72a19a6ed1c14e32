"""Lists the captions that are visible, with the letters of labelled axes."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from scenegraph import limits
from scenegraph.arrays import Array
from scenegraph.assets.fonts import Font, default_font
from scenegraph.geometry.markers import AXIS_COLORS
from scenegraph.graph.tree import Tree
from scenegraph.posing.items import shown_rows
from scenegraph.problems import SceneError

PADDING = (0.35, 0.1)  # of a background beyond its text, in ems
_LABEL_SIZE, _LABEL_REACH = 16.0, 1.14
_PLACES = (
    "text.anchor",
    "text.offset",
    "text.on_top",
    "text.color",
    "text.has_color",
    "text.background",
    "text.leader",
)


class Inscription(NamedTuple):
    """All that decides a caption's ink. `align` runs from 0 for lines that are flush left to 1 for flush right."""

    text: str
    font: Font
    size: float
    align: float


@dataclass(frozen=True, eq=False)
class Captions:
    """A row for each caption. Sizes and offsets are in pixels, before the pixel ratio. Colours are sRGB with alpha.

    A `color` of NaN is left to contrast with what is behind. `which` picks from `inscriptions`.
    """

    points: Array
    inscriptions: tuple[Inscription, ...]
    which: Array
    anchor: Array
    offset: Array
    on_top: Array
    color: Array
    background: Array
    leader: Array

    def scaled(self, ratio: float) -> tuple[Inscription, ...]:
        return _measured(self.inscriptions, ratio)[0]

    def sizes(self, ratio: float) -> Array:
        """The width and the height of each inscription, in true pixels."""
        return _measured(self.inscriptions, ratio)[1]

    def boxes(self, ratio: float) -> Array:
        """Left, top, right and bottom from each point, in true pixels."""
        ems = np.array([each.size for each in self.inscriptions])[self.which] * ratio * (self.background[:, 3] > 0)
        whole = self.sizes(ratio)[self.which] + 2 * np.rint(ems[:, None] * PADDING)
        corner = self.offset * ratio - self.anchor * whole
        return np.hstack([corner, corner + whole])


@lru_cache(maxsize=4)
def _measured(inscriptions: tuple[Inscription, ...], ratio: float) -> tuple[tuple[Inscription, ...], Array]:
    scaled = tuple(each._replace(size=each.size * ratio) for each in inscriptions)
    return scaled, np.array([each.font.box(each.text, each.size) for each in scaled])


def captions_of(tree: Tree, world: Array) -> Captions | None:
    rows, labelled = tree.cached(_rows, ("text", "shape", "visible"))
    if len(rows) + len(labelled) == 0:
        return None
    tips = world[:, :3, labelled] * tree.read("shape_scale", labelled).T * _LABEL_REACH + world[:, 3:, labelled]
    points = np.vstack([world[:, 3, rows].T, tips.transpose(2, 1, 0).reshape(-1, 3)])
    inscriptions = tree.cached(_inscriptions, ("text", "shape", "visible", "text.string", "text.size", "text.anchor"))
    return Captions(points, *inscriptions, *tree.cached(_styles, ("text", "shape", "visible", *_PLACES)))


def _rows(tree: Tree) -> tuple[Array, Array]:
    shown = shown_rows(tree)
    rows, labelled = tree.rows_with("text"), tree.rows_with("shape_labelled")
    if len(rows) + 3 * len(labelled) > limits.CAPTIONS:
        raise SceneError(f"the scene has more than the limit of {limits.CAPTIONS:,} captions.")
    return rows[shown[rows]], labelled[shown[labelled]]


def _column(tree: Tree, name: str, rows: Array, *shape: int) -> Array:
    return tree.read(name, rows) if tree.has(name) else np.zeros((len(rows), *shape))


def _inscriptions(tree: Tree) -> tuple[tuple[Inscription, ...], Array]:
    rows, labelled = tree.cached(_rows, ("text", "shape", "visible"))
    texts, fonts, sizes = (_column(tree, name, rows).tolist() for name in ("text.string", "text", "text.size"))
    keys = list(zip(texts, fonts, sizes, _column(tree, "text.anchor", rows, 2)[:, 0].tolist(), strict=True))
    if len(labelled):
        keys += [(letter, default_font(), _LABEL_SIZE, 0.5) for letter in "XYZ"] * len(labelled)
    numbers: dict[tuple[str, Font, float, float], int] = {}
    which = np.array([numbers.setdefault(key, len(numbers)) for key in keys])
    return tuple(map(Inscription._make, numbers)), which


def _styles(tree: Tree) -> tuple[Array, Array, Array, Array, Array, Array]:
    rows, labelled = tree.cached(_rows, ("text", "shape", "visible"))

    def joined(name: str, of_labels: Array, *shape: int) -> Array:
        letters = np.broadcast_to(of_labels, (len(labelled), 3, *shape)).reshape(3 * len(labelled), *shape)
        return np.concatenate([_column(tree, name, rows, *shape), letters])

    color = joined("text.color", np.column_stack([AXIS_COLORS, np.ones(3)]), 4)
    color[joined("text.has_color", np.ones(1)) == 0] = np.nan
    anchor, offset = joined("text.anchor", np.full(1, 0.5), 2), joined("text.offset", np.zeros(1), 2)
    on_top, leader = joined("text.on_top", np.ones(1)) != 0, joined("text.leader", np.zeros(1)) != 0
    return anchor, offset, on_top, color, joined("text.background", np.zeros(1), 4), leader
