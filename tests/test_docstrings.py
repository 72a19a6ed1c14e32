import doctest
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
