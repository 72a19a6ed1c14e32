"""Each shipped scene against a picture that was looked at. Blocks are compared, as drivers differ at edges."""

import os
from pathlib import Path

import numpy as np
import PIL.Image
import pytest
from helpers import SCENES, assert_same_blocks, shoot

import scenegraph as sg

PICTURES = Path(__file__).with_name("pictures")
SIZE = (240, 144)


@pytest.mark.filterwarnings("error::scenegraph.SceneWarning")
@pytest.mark.parametrize("name", sorted(path.stem for path in SCENES.glob("*.yaml")))
def test_a_shipped_scene_looks_as_it_did(name):
    ours = shoot(sg.load(SCENES / f"{name}.yaml"), time=4, size=SIZE, antialias="ssaa")
    if os.environ.get("UPDATE_PICTURES"):
        PIL.Image.fromarray(ours.astype(np.uint8)).save(PICTURES / f"{name}.png", optimize=True)
    with PIL.Image.open(PICTURES / f"{name}.png") as picture:
        expected = np.asarray(picture).astype(int)
    assert_same_blocks(ours, expected, name)
