"""The overlays of a scene at one time."""

from dataclasses import dataclass

from scenegraph.assets.colormaps import Colormap
from scenegraph.assets.fonts import Font
from scenegraph.graph.settings import Settings
from scenegraph.graph.tree import Tree
from scenegraph.posing.color_mapping import Range, range_of


@dataclass(frozen=True)
class PosedOverlay:
    """`kind` is text, colorbar or axes. `at` is a point of the picture, as shares of its width and height.

    `size` and `offset` are in pixels, before the pixel ratio. A `color` of None contrasts with what is behind.
    """

    kind: str
    at: tuple[float, float]
    font: Font
    text: str
    size: float
    offset: tuple[float, ...]
    color: tuple[float, ...] | None
    background: tuple[float, ...] | None
    colormap: Colormap | None = None
    range: Range = (0.0, 1.0)


def overlays_of(tree: Tree, settings: Settings, time: float, span: float) -> tuple[PosedOverlay, ...]:
    """`span` is the seconds through which the range of a colour bar holds still."""
    found = []
    for k, overlay in enumerate(settings.overlays):
        prefix = f"overlay.{k}."
        given = {
            name.removeprefix(prefix): settings.at(name, time) for name in settings.terms if name.startswith(prefix)
        }
        color, background = (tuple(given[key]) if key in given else None for key in ("color", "background"))
        colormap, extent = None, (0.0, 1.0)
        if (material := overlay.material) is not None and material.colormap is not None:
            colormap = material.colormap.colormap
            extent = range_of(tree, material, span)
        if given.get("axes", True) and given["size"] > 0 and (overlay.kind != "text" or given.get("text")):
            style = given["size"], tuple(given["offset"]), color, background
            found.append(
                PosedOverlay(overlay.kind, overlay.at, overlay.font, given.get("text", ""), *style, colormap, extent)
            )
    return tuple(found)
