"""Surfaces of the material `shadow`, which show only the light that they lose."""

from dataclasses import replace
from typing import Any

import numpy as np

from scenegraph.arrays import Array
from scenegraph.assets.colors import LUMINANCE
from scenegraph.posing.view import Traced
from scenegraph.tracing.bsdfs import Finish
from scenegraph.tracing.denoising import denoised_share
from scenegraph.tracing.items import SortedItems
from scenegraph.tracing.paint import working_color
from scenegraph.tracing.passes import Pass, fewer
from scenegraph.tracing.probes import Probes, with_neighbours


def catcher_passes(items: SortedItems, lights: list[Any], samples: int, bounces: int) -> dict[str, Pass]:
    """Their light with shadows and without, and how much of each pixel they fill.

    The three take the same samples, so their noise cancels, and open ground comes out quite clear.
    """
    shown = (items.traced & ~items.shadowless()) | items.catchers
    shaded = Pass(shown, fewer(samples, 2, 16), bounces if items.glass.any() else 1, lights, Finish.CLEAR)
    return {
        "shaded": shaded,
        "unshaded": replace(shaded, shown=items.catchers),
        "catchers": replace(shaded, lights=[], glowing=items.catchers, shows_emitters=True),
    }


def with_shadows(
    traced: Traced, results: dict[str, Array], items: SortedItems, probes: Probes, denoise: bool
) -> Traced:
    """They hide what is behind them, and are as opaque as the share of their light that they lose."""
    seen, filled = results["catchers"][..., 0], results["unshaded"][..., 3]
    shaded, unshaded = (results[name][..., :3] @ LUMINANCE for name in ("shaded", "unshaded"))
    lost = np.where(unshaded > 0, seen - shaded * filled / np.maximum(unshaded, 1e-30), 0)
    for least in (0.5, 1e-3):  # a pixel that is mostly hidden has too few samples of its own
        lost, seen = (np.where(seen > least, each, with_neighbours(each) / 9) for each in (lost, seen))
    lost = (lost / np.maximum(seen, 1e-6)).clip(0, 1)
    lost = denoised_share(lost) if denoise else lost

    ids = probes.of(items.traced | items.catchers)["id"]
    shown = 1 - probes.mean_of_hits(np.r_[False, items.catchers][ids], probes.front["id"])[..., None]
    light, plain = traced.light * shown, traced.plain * shown
    ids, snapshot = probes.of(items.catchers)["id"], items.snapshot
    colors = working_color(snapshot.tints.color[:, :3], snapshot.color_space == "srgb")
    tints = np.vstack([np.zeros(4), np.column_stack([colors, np.ones(len(colors))]) * items.alpha[:, None]])
    tint = np.dstack([probes.mean_of_hits(channel.astype(np.float32)[ids], ids) for channel in tints.T])
    return Traced(light, plain + tint * (lost * filled * (1 - plain[..., 3]))[..., None])
