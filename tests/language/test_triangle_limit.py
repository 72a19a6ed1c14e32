"""The limit on triangles holds for the scene as a whole, before any mesh is built."""

import numpy as np
import pytest

import scenegraph as sg
from scenegraph import limits
from scenegraph.geometry import shapes


def ball(segments):
    return {"type": "sphere", "segments": segments}


SPREAD = {
    "repeat": {"nodes": [{"repeat": 1000, "mesh": ball("2000 + i")}]},
    "written": {"nodes": [{"mesh": ball(2000 + k)} for k in range(30)]},
    "named": {"meshes": {f"m{k}": ball(2000 + k) for k in range(30)}, "nodes": [{"mesh": f"m{k}"} for k in range(30)]},
    "prefab": {
        "prefabs": {"p": {"params": {"s": 3}, "nodes": [{"mesh": ball("s")}]}},
        "nodes": [{"use": "p", "with": {"s": 2000 + k}} for k in range(30)],
    },
    "overrides": {
        "nodes": [{"name": "a", "repeat": 30}],
        "overrides": {f"a[{k}]": {"mesh": ball(2000 + k)} for k in range(30)},
    },
    "one": {"nodes": [{"mesh": ball(1e20)}]},
}


@pytest.mark.parametrize("way", SPREAD)
def test_too_many_triangles_are_refused_before_one_is_made(way, monkeypatch):
    monkeypatch.setattr(shapes, "sphere", lambda segments: pytest.fail("a sphere was built"))
    with pytest.raises(sg.SceneError, match="100,000,000 distinct triangles") as caught:
        sg.Scene(SPREAD[way])
    assert len(caught.value.problems) == 1


def test_edits_share_the_limit_and_removals_make_room(monkeypatch):
    monkeypatch.setattr(limits, "TRIANGLES", 1000)
    scene = sg.Scene({"nodes": [{"name": "a", "repeat": 50, "mesh": {"type": "cylinder", "segments": 150}}]})  # 600
    with pytest.raises(sg.SceneError, match="would have 1,004"):
        scene.add(mesh={"type": "cylinder", "segments": 101})
    node = scene.add(mesh={"type": "cylinder", "segments": 100})
    for segments in range(90, 100):
        node.set(mesh={"type": "cylinder", "segments": segments})
    scene.select("a").remove()
    scene.add(mesh={"type": "cylinder", "segments": 151})
    assert len(scene.to_trimesh().faces) == 1000


def test_indexed_meshes_and_models_count(monkeypatch, tmp_path):
    sg.Scene({"nodes": [{"mesh": "box"}]}).save(tmp_path / "box.stl")
    quad = {"type": "indexed", "vertices": [[0, 0, "i"], [1, 0, 0], [1, 1, 0], [0, 1, 0]], "faces": [[0, 1, 2, 3]]}
    document = {"nodes": [{"model": "box.stl", "repeat": 3}, {"mesh": quad, "repeat": 4}]}
    monkeypatch.setattr(limits, "TRIANGLES", 20)
    sg.Scene(document, tmp_path)
    for limit, total in ((19, 20), (11, 12)):
        monkeypatch.setattr(limits, "TRIANGLES", limit)
        with pytest.raises(sg.SceneError, match=f"would have {total}"):
            sg.Scene(document, tmp_path)
        document["nodes"].pop()


@pytest.mark.parametrize("n", [3, 4, 7, 18])
def test_shapes_are_counted_right(n):
    for word, ratios in {
        "sphere": (),
        "cylinder": (),
        "cone": (),
        "capsule": (1,),
        "torus": (0.3,),
        "disk": (0.5,),
    }.items():
        assert shapes.triangle_count(word, n) == len(np.asarray(getattr(shapes, word)(*ratios, n).indices))
    assert shapes.triangle_count("subdivided_sphere", n % 4) == len(shapes.subdivided_sphere(n % 4).indices)
