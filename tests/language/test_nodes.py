import numpy as np
import pytest
from helpers import assert_near, problems_of
from hypothesis import given
from hypothesis import strategies as st
from trimesh import transformations

import scenegraph as sg

triples = st.lists(st.floats(-50, 50), min_size=3, max_size=3)
sizes = st.lists(st.floats(0.3, 3) | st.floats(-3, -0.3), min_size=3, max_size=3)


def origin(scene, reference, time=0):
    return scene[reference].world_matrix(time)[:3, 3]


@given(st.lists(st.tuples(triples, triples, sizes), min_size=1, max_size=5))
def test_a_chain_of_nodes_multiplies_out(links):
    nodes, world = [], np.eye(4)
    for translate, rotate, scale in reversed(links):
        local = transformations.compose_matrix(scale, None, np.radians(rotate), translate)
        nodes = [{"name": "link", "translate": translate, "rotate": rotate, "scale": scale, "children": nodes}]
        world = local @ world
    scene = sg.Scene({"nodes": [{"camera": {}, "translate": [0, 0, 7]}, *nodes]})
    tip = scene["/link" * len(links)]
    assert_near(tip.world_matrix(), world, 1e-8)
    assert_near(tip.modelview_matrix(), transformations.translation_matrix([0, 0, -7]) @ world, 1e-8)
    assert_near(tip.normal_matrix().T @ world[:3, :3], np.eye(3), 1e-7)


@given(triples, triples, sizes)
def test_look_at_meets_its_target_under_any_parent(target, rotate, scale):
    seeker = {"name": "seeker", "translate": [100, 0, 0], "look_at": target}
    matrix = sg.Scene({"nodes": [{"rotate": rotate, "scale": scale, "children": [seeker]}]})["seeker"].world_matrix()
    in_own_frame = np.linalg.solve(matrix, [*target, 1])
    assert_near(in_own_frame[:2], 0, 1e-7)
    assert in_own_frame[2] < 0


def test_nodes_may_look_at_each_other_and_at_what_another_turns():
    scene = sg.loads("""
      nodes:
        - {name: watcher, translate: [0, 5, 0], look_at: nose}
        - {name: a, look_at: b, children: [{name: nose, translate: [0, 0, -1]}]}
        - {name: b, translate: [4 * cos(t), 0, 4 * sin(t)], look_at: a}
    """)
    assert_near(origin(scene, "nose", 1), [np.cos(1), 0, np.sin(1)])
    assert_near(scene["b"].world_matrix(1)[:3, 2], [np.cos(1), 0, np.sin(1)])
    assert_near(scene["watcher"].world_matrix(1)[:3, 2], np.array([-np.cos(1), 5, -np.sin(1)]) / 26**0.5)


def test_a_reference_is_looked_for_nearby_first():
    scene = sg.loads("""
      let: {spot: [0, 0, -9]}
      nodes:
        - name: pair
          repeat: 2
          children: [{name: eye, look_at: ball}, {name: ball, translate: [1 - 2 * i, 0, 0]}, {name: far, look_at: spot}]
    """)
    assert_near([scene[f"pair[{k}]/eye"].world_matrix()[:3, 2] for k in (0, 1)], [[-1, 0, 0], [1, 0, 0]])
    assert_near(scene["pair[1]/far"].world_matrix(), np.eye(4))


def test_looking_down_with_z_up():
    scene = sg.loads("{up: z, nodes: [{camera: {}, translate: [0, 0, 5], look_at: [0, 0, 0]}]}")
    assert_near(scene.camera().view_matrix[:3, :3], np.eye(3))


def test_steps_and_shear():
    steps = [{"shear": {"zx": 2}}, {"matrix": np.diag([1, 3, 1, 1])}, {"translate": [0, "t", 0]}]
    assert_near(sg.Scene({"nodes": [{"transform": steps}]})["node"].local_matrix(4) @ [1, 1, 1, 1], [1, 7, 3, 1])


def test_automatic_names():
    scene = sg.loads("""
      meshes: {brick: box}
      prefabs: {wheel: {nodes: [{mesh: Torus}]}}
      nodes:
        - {mesh: box}
        - {name: box}
        - {mesh: brick, repeat: 2}
        - {use: wheel, children: [{mesh: {type: torus}}, {light: point}, {camera: {}}, {}]}
        - {mesh: "${s}", repeat: {over: [cone, brick], as: s}}
        - {name: "p${i * 2}", repeat: 2}
        - {name: gone, repeat: 0}
    """)
    assert scene.paths() == [
        "/box#2", "/box", "/brick[0]", "/brick[1]", "/wheel", "/wheel/torus", "/wheel/torus#2", "/wheel/light",
        "/wheel/camera", "/wheel/node", "/cone[0]", "/brick#2[1]", "/p0[0]", "/p2[1]",
    ]  # fmt: skip


def test_counts_and_lists_may_differ_between_parents():
    scene = sg.loads("""
      nodes:
        - name: row
          repeat: {over: [[5], [], [6, 7]], as: cells}
          children: [{name: cell, repeat: {over: cells, as: x}, translate: [x, i, n]}]
        - name: tier
          repeat: {count: 3, as: k}
          children: [{name: block, repeat: k, mesh: {type: "${'box' if i else 'cone'}"}}]
    """)
    assert_near([node.world_matrix()[:3, 3] for node in scene.select("cell")], [[5, 0, 1], [6, 0, 2], [7, 1, 2]])
    assert [node.path for node in scene.select("block")] == [
        "/tier[1]/block[0]",
        "/tier[2]/block[0]",
        "/tier[2]/block[1]",
    ]


def test_a_prefab_has_its_own_names_and_may_be_chosen_by_text():
    scene = sg.loads("""
      params: {size: 10}
      let: {double: 2 * size}
      prefabs:
        a: {params: {size: 1, shown: true}, let: {half: size / 2}, nodes: [{name: p, translate: [half, double, 0]}]}
        b: {params: {size: 1, shown: true}, nodes: [{use: a, with: {size: size * t, shown: no}}]}
      nodes: [{name: u, repeat: {over: [a, b], as: kind}, use: "${kind}", with: {size: 4 + i}}]
    """)
    assert_near([origin(scene, "u[0]/p", 2), origin(scene, "u[1]/a/p", 2)], [[2, 20, 0], [5, 20, 0]])
    assert "'with'" in problems_of("prefabs: {a: {nodes: [{scale: i}]}}\nnodes: [{use: a, repeat: 2}]")[0].message


def test_overrides_change_add_and_remove():
    scene = sg.loads("""
      prefabs: {post: {params: {h: 1}, nodes: [{name: top, translate: [0, h, 0]}]}}
      nodes: [{use: post, repeat: 3, translate: [i, 0, 0]}]
      overrides:
        - post: {scale: 1 + i}
          post[0]: null
          post[1]: {with: {h: 5}, add: [{name: flag, translate: [0, 0, i]}]}
        - post[1]: {translate: null}
    """)
    assert scene.paths() == ["/post[1]", "/post[1]/top", "/post[1]/flag", "/post[2]", "/post[2]/top"]
    assert_near(
        [origin(scene, ref) for ref in ("post[1]/top", "flag", "post[2]/top")], [[0, 10, 0], [0, 0, 2], [2, 3, 0]]
    )


def test_includes(tmp_path):
    files = {
        "a/base.yaml": "params: {side: 1}\nlet: {twice: 2 * side}",
        "a/left.yaml": "include: base.yaml\nmeshes: {m: {type: box, size: twice}}",
        "right.yaml": "include: ['a\\base.yaml']\nnodes: [{mesh: nonsense}]",
        "clash.yaml": "meshes: {m: sphere}",
    }
    (tmp_path / "a").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    scene = sg.loads("{include: [a/left.yaml, right.yaml], params: {side: 3}, nodes: [{mesh: m}]}", tmp_path)
    assert_near(scene.bounds()[1], 3)
    assert "two included files" in problems_of("include: [a/left.yaml, clash.yaml]", base_dir=tmp_path)[0].message
    assert sg.loads("{include: [a/left.yaml, clash.yaml], meshes: {m: cone}}", tmp_path).paths() == []


@pytest.mark.parametrize("levels", [200, 201])
def test_the_deepest_scene(levels):
    text = "nodes: [" + "{translate: [1, 0, 0], children: [" * levels + "]}" * levels + "]"
    if levels > 200:
        assert "200 levels" in problems_of(text)[0].message
    else:
        assert_near(origin(sg.loads(text), "/node" * levels), [200, 0, 0])
