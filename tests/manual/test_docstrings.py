import doctest
import inspect
import shutil

import numpy as np
import pytest
from helpers import SCENES

import scenegraph as sg


@pytest.mark.filterwarnings("error::scenegraph.SceneWarning")
@pytest.mark.parametrize("name", sg.__all__)
def test_the_examples_in_docstrings_run(name, tmp_path, monkeypatch):
    shutil.copytree(SCENES, tmp_path / "scenes")
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    for example in doctest.DocTestFinder().find(getattr(sg, name), name, globs={"sg": sg, "np": np}):
        assert not runner.run(example).failed


def public_callables():
    for name in sg.__all__:
        yield name, (found := getattr(sg, name))
        for member, value in vars(found).items():
            if inspect.isfunction(value) and not member.startswith("_"):
                yield f"{name}.{member}", value


@pytest.mark.parametrize("public", [pytest.param(value, id=name) for name, value in public_callables()])
def test_a_docstring_has_an_example_and_each_parameter(public):
    assert ">>>" in public.__doc__
    if inspect.isfunction(public):
        parameters = inspect.signature(public).parameters.keys() - {"self"}
        assert not [each for each in parameters if f"{each}: " not in public.__doc__]
