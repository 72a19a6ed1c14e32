"""A program in the manner of pyrender's users. `MODULE` prints seconds a picture; `MODULE COUNT`, peak megabytes."""

import resource
import sys
from importlib import import_module
from statistics import median
from time import perf_counter
from typing import Any

import numpy as np
import trimesh
from trimesh.transformations import euler_matrix, translation_matrix


def draw(pyrender: Any, ball: trimesh.Trimesh, phase: float, width: int) -> Any:
    """Gives the renderer."""
    swelling = 1 + 0.15 * np.sin(5 * ball.vertices[:, [1]] + phase)
    body = trimesh.Trimesh(swelling * ball.vertices, ball.faces, process=False)
    skin = pyrender.MetallicRoughnessMaterial(baseColorFactor=[1.0, 1.0, 0.9], metallicFactor=0.0)
    scene = pyrender.Scene(bg_color=np.zeros(4), ambient_light=0.3)
    scene.add(pyrender.Mesh.from_trimesh(body, skin))
    scene.add(pyrender.PerspectiveCamera(0.66), pose=translation_matrix([0, 0, 3]))
    for azimuth in (-1, 0, 1):
        scene.add(pyrender.DirectionalLight(), pose=euler_matrix(-0.4, azimuth, 0))
    renderer = pyrender.OffscreenRenderer(width, width * 3 // 4)
    color, depth = renderer.render(scene, pyrender.RenderFlags.RGBA)
    assert color[depth > 0, 0].mean() > 100
    return renderer


def main(module: str, count: str = "") -> None:
    pyrender, ball = import_module(module), trimesh.creation.icosphere(2 if count else 5, 0.8)
    if count:
        for k in range(1, int(count) + 1):
            draw(pyrender, ball, k, 64)
            if k in (int(count) // 10, int(count)):
                print(
                    resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
                )
        return
    seconds = []
    for k in range(16):
        start = perf_counter()
        draw(pyrender, ball, k / 5, 640).delete()
        seconds.append(perf_counter() - start)
    print(median(seconds[1:]))


if __name__ == "__main__":
    main(*sys.argv[1:])
