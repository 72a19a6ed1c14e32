import numpy as np
import pytest
from helpers import assert_near, card, flat, problems_of

import scenegraph as sg

K = np.array([[50, 0, 17.5], [0, 56, 22], [0, 0, 1]])
PINHOLE = {"type": "intrinsics", "size": [40, 40]}


def test_k_is_the_four_numbers():
    for keys in ({"K": K}, {"fx": 50, "fy": 56, "cx": 17.5, "cy": 22}):
        assert_near(flat(eye={"camera": PINHOLE | keys}).camera().intrinsics, K)


def test_project_divides_by_depth_and_refuses_what_is_behind():
    camera = flat(eye={"camera": PINHOLE | {"K": K}, "translate": [1, 0, 4]}).camera()
    assert_near(camera.project([[2, 1, 2], [1, 0, 5]]), [[17.5 + 25, 22 - 28], [np.nan] * 2])
    for wrong in ([[1, 2]], "far"):
        with pytest.raises(sg.SceneError, match="shape"):
            camera.project(wrong)


@pytest.mark.parametrize("camera", [PINHOLE | {"K": K}, {"fov": 40}, {"type": "orthographic", "height": 4}])
def test_a_point_is_drawn_where_it_is_projected(camera):
    spot = card("white", 0.6, translate=[0.5, -0.4, 0.3])
    frame = sg.render(flat(spot, eye={"camera": camera, "translate": [1, 1, 5], "look_at": [0, 0, 0]}), outputs="id")
    assert_near(frame.camera.project([spot["translate"]])[0], np.argwhere(frame.id).mean(0)[::-1], 0.5)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("K: [[5, 0, 0], [0, 5, 0], [2, 2, 1]]", "must be"),
        ("K: [[5, 1, 2], [0, 5, 2], [0, 0, 1]]", "no skew"),
        ("K: [5, 5, 2, 2]", "three rows"),
        ("K: [[5, 0, 2], [0, 5, 2], [0, 0, 1]], fx: 5", "contradict"),
        ("fx: 5, fy: 5, cx: 2", "needs the key 'cy'"),
        ("k: [[5, 0, 2], [0, 5, 2], [0, 0, 1]]", "Did you mean 'K'"),
    ],
)
def test_mistakes(keys, words):
    (problem,) = problems_of(f"nodes:\n  - camera: {{type: intrinsics, size: [4, 4], {keys}}}")
    assert problem.line == 2 and words in problem.message
