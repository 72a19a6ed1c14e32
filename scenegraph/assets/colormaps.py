"""Colour maps, by matplotlib's names."""

from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np

from scenegraph.arrays import Array
from scenegraph.assets.images import Image, image_from_array
from scenegraph.hints import closest
from scenegraph.problems import Fault

DEFAULT_COLORMAP = "viridis"
_STEPS = 256
_NAN_GREY = 0.5
_COMMON = ("viridis", "plasma", "inferno", "magma", "cividis", "turbo", "coolwarm", "RdBu", "gray", "jet", "tab10")


@dataclass(frozen=True, eq=False)
class Colormap:
    """`colors` has a row of sRGB for each of its equal steps."""

    name: str
    colors: Array = field(repr=False)

    def at(self, fractions: Array) -> Array:
        """The ends hold beyond 0 and 1, and NaN is grey."""
        count = len(self.colors)
        steps = (np.nan_to_num(fractions).clip(0, 1) * count + 1e-9).astype(np.intp).clip(max=count - 1)
        return np.where(np.isnan(fractions)[..., None], _NAN_GREY, self.colors[steps])

    @cached_property
    def image(self) -> Image:
        """The map, above a row of grey for NaN."""
        rows = np.stack([self.colors, np.full_like(self.colors, _NAN_GREY)])
        return image_from_array(np.rint(rows * 255).astype(np.uint8), self.name)


@dataclass(frozen=True)
class ColorScale:
    """A material's colour map. Materials with the same `owner` find their default range together."""

    colormap: Colormap
    owner: str = ""


@lru_cache(maxsize=256)
def colormap_named(name: str) -> Colormap:
    import cmap

    known = {
        key.partition(":")[2].lower(): key for key in sorted(cmap.Catalog().namespaced_keys(), key=_is_matplotlibs)
    }
    plain = name.lower().removesuffix("_r")
    plain = plain if plain in known else plain.replace("grey", "gray")
    if plain not in known:
        near = closest(name, _COMMON) or closest(plain, known)
        hint = f"Did you mean '{near}'?" if near else f"Use one of matplotlib's, such as {', '.join(_COMMON)}."
        raise Fault(f"unknown colour map '{name}'. {hint}")
    found = cmap.Colormap(known[plain])
    if found.category == "qualitative" or found.interpolation == "nearest":
        colors = found.color_stops.color_array[:, :3]
    else:
        colors = found.lut(_STEPS)[:_STEPS, :3]
    return Colormap(str(name), np.array(colors[::-1] if name.lower().endswith("_r") else colors, float))


def _is_matplotlibs(key: str) -> tuple[int, str]:
    """Several collections have a map of one name. Those that matplotlib takes its maps from sort last, and win."""
    sources = ("seaborn", "yorick", "gnuplot", "tableau", "google", "colorbrewer", "matlab", "bids", "matplotlib")
    source = key.partition(":")[0]
    return sources.index(source) if source in sources else -1, key
