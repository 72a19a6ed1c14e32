import math

import numpy as np
import pytest
from helpers import assert_near, position_of, problems_of
from hypothesis import given, settings
from hypothesis import strategies as st

import scenegraph as sg


def number(written, time=0, **top):
    return position_of([written, 0, 0], time, **top)[0]


def places(scene, name, time=0):
    return np.array([node.world_matrix(time)[:3, 3] for node in scene.select(name)])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-2 ** 2", -4), ("2 ** 3 ** 2", 512), ("-9 // 2", -5), ("3 > 2 > 2", 0), ("0 or 7", 7), ("3 and 4", 4),
        ("max([1, 5, 2])", 5), ("min(4, 2, 3)", 2), ("len([1, 2, 3, 4])", 4), ("[4, 5, 6][-1]", 6),
        ("round(2.678, 1)", 2.7), ("mix(#000, #ff0000, 0.5)[0]", 0.5),
        ("dot([1, 2, 3], [4, 5, 6])", 32), ("'a' != 'b'", 1), ("[1, 2] == [1, 2]", 1), ("045 + 1e-1", 45.1),
        ("tand(45) + sign(-3)", 0), ("[[1, 2], [3]][0][1]", 2), ("teal[1]", 128 / 255),
        ("hsv(120, 1, 0.5)[1]", 0.5), ("[1, 2][5] if false else 3", 3), ("+".join("t1" * 450), 450),
    ],
)  # fmt: skip
def test_values(text, expected):
    assert_near(number(text), expected)


def python_trees():
    leaves = st.sampled_from(["t", "1", "2.5", "0.25", "pi", "-3"])

    def grow(inner):
        return st.one_of(
            st.tuples(inner, st.sampled_from(["+", "-", "*", "<", ">=", "and", "or"]), inner).map(
                "({0[0]} {0[1]} {0[2]})".format
            ),
            st.tuples(st.sampled_from(["sin", "cos", "abs", "atan", "-", "not "]), inner).map(
                "({0[0]}({0[1]}))".format
            ),
            st.tuples(inner, inner, inner).map("({0[0]} if {0[1]} else {0[2]})".format),
        )

    return st.recursive(leaves, grow, max_leaves=12)


@given(python_trees(), st.floats(-5, 5))
def test_arithmetic_agrees_with_python(text, time):
    expected = eval(text, {"t": time, "abs": abs, **{n: getattr(math, n) for n in ("pi", "sin", "cos", "atan")}})
    assert number(text, time) == pytest.approx(float(expected), abs=1e-9)


TOKENS = """t i 1 0 2.5 1e308 ( ) [ ] , + - * / ** // % < == if else and not . 'a' red #f00 x m.k
    max len choice random hsv mix dot _ : {"""


@settings(max_examples=400)
@given(st.lists(st.sampled_from(TOKENS.split()), max_size=9).map(" ".join))
def test_any_expression_gives_a_value_or_a_scene_error(text):
    node = {"name": "a", "repeat": 2, "scale": text, "material": text, "label": f"${{{text}}}"}
    try:
        scene = sg.Scene({"params": {"x": [1, [2, 3]], "m": {"k": "v"}}, "nodes": [node]})
        assert np.isfinite(scene["a[1]"].world_matrix(1)).all()
    except sg.SceneError as error:
        assert error.problems


@pytest.mark.parametrize(
    "text",
    ["__import__('os')", "pi.real", "'a'.upper()", "[x for x in [1]]", "lambda: 1", "f'{t}'", "(t := 1)", "1 # 2"],
)
def test_nothing_but_arithmetic_is_reachable(text):
    with pytest.raises(sg.SceneError):
        number(text)


def test_a_spline_passes_through_its_keys_with_catmull_rom_slopes():
    keyed = {"keys": {0: 0, 1: 1, 2: 4, 3: 9}, "ease": "spline"}
    assert_near([number(keyed, time) for time in (-1, 1, 1.5, 2, 7)], [0, 1, 2.25, 4, 9])


@pytest.mark.parametrize(
    ("keys", "times", "expected"),
    [
        ({"loop": "pingpong"}, [1, 3, 5, 6], [5, 5, 5, 0]),
        ({"loop": "repeat"}, [1.5, 4.5, 6], [7.5, 2.5, 0]),
        ({"ease": "STEP"}, [0, 3.99, 4], [0, 0, 10]),
        ({"ease": "smooth"}, [2.5, 3], [1.5625, 5]),
    ],
)
def test_eases_and_loops(keys, times, expected):
    assert_near([number({"keys": {4: 10, 2: 0}, **keys}, time) for time in times], expected)


def test_keys_may_hold_expressions_and_set_the_duration():
    scene = sg.loads("""
      params: {end: 4}
      let: {rise: {keys: {0: 0, 6: 6}}}
      nodes: [{name: a, repeat: 3, translate: {keys: {i: [0, 0, 0], end: [8, i, rise]}}}]
    """)
    assert_near(places(scene, "a", 3), [[6, 0, 2.25], [16 / 3, 2 / 3, 2], [4, 1, 1.5]])
    assert scene.duration == 6


def test_turns_about_one_axis_are_numbers_and_others_slerp():
    def x_axis(keys, time):
        return sg.Scene({"nodes": [{"rotate": {"keys": keys}}]})["node"].world_matrix(time)[:3, 0]

    assert_near(x_axis({0: {"axis": "z", "angle": 0}, 8: {"axis": "z", "angle": 720}}, 1), [0, 1, 0])
    assert_near(x_axis({0: [0, 0, 0], 2: {"wxyz": [1, 0, 0, 1]}}, 1), [0.5**0.5, 0.5**0.5, 0])


def test_written_out_nodes_that_move_alike_run_as_one_step():
    nodes = [{"name": f"n{k}", "translate": [f"{k} * t", {"keys": {0: 0, k + 1: 1}}, 0]} for k in range(50)]
    scene = sg.Scene({"nodes": nodes})
    assert_near(
        [scene[f"n{k}"].world_matrix(0.5)[:2, 3] for k in range(50)], [[k / 2, 0.5 / (k + 1)] for k in range(50)]
    )
    assert len(scene._state.tree._steps()) == 1


def test_a_fault_in_one_of_many_merged_nodes_names_its_own_line():
    scene = sg.loads("nodes:\n" + "".join(f"  - {{name: n{k}, scale: 1 / (t - {k + 1})}}\n" for k in range(5)))
    with pytest.raises(sg.SceneError, match="at time 3") as caught:
        scene.bounds(3)
    assert [problem.line for problem in caught.value.problems] == [4]
    assert scene["n0"].world_matrix(0.5)[0, 0] == -2


def test_random_values_have_their_distributions():
    node = {"name": "a", "repeat": 2000, "translate": ["random(hi=4)", "normal(10, 2)", "choice([1, 2, 6])"]}
    drawn = places(sg.Scene({"nodes": [node]}), "a")
    assert_near(drawn.mean(0), [2, 10, 3], 0.15)
    assert_near(drawn.std(0), [4 / 12**0.5, 2, (14 / 3) ** 0.5], 0.1)
    assert np.abs(np.corrcoef(drawn.T) - np.eye(3)).max() < 0.08


def test_a_draw_depends_on_the_path_and_not_on_the_count_or_the_neighbours():
    def drawn(count, *others):
        node = {"name": "a", "repeat": count, "translate": "random([0, 0, 0], 1)"}
        return places(sg.Scene({"nodes": [*others, node]}, seed=5), "a")

    assert len(set(drawn(1)[0])) == 3
    assert_near(drawn(1)[0], drawn(9, {"mesh": "box"})[0], 0)


@pytest.mark.parametrize(
    "bomb",
    [
        "let:\n  a0: [1, 2]\n" + "".join(f"  a{k + 1}: [a{k}, a{k}, a{k}, a{k}, a{k}, a{k}]\n" for k in range(20)),
        "let:\n  a0: \"['x']\"\n" + "".join(f"  a{k + 1}: [a{k}, a{k}, a{k}, a{k}, a{k}, a{k}]\n" for k in range(20)),
        "nodes: [{scale: " + "1+" * 1000 + "1}]",
    ],
    ids=["numbers", "text", "length"],
)
def test_values_cannot_blow_up(bomb):
    assert "limit" in problems_of(bomb)[0].message
