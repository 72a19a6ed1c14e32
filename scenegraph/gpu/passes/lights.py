"""Packs the frame's lights into uniforms, and writes the WGSL that sums them."""

import enum
from functools import lru_cache
from itertools import groupby

import numpy as np

from scenegraph.arrays import Array
from scenegraph.assets.colors import srgb_to_linear
from scenegraph.gpu.bindings import Binding, sampler, smooth_sampler
from scenegraph.gpu.flags import Flag
from scenegraph.gpu.graph import Pass
from scenegraph.gpu.layouts import LIGHT, SHADOW
from scenegraph.gpu.resources import LIGHTING, OCCLUSION, SHADOW_MAPS, Lighting, LightShadows
from scenegraph.gpu.textures import reflectance_table, upload_environment
from scenegraph.gpu.tile import Tile
from scenegraph.graph.contents import AMBIENT, AREA, POINT, SPOT
from scenegraph.posing.view import View

_UNROLLED = 6  # up to this many lights need no loop, which software drivers run faster


class Feature(enum.IntFlag):
    """What a light needs of `shaders/lights.wgsl`. A software driver pays for every branch, taken or not."""

    POSITIONED = enum.auto()
    INVERSE_SQUARE = enum.auto()
    ATTENUATED = enum.auto()
    RANGED = enum.auto()
    CONE = enum.auto()
    FOCUSED = enum.auto()
    SHADOWED = enum.auto()
    CUBE = enum.auto()
    SIZED = enum.auto()
    RECTANGLE = enum.auto()


FEATURES_WGSL = "\n".join(f"const {feature.name} = {feature.value}u;" for feature in Feature)


def pack_lights(
    view: View, power: Array, shadows: dict[int, LightShadows], chosen: list[int] | None = None
) -> tuple[Array, list[int]]:
    """A row for each `chosen` light, or else each that is not ambient, sorted by their features; and those."""
    lights = view.snapshot.lights
    rows, features = np.zeros(len(power), LIGHT.dtype), np.zeros(len(power), int)
    rows["color"], (rows["position"], rows["direction"]) = power, view.lights_in_eye_space()
    if (positioned := (lights.kind == POINT) | (lights.kind == SPOT)).any():
        # A falloff with only one term is folded into the colour.
        constant, linear, quadratic = (lights.attenuation * positioned[:, None]).T
        even, square = positioned & (linear + quadratic == 0), positioned & (constant + linear == 0)
        rows["color"] /= np.where(even | square, np.maximum(constant + quadratic, 1e-20), 1)[:, None]
        rows["attenuation"], rows["inverse_range"] = (
            lights.attenuation,
            1 / np.where(lights.range > 0, lights.range, np.inf),
        )
        features += positioned * (Feature.POSITIONED + (lights.range > 0) * Feature.RANGED)
        features += square * Feature.INVERSE_SQUARE + (positioned & ~even & ~square) * Feature.ATTENUATED
    if (spots := lights.kind == SPOT).any():
        outer, inner = np.cos(np.radians(lights.cutoff)), np.cos(np.radians(lights.inner_cutoff))
        rows["exponent"], rows["cos_cutoff"] = lights.exponent, outer
        rows["edge_sharpness"] = (inner > outer) / np.maximum(inner - outer, 0.001)
        features += spots * (Feature.CONE + (lights.exponent > 0) * Feature.FOCUSED)
    if (sized := lights.sized).any():
        rows["side_x"], rows["side_y"] = (lights.sides @ view.pose[:3, :3]).swapaxes(0, 1)
        rows["size"] = lights.radius + np.tan(np.radians(lights.angle) / 2)
        features = (
            np.where(lights.kind == AREA, Feature.POSITIONED | Feature.RECTANGLE, features) + sized * Feature.SIZED
        )
    for light, maps in shadows.items():
        rows["first_shadow"][light], rows["cascade_ends"][light] = maps.first, [*maps.cascade_ends, *[3e38] * 3][:3]
        features[light] += Feature.SHADOWED + maps.cube * Feature.CUBE
    direct = np.flatnonzero(lights.kind != AMBIENT) if chosen is None else np.array(chosen, np.intp)
    order = direct[np.argsort(features[direct], kind="stable")]
    rows, features = rows.take(order), features[order]
    rows["group_end"] = np.searchsorted(features, features, "right")
    return rows, features.tolist()


@lru_cache(maxsize=64)
def _summing_function(features: tuple[int, ...]) -> str:
    """Many lights take a loop for each set of features, so that a change in their number needs no new shader."""
    lines = ["var sum: Gathered;"]
    if len(features) <= _UNROLLED:
        lines += [f"add_light(&sum, lights[{k}], {each}u, surface);" for k, each in enumerate(features)]
    else:
        step = "add_light(&sum, lights[k], {}u, surface); k++; if k >= lights[k - 1u].group_end {{ break; }}"
        lines += ["var k = 0u;", *(f"loop {{ {step.format(each)} }}" for each, _ in groupby(features))]
    return f"fn direct_light(surface: Surface) -> Gathered {{ {' '.join(lines)} return sum; }}"


def _run(tile: Tile) -> None:
    frame, device, uniforms = tile.frame, tile.device, tile.frame.space.uniforms
    lights, environment, maps = frame.snapshot.lights, frame.snapshot.environment, tile.find(SHADOW_MAPS)
    color = srgb_to_linear(lights.color) if frame.srgb else lights.color
    power = color * (lights.intensity * frame.snapshot.exposure)[:, None]
    rows, features = pack_lights(frame.view, power, {} if maps is None else maps.lights)
    ambient = lights.kind == AMBIENT
    tile.view_values["ambient"] = power[ambient].sum(0)
    flags, bindings = Flag.AMBIENT.when(ambient.any()), [uniforms.push("lights", LIGHT, rows)]
    flags |= Flag.AREA_LIGHTS.when((lights.kind == AREA).any()) | Flag.RIM.when(frame.snapshot.rim)
    if (occlusion := tile.find(OCCLUSION)) is not None and frame.snapshot.occlusion is not None:
        flags |= Flag.OCCLUSION | Flag.SHADED_POINTS.when(frame.snapshot.occlusion.points)
        bindings += [
            Binding("occlusion_words", "words", occlusion.view),
            Binding("occlusion_sampler", "nearest", sampler(device)),
        ]
    if maps is not None:
        flags |= Flag.SHADOWS
        if lights.sized[list(maps.lights)].any():
            flags |= Flag.SOFT_SHADOWS
            bindings += [
                Binding("shadow_depths", "floats", maps.atlas.view),
                Binding("shadow_nearest", "nearest", sampler(device)),
            ]
        bindings += [
            uniforms.push("shadows", SHADOW, maps.rows),
            Binding("shadow_atlas", "depth", maps.atlas.view),
            Binding("shadow_sampler", "comparison", smooth_sampler(device, compare="greater-equal")),
        ]
    if environment is not None:
        flags |= Flag.ENVIRONMENT | Flag.RIG_STUDIO.when(environment.pbr_only)
        image, key = environment.image, (upload_environment, frame.srgb)
        blurred = frame.space.recorder.uploads.get(image, key, lambda: upload_environment(device, image, frame.srgb))
        bindings += [
            Binding("specular_map", "texture", blurred.specular),
            Binding("irradiance_map", "texture", blurred.irradiance),
            Binding("environment_sampler", "sampler", smooth_sampler(device, address_mode_u="repeat")),
        ]
    surrounded = flags & (Flag.AMBIENT | Flag.ENVIRONMENT | Flag.AREA_LIGHTS)
    if any(m.type == "pbr" and (surrounded or any(m.sheen_color)) for m in frame.snapshot.surfaces.materials):
        bindings.append(Binding("reflectance", "texture", reflectance_table(device)))
        bindings.append(Binding("reflectance_sampler", "sampler", smooth_sampler(device)))
    tile.write(LIGHTING, Lighting(flags, (FEATURES_WGSL, _summing_function(tuple(features))), tuple(bindings)))


PASS = Pass(_run, reads=(SHADOW_MAPS, OCCLUSION), writes=(LIGHTING,), whole_picture=True)
