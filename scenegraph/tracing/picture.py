"""Traces the passes of one picture, and adds them up."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from scenegraph import activity
from scenegraph.arrays import Array
from scenegraph.graph.contents import SPOT
from scenegraph.graph.settings import Tracing
from scenegraph.posing.view import Traced
from scenegraph.problems import warn
from scenegraph.tracing.bsdfs import Finish
from scenegraph.tracing.catchers import catcher_passes, with_shadows
from scenegraph.tracing.denoising import denoised, denoised_share
from scenegraph.tracing.emitters import Emitters
from scenegraph.tracing.film import Film
from scenegraph.tracing.items import SortedItems, Space
from scenegraph.tracing.paint import working_color
from scenegraph.tracing.passes import Pass, every_light, fewer, light_passes, unlit_pass
from scenegraph.tracing.plugins import Kept, Plugin
from scenegraph.tracing.probes import Probes
from scenegraph.tracing.shapes import Shapes
from scenegraph.tracing.staging import staged

Advance = Callable[[float], object]
_WHITE_SKY: Plugin = {"type": "constant", "radiance": 1.0}
_DARK = 1e-4  # under half of a byte's first step
_SHUT_IN = (
    "the traced picture is black: the camera is inside a mesh, and no light gets in. "
    "Put a lamp inside it, or leave out a wall or the ceiling."
)


class Picture:
    def __init__(self, kept: Kept, items: SortedItems, space: Space, probes: Probes, tracing: Tracing, seed: int):
        self._kept, self._items, self._space, self._probes, self._tracing = kept, items, space, probes, tracing
        self._emitters, self._film = (
            Emitters(kept, items.view, space),
            Film(items.view, space, seed, lambda: probes.sky),
        )
        self._shapes = Shapes(kept, items, space, probes.showing_backs())
        # A page that is transparent, or holds a photograph, counts as white.
        *color, opacity = (0, 0, 0, 0) if items.snapshot.photograph else items.snapshot.background
        self._plain_page = opacity == 1
        self._page = working_color(color, items.snapshot.color_space == "srgb") * opacity + 1 - opacity

    def trace(self) -> Traced:
        items, (samples, bounces, denoise) = self._items, self._tracing
        lit = light_passes(items, self._emitters, self._probes, samples, bounces)
        named = self._other_passes(lit)
        with activity.progress("tracing", sum(each.samples for each in (*lit, *named.values()))) as advance:
            results = {name: self._exposed(each, advance) for name, each in named.items()}
            light, alpha = self._summed(lit, results.get("coverage"), advance)
        plain = np.zeros_like(light)
        if "unlit" in results:
            glow, seen = _covering(results["unlit"], alpha), self._probes.coverage(items.unlit)[..., None] > 0
            plain, light = glow * seen, light + glow * ~seen
        enclosed = (items.around_eye & items.lit).any() and alpha.min() > 0.99
        if enclosed and lit and light.mean() + plain.mean() < _DARK:
            warn(None, _SHUT_IN)
        if "sky behind glass" in results:
            sky = results["sky behind glass"][..., :3] * self._near_glass
            if self._plain_page:
                sky = np.minimum(sky, results["page behind glass"][..., :3] * self._page)
            light = (light - sky).clip(0)
        if "backdrop" in results:
            light = light + results["backdrop"][..., :3] * self._near_glass
            alpha = np.where(self._near_glass[..., 0], 1, alpha)
        if denoise and light.any():
            light = denoised(light, self._probes.guides) * (alpha > 0)[..., None]
        if denoise and (items.blends & items.traced).any():
            alpha = denoised_share(alpha)
        covered = alpha
        if "page behind glass" in results:
            covered = np.maximum(alpha, self._probes.coverage(items.glass))
            alpha, tint = self._through_glass(results["page behind glass"][..., :3], alpha)
            plain = plain + tint
        traced = Traced(np.dstack([light, covered]), np.dstack([plain, alpha]))
        return with_shadows(traced, results, items, self._probes, denoise) if items.catchers.any() else traced

    def _other_passes(self, lit: list[Pass]) -> dict[str, Pass]:
        items, (samples, bounces, _) = self._items, self._tracing
        passes = self._glass_passes(lit) if items.glass.any() else {}
        if items.unlit.any():
            passes["unlit"] = unlit_pass(items, fewer(samples, 1 + bool(lit), 16), bounces)
        if not (lit and lit[0].is_whole(items) and lit[0].samples >= fewer(samples, 4, 16)):
            passes["coverage"] = Pass(items.traced, fewer(samples, 2, 16), 0)
        if items.catchers.any():
            environment = items.snapshot.environment
            lights = every_light(
                self._emitters, np.array(self._space.centre), not (environment and environment.pbr_only)
            )
            passes |= catcher_passes(items, lights, samples, bounces)
        return passes

    def _glass_passes(self, lit: list[Pass]) -> dict[str, Pass]:
        """Glass shows the sky that lights the scene. But the page wins where it is brighter, or is no plain colour."""
        items, emitters, (samples, bounces, _) = self._items, self._emitters, self._tracing
        lights, environment = items.snapshot.lights, items.snapshot.environment
        focusable = lights.on_camera | (lights.sized & (lights.kind != SPOT))
        if items.solid_glass.any() and not focusable[emitters.physical + emitters.unphysical].all():
            self._kept.losses.add("the light that solid glass lets through from a spot, or from a lamp with no size")
        clear = Pass(items.traced, samples, bounces, finish=Finish.CLEAR, weight=self._near_glass[..., 0])
        if environment and environment.background:  # it would show through a sheet untinted
            backdrop = replace(clear, lights=emitters.sky(ambient=False), shows_emitters=True, bounces=0)
            return {"backdrop": backdrop} if (items.glass & ~items.solid_glass).any() else {}
        if not self._page.any():
            return {}
        clear = replace(clear, samples=lit[0].samples if lit else samples)  # the same paths, so that noise cancels
        page = replace(clear, lights=[_WHITE_SKY], shows_emitters=True)
        sky = emitters.sky(ambient=not (environment and environment.pbr_only))
        behind = {"sky behind glass": replace(clear, lights=sky)} if lit and sky else {}
        return {"page behind glass": page} | behind

    @cached_property
    def _near_glass(self) -> Array:
        return self._probes.reach(self._items.glass)[..., None]

    def _summed(self, lit: list[Pass], coverage: Array | None, advance: Advance) -> tuple[Array, Array]:
        """The light of all the passes, and alpha."""
        light = np.zeros((*self._film.size[::-1], 3), np.float32)
        for each in lit:
            result = self._exposed(each, advance)
            coverage = result if coverage is None else coverage
            light += _covering(result, coverage[..., 3]) * (1 if each.weight is None else each.weight[..., None])
        assert coverage is not None
        return light, coverage[..., 3].clip(0, 1)

    def _exposed(self, each: Pass, advance: Advance) -> Array:
        scene, integrators = staged(self._kept, self._items, self._shapes, each)
        wanted = None if each.weight is None else each.weight > 0
        return self._film.expose(scene, integrators, each.samples, wanted, lambda share: advance(share * each.samples))

    def _through_glass(self, passing: Array, alpha: Array) -> tuple[Array, Array]:
        """Alpha, and the light that tinted glass adds to what alpha lets through."""
        passing = np.where(self._near_glass, passing.clip(0, 1), 1 - alpha[..., None])
        if self._tracing.denoise:
            passing = np.where(self._near_glass, denoised(passing, self._probes.guides).clip(0, 1), passing)
        return 1 - passing.min(2), (passing - passing.min(2, keepdims=True)) * self._page


def _covering(result: Array, alpha: Array) -> Array:
    """A pass's colour, premultiplied by this alpha in place of its own."""
    own = result[..., 3]
    return result[..., :3] * np.where(own > 0, alpha / np.maximum(own, 1e-9), 1)[..., None]
