"""The typed keywords, which editors complete, are those that the models accept."""

from typing import Unpack, get_overloads, get_type_hints

import pytest

import scenegraph as sg
from scenegraph.api.keywords import NodeKeys, OverrideKeys, RenderKeys
from scenegraph.document.nodes import NodeSpec, OverrideSpec
from scenegraph.document.settings import RenderSpec


@pytest.mark.parametrize(
    ("typed", "spec", "apart"),
    [(RenderKeys, RenderSpec, set()), (NodeKeys, NodeSpec, {"repeat"}), (OverrideKeys, OverrideSpec, set())],
)
def test_keywords_match_the_models(typed, spec, apart):
    assert {name.removesuffix("_") for name in typed.__optional_keys__} == spec.known_keys - apart


def test_public_functions_have_them():
    for function in (sg.render, sg.frames, sg.Renderer.render, sg.Renderer.draw):
        assert Unpack[RenderKeys] in get_type_hints(function).values()
    for function in (sg.Node.set, sg.Selection.set):
        assert get_type_hints(function)["keys"] == Unpack[OverrideKeys]
    for function in (sg.Scene.add, sg.Node.add):
        hints = [get_type_hints(form) for form in get_overloads(function)]
        assert [(h["keys"], h["return"]) for h in hints] == [
            (Unpack[NodeKeys], kind) for kind in (sg.Node, sg.Selection)
        ]
