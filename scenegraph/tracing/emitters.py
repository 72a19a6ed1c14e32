"""A snapshot's lights and its environment, as Mitsuba's emitters. The exposure is multiplied into them."""

from typing import Any

import numpy as np

from scenegraph.arrays import Array, unit
from scenegraph.assets.prefilter import resampled
from scenegraph.geometry.slicing import plane_axes
from scenegraph.graph.contents import AMBIENT, AREA, DIRECTIONAL, POINT, SPOT
from scenegraph.posing.view import View
from scenegraph.tracing.items import Space
from scenegraph.tracing.paint import working_color
from scenegraph.tracing.plugins import Kept, Plugin, bitmap, load, rgb, transform

_SUN_DISTANCE = 5e4  # in Mitsuba's units, a thousand times the scene's radius
_SMALLEST_SUN = 0.2  # degrees; float32 cannot aim at less
_RIG_ANGLE = 16.0  # for the lamps of a rig, whose hard shadows would cross each other
_WIDEST_PROFILE = 85.0  # degrees from its axis; a spot's image lies in a plane in front of it
_PROFILE_TEXELS = 256
_BULB_SPOTS = 48  # Mitsuba's spots have no size, so this many fill a bulb
_WIDEST_SKY = 4096
_HALF_TURN = np.diag([-1.0, 1, -1])  # the middle of Mitsuba's image lies toward +Z


class Emitters:
    def __init__(self, kept: Kept, view: View, space: Space) -> None:
        self._kept, self._view, self._space = kept, view, space
        self._lights = lights = view.snapshot.lights
        self._decode = view.snapshot.color_space == "srgb"
        self.positions, self._directions = view.lights_in_world_space()
        self._power = working_color(lights.color, self._decode) * (lights.intensity * view.snapshot.exposure)[:, None]
        shining = self._power.any(1) & (lights.kind != AMBIENT)
        self._ambient = self._power[lights.kind == AMBIENT].sum(0)
        inverse_square = ~lights.attenuation[:, :2].any(1) & (lights.attenuation[:, 2] > 0) & (lights.range == 0)
        unphysical = np.isin(lights.kind, (POINT, SPOT)) & ~inverse_square
        self.physical: list[int] = np.flatnonzero(shining & ~unphysical).tolist()
        self.unphysical: list[int] = np.flatnonzero(shining & unphysical).tolist()
        """The lights that fall off otherwise than by the inverse square, which is all that Mitsuba knows."""

    def falloff(self, light: int, distances: Array) -> Array:
        constant, linear, quadratic = self._lights.attenuation[light].tolist()
        share = 1 / np.maximum(constant + (linear + quadratic * distances) * distances, 1e-20)
        reach = float(self._lights.range[light])
        return share * (1 - np.minimum(distances / reach, 1) ** 4) if reach else share

    def sky(self, ambient: bool = True, environment: bool = True) -> list[Any]:
        """Mitsuba takes one emitter that surrounds the scene, so ambient light is added to the environment."""
        even, light = self._ambient * ambient, self._view.snapshot.environment
        strength = light.intensity * self._view.snapshot.exposure if light and environment else 0
        if light is None or strength == 0:
            return [{"type": "constant", "radiance": rgb(even)}] if even.any() else []
        to_world = self._view.pose[:3, :3] @ self._view.environment_from_eye.T @ _HALF_TURN

        def make() -> Any:
            texels = light.image.light(self._decode)
            width = min(max(texels.shape[1], 128), _WIDEST_SKY)
            texels = resampled(texels, width, width // 2) * strength + even + 1e-9
            return load({"type": "envmap", "bitmap": bitmap(texels.astype("f4")), "to_world": transform(to_world)})

        key = light.image, self._decode, strength, even.tobytes(), (to_world.round(6) + 0).tobytes()
        return [self._kept.get(key, make)]

    def lamp(self, light: int, share: float = 1.0, matched_at: float = 1.0) -> list[Plugin]:
        """A point or a spot is as bright as it should be at the distance `matched_at`."""
        lights, units, power = self._lights, self._space.units, share * self._power[light]
        position, direction = self._space.place(self.positions[light]), self._directions[light]
        if lights.kind[light] == DIRECTIONAL:
            angle = float(lights.angle[light]) or _RIG_ANGLE * lights.on_camera
            return [self._sun(power, direction, angle)] if direction.any() else []
        if lights.kind[light] == AREA:
            sides = lights.sides[light] * units
            if not (normal := unit(np.cross(*sides))).any():
                return []
            placed = np.column_stack([*sides, normal * np.copysign(1, normal @ direction), position])
            return [{"type": "rectangle", "to_world": transform(placed), "emitter": _glow(power)}]
        power = power * float(self.falloff(light, np.array(matched_at))) * (matched_at * units) ** 2
        radius = float(lights.radius[light]) * units
        if lights.kind[light] == SPOT and lights.cutoff[light] < 180:
            return self._spots(light, np.pi * power, position, radius)
        if radius > 0:
            return [_ball(position, radius, power / radius**2)]
        return [{"type": "point", "position": position.tolist(), "intensity": rgb(np.pi * power)}]

    def _sun(self, power: Array, direction: Array, angle: float) -> Plugin:
        if angle < _SMALLEST_SUN:
            return {"type": "directional", "direction": direction.tolist(), "irradiance": rgb(np.pi * power)}
        sine = float(np.sin(np.radians(angle) / 2))
        return _ball(-_SUN_DISTANCE * direction, _SUN_DISTANCE * sine, power / sine**2)

    def _spots(self, light: int, intensity: Array, position: Array, radius: float) -> list[Plugin]:
        lights, direction = self._lights, self._directions[light]
        cutoff, inner, exponent = (float(each[light]) for each in (lights.cutoff, lights.inner_cutoff, lights.exponent))
        if cutoff == 0 or not direction.any():
            return []
        spot = {"type": "spot", "cutoff_angle": cutoff, "beam_width": cutoff * (1 - 1e-4)}
        if (inner < cutoff or exponent > 0) and cutoff <= _WIDEST_PROFILE:
            shape = cutoff, inner, exponent
            spot["texture"] = self._kept.get((_profile, shape), lambda: load(_profile(*shape)))
        elif inner < cutoff or exponent > 0:
            # A straight ramp that lets out as much light.
            angles = np.linspace(0, cutoff, 200)
            ramps = ((cutoff - angles) / (cutoff - angles[:-1, None])).clip(max=1)
            flux = np.sin(np.radians(angles))
            wanted = _cone(np.cos(np.radians(angles)), cutoff, inner, exponent) @ flux
            spot["beam_width"] = float(angles[np.abs(ramps @ flux - wanted).argmin()])
            self._kept.losses.add(f"the exact fade of a spot whose 'cutoff' is over {_WIDEST_PROFILE:g}")
        across = plane_axes(direction)[0]
        axes = np.column_stack([across, np.cross(direction, across), direction])
        offsets = radius * _sunflower(_BULB_SPOTS) @ axes[:, :2].T if radius > 0 else np.zeros((1, 3))
        spot |= {"intensity": rgb(intensity / len(offsets)), "sampling_weight": 1 / len(offsets)}
        return [spot | {"to_world": transform(np.column_stack([axes, position + offset]))} for offset in offsets]


def _glow(radiance: Array) -> Plugin:
    return {"type": "area", "radiance": rgb(radiance)}


def _ball(centre: Array, radius: float, radiance: Array) -> Plugin:
    return {"type": "sphere", "center": centre.tolist(), "radius": radius, "emitter": _glow(radiance)}


def _sunflower(count: int) -> Array:
    """Points spread evenly over the unit disc."""
    steps = np.arange(count) + 0.5
    turns = steps * np.pi * (3 - np.sqrt(5))
    return np.sqrt(steps / count)[:, None] * np.column_stack([np.cos(turns), np.sin(turns)])


def _cone(cosines: Array, cutoff: float, inner: float, exponent: float) -> Array:
    """As `cone` in shaders/lights.wgsl, inside the cutoff."""
    outer_cosine, inner_cosine = np.cos(np.radians([cutoff, inner]))
    edge = ((cosines - outer_cosine) / max(inner_cosine - outer_cosine, 0.001)).clip(0, 1) if inner < cutoff else 1
    return edge**2 * np.maximum(cosines, 1e-9) ** exponent


def _profile(cutoff: float, inner: float, exponent: float) -> Plugin:
    slopes = ((np.arange(_PROFILE_TEXELS) + 0.5) * 2 / _PROFILE_TEXELS - 1) * np.tan(np.radians(cutoff))
    shares = _cone(1 / np.sqrt(1 + slopes**2 + slopes[:, None] ** 2), cutoff, inner, exponent)
    return {"type": "bitmap", "bitmap": bitmap(shares[..., None].astype("f4")), "raw": True, "wrap_mode": "clamp"}
