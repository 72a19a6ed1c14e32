import pickle
import random

import numpy as np
import PIL.Image
import pytest
import trimesh
from helpers import assert_near, card, flat, plain, shoot
from hypothesis import given, settings
from hypothesis import strategies as st

import scenegraph as sg

FOREST = """
  params: {count: 3, lift: 0}
  prefabs: {tree: {params: {h: 1}, nodes: [{name: top, mesh: cone, translate: [0, h, "random()"]}]}}
  nodes: [{name: wood, translate: [0, lift, 0], children: [{use: tree, repeat: count, translate: [i, 0, 0]}]}]
"""


def origins(nodes, time=0):
    return [node.world_matrix(time)[:3, 3] for node in nodes]


def test_handles():
    scene = sg.loads(FOREST)
    top = scene["tree[1]/top"]
    assert (top.name, top.parent.name, top.parent.parent.parent) == ("top", "tree[1]", None)
    assert top.parent.children == [top]
    assert [node.name for node in scene.select("tree")[1:]] == ["tree[1]", "tree[2]"]
    assert len(scene.select("nothing")) == 0
    with pytest.raises(KeyError, match="/wood"):
        scene["wod"]
    top.parent.remove()
    scene.add(name="takes its row")
    with pytest.raises(sg.SceneError, match="no longer"):
        top.world_matrix()


@pytest.mark.parametrize(
    "keys",
    [
        {"scale": 2, "mesh": "nothing"},
        {"name": "tree"},
        {"translate": "1 / 0"},
        {"with_": {"x": 1}},
        {"look_at": "wood/none"},
        {"x": 1},
    ],
)
def test_a_refused_change_leaves_the_scene_as_it_was(keys):
    scene = sg.loads(FOREST)
    node = scene["tree[2]"]
    node.set(translate=(9, 9, 9))
    before = scene.paths(), scene.bounds().tolist()
    with pytest.raises(sg.SceneError) as caught:
        node.set(**keys)
    assert caught.value.problems[0].line is None
    assert (scene.paths(), scene.bounds().tolist()) == before
    assert node.path == "/wood/tree[2]"


def test_a_new_way_to_place_a_node_takes_over_from_the_old():
    node = sg.Scene().add(translate=(0, 0, 5), look_at=(5, 0, 5), scale=2)
    node.set(rotate=(0, 0, 0))
    assert_near(node.local_matrix()[:3], [[2, 0, 0, 0], [0, 2, 0, 0], [0, 0, 2, 5]])
    node.set(matrix=np.eye(4))
    assert_near(node.local_matrix(), np.eye(4))
    with pytest.raises(sg.SceneError, match="matrix"):
        node.set(scale=3)
    node.set(matrix=None, scale="t")
    assert node.local_matrix(3)[0, 0] == 3


def test_edits_outlast_a_change_of_structure():
    scene = sg.loads(FOREST)
    trees = scene.select("tree")
    trees.set(translate=np.eye(3))
    owl = scene["tree[2]"].add(name="owl", translate=("i", 0, 0))
    scene.set_params(count=2)
    assert "owl" not in scene
    scene.set_params(count=4, lift=10)
    assert_near(origins([*scene.select("tree"), owl]), [[1, 10, 0], [0, 11, 0], [0, 10, 1], [3, 10, 0], [2, 10, 1]])
    with pytest.raises(sg.SceneError):
        scene.set_params(count=-1)
    assert scene.params == {"count": 4, "lift": 10}


def test_structural_keys():
    scene = sg.loads(FOREST)
    scene["tree[0]"].set(**{"with": {"h": "7 + i"}})
    assert scene["tree[0]/top"].world_matrix()[1, 3] == 7
    scene["tree[1]"].set(use=None, children=[{"name": "stump"}], name="felled")
    assert scene["felled"].children[0].path == "/wood/felled/stump"
    dots = scene.add(name="dot", repeat=2, translate=("i", "n", 0))
    dots[0].set(repeat=3)
    assert_near(origins(scene.select("dot")), [[0, 3, 0], [1, 3, 0], [2, 3, 0]])


def test_a_selection_takes_a_row_each_for_any_key():
    scene = flat()
    cells = scene.add(**card(plain("white"), 1, repeat=4))
    cells.set(
        translate=np.array([[-0.5, 0.5, 0], [0.5, 0.5, 0], [-0.5, -0.5, 0], [0.5, -0.5, 0]]),
        material=plain(np.vstack([np.eye(3), np.ones(3)])),
        visible=np.array([True, True, True, False]),
        label=np.array(["b", "a", "b", "c"]),
    )
    frame = sg.render(scene, outputs=["color", "label"])
    assert_near(frame.color[10::20, 10::20, :3].reshape(4, 3), np.vstack([255 * np.eye(3), np.zeros(3)]))
    assert frame.label[10::20, 10::20].tolist() == [[2, 1], [2, 0]]
    with pytest.raises(sg.SceneError, match="5 rows, but 4 nodes"):
        cells.set(translate=np.zeros((5, 3)))


def test_arrays_are_copied_when_they_are_given():
    place = np.array([1.0, 2, 3])
    scene = sg.Scene({"params": {"k": 0}})
    node = scene.add(translate=place)
    place[:] = 0
    scene.set_params(k=1)
    assert_near(node.world_matrix()[:3, 3], [1, 2, 3])


def test_a_loop_of_edits_takes_no_more_room():
    scene = sg.loads(FOREST)
    for k in range(60):
        scene["wood"].set(translate=(k, 0, 0))
        scene.select("tree").set(scale=np.full(3, k))
        extra = scene.add(mesh="box")
        extra.add(mesh="box").set(scale=k)
        extra.remove()
        scene["tree[0]"].set(scale=f"{k} * t")
    assert len(list(scene._state.edits)) == 3
    assert scene._state.tree.count == 10


@pytest.mark.parametrize("name", ["elsewhere/saved.yaml", "saved.json"])
def test_a_saved_scene_renders_the_same(name, tmp_path):
    PIL.Image.new("RGB", (2, 2), "teal").save(tmp_path / "paint.png")
    (tmp_path / "kit.yaml").write_text("params: {tilt: 0}\nmaterials: {m: {texture: paint.png}}")
    text = "include: [kit.yaml]\nnodes: [{name: '1e3', mesh: box, material: m, rotate: [tilt, 'random(0, 90)', 0]}]"
    scene = sg.loads(text, tmp_path, params={"tilt": 30}, seed=4)
    ball = trimesh.creation.icosphere(1)
    ball.visual.face_colors = [200, 30, 30, 255]
    scene.add(mesh=ball, translate=(2, 0, 0), look_at=scene["1e3"])
    scene.add(mesh="plane", scale=3, material={"texture": np.random.default_rng(0).random((4, 4, 3))})
    scene.add(mesh="cone", repeat=2).set(translate=np.array([[-2, 0, 0], [0, 2, 0]]))
    scene.save(tmp_path / name)
    expected = shoot(scene, size=(64, 48))
    assert_near(shoot(sg.load(tmp_path / name), size=(64, 48)), expected)
    assert_near(shoot(pickle.loads(pickle.dumps(scene)), size=(64, 48)), expected)


@settings(max_examples=40)
@given(st.integers())
def test_any_run_of_edits_is_the_same_replayed_and_saved(tmp_path_factory, seed):
    draw, scene = random.Random(seed), sg.loads(FOREST)
    for _ in range(14):
        node = scene[draw.choice(scene.paths())] if scene.paths() else scene.add()
        name, other = draw.choice("abc"), draw.choice(scene.paths())
        actions = [
            (node.remove, {}),
            (node.add, {"mesh": "box", "translate": "random([0, 0, 0], 1)"}),
            (node.add, {"name": name, "use": "tree", "translate": (1, 1, 0)}),
            (scene.add, {"name": name, "repeat": 2, "translate": ("i", 5, 0)}),
            (node.set, {"name": name}),
            (node.set, {"translate": (draw.random(), "t", 2)}),
            (node.set, {"look_at": other}),
            (node.set, {"rotate": (0, 30, 0), "scale": None}),
            (node.set, {"with": {"h": draw.random()}}),
            (node.set, {"children": [{"name": name}]}),
            (scene.select(name).set, {"scale": 2}),
        ]
        action, keys = draw.choice(actions)
        paths = scene.paths()
        try:
            action(**keys)
        except sg.SceneError:
            assert scene.paths() == paths
    expected = {path: scene[path].world_matrix(0.25) for path in scene.paths()}
    file = tmp_path_factory.mktemp("edits") / "scene.yaml"
    scene.save(file)
    scene.set_params(lift=0)
    for again in (scene, sg.load(file)):
        assert again.paths() == list(expected)
        assert_near([again[path].world_matrix(0.25) for path in expected], list(expected.values()))
