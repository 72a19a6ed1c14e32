"""Scene files of release 1.0 open with no warning, and draw as they did.

`release_1_0/` never changes. It holds that release's example scenes (two textures are scaled down), a scene that it
saved after edits from Python, its public surface, and its own picture of each scene, averaged over 4 × 4 pixels.
"""

import hashlib
from pathlib import Path

import numpy as np
import PIL.Image
import pytest
from helpers import assert_same_blocks, shoot

import scenegraph as sg

RELEASE = Path(__file__).with_name("release_1_0")
SCENE_FILES = sorted([*RELEASE.glob("scenes/*.yaml"), RELEASE / "saved/edited.yaml"])


def test_the_record_of_the_release_is_unchanged():
    digest = hashlib.sha256()
    for name in sorted(path.relative_to(RELEASE).as_posix() for path in RELEASE.rglob("[!.]*.*")):
        digest.update(name.encode() + (RELEASE / name).read_bytes().replace(b"\r\n", b"\n"))
    assert digest.hexdigest()[:32] == "b1a4acfa9009770183a884ef27b35187", "mend the product, not this record"


@pytest.mark.filterwarnings("error::scenegraph.SceneWarning")
@pytest.mark.parametrize("path", SCENE_FILES, ids=lambda path: path.stem)
def test_a_scene_draws_as_it_did(path):
    ours = shoot(sg.load(path), time=2.5, size=(240, 144), antialias="ssaa")
    with PIL.Image.open(RELEASE / "pictures" / f"{path.stem}.png") as picture:
        expected = np.asarray(picture).repeat(4, 0).repeat(4, 1)
    assert_same_blocks(ours, expected, f"release-1.0-{path.stem}")
