"""Asks the rasteriser which item each pixel shows, and where. Passes are weighted by the answers."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from scenegraph.arrays import Array
from scenegraph.geometry.projection import Camera
from scenegraph.graph.settings import Tracing
from scenegraph.posing.view import View
from scenegraph.tracing.items import SortedItems
from scenegraph.tracing.paint import is_bumped, working_color

Rasterize = Callable[[View, Sequence[str]], dict[str, Array]]
_MOST_SAMPLES = 9_000_000
_BACK_SHARE = 0.02  # of an item's pixels; fewer back faces than this are cracks in its mesh


class Probes:
    """A probe has `grid` × `grid` samples for each pixel. Its `id` is an item's number plus 1, or 0 for none."""

    def __init__(self, items: SortedItems, rasterize: Rasterize, tracing: Tracing) -> None:
        self._items, self._rasterize = items, rasterize
        width, height = items.view.camera.size
        self._grid = int(np.clip(np.sqrt(_MOST_SAMPLES / (width * height)), 1, 3 if tracing.samples >= 32 else 2))
        self._outputs = ("depth", "normal", "albedo") if tracing.denoise else ("depth", "normal")

    def of(self, shown: Array, outputs: Sequence[str] = (), double_sided: bool = False) -> dict[str, Array]:
        view, snapshot = self._items.view, self._items.snapshot
        materials = [
            replace(each, type="unlit" if each.type == "shadow" else each.type, transmission=0.0)
            for each in snapshot.surfaces.materials
        ]
        materials = [replace(each, double_sided=True) for each in materials] if double_sided else materials
        colors = snapshot.tints.color.copy()
        colors[~shown, 3] = 0
        snapshot = replace(
            snapshot,
            surfaces=replace(snapshot.surfaces, node=np.arange(len(shown)) + 1, materials=materials),
            tints=replace(snapshot.tints, color=colors),
            lights=replace(snapshot.lights, shadows=np.zeros_like(snapshot.lights.shadows)),
            antialias="none",
            occlusion=None,
            photograph=None,
        )
        camera = Camera(view.pose, view.lens, (self._grid * view.camera.size[0], self._grid * view.camera.size[1]))
        return self._rasterize(View(snapshot, camera, view.eye), ("id", *outputs))

    @cached_property
    def front(self) -> dict[str, Array]:
        return self.of(self._items.traced, self._outputs)

    def mean(self, samples: Array) -> Array:
        """For each pixel."""
        grid, zero = self._grid, np.zeros(1, np.float32)
        rows = sum((samples[k::grid] for k in range(grid)), zero)
        return np.asarray(sum((rows[:, k::grid] for k in range(grid)), zero) / grid**2, np.float32)

    def mean_of_hits(self, samples: Array, ids: Array) -> Array:
        """A pixel with no hit takes the value of its neighbours, since the tracer may find a sliver in it."""
        sums, hits = self.mean(samples * (ids > 0)), self.mean(ids > 0)
        sums, hits = (np.where(hits > 0, each, with_neighbours(each)) for each in (sums, hits))
        return np.where(hits > 0, sums / np.maximum(hits, 1e-9), sums.sum() / max(hits.sum(), 1e-9))

    def share(self, chosen: Array) -> Array:
        """How much of what each pixel shows is of the chosen items."""
        return self.mean_of_hits(np.r_[False, chosen][self.front["id"]], self.front["id"])

    @cached_property
    def sky(self) -> Array:
        """The pixels in which the tracer may miss every item."""
        return with_neighbours(self.mean(self.front["id"] == 0)) > 0

    def reach(self, chosen: Array) -> Array:
        """The pixels in which the tracer may find one of the chosen items."""
        return with_neighbours(self.coverage(chosen)) > 0

    def coverage(self, chosen: Array) -> Array:
        return self.mean(np.r_[False, chosen][self.front["id"]])

    @cached_property
    def window(self) -> tuple[Array, Array]:
        """Each sample's x and y in the lens's window, shaped to broadcast."""
        lens, (height, width) = self._items.view.lens, self.front["id"].shape
        across, down = ((np.arange(count, dtype=np.float32) + 0.5) / count for count in (width, height))
        return lens.left + across * (lens.right - lens.left), (lens.top + down * (lens.bottom - lens.top))[:, None]

    @cached_property
    def surface(self) -> dict[str, Array]:
        """What gives each sample most of its light: what lies behind a faint surface."""
        items, front = self._items, self.front
        faint = items.traced & ((items.blends & (items.alpha < 0.5)) | (items.glass & ~items.solid_glass))
        if not faint.any():
            return front
        behind = self.of(items.traced & ~faint, self._outputs)
        missed = behind["id"] == 0
        for name, samples in behind.items():
            samples[missed] = front[name][missed]
        return behind

    @cached_property
    def guides(self) -> tuple[Array, Array]:
        """The albedo and the normals of lit surfaces, which show the denoiser where the picture has detail."""
        levels = working_color(np.arange(256) / 255, self._items.snapshot.color_space == "srgb").astype(np.float32)
        albedo = levels[self.surface["albedo"]]
        if (bumped := self._items.lit & self._items.whose(is_bumped)).any():
            # The normals know no normal map, but the rasteriser's own picture shows its detail.
            chosen = np.r_[False, bumped][self.surface["id"]]
            albedo[chosen] = levels[self.of(self._items.traced, ("color",))["color"][chosen][:, :3]]
        if self._items.unlit.any():
            albedo[np.r_[False, self._items.unlit][self.surface["id"]]] = 0
        return self.mean(albedo), self.mean(self.surface["normal"])

    def distances(self, point: Array) -> Array:
        """From a point in the world to each sample of `surface`."""
        view, (x, y) = self._items.view, self.window
        depth = np.where(self.surface["id"] > 0, self.surface["depth"], 0).astype(float)
        spread = 1 if view.lens.orthographic else depth
        right, up, back = (point - view.pose[:3, 3]) @ view.pose[:3, :3]
        return np.sqrt((x * spread - right) ** 2 + (y * spread - up) ** 2 + (depth + back) ** 2).clip(1e-18)

    def showing_backs(self) -> Array:
        """The one-sided items whose back faces would be seen. Mitsuba cannot cull, so those faces have to go."""
        items = self._items
        closed = np.array([mesh.closed for mesh in items.snapshot.meshes], bool)[items.snapshot.surfaces.mesh]
        one_sided = items.traced & items.whose(lambda material: not material.double_sided) & ~items.solid_glass
        found = one_sided & (items.blends | items.glass)
        if (one_sided & ~found & (~closed | items.around_eye)).any():
            both = self.of(items.traced, ("depth",), double_sided=True)
            hidden = (both["id"] != self.front["id"]) | ~np.isclose(both["depth"], self.front["depth"], 1e-3, 0, True)
            backs, seen = (
                np.bincount(ids.ravel(), minlength=len(found) + 1)[1:] for ids in (both["id"][hidden], both["id"])
            )
            found |= one_sided & (backs > _BACK_SHARE * seen)
        return found


def with_neighbours(values: Array) -> Array:
    """Sums over 3 × 3 pixels."""
    padded = np.pad(values, 1)
    rows = padded[:-2] + padded[1:-1] + padded[2:]
    return rows[:, :-2] + rows[:, 1:-1] + rows[:, 2:]
