"""Traces the passes of one picture, and adds them up."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from scenegraph import activity
from scenegraph.arrays import Array
from scenegraph.graph.contents import AREA, DIRECTIONAL, SPOT
from scenegraph.graph.settings import Tracing
from scenegraph.posing.view import Traced
from scenegraph.tracing.bsdfs import Finish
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

_WHITE_SKY: Plugin = {"type": "constant", "radiance": 1.0}
_LUMINANCE = np.array([0.2126, 0.7152, 0.0722], np.float32)


class Picture:
    def __init__(self, kept: Kept, items: SortedItems, space: Space, probes: Probes, tracing: Tracing, seed: int):
        self._kept, self._items, self._space, self._probes, self._tracing = kept, items, space, probes, tracing
        self._emitters, self._film = Emitters(kept, items.view, space), Film(items.view, space, seed)
        self._shapes = Shapes(kept, items, space, probes.showing_backs())
        # A page that is transparent, or holds a photograph, counts as white.
        *color, opacity = (0, 0, 0, 0) if items.snapshot.photograph else items.snapshot.background
        self._plain_page = opacity == 1
        self._page = working_color(color, items.snapshot.color_space == "srgb") * opacity + 1 - opacity

    def trace(self) -> Traced:
        items, (samples, bounces, denoise) = self._items, self._tracing
        lit = light_passes(items, self._emitters, self._probes, samples, bounces)
        named = self._other_passes(lit)
        self._note_losses()
        with activity.progress("tracing", sum(each.samples for each in (*lit, *named.values()))) as advance:
            results = {name: self._exposed(each, advance) for name, each in named.items()}
            light, alpha = self._summed(lit, results.get("coverage"), advance)
        plain = np.zeros_like(light)
        if "unlit" in results:
            glow, seen = _covering(results["unlit"], alpha), self._probes.coverage(items.unlit)[..., None] > 0
            plain, light = glow * seen, light + glow * ~seen
        if "sky behind glass" in results:
            sky = results["sky behind glass"][..., :3] * (self._probes.share(items.glass) > 0)[..., None]
            if self._plain_page:
                sky = np.minimum(sky, results["behind glass"][..., :3] * self._page)
            light = (light - sky).clip(0)
        if "backdrop" in results:
            near_glass = self._probes.share(items.glass) > 0
            light = light + results["backdrop"][..., :3] * near_glass[..., None]
            alpha = np.where(near_glass, 1, alpha)
        if denoise and light.any():
            light = denoised(light, self._probes.guides()) * (alpha > 0)[..., None]
        if denoise and (items.blends & items.traced).any():
            alpha = denoised_share(alpha)
        covered = alpha
        if "behind glass" in results:
            covered = np.maximum(alpha, self._probes.coverage(items.glass))
            alpha, tint = self._through_glass(results["behind glass"][..., :3], alpha)
            plain = plain + tint
        light, plain = np.dstack([light, covered]), np.dstack([plain, alpha])
        return self._with_shadows(light, plain, results) if items.catchers.any() else Traced(light, plain)

    def _other_passes(self, lit: list[Pass]) -> dict[str, Pass]:
        items, emitters, (samples, bounces, _) = self._items, self._emitters, self._tracing
        environment, clear = items.snapshot.environment, Pass(items.traced, samples, bounces, finish=Finish.CLEAR)
        passes = {}
        if items.unlit.any():
            passes["unlit"] = unlit_pass(items, fewer(samples, 1 + bool(lit), 16), bounces)
        if not (lit and lit[0].weight is None and lit[0].samples >= fewer(samples, 4, 16)):
            passes["coverage"] = Pass(items.traced, fewer(samples, 2, 16), 0)
        if items.glass.any():
            clear = clear.weighted(self._probes.share(items.glass))
        if environment and environment.background:
            if (items.glass & ~items.solid_glass).any():  # the backdrop would show through a sheet untinted
                passes["backdrop"] = replace(clear, lights=emitters.sky(ambient=False), shows_emitters=True, bounces=0)
        elif items.glass.any() and self._page.any():
            # Glass shows the sky that lights the scene. Where the background is brighter, or is not there, it wins.
            passes["behind glass"] = replace(clear, lights=[_WHITE_SKY], shows_emitters=True)
            if sky := emitters.sky(ambient=not (environment and environment.pbr_only)):
                passes["sky behind glass"] = replace(clear, lights=sky, samples=lit[0].samples if lit else samples)
        if items.catchers.any():
            lights = every_light(emitters, np.array(self._space.centre), not (environment and environment.pbr_only))
            shaded = Pass(items.traced | items.catchers, fewer(samples, 2, 16), bounces, lights, Finish.CLEAR)
            passes["shaded"], passes["unshaded"] = shaded, replace(shaded, shown=items.catchers)
            passes["catchers"] = replace(shaded, lights=[], glowing=items.catchers, shows_emitters=True)
            if not items.glass.any():
                passes |= {name: replace(passes[name], bounces=1) for name in ("shaded", "unshaded", "catchers")}
            if (shadowless := items.shadowless()).any():
                passes |= {
                    name: replace(passes[name], shown=shaded.shown & ~shadowless) for name in ("shaded", "catchers")
                }
        return passes

    def _note_losses(self) -> None:
        lights, shining = self._items.snapshot.lights, self._emitters.physical + self._emitters.unphysical
        sized = np.select(
            [lights.kind == AREA, lights.kind == DIRECTIONAL, lights.kind == SPOT], [1, lights.angle, 0], lights.radius
        )
        if self._items.solid_glass.any() and not lights.on_camera and not sized[shining].all():
            self._kept.losses.add("the light that solid glass lets through from a spot, or from a lamp with no size")

    def _summed(
        self, lit: list[Pass], coverage: Array | None, advance: Callable[[float], object]
    ) -> tuple[Array, Array]:
        """The light of all the passes, and alpha."""
        light = np.zeros((*self._film.size[::-1], 3), np.float32)
        for each in lit:
            result = self._exposed(each, advance)
            coverage = result if coverage is None else coverage
            light += _covering(result, coverage[..., 3]) * (1 if each.weight is None else each.weight[..., None])
        assert coverage is not None
        return light, coverage[..., 3].clip(0, 1)

    def _exposed(self, each: Pass, advance: Callable[[float], object]) -> Array:
        scene, integrator = staged(self._kept, self._items, self._shapes, each)
        wanted = None if each.weight is None else each.weight > 0
        return self._film.expose(scene, integrator, each.samples, wanted, lambda share: advance(share * each.samples))

    def _through_glass(self, passing: Array, alpha: Array) -> tuple[Array, Array]:
        """Alpha, and the light that tinted glass adds to what alpha lets through."""
        if self._tracing.denoise:
            passing = denoised(passing.clip(0, 1), hdr=False)
        near_glass = self._probes.share(self._items.glass) > 0
        passing = np.where(near_glass[..., None], passing.clip(0, 1), 1 - alpha[..., None])
        return 1 - passing.min(2), (passing - passing.min(2, keepdims=True)) * self._page

    def _with_shadows(self, light: Array, plain: Array, results: dict[str, Array]) -> Traced:
        """A shadow surface hides what is behind it, and is as opaque as the share of its light that it loses.

        The passes take the same samples, so their noise cancels, and open ground comes out quite clear.
        """
        items, probes, snapshot = self._items, self._probes, self._items.snapshot
        shaded, seen = results["shaded"][..., :3] @ _LUMINANCE, results["catchers"][..., 0]
        unshaded = _covering(results["unshaded"], np.ones_like(seen)) @ _LUMINANCE
        lost = np.where(unshaded > 0, seen - shaded / np.maximum(unshaded, 1e-30), 0)
        lost = denoised_share(lost) if self._tracing.denoise else lost.clip(0, 1)
        ids = probes.of(items.traced | items.catchers)["id"]
        kept = 1 - probes.mean_of_hits(np.r_[False, items.catchers][ids], probes.front["id"])[..., None]
        light, plain = light * kept, plain * kept
        ids = probes.of(items.catchers)["id"]
        colors = working_color(snapshot.tints.color[:, :3], snapshot.color_space == "srgb")
        tints = np.vstack([np.zeros(4), np.column_stack([colors, np.ones(len(colors))]) * items.alpha[:, None]])
        tint = np.dstack([probes.mean_of_hits(channel.astype(np.float32)[ids], ids) for channel in tints.T])
        return Traced(light, plain + tint * np.minimum(lost, 1 - plain[..., 3])[..., None])


def _covering(result: Array, alpha: Array) -> Array:
    """A pass's colour, premultiplied by this alpha in place of its own."""
    own = result[..., 3]
    return result[..., :3] * np.where(own > 0, alpha / np.maximum(own, 1e-9), 1)[..., None]
