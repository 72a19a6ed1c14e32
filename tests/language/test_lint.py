"""Scenes that are valid and wrong. Each gets a warning, and its nearest sound twin gets none."""

import warnings

import numpy as np
import pytest
from helpers import SCENES

import scenegraph as sg

ARM = f"file: '{(SCENES / 'robot/arm.urdf').as_posix()}'"
DOUBTFUL = {
    "degrees(pi / 4)": ("- {mesh: box, rotate: [0, <pi / 4|degrees(pi / 4)>, 0]}"),
    "degrees(1.57)": "- {mesh: box, rotate: [0, <1.57|1.5>, 0]}",
    "degrees(6.283)": "- {mesh: box, rotate: {keys: {0: [0, 0, 0], 1: [0, <6.283|6.271>, 0]}}}",
    "degrees(tau * t)": "- {mesh: box, rotate: {axis: y, angle: <tau * t|30 * sin(tau * t)>}}",
    "degrees(2 * pi * i / n)": "- {mesh: box, repeat: 5, rotate: [0, <2 * pi * i / n|i * 180 / pi>, 0]}",
    "degrees(0.785)": "- mesh: box\n- {camera: {fov: <0.785|0.5>}, translate: [0, 0, 9]}",
    "'joints' is in degrees": f"- model: {{{ARM}, joints: {{shoulder: <0.5236|30>, grip: 0.02}}}}",
    "cosd": "- {mesh: box, repeat: 5, translate: [<cos|cosd>(360 * i / n), 0, 0]}",
    "'-'": "- mesh: box\n<-| > material: red",
    "${kind}": "- mesh: box\n  repeat: {over: [a, b], as: kind}\n  label: <kind|${kind}>",
    "no position": "- mesh: box\n- {light: directional, translate: [5, 9, 5]<|, look_at: box>}",
    "'look_at' turns": "- mesh: box\n- light: ambient\n"
    "- {light: {type: spot<, direction: [0, -1, 0]|>}, translate: [0, 4, 1], look_at: box}",
    "cast_shadow": "- {mesh: sphere, material: {type: unlit}, light: {type: point, shadows: true}<|, cast_shadow: no>}",
    "inside a shape": "- mesh: <box|torus>\n- camera: {}",
    "no light reaches": "- mesh: box\n- light: {type: directional, direction: <[1, 2, 1]|[1, -2, 1]>}",
    "lights none of it": "- mesh: sphere\n- {light: point<|, translate: [0, 3, 3]>}",
    "Give 'duration'": "- mesh: box\n- {mesh: box, translate: [9 * t, 0, 0]}<|\nrender: {duration: 2}>",
    "node's +Z": "- mesh: box\n- translate: [0, 0, <5|-5>]\n  camera: {type: intrinsics, fx: 9, fy: 9, cx: 4, cy: 4, "
    "size: [9, 9], extrinsics: [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0]]}\n"
    "render: {environment: {file: studio, background: true}}",
    "write '/x-axis'": "- {name: x-axis, mesh: box}\noverrides: {<|/>x-axis: {material: red}}",
}


def warnings_of(text, **settings):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        sg.render(sg.loads(f"nodes:\n{text}"), time=1, size=(60, 40), **settings)
    return [warning.message.problem.message for warning in caught]


@pytest.mark.parametrize("words", DOUBTFUL)
def test_a_slip_warns_and_its_twin_does_not(words):
    start, _, rest = DOUBTFUL[words].partition("<")
    choices, _, end = rest.partition(">")
    wrong, right = (start + choice + end for choice in choices.split("|"))
    (message,) = warnings_of(wrong)
    assert words in message
    assert warnings_of(right) == []


@pytest.mark.parametrize("background", ["black", "transparent", "teal"])
def test_darkness_is_noticed_on_any_background_unless_it_is_meant(background):
    text = "- {{mesh: sphere, material: {}}}\n- light: {{type: point, intensity: {}}}"
    assert len(warnings_of(text.format("red", 1), background=background)) == 1
    assert warnings_of(text.format("black", 1), background=background) == []
    assert warnings_of(text.format("red", 0), background=background) == []


LAMP = "mesh: sphere, light: {type: point, shadows: true}"


@pytest.mark.parametrize(
    "text",
    [
        "- {mesh: box, scale: 9}\n- {mesh: cone, translate: [0, 0, -3]}\n- camera: {}",
        "- {mesh: box, scale: 9}\n- {light: point, translate: [0, 3, 0]}\n- camera: {}",
        "- {mesh: box, rotate: [0, 30 * sin(2 * pi * (t + 0.25)), 9 * cos((t + 1) * pi)]}",
        "- {mesh: box, scale: 2 + sin(360 * t * deg)}\nlet: {deg: pi / 180}",
        f"- {{cast_shadow: false, material: {{type: unlit}}, children: [{{{LAMP}}}]}}",
        f"- {{{LAMP}, material: {{type: unlit, opacity: 0.3}}}}",
        "- mesh: box\n- {rotate: [-40, 0, 0], children: [{light: directional, translate: [0, 0, 3]}]}",
        "- {mesh: box, material: floor, label: floor}\nparams: {floor: gray}",
    ],
)
def test_a_sound_scene_gets_no_warning(text):
    assert warnings_of(text) == []


@pytest.mark.filterwarnings("error")
def test_a_small_lit_subject_is_not_overlooked():
    nodes = "[{mesh: sphere, scale: 0.04, translate: [0.1, 0.1, 0]}, {light: point, camera: {}, translate: [0, 0, 5]}]"
    assert sg.render(sg.loads(f"nodes: {nodes}"), background="black").color[..., :3].any()


def test_radians_from_python_warn_but_a_loop_of_degrees_does_not():
    node = sg.Scene().add()
    with pytest.warns(sg.SceneWarning, match="radians") as caught:
        node.set(rotate=np.array([0, np.pi / 2, 0]))
    assert caught[0].filename == __file__
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for step in range(700):
            node.set(rotate=(0, step / 100, 0))
