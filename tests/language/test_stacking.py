"""Many written-out nodes are made together. The result is that of making them one by one."""

import json
import random
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import scenegraph as sg
from scenegraph.expansion import expanded
from scenegraph.expressions import kinds
from scenegraph.expressions.values import pack


def some_node(draw, depth=0):
    def numbers(count):
        return [round(draw.uniform(0.1, 1), 2) for _ in range(count)]

    def keyed(first, second):
        return {"keys": {"0": first, "2": second}, "ease": draw.choice(["linear", "spline"])}

    (x,) = numbers(1)
    choices = {
        "translate": [[9 * v for v in numbers(3)], "random([0, 0, 0], 9)", keyed(numbers(3), numbers(3))],
        "scale": [x, numbers(3), "red", keyed(x, 1)],
        "rotate": [
            [90 * v for v in numbers(3)], [0, 1.57, 0], [0, "40 * t", 0], {"xyzw": numbers(4)}, {"wxyz": numbers(4)},
            keyed([0, 0, 0], [0, 720 * x, 0]), keyed([0, 0, 0], [0, 3.14, 0]),
            {"axis": "y", "angle": 70 * x}, {"angle": 3.14, "axis": numbers(3)},
        ],
        "mesh": ["box", "Cone", "ball", {"type": "box", "size": numbers(3)}, {"type": "torus", "tube": x / 3}],
        "material": [
            "teal", "red", "#80ff2080", "gold", numbers(3), {"color": "navy", "shininess": 50 * x},
            {"type": "pbr", "color": numbers(3), "metallic": x}, {"extends": "gold", "opacity": x},
            {"texture": "checker"},
            {"wireframe": x < 0.5, "emissive": numbers(3)},
        ],
        "label": ["a", "b"],
    }  # fmt: skip
    node = {key: draw.choice(values) for key, values in choices.items() if draw.random() < 0.7}
    if draw.random() < 0.2:
        node = {key: value for key, value in node.items() if key not in ("translate", "rotate", "scale")}
        node["transform"] = [{"scale": x}, {"translate": numbers(3)}, {"rotate": [0, draw.choice([1.57, 99 * x]), 0]}]
    if depth < 2 and draw.random() < 0.3:
        node["children"] = [some_node(draw, depth + 1) for _ in range(2)]
    return node | draw.choice([{}] * 20 + [{"repeat": 2}, {"use": "pair"}, {"visible": False}])


def both_ways(monkeypatch, nodes):
    """Each time, the scene or its faults, and the warnings."""
    head = {
        "params": {"red": 0.5},
        "materials": {"gold": {"color": "yellow"}, "default": {"specular": 0.1}},
        "meshes": {"ball": {"type": "sphere", "segments": 8}},
        "prefabs": {
            "pair": {"params": {"teal": 0.2}, "nodes": [{"mesh": "box", "material": "teal"}, {"mesh": "disk"}]}
        },
    }
    for many in (32, 10**9):
        monkeypatch.setattr(expanded, "_MANY_NODES", many)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                result = sg.loads(json.dumps(head | {"nodes": nodes}, indent=1))
            except sg.SceneError as error:
                result = error.problems
        yield result, sorted(str(warning.message) for warning in caught)


@pytest.mark.filterwarnings("ignore::scenegraph.SceneWarning")
@pytest.mark.parametrize("seed", range(2))
def test_the_scene_is_the_same(monkeypatch, seed):
    draw = random.Random(seed)
    nodes = [some_node(draw) for _ in range(120)]
    (stacked, said), (single, expected) = both_ways(monkeypatch, nodes)
    assert said == expected != [] and stacked.paths() == single.paths()
    for scene in (stacked, single):
        scene[scene.paths()[7]].set(material="random([0, 0, 0], 1)")
        scene[scene.paths()[20]].set(repeat=2)
    a, b = (
        sg.render(scene, 0.5, ("color", "id", "label"), size=(96, 96), antialias="none") for scene in (stacked, single)
    )
    assert np.abs(a.color.astype(int) - b.color).max() <= 1
    assert np.array_equal(a.id, b.id) and np.array_equal(a.label, b.label)


@pytest.mark.parametrize(
    "mistake",
    [
        {"rotate": {"xyzw": [0, 0, 0, 0]}},
        {"translate": {"keys": {"0": 1}}},
        {"mesh": "indexed"},
        {"material": {"metallic": 1}},
        {"material": {"extends": "x"}},
    ],
)
def test_each_fault_keeps_its_line(monkeypatch, mistake):
    (stacked, _), (single, _) = both_ways(
        monkeypatch, [{"mesh": "box", "rotate": {"xyzw": [0, 0, 0, 1]}}, mistake] * 20
    )
    assert stacked == single and len(single) == 20


NUMBERS = st.integers(-2, 3) | st.floats()


@given(
    st.sampled_from([k for k in vars(kinds).values() if isinstance(k, kinds.Kind)]),
    NUMBERS | st.lists(NUMBERS, max_size=4),
)
def test_the_short_cut_for_plain_values_agrees_with_the_full_check(kind, written):
    if (row := kind.plain_row(written)) is not None:
        value = kind.shaped(pack([written]))
        assert kind.fault(value) is None and value.tolist() == [row]
