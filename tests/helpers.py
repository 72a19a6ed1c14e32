"""Small scenes and independent maths for the tests."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import PIL.Image

import scenegraph as sg

PROJECT = Path(__file__).resolve().parent.parent
SCENES = PROJECT / "scenes"
SIDE = 40
# A flat picture shows x and y from -1 to 1. These hold where each pixel's centre falls.
XS, YS = np.meshgrid(np.linspace(-1, 1, 2 * SIDE + 1)[1::2], np.linspace(1, -1, 2 * SIDE + 1)[1::2])
FLAT_CAMERA = {"name": "eye", "translate": [0, 0, 10], "camera": {"type": "orthographic"}}


def flat(*nodes, eye=FLAT_CAMERA, base_dir=".", **settings):
    render = {"size": [SIDE, SIDE], "background": "black", "antialias": "none"} | settings
    return sg.Scene({"render": render, "nodes": [eye, *nodes]}, base_dir)


def card(material, side=6, z=0, **keys):
    """A square that faces +Z."""
    mesh = {"type": "plane", "size": side}
    return {"mesh": mesh, "rotate": [90, 0, 0], "translate": [0, 0, z], "material": material} | keys


def plain(color, **keys):
    return {"type": "unlit", "color": color} | keys


def shoot(scene, **settings):
    return sg.render(scene, **settings).color[..., :3].astype(int)


def assert_near(actual, expected, within=1e-9):
    np.testing.assert_allclose(np.asarray(actual, float), np.asarray(expected, float), atol=within, rtol=0)


def assert_same_blocks(ours, expected, name):
    """Compares means of 8 × 8 pixels, as drivers differ at edges. A failure writes both pictures to out/."""
    difference = ours.astype(int) - expected
    blocks = np.abs(difference.reshape(len(ours) // 8, 8, -1, 8, 3).mean((1, 3)))
    if blocks.max() > 8 or blocks.mean() > 0.8:
        report = PROJECT / "out" / f"{name}-difference.png"
        report.parent.mkdir(exist_ok=True)
        side_by_side = np.hstack([expected, ours, 4 * np.abs(difference)])
        PIL.Image.fromarray(side_by_side.clip(max=255).astype(np.uint8)).save(report)
        raise AssertionError(f"blocks differ by up to {blocks.max():.1f}, {blocks.mean():.2f} on average: see {report}")


def to_bytes(light):
    """Linear light as sRGB, from 0 to 255."""
    light = np.clip(light, 0, 1)
    return 255 * np.where(light > 0.0031308, 1.055 * light ** (5 / 12) - 0.055, 12.92 * light)


def problems_of(text, **options):
    try:
        sg.loads(text, **options)
    except sg.SceneError as error:
        return error.problems
    raise AssertionError("the scene was accepted")


def heed_ctrl_c():
    """For `preexec_fn`: a shell's background job would hand down an ignored Ctrl-C."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


def command(*arguments, cwd=None, env=None):
    """Runs `scenegraph` in a new process."""
    return subprocess.run(
        [sys.executable, "-m", "scenegraph", *map(str, arguments)],
        cwd=cwd,
        env=os.environ | {"PYTHONIOENCODING": "utf-8"} | (env or {}),
        capture_output=True,
        encoding="utf-8",
        timeout=300,
    )


def position_of(translate, time=0, base_dir=".", **top):
    """Where a node with this `translate` stands. `top` holds the scene's other keys."""
    scene = sg.Scene({**top, "nodes": [{"name": "a", "translate": translate}]}, base_dir)
    return scene["a"].world_matrix(time)[:3, 3]


def python(code):
    """Runs a program in a new process."""
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=200)
