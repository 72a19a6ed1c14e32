"""Sorts a snapshot's items by what the tracer does with them, and places them in the space that it works in."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from scenegraph.arrays import Array, groups, unit
from scenegraph.assets.material import Material
from scenegraph.graph.contents import POINT, SPOT
from scenegraph.posing.surfaces import has_surface_alpha
from scenegraph.posing.view import View

_RADIUS = 50.0  # of the scene, in Mitsuba's units
_DRIFT = 8  # how many times too large, too small or too far off a scene may get before its space is made anew


class Space(NamedTuple):
    """Mitsuba works in float32, and steps off a surface by a fixed length. So the scene is centred and scaled."""

    centre: tuple[float, ...]
    units: float

    def place(self, points: Array) -> Array:
        return (points - self.centre) * self.units


class SortedItems:
    """Each array has an entry for each item of the snapshot. `traced` leaves out shadow surfaces, the `catchers`."""

    def __init__(self, view: View) -> None:
        self.view, self.snapshot = view, view.snapshot
        surfaces, tints, meshes = self.snapshot.surfaces, self.snapshot.tints, self.snapshot.meshes
        matrices, self._boxes = self.snapshot.placements.in_world()
        self.matrices, self.alpha = matrices.transpose(2, 0, 1), tints.color[:, 3]
        self.pair = surfaces.material * len(meshes) + surfaces.mesh
        patchy = np.zeros(len(self.pair), bool)
        for members in groups(self.pair):
            first = members[0]
            patchy[members] = has_surface_alpha(
                meshes[surfaces.mesh[first]], surfaces.materials[surfaces.material[first]]
            )
        solid = np.array([m.corners == 3 and len(m.indices) > 0 for m in meshes], bool)[surfaces.mesh]
        solid &= self.whose(lambda m: not (m.wireframe or m.on_top)) & (self.alpha > 0)
        self.unlit, self.pbr = self.whose(lambda m: m.type == "unlit"), self.whose(lambda m: m.type == "pbr")
        self.masked = patchy | (self.alpha < 1)
        self.blends = self.masked & self.whose(lambda m: m.alpha_cutoff is None)
        self.catchers = solid & self.whose(lambda m: m.type == "shadow")
        self.traced = solid & ~self.catchers & ~(self.unlit & self.blends)
        self.unlit &= self.traced
        self.lit = self.traced & ~self.unlit
        self.glass = self.traced & self.whose(lambda m: m.is_glass)
        flat = np.array([mesh.flat for mesh in meshes], bool)[surfaces.mesh] if self.glass.any() else False
        self.solid_glass = self.glass & self.whose(lambda m: m.thickness > 0) & ~np.asarray(flat)
        self.emissive = self.lit & tints.emissive.any(1) & (tints.emissive_intensity > 0)
        self.around_eye = self._holding(view.pose[:3, 3])

    def whose(self, test: Callable[[Material], bool]) -> Array:
        surfaces = self.snapshot.surfaces
        return np.array([test(material) for material in surfaces.materials], bool)[surfaces.material]

    def _holding(self, point: Array) -> Array:
        """Which items have the point inside their box."""
        centre, reach = self._boxes
        along = np.einsum("in,ijn->jn", point[:, None] - centre, reach)
        return (np.abs(along) < (reach * reach).sum(0)).all(0)

    def shadowless(self) -> Array:
        """What must not block light: what says so, an unlit sky, and the bulb around a lamp that has no `shadows`."""
        surfaces, lights = self.snapshot.surfaces, self.snapshot.lights
        spared = ~surfaces.casts_shadow | (self.unlit & self.around_eye)
        lamps = np.isin(lights.kind, (POINT, SPOT)) & (lights.shadows == 0)
        if lamps.any():
            convex = np.array([mesh.convex for mesh in self.snapshot.meshes], bool)[surfaces.mesh]
            bulbs = (convex | self.unlit | self.emissive | self.glass) & ~self.around_eye
            for position in self.view.lights_in_world_space()[0][lamps]:
                spared |= bulbs & self._holding(position)
        return spared & self.traced

    def behind_lamps(self) -> Array:
        """Which items may be in line with a bulb or an area light, as the camera sees them."""
        lights, view, (centre, reach) = self.snapshot.lights, self.view, self._boxes
        lamp_radii, radii = (
            lights.radius + np.linalg.norm(lights.sides, axis=2).sum(1),
            np.linalg.norm(reach, axis=0).sum(0),
        )
        lamps, places = view.lights_in_eye_space()[0], (centre.T - view.pose[:3, 3]) @ view.pose[:3, :3]
        found = np.zeros(len(radii), bool)
        for lamp, radius in zip(lamps[lamp_radii > 0], 1.01 * lamp_radii[lamp_radii > 0], strict=True):
            if (view.lens.side_planes @ (*lamp, 1) < -radius).any():
                continue
            if view.lens.orthographic:
                found |= np.linalg.norm((places - lamp)[:, :2], axis=1) <= radii + radius
            else:
                apart = np.arccos((unit(places) @ unit(lamp)).clip(-1, 1))
                found |= apart <= _half_angle(places, radii) + _half_angle(lamp, radius)
        return found

    def space(self, last: Space | None) -> Space:
        """The last picture's if that still serves, since every mesh is made for one."""
        chosen = self.traced if self.traced.any() else self.catchers
        low, high = self._boxes.extents(np.eye(3), np.flatnonzero(chosen))
        centre = np.median(low + high, axis=1) / 2
        radius = float(np.abs(np.hstack([low, high]).T - centre).max()) or 1.0
        if last and 1 / _DRIFT < radius * last.units / _RADIUS < _DRIFT and abs(centre - last.centre).max() < radius:
            return last
        return Space(tuple(centre.tolist()), _RADIUS / radius)


def _half_angle(centres: Array, radii: Array) -> Array:
    """Of spheres, as they are seen from the origin."""
    sines = radii / np.linalg.norm(centres, axis=-1).clip(1e-30)
    return np.where(sines < 1, np.arcsin(sines.clip(max=1)), np.pi)
