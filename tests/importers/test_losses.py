"""What an importer cannot keep is named."""

import pytest
from importers.building import INDICES, TRIANGLE, XYZ, archive, collada, load, model_3mf, ply, square_3mf

FACE = ("vertex", XYZ, TRIANGLE), ("face", [INDICES], [[[0, 1, 2]]])


def painted(attribute):
    return archive({"3D/3dmodel.model": model_3mf(square_3mf(first=attribute))})


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("m.ply", ply("ascii", *FACE, ("material", ["uchar diffuse_red"], [[255]])), "'material' element"),
        ("m.dae", collada(shader='<phong><specular><texture texture="s"/></specular></phong>'), "specular maps"),
        ("m.3mf", painted('paint_color="8"'), "painted in a slicer"),
        ("m.3mf", painted('slic3rpe:mmu_segmentation="4"'), "painted in a slicer"),
    ],
    ids=["ply", "collada", "bambu", "prusa"],
)
def test_a_loss_is_a_warning(name, content, words, tmp_path):
    (warning,) = load(tmp_path / name, content).warnings
    assert words in warning
