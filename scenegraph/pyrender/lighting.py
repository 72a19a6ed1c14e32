"""A scene's lights, and which of them reach each mesh."""

from dataclasses import replace

import numpy as np

from scenegraph.arrays import Array, unit
from scenegraph.graph.contents import DIRECTIONAL, POINT, SPOT
from scenegraph.posing.snapshot import Lights
from scenegraph.pyrender.constants import RenderFlags
from scenegraph.pyrender.light import NO_POINT_SHADOWS, DirectionalLight, PointLight, SpotLight
from scenegraph.pyrender.node import Node
from scenegraph.pyrender.scene import Scene

_KINDS = ((DIRECTIONAL, DirectionalLight), (POINT, PointLight), (SPOT, SpotLight))


def lights_of(scene: Scene, poses: dict[Node, Array], flags: int) -> Lights:
    if flags & RenderFlags.SHADOWS_POINT and scene.point_light_nodes:
        raise NotImplementedError(NO_POINT_SHADOWS)
    lighting = scene.light_nodes
    nodes = [node for node in poses if node in lighting]
    rows = [(kind, node.light, poses[node]) for kind, cls in _KINDS for node in nodes if isinstance(node.light, cls)]
    if not rows:
        return Lights.dark(0)
    kinds, lights, matrices = (
        np.array([row[0] for row in rows]),
        [row[1] for row in rows],
        np.array([r[2] for r in rows]),
    )
    cones = np.degrees([[getattr(light, f"{edge}ConeAngle", 0) for light in lights] for edge in ("inner", "outer")])
    shadows = (kinds == DIRECTIONAL) * (flags & RenderFlags.SHADOWS_DIRECTIONAL)
    return replace(
        Lights.dark(len(rows)),
        kind=kinds,
        color=np.array([light.color for light in lights], float),
        intensity=np.array([light.intensity for light in lights]),
        position=matrices[:, :3, 3],
        direction=unit(-matrices[:, :3, 2]),
        attenuation=np.tile([0.0, 0, 1], (len(rows), 1)),
        inner_cutoff=cones[0],
        cutoff=cones[1],
        shadows=(shadows + (kinds == SPOT) * (flags & RenderFlags.SHADOWS_SPOT)) > 0,
    )


def reaching(lights: Lights, origins: Array, most: int) -> list[tuple[int, ...]]:
    """For each origin, the `most` nearest lights of each kind. A kind that casts shadows has no limit.

    Programs add many lights and set their strengths by eye, so with all of them their pictures would burn out.
    Of lights that are equally near, those that were added first count.
    """
    chosen = np.ones((len(origins), len(lights.kind)), bool)
    for kind, _ in _KINDS:
        own = np.flatnonzero(lights.kind == kind)
        if len(own) > most and not lights.shadows[own].any():
            distances = np.linalg.norm(origins[:, None] - lights.position[own], axis=2)
            beyond = own[np.argsort(distances, 1, kind="stable")[:, most:]]
            np.put_along_axis(chosen, beyond, False, 1)
    if chosen.all():
        return [tuple(range(len(lights.kind)))] * len(origins)
    return [tuple(np.flatnonzero(row).tolist()) for row in chosen]
