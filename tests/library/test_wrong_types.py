"""Whatever a Python caller gives, the answer is a result or a `SceneError`."""

import warnings
from contextlib import suppress
from itertools import islice
from pathlib import Path

import numpy as np
import pytest

import scenegraph as sg
from scenegraph.api.keywords import OverrideKeys, RenderKeys

ODD = [
    object(), b"x", {1}, 1j, np.complex64(1), {1: 2}, [{}], [None], [[1], [1, 2]], 10**400, float("nan"), -1.5,
    True, "", "a\0", Path("q"), np.zeros(0), np.zeros((2, 2)), np.zeros((2, 3, 3, 3)),
    np.array(["a", "b"]), np.array([None]), np.array(1),
]  # fmt: skip
DOCUMENT = {"params": {"p": 1}, "nodes": [{"name": "a", "repeat": 2, "mesh": "box", "scale": "p"}, {"name": "b"}]}


def first_frame(scene, **keywords):
    return list(islice(sg.frames(scene, **{"size": (4, 4), **keywords}), 1))


CALLS = {
    "Scene": lambda scene, odd: sg.Scene(odd),
    "base_dir": lambda scene, odd: (sg.Scene({}, odd), sg.loads("", odd)),
    "load": lambda scene, odd: sg.load(odd),
    "loads": lambda scene, odd: sg.loads(odd),
    **{f"Scene {k}": lambda scene, odd, k=k: sg.Scene(DOCUMENT, **{k: odd}) for k in ("params", "seed", "root")},
    **{f"load {k}": lambda scene, odd, k=k: sg.load("a.stl", **{k: odd}) for k in ("params", "seed", "root", "up")},
    "set_params": lambda scene, odd: scene.set_params(p=odd),
    "select": lambda scene, odd: (scene.select(odd), odd in scene),
    "save": lambda scene, odd: scene.save(odd),
    "bounds": lambda scene, odd: scene.bounds(odd),
    "to_trimesh": lambda scene, odd: scene.to_trimesh(odd),
    **{f"camera {k}": lambda scene, odd, k=k: scene.camera(**{k: odd}) for k in ("ref", "time", "size")},
    **{f"matrix {k}": lambda scene, odd, k=k: scene["b"].normal_matrix(**{k: odd}) for k in ("time", "camera")},
    "render": lambda scene, odd: sg.render(odd),
    "Frame.save": lambda scene, odd: sg.render(scene, size=(4, 4)).save(odd),
    **{
        f"render {k}": lambda scene, odd, k=k: sg.render(scene, **{"size": (4, 4), k: odd})
        for k in ("time", "outputs", *RenderKeys.__annotations__)
    },
    **{
        f"frames {k}": lambda scene, odd, k=k: first_frame(scene, **{k: odd})
        for k in ("seeds", "seed", "sweep", "time", "turntable", "outputs", "renderer", "camera")
    },
    "sweep values": lambda scene, odd: first_frame(scene, sweep={"p": odd}),
    **{f"add {k}": lambda scene, odd, k=k: scene.add(**{k: odd}) for k in OverrideKeys.__annotations__},
    **{f"set {k}": lambda scene, odd, k=k: scene.select("a").set(**{k: odd}) for k in OverrideKeys.__annotations__},
}


@pytest.mark.parametrize("call", CALLS)
def test_a_wrong_type_is_a_scene_error(call, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    scene = sg.Scene(DOCUMENT)
    scene.save("a.stl")
    refusals = 0
    for odd in ODD:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", sg.SceneWarning)
            refusals += 1
            with suppress(sg.SceneError):
                CALLS[call](scene, odd)
                refusals -= 1
    assert refusals or call == "select"  # anything can be looked for
    assert "/b" in scene.paths()
