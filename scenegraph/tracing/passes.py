"""Plans the passes whose sum is the light in a picture. Most scenes take one.

Light adds up, so what Mitsuba cannot do in one scene it does in several, and each pixel weighs their results:

- A lamp that does not fall off by the inverse square has a pass of its own, weighted to its true falloff.
- Mitsuba hides all emitters from the camera or none. So surfaces that glow have a pass without the lamps.
- Unlit surfaces have one in which nothing takes diffuse light, so that they show in mirrors but light nothing.
- What casts no shadow is left out, and put back for the pixels that show it.
- The default rig lights `pbr` materials in one way and the others in another.
"""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from scenegraph.arrays import Array
from scenegraph.posing.rigs import PBR_SHARE
from scenegraph.tracing.bsdfs import Finish
from scenegraph.tracing.emitters import Emitters
from scenegraph.tracing.film import stratified_count
from scenegraph.tracing.items import SortedItems
from scenegraph.tracing.probes import Probes

_FEWEST_SAMPLES, _MOST_KEPT = 4, 3


@dataclass(frozen=True, eq=False)
class Pass:
    """The `shown` items under some `lights`. Emitters are seen by the camera only if the pass `shows_emitters`."""

    shown: Array
    samples: int
    bounces: int
    lights: list[Any] = field(default_factory=list)
    finish: Finish = Finish.WHOLE
    glowing: Array | None = None
    shows_emitters: bool = False
    weight: Array | None = None
    kept: bool = True  # for the next picture; a scene with many lamps has too many passes to keep

    def is_whole(self, items: SortedItems) -> bool:
        """Whether it traces every item in every pixel, so that its alpha is the picture's."""
        return np.array_equal(self.shown, items.traced) and (self.weight is None or bool((self.weight > 0).all()))

    def weighted(self, weight: Array) -> "Pass":
        return replace(self, weight=weight if self.weight is None else self.weight * weight)


def fewer(samples: int, parts: int, fewest: int = _FEWEST_SAMPLES) -> int:
    """A part of the samples."""
    return samples if parts == 1 else stratified_count(max(samples // parts, min(samples, fewest)))


def light_passes(items: SortedItems, emitters: Emitters, probes: Probes, samples: int, bounces: int) -> list[Pass]:
    if not items.lit.any():
        return []
    whole = Pass(items.traced, samples, bounces)
    passes = _physical_passes(whole, items, emitters, probes)
    parts = bool(passes) + len(emitters.unphysical) + bool(items.emissive.any())
    passes += [_falloff_pass(whole, emitters, probes, light) for light in emitters.unphysical]
    if items.snapshot.rim:
        passes = [each.weighted(_rim(items, probes)) for each in passes]
    if (shadowless := items.shadowless()).any():
        casting, lit = 1 - probes.share(shadowless), probes.share(shadowless & items.lit)
        passes = [
            part
            for each in passes
            for part in (replace(each, shown=items.traced & ~shadowless).weighted(casting), each.weighted(lit))
        ]
    if items.emissive.any():
        passes.append(replace(whole, glowing=items.emissive, shows_emitters=True))
    needed = [each for each in passes if each.weight is None or each.weight.any()]
    return [replace(each, samples=fewer(samples, parts)) for each in needed]


def unlit_pass(items: SortedItems, samples: int, bounces: int) -> Pass:
    bounces = bounces if (items.pbr & items.traced).any() else 0
    return Pass(items.traced, samples, bounces, finish=Finish.GLOSS, glowing=items.unlit, shows_emitters=True)


def every_light(emitters: Emitters, subject: Array, environment: bool) -> list[Any]:
    """For a single pass, in which the lamps are as bright as they should be at the point `subject`."""
    distances = np.linalg.norm(emitters.positions - subject, axis=1).clip(1e-9).tolist()
    lamps = (emitters.lamp(light, matched_at=distances[light]) for light in emitters.physical + emitters.unphysical)
    return [*emitters.sky(environment=environment), *(part for lamp in lamps for part in lamp)]


def _physical_passes(whole: Pass, items: SortedItems, emitters: Emitters, probes: Probes) -> list[Pass]:
    def lit_by(sky: list[Any], share: float) -> Pass:
        return replace(
            whole, lights=sky + [part for light in emitters.physical for part in emitters.lamp(light, share)]
        )

    environment = items.snapshot.environment
    if environment is None or not environment.pbr_only:
        return [each for each in [lit_by(emitters.sky(), 1)] if each.lights]
    studio = lit_by(emitters.sky(ambient=False), PBR_SHARE)
    if not (items.lit & ~items.pbr).any():
        return [studio]
    share = probes.share(items.pbr)
    return [studio.weighted(share), lit_by(emitters.sky(environment=False), 1).weighted(1 - share)]


def _falloff_pass(whole: Pass, emitters: Emitters, probes: Probes, light: int) -> Pass:
    ids, distances = probes.surface["id"], probes.distances(emitters.positions[light])
    wanted = emitters.falloff(light, distances)
    if not (reached := (ids > 0) & (wanted > 0)).any():
        return whole.weighted(np.zeros(1))
    few = len(emitters.unphysical) <= _MOST_KEPT
    typical = float(distances[reached].mean())
    traced = float(emitters.falloff(light, np.array(typical))) * (typical / distances) ** 2
    weight = probes.mean_of_hits(wanted, ids) / np.maximum(probes.mean_of_hits(traced.clip(max=1e30), ids), 1e-30)
    return replace(whole, lights=emitters.lamp(light, matched_at=typical), weight=weight, kept=few)


def _rim(items: SortedItems, probes: Probes) -> Array:
    """As in shaders/shading.wgsl, a surface darkens as it turns from the eye."""
    view, ids, (x, y) = items.view, probes.front["id"], probes.window
    right, up, back = np.moveaxis(probes.front["normal"] @ view.pose[:3, :3].astype(np.float32), -1, 0)
    seen = np.abs(back if view.lens.orthographic else (back - right * x - up * y) / np.sqrt(1 + x * x + y * y))
    return probes.mean_of_hits(1 - items.snapshot.rim * (1 - seen) ** 2 * np.r_[False, ~items.glass][ids], ids)
