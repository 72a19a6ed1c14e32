"""Random damage to the shipped scenes."""

import random
import warnings

import yaml
from helpers import SCENES
from hypothesis import given, settings
from hypothesis import strategies as st

import scenegraph as sg

TEXTS = [path.read_text(encoding="utf-8") for path in sorted(SCENES.glob("*.yaml"))]
JUNK = [None, True, -1, 0, 1e30, 2.5, "", "t", "i", "${t}", "${", "x/y", "red", [], {}, [[]], [1, "a"],
        [0, 0, 0], [None], {"keys": {}}, {"keys": {0: None}}, {"keys": {0: 1, 1: [1, 2]}},
        {"type": "box"}, {"type": 1}, {"over": 1}]  # fmt: skip


def survives(load):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sg.SceneWarning)
        try:
            state = load()._state
            state.evaluator.view(state.settings({"view": "front"} if state.tree.count > 3000 else {}), 0.7)
        except sg.SceneError as error:
            assert error.problems
            assert str(error)


@settings(max_examples=150)
@given(st.integers())
def test_any_change_to_the_text_gives_a_scene_or_a_scene_error(seed):
    draw = random.Random(seed)
    text = draw.choice(TEXTS)
    for _ in range(draw.randint(1, 3)):
        at = draw.randrange(len(text))
        text = (
            text[:at]
            + draw.choice([*"[]{}:,#&*!|>'\"\t\n -?%@`\\(\0", "", "${", "null", "<<"])
            + text[at + draw.randint(0, 4) :]
        )
    survives(lambda: sg.loads(text, SCENES))


@settings(max_examples=200)
@given(st.integers())
def test_any_change_to_a_value_gives_a_scene_or_a_scene_error(seed):
    draw = random.Random(seed)
    document = yaml.load(draw.choice(TEXTS), getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    slots, containers = [], [document]
    for container in containers:
        for key in list(container) if isinstance(container, dict) else range(len(container)):
            slots.append((container, key))
            containers += [container[key]] * isinstance(container[key], dict | list)
    for container, key in draw.sample(slots, 2):
        container[key] = draw.choice(JUNK)
    survives(lambda: sg.Scene(document, SCENES))
